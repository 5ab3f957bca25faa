"""Make docs/images/praat-*.png in real Praat, from generated sound.

python -m scripts.screenshots
"""

import tempfile
from itertools import product
from pathlib import Path

import numpy as np
import soundfile

import praatpitch
from praatpitch.dsp.track import Track
from praatpitch.evaluation.degrade import add_noise
from praatpitch.evaluation.example import RATE, example_speech, write_example
from praatpitch.evaluation.voices import vowel
from praatpitch.praat.objects import PitchLike
from praatpitch.praat.pitch import read_track
from scripts.praat_gui import OBJECTS, SCREEN, Box, Praat, install_plugin, running_praat, wait_for

IMAGES = Path(__file__).parents[1] / "docs" / "images"
_WIDTH = 1000
_PREFERENCES = f"""\
FunctionEditor.shellWidth: {_WIDTH}
FunctionEditor.shellHeight: 430
TextGridEditor.shellWidth: {_WIDTH}
TextGridEditor.shellHeight: 420
TextGridArea.fontSize: 12
TextGridEditor.showSelectionViewer: no
SoundAnalysisArea.pitch.show: no
"""
_SYLLABLE = slice(round(1.16 * RATE), round(1.48 * RATE))
_CLICKED_FRAME = 131


def write_hard_example(folder: Path, name: str) -> None:
    """The example with a stretch that the default method gets an octave wrong.

    The voice is given a rough subharmonic there, just strong enough to mislead it.
    """
    sound, _ = write_example(folder, name)
    speech, f0 = example_speech()
    noise = np.random.default_rng(3).standard_normal(len(speech))
    subharmonic, swell = vowel(f0[_SYLLABLE] / 2, RATE, "o"), np.hanning(len(f0[_SYLLABLE]))
    for abruptness, strength in product((8, 2, 0.3, 0.1), np.geomspace(0.1, 2, 30)):
        rough = speech.copy()
        rough[_SYLLABLE] += strength * subharmonic * swell**abruptness
        soundfile.write(sound, 0.4 * add_noise(rough, noise, snr=20), RATE)
        if is_plain_octave_error(praatpitch.to_pitch(sound)):
            return
    raise SystemExit("no roughness misleads the default method; there is nothing to show mended")


def is_plain_octave_error(pitch: PitchLike) -> bool:
    """Around the clicked frame, with no gap beside it, and with a doubt that says so."""
    f0 = read_track(pitch).f0[_CLICKED_FRAME - 12 : _CLICKED_FRAME + 13]
    doubted = any("too low" in doubt.reason for doubt in doubts_at_click(pitch))
    return bool(doubted and f0.all() and f0[10:15].max() < 100)


def doubts_at_click(pitch: PitchLike) -> list[praatpitch.Doubt]:
    time = read_track(pitch).axis.times[_CLICKED_FRAME]
    return [doubt for doubt in praatpitch.find_doubts(pitch) if doubt.start < time < doubt.end]


def stack(praat: Praat, *titles: str, top: int = 0) -> Box:
    """Put windows under each other, and return the space that they take."""
    first = top
    for title in titles:
        window = praat.focus(title)
        praat.xdotool("windowmove", window, 0, top)
        wait_for(lambda w=window, y=top: y < praat.box(w).top < y + 40, "the window to move")
        box = praat.box(window)
        top = box.top + box.height + 5
    width = max(praat.box(praat.window(title)).width for title in titles)
    return Box(0, first, width + 2, top - first)


def shoot_menu(praat: Praat, corpus: Path) -> None:
    praat.script(f'Read from file: "{corpus}/ben/list.wav"')
    # Low on the screen, the submenu opens upwards.
    space = stack(praat, OBJECTS, top=SCREEN[1] - 740)
    praat.open_submenu()
    praat.highlight(0)
    praat.screenshot(IMAGES / "praat-menu.png", space._replace(width=space.width + 10))
    praat.keys("Escape")
    praat.script("Remove")


def shoot_review(praat: Praat, corpus: Path) -> None:
    praat.choose_folder_command(1)
    praat.type_path("folder to review", corpus)
    praat.press("^Pause: Review$", -1)
    editor = r"\. Pitch story$"
    praat.window(editor)
    (doubt,) = doubts_at_click(corpus / "anna" / "story.Pitch")
    view = f"Zoom: 0.88, 1.56\nSelect: {doubt.start}, {doubt.end}"
    praat.script(f'editor: "Pitch story"\n{view}\nendeditor')
    for title in (OBJECTS, "Praat Info"):
        praat.xdotool("windowmove", praat.window(title), _WIDTH + 20, 0)
    space = stack(praat, "TextGrid story$", editor)
    praat.screenshot(IMAGES / "praat-review.png", space)

    def seen() -> Track:
        praat.script(f'selectObject: "Pitch story"\nSave as binary file: "{praat.home}/seen"')
        return read_track(praat.home / "seen")

    before, frame = seen(), _CLICKED_FRAME
    middle = before.axis.times[frame]
    praat.script(f'editor: "Pitch story"\nZoom: {middle - 0.3}, {middle + 0.3}\nendeditor')
    praat.click_pitch(editor, 0.5, 2 * before.f0[frame] / before.ceiling)
    wait_for(lambda: (seen().f0 != before.f0).any(), "the click")
    stack(praat, "TextGrid story$", editor)
    praat.open_menu(editor, 1)
    praat.highlight(-2)
    praat.screenshot(IMAGES / "praat-editor.png", space)
    praat.keys("Return")
    wait_for(lambda: (seen().f0 != before.f0).sum() > 1, "the neighbours to follow")
    top = praat.box(praat.window(editor)).top - 20
    praat.highlight_file_command(editor, -5)
    lower = space._replace(top=top, height=space.height - top)
    praat.screenshot(IMAGES / "praat-mended.png", lower)


def main() -> None:
    IMAGES.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        install_plugin(home)
        (home / ".praat-dir" / "prefs5").write_text(_PREFERENCES)
        write_hard_example(home / "corpus" / "anna", "story")
        write_example(home / "corpus" / "ben", "list")
        with running_praat(home) as praat:
            praat.xdotool("windowminimize", praat.window("Praat Picture"))
            shoot_menu(praat, home / "corpus")
            shoot_review(praat, home / "corpus")


if __name__ == "__main__":
    main()
