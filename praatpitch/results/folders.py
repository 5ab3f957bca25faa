"""Walking folders, finding files in them by name or content, and checking where an output goes."""

import os
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from praatpitch.audio.decoding import is_sound_file
from praatpitch.errors import PraatPitchError, require
from praatpitch.files.atomic import require_replaceable, require_write_access
from praatpitch.files.names import name_key
from praatpitch.files.refusals import cause, require_possible_name
from praatpitch.praat.annotation import LINKING_SUFFIXES, media_links
from praatpitch.praat.objects import COLLECTION_SUFFIX, holds
from praatpitch.results.identity import fingerprint, is_sampled

if TYPE_CHECKING:
    from praatpitch.praat.media_links import MediaLinks

# What macOS leaves in a ZIP file, and Windows on every drive.
_SYSTEM_FOLDERS = ("__macosx", "$recycle.bin", "system volume information")
_CHANNEL = re.compile(r"(?is)(.+)\.channel\d+")
_CHANNEL_RECORD = re.compile(_CHANNEL.pattern + r"\.Pitch\.json")
_SIDE_FILE = re.compile(r"(?is)(.+)\.Pitch\.(?:json|review)")
# As Dropbox, Nextcloud, Syncthing, Google Drive and iCloud name the second of two versions.
_CONFLICT = r" ?\([^()]*(?:conflict|konflikt|conflit)[^()]*\)|\.sync-conflict-[\w-]+"
_CONFLICTING = re.compile(rf"(?is)(.+?)(?:{_CONFLICT}| \(\d\))(\.[^.]+)")
_OTHER_LOG = re.compile(rf"(?is)(.+?)(?:(?:{_CONFLICT})\.Pitch|\.Pitch[ .(_-].*)\.review")
_MOST_NEIGHBOURS = 200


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
    def linking_files(self) -> list[Path]:
        """The annotations that name their recordings, as ELAN's do."""
        return [self.path / name for name in self.names if name.lower().endswith(LINKING_SUFFIXES)]

    @cached_property
    def links(self) -> "MediaLinks":
        return media_links(self.linking_files)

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

    @cached_property
    def strays(self) -> list[str]:
        """The names that have a record or a log, but neither a Pitch nor a recording."""
        names = {found[1] for found in map(_SIDE_FILE.fullmatch, self.names) if found}
        return sorted(n for n in names if not (self.find(f"{n}.Pitch") or self.sounds_named(n)))

    @cached_property
    def _versions(self) -> dict[str, list[Path]]:
        found: dict[str, list[Path]] = {}
        for name in self.names:
            if log := _OTHER_LOG.fullmatch(name):
                found.setdefault(name_key(f"{log[1]}.Pitch.review"), []).append(self.path / name)
            elif copy := _CONFLICTING.fullmatch(name):
                found.setdefault(name_key(copy[1] + copy[2]), []).append(self.path / name)
        return found

    def other_logs(self, name: str) -> tuple[Path, ...]:
        """Such as `NAME.Pitch.ben.review` and `NAME.Pitch (conflicted copy).review`."""
        return tuple(self.conflicts(f"{name}.Pitch.review"))

    def conflicts(self, name: str) -> list[Path]:
        return self._versions.get(name_key(name), [])

    def names_ending(self, suffix: str) -> list[str]:
        """Without that suffix."""
        return [n[: -len(suffix)] for n in self.names if n.lower().endswith(suffix.lower())]

    def sounds_named(self, name: str) -> list[Path]:
        """The recordings of this name, with or without their extension."""
        twins = self.sounds.get(name_key(Path(name).stem), [])
        whole = [sound for sound in twins if name_key(sound.name) == name_key(name)]
        return whole + self.sounds.get(name_key(name), [])

    @cached_property
    def sounds_by_size(self) -> dict[int, list[Path]]:
        found: dict[int, list[Path]] = {}
        for sound in (sound for twins in self.sounds.values() for sound in twins):
            with suppress(OSError):
                found.setdefault(sound.stat().st_size, []).append(sound)
        return found

    def find(self, name: str) -> Path | None:
        matches = self._by_key.get(name_key(name))
        return self.path / (name if name in matches else matches[0]) if matches else None


class Folders(dict[Path, Folder]):
    """Lists each folder when it is first asked for."""

    def __init__(self) -> None:
        self._fingerprints: dict[tuple[Path, bool], str] = {}
        self._deeper: dict[tuple[Path, tuple[str, ...]], dict[str, list[Path]]] = {}

    def __missing__(self, path: Path) -> Folder:
        self[path] = Folder(path)
        return self[path]

    def holds(self, sound: Path, recorded: str) -> bool:
        """Whether the file has this fingerprint. Each is read once at most."""
        key = sound, is_sampled(recorded)
        with suppress(OSError, PraatPitchError):
            if key not in self._fingerprints and recorded.startswith(f"{sound.stat().st_size}:"):
                self._fingerprints[key] = fingerprint(sound, sampled=key[1])
        return self._fingerprints.get(key) == recorded

    def with_content(self, folder: Path, recorded: str) -> Iterator[Path]:
        size = recorded.partition(":")[0]
        sounds = self[folder].sounds_by_size.get(int(size), ()) if size.isdecimal() else ()
        return (sound for sound in sounds if self.holds(sound, recorded))

    def moved(self, lost: Path) -> Iterator[Path]:
        """Where it would be if a folder on its path was renamed, or if it went one folder on."""
        lost = absolute(lost)
        top = next((folder for folder in lost.parents if self[folder].names), lost.parent)
        _, *rest = lost.relative_to(top).parts
        for folder in [top] if rest else [top, top.parent]:
            yield from self._one_deeper(folder, tuple(rest[:-1])).get(name_key(lost.name), ())

    def _one_deeper(self, folder: Path, steps: tuple[str, ...]) -> dict[str, list[Path]]:
        """The files that lie at these steps from any subfolder, by the key of their name."""
        if (folder, steps) not in self._deeper:
            found = self._deeper[folder, steps] = {}
            # What lies in a home folder or at the top of a drive is no part of a corpus.
            is_private = folder in (Path(folder.anchor), Path(os.path.expanduser("~")))  # noqa: PTH111
            names = (n for n in self[folder].names if not Path(n).suffix[1:].isalpha())
            for name in () if is_private else islice(names, _MOST_NEIGHBOURS):
                inner = Folder(folder.joinpath(name, *steps))
                for file in inner.names:
                    found.setdefault(name_key(file), []).append(inner.path / file)
        return self._deeper[folder, steps]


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
    ours = (".pitch", ".textgrid", ".pitch.json", *LINKING_SUFFIXES)
    return sorted(name for name in taken if is_sound_file(name) or name.lower().endswith(ours))


def absolute(path: Path) -> Path:
    """Without `..`, but with links as they are: a linked file belongs where the link is."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PraatPitchError(f"{path}: cannot be made a folder: {cause(error, path)}") from None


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
