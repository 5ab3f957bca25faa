"""How the time and memory of `praatpitch measure` grow with the files. Run it on an idle machine.

python -m scripts.bench.measure_scaling [--files 10000] [--write]
"""

import argparse
import os
import platform
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import praatpitch
from praatpitch.evaluation.examples import write_example
from scripts.bench.report import markdown_table, publish

TABLES = {
    "Every frame": [],
    "Ten points a word": ["--tier", "words", "--points", "10", "--reference", "speaker"],
    "A row a word": ["--tier", "words", "--per-interval", "--add", "z,slope,dct"],
}


def make_corpus(template: Path, folder: Path, count: int) -> None:
    """In one folder, where looking a file up is hardest."""
    folder.mkdir()
    for file in template.iterdir():
        for number in range(count):
            name = f"s{number % 50}_{number}"
            target = folder / file.name.replace("example", name)
            if file.suffix == ".json":
                target.write_bytes(file.read_bytes().replace(b"example", name.encode()))
            else:
                os.link(file, target)


def measured(corpus: Path, flags: list[str]) -> tuple[float, float]:
    """The seconds and peak megabytes of the whole command, in a single process."""
    command = [sys.executable, "-m", "praatpitch", "measure", str(corpus), "--jobs", "0", *flags]
    output = ["--speakers", "prefix", "--output", str(corpus.with_suffix(".csv")), "--overwrite"]
    start = time.perf_counter()
    process = subprocess.Popen([*command, *output])
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)}: failed")
    kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return time.perf_counter() - start, kilobytes / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=10_000)
    parser.add_argument("--write", action="store_true", help="put it in docs/evidence/tables.md")
    arguments = parser.parse_args()
    counts, rows = (arguments.files // 10, arguments.files), []
    with tempfile.TemporaryDirectory() as name:
        template = Path(name, "template")
        praatpitch.track_corpus(write_example(template)[0])
        for count in counts:
            make_corpus(template, Path(name, str(count)), count)
        for title, flags in TABLES.items():
            (few, _), (many, peak) = (measured(Path(name, str(n)), flags) for n in counts)
            rows.append(
                [title, f"{few:.1f} s", f"{many:.1f} s", f"{many / few:.1f}", f"{peak:.0f} MB"]
            )
    header = ["Table", *(f"{count:,} files" for count in counts), "Ratio", "Peak memory"]
    caption = (
        "The whole `measure` command in one process, on copies of a generated recording of 3 s "
        f"with five words, on {platform.system()} {platform.machine()}:"
    )
    table = f"{caption}\n\n{markdown_table(header, rows)}"
    publish("docs/evidence/tables.md", "scaling", table, write=arguments.write)


if __name__ == "__main__":
    main()
