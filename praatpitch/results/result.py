"""`Result`: a track as it stands, with all that people have added to it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import parselmouth

from praatpitch.audio.recording import Recording, SoundFile
from praatpitch.correction.doubts import WORTH_A_LOOK, Doubt, track_doubts
from praatpitch.correction.edits import SpanLike, picked_frames
from praatpitch.creak.stretches import Creak, read_creak
from praatpitch.dsp.arrays import Booleans
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError
from praatpitch.melody.curve import Melody, melody_of
from praatpitch.melody.targets import Target, standing_targets
from praatpitch.praat.annotation import build_textgrid
from praatpitch.praat.grid import Grid, Span
from praatpitch.praat.pitch import build_pitch
from praatpitch.praat.sound import open_recording
from praatpitch.results.locations import ResultFiles
from praatpitch.results.log import Log
from praatpitch.results.merging import Clash, marked
from praatpitch.results.record import Record

_CLASH_SCORE = 1000.0
"""Above that of any doubt, since tables wait for it."""
_SCORE_PER_CHANGE = 50
"""Brings semitones times seconds to about the size of the doubts' own scores."""


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """A recording's track as it stands, with every correction applied. `read_result` gives one.

    Attributes
    ----------
    pitch
        The track, as a `parselmouth.Pitch`.
    creak
        The stretches of creak, as `find_creak` gives them; None if it was never looked for.
    checked
        The start and end, in seconds, of each stretch that a person has accepted or changed.
    textgrid
        The recording's annotation as a `parselmouth.TextGrid`, without the track's own tiers; None
        if it has none.
    doubts
        Those that are still open, worst first, as `find_doubts` gives them.
    melody, targets
        As `to_melody` and `find_targets` give them, and as tables use them. Stored targets are
        read as they stand.
    sound
        The path of the recording; None if it cannot be found.
    """

    track: Track
    edited: Booleans | None = None
    """The frames that differ from the automatic track; None if that track is not known."""
    creak: list[Creak] | None = None
    annotation: Grid | None = None
    automatic: Track | None = None
    record: Record = field(default_factory=Record)
    files: ResultFiles | None = None
    sound: Path | None = None
    log: Log = field(default_factory=lambda: Log(Path()))
    clashes: tuple[Clash, ...] = ()
    logged_edits: Booleans | None = None
    """The frames that the log has changed, which are known even if `edited` is not."""
    is_saved: bool = True
    """Whether the Pitch and the TextGrid show all this. If not, `save_result` makes them."""

    @classmethod
    def of_track(
        cls, track: Track, *, annotation: Grid | None = None, creak: Iterable[Creak] | None = None
    ) -> "Result":
        """For a track that is not saved anywhere."""
        if creak is None and annotation:
            creak = read_creak(annotation)
        return cls(track, creak=None if creak is None else list(creak), annotation=annotation)

    def __repr__(self) -> str:
        name = self.files.pitch if self.files else "a Pitch"
        return f"<Result of {name}: {len(self.checked)} checked stretches>"

    @property
    def pitch(self) -> parselmouth.Pitch:
        step = self.log.last_written
        return build_pitch(marked(self.track, step) if step else self.track)

    @property
    def textgrid(self) -> parselmouth.TextGrid | None:
        return build_textgrid(self.annotation) if self.annotation else None

    @property
    def reviewed(self) -> bool:
        """Whether a person saved the whole result as reviewed."""
        return self.record.reviewed

    @property
    def channel(self) -> int | None:
        return self.record.channel

    @property
    def decided(self) -> list[Span]:
        """The stretches that a person decided on in a review, in order of time."""
        return sorted(span for decision in self.log.standing for span in decision.checked)

    @property
    def checked(self) -> list[Span]:
        axis = self.track.axis
        if self.reviewed:
            return [(axis.start_time, axis.end_time)]
        edited = self.logged_edits if self.edited is None else self.edited
        return _joined([*self.decided, *(() if edited is None else axis.spans_of(edited))])

    @cached_property
    def doubts(self) -> list[Doubt]:
        return self.open_doubts()

    @property
    def doubt_score(self) -> float:
        """How far the doubts may change the contour, per second, so that files compare."""
        axis = self.track.axis
        change = _SCORE_PER_CHANGE * sum(doubt.expected_change for doubt in self.doubts)
        return round(float(change / (axis.end_time - axis.start_time)), 4)

    def open_doubts(
        self,
        least_score: float = WORTH_A_LOOK,
        *,
        within: Iterable[SpanLike] | None = None,
        voicing: bool = False,
    ) -> list[Doubt]:
        """Clashes first. Creak is no doubt, nor is what a person has checked."""
        clashes = [Doubt(c.start, c.end, c.reason, _CLASH_SCORE, 1.0) for c in self.clashes]
        if self.reviewed:
            return clashes
        checked = self.checked
        if self.edited is None:
            checked += self.track.axis.spans_of(picked_frames(self.track))
        creak = self.creak or ()
        return clashes + track_doubts(
            self.track,
            least_score,
            creak=creak,
            checked=checked,
            within=within,
            grid=self.annotation,
            voicing=voicing,
        )

    @cached_property
    def melody_frames(self) -> Melody:
        edited = picked_frames(self.track) if self.edited is None else self.edited
        return melody_of(self.track, creak=self.creak or (), edited=edited, grid=self.annotation)

    @property
    def melody(self) -> parselmouth.Pitch:
        return build_pitch(self.melody_frames.to_track(self.track))

    @property
    def targets(self) -> list[Target]:
        return standing_targets(self.melody_frames, self.annotation)

    @property
    def sound_file(self) -> SoundFile:
        """What to open for the recording, on the times that the track has."""
        if self.sound is None:
            name = self.files.pitch if self.files else "the Pitch"
            raise PraatPitchError(f"{name}: its recording cannot be found; put it beside it")
        return SoundFile(self.sound, self.record.clock)

    def open_recording(self) -> Recording:
        """The channel that was tracked."""
        return open_recording(self.sound_file, self.channel, all_voices=True)


def _joined(spans: list[Span]) -> list[Span]:
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start < joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined
