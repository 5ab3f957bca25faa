"""How much faster `praatpitch track` is with two jobs than with one. Run it on an idle machine.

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
from pathlib import Path

import soundfile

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


def contents(folder: Path) -> dict[Path, bytes]:
    return {path.relative_to(folder): path.read_bytes() for path in folder.glob("*/*")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--files", type=int, default=1000)
    parser.add_argument("--method", default=DEFAULT_METHOD)
    parser.add_argument("--write", action="store_true", help="put the table in docs/corpus.md")
    arguments = parser.parse_args()
    if not (sources := arctic_paths(arguments.data)):
        raise SystemExit(f"{arguments.data}: has no train/arctic/*.flac")
    with tempfile.TemporaryDirectory() as name:
        corpus, method = Path(name, "corpus"), arguments.method
        seconds = make_corpus(sources, corpus, arguments.files)
        timed_run(next(corpus.glob("*/*")), Path(name, "warm"), method, 1)
        one, two = (timed_run(corpus, Path(name, f"jobs{jobs}"), method, jobs) for jobs in (1, 2))
        if contents(Path(name, "jobs1")) != contents(Path(name, "jobs2")):
            raise SystemExit("one job and two jobs wrote different results")
    table = markdown_table(
        ["Method", "Files", "Speech", "Machine", "One job", "Two jobs", "Speed-up"],
        [
            [
                f"`{method}`",
                f"{arguments.files:,}",
                f"{seconds / 60:.0f} min",
                f"{usable_cores()} cores, {platform.system()} {platform.machine()}",
                *(f"{elapsed:.1f} s" for elapsed in (one, two)),
                f"{one / two:.2f} x",
            ]
        ],
    )
    publish("docs/corpus.md", "scaling", table, write=arguments.write)


if __name__ == "__main__":
    main()
