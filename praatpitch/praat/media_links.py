"""The recordings that an annotation file links to, as ELAN's do.

A link holds the path on the computer where the file was saved, and often one from the file's own
folder. After a corpus has been copied, neither may lead anywhere, and only the name is left.
"""

import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from praatpitch.errors import warn
from praatpitch.files.names import name_key

_LOCAL_FILE = re.compile(r"(?i)file:(?://(?:localhost)?(?=/))?(?:/(?=[a-z]:|\.\.?/))?")
_ON_A_SERVER = re.compile(r"(?i)//|[a-z]{2,}:")


@dataclass(frozen=True)
class MediaLink:
    annotation: Path
    written: PurePosixPath
    """The path as it was where the file was saved."""
    places: tuple[Path, ...]
    """Where it would be on this computer, the likeliest first. No server is ever asked."""

    @classmethod
    def of(cls, annotation: Path, url: str, relative_url: str) -> "MediaLink":
        paths = [_path_in(each) for each in (relative_url, url) if each.strip()]
        local = [path for path in paths if not _ON_A_SERVER.match(path)]
        # ELAN leaves spaces and accents as they are, and other programs escape them.
        forms = dict.fromkeys(form for path in local for form in (path, unquote(path)))
        places = (_absolute(annotation.parent / form) for form in forms if "\0" not in form)
        return cls(annotation, PurePosixPath(unquote(paths[-1] if paths else "")), tuple(places))

    @property
    def name(self) -> str:
        return self.written.name

    @property
    def is_wav(self) -> bool:
        return self.written.suffix.lower() == ".wav"

    @property
    def stems(self) -> set[str]:
        return {name_key(path.stem) for path in (self.written, *self.places)}

    def find(self) -> Path | None:
        """As ELAN does, also beside the annotation."""
        places = (*self.places, self.annotation.parent / self.name)
        return next(filter(os.path.isfile, places), None)

    def likeness(self, sound: Path) -> int:
        """3 if it leads to the sound, 2 for its name, 1 for its name in another format, else 0."""
        if any(_is_same(place, sound) for place in self.places):
            return 3
        if name_key(self.name) == name_key(sound.name):
            return 2
        return int(name_key(sound.stem) in self.stems)

    def means(self, sound: Path, anywhere: bool) -> bool:
        """Whether a sound of this name, in whatever format, is in the right folder."""
        if any(_is_same(place.parent, sound.parent) for place in self.places[:1]):
            return True
        if found := self.find():
            return _is_same(found.parent, sound.parent)
        in_like_folder = name_key(self.written.parent.name) == name_key(
            _absolute(sound).parent.name
        )
        return anywhere or in_like_folder or _is_same(self.annotation.parent, sound.parent)


def _path_in(url: str) -> str:
    """Of `file:///D:/a.wav`, `file:/./a.wav`, `../a.wav` and their like."""
    path = url.strip().replace("\\", "/")
    scheme = _LOCAL_FILE.match(path)
    return path[scheme.end() :] if scheme else path


def _absolute(path: Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100


def _is_same(one: Path, other: Path) -> bool:
    return name_key(str(_absolute(one))) == name_key(str(_absolute(other)))


class MediaLinks:
    """Finds the annotation that links to a recording. Nothing is read before that is asked."""

    def __init__(
        self, annotations: Iterable[Path], read_links: Callable[[Path], list[MediaLink]]
    ) -> None:
        self._annotations, self._read_links = annotations, read_links

    @cached_property
    def _by_stem(self) -> dict[str, list[MediaLink]]:
        found: dict[str, list[MediaLink]] = {}
        for annotation in {_absolute(path): path for path in self._annotations}.values():
            for link in self._read_links(annotation):
                for stem in link.stems:
                    found.setdefault(stem, []).append(link)
        return found

    def linking(self, sound: Path, *, anywhere: bool = False) -> list[Path]:
        """With `anywhere`, the name is enough for a link that leads nowhere."""
        links = self._by_stem.get(name_key(sound.stem), [])
        return sorted({link.annotation for link in links if link.means(sound, anywhere)})

    def annotation_of(self, sound: Path, *, anywhere: bool = False) -> Path | None:
        """None, with a warning, if several link to it."""
        found = self.linking(sound, anywhere=anywhere)
        if len(found) > 1:
            warn(
                f"{sound}: both {found[0]} and {found[1]} link to it, so neither is read; name the "
                f"right one {sound.stem}{found[0].suffix}, or move the other away"
            )
        return found[0] if len(found) == 1 else None
