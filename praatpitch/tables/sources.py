"""The tracks that a table is made of, and the times at which a user wants them measured."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import parselmouth

from praatpitch.audio.decoding import is_sound_file
from praatpitch.audio.recording import Recording
from praatpitch.corpus.recordings import Entry, absolute, find_entries
from praatpitch.corpus.speakers import Speakers
from praatpitch.creak.stretches import Creak, read_creak
from praatpitch.dsp.arrays import Floats, Integers
from praatpitch.dsp.track import Track
from praatpitch.errors import ArgumentError, PraatPitchError, checking_arguments, require, warn
from praatpitch.evaluation.references import read_seconds, without_units
from praatpitch.files.names import name_key
from praatpitch.files.reading import with_encoding
from praatpitch.files.spreadsheets import read_rows
from praatpitch.jobs.report import Report
from praatpitch.options import PathLike, Paths, as_paths
from praatpitch.praat.annotation import TextGridLike, read_grid, require_fit
from praatpitch.praat.clock import check_clock
from praatpitch.praat.grid import Grid, Interval
from praatpitch.praat.pitch import read_track
from praatpitch.praat.sound import SoundLike, open_recording
from praatpitch.results.record import Record
from praatpitch.results.result import Result
from praatpitch.tables.tiers import ChosenTier, Matches, TierChoice
from praatpitch.tracking.options import track_belonging_to

# The tracks that a table is made of, each with all that a person has added to it.

Source: TypeAlias = parselmouth.Pitch | Track | Result | Paths


@dataclass(frozen=True)
class TrackSource:
    """A stored result, or a track in memory."""

    name: str
    speaker: str
    content: Entry | Result
    textgrid: Grid | None = None
    """In place of the recording's own."""
    tier_speakers: Sequence[str] = ()
    """Who is on this channel of a dialogue. Nobody stands for everybody."""
    speakers_by_tier: bool = False
    has_speaker_rule: bool = False
    """Whether the user chose how `speaker` is found. If not, ELAN's participants count."""
    sound: SoundLike | None = None
    """In place of the recording that was tracked."""

    @property
    def file(self) -> Path:
        return self.content.file if isinstance(self.content, Entry) else Path(self.name)

    @property
    def recording(self) -> PurePosixPath:
        """Its path, or what stands for that if there is none."""
        if isinstance(self.content, Entry):
            return PurePosixPath(absolute(self.content.sound or self.file).as_posix())
        return PurePosixPath(self.file.as_posix())

    @property
    def owner(self) -> object:
        """What a fault in the annotation is said to be about."""
        if isinstance(self.content, Entry):
            return self.content.annotation or self.file
        return "the Pitch"

    def read(self) -> Result:
        if isinstance(self.content, Entry):
            result = self.content.read(self.textgrid)
        else:
            result = _with_annotation(self.content, self.textgrid)
        axis = result.track.axis
        if result.annotation:
            require_fit(result.annotation, axis.start_time, axis.end_time, str(self.owner))
        if result.sound and "clock" not in result.record.settings:
            check_clock(result.sound_file, result.annotation)
        if self.sound is not None:
            recording = open_recording(self.sound, all_voices=True)
            track_belonging_to(recording, result.track)
            if result.creak is None:
                result = replace(result, creak=_found_creak(recording))
        return result

    def choose(self, choice: TierChoice, result: Result) -> tuple[list[ChosenTier], Matches]:
        choice, axis = replace(choice, speakers_by_tier=self.speakers_by_tier), result.track.axis
        whole = Interval(axis.start_time, axis.end_time, "")
        tiers, matches = choice.choose(result.annotation, whole, self.owner, self.tier_speakers)
        for chosen in tiers:
            if chosen.tier and any(chosen.estimated):
                warn(
                    f"{self.owner}: times were only shared out evenly, so that measurements mean "
                    f"little, in {sum(chosen.estimated):,} of {len(chosen.intervals):,} rows of "
                    f"the tier {chosen.tier.name!r}"
                )
        return tiers, matches

    def person_of(self, chosen: ChosenTier) -> tuple[str, str]:
        """The table's `speaker`, and the tier's own where that may be somebody else."""
        is_participant = chosen.participant and not self.has_speaker_rule
        if chosen.speaker and (self.speakers_by_tier or is_participant):
            return chosen.speaker, ""
        return self.speaker, chosen.speaker

    def with_creak(self, result: Result) -> Result:
        """A track without a creak tier must not pass for one without creak."""
        if result.creak is not None:
            return result
        require(
            result.sound,
            f"{self.file}: where its creak lies is not known; give its sound, or a TextGrid with "
            "its creak tier",
        )
        warn("some tracks have no creak tier, so their creak was found in the recording just now")
        return replace(result, creak=_found_creak(result.open_recording()))

    def creak_fill(self, result: Result) -> Floats:
        """For each frame, the pitch that its creak has in the recording; 0 where none is needed."""
        from praatpitch.creak.cycles import creak_fill

        if not result.creak:
            return np.zeros(result.track.axis.frame_count)
        if self.sound is None:
            require(result.sound, f"{self.file}: its creak cannot be filled without its sound")
            recording = result.open_recording()
        else:
            recording = open_recording(self.sound, result.channel, all_voices=True)
        return creak_fill(recording, result.track, result.creak, result.edited)


def _found_creak(recording: Recording) -> list[Creak]:
    from praatpitch.creak.detector import recording_creak

    return recording_creak(recording)


def _with_annotation(result: Result, grid: Grid | None) -> Result:
    """As for a stored result, the creak tier of a `grid` stands in for the result's."""
    if grid is None:
        return result
    creak = read_creak(grid)
    return replace(result, annotation=grid, creak=result.creak if creak is None else creak)


def named_grid(
    textgrid: TextGridLike | None,
    textgrids: PathLike | None,
    encoding: str | None,
    sound: Path | None = None,
) -> Grid | None:
    """The one TextGrid that the user gave, if any. An ELAN file's offset depends on the `sound`."""
    _require_one_annotation(textgrid, textgrids)
    return None if textgrid is None else read_grid(with_encoding(textgrid, encoding), sound)


def _require_one_annotation(textgrid: TextGridLike | None, textgrids: PathLike | None) -> None:
    with checking_arguments():
        require(textgrid is None or textgrids is None, "give textgrid or textgrids, not both")


def find_tracks(
    source: Source,
    report: Report,
    speakers: PathLike | None,
    textgrid: TextGridLike | None,
    textgrids: PathLike | None,
    encoding: str | None,
) -> list[TrackSource]:
    _require_one_annotation(textgrid, textgrids)
    if isinstance(source, parselmouth.Pitch | Track | Result):
        sound = source.sound if isinstance(source, Result) else None
        grid = named_grid(textgrid, textgrids, encoding, sound)
        require(textgrids is None, "a Pitch in memory takes a textgrid, not a folder of textgrids")
        return [replace(_in_memory(source, speakers, encoding), textgrid=grid)]
    rule = Speakers(speakers, encoding)
    entries = find_entries(
        as_paths(source, "source"),
        report.failures.append,
        pitch_tiers=True,
        textgrids=textgrids,
        encoding=encoding,
    )
    require(
        textgrid is None or len({entry.sound or entry.file for entry in entries}) == 1,
        f"one TextGrid cannot serve {len(entries)} tracks; put each beside its recording",
    )
    grid, found = named_grid(textgrid, textgrids, encoding, entries[0].sound), []
    for entry in entries:
        with report.catching():
            found.append(replace(_described(entry, entry.record, speakers, rule), textgrid=grid))
    return found


def _in_memory(
    source: parselmouth.Pitch | Track | Result, speakers: PathLike | None, encoding: str | None
) -> TrackSource:
    result = source if isinstance(source, Result) else Result.of_track(read_track(source))
    if result.files is None:
        name = getattr(source, "name", None) or "untitled"
        return TrackSource(name, "", result, speakers_by_tier=speakers == "tier")
    entry = Entry(result.files, absolute(result.files.folder), result.sound, None)
    if result.clashes:
        raise PraatPitchError(entry.clash_message(result))
    described = _described(entry, result.record, speakers, Speakers(speakers, encoding))
    return replace(described, content=result)


def _described(
    entry: Entry, record: Record, speakers: PathLike | None, rule: Speakers
) -> TrackSource:
    """With who speaks in it: by the rule that is named now, or else as it was tracked."""
    files, settings = entry.result, record.settings
    recorded = record.speaker if speakers is None else ""
    file = absolute(files.folder) / (entry.sound or files.pitch).name
    one_of_several = settings.get("voices", 1) != 1 or (settings.get("channels") and not recorded)
    suffix = Path(files.name).suffix if one_of_several else ""
    return TrackSource(
        entry.name,
        (recorded or rule.of(entry.root, file)) + suffix,
        entry,
        tier_speakers=tuple(map(str, settings.get("tier_speakers") or ())),
        speakers_by_tier=(speakers or settings.get("speakers")) == "tier",
        has_speaker_rule=bool(speakers or recorded),
    )


# The times at which a user wants tracks measured: one list, or a list for each file.

GivenTimes: TypeAlias = PathLike | float | Iterable[float] | Mapping[str, Iterable[float]]


class Times(NamedTuple):
    seconds: Floats
    numbers: Integers
    """Their places in all that the user gave, from 1."""


_NONE = Times(np.empty(0), np.empty(0, np.int64))


def times_for(given: GivenTimes, tracks: Sequence[TrackSource], report: Report) -> list[Times]:
    """The times for each track. Those for a recording go to each of its voices or channels."""
    lists = _by_file(given)
    if "" in lists:
        require(
            len({track.recording for track in tracks}) == 1,
            f"one list of times cannot serve {len(tracks)} tracks; give each time its file",
        )
        return [lists[""]] * len(tracks)
    known, found = _by_name(tracks), dict[int, list[Times]]()
    for name, times in lists.items():
        plain = name.replace("\\", "/").removeprefix("./")
        stem = plain.rpartition(".")[0] if is_sound_file(plain) else plain
        meant = known.get(name_key(plain)) or known.get(name_key(stem), [])
        recordings = sorted({tracks[place].recording for place in meant})
        if len(recordings) == 1:
            for place in meant:
                found.setdefault(place, []).append(times)
        elif meant:
            either = " or ".join(map(str, recordings[:2]))
            report.failures.append(f"{name}: has times, but may be {either}")
        else:
            report.failures.append(f"{name}: has times, but is none of the tracks")
    report.require_some(found)
    pieces = (found.get(place, [_NONE]) for place in range(len(tracks)))
    return [Times(*map(np.concatenate, zip(*own, strict=True))) for own in pieces]


def _by_name(tracks: Sequence[TrackSource]) -> dict[str, list[int]]:
    """By each end of a recording's path; but a name from our own column `file` means that track."""
    known: dict[str, list[int]] = {}
    for place, track in enumerate(tracks):
        file = track.recording
        for first in range(len(file.parts)):
            for name in {file.name, file.stem}:
                end = PurePosixPath(*file.parent.parts[first:], name)
                known.setdefault(name_key(end.as_posix()), []).append(place)
    return known | {name_key(track.name): [place] for place, track in enumerate(tracks)}


def _by_file(given: GivenTimes) -> dict[str, Times]:
    if isinstance(given, str | os.PathLike):
        return _read_times(given)
    lists, count = {}, 0
    for name, values in given.items() if isinstance(given, Mapping) else [("", given)]:
        seconds = _as_seconds(values)
        lists[str(name)] = Times(seconds, count + 1 + np.arange(len(seconds)))
        count += len(seconds)
    require(count, "times: the list is empty")
    return lists


def _as_seconds(values: Any) -> Floats:
    seconds = np.fromiter(values if isinstance(values, Iterable) else [values], np.float64)
    if not np.isfinite(seconds).all():
        raise ArgumentError("times must be numbers of seconds, but one is missing or infinite")
    return seconds


def _read_times(path: PathLike) -> dict[str, Times]:
    try:
        rows = without_units(read_rows(path, ("time", "file")))
    except PraatPitchError as error:
        if "has no header row" not in str(error):
            raise
        rows = without_units(read_rows(path, ("time",), numeric=True))
        for line in [a.line + 1 for a, b in pairwise(rows) if b.line > a.line + 1][:1]:
            warn(f"{path}: line {line} has no time, and is not counted in the column point")
        return {"": Times(read_seconds(rows, path), 1 + np.arange(len(rows)))}
    seconds, places = read_seconds(rows, path), dict[str, list[int]]()
    for place, (line, (_, file)) in enumerate(rows):
        require(file, f"{path}: line {line} has a time, but no file")
        places.setdefault(file, []).append(place)
    return {file: Times(seconds[own], np.array(own) + 1) for file, own in places.items()}
