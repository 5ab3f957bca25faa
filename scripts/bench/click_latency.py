"""Time from the menu click to the Pitch, for a 3 s sound, beside starting Python with parselmouth.

    python -m scripts.bench.click_latency [METHOD ...] [--release PYTHON]

Praat times the script behind "Track pitch...", with the dialog's defaults and no editors. With
`--release`, the praatpitch of that other Python is timed as well, in turns, for a second table.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import soundfile
import soxr

from praatpitch.evaluation.examples import write_example
from praatpitch.methods import DEFAULT_METHOD
from scripts.bench.report import markdown_table, publish
from tests.support.praat_gui import batch_command, form_defaults, home_environment, install_plugin

_RATE = 44100
_DIALOG = ".praat-dir/plugin_praatpitch/dialogs/track.praat"
_CLICK = """
Read from file: "example.wav"
stopwatch
runScript: "{dialog}", {fields}
seconds = stopwatch
assert numberOfSelected ("Pitch") = 1
writeInfo: seconds
"""


def time_click(home: Path, method: str) -> float:
    script = home / "click.praat"
    _method, *others, _open_the_editors = form_defaults(home / _DIALOG)
    fields = ", ".join([f'"{method}"', *others, "0"])
    script.write_text(_CLICK.format(dialog=_DIALOG, fields=fields), "utf-8")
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


def prepare(home: Path, python: str) -> Path:
    install_plugin(home, python)
    sound, _ = write_example(home)
    soundfile.write(sound, soxr.resample(*soundfile.read(sound), _RATE), _RATE)
    # The first click compiles Python's modules.
    time_click(home, DEFAULT_METHOD)
    return home


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", default=[DEFAULT_METHOD, "comb"])
    parser.add_argument("--repeats", type=int, default=11)
    parser.add_argument("--release", metavar="PYTHON", help="compare with this one's praatpitch")
    parser.add_argument("--write", action="store_true", help="put the first table into the docs")
    arguments = parser.parse_args()
    pythons = filter(None, [sys.executable, arguments.release])
    rows, compared = [], []
    with tempfile.TemporaryDirectory() as folder:
        # An installed package is compiled, wherever a checkout may not be.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(Path(folder, "bytecode"))
        homes = [prepare(Path(folder, str(n)), python) for n, python in enumerate(pythons)]
        for method in arguments.methods:
            # In turns, so that all meet the same load.
            runs = [
                (time_import(), *(time_click(home, method) for home in homes))
                for _ in range(arguments.repeats)
            ]
            python, click, *released = map(median, zip(*runs, strict=True))
            rows.append([method, click, python, click / python])
            compared += [[method, click, other, click / other] for other in released]
    header = ["", "click to Pitch, s", "`import parselmouth`, s", "ratio"]
    publish(
        "docs/evidence/benchmark.md", "latency", markdown_table(header, rows), write=arguments.write
    )
    if compared:
        print(markdown_table(["", "click to Pitch, s", "in the release, s", "ratio"], compared))


if __name__ == "__main__":
    main()
