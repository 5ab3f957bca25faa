"""Which annotation belongs to a recording: by its name or its links, beside it or elsewhere."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path

from praatpitch.errors import ArgumentError, PraatPitchError, collected_warnings, require, warn
from praatpitch.files.encodings import require_encoding
from praatpitch.files.names import name_key
from praatpitch.files.reading import AnnotationFile, PathLike
from praatpitch.praat.annotation import (
    ANNOTATION_SUFFIXES,
    FORMATS,
    format_of,
    is_annotation,
    media_links,
    precedence,
    read_grid,
)
from praatpitch.praat.objects import COLLECTION_SUFFIX
from praatpitch.results.folders import Folder, Folders, absolute, walk
from praatpitch.results.record import Record, file_digest
from praatpitch.results.tier_edits import tier_digest

_MOST_NAMED = 3
_SUFFIXES_ELSEWHERE = {*ANNOTATION_SUFFIXES} - {COLLECTION_SUFFIX.lower()}
"""A Collection in another folder has a Sound of its own."""


def annotation_of(
    sound: Path, textgrids: PathLike | None = None, encoding: str | None = None
) -> AnnotationFile | None:
    return find_annotations([sound], Folders(), _raise, textgrids, encoding)[sound]


def _raise(message: str) -> None:
    raise PraatPitchError(message)


def find_annotations(
    sounds: Iterable[Path],
    folders: Folders,
    on_error: Callable[[str], None],
    textgrids: PathLike | None,
    encoding: str | None,
) -> dict[Path, AnnotationFile | None]:
    """Of all the recordings of a run. One whose TextGrid is in doubt is reported and left out."""
    require_encoding(encoding)
    if textgrids is None:
        found = _nearby(list(sounds), folders)
    else:
        found = _in_folder(list(dict.fromkeys(sounds)), Path(textgrids), folders, on_error)
    return {
        sound: AnnotationFile(path, encoding, _recording(sound)) if path else None
        for sound, path in found.items()
    }


def _recording(owner: Path) -> Path | None:
    return None if owner.suffix.lower() == ".pitch" else owner


def _nearby(sounds: Sequence[Path], folders: Folders) -> dict[Path, Path | None]:
    """The one of its name beside each; or else one that links to it, in any folder of the run."""
    found = {sound: textgrid_beside(sound, folders[sound.parent]) for sound in sounds}
    if files := [file for folder in folders.values() for file in folder.linking_files]:
        links = media_links(files)
        for sound, own in found.items():
            if own is None:
                found[sound] = _linking_beside(sound, folders) or links.annotation_of(sound)
            else:
                _first_of([own, *(f for f in links.linking(sound) if absolute(f) != absolute(own))])
    return found


def _linking_beside(sound: Path, folders: Folders) -> Path | None:
    folder = folders[sound.parent]
    return folder.links.annotation_of(sound) if folder.linking_files else None


def textgrid_beside(sound: Path, folder: Folder) -> Path | None:
    """The annotation of its name, in the first format that there is."""
    found: list[Path] = []
    for each in FORMATS:
        paths = filter(None, (folder.find(name + each.suffix) for name in _names_for(sound)))
        if (path := next(paths, None)) and not (found and each.suffix == COLLECTION_SUFFIX):
            found += [path] if each.recognises(path) else []
    return _first_of(found) if found else None


def _first_of(paths: Sequence[Path]) -> Path:
    """The user is told of the others, unless they are copies."""
    first = paths[0]
    for other in paths[1:]:
        if format_of(other).links or file_digest(other) != file_digest(first):
            warn(f"{other}: is not read, since there is {first.name}; move one of the two away")
    return first


def warn_of_shared(annotations: Iterable[AnnotationFile | None]) -> None:
    """ELAN files often link to a video and to the WAV file that was extracted from it."""
    first: dict[Path, Path] = {}
    for file in annotations:
        if file and file.sound and format_of(file.path).links:
            other = first.setdefault(absolute(file.path), file.sound)
            if absolute(other) != absolute(file.sound):
                warn(
                    f"{file}: is the annotation of both {other.name} and {file.sound.name}, so "
                    "that its tokens count twice; name the recordings that you want"
                )


def recorded_textgrid(
    record: Record, pitch: Path, sound: Path | None, folders: Folders, encoding: str | None
) -> AnnotationFile | None:
    """That of the result with this record and Pitch. None if it has gone: no other stands in."""
    encoding = encoding or record.encoding or None
    beside = textgrid_beside(sound, folders[sound.parent]) if sound else None
    places = [pitch.parent / path for path in record.annotation]
    found = next((place for place in places if place.is_file()), None) if places else beside
    name = sound.stem if sound else pitch.stem.split(".channel")[0].split(".voice")[0]
    old_name = Path(record.source[0]).stem if record.source else name

    def is_recorded(path: Path) -> bool:
        with suppress(PraatPitchError), collected_warnings():
            if record.annotation_digest:
                return file_digest(path) == record.annotation_digest
            tiers = read_grid(AnnotationFile(path, encoding, sound)).tiers
            return {*map(tier_digest, tiers)} <= {*record.tiers}
        return False

    if name_key(name) != name_key(old_name):
        here = sound or pitch
        old, new = textgrid_beside(here.with_stem(old_name), folders[here.parent]), beside
        if places:
            renamed = (folders[place.parent].find(name + place.suffix) for place in places)
            old, new = found, next(filter(None, renamed), None)
        if old and folders[here.parent].sounds_named(old_name) and not is_recorded(old):
            old = None  # It is that of the recording which has the old name now.
        if new and old and not is_recorded(new) and is_recorded(old):
            warn(
                f"{new}: was used for {name}, which has been renamed, but {old.name} is the one "
                "that it was tracked with; check that the TextGrids were renamed as well"
            )
        found = new or old
    if found is None and places:
        moved = (path for place in places for path in folders.moved(place))
        found = next(filter(is_recorded, chain(filter(None, [beside]), moved)), None)
    elif found is None:
        if not (sound and folders[pitch.parent].sounds_named(pitch.stem)):
            found = textgrid_beside(pitch, folders[pitch.parent])
        found = found or (_linking_beside(sound, folders) if sound else None)
    elif places and sound and format_of(found).links:
        found = _unless_replaced(found, sound, beside, folders)
    return AnnotationFile(found, encoding, sound) if found else None


def _unless_replaced(recorded: Path, sound: Path, beside: Path | None, folders: Folders) -> Path:
    """A TextGrid that has been put beside a recorded ELAN file takes precedence."""
    later = textgrid_beside(sound, folders[recorded.parent])
    if later and precedence(later) < precedence(recorded):
        return _first_of([later, recorded])
    if beside and precedence(beside) < precedence(recorded):
        warn(f"{beside}: is not read, since {recorded} was tracked with; choose with --textgrids")
    return recorded


def _names_for(sound: Path) -> tuple[str, ...]:
    """A Pitch stands in for a recording that is lost; `a.pitch.TextGrid` is only our copy."""
    return (sound.stem,) if sound.suffix.lower() == ".pitch" else (sound.name, sound.stem)


def _in_folder(
    sounds: Sequence[Path], root: Path, folders: Folders, on_error: Callable[[str], None]
) -> dict[Path, Path | None]:
    tree, found = _TextGridTree(root, folders), dict[Path, Path | None]()
    for sound in sounds:
        meant = tree.meant_for(sound)
        if len(meant) > 1:
            on_error(f"{sound}: {meant[0]} and {meant[1]} could both be its TextGrid; remove one")
        else:
            found[sound] = meant[0] if meant else None
    lacking = [sound for sound, textgrid in found.items() if textgrid is None]
    if lacking:
        _report_lacking(lacking, len(sounds), tree)
    return _without_shared(found, on_error)


class _TextGridTree:
    """The TextGrids under a folder, each with the folders that lead to it."""

    def __init__(self, root: Path, folders: Folders) -> None:
        if not root.is_dir():
            cause = "is a file" if root.exists() else "does not exist"
            raise ArgumentError(f"textgrids must be a folder, but {root} {cause}")
        self.root, self._folders = root, folders
        self._by_name: dict[str, list[Path]] = {}
        linking = []
        for folder in walk(root):
            linking += folder.linking_files
            for name in folder.names:
                path = folder.path / name
                if path.suffix.lower() in _SUFFIXES_ELSEWHERE:
                    self._by_name.setdefault(name_key(path.stem), []).append(path)
        self._links = media_links(linking)

    def namesakes(self, name: str) -> list[Path]:
        """Other programs write `.label` files too, in formats of their own."""
        return list(filter(is_annotation, self._by_name.get(name_key(name), [])))

    def meant_for(self, sound: Path) -> list[Path]:
        """Those of its name whose folders are the last on its own path. Copies count once."""
        sound = absolute(sound)
        textgrids = self._of_its_name(sound, linking=False)
        others = self._of_its_name(sound, linking=True) or self._links.linking(sound, anywhere=True)
        if len(textgrids) == 1:
            _first_of([*textgrids, *others])
        return textgrids or others

    def _of_its_name(self, sound: Path, *, linking: bool) -> list[Path]:
        for name in _names_for(sound):
            paths = self._by_name.get(name_key(name), [])
            paths = [path for path in paths if self._is_in_place(path, sound)]
            paths = [p for p in paths if bool(format_of(p).links) == linking and is_annotation(p)]
            if len(paths) > 1:
                paths = self._without_those_of_others(paths, sound)
                return list({file_digest(path): path for path in reversed(paths)}.values())[::-1]
            if paths:
                return paths
        return []

    def _steps(self, textgrid: Path) -> tuple[str, ...]:
        return textgrid.parts[len(self.root.parts) : -1]

    def _is_in_place(self, textgrid: Path, sound: Path) -> bool:
        steps, own = self._steps(textgrid), sound.parts[:-1]
        pairs = zip(reversed(steps), reversed(own), strict=False)
        return len(steps) < len(own) and all(name_key(a) == name_key(b) for a, b in pairs)

    def _without_those_of_others(self, paths: list[Path], sound: Path) -> list[Path]:
        """In the same tree, `a.TextGrid` is for `a.wav`, and not for `anna/a.wav` as well."""
        depth = max(len(self._steps(path)) for path in paths)
        top = sound.parents[depth]

        def has_own_recording(path: Path) -> bool:
            return name_key(sound.stem) in self._folders[top.joinpath(*self._steps(path))].sounds

        return [p for p in paths if len(self._steps(p)) == depth or not has_own_recording(p)]


def _report_lacking(lacking: Sequence[Path], total: int, tree: _TextGridTree) -> None:
    names = ", ".join(map(str, lacking[:_MOST_NAMED]))
    if len(lacking) > _MOST_NAMED:
        names += f" and {len(lacking) - _MOST_NAMED:,} more"
    message = f"{tree.root}: has no TextGrid for {names}"
    for elsewhere in tree.namesakes(lacking[0].stem)[:1]:
        message += f"; {elsewhere} is not taken, as its folder is not the recording's"
    require(len(lacking) < total, message)
    warn(message)


def _without_shared(
    found: dict[Path, Path | None], on_error: Callable[[str], None]
) -> dict[Path, Path | None]:
    """A flat folder cannot tell `anna/story.wav` from `ben/story.wav`."""
    claims: dict[Path, dict[Path, Path]] = {}
    for sound, textgrid in found.items():
        if textgrid:
            claims.setdefault(textgrid, {}).setdefault(absolute(sound).parent, sound)
    kept = {}
    for sound, textgrid in found.items():
        rivals = claims[textgrid].items() if textgrid else ()
        rival = next((other for place, other in rivals if place != absolute(sound).parent), None)
        if rival is None:
            kept[sound] = textgrid
        else:
            on_error(
                f"{sound}: {textgrid} could be its TextGrid or that of {rival}; put the TextGrids "
                "in subfolders like those of the recordings"
            )
    return kept
