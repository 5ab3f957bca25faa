"""Measure each paper's own results again, and write them into its page under docs/evidence/.

python -m scripts.bench.papers DATA [CHECK ...]
"""

import argparse
import warnings
from importlib import import_module
from pathlib import Path

from praatpitch import PraatPitchWarning

CHECKS = ("combs", "instantaneous", "safe", "recurrence", "wavelet")
"""Modules of `scripts.bench.papers`."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds train/ and test/")
    parser.add_argument("checks", nargs="*", help=f"of {', '.join(CHECKS)}; all if left out")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.checks if name not in CHECKS]:
        parser.error(f"unknown check {unknown[0]!r}; choose from {', '.join(CHECKS)}")
    if not all((arguments.data / part).is_dir() for part in ("train", "test")):
        parser.error(f"{arguments.data}: does not hold the folders train and test")
    # In heavy noise, every file warns that its ends are as loud as its speech.
    warnings.simplefilter("ignore", PraatPitchWarning)
    for name in arguments.checks or CHECKS:
        import_module(f"scripts.bench.papers.{name}").run(arguments.data)


if __name__ == "__main__":
    main()
