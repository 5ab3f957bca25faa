"""Time from a key to the next picture in the review window, beside `import parselmouth`.

    python -m scripts.bench.review_latency [--write]

The clock runs from before xdotool is started until the pixels of Xvfb's screen have changed. A key
is pressed about once a second, so that the review can read ahead as it does for a person.
"""

import argparse
import shutil
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import soundfile

import praatpitch
from praatpitch.correction.edits import with_pitches
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.evaluation.examples import DURATION, write_example
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.grid import Grid, Interval, IntervalTier
from praatpitch.praat.grid_text import encode_grid
from praatpitch.praat.pitch import read_track
from praatpitch.results.locations import ResultFiles
from praatpitch.results.record import Record
from praatpitch.results.writer import save_automatic
from scripts.bench.click_latency import time_import
from scripts.bench.report import markdown_table, publish
from tests.support.praat_gui import SCREEN, install_plugin, running_praat
from tests.support.review_gui import SIZE, TITLE, ReviewWindow

_STEP = 0.01
_WRONG = np.arange(124, 134)
_PAUSE, _PATIENCE = 1.0, 60
_KEYS = {"accept": "space", "take": "1", "back": "b", "undo": "u", "zoom": "o", "creak": "c"}


def write_recording(folder: Path, name: str, repeats: int) -> None:
    """The example so many times in a row, with an octave error in each."""
    sound, textgrid = write_example(folder, name)
    track, count = read_track(praatpitch.to_pitch(sound)), round(DURATION / _STEP)
    track = with_pitches(track, _WRONG, 2 * track.f0[_WRONG])
    rows = np.tile(np.arange(count).clip(max=track.axis.frame_count - 1), repeats)[:-2]
    axis = TimeAxis(0.0, DURATION * repeats, track.axis.first_time, _STEP, len(rows))
    arrays = (values[rows] for values in (track.frequencies, track.strengths, track.intensities))
    samples, rate = soundfile.read(sound, dtype="int16")
    soundfile.write(sound, np.tile(samples, repeats), rate)
    (words,) = read_grid(textgrid).tiers
    intervals = tuple(
        Interval(start + shift, end + shift, label)
        for shift in DURATION * np.arange(repeats)
        for start, end, label in words.intervals
    )
    grid = Grid(0.0, axis.end_time, (IntervalTier(words.name, intervals),))
    textgrid.write_bytes(encode_grid(grid))
    save_automatic(
        ResultFiles.at(folder, name), Track(axis, track.ceiling, *arrays), Record(), grid, []
    )


def write_folder(folder: Path, files: int) -> None:
    write_recording(folder, "0", 1)
    for path in list(folder.iterdir()):
        for number in range(1, files):
            shutil.copy(path, folder / f"{number}{path.name[1:]}")


def time_input(window: ReviewWindow, *action: object) -> float:
    """The heading or the spectrogram changes with each of the timed keys."""
    width, height = SCREEN
    box = window.praat.box(window.id)
    screen = np.memmap(window.praat.home / "Xvfb_screen0", np.uint8, "r")[-4 * width * height :]
    rows = screen.reshape(height, 4 * width)[box.top : box.top + box.height // 2 : 7]
    time.sleep(_PAUSE)
    before, start = rows.copy(), time.perf_counter()
    window.praat.xdotool(*action)
    while np.array_equal(rows, before):
        if time.perf_counter() - start > _PATIENCE:
            raise TimeoutError(f"no picture followed {action}")
        time.sleep(0.002)
    return time.perf_counter() - start


def time_review(home: Path, folder: Path, rounds: int) -> list[object]:
    with running_praat(home) as praat:
        window = ReviewWindow.of_folder(praat, folder)
        praat.focus(TITLE)
        time.sleep(3 * _PAUSE)
        times: dict[str, list[float]] = {name: [] for name in (*_KEYS, "click", "python")}
        point = "--window", window.id, SIZE[0] // 2, round(0.43 * SIZE[1])
        for _ in range(rounds):
            for name, key in _KEYS.items():
                times[name].append(time_input(window, "key", "--delay", 0, key))
            times["click"].append(time_input(window, "mousemove", *point, "click", "--delay", 0, 1))
            time_input(window, "key", "space")
            # In turns, so that both meet the same load.
            time.sleep(_PAUSE)
            times["python"].append(time_import())
        window.quit()
    python, click = median(times.pop("python")), median(times.pop("click"))
    keys = [seconds for each in times.values() for seconds in each]
    print({name: round(median(each), 3) for name, each in times.items()}, flush=True)
    return [
        python,
        median(keys),
        median(keys) / python,
        np.quantile(keys, 0.9) / python,
        click / python,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5, help="of six keys and a click")
    parser.add_argument("--minutes", type=int, default=120)
    parser.add_argument("--files", type=int, default=1000)
    parser.add_argument("--write", action="store_true", help="put the table into the docs")
    arguments = parser.parse_args()
    repeats = round(60 * arguments.minutes / DURATION)
    cases: dict[str, Callable[[Path], None]] = {
        "30 short files": partial(write_folder, files=30),
        f"{arguments.files:,} short files": partial(write_folder, files=arguments.files),
        f"One of {arguments.minutes} minutes": partial(write_recording, name="a", repeats=repeats),
    }
    rows = []
    for case, write in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            home = Path(folder)
            install_plugin(home)
            write(home / "corpus")
            rows.append([case, *time_review(home, home / "corpus", arguments.rounds)])
    header = ["", "`import parselmouth`, s", "key to picture, s", "ratio", "ratio, 90th percentile"]
    table = markdown_table([*header, "ratio for a click"], rows)
    publish("docs/evidence/review.md", "review latency", table, write=arguments.write)


if __name__ == "__main__":
    main()
