"""Finding the saved result of a Sound in Praat, and keeping track of output folders."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from praatpitch.audio.recording import SoundFile
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, collected_warnings
from praatpitch.files.atomic import remove, write_bytes
from praatpitch.files.names import safe_name
from praatpitch.praat.grid import Grid
from praatpitch.praat.sound import SoundLike, open_recording
from praatpitch.results.folders import Folders, absolute, make_folder
from praatpitch.results.identity import (
    cache_folder,
    have_same_samples,
    require_same_recording,
    sounds_like,
)
from praatpitch.results.locations import (
    ResultFiles,
    named_results,
    results_for,
    results_in,
    results_of,
)
from praatpitch.results.reader import Entry
from praatpitch.results.result import Result

__all__ = [
    "OWN_FOLDER",
    "find_result",
    "find_results",
    "listed_until_done",
    "remember_output",
    "require_same_recording",
    "untracked_of_runs",
]

OWN_FOLDER = "praatpitch reviews"
"""In the home folder: for the reviews of Sounds that have no file, or no room beside it."""
_OUTPUTS = "outputs.json"
_MOST_OUTPUTS = 100
_UNFINISHED = ".praatpitch-unfinished.json"
_HEADING = {"format": "praatpitch unfinished", "format_version": 1}


def find_results(file: Path) -> list[ResultFiles]:
    """Of a recording, beside it or where `track` put them; or the one that a file is part of."""
    folders = Folders()
    if not file.is_file():
        return []
    found = (results_for(file, folder, folders) for folder in _output_folders(file))
    return results_of(file, folders) or next(filter(None, found), [])


def find_result(
    sound: SoundLike | None,
    file: Path | None,
    *,
    pitch: Track | None = None,
    grid: Grid | None = None,
    name: str = "",
) -> Result | None:
    """The result that fits the `sound` and the `pitch`, with the edits of that on top.

    `file` is where Praat says that one of the two came from, though it may have been changed
    since. With their `name`, the reviews in the home folder are searched too.
    """
    for files in _candidates(file, name):
        entry = Entry.of(files)
        with collected_warnings():
            try:
                merged = entry.merge()
            except PraatPitchError:
                if file and files in find_results(file):
                    raise
                continue
        if pitch and not merged.is_version(pitch, merged.origin):
            continue
        if sound is None or _was_made_from(sound, entry, merged.origin):
            return entry.read(grid, pitch=pitch, allow_clashes=True)
    return None


def _candidates(file: Path | None, name: str) -> Iterator[ResultFiles]:
    yield from find_results(file) if file else ()
    home, folders = Path.home() / OWN_FOLDER, Folders()
    names = {safe_name(each) for each in (name, file.stem if file else "") if each}
    for folder in folders[home].names:
        if {folder, folder.rpartition(" ")[0]} & names:
            yield from results_in(folders[home / folder], folders)


def _was_made_from(sound: SoundLike, entry: Entry, track: Track) -> bool:
    """The channel that was tracked may have been taken out of the Sound by itself."""
    if isinstance(sound, str | Path):
        sound = SoundFile(Path(sound), entry.record.clock)
    for channel in dict.fromkeys([entry.channel, None]):
        with suppress(PraatPitchError), collected_warnings():
            recording = open_recording(sound, channel, all_voices=True)
            # In heavy noise a track tells little of its sound.
            return sounds_like(recording, track) or have_same_samples(
                recording, open_recording(entry.sound_file, entry.channel, all_voices=True)
            )
    return False


def remember_output(recordings: Path, output: Path) -> None:
    """A recording does not tell where its results went, so this computer keeps a list."""
    pair, known = [str(absolute(recordings)), str(absolute(output))], _remembered()
    if known[:1] != [pair]:
        pairs = [pair, *(other for other in known if other != pair)][:_MOST_OUTPUTS]
        with suppress(OSError, PraatPitchError):
            cache_folder().mkdir(parents=True, exist_ok=True)
            write_bytes(cache_folder() / _OUTPUTS, json.dumps(pairs).encode())


def _remembered() -> list[list[str]]:
    """The latest first."""
    with suppress(OSError, ValueError, TypeError):
        return [[str(a), str(b)] for a, b in json.loads((cache_folder() / _OUTPUTS).read_bytes())]
    return []


def _output_folders(sound: Path) -> Iterator[Path]:
    folder = absolute(sound).parent
    for recordings, output in _remembered():
        if folder.is_relative_to(recordings):
            yield output / folder.relative_to(recordings)


@contextmanager
def listed_until_done(
    output: Path | None, wanted: Iterable[tuple[Path, Path]], done: Iterable[Path]
) -> Iterator[None]:
    """Keep a list in an output folder, since nothing else there tells that a recording is missing.

    `wanted` holds each recording with the folder of its results. The block fills `done`.
    """
    if output is None:
        yield
        return
    top = absolute(output)
    new = {str(absolute(a)): absolute(b).relative_to(top).as_posix() for a, b in wanted}
    if new:
        _write_unfinished(output, _read_unfinished(output) | new)
    yield
    left, folders = _read_unfinished(output), Folders()
    for sound in done:
        left.pop(str(absolute(sound)), None)
    _write_unfinished(
        output, {s: to for s, to in left.items() if _lacks(Path(s), output / to, folders)}
    )


def untracked_of_runs(root: Path, folders: Folders) -> list[Path]:
    """The recordings that runs have yet to track into this folder, which `folders` has listed."""
    top = absolute(root)
    outputs = {*top.parents, *(absolute(folder) for folder in folders)}
    wanted = (
        (Path(s), output / to)
        for output in sorted(outputs)
        for s, to in _read_unfinished(output).items()
    )
    return [s for s, folder in wanted if folder.is_relative_to(top) and _lacks(s, folder, folders)]


def _lacks(sound: Path, folder: Path, folders: Folders) -> bool:
    with suppress(PraatPitchError):
        return sound.exists() and not named_results(sound, folder, folders)
    return False


def _read_unfinished(output: Path) -> dict[str, str]:
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        stored = json.loads((output / _UNFINISHED).read_bytes())["recordings"]
        return {str(sound): str(folder) for sound, folder in stored.items()}
    return {}


def _write_unfinished(output: Path, recordings: dict[str, str]) -> None:
    """A folder that cannot be written to is named by each recording's own failure."""
    with suppress(PraatPitchError):
        if recordings:
            make_folder(output)
            content = json.dumps(_HEADING | {"recordings": recordings}, indent=1)
            write_bytes(output / _UNFINISHED, content.encode())
        else:
            remove(output / _UNFINISHED)
