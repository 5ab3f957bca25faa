"""From the data folder to all shipped weights and their scores, in the right order.

    python -m scripts.train DATA
    python -m scripts.train DATA --start-at creak.fit

It replaces the weights in the package and the tables in the docs, and takes some hours on one
core. It needs the `train` extra. docs/evidence/training.md describes the steps.
"""

import argparse
import csv
import hashlib
import subprocess
import sys
from pathlib import Path

from scripts.bench.report import ROOT

MANIFEST = Path(__file__).with_name("manifest.tsv")
# Each step is fitted on, or measures, what the steps before it wrote.
STEPS = {
    "safe": "scripts.train.safe",
    "published safe": "scripts.train.safe --as-published",
    "combs": "scripts.train.spectral_constants",
    "fusion": "scripts.train.fusion",
    "creak": "scripts.train.creak --write",
    "creak.fit": "scripts.train.creak.fit --write",
    "doubts": "scripts.train.doubts --write",
    "creak scores": "scripts.bench.creak --write",
    "scores": "scripts.bench --write --trackers fusion comb alternate-comb safe --untimed",
}


def fingerprint(folder: Path, pattern: str) -> tuple[str, str]:
    """How many files match, and a SHA-256 of their names and contents."""
    files = sorted(path.relative_to(folder).as_posix() for path in folder.glob(pattern))
    digest = hashlib.sha256()
    for name in files:
        digest.update(name.encode() + hashlib.sha256((folder / name).read_bytes()).digest())
    return str(len(files)), digest.hexdigest()


def departures(data: Path) -> list[str]:
    """Where the folder differs from what the shipped weights and scores were made from."""
    with MANIFEST.open(encoding="utf-8") as manifest:
        rows = list(csv.DictReader(manifest, delimiter="\t"))
    found = []
    for row in rows:
        count, digest = fingerprint(data, row["files"])
        if count != row["count"]:
            found.append(f"{data / row['files']}: {count} files, where {row['count']} are expected")
        elif digest != row["sha256"]:
            found.append(f"{data / row['files']}: other names or contents than are expected")
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--start-at", choices=STEPS, default=next(iter(STEPS)))
    parser.add_argument("--other-data", action="store_true", help="do not check the manifest")
    arguments = parser.parse_args()
    if not arguments.other_data and (found := departures(arguments.data)):
        raise SystemExit("\n".join([*found, f"See {MANIFEST}, or give --other-data."]))
    for name in list(STEPS)[list(STEPS).index(arguments.start_at) :]:
        print(f"== {name}", flush=True)
        module, *options = STEPS[name].split()
        # Each step has a process of its own, so that it loads the weights that were just written.
        command = [sys.executable, "-m", module, str(arguments.data.resolve()), *options]
        if subprocess.run(command, cwd=ROOT, check=False).returncode:
            raise SystemExit(f'The step failed. To go on from it, give --start-at "{name}".')


if __name__ == "__main__":
    main()
