"""What `praatpitch track` costs beside `to_pitch`, and gains by a second job. Run it when idle.

python -m scripts.bench.corpus_scaling DATA [--files 1000] [--write]
"""

import argparse
import itertools
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import soundfile
from threadpoolctl import threadpool_limits

import praatpitch
from praatpitch.jobs.workers import usable_cores
from praatpitch.methods import DEFAULT_METHOD
from scripts.bench.data import arctic_paths
from scripts.bench.report import markdown_table, publish

FILES_PER_FOLDER = 100


def make_corpus(sources: list[Path], folder: Path, count: int) -> float:
    """Returns its length in seconds."""
    seconds = 0.0
    for number, source in zip(range(count), itertools.cycle(sources), strict=False):
        target = folder / f"speaker{number // FILES_PER_FOLDER}" / f"{number}{source.suffix}"
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)
        seconds += soundfile.info(source).duration
    return seconds


def timed_run(corpus: Path, output: Path, method: str, jobs: int) -> float:
    """The whole command as a user waits for it, start-up included."""
    command = [sys.executable, "-m", "praatpitch", "track", str(corpus), "--output", str(output)]
    start = time.perf_counter()
    subprocess.run([*command, "--method", method, "--jobs", str(jobs)], check=True)
    return time.perf_counter() - start


def cost_beside_to_pitch(corpus: Path, output: Path, method: str) -> list[float]:
    """By the clock, with creak and without, as the least of several turns in one process."""
    sounds, times = sorted(corpus.glob("*/*"))[:FILES_PER_FOLDER], []

    def track(creak: bool) -> None:
        praatpitch.track_corpus(sounds, method=method, creak=creak, output=output, jobs=0)

    def to_pitch() -> None:
        for sound in sounds:
            praatpitch.to_pitch(sound, method=method)

    with threadpool_limits(1):
        for work in 3 * [to_pitch, partial(track, True), partial(track, False)]:
            shutil.rmtree(output, ignore_errors=True)
            start = time.perf_counter()
            work()
            times.append(time.perf_counter() - start)
    return [min(times[turn::3]) / min(times[::3]) for turn in (1, 2)]


def contents(folder: Path) -> dict[Path, bytes]:
    return {path.relative_to(folder): path.read_bytes() for path in folder.glob("*/*")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--files", type=int, default=1000)
    parser.add_argument("--method", default=DEFAULT_METHOD)
    parser.add_argument("--write", action="store_true", help="put the table in the docs")
    arguments = parser.parse_args()
    if not (sources := arctic_paths(arguments.data)):
        raise SystemExit(f"{arguments.data}: has no train/arctic/*.flac")
    with tempfile.TemporaryDirectory() as name:
        corpus, method = Path(name, "corpus"), arguments.method
        seconds = make_corpus(sources, corpus, arguments.files)
        costs = cost_beside_to_pitch(corpus, Path(name, "cost"), method)
        timed_run(next(corpus.glob("*/*")), Path(name, "warm"), method, 1)
        one, two = (timed_run(corpus, Path(name, f"jobs{jobs}"), method, jobs) for jobs in (1, 2))
        if contents(Path(name, "jobs1")) != contents(Path(name, "jobs2")):
            raise SystemExit("one job and two jobs wrote different results")
    table = markdown_table(
        [
            "Method",
            "Files",
            "Speech",
            "Machine",
            "One job",
            "Two jobs",
            "Speed-up",
            "Times `to_pitch`",
            "Without creak",
        ],
        [
            [
                f"`{method}`",
                f"{arguments.files:,}",
                f"{seconds / 60:.0f} min",
                f"{usable_cores()} cores, {platform.system()} {platform.machine()}",
                *(f"{elapsed:.1f} s" for elapsed in (one, two)),
                f"{one / two:.2f} x",
                *(f"{cost:.2f} x" for cost in costs),
            ]
        ],
    )
    publish("docs/evidence/corpus.md", "scaling", table, write=arguments.write)


if __name__ == "__main__":
    main()
