"""Speed and memory, beside Praat in the same run."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import soundfile
import soxr

import praatpitch
from scripts.bench.data import CORPORA, in_condition, load_test_set
from scripts.bench.report import Table, markdown_table
from scripts.bench.trackers import PEERS, ours, speed, tracker_named

_ROUNDS = 3
_YARDSTICKS = ("Praat raw", "RAPT")
_LONG_RATE = 48000
_MEASURED = """
import sys, time, parselmouth, praatpitch
path, method = sys.argv[1:]
if method == "Praat raw":
    parselmouth.Sound(path).to_pitch_ac(0.01, 50, pitch_ceiling=600)
else:
    praatpitch.to_pitch(path, method=method)
peak = [line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")]
print(time.process_time(), int(*peak) / 1024)
"""


def speeds(data: Path, names: Sequence[str]) -> Iterator[Table]:
    trackers = {name: tracker_named(name) for name in [*names, *_YARDSTICKS]}
    if "instantaneous" in names:
        trackers["instantaneous, enhanced"] = ours(praatpitch.Instantaneous(enhancement=True))
    if "recurrence" in names:
        trackers["recurrence, decomposed"] = ours(praatpitch.Recurrence(decomposition="always"))
    rows: dict[str, list[object]] = {name: [name] for name in trackers}
    for corpus, every in zip(CORPORA, (5, 3), strict=True):
        sounds = [in_condition(data, u, "clean") for u in load_test_set(data, corpus)[::every]]
        # Taking turns spreads whatever else the machine does over all the trackers.
        rounds = [[speed(t, sounds, 1) for t in trackers.values()] for _ in range(_ROUNDS)]
        best = dict(zip(trackers, np.max(rounds, axis=0), strict=True))
        for name, row in rows.items():
            row += [float(best[name] / best[peer]) for peer in _YARDSTICKS]
    columns = [f"{c.upper()}, × {peer}" for c in CORPORA for peer in _YARDSTICKS]
    yield Table("speed", markdown_table(["", *columns], rows.values()), by_tracker=True)


def _write_long(data: Path, path: Path, minutes: int) -> None:
    speech = np.concatenate([u.samples / u.samples.std() for u in load_test_set(data, "keele")])
    speech = soxr.resample(0.5 * speech / np.abs(speech).max(), 20000, _LONG_RATE)
    total = minutes * 60 * _LONG_RATE
    with soundfile.SoundFile(path, "w", _LONG_RATE, 1, "PCM_16") as file:
        for first in range(0, total, len(speech)):
            file.write(speech[: total - first])


def long_recordings(data: Path, names: Sequence[str]) -> Iterator[Table]:
    def measured(path: Path, name: str) -> Sequence[float]:
        command = [sys.executable, "-c", _MEASURED, str(path), name]
        return [float(word) for word in subprocess.check_output(command).split()]

    with tempfile.TemporaryDirectory() as folder:
        short, long = Path(folder, "6.wav"), Path(folder, "60.wav")
        _write_long(data, short, 6)
        _write_long(data, long, 60)
        methods = ["Praat raw", *(name for name in names if name not in PEERS)]
        costs = {name: (*measured(short, name), *measured(long, name)) for name in methods}
    rows = [
        [name, round(small), round(large), slow / quick, slow / costs["Praat raw"][2]]
        for name, (quick, small, slow, large) in costs.items()
    ]
    header = ["", "MB, 6 min", "MB, 60 min", "time, 60 min / 6 min", "time / Praat raw's, 60 min"]
    yield Table("long", markdown_table(header, rows), by_tracker=True)
