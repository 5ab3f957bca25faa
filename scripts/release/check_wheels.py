"""Find out on which systems and Pythons praatpitch installs without compiling anything.

It asks the package index, through uv from the extra `release`. --write renews the table in
docs/evidence/systems.md.
"""

import argparse
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import compress
from pathlib import Path

from praatpitch.errors import PraatPitchError, require
from scripts.bench.report import markdown_table, publish
from scripts.release.project import project_table

PYTHONS = ("3.10", "3.11", "3.12", "3.13", "3.14")
PLATFORMS = {
    "Windows, Intel and AMD": "x86_64-pc-windows-msvc",
    "Windows, ARM": "aarch64-pc-windows-msvc",
    "macOS, Apple silicon": "aarch64-apple-darwin",
    "macOS, Intel": "x86_64-apple-darwin",
    "Linux, Intel and AMD": "x86_64-manylinux_2_28",
    "Linux, ARM": "aarch64-manylinux_2_28",
}
WITHOUT_WHEEL = "textgrid"
"""It is plain Python, and so needs no compiler."""
_NEXT_PYTHON = "3.15"


class NoWheelsError(PraatPitchError):
    pass


def resolve(platform: str, python: str, *, constraints: Path | None = None) -> list[str]:
    """`name==version` for all that is needed there, as wheels."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--no-header", "--no-annotate"]
    command += ["--python-platform", platform, "--python-version", python]
    command += ["--python", sys.executable, "--no-python-downloads"]
    command += ["--only-binary", ":all:", "--no-binary", WITHOUT_WHEEL]
    command += ["--constraints", str(constraints)] if constraints else []
    wanted = "\n".join(project_table()["dependencies"])
    ran = subprocess.run(command, input=wanted, capture_output=True, encoding="utf-8")
    if "No solution found" in ran.stderr:
        raise NoWheelsError(f"no wheels for Python {python} on {platform}:\n{ran.stderr}")
    require(ran.returncode == 0, f"uv failed:\n{ran.stderr}")
    return ran.stdout.split()


def has_wheels(platform: str, python: str) -> bool:
    try:
        return bool(resolve(platform, python))
    except NoWheelsError:
        return False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true")
    write = parser.parse_args().write
    rows, pythons = [], (*PYTHONS, _NEXT_PYTHON)
    with ThreadPoolExecutor(len(pythons)) as pool:
        for name, platform in PLATFORMS.items():
            found = compress(pythons, pool.map(partial(has_wheels, platform), pythons))
            rows.append([name, ", ".join(found) or "none"])
    table = markdown_table(["System", "Python versions"], rows)
    publish("docs/evidence/systems.md", "wheels", table, write=write)


if __name__ == "__main__":
    main()
