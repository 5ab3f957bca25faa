"""The review window in real Praat."""

from contextlib import contextmanager

import numpy as np
import pytest

import praatpitch
from praatpitch.creak.stretches import read_creak
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.pitch import read_track, save_track
from praatpitch.review.editors.folder_review import is_reviewed
from praatpitch.review.window.display import Window
from tests.support.needs import need_program
from tests.support.planted import ALSO_WRONG, WRONG, planted_result, planted_track, true_pitches
from tests.support.praat_gui import PLAYED, PROGRAMS, running_praat, wait_for
from tests.support.review_gui import TITLE, ReviewWindow


@pytest.fixture
def start_praat(home, tmp_path):
    for program in PROGRAMS:
        need_program(program)

    @contextmanager
    def started():
        with running_praat(home) as praat:
            try:
                yield praat
            finally:
                praat.screenshot(tmp_path / "screen.png")

    return started


def place(window):
    """The name of the track, and the planted error that is shown."""
    name, _, rest = window.title.partition(" at ")
    return name, WRONG if float(rest.split()[0]) < 1.8 else ALSO_WRONG


def test_keys_alone_and_a_killed_praat_lose_no_decision(start_praat, home, tmp_path):
    corpus, truth = tmp_path / "my corpus", true_pitches()
    names = ["anna/50% #1_a", "bén/b", "bén/c"]
    results = {
        n: planted_result(corpus / n.split("/")[0], n.split("/")[1], WRONG, ALSO_WRONG)
        for n in names
    }
    made, mending = [], {}
    with praatpitch.open_review(
        planted_result(tmp_path, "a", WRONG, ALSO_WRONG).pitch, order="time"
    ) as review:
        for frames in (WRONG, ALSO_WRONG):
            labels = [each.label for each in review.alternatives]
            mending[frames.start] = str(1 + labels.index("octave lower"))
            review.skip()

    def decide(window, key):
        title = window.title
        made.append((key, *place(window)))
        window.press(mending[place(window)[1].start] if key == "1" else key)
        wait_for(lambda: window.title != title, "the next doubt")

    with start_praat() as praat:
        window = ReviewWindow.of_folder(praat, corpus)
        assert window.title.endswith(", 6 left")
        window.press("h")
        wait_for(lambda: (home / PLAYED).exists() and any((home / PLAYED).read_bytes()), "the hum")
        for key in ("1", "c", "0"):
            decide(window, key)
        window.press("u")
        wait_for(lambda: place(window) == made[-1][1:], "the undoing")
        made.pop()
        decide(window, "space")
        window.press("s")
        wait_for(lambda: window.title.endswith(", 3 left"), "the next doubt")
        window.press("i")
        last_seen = window.title
        window.kill_praat()
    wait_for(lambda: not window.working_files(), "Python to notice that Praat has gone")

    with start_praat() as praat:
        window = ReviewWindow.of_folder(praat, corpus)
        assert window.title == last_seen
        decide(window, "1")
        # As after a long break, in which Python has ended.
        (request,) = window.working_files("request")
        request.with_name(request.name.replace("request", "stop")).touch()
        wait_for(lambda: not window.working_files(), "Python to end")
        decide(window, "0")
        decide(window, "Return")
        assert window.title == "the end, 0 left"
        window.quit()

    table = praatpitch.measure(corpus)
    assert len({(name, frames.start) for _, name, frames in made}) == 6
    for key, name, frames in made:
        rows = np.flatnonzero(table["file"] == name)[frames]
        factor = {"1": 1, "0": 0}.get(key, 2)
        assert np.nan_to_num(table["f0_hz"][rows]) == pytest.approx(
            factor * truth[frames], rel=0.05
        )
        assert table["checked"][rows].all()
        assert table["edited"][rows].all() == (key in ("0", "1"))
        assert (table["creaky"][rows[2:-2]] == 1).all() == (key == "c")
    for result in results.values():
        in_tiers = read_track(praatpitch.from_textgrid(result.textgrid)).f0
        assert in_tiers == pytest.approx(read_track(result.pitch).f0, abs=0.01)
    assert any(read_creak(read_grid(result.textgrid)) for result in results.values())


def test_one_sound_with_a_click_and_the_pitch_editor(start_praat, folder):
    truth, seen = true_pitches(), folder / "seen"
    save_track(planted_track(WRONG, ALSO_WRONG), folder / "other.Pitch")
    with start_praat() as praat:
        praat.script(
            f'Read from file: "{folder}/example.wav"\nsound = selected ()\n'
            f'Read from file: "{folder}/other.Pitch"\nplusObject: sound'
        )
        praat.choose_action("Sound Pitch", "Review")
        window = ReviewWindow(praat)
        clicked = place(window)[1]
        edited = WRONG if clicked is ALSO_WRONG else ALSO_WRONG
        with praatpitch.open_review(folder / "example.Pitch") as review:
            window.click(*point_of(review, clicked.start + 5, truth[clicked.start + 5]))
        window.press("space", "e")
        editor = r"\. Pitch example_review$"
        praat.window(editor)
        # A script would end the review's in Praat 7, so the editor is worked by hand.
        praat.click_pitch(
            editor, 0.5, truth[edited.start + 5] / planted_track(WRONG, ALSO_WRONG).ceiling
        )
        window.press("space")
        praat.wait_until_closed(editor)
        window.quit()
        listed = praat.script(
            f'selectObject: "Pitch other"\nSave as binary file: "{seen}"\n'
            "select all\nresult$ = string$ (numberOfSelected ())"
        )
    assert listed == "2"
    in_praat, on_disk = read_track(seen).f0, read_track(folder / "example.Pitch").f0
    assert (in_praat == on_disk).all()
    assert in_praat[clicked] == pytest.approx(truth[clicked], rel=0.05)
    assert np.isclose(in_praat[edited], truth[edited]).sum() == 1


def test_the_editors_commands_act_on_their_own_review(start_praat, tmp_path):
    corpus, file_menu = tmp_path / "corpus", "PitchEditor File"
    result = planted_result(corpus, "a", WRONG)
    with start_praat() as praat:
        window = ReviewWindow.of_folder(praat, corpus)
        window.press("e")
        editor = r"\. Pitch a_review$"
        praat.window(editor)
        praat.focus(TITLE)
        praat.keys("alt+F4")
        praat.wait_until_closed(TITLE)
        praat.script('editor: "Pitch a_review"\nSelect: 0.405, 0.455\nUnvoice\nendeditor')
        praat.choose_in_editor(editor, file_menu, "Back to the review window")
        window = ReviewWindow(praat)
        assert place(window) == ("a", WRONG) and not praat.windows(editor)
        assert not read_track(result.pitch).f0[40:45].any()
        praat.focus(TITLE)
        praat.keys("q")
        window.await_title("saved")

        praat.choose_folder_command("Review a folder in the editors...")
        praat.type_path("folder to review", corpus)
        praat.window(r"\. Pitch a$")
        praat.script('selectObject: "Pitch a"\nCopy: "other"\nView & Edit')
        praat.choose_in_editor(r"\. Pitch other$", file_menu, "Review: save and next")
        praat.dismiss_message()
        assert not is_reviewed(result)
        praat.choose_in_editor(r"\. Pitch a$", file_menu, "Review: save and next")
        wait_for(lambda: is_reviewed(result), "the save")


def test_a_spot_check_from_the_dialog_with_no_info_window_in_the_way(start_praat, tmp_path):
    corpus = tmp_path / "corpus"
    planted_result(corpus, "a")
    planted_result(corpus, "b").pitch.write_bytes(b"nonsense")
    with start_praat() as praat:
        praat.choose_folder_command("Review a folder...")
        praat.type_path("folder to review", corpus)
        praat.choose_first_field("Review a folder$", 2)
        praat.press("Review a folder$", -1)
        window = ReviewWindow(praat)
        assert window.title == "before you start" and not praat.windows("Info$")
        window.press("space", "0", "eacute", "space")
        window.quit()
    with praatpitch.open_review(corpus, sample=100, report=praatpitch.Report()) as review:
        assert (review.spot_check.checked, review.spot_check.mended) == (2, 1)


def point_of(review, frame, hertz):
    """Where the window draws it."""
    window = Window(review, review.files["example"])
    window.screen()
    panel = window.layout.spectrogram
    return float(panel.x(review.opened.track.axis.times[frame])), float(panel.y(hertz))
