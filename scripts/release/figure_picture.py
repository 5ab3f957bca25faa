"""The manual's picture of "Draw a figure...": `python -m scripts.release.figure_picture`."""

import subprocess
import tempfile
from pathlib import Path

from PIL import Image

from praatpitch.evaluation.examples import write_example
from tests.support.praat_gui import batch_command, home_environment, install_plugin

_PICTURE = Path(__file__).parents[2] / "docs" / "images" / "praat-figure.png"
_SCRIPT = """
workers$ = ".praat-dir/plugin_praatpitch/workers/"
sound = Read from file: "example.wav"
runScript: workers$ + "track.praat", "fusion", 0, 0, ""
pitch = selected ()
Read from file: "example.TextGrid"
plusObject: sound, pitch
runScript: workers$ + "draw_melody.praat", 0, 0, 0, 0, 5000, 1, "1", 0, 1, 1, 1
Save as 300-dpi PNG file: "figure.png"
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        install_plugin(home)
        write_example(home)
        (home / "draw.praat").write_text(_SCRIPT, "ascii")
        subprocess.run(batch_command(home / "draw.praat"), env=home_environment(home), check=True)
        with Image.open(home / "figure.png") as figure:
            figure.convert("RGB").reduce(2).quantize(256).save(_PICTURE, optimize=True)


if __name__ == "__main__":
    main()
