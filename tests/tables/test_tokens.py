import numpy as np
import pandas as pd
import parselmouth
import pytest
import soundfile
from parselmouth.praat import call

from praatpitch import PraatPitchError, PraatPitchWarning, extract_tokens, find_outliers
from praatpitch import plot_contours as plot
from praatpitch.audio.recording import array_stream
from praatpitch.files.names import name_key
from praatpitch.praat.annotation import read_grid
from praatpitch.tables.extraction import cut_samples
from tests.corpus.making import RATE, edit_pitch, record, track
from tests.tables.making import store

TONES = {"high": (4, 4), "rise": (-3, 4), "fall": (5, -5)}


@pytest.fixture
def tones(tmp_path):
    """Ben's third `high` is an octave low, his fourth `rise` falls, his last `fall` is unvoiced."""
    random = np.random.default_rng(0)
    for speaker, hertz in (("anna", 220), ("ben", 110)):
        pieces, intervals, reached = [], [], 0
        for turn in range(6):
            for label, ends in TONES.items():
                count, odd = int(random.integers(15, 30)), (speaker, turn, label)
                pitch = np.linspace(
                    *TONES["fall"] if odd == ("ben", 3, "rise") else ends, count + 2
                )
                pitch += random.normal(0, 0.4) - 12 * (odd == ("ben", 2, "high"))
                pieces.append(hertz * 2 ** (pitch / 12) * (odd != ("ben", 5, "fall")))
                intervals.append(((reached + 1) / 100, (reached + 1 + count) / 100, label))
                reached += count + 2
        store(tmp_path / speaker / "a", np.concatenate(pieces), {"tones": intervals})
    return tmp_path


def test_outliers_are_listed_worst_first_with_what_they_resemble(tones):
    found = pd.DataFrame(find_outliers(tones, tier="tones"))
    assert found[["file", "interval", "label"]].to_numpy().tolist() == [
        ["ben/a", 14, "high"],
        ["ben/a", 22, "rise"],
        ["ben/a", 36, "fall"],
    ]
    assert found.distance_semitones[0] == pytest.approx(12, abs=1)
    assert found.nearest_label[1] == "fall"
    assert found.reason[[0, 2]].tolist() == [
        '12 semitones below the other "high"',
        'unvoiced, unlike the other "fall"',
    ]
    assert len(find_outliers(tones / "anna", tier="tones")["file"]) == 0


def test_rare_labels_are_said_not_to_be_judged(tracked):
    with pytest.warns(PraatPitchWarning, match="6 of 6 tokens were not judged"):
        find_outliers(tracked, tier="words")


def test_contours_have_a_row_for_each_speaker_and_their_means(tones):
    figure = plot(tones, tier="tones", points=5, output=tones / "c.svg")
    anna, ben = np.reshape(figure.axes, (2, 4))
    assert [panel.get_title() for panel in anna] == ["fall", "high", "rise", "Means"]
    assert anna[2].lines[0].get_ydata() == pytest.approx(
        220 * 2 ** (np.linspace(-3, 4, 5) / 12), rel=0.03
    )
    assert [len(lines.get_paths()) for lines in ben[1].collections] == [5, 1]
    assert len(ben[3].lines) == 3 and (tones / "c.svg").exists()
    high = plot(tones, tier="tones", labels="high", reference=220).axes[0].lines[0]
    assert high.get_ydata() == pytest.approx([4] * 20, abs=0.5)


def test_a_token_holds_its_own_samples_labels_and_corrected_pitch(tracked, tmp_path):
    edit_pitch(tracked / "ben/one.Pitch")
    out = tmp_path / "tokens"
    index = extract_tokens(tracked, tier="words", labels="ma", margin=0.05, output=out)
    assert index["token"][2] == "ben_one-words-0002-ma"
    assert pd.read_csv(out / "tokens.csv").offset.tolist() == [0.1] * 3
    name = out / index["token"][2]
    whole = soundfile.read(tracked / "ben/one.wav")[0]
    np.testing.assert_array_equal(soundfile.read(f"{name}.wav")[0], whole[800:3200])
    assert soundfile.info(f"{name}.wav").subtype == "PCM_16"
    pitch = parselmouth.read(f"{name}.Pitch")
    assert [pitch.get_value_at_time(t) for t in (0.13, 0.2)] == pytest.approx([220, 110], abs=1)
    words, phones, tones = read_grid(f"{name}.TextGrid").tiers
    assert words.intervals == ((0, 0.05, ""), (0.05, 0.25, "ma"), (0.25, 0.3, ""))
    assert [span.label for span in phones.intervals] == ["", "m", "a", ""]
    assert tones.points == ((0.2, "H*"),)
    assert call(parselmouth.read(f"{name}.TextGrid"), "Get end time") == pytest.approx(pitch.xmax)
    with pytest.raises(PraatPitchError, match="exists already"):
        extract_tokens(tracked, tier="words", output=out)


def test_the_names_of_tokens_cannot_clash(tmp_path):
    for name in ("a/b_c", "a_b/c", "a-b c", "A.B.C"):
        record(tmp_path / f"corpus/{name}.wav", words=("../H*?", "é" * 300))
    track(tmp_path / "corpus")
    index = extract_tokens(tmp_path / "corpus", tier=["words", "phones"], output=tmp_path / "out")
    assert len(set(map(name_key, index["token"]))) == len(index["token"]) == 4 * 5
    assert len(list((tmp_path / "out").iterdir())) == 3 * 20 + 1


def test_tokens_inside_the_corpus_are_warned_of_and_not_cut_again(tracked):
    for _ in range(2):
        with pytest.warns(PraatPitchWarning, match="would count the tokens too"):
            index = extract_tokens(tracked, tier="words", output=tracked / "t", overwrite=True)
        assert len(index["token"]) == 6


def test_stretches_are_cut_across_blocks_in_any_order():
    samples = np.arange(200_000.0)[None]
    stretches = [
        (60_000, 140_000),
        (5, 9),
        (65_536, 65_537),
        (199_990, 300_000),
        (200_000, 200_001),
    ]
    found = dict(cut_samples(array_stream("", samples, RATE, (0, 25, 0)).blocks(), stretches))
    assert sorted(found) == [0, 1, 2, 3]
    for index, cut in found.items():
        np.testing.assert_array_equal(cut, samples[:, slice(*stretches[index])])
