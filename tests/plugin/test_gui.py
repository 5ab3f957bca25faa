"""The plugin in real Praat, worked with mouse and keys."""

import csv
import re
import sys
from dataclasses import replace

import numpy as np
import pytest

import praatpitch
from praatpitch import read_result
from praatpitch.evaluation.examples import RATE, write_example
from praatpitch.plugin.job import praat_text
from praatpitch.praat.annotation import read_grid, save_grid
from praatpitch.praat.grid import IntervalTier, with_blanks
from praatpitch.praat.pitch import read_track, save_track
from praatpitch.results.locations import ResultFiles, State
from praatpitch.results.writer import save_correction
from tests.support.needs import need_program
from tests.support.planted import (
    ALSO_WRONG,
    AXIS,
    WRONG,
    planted_result,
    planted_track,
    true_pitches,
)
from tests.support.praat_gui import (
    PLAYED,
    PROGRAMS,
    WORKING,
    is_praat_7,
    running_praat,
    wait_for,
    working_files,
)

EXTRACT_TEXTGRID, SAVE_TEXTGRID, SAVE_AND_NEXT, SKIP, BACK, SAVE, STOP = range(-7, 0)
NEXT_DOUBT, PREVIOUS_DOUBT, PLAY = "Next doubt", "Previous doubt", "Play with the track hummed"
AROUND_EDITS, RETRACK = "Re-track around my edits", "Re-track the selection..."
INFO = "result$ = Editor info"
LEAVE_THEM, TRACK_THEM = -2, -1


@pytest.fixture
def praat(home, tmp_path):
    for program in PROGRAMS:
        need_program(program)
    with running_praat(home) as praat:
        yield praat
        praat.screenshot(tmp_path / "screen.png")
    assert not working_files(home)
    # Once for the plugin, and once for the scripts that the test sends.
    assert praat.trust_questions <= 2


def selects(editor_info, frames):
    """Whether the selection is the doubt on these frames, whatever margin the doubts have."""
    start, end = map(float, re.findall(r"Selection \w+: (\S+)", editor_info))
    first, last = AXIS.times[frames][[0, -1]]
    return first - 0.4 < start <= first and last <= end < last + 0.4


class Editor:
    """The open editor of the Pitch with this name."""

    def __init__(self, praat, name):
        self.praat, self.name, self.title = praat, name, rf"\. Pitch {name}$"
        praat.window(self.title)

    def do(self, commands):
        return self.praat.script(f'editor: "Pitch {self.name}"\n{commands}\nendeditor')

    def track(self):
        path = self.praat.home / "seen.Pitch"
        self.praat.script(f'selectObject: "Pitch {self.name}"\nSave as binary file: "{path}"')
        return read_track(path)

    def changed_from(self, before):
        def changed():
            track = self.track()
            return track if (track.f0 != before.f0).any() else None

        return wait_for(changed, "the Pitch to change")

    def wait_at(self, frames):
        wait_for(lambda: selects(self.do(INFO), frames), "the doubt")

    def click(self, frame, hertz):
        before = self.track()
        time = before.axis.times[frame]
        self.do(f"Zoom: {time - 0.1}, {time + 0.1}")
        self.praat.click_pitch(self.title, 0.5, hertz / before.ceiling)
        return self.changed_from(before)

    def edit(self, item):
        self.praat.choose_in_editor(self.title, "PitchEditor Edit", item)

    def file(self, item):
        self.praat.highlight_file_command(self.title, item)
        self.praat.keys("Return")


def _audible_samples(played):
    return np.count_nonzero(np.fromfile(played, np.int16))


def test_track_from_the_menu_correct_and_save_the_textgrid(praat, folder):
    praat.script(f'Read from file: "{folder}/example.wav"')
    praat.open_submenu()
    praat.choose(0)
    praat.press("Track pitch$", -1)
    editor = Editor(praat, "example")
    assert praat.windows("TextGrid example_doubts$")
    automatic, frame = editor.track(), 44
    assert automatic.f0[frame] == pytest.approx(true_pitches()[frame], rel=0.05)

    editor.click(frame, automatic.f0[frame] / 2)
    editor.file(SAVE_TEXTGRID)
    praat.press("Save the track", -1)
    saved = folder / "example.pitch.TextGrid"
    wait_for(saved.exists, "the TextGrid")
    expected = automatic.f0.copy()
    expected[frame] /= 2
    assert read_track(praatpitch.from_textgrid(saved)).f0 == pytest.approx(expected, abs=0.01)

    # Praat's own commands, on every frame of a real track.
    editor.click(frame, automatic.f0[frame])
    for command, factor in [("up", 2), ("down", 1), ("down", 0.5), ("up", 1)]:
        editor.do(f"Select: 0, 3\nOctave {command}")
        assert editor.track().f0 == pytest.approx(factor * automatic.f0)
    editor.do("Unvoice")
    assert not editor.track().f0.any()
    guess = np.nanmax(automatic.frequencies[10])
    assert editor.click(10, guess).f0[10] == guess


def test_editor_commands_mend_the_open_pitch(praat, folder):
    save_track(planted_track(WRONG, ALSO_WRONG), folder / "example.Pitch")
    praat.script(
        'Create Sound from formula: "other", 1, 0, 1, 8000, "0"\nView & Edit\n'
        f'Read from file: "{folder}/example.wav"\n'
        'Create Sound from formula: "example", 1, 0, 3, 16000, "(x * 110) mod 1"\n'
        f'Read from file: "{folder}/example.Pitch"'
    )
    praat.choose_action("Pitch", "Correct")
    praat.press("Link the editors", -1)
    editor, truth = Editor(praat, "example"), true_pitches()
    window = praat.window(editor.title)

    editor.wait_at(WRONG)
    beside = editor.do('Zoom: 1, 1.5\nendeditor\neditor: "TextGrid example_doubts"\n' + INFO)
    assert re.findall(r"Window \w+: (\S+)", beside) == ["1", "1.5"]
    assert re.search(r"Pitch show: (0|no)", beside)
    later = praat.script(f"selectObject: 1\nView & Edit\neditor: 1\n{INFO}\nClose\nendeditor")
    assert re.search(r"Pitch show: (1|yes)", later)
    reason = 'selectObject: "TextGrid example_doubts"\nresult$ = Get label of point: 2, 1'
    assert "too high" in praat.script(reason)
    editor.edit(NEXT_DOUBT)
    editor.wait_at(ALSO_WRONG)
    editor.edit(PREVIOUS_DOUBT)
    editor.wait_at(WRONG)

    editor.click(238, truth[238])
    clicked = editor.click(128, truth[128])
    editor.edit(AROUND_EDITS)
    mended = editor.changed_from(clicked)
    # The edit that is off the screen is not followed.
    assert mended.f0 == pytest.approx(np.r_[truth[:200], clicked.f0[200:]])
    praat.focus(editor.title)
    praat.keys("ctrl+z")
    assert (editor.changed_from(mended).f0 == clicked.f0).all()

    editor.do("Select: 2.295, 2.505")
    editor.edit(RETRACK)
    praat.press("Re-track the selection$", -1)
    retracked, outside = editor.changed_from(clicked), np.r_[:229, 250:299]
    assert retracked.f0[ALSO_WRONG] == pytest.approx(truth[ALSO_WRONG], rel=0.05)
    assert (retracked.f0[outside] == clicked.f0[outside]).all()

    editor.edit(PLAY)
    played = praat.home / PLAYED
    praat.window(editor.title)
    wait_for(lambda: played.exists() and _audible_samples(played) > 0.8 * RATE, "the context")
    editor.file(EXTRACT_TEXTGRID)
    names = 'select all\nfor i to numberOfSelected ()\nresult$ += selected$ (i) + ","\nendfor'
    expected = "Sound other,Sound example,Sound example,Pitch example,"
    expected += "TextGrid example_doubts,TextGrid example_pitch,"
    wait_for(lambda: praat.script(names) == expected, "the TextGrid, and nothing else")
    assert praat.window(editor.title) == window


def test_review_a_folder(praat, tmp_path):
    corpus, truth = tmp_path / "corpus", true_pitches()
    clean = planted_result(corpus / "anna", "clean")
    bad = planted_result(corpus / "anna", "bad", WRONG)
    worst = planted_result(corpus / 'b"én $1', "worst", WRONG, ALSO_WRONG)
    write_example(corpus, "new")
    (corpus / "broken.wav").write_bytes(b"not a sound")

    def start(button):
        praat.choose_folder_command("Review a folder in the editors...")
        praat.type_path("folder to review", corpus)
        praat.press("^Pause: Review$", button)

    start(LEAVE_THEM)
    editor = Editor(praat, "worst")
    shown = praat.script('editor: "TextGrid worst"\nresult$ = Editor info\nendeditor')
    assert selects(shown, WRONG)
    clicked = editor.click(128, truth[128])
    editor.edit(AROUND_EDITS)
    editor.changed_from(clicked)
    praat.script('selectObject: "TextGrid worst"\nSet interval text: 1, 2, "ʃa ""1"" $%"')
    editor.file(SAVE_AND_NEXT)

    editor = Editor(praat, "bad")
    assert read_result(worst.pitch).reviewed
    assert np.flatnonzero(read_result(worst.pitch).edited).tolist() == list(range(124, 134))
    (words,) = read_grid(worst.folder / "worst.TextGrid").tiers
    assert words.intervals[1].label == 'ʃa "1" $%'
    editor.file(SKIP)
    Editor(praat, "clean").file(BACK)
    Editor(praat, "bad").click(128, truth[128])
    assert bad.state() is State.AUTOMATIC

    # A save that fails leaves all open, and a closed editor loses nothing.
    bad.textgrid.unlink()
    bad.textgrid.mkdir()
    editor.file(SAVE_AND_NEXT)
    praat.dismiss_message()
    bad.textgrid.rmdir()
    editor.do("Close")
    praat.choose_folder_command("Review: stop")
    praat.wait_until_closed("TextGrid bad")
    assert read_result(bad.pitch).track.f0[128] == truth[128]
    assert (bad.state(), read_result(bad.pitch).reviewed) == (State.CORRECTED, False)

    start(TRACK_THEM)
    editor = Editor(praat, "bad")
    assert ResultFiles.at(corpus, "new").state() is State.AUTOMATIC
    editor.click(129, truth[129])
    editor.file(SAVE)
    wait_for(lambda: praat.window(editor.title) and read_result(bad.pitch).edited[129], "the save")
    editor.file(STOP)
    praat.wait_until_closed(editor.title)
    assert np.flatnonzero(read_result(bad.pitch).edited).tolist() == [128, 129]
    assert not read_result(clean.pitch).reviewed and not list(corpus.rglob("*.Pitch.backup*"))
    assert praat.script("select all\nresult$ = string$ (numberOfSelected ())") == "0"


def test_the_textgrid_editor_works_on_the_track_of_its_own_sound(praat, folder):
    save_track(planted_track(WRONG), folder / "example.Pitch")
    praat.script(
        f'Read from file: "{folder}/example.wav"\nRead from file: "{folder}/example.Pitch"\n'
        'Create Sound from formula: "example", 1, 0, 3, 16000, "(x * 110) mod 1"\n'
        f'To Pitch: 0, 75, 300\nRead from file: "{folder}/example.TextGrid"\n'
        "plusObject: 1\nView & Edit"
    )

    def choose(command):
        praat.choose_in_editor("TextGrid example$", "TextGridEditor Edit", command)

    choose("Previous praatpitch doubt")
    praat.window("^Praat Info$")
    choose("Show the praatpitch track")
    praat.window(r"^2\. Pitch example$")
    shown = praat.script(f"editor: 2\n{INFO}\nendeditor")
    assert selects(shown, WRONG)
    choose("Draw a figure with the praatpitch track...")
    praat.press("Draw a figure$", -1)
    praat.script(f'Save as EPS file: "{folder}/figure.eps"')
    assert "(so" in (folder / "figure.eps").read_text("latin-1")


def test_a_recording_is_opened_as_corrected_and_its_edits_are_saved(praat, tmp_path):
    folder = tmp_path / "corpus"
    files = planted_result(folder, "example", WRONG, ALSO_WRONG)
    save_correction(files, planted_track(ALSO_WRONG), reviewed=False)
    praat.choose_folder_command("Open a recording...")
    praat.type_path("Choose a recording", folder / "example.wav")
    editor = Editor(praat, "example")
    assert praat.windows("TextGrid example$")
    editor.wait_at(ALSO_WRONG)
    editor.do("Select: 2.345, 2.445\nOctave down")
    praat.choose_in_editor(editor.title, "PitchEditor File", "Save the corrections")
    praat.window("^Praat Info$")
    assert read_result(files.pitch).track.f0 == pytest.approx(true_pitches())


def test_measuring_a_folder_of_dialogues_with_edits_that_are_not_saved(praat, tmp_path):
    corpus = tmp_path / "corpus"
    result = planted_result(corpus, "talk")
    grid = read_grid(corpus / "talk.TextGrid")
    words = grid.tiers[0].intervals
    tiers = tuple(
        IntervalTier(f"{speaker} - words", with_blanks(turn, grid.span))
        for speaker, turn in [("A", words[:4]), ("B", words[4:])]
    )
    save_grid(replace(grid, tiers=tiers), corpus / "talk.TextGrid")
    result.textgrid.unlink()
    write_example(corpus, "untracked")
    praat.script(
        f'Read from file: "{result.pitch}"\nView & Edit\n'
        "editor: 1\nSelect: 1.285, 1.305\nOctave up\nClose\nendeditor"
    )
    praat.choose_folder_command("Measure a folder...")
    praat.type_path("folder with the tracks", corpus)
    praat.choose_first_field("Measure a folder$", 1)
    praat.press("Measure a folder$", -1)
    praat.press("Unsaved changes", -1)
    praat.type_name("Save the table", "bare.csv")
    praat.press("Pause: Finished", -1)

    with (corpus / "bare.csv").open(encoding="utf-8-sig") as file:
        edited = [row for row in csv.DictReader(file) if row["edited"] in ("1", "TRUE")]
    assert {(row["speaker"], float(row["time"])) for row in edited} == {("B", 1.29), ("B", 1.3)}
    assert (read_result(result.pitch).automatic.f0 == planted_track().f0).all()


SLOW_TRACKING = """
import pathlib, time
import praatpitch

def track_corpus(paths, *, progress, report, **options):
    progress(0.25)
    try:
        (paths / "started").touch()
        for _ in range(6000):
            time.sleep(0.05)
    finally:
        (paths / "ended").touch()

track_corpus.__wrapped__ = praatpitch.track_corpus
praatpitch.track_corpus = track_corpus
"""


def test_a_slow_job_leaves_praat_usable_and_can_be_stopped(praat, tmp_path):
    folder = write_example(tmp_path / "corpus")[0].parent
    (tmp_path / "sitecustomize.py").write_text(SLOW_TRACKING, "ascii")
    python = tmp_path / "python"
    python.write_text(f'#!/bin/sh\nPYTHONPATH="{tmp_path}" exec "{sys.executable}" "$@"\n', "utf-8")
    python.chmod(0o755)
    for note in praat.home.rglob("python.txt"):
        note.write_bytes(praat_text(str(python)))
    praat.choose_folder_command("Track a folder...")
    praat.type_path("folder with the recordings", folder)
    praat.window("Track a folder$")
    praat.awaits_jobs = False
    praat.press("Track a folder$", -1)
    praat.window(WORKING)
    wait_for((folder / "started").exists, "the job")
    assert praat.script('result$ = "answers"') == "answers"
    if is_praat_7():
        praat.press(WORKING, -1)
        praat.choose_folder_command("Show the running job")
        praat.press(WORKING, -2)
    else:
        praat.focus(WORKING)
        praat.keys("Escape")
    wait_for((folder / "ended").exists, "the job to end")
    wait_for(lambda: not working_files(praat.home), "its files to go")
    assert "was stopped" in praat.script("result$ = info$ ()")
