"""The tracks that a table is made of, each with all that a person has added to it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import TypeAlias

import numpy as np
import parselmouth

from praatpitch.audio.recording import Recording
from praatpitch.corpus.recordings import Entry, absolute, find_entries
from praatpitch.corpus.speakers import Speakers
from praatpitch.creak.stretches import Creak, read_creak
from praatpitch.dsp.arrays import Floats, runs
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, checking_arguments, require, warn
from praatpitch.files.reading import with_encoding
from praatpitch.jobs.report import Report
from praatpitch.options import PathLike, Paths, as_paths
from praatpitch.praat.annotation import TextGridLike, read_grid, require_fit
from praatpitch.praat.grid import Grid, Interval, Span
from praatpitch.praat.pitch import read_track
from praatpitch.praat.sound import SoundLike, open_recording
from praatpitch.results.reader import CorrectedTrack, merged_annotation, read_corrected_creak
from praatpitch.results.record import Record
from praatpitch.tables.tiers import ChosenTier, Matches, TierChoice
from praatpitch.tracking.options import track_belonging_to

Source: TypeAlias = parselmouth.Pitch | Track | Paths


@dataclass(frozen=True)
class AnnotatedTrack:
    corrected: CorrectedTrack
    grid: Grid | None
    creak: list[Creak] | None
    """None if it was never looked for."""
    reviewed: bool = False
    """Whether a person saved the whole file as reviewed."""

    @property
    def whole(self) -> Interval:
        axis = self.corrected.track.axis
        return Interval(axis.start_time, axis.end_time, "")

    @property
    def checked(self) -> list[Span]:
        """All that a person is known to have looked at, which includes the frames they edited."""
        if self.reviewed:
            return [self.whole[:2]]
        axis, edited = self.corrected.track.axis, self.corrected.edited
        frames = np.empty((0, 2)) if edited is None else runs(edited)
        edges = axis.first_time + axis.time_step * (frames - 0.5)
        return [*self.corrected.checked, *((float(start), float(end)) for start, end in edges)]


@dataclass(frozen=True)
class TrackSource:
    """A stored result, or a track in memory."""

    name: str
    speaker: str
    content: Entry | CorrectedTrack
    textgrid: Grid | None = None
    """In place of the recording's own."""
    tier_speakers: Sequence[str] = ()
    """Who is on this channel of a dialogue. Nobody stands for everybody."""
    speakers_by_tier: bool = False
    creak: list[Creak] | None = None
    """Counts if neither the `textgrid` nor the result has a creak tier."""
    sound: SoundLike | None = None
    """In place of the recording that was tracked."""
    has_speaker_rule: bool = False
    """Whether the user chose how `speaker` is found. If not, ELAN's participants count."""

    @property
    def file(self) -> Path:
        return self.content.file if isinstance(self.content, Entry) else Path(self.name)

    @property
    def recording(self) -> PurePosixPath:
        """Its path, or what stands for that if there is none."""
        sound = self.content.sound if isinstance(self.content, Entry) else None
        path = absolute(sound or self.file) if isinstance(self.content, Entry) else self.file
        return PurePosixPath(path.as_posix())

    @property
    def owner(self) -> object:
        """What a fault in the annotation is said to be about."""
        if isinstance(self.content, Entry):
            return self.content.annotation or self.file
        return "the Pitch"

    @property
    def has_sound(self) -> bool:
        return self.sound is not None or bool(
            isinstance(self.content, Entry) and self.content.sound
        )

    @property
    def record(self) -> Record:
        """It has no settings if the track was made elsewhere."""
        entry = self.content
        stored = isinstance(entry, Entry) and not entry.pitch_tier and entry.result.read_record()
        return stored or Record()

    def choose(self, choice: TierChoice, track: AnnotatedTrack) -> tuple[list[ChosenTier], Matches]:
        choice = replace(choice, speakers_by_tier=self.speakers_by_tier)
        tiers, matches = choice.choose(track.grid, track.whole, self.owner, self.tier_speakers)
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

    def find_creak(self) -> list[Creak]:
        """For a track without a creak tier, which must not pass for one without creak."""
        from praatpitch.creak.detector import recording_creak

        recording = self._recording(
            "where its creak lies is not known; give its sound, or a TextGrid with its creak tier"
        )
        warn("some tracks have no creak tier, so their creak was found in the recording just now")
        return recording_creak(recording)

    def creak_fill(self, track: AnnotatedTrack) -> Floats:
        """For each frame, the pitch that its creak has in the recording; 0 where none is needed."""
        from praatpitch.creak.cycles import creak_fill

        corrected = track.corrected
        if not track.creak:
            return np.zeros(corrected.track.axis.frame_count)
        recording = self._recording("its creak cannot be filled without its sound")
        return creak_fill(recording, corrected.track, track.creak, corrected.edited)

    def _recording(self, if_lacking: str) -> Recording:
        if self.sound is not None:
            return open_recording(self.sound, all_voices=True)
        entry = self.content
        if not (isinstance(entry, Entry) and entry.sound):
            raise PraatPitchError(f"{self.file}: {if_lacking}")
        return open_recording(entry.sound, entry.channel, all_voices=True)

    def read(self) -> AnnotatedTrack:
        grid = self.textgrid
        if isinstance(self.content, Entry):
            found = read_entry(self.content, grid)
        else:
            found = AnnotatedTrack(self.content, grid, read_creak(grid) if grid else None)
        if found.grid:
            require_fit(found.grid, found.whole.start, found.whole.end, str(self.owner))
        return replace(found, creak=self.creak) if found.creak is None else found

    def with_sound(self, sound: SoundLike) -> "TrackSource":
        from praatpitch.creak.detector import recording_creak

        recording, track = open_recording(sound, all_voices=True), self.read()
        track_belonging_to(recording, track.corrected.track)
        creak = recording_creak(recording) if track.creak is None else None
        return replace(self, sound=sound, creak=creak)


def read_entry(entry: Entry, grid: Grid | None = None) -> AnnotatedTrack:
    """A `grid` stands in for the recording's own, and its creak tier for the result's."""
    corrected, creak = entry.read(), read_creak(grid) if grid else None
    if corrected.warning:
        warn(corrected.warning)
    if entry.is_outdated():
        warn(f"{entry.sound}: has changed since it was tracked")
    return AnnotatedTrack(
        corrected,
        grid or merged_annotation(entry.result, entry.annotation),
        read_corrected_creak(entry.result) if creak is None else creak,
        not entry.pitch_tier and (entry.result.read_record() or Record()).reviewed,
    )


def named_grid(
    textgrid: TextGridLike | None, textgrids: PathLike | None, encoding: str | None
) -> Grid | None:
    """The one TextGrid that the user gave, if any."""
    with checking_arguments():
        require(textgrid is None or textgrids is None, "give textgrid or textgrids, not both")
    return None if textgrid is None else read_grid(with_encoding(textgrid, encoding))


def find_tracks(
    source: Source,
    report: Report,
    speakers: PathLike | None,
    textgrid: TextGridLike | None,
    textgrids: PathLike | None,
    encoding: str | None,
) -> list[TrackSource]:
    grid = named_grid(textgrid, textgrids, encoding)
    if isinstance(source, parselmouth.Pitch | Track):
        require(textgrids is None, "a Pitch in memory takes a textgrid, not a folder of textgrids")
        track, by_tier = CorrectedTrack(read_track(source), None), speakers == "tier"
        return [
            TrackSource(getattr(source, "name", None) or "untitled", "", track, grid, (), by_tier)
        ]
    rule = Speakers(speakers, encoding)
    entries = find_entries(
        as_paths(source, "source"),
        report.failures.append,
        pitch_tiers=True,
        textgrids=textgrids,
        encoding=encoding,
    )
    require(
        grid is None or len({entry.sound or entry.file for entry in entries}) == 1,
        f"one TextGrid cannot serve {len(entries)} tracks; put each beside its recording",
    )
    found = []
    for entry in entries:
        with report.catching():
            record = entry.result.read_record() or Record()
            recorded = record.speaker if speakers is None else ""
            by_tier = (speakers or record.settings.get("speakers")) == "tier"
            own = tuple(map(str, record.settings.get("tier_speakers") or ()))
            speaker = _speaker(entry, recorded, rule, record)
            track_source = TrackSource(entry.name, speaker, entry, grid, own, by_tier)
            found.append(replace(track_source, has_speaker_rule=bool(speakers or recorded)))
    return found


def _speaker(entry: Entry, recorded: str, rule: Speakers, record: Record) -> str:
    result, settings = entry.result, record.settings
    file = absolute(result.folder) / (entry.sound or result.pitch).name
    one_of_several = settings.get("voices", 1) != 1 or (settings.get("channels") and not recorded)
    suffix = Path(result.name).suffix if one_of_several else ""
    return (recorded or rule.of(entry.root, file)) + suffix
