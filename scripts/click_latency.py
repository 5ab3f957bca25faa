"""Time from the menu click to the Pitch, for a 3 s sound, beside starting Python with parselmouth.

    python -m scripts.click_latency [METHOD ...]

Praat times the script behind "Track pitch...", with the dialog's defaults and no editors.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import soundfile
import soxr

from praatpitch.evaluation.example import write_example
from praatpitch.methods import DEFAULT_METHOD
from scripts.bench.report import markdown_table, publish
from scripts.praat_gui import batch_command, home_environment, install_plugin

_RATE = 44100
_CLICK = """
Read from file: "example.wav"
stopwatch
runScript: ".praat-dir/plugin_praatpitch/dialogs/track.praat", "{method}", 0, 0, 0, 0.01, 0
seconds = stopwatch
assert numberOfSelected ("Pitch") = 1
writeInfo: seconds
"""


def time_click(home: Path, method: str) -> float:
    script = home / "click.praat"
    script.write_text(_CLICK.format(method=method))
    ran = subprocess.run(
        batch_command(script),
        env=home_environment(home),
        capture_output=True,
        check=True,
    )
    return float(ran.stdout)


def time_import() -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import parselmouth"], check=True)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", default=[DEFAULT_METHOD, "comb"])
    parser.add_argument("--repeats", type=int, default=11)
    parser.add_argument("--write", action="store_true", help="put the table into the docs")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        install_plugin(home)
        sound, _ = write_example(home)
        soundfile.write(sound, soxr.resample(*soundfile.read(sound), _RATE), _RATE)
        rows = []
        for method in arguments.methods:
            # In turns, so that both meet the same load.
            runs = [(time_click(home, method), time_import()) for _ in range(arguments.repeats)]
            click, python = map(median, zip(*runs, strict=True))
            rows.append([method, click, python, click / python])
    header = ["", "click to Pitch, s", "`import parselmouth`, s", "ratio"]
    publish("docs/benchmark.md", "latency", markdown_table(header, rows), write=arguments.write)


if __name__ == "__main__":
    main()
