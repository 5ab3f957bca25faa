"""Commands on open objects find the saved result, and join it with the edits that are open."""

import re
import subprocess

import numpy as np
import parselmouth
import pytest
import soundfile
from parselmouth.praat import call

import praatpitch
from praatpitch import Creak
from praatpitch.evaluation.examples import RATE, example_speech
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.pitch import read_track, save_track
from praatpitch.results.writer import save_correction
from tests.support.needs import need_program
from tests.support.planted import ALSO_WRONG, WRONG, planted_result, planted_track, true_pitches

SOUND = 'sound = Read from file: "example.wav"\n'
OLD_PITCH = 'pitch = Read from file: "old.Pitch"\n'
OPEN = 'runScript: w$ + "open_recording.praat", here$ + "{}"\n'
NAMES = "for i to numberOfSelected ()\nappendInfoLine: selected$ (i)\nendfor\n"
CREAK = Creak(0.4, 0.5, "irregular")


def save(name):
    return f'Save as binary file: here$ + "{name}"\n'


def job(command, **values):
    """As a menu command runs it, on the selection."""
    asked = "".join(f'@ask: "{key}", "{value}"\n' for key, value in values.items())
    return f'@beginJob: "{command}"\n{asked}@askForFilesOfSelected\n@runOnSelection\n'


def run_as_menu(batch, text):
    script = batch.plugin / "dialogs" / "test.praat"
    here = f'here$ = "{batch.folder}/"\nw$ = workers$\n'
    text = text.replace('file: "', 'file: here$ + "')
    script.write_text(f"include ../shared/menu.praat\njob.watched = 0\n{here}{text}", "utf-16")
    return batch.run('runScript: plugin$ + "dialogs/test.praat"')


@pytest.fixture
def files(folder):
    """Of its two errors, the first is mended. old.Pitch is the track from before that."""
    files = planted_result(folder, "example", WRONG, ALSO_WRONG)
    save_correction(files, planted_track(ALSO_WRONG), creak=[CREAK], reviewed=False)
    save_track(planted_track(WRONG, ALSO_WRONG), folder / "old.Pitch")
    return files


def test_a_table_of_open_objects_is_that_of_the_folder(batch, folder, files):
    shown = batch.run(
        f'{SOUND}{OLD_PITCH}Read from file: "example.TextGrid"\nplusObject: sound, pitch\n'
        f'runScript: w$ + "measure.praat", "words", "", 0, 0, "creak=drop"\n{save("out.Table")}'
    )
    assert "Pitch old lacks corrections" in shown[0]
    table = parselmouth.read(str(folder / "out.Table"))
    expected = praatpitch.measure(files.pitch, tier="words", creak="drop")
    assert expected["checked"].any() and expected["creaky"].any()
    for name in ("f0_hz", "edited", "checked", "creaky"):
        cells = [call(table, "Get value", row + 1, name) for row in range(len(expected[name]))]
        values = [float(cell.replace("--undefined--", "nan")) for cell in cells]
        assert values == pytest.approx(expected[name].astype(float), abs=0.01, nan_ok=True), name


def test_what_praat_has_interpolated_does_not_count_as_checked(batch, folder, files):
    shown = batch.run(
        f'{SOUND}Read from file: "example.Pitch"\nInterpolate\nplusObject: sound\n'
        'runScript: w$ + "measure.praat", "", "", 0, 0, ""\n'
        'row = Search column: "checked", "1"\nappendInfoLine: row'
    )
    assert "Pitch example is another track" in shown[0] and shown[-1] == "0"


def test_a_sound_alone_gets_its_corrected_track_and_creak(batch, folder, files):
    batch.run(
        f'{SOUND}runScript: w$ + "draw.praat", 0, 0, 0, 0, 0, 0, "1 2", 1\n'
        f'Save as EPS file: "a.eps"\nselectObject: "Pitch example"\n{save("drawn.Pitch")}'
        f'selectObject: sound\nrunScript: w$ + "find_creak.praat", ""\n{save("creak.TextGrid")}'
    )
    assert read_track(folder / "drawn.Pitch").f0 == pytest.approx(planted_track(ALSO_WRONG).f0)
    assert "(irregular" in (folder / "a.eps").read_text("latin-1")
    (tier,) = read_grid(folder / "creak.TextGrid").tiers
    assert [span for span in tier.intervals if span.label] == [(0.4, 0.5, "irregular")]


def test_a_doubt_that_was_accepted_is_not_returned_to(batch, folder):
    files = planted_result(folder, "example", WRONG, ALSO_WRONG)
    save_track(planted_track(WRONG, ALSO_WRONG), folder / "old.Pitch")
    with praatpitch.open_review(files.pitch, order="time") as review:
        assert review.stop.start < 1.3 < review.stop.end
        review.accept()
    steps = "".join(
        job("find_doubt", direction="previous", start=time, end=time)
        + '@answer: "start"\nappendInfoLine: answer\n'
        for time in (3, 2)
    )
    last, earlier = run_as_menu(batch, SOUND + OLD_PITCH + steps)
    assert 2 < float(last) <= 2.35 and earlier == "--undefined--"


@pytest.mark.parametrize(
    "command", ['"draw.praat", 0, 0, 0, 0, 0, 0, "", 1', '"voice_report.praat", 0, 0']
)
def test_another_recordings_pitch_is_refused(batch, folder, command):
    soundfile.write(folder / "other.wav", np.roll(example_speech()[0], RATE // 4), RATE)
    save_track(planted_track(), folder / "old.Pitch")
    both = f'{OLD_PITCH}Read from file: "other.wav"\nplusObject: pitch\n'
    assert "Pitch old was not made from Sound other" in batch.fail(
        f"{both}runScript: w$ + {command}"
    )


def test_a_recording_is_opened_edited_and_saved(batch, folder, files):
    """Meanwhile someone else mends the second error, which must stay mended.

    Objects that were opened before all this then take nothing back.
    """
    meanwhile = folder / "meanwhile.Pitch"
    save_track(planted_track(), meanwhile)
    shown = run_as_menu(
        batch,
        f"{OPEN.format('example.wav')}untouched# = selected# ()\n"
        f"{OPEN.format('example.TextGrid')}{NAMES}"
        'pitch = selected ("Pitch")\ngrid = selected ("TextGrid")\n'
        'Read from file: "meanwhile.Pitch"\nSave as binary file: "example.Pitch"\n'
        'selectObject: pitch\nFormula: "if row = 1 and col = 80 then 0 else self fi"\n'
        'selectObject: grid\nSet interval text: 1, 2, "new"\nSet interval text: 2, 2, "slow"\n'
        f"plusObject: pitch\n{job('save_edits')}selectObject: untouched#\n{job('save_edits')}",
    )
    assert shown[:3] == ["Sound example", "Pitch example", "TextGrid example"]
    assert shown[-1].endswith("example.Pitch: has no changes to save")
    result, expected = praatpitch.read_result(files.pitch), true_pitches().copy()
    assert expected[79] > 0
    expected[79] = 0
    assert result.track.f0 == pytest.approx(expected)
    assert result.creak == [Creak(0.4, 0.5, "slow")]
    (words,) = read_grid(folder / "example.TextGrid").tiers
    assert words.intervals[1].label == "new"


def test_a_video_with_an_elan_file_is_opened_and_tracked(batch, folder):
    calls = folder / "calls"
    calls.mkdir()
    command = [need_program("ffmpeg"), "-v", "error", "-i", folder / "example.wav"]
    subprocess.run([*command, calls / "call.webm"], check=True)
    (calls / "notes.eaf").write_text(
        '<ANNOTATION_DOCUMENT FORMAT="3.0" VERSION="3.0"><HEADER TIME_UNITS="milliseconds">'
        '<MEDIA_DESCRIPTOR MEDIA_URL="file:///gone/call.webm" RELATIVE_MEDIA_URL="./call.webm"/>'
        '</HEADER><TIME_ORDER><TIME_SLOT TIME_SLOT_ID="a" TIME_VALUE="300"/>'
        '<TIME_SLOT TIME_SLOT_ID="b" TIME_VALUE="600"/></TIME_ORDER>'
        '<TIER TIER_ID="words" LINGUISTIC_TYPE_REF="plain"><ANNOTATION><ALIGNABLE_ANNOTATION '
        'ANNOTATION_ID="1" TIME_SLOT_REF1="a" TIME_SLOT_REF2="b"><ANNOTATION_VALUE>sa'
        "</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION></TIER>"
        '<LINGUISTIC_TYPE LINGUISTIC_TYPE_ID="plain" TIME_ALIGNABLE="true"/></ANNOTATION_DOCUMENT>'
    )
    shown = batch.run(
        f"{OPEN.format('calls/notes.eaf')}{NAMES}"
        'runScript: w$ + "measure.praat", "words", "", 0, 1, ""\n'
        'hertz = Get value: 1, "mean_hz"\nappendInfoLine: hertz'
    )
    assert shown[-4:-1] == ["Sound call", "Pitch call", "TextGrid call"]
    word = true_pitches()[29:59]
    assert float(shown[-1]) == pytest.approx(word[word > 0].mean(), rel=0.03)


def test_the_manipulation_has_the_targets_that_the_user_left(batch, folder, files):
    batch.run(
        f'{SOUND}runScript: w$ + "melody.praat", "tolerance=1"\nmade# = selected# ()\n'
        f"selectObject: made# [1]\n{save('melody.Pitch')}selectObject: made# [2]\n"
        f'Set point text: 2, 2, "peak 250 Hz"\n{save("targets.TextGrid")}plusObject: sound\n'
        'runScript: plugin$ + "dialogs/manipulate.praat", 0, 0, "1"\n'
        f"Extract pitch tier\n{save('heard.PitchTier')}"
    )
    melody = read_track(folder / "melody.Pitch").f0
    assert melody[WRONG] == pytest.approx(true_pitches()[WRONG], rel=0.03)
    words, targets = read_grid(folder / "targets.TextGrid").tiers
    heard = parselmouth.read(str(folder / "heard.PitchTier"))
    count = call(heard, "Get number of points")
    times = [call(heard, "Get time from index", point + 1) for point in range(count)]
    assert words.name == "words" and times == pytest.approx([p.time for p in targets.points])
    assert call(heard, "Get value at index", 2) == 250


def test_a_figure_in_semitones_prints_crowded_labels_whole_and_apart(batch, folder):
    save_track(planted_track(), folder / "old.Pitch")
    labels = ["international", "internationally", "internationalism"]
    points = "".join(
        f'Insert point: 1, {1.3 + n / 50}, "{text}"\n' for n, text in enumerate(labels)
    )
    batch.run(
        f'{SOUND}{OLD_PITCH}Create TextGrid: 0, 3, "a", "a"\n{points}plusObject: sound, pitch\n'
        'runScript: w$ + "draw_melody.praat", 0, 0, 0, 0, 0, 0, "1", 1, 1, 1, 1\n'
        'Save as EPS file: "a.eps"\nselect all\nassert numberOfSelected () = 3'
    )
    drawing = (folder / "a.eps").read_text("latin-1")
    heights = [re.search(rf"\d+ (\d+) M\s[^(]*\({label}\)", drawing)[1] for label in labels]
    assert len(set(heights)) == 3 and " 100 Hz" in drawing
