"""Walking folders, finding files in them, and checking where an output goes."""

import os
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from praatpitch.audio.decoding import is_sound_file
from praatpitch.errors import PraatPitchError, require
from praatpitch.files.atomic import require_replaceable, require_write_access
from praatpitch.files.names import name_key
from praatpitch.files.refusals import cause, require_possible_name
from praatpitch.praat.objects import COLLECTION_SUFFIX, holds

# Walking folders, and finding a file whatever the case and accent composition of its name.

# What macOS leaves in a ZIP file, and Windows on every drive.
_SYSTEM_FOLDERS = ("__macosx", "$recycle.bin", "system volume information")
_CHANNEL = re.compile(r"(?is)(.+)\.channel\d+")
_CHANNEL_RECORD = re.compile(_CHANNEL.pattern + r"\.Pitch\.json")


class Folder:
    """A folder's visible files, listed once however many are looked up."""

    def __init__(self, path: Path, names: list[str] | None = None) -> None:
        self.path = path
        if names is None:
            names = []
            with suppress(OSError):
                names = os.listdir(path)  # noqa: PTH208
        self.names = sorted(name for name in names if not name.startswith("."))

    @cached_property
    def _by_key(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name in self.names:
            found.setdefault(name_key(name), []).append(name)
        return found

    @cached_property
    def sounds(self) -> dict[str, list[Path]]:
        """The recordings, by the key of their name without its extension."""
        found: dict[str, list[Path]] = {}
        for name in filter(is_sound_file, self.names):
            found.setdefault(name_key(Path(name).stem), []).append(self.path / name)
        # A Collection beside a sound file of its name is somebody's work on that file.
        for name in self.names:
            if name.lower().endswith(COLLECTION_SUFFIX.lower()):
                key = name_key(Path(name).stem)
                if key not in found and holds(self.path / name, "Sound"):
                    found[key] = [self.path / name]
        return found

    @cached_property
    def channel_records(self) -> dict[str, list[Path]]:
        """The files NAME.channel1.Pitch.json and so on, by the key of NAME."""
        found: dict[str, list[Path]] = {}
        for name in self.names:
            if match := _CHANNEL_RECORD.fullmatch(name):
                found.setdefault(name_key(match[1]), []).append(self.path / name)
        return found

    @cached_property
    def channel_sounds(self) -> dict[str, Path]:
        """A recording such as NAME.channel1.wav, by the key of NAME."""
        matches = ((_CHANNEL.fullmatch(key), sounds) for key, sounds in self.sounds.items())
        return {match[1]: sounds[0] for match, sounds in matches if match}

    def find(self, name: str) -> Path | None:
        matches = self._by_key.get(name_key(name))
        return self.path / (name if name in matches else matches[0]) if matches else None


class Folders(dict[Path, Folder]):
    """Lists each folder when it is first asked for."""

    def __missing__(self, path: Path) -> Folder:
        self[path] = Folder(path)
        return self[path]


def walk(root: Path, on_error: Callable[[str], None] | None = None) -> Iterator[Folder]:
    """The folder and all visible ones under it, in order. Links are followed, but not in circles.

    A folder that cannot be listed is passed to `on_error`, or else raises.
    """

    def refuse(message: str) -> None:
        if on_error is None:
            raise PraatPitchError(message)
        on_error(message)

    def fail(error: OSError) -> None:
        refuse(f"{error.filename}: cannot be listed: {cause(error, error.filename)}")

    seen = set()
    for path, children, names in os.walk(root, onerror=fail, followlinks=True):
        real = Path(path).resolve()
        if real in seen:
            children.clear()
            continue
        seen.add(real)
        children[:] = sorted(
            c for c in children if c[0] != "." and c.lower() not in _SYSTEM_FOLDERS
        )
        for name in _taken_by_icloud(names):
            refuse(f"{Path(path, name)}: is in iCloud only; download its folder in the Finder")
        yield Folder(Path(path), names)


def _taken_by_icloud(names: list[str]) -> list[str]:
    """Up to macOS 13, the hidden file .NAME.icloud is all that is left of one."""
    taken = (n[1:].removesuffix(".icloud") for n in names if n[0] == "." and n.endswith(".icloud"))
    ours = (".pitch", ".textgrid", ".pitch.json")
    return sorted(name for name in taken if is_sound_file(name) or name.lower().endswith(ours))


def absolute(path: Path) -> Path:
    """Without `..`, but with links as they are: a linked file belongs where the link is."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PraatPitchError(f"{path}: cannot be made a folder: {cause(error, path)}") from None


# Checking where an output goes before the work for it is done.


def require_suffix(path: Path, suffixes: Collection[str]) -> None:
    require(path.suffix.lower() in suffixes, f"{path}: must end in {' or '.join(suffixes)}")


def require_free(path: Path, overwrite: bool) -> None:
    require_possible_name(path)
    require(not os.path.isdir(path), f"{path}: is a folder, not a file")  # noqa: PTH112
    require(overwrite or not os.path.lexists(path), f"{path}: exists already; overwrite to redo")
    require_writable(path.parent)
    require_replaceable(path)


def require_writable(folder: Path) -> None:
    make_folder(folder)
    require_write_access(folder)
