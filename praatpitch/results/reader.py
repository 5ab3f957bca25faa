"""The one reader: from a result's files, its recording and its TextGrid to a `Result`."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from praatpitch import options
from praatpitch.audio.recording import SoundFile
from praatpitch.correction.edits import ruled_out
from praatpitch.creak.stretches import Creak, read_creak
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, checking_arguments, collected_warnings, require, warn
from praatpitch.files.encodings import require_encoding
from praatpitch.files.names import composed
from praatpitch.files.reading import AnnotationFile, PathLike, with_encoding
from praatpitch.melody.targets import targets_of, targets_tier
from praatpitch.praat.annotation import TextGridLike, read_grid
from praatpitch.praat.grid import Grid, PointTier
from praatpitch.praat.labels import covered
from praatpitch.praat.objects import PitchLike
from praatpitch.praat.pitch import read_track
from praatpitch.praat.pitch_tier import read_pitch_tier
from praatpitch.praat.speaker_tiers import turns
from praatpitch.praat.track_tiers import user_tiers
from praatpitch.results.folders import Folders, absolute
from praatpitch.results.identity import fit_of, has_gaps, sounds_like
from praatpitch.results.locations import UNTRACKED, ResultFiles, State, results_of
from praatpitch.results.log import Log
from praatpitch.results.merging import ANOTHER_TRACK, Merged
from praatpitch.results.record import Record
from praatpitch.results.result import Result
from praatpitch.results.textgrids import annotation_of
from praatpitch.results.tier_edits import cut_digest, joined_annotation, tier_digest

_COPYING_SECONDS = 10
"""Files that were copied together get their times in any order."""


def read_result(
    path: PathLike,
    *,
    pitch: PitchLike | None = None,
    textgrid: TextGridLike | None = None,
    textgrids: options.TextGrids = None,
    encoding: options.Encoding = None,
) -> Result:
    """Read a recording's result as it stands, with every correction applied, wherever it was made.

    Parameters
    ----------
    path
        A recording that has been tracked, its NAME.Pitch or its NAME.pitch.TextGrid.
    pitch
        The result's Pitch with edits that are not saved yet. They count on top of the rest.
    textgrid
        A TextGrid to take in place of the recording's own.
    textgrids, encoding
        As for `measure`.

    Returns
    -------
    The `Result`, with its `pitch`, `creak`, `checked` stretches, `textgrid` and open `doubts`.
    Where the files do not tell which correction is the latest, that is a `PraatPitchError`.

    Examples
    --------
    >>> import praatpitch
    >>> report = praatpitch.track_corpus("corpus")
    >>> result = praatpitch.read_result([*report.done, *report.existing, *report.corrected][0])
    >>> result.pitch.time_step
    0.01
    """
    with checking_arguments():
        require(textgrid is None or textgrids is None, "give textgrid or textgrids, not both")
        require_encoding(encoding)
    path, folders = Path(path), Folders()
    require(path.exists(), f"{path}: no such file")
    require(not path.is_dir(), f"{path}: is a folder; name one recording, or its Pitch")
    found = results_of(path, folders)
    require(found, f"{path}: {UNTRACKED}")
    names = " or ".join(files.pitch.name for files in found)
    require(len(found) == 1, f"{path}: has several results; name {names}")
    entry = Entry.of(found[0], folders, encoding)
    if textgrids is not None:
        entry = entry.naming(annotation_of(entry.sound or entry.result.pitch, textgrids, encoding))
    grid = None if textgrid is None else read_grid(with_encoding(textgrid, encoding), entry.sound)
    return entry.read(grid, pitch=None if pitch is None else read_track(pitch))


def read_log(files: ResultFiles) -> Log:
    """Without reading the track, so decisions on any track stand."""
    return files.read_log()


@dataclass(frozen=True)
class Entry:
    """A result that has been found, with its recording and its TextGrid."""

    result: ResultFiles
    root: Path
    """The absolute path of the folder that holds all results that were asked for."""
    sound: Path | None
    annotation: AnnotationFile | None
    renamed_copies: list[tuple[Path, Path]] = field(default_factory=list)
    """Other versions of the Pitch and the TextGrid, each with its original."""
    pitch_tier: Path | None = None
    """The track, where a PitchTier was named. The result then need not exist."""
    has_twin: bool = False
    """Whether the Pitch of the PitchTier's name was asked for as well."""
    is_named: bool = False
    """Whether the user has named the place of the annotation just now."""

    @classmethod
    def of(
        cls,
        files: ResultFiles,
        folders: Folders | None = None,
        encoding: str | None = None,
        *,
        find_annotation: bool = True,
    ) -> "Entry":
        folders = Folders() if folders is None else folders
        files = files.with_strays(folders)
        sound = files.find_sound(folders)
        annotation = files.annotation_for(sound, folders, encoding) if find_annotation else None
        return cls(files, absolute(files.folder), sound, annotation, files.copies(folders))

    def naming(self, annotation: AnnotationFile | None) -> "Entry":
        """With this in place of the TextGrid that was found or recorded."""
        if annotation and not annotation.encoding:
            annotation = replace(annotation, encoding=self.record.encoding or None)
        return replace(self, annotation=annotation, is_named=True)

    @property
    def file(self) -> Path:
        return self.pitch_tier or self.result.pitch

    @property
    def name(self) -> str:
        """The path from the root, without an extension: `anna/story`."""
        folder = absolute(self.result.folder).relative_to(self.root)
        own = self.file.name if self.has_twin else self.result.name
        return composed((folder / own).as_posix())

    @property
    def record(self) -> Record:
        """If it is lost, as much of it as the other files tell."""
        return self.result.read_record() or self._implied_record()

    @property
    def channel(self) -> int | None:
        return self.result.tracked_channel()

    @property
    def sound_file(self) -> SoundFile:
        """What to open for the recording, on the times that the track has."""
        return SoundFile(self.require_sound(), (self.result.read_record() or Record()).clock)

    def require_sound(self) -> Path:
        if self.sound is None:
            raise PraatPitchError(f"{self.file}: its recording cannot be found; put it beside it")
        return self.sound

    def read(
        self, grid: Grid | None = None, *, pitch: Track | None = None, allow_clashes: bool = False
    ) -> Result:
        """A `grid` stands in for the annotation, and its creak tier for the result's.

        A review may `allow_clashes`, and with them a lost log: a person is there to look.
        """
        if self.pitch_tier:
            return self._read_pitch_tier(self.pitch_tier, grid)
        merged = self.merge(pitch)
        result = self.result_of(merged, grid)
        self._require_same_recording(merged, result)
        self._require_nothing_in_copies(merged, result)
        if result.clashes and not allow_clashes:
            raise PraatPitchError(self.clash_message(result))
        require(
            allow_clashes or not merged.has_lost_log,
            f"{self.result.decisions}: is missing, and may hold corrections that {self.file.name} "
            "lacks; copy it here, or run `praatpitch refresh` to go on without it",
        )
        merged.warn_if_outdated()
        if grid is None:
            self._warn_of_annotation(result)
        return result

    def clash_message(self, result: Result) -> str:
        clash, more = result.clashes[0], len(result.clashes) - 1
        elsewhere = f", and in {more} more places" if more else ""
        return (
            f"{self.file}: two corrections disagree from {clash.start:.2f} to {clash.end:.2f} s"
            f"{elsewhere}: {clash.versions[0][0]}, and {clash.versions[1][0]}; choose in a review"
        )

    def merge(self, pitch: Track | None = None) -> Merged:
        half_done = self.result.state() is State.MISSING
        require(not half_done, f"{self.file}: its tracking was interrupted; track it again")
        return Merged(self.result, pitch)

    def result_of(self, merged: Merged, grid: Grid | None = None) -> Result:
        """As `read`, without its checks."""
        record = merged.stored_record or self._implied_record()
        if merged.log.notes(ANOTHER_TRACK):
            kept = ("channel", "channels", "tier_speakers", "speakers", "voices")
            settings = {key: value for key, value in record.settings.items() if key in kept}
            record = replace(record, settings=settings, cut_to="")
        result = Result(
            track=merged.track,
            edited=merged.edited,
            creak=merged.creak(),
            annotation=grid or self._annotation(merged),
            automatic=merged.automatic,
            record=record,
            files=self.result,
            sound=self.sound,
            log=merged.log,
            clashes=tuple(merged.clashes()),
            logged_edits=merged.logged_edits,
            is_saved=merged.is_saved(),
        )
        if grid and (creak := read_creak(grid)) is not None:
            return replace(result, creak=creak)
        if result.creak is None and merged.has_marks:
            result = replace(result, creak=merged.creak(_found_creak(result)))
        if grid is None and (merged.changed or not result.is_saved):
            result = with_fresh_targets(result)
        return result

    def _read_pitch_tier(self, path: Path, grid: Grid | None) -> Result:
        own = grid or (read_grid(self.annotation) if self.annotation else None)
        result = Result.of_track(read_pitch_tier(path), annotation=own)
        if grid is None and self.result.state() is not State.MISSING:
            saved = self.result_of(Merged(self.result))
            result = replace(result, annotation=saved.annotation, creak=saved.creak)
        return replace(result, sound=self.sound, record=replace(self.record, reviewed=False))

    def _annotation(self, merged: Merged) -> Grid | None:
        own, record = read_grid(self.annotation) if self.annotation else None, merged.record
        if (own and not (merged.is_worked_on or record.targets)) or merged.grid is None:
            return own
        if own is None and self.is_named:
            own = replace(merged.grid, tiers=())  # The copy is of another alignment.
        copied = record.tiers if merged.stored_record else None
        names = self.annotation, self.result.textgrid
        own_is_later = self.is_named or "textgrid" not in merged.changed
        joined = joined_annotation(own, merged.grid, copied, names, own_is_later)
        return joined if joined and joined.tiers else None

    def _warn_of_annotation(self, result: Result) -> None:
        record = result.record
        if record.annotation and not (self.annotation or self.is_named):
            warn(
                f"{self.file}: its TextGrid {record.annotation[-1]} has gone, so the copy in "
                f"{self.result.textgrid.name} was used; name its new place with --textgrids"
            )
        if was_cut_otherwise(record, result.annotation):
            warn(
                f"{self.file}: is unvoiced outside intervals that have changed since; "
                "`praatpitch track` with --overwrite redoes it, unless it was corrected"
            )

    def _require_same_recording(self, merged: Merged, result: Result) -> None:
        sound, files, recorded = self.sound, self.result, merged.record.source_fingerprint
        if not (sound and recorded):
            return
        if not files.has_name_of(sound):
            require(
                not merged.is_another_track,
                f"{self.file}: does not go with {files.record.name}, which is of {sound.name}; "
                "give all files of a result the same name",
            )
            warn(f"{self.file}: is of {sound.name}; `praatpitch track` gives it that name")
        is_same = Folders().holds(sound, recorded)
        if not is_same:
            fits = sounds_like(result.open_recording(), merged.origin)
        elif has_gaps(recorded) and _is_younger(sound, files.automatic):
            # Format 1 knows only three blocks of the recording.
            fits = not fit_of(result.open_recording(), merged.origin).is_silenced
        else:
            return
        require(
            fits,
            f"{sound}: has changed since it was tracked, and {self.file.name} no longer fits it; "
            "`praatpitch track` redoes it with --overwrite, but move a corrected result away first",
        )
        if not is_same:
            warn(f"{sound}: has changed since it was tracked, though its track still fits")

    def still_fits(self, sound: Path) -> bool:
        """Whether the track holds for this recording, though that is another file."""
        with collected_warnings():
            result = Result(Merged(self.result).origin, record=self.record, sound=sound)
            return sounds_like(result.open_recording(), result.track)

    def _require_nothing_in_copies(self, merged: Merged, result: Result) -> None:
        """Which of two versions holds the user's latest work, only they can tell."""
        for copy, original in self.renamed_copies:
            if original == self.result.pitch:
                adds_nothing = merged.has_all_of(read_track(copy))
            else:
                grid, tiers = read_grid(copy), result.annotation.tiers if result.annotation else ()
                known = {*merged.record.tiers, *map(tier_digest, tiers)}
                adds_nothing = merged.has_all_of(grid) and all(
                    tier_digest(tier) in known for tier in user_tiers(grid)
                )
            require(
                adds_nothing,
                f"{copy}: seems to be an edited {original.name} under another name; rename it to "
                f"{original.name} to have it count, or else move it away",
            )

    def _implied_record(self) -> Record:
        """A channel's result tells its channel by its name, and its speakers by its silences."""
        channel = self.result.tracked_channel()
        if channel is None:
            return Record(program_version="")
        speakers: list[str] = []
        with suppress(PraatPitchError):
            grid = read_grid(self.annotation or self.result.textgrid)
            speakers = _speakers_heard(read_track(self.result.pitch), grid)
        settings = {"channel": channel, "channels": [channel], "tier_speakers": speakers}
        return Record(program_version="", settings=settings)


def was_cut_otherwise(record: Record, annotation: Grid | None) -> bool:
    """Whether the track was kept to other intervals than those that its tiers have now."""
    if not (record.settings.get("tier") and annotation):
        return False
    if record.cut_to:
        return record.cut_to != cut_digest(annotation, record.settings)
    # Format 1 knows only the tiers as a whole.
    known = tuple(tier for tier in annotation.tiers if tier_digest(tier) in record.tiers)
    cuts = (
        cut_digest(replace(annotation, tiers=t), record.settings) for t in (known, annotation.tiers)
    )
    return len(set(cuts)) > 1


def with_fresh_targets(result: Result) -> Result:
    """Targets that no person has changed follow the corrections of the track."""
    grid, asked = result.annotation, result.record.targets
    if not (grid and asked):
        return result
    old = next((t for t in grid.tiers if tier_digest(t) == asked.get("digest")), None)
    if old is None:
        return result
    new = replace(found_targets(result), name=old.name)
    tiers = tuple(new if tier is old else tier for tier in grid.tiers)
    record = replace(result.record, targets=asked | {"digest": tier_digest(new)})
    return replace(result, annotation=replace(grid, tiers=tiers), record=record)


def found_targets(result: Result) -> PointTier:
    return targets_tier(targets_of(result.melody_frames, float(result.record.targets["tolerance"])))


def _speakers_heard(track: Track, grid: Grid) -> list[str]:
    """A channel's track is ruled out wherever only people on other channels speak."""
    speaking = {name: covered(track.axis.times, spans) for name, spans in turns(grid).items()}
    allowed = ~ruled_out(track)
    alone = sum(speaking.values()) == 1
    shares = {n: allowed[own & alone].mean() for n, own in speaking.items() if (own & alone).any()}
    return [name for name, share in shares.items() if share > max(shares.values()) / 2]


def _found_creak(result: Result) -> list[Creak]:
    """For a result without a creak tier: a person's marks alone would deny all other creak."""
    from praatpitch.creak.detector import recording_creak

    return recording_creak(result.open_recording())


def _is_younger(one: Path, other: Path) -> bool:
    try:
        return one.stat().st_mtime > other.stat().st_mtime + _COPYING_SECONDS
    except OSError:
        return True
