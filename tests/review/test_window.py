"""What the review window shows and does, without Praat."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import parselmouth
import pytest
import soundfile

from praatpitch import PraatPitchError, open_review, track_corpus
from praatpitch.audio.channels import DifferentVoicesError
from praatpitch.evaluation.examples import RATE, write_example
from praatpitch.plugin.review_server import Objects, encode_canvas
from praatpitch.praat.annotation import read_grid, save_grid
from praatpitch.praat.grid import Interval, IntervalTier, Point, PointTier
from praatpitch.praat.pitch import read_track
from praatpitch.results.locations import ResultFiles
from praatpitch.results.lookup import OWN_FOLDER
from praatpitch.results.reader import read_result
from praatpitch.review import sounds
from praatpitch.review.one_sound import store_for_review
from praatpitch.review.sounds import SoundPart, open_seekable
from praatpitch.review.window import panels
from praatpitch.review.window.canvas import Canvas
from praatpitch.review.window.display import Window
from praatpitch.review.window.keys import KEYS, key_name
from tests.support.planted import (
    ALSO_WRONG,
    AXIS,
    WRONG,
    planted_result,
    planted_track,
    true_pitches,
)
from tests.support.praat_gui import home_variables

TRUTH = true_pitches()


@pytest.fixture
def review(tmp_path):
    planted_result(tmp_path, "a", WRONG, ALSO_WRONG)
    with open_review(tmp_path, order="time") as review:
        yield review


@pytest.fixture
def window(review, tmp_path):
    window = Window(review, tmp_path)
    window.screen()
    return window


def after(window, *keys):
    for key in keys:
        window.press(key)
        screen = window.screen()
    return screen


def says(screen, words):
    return any(words in text for text in screen.canvas.texts)


def test_it_shows_the_reason_the_tiers_the_alternatives_and_what_is_left(window):
    screen = window.screen()
    for words in ("an octave too high", "words", "creak", "1: octave lower", "2 doubts left"):
        assert says(screen, words), words
    assert says(after(window, "1"), "1 doubt left")
    assert says(after(window, "s"), "go through the 1 that you skipped")
    assert says(after(window, "s", "space"), "That was the last doubt")
    assert says(after(window, "u"), "Undone: accepted") and after(window, "q").is_last


def test_every_key_on_the_screen_does_something(window):
    keys = {key for _, key in window.screen().canvas.buttons}
    assert keys >= {*"01234cbuqseiophvdatmflkw", "space", "left", "right", "up", "down"}
    for key in [*sorted(keys - {"d", "k", "q", "w"}), "w", "w", "k"]:
        before = after(window, "u", "u", "d")
        shown, screen = window.showing, after(window, key)
        different = screen.canvas.texts != before.canvas.texts or window.showing != shown
        assert different or screen.play, key


def test_the_help_names_every_key():
    page = (Path(__file__).parents[2] / "docs/review.md").read_text("utf-8")
    named = " ".join(row.split("|")[1] for row in page.splitlines() if row.startswith("|"))
    letters = {key.name.upper() for key in KEYS if len(key.name) == 1 and key.name.isalpha()}
    assert letters <= set(named.replace(",", " ").split())


@pytest.mark.parametrize("key", ["space", "1", "0", "c"])
def test_no_key_decides_on_a_doubt_that_is_off_the_screen(window, review, key):
    stop = review.stop
    assert says(after(window, "right", "right", "right", key), "off the screen")
    assert review.stop == stop and review.decisions == []
    assert says(after(window, key), f"Last: {review.latest[1].action}, at {stop.start:.2f} s")


def test_tiers_with_words_and_tones_are_shown_unless_others_are_chosen(tmp_path):
    planted_result(tmp_path, "a", WRONG)
    grid = read_grid(tmp_path / "a.TextGrid")
    phrases = [IntervalTier(name, (Interval(0, 3, "L-"),)) for name in "PQRST"]
    tones = PointTier("tones", (Point(0.5, "H*"),))
    save_grid(replace(grid, tiers=(*phrases, *grid.tiers, tones)), tmp_path / "a.TextGrid")

    def shown(window):
        window.screen()
        return [tier.name for _, tier in window.layout.tiers]

    with open_review(tmp_path) as review:
        window = Window(review, tmp_path)
        assert shown(window) == ["P", "Q", "words", "tones"]
        buttons = {name: box for box, name in after(window, "w").canvas.buttons}
        for name in "PQT":
            window.click(*buttons[f"tier {name}"].middle)
        window.press("space")
        assert review.decisions == []
    with open_review(tmp_path) as review:
        assert shown(Window(review, tmp_path)) == ["T", "words", "tones"]


def test_notices_come_first_and_their_key_decides_nothing(review, tmp_path):
    window = Window(review, tmp_path, [f"{tmp_path / 'b.wav'}: is empty"])
    assert "b.wav: is empty" in window.screen().canvas.texts
    assert says(after(window, "space"), "2 doubts left") and review.decisions == []


def test_a_wrong_key_changes_nothing(window, review):
    assert says(after(window, "9", "u"), "there is nothing to undo")
    assert says(
        after(window, "", "x", *(key_name(ord(c)) for c in "é'\"&à"), "u"),
        "there is nothing to undo",
    )
    assert review.decisions == []


@pytest.mark.parametrize(
    ("codes", "name"),
    [
        ((32, 13, 10, 0xFF0D), "space"),
        ((0x2190, 0xF702), "left"),
        ((85, 117, 26), "u"),
        ((0xFFE1, 0, ord("é"), ord("à")), ""),
    ],
)
def test_keys_have_the_same_names_on_every_system(codes, name):
    assert {key_name(code) for code in codes} == {name}


def test_a_click_pins_where_the_spectrogram_shows_the_harmonic(window, review):
    panel, frame = window.layout.spectrogram, 129
    window.click(float(panel.x(AXIS.times[frame])), float(panel.y(1.05 * TRUTH[frame])))
    assert review.opened.track.f0[WRONG] == pytest.approx(TRUTH[WRONG], rel=0.05)
    assert says(window.screen(), "you chose: pinned")
    (image, *_) = (s.values for s in window.screen().canvas.shapes if s.kind.name == "IMAGE")
    column = image[
        :, round((AXIS.times[frame] - panel.view.start) / panel.view.width * image.shape[1])
    ]
    darkness = np.interp(
        TRUTH[frame] * np.array([2, 2.5, 3]), np.linspace(0, panel.view.top, len(column)), column
    )
    assert darkness[1] + 0.2 < darkness[[0, 2]].min()


def test_clicks_select_an_interval_move_an_edge_and_take_a_card(window, review):
    panel, tier = window.layout.tiers[0]
    window.click(float(panel.x(1.3)), panel.box.middle[1])
    start, end, _ = tier.within((1.3, 1.3))[0]
    assert review.stretch == (start, end)
    window.click(float(panel.x(end - 0.05)), window.layout.waveform.box.middle[1])
    assert review.stretch == pytest.approx((start, end - 0.05))
    window.click(*after(window, "d").canvas.buttons[1][0].middle)
    assert review.decisions[-1].action == "octave lower"


def test_playing_takes_in_the_context_and_hums_the_track_or_an_alternative(window):
    plain, hummed, offered = (after(window, key).play for key in "phv")
    assert len(plain.samples) / plain.rate > 1
    start = window.layout.spectrogram.view.start
    for sound, factor in ((hummed, 2), (offered, 1)):
        hum = parselmouth.Sound(sound.samples - 0.7 * plain.samples, sound.rate, start)
        assert hum.to_pitch().get_value_at_time(1.3) == pytest.approx(factor * TRUTH[129], rel=0.05)


def test_only_the_edits_come_back_from_the_editor(window, review):
    part = after(window, "e").edit
    part.track.frequencies[50, 0] = 0
    review.take(1)  # As if the editor had stayed open meanwhile.
    window.take_edits(part.track, part.note)
    f0 = review.opened.track.f0
    assert f0[50] == 0 and f0[WRONG] == pytest.approx(TRUTH[WRONG], rel=0.05)
    assert says(window.screen(), "You changed 1 frame.")


def test_users_text_is_no_markup():
    canvas = Canvas()
    canvas.text(0, 0, "50% #1_a^\\sw\nb", 2, (0, 0, 0))
    canvas.text(0, 0, "L%\\sw", 2, (0, 0, 0), is_label=True)
    canvas.text(0, 0, "a\\'^ r\\", 2, (0, 0, 0), is_label=True)
    values = encode_canvas(canvas, Objects())
    assert values["text3"] == "a\u0301 r\\bs"
    assert (values["text1"], values["text2"]) == ("50\\%  \\# 1\\_ a\\^ \\bssw b", "L\\% ə")


def test_silence_and_a_scrap_of_sound_can_be_drawn():
    for samples in (np.zeros(16000, np.float32), np.ones(3, np.float32)):
        sound = SoundPart("", samples, 16000, 0.0)
        assert np.isfinite(panels.spectrogram(sound, (0, 1), 700, 150)).all()
        assert np.isfinite(panels.waveform(sound, (0, 1))).all()


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.Sound"])
@pytest.mark.parametrize("held", [10, 10**6])
def test_a_part_is_the_tracked_channel_at_its_time(tmp_path, monkeypatch, name, held):
    monkeypatch.setattr(sounds, "_MOST_HELD_SAMPLES", held)
    values, start = np.random.default_rng(0).uniform(-0.5, 0.5, (2, RATE)), 0.0
    if name == "a.Sound":
        start = 7.0
        parselmouth.Sound(values, RATE, start).save_as_binary_file(str(tmp_path / name))
    else:
        soundfile.write(tmp_path / name, values.T, RATE)
    sound = open_seekable(tmp_path / name, 2, tmp_path / "scratch")
    part = sound.part(start + 0.5, start + 0.6)
    places = np.rint((part.times - start) * RATE - 0.5).astype(int)
    assert np.corrcoef(part.samples, values[1, places])[0, 1] > 0.999
    assert part.first_time == pytest.approx(start + 0.5, abs=1 / RATE)
    sound.discard()
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.fixture
def sound(tmp_path, monkeypatch):
    for name, value in home_variables(tmp_path / "home").items():
        monkeypatch.setenv(name, value)
    return write_example(tmp_path, "a")[0]


def test_one_sound_is_kept_beside_its_file_and_goes_on(sound):
    track = planted_track(WRONG, ALSO_WRONG)
    path, _ = store_for_review(sound, track, name="a", file=sound)
    assert path == sound.with_suffix(".Pitch")
    with open_review(path, order="time") as review:
        review.unvoice()
    # The Pitch in Praat lacks that decision, and has an edit of its own.
    track.frequencies[50, [0, 1]] = track.frequencies[50, [1, 0]]
    again, merged = store_for_review(sound, track, name="a", file=sound)
    assert again == path and merged.f0[50] == 0 and not merged.f0[WRONG].any()
    assert (store_for_review(sound, None, name="a", file=sound)[1].f0 == merged.f0).all()


def test_another_track_never_replaces_the_one_beside_the_file(sound, tmp_path):
    first, _ = store_for_review(sound, planted_track(WRONG), name="a", file=sound)
    before, own = first.read_bytes(), read_track(parselmouth.Sound(str(sound)).to_pitch())
    second, _ = store_for_review(sound, own, name="a", file=sound)
    assert second == tmp_path / "home" / OWN_FOLDER / "a" / "a.Pitch"
    assert store_for_review(sound, own, name="a")[0] == second and first.read_bytes() == before
    stored = ResultFiles.at(second.parent, "a")
    assert (read_result(stored.pitch).track.f0 == own.f0).all() and stored.find_sound()


def test_the_pitch_of_another_recording_is_refused_and_nothing_is_stored(sound, tmp_path):
    other = parselmouth.Sound(np.roll(soundfile.read(sound)[0], RATE // 4), RATE)
    with pytest.raises(PraatPitchError, match="not the sound that this Pitch was made from"):
        store_for_review(sound, read_track(other.to_pitch()), name="a", file=sound)
    assert not list(tmp_path.rglob("*.Pitch"))


def test_a_sound_finds_its_result_in_another_folder(sound, tmp_path):
    track_corpus(sound, output=tmp_path / "tracks", method="praat", creak=False)
    assert store_for_review(sound, None, name="a", file=sound)[0] == tmp_path / "tracks/a.Pitch"


def test_of_two_headsets_one_is_chosen_or_told_by_its_pitch(sound):
    first = parselmouth.Sound(str(sound))
    second = np.roll(
        parselmouth.praat.call(first, "Change gender", 75, 600, 1, 230, 1, 1).values[0], RATE // 4
    )
    soundfile.write(sound, np.column_stack([first.values[0], second]), RATE)
    with pytest.raises(DifferentVoicesError):
        store_for_review(sound, None, name="a", file=sound)
    track = read_track(parselmouth.Sound(second, RATE).to_pitch())
    path, _ = store_for_review(sound, track, name="a", file=sound)
    assert path.name == "a.channel2.Pitch" and read_result(path).channel == 2
    assert store_for_review(sound, None, name="a", file=sound, channel=2)[0] == path
    with pytest.raises(DifferentVoicesError):
        store_for_review(sound, None, name="a", file=sound)
    without_file = store_for_review(sound, track, name="b")[0]
    assert store_for_review(sound, track, name="b")[0] == without_file
    assert store_for_review(sound, None, name="b", channel=2)[0] == without_file
