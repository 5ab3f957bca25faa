"""Make the pictures of Praat in docs/images, from generated speech with an error put in.

python -m scripts.release.screenshots
"""

import tempfile
from pathlib import Path

import numpy as np
import soundfile
from PIL import Image

import praatpitch
from praatpitch.correction.edits import with_pitches
from praatpitch.evaluation.examples import RATE, example_speech, write_example
from praatpitch.evaluation.synthesis import add_noise
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.pitch import read_track
from praatpitch.results.locations import ResultFiles
from praatpitch.results.record import Record
from praatpitch.results.writer import save_automatic
from tests.support.praat_gui import (
    OBJECTS,
    SCREEN,
    Box,
    Praat,
    install_plugin,
    running_praat,
    wait_for,
)
from tests.support.review_gui import ReviewWindow

IMAGES = Path(__file__).parents[2] / "docs" / "images"
_PREFERENCES = "FunctionEditor.shellWidth: 760\nFunctionEditor.shellHeight: 330\n"
_ERRORS = {"anna/story": (128, 142, 0.5), "anna/list": (236, 241, 2), "ben/story": (44, 49, 2)}
"""The frames, and the factor by which they are wrong."""


def write_corpus(corpus: Path) -> None:
    speech, _ = example_speech()
    noise = np.convolve(
        np.random.default_rng(3).standard_normal(len(speech)), np.hanning(9), "same"
    )
    for name, (first, last, factor) in _ERRORS.items():
        path, frames = corpus / name, np.arange(first, last)
        sound, textgrid = write_example(path.parent, path.name)
        soundfile.write(sound, 0.6 * add_noise(speech, noise, snr=18), RATE)
        track = read_track(praatpitch.to_pitch(sound))
        track = with_pitches(track, frames, factor * track.f0[frames])
        result, creak = ResultFiles.at(path.parent, path.name), praatpitch.find_creak(sound)
        save_automatic(result, track, Record(), read_grid(textgrid), creak)
    write_example(corpus / "ben", "list")


def move(praat: Praat, title: str, left: int, top: int) -> Box:
    """Returns the space that the window then takes, with its title bar."""
    window = praat.focus(title)
    praat.xdotool("windowmove", window, left, top)
    wait_for(lambda: top < praat.box(window).top < top + 40, "the window to move")
    box = praat.box(window)
    return Box(left, top, box.width + 2, box.top - top + box.height + 5)


def shoot_in_full_colour(praat: Praat, name: str, box: Box) -> None:
    """With 256 colours, the spectrogram's greys would leave too few for the alternatives."""
    praat.screenshot(IMAGES / name, box)  # It waits for the drawing.
    Image.fromarray(praat.pixels(box)).save(IMAGES / name, optimize=True)


def shoot_menu(praat: Praat, corpus: Path) -> None:
    praat.script(f'Read from file: "{corpus}/ben/list.wav"')
    # Low on the screen, the submenu opens upwards.
    space = move(praat, OBJECTS, 0, SCREEN[1] - 740)
    praat.open_submenu()
    praat.highlight(1)
    praat.screenshot(IMAGES / "praat-menu.png", space._replace(width=space.width + 10))
    praat.keys("Escape")
    praat.script("Remove")


def shoot_review(praat: Praat, corpus: Path) -> None:
    praat.choose_folder_command("Review a folder...")
    praat.type_path("folder to review", corpus)
    dialog = "Review a folder$"
    praat.screenshot(IMAGES / "review-dialog.png", move(praat, dialog, 0, 0))
    praat.press(dialog, -1)
    window = ReviewWindow(praat)
    window.press("d")
    shoot_in_full_colour(praat, "review-window.png", praat.box(window.id))
    window.press("e")
    editor = move(praat, r"\. Pitch \w+_review$", 508, 428)
    whole = Box(0, 0, praat.box(window.id).width + 2, editor.top + editor.height)
    shoot_in_full_colour(praat, "praat-editor.png", whole)
    window.press("space")
    window.quit()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        install_plugin(home)
        (home / ".praat-dir" / "prefs5").write_text(_PREFERENCES, "utf-8")
        write_corpus(home / "corpus")
        with running_praat(home) as praat:
            praat.xdotool("windowminimize", praat.window("Praat Picture"))
            shoot_menu(praat, home / "corpus")
            move(praat, OBJECTS, 600, 0)
            shoot_review(praat, home / "corpus")


if __name__ == "__main__":
    main()
