"""Check that a change leaves tracks, TextGrids and tables as they were, byte for byte.

    python -m scripts.release.same_results DATA OTHER [--method NAME]

OTHER is a folder with the project as it was before. Both track and measure the first recording
of each folder of DATA. The files that differ are listed, and the exit code is 1 if there are any.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from praatpitch.audio.decoding import is_sound_file
from scripts.release.project import ROOT

_COMPARED = (".Pitch", ".TextGrid", ".csv")
_TABLES = {
    "frames.csv": ["corpus"],
    "points.csv": ["corpus/files", "--tier", "1", "--points", "5"],
    "intervals.csv": ["corpus/files", "--tier", "1", "--per-interval"],
}


def copy_sample(data: Path, corpus: Path) -> None:
    folders = {path.parent for part in ("test", "train") for path in (data / part).rglob("*.*")}
    for folder in sorted({*folders, data / "files"}):
        for sound in sorted(filter(is_sound_file, folder.iterdir()), key=_annotated_first)[:1]:
            target = corpus / folder.relative_to(data)
            target.mkdir(parents=True, exist_ok=True)
            for path in filter(Path.exists, (sound, sound.with_suffix(".TextGrid"))):
                shutil.copyfile(path, target / path.name)


def _annotated_first(sound: Path) -> tuple[bool, str]:
    return not sound.with_suffix(".TextGrid").exists(), sound.name


def results_of(project: Path, data: Path, method: str) -> dict[Path, bytes]:
    with tempfile.TemporaryDirectory() as name:
        folder, environment = Path(name), os.environ | {"PYTHONPATH": str(project)}
        copy_sample(data, folder / "corpus")
        commands = [["track", "corpus", "--method", method]]
        commands += [["measure", *options, "--output", table] for table, options in _TABLES.items()]
        for command in commands:
            call = [sys.executable, "-m", "praatpitch", *command, "--jobs", "0"]
            subprocess.run(call, cwd=folder, env=environment, check=True)
        written = (path for path in folder.rglob("*") if path.suffix in _COMPARED)
        return {path.relative_to(folder): path.read_bytes() for path in written}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("other", type=Path)
    parser.add_argument("--method", default="fusion")
    arguments = parser.parse_args()
    ours, theirs = (
        results_of(project.resolve(), arguments.data, arguments.method)
        for project in (ROOT, arguments.other)
    )
    names = sorted(ours.keys() | theirs.keys())
    different = [name for name in names if ours.get(name) != theirs.get(name)]
    print(*different, f"{len(different)} of {len(names)} files differ", sep="\n")
    sys.exit(bool(different))


if __name__ == "__main__":
    main()
