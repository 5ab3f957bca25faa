"""The recordings that a run with an output folder has yet to track.

Nothing else in that folder would tell a table that they are missing from it.
"""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from praatpitch.errors import PraatPitchError
from praatpitch.files.atomic import remove, write_bytes
from praatpitch.results.folders import Folders, absolute, make_folder
from praatpitch.results.locations import named_results

LIST_NAME = ".praatpitch-unfinished.json"
_HEADING = {"format": "praatpitch unfinished", "format_version": 1}


@contextmanager
def listed_until_done(output: Path | None, wanted: Iterable[tuple[Path, Path]]) -> Iterator[None]:
    """`wanted` holds each recording with the folder of its results."""
    if output is None:
        yield
        return
    top = absolute(output)
    new = {str(absolute(a)): absolute(b).relative_to(top).as_posix() for a, b in wanted}
    if new:
        _write(output, _read(output) | new)
    yield
    lacking = {str(sound) for sound, _ in _lacking(output, Folders())}
    _write(output, {sound: to for sound, to in _read(output).items() if sound in lacking})


def untracked_of_runs(root: Path, folders: Folders) -> list[Path]:
    """Those whose results should be under this folder, which `folders` has listed."""
    top = absolute(root)
    outputs = {*top.parents, *(absolute(folder) for folder in folders)}
    lacking = (pair for output in sorted(outputs) for pair in _lacking(output, folders))
    return [sound for sound, folder in lacking if folder.is_relative_to(top)]


def _lacking(output: Path, folders: Folders) -> Iterator[tuple[Path, Path]]:
    for name, inner in _read(output).items():
        sound, folder = Path(name), output / inner
        with suppress(PraatPitchError):
            if sound.exists() and not named_results(sound, folder, folders):
                yield sound, folder


def _read(output: Path) -> dict[str, str]:
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        stored = json.loads((output / LIST_NAME).read_bytes())["recordings"]
        return {str(sound): str(folder) for sound, folder in stored.items()}
    return {}


def _write(output: Path, recordings: dict[str, str]) -> None:
    """A folder that cannot be written to is named by each recording's own failure."""
    with suppress(PraatPitchError):
        if recordings:
            make_folder(output)
            content = json.dumps(_HEADING | {"recordings": recordings}, indent=1)
            write_bytes(output / LIST_NAME, content.encode())
        else:
            remove(output / LIST_NAME)
