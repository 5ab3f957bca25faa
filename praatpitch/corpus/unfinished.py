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
def listed_until_done(
    output: Path | None, wanted: Iterable[tuple[Path, Path]], done: Iterable[Path]
) -> Iterator[None]:
    """`wanted` holds each recording with the folder of its results. The block fills `done`."""
    if output is None:
        yield
        return
    top = absolute(output)
    new = {str(absolute(a)): absolute(b).relative_to(top).as_posix() for a, b in wanted}
    if new:
        _write(output, _read(output) | new)
    yield
    left, folders = _read(output), Folders()
    for sound in done:
        left.pop(str(absolute(sound)), None)
    _write(output, {s: to for s, to in left.items() if _lacks(Path(s), output / to, folders)})


def untracked_of_runs(root: Path, folders: Folders) -> list[Path]:
    """Those whose results should be under this folder, which `folders` has listed."""
    top = absolute(root)
    outputs = {*top.parents, *(absolute(folder) for folder in folders)}
    wanted = (
        (Path(s), output / to) for output in sorted(outputs) for s, to in _read(output).items()
    )
    return [s for s, folder in wanted if folder.is_relative_to(top) and _lacks(s, folder, folders)]


def _lacks(sound: Path, folder: Path, folders: Folders) -> bool:
    with suppress(PraatPitchError):
        return sound.exists() and not named_results(sound, folder, folders)
    return False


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
