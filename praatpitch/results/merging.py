"""From a result's files to the one track and creak that they stand for.

The track is the automatic one with the log's steps applied. The Pitch and the TextGrid each name
the step that they were written at. Where one differs from what it held then, a person has edited
it, and that edit joins the log as a step like any other. What a file merely lacks is replayed.
"""

import struct
import time
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from praatpitch.correction.edits import before_edits
from praatpitch.creak.stretches import Creak, read_any_creak, read_creak
from praatpitch.dsp.arrays import Booleans, Floats, Integers
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, require, warn
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.grid import Grid, Interval, IntervalTier
from praatpitch.praat.pitch import read_track, track_key
from praatpitch.praat.tier_reading import find_frames_label
from praatpitch.praat.track_tiers import grid_track
from praatpitch.results.decisions import Content, Decision, replayed_creak, with_contents
from praatpitch.results.locations import ResultFiles
from praatpitch.results.log import IN_PITCH, IN_TEXTGRID, Log, Step, derived_id
from praatpitch.results.record import Record
from praatpitch.results.tier_edits import CONTOUR_ROLES, tier_digest, track_tiers

ANOTHER_TRACK = "another track"
"""The kind of the note which says that the Pitch was replaced by one from elsewhere."""
_SAME_HERTZ = 0.01
_LEAST_KEPT_SHARE = 0.3
"""Of the automatic pitches, among a Pitch's candidates. Edits keep all, other trackers few."""
_MARK_BITS = 32
_SECONDS_AROUND = 0.001


@dataclass(frozen=True)
class Clash:
    """Frames that two people, or the Pitch and the TextGrid, changed unaware of each other."""

    start: float
    end: float
    reason: str
    frames: Integers
    versions: tuple[tuple[str, Floats], tuple[str, Floats]]
    """Whose it is, and its pitches for the `frames`. The track shows the second."""


class _Value(NamedTuple):
    """What a step made of one frame."""

    hertz: float
    content: Content
    row: int
    step: Step


class Merged:
    """Reads a result's files and joins them. Nothing is written."""

    def __init__(self, files: ResultFiles, pitch: Track | None = None) -> None:
        """A `pitch` that is open in Praat counts as if it had been saved as well."""
        self.files, self.stored_record = files, files.read_record()
        self.record = self.stored_record or Record()
        self.digests = files.digests()
        self.changed = files.changed_by_hand(self.digests, self.record)
        self.is_worked_on = bool(self.changed or self.record.corrected or self.record.reviewed)
        self.pitch = read_track(files.pitch) if "pitch" in self.digests else None
        self.automatic = self._read_automatic()
        # Read after the Pitch, which can then name no step that the log lacks.
        self.log = files.read_log()
        self.is_another_track = bool(
            self.pitch and self.automatic and not self.is_version(self.pitch, self.automatic)
        )
        canvas = self.pitch or self.automatic or self._shown
        self.axis = canvas.axis
        self._find_origin(canvas)
        self._steps = self._own_steps()
        self._warn_of_others()
        self._in_pitch = self._held_by_pitch(self.pitch) if self.pitch else set[str]()
        self._include_edits(pitch)
        values, histories = _replayed(self.log, self._steps)
        self._rivals = _rivals(self.log, histories)
        self.track = _with_values(pitch or canvas, self.origin.f0, values)

    # The files

    def _read_automatic(self) -> Track | None:
        if self.pitch and not self.is_worked_on and self.files.automatic.exists():
            return self.pitch
        try:
            return read_track(self.files.automatic)
        except PraatPitchError:
            return None

    @cached_property
    def grid(self) -> Grid | None:
        return read_grid(self.files.textgrid) if "textgrid" in self.digests else None

    @cached_property
    def _shown(self) -> Track:
        """The track in the TextGrid's tiers."""
        return grid_track(self.grid or read_grid(self.files.textgrid), str(self.files.textgrid))

    @cached_property
    def _in_grid(self) -> set[str]:
        """The steps that the TextGrid names."""
        return self._named_by(self.grid) if self.log.steps and self.grid else set()

    def _named_by(self, grid: Grid) -> set[str]:
        found = find_frames_label(grid, str(self.files.textgrid))
        return self.log.up_to([found[1].step] if found else [])

    def _marked_in(self, pitch: Track) -> set[str]:
        mark = _mark_of(pitch)
        return self.log.up_to([head for head in self.log.steps if _as_mark(head) == mark])

    def is_version(self, track: Track, other: Track) -> bool:
        """Whether `track` can have come from the other by edits."""
        if track is other or not track.axis.has_frames_of(other.axis):
            return track is other
        key, f0 = track_key(other), other.f0
        if any(self.log.steps[step].track == key for step in self._marked_in(track)):
            return True
        kept = np.abs(track.frequencies[f0 > 0] - f0[f0 > 0, None]) <= _SAME_HERTZ
        return bool(kept.any(axis=1).sum() >= _LEAST_KEPT_SHARE * (f0 > 0).sum())

    # Which steps belong to this track

    def _find_origin(self, canvas: Track) -> None:
        """The track that the steps start from: the automatic one, or else what the files imply."""
        named = self._marked_in(self.pitch) if self.pitch else set[str]()
        if self.automatic and not self.is_another_track:
            self.origin = self.automatic
        else:
            held = named if self.pitch else self._in_grid
            held = held or self._visible_in(canvas.f0)
            steps = [step for step in self.log.in_order() if step.id in held and self._fits(step)]
            self.origin = _with_values(canvas, canvas.f0, _first_values(steps))
            self.log.preparation = partial(self.files.store_automatic, self.origin)
            named = named if self.automatic else named | self._in_grid
        self.log.track = track_key(self.origin)
        self._keys = {"", self.log.track, *(self.log.steps[step].track for step in named)}

    def _fits(self, step: Step) -> bool:
        """Format 1 names no track, but its frames must lie at the times that it says it checked."""
        decision = step.decision
        if not (decision and decision.frames):
            return True
        if max(decision.frames) >= self.axis.frame_count:
            return False
        ends = (self.axis.span_of(n, n + 1) for n in (decision.frames[0], decision.frames[-1]))
        return bool(step.track) or all(_lies_in(sum(span) / 2, decision.checked) for span in ends)

    def _own_steps(self) -> list[Step]:
        steps = [s for s in self.log.in_order() if s.track in self._keys and self._fits(s)]
        self.log.keep_to(steps)
        return steps

    def _warn_of_others(self) -> None:
        own, undone = {s.id for s in self._steps}, {s.undoes for s in self.log.steps.values()}
        others = [s for s in self.log.steps.values() if s.id not in own and s.id not in undone]
        if others and not self.log.notes(ANOTHER_TRACK):
            warn(
                f"{self.files.decisions}: holds corrections of another track than "
                f"{self.files.pitch.name}, which are kept but not applied; to have them count, put "
                "the Pitch back that they were made on"
            )

    # What each file holds, and what a person has changed in it

    @cached_property
    def _saved(self) -> set[str]:
        return self.log.up_to(self.log.saved)

    def _visible_in(self, f0: Floats) -> set[str]:
        """Files of format 1 name no step: they hold all up to the last saved one that shows."""
        for step in reversed(self.log.in_order()):
            made = self.log.steps.get(step.undoes, step)
            if step.id in self._saved and made.decision and not made.track and self._fits(made):
                decision = made.decision.reversed() if step.undoes else made.decision
                before, after = decision.before.pitches(), decision.after.pitches()
                if (_differ(before, after) & ~_differ(f0[decision.frames], after)).any():
                    return self.log.up_to([step.id])
        return set()

    def _held_by_pitch(self, pitch: Track) -> set[str]:
        """Its own edits too, if they have reached the TextGrid without its being saved anew."""
        own = {s.id for s in self._steps if s.edited_in == IN_PITCH and s.id not in self._saved}
        named = self._marked_in(pitch) or self._visible_in(pitch.f0)
        return named | (own & self._in_grid if own else own)

    def _include_edits(self, opened: Track | None) -> None:
        typed = self._typed()
        in_grid = None
        if typed is not None:
            held = self._in_grid or self._visible_in(typed)
            in_grid = self._edit(typed, held, IN_TEXTGRID)
        in_pitch = self._edit(self.pitch.f0, self._in_pitch, IN_PITCH) if self.pitch else None
        if in_grid and in_pitch and self.record.format_version == 1:
            # That format's rule was that the Pitch wins.
            in_pitch = replace(in_pitch, parents=(*in_pitch.parents, in_grid.id))
        self._has_new_pitch_edit = in_pitch is not None
        self._in_pitch |= {in_pitch.id} if in_pitch else set()
        self._typed_step = in_grid
        self._include(in_grid, in_pitch)
        if self.is_another_track:
            note = {"kind": ANOTHER_TRACK, "track": self.log.track}
            self._include(Step(derived_id(self.log.heads, note), self.log.heads, 0.0, note=note))
        if opened:
            require(
                self.is_version(opened, self.origin),
                f"{self.files.pitch}: is another track than the Pitch that was given",
            )
            held = self._marked_in(opened) or self._visible_in(opened.f0)
            edit = self._edit(opened.f0, held, IN_PITCH)
            self._include(edit and replace(edit, parents=self.log.heads))

    def _include(self, *steps: Step | None) -> None:
        for step in filter(None, steps):
            self.log.include(step)
        if any(steps):
            self._steps = self._own_steps()

    def _edit(self, f0: Floats, held: set[str], file: str) -> Step | None:
        """The frames in which a file differs from what it holds, unless the log knows of them."""
        base = self.origin.f0
        for frame, value in _replayed(self.log, [s for s in self._steps if s.id in held])[
            0
        ].items():
            base[frame] = value.hertz
        edited, lacking = _differ(f0, base), [s for s in self._steps if s.id not in held]
        for step in lacking if edited.any() else ():
            if decision := step.decision:
                shown = f0[decision.frames]
                if step.edited_in or step.id in self._saved or not step.track:
                    edited[decision.frames] &= _differ(shown, decision.after.pitches())
                if not step.track:  # Format 1 did not log the edit that a decision was made on.
                    edited[decision.frames] &= _differ(shown, decision.before.pitches())
        frames = np.flatnonzero(edited)
        if not len(frames):
            return None
        # A file that lacks a saved step came from elsewhere, and its editor has not seen that.
        unseen = {s.id for s in lacking if s.track and s.id in self._saved}
        parents = _latest(self.log, held) if unseen else self.log.heads
        before, after = (Content.of_pitches(values[frames]) for values in (base, f0))
        return self._hand_edit(file, parents, frames.tolist(), before, after)

    def _hand_edit(
        self,
        file: str,
        parents: tuple[str, ...],
        frames: list[int],
        before: Content,
        after: Content,
    ) -> Step:
        decision = Decision(
            id=derived_id(file, parents, frames, vars(before), vars(after)),
            time=time.time(),
            action=f"edited in the {file}",
            checked=[],
            stop=(self.axis.start_time, self.axis.end_time, ""),
            closes=False,
            frames=frames,
            before=before,
            after=after,
        )
        return Step(decision.id, parents, decision.time, decision, self.log.track, file)

    def _typed(self) -> Floats | None:
        """The pitches in the TextGrid, if a person may have changed them."""
        files, pitch = self.files, self.pitch
        if "textgrid" not in self.digests:
            return None
        if pitch and ("textgrid" not in self.changed or self._has_written_contour()):
            return None
        replaced = [s.id for s in self._steps if s.note and s.note.get("kind") == ANOTHER_TRACK]
        if replaced and replaced[-1] not in self._in_grid:
            return None
        shown = self._shown
        same_frames = shown.axis.has_frames_of(self.axis)
        if same_frames and self.origin is self.automatic:
            return shown.f0
        if _are_alike(shown, pitch) or _are_alike(shown, self.automatic):
            return None
        if same_frames and not self.is_another_track:
            if not pitch or (self.stored_record and "pitch" not in self.changed):
                return shown.f0
            if self._is_only_behind(shown, pitch):
                return None
        raise PraatPitchError(
            f"{files.textgrid}: holds another track than {files.pitch.name}, and there is no "
            "telling which is the later; move away the one that is out of date"
        )

    def _is_only_behind(self, shown: Track, pitch: Track) -> bool:
        """Whether all that the TextGrid lacks was picked in Praat's editor, or is in the log."""
        differs = _differ(shown.f0, pitch.f0) & _differ(shown.f0, self.origin.f0)
        unedited = before_edits(pitch) or pitch
        return not (differs & _differ(shown.f0, unedited.f0)).any()

    def _has_written_contour(self) -> bool:
        """Whether the TextGrid's track is as it was written, though other tiers were edited."""
        written = self.record.track_tiers
        tiers = track_tiers(self.grid) if self.grid and written else {}
        return all(role in tiers and tier_digest(tiers[role]) in written for role in CONTOUR_ROLES)

    # What comes of it

    @property
    def edited(self) -> Booleans | None:
        """The frames that differ from the automatic track; None if that is not known."""
        if self.automatic is None or not self.automatic.axis.has_frames_of(self.axis):
            return None
        return _differ(self.track.f0, self.automatic.f0)

    @property
    def logged_edits(self) -> Booleans:
        return _differ(self.track.f0, self.origin.f0)

    def creak(self, found: list[Creak] | None = None) -> list[Creak] | None:
        """None if it was never looked for, unless it was `found` just now."""
        recorded = self.record.creak
        first = found if recorded is None else _creak_of(recorded)
        logged = None if first is None else replayed_creak(first, self._creak_steps(set()))
        if recorded is not None and not (self.log.steps or self.is_worked_on):
            return logged
        saved = read_creak(self.grid) if self.grid else None
        if saved is None:
            return logged if found is not None or not self.grid or self.has_marks else None
        held = self._in_grid or {s.id for s in self._steps if s.id in self._saved and not s.track}
        creak = replayed_creak(saved, self._creak_steps(held)) or []
        if logged is not None:
            old, new = (set(map(_creak_row, stretches)) for stretches in (logged, creak))
            if old != new:
                before, after = Content(creak=sorted(old - new)), Content(creak=sorted(new - old))
                self._include(self._hand_edit(IN_TEXTGRID, self.log.heads, [], before, after))
        return creak

    @property
    def has_marks(self) -> bool:
        return any(made.before.creak or made.after.creak for made in self.log.standing)

    def _creak_steps(self, held: set[str]) -> Iterable[Decision]:
        made = {step.id: step.decision for step in self._steps if step.decision}
        for step in self._steps:
            # An undoing names no track, so it may pass for a step of format 1.
            if step.id not in held or (step.undoes and step.undoes not in held):
                if step.decision:
                    yield step.decision
                elif step.undoes in made:
                    yield made.pop(step.undoes).reversed()

    def clashes(self) -> list[Clash]:
        """Those that no later decision has settled."""
        pairs: dict[tuple[str, str], list[int]] = {}
        for frame, (earlier, later) in sorted(self._rivals.items()):
            pairs.setdefault((earlier.step.id, later.step.id), []).append(frame)
        found = []
        for pair, frames in pairs.items():
            for span in self.axis.spans_of(np.array(frames)):
                if not any(self._settles(made, span, pair) for made in self.log.standing):
                    found.append(self._clash(span))
        return sorted(found, key=lambda clash: clash.start)

    def _settles(self, made: Decision, span: tuple[float, float], pair: tuple[str, str]) -> bool:
        covers = made.closes and _lies_in(sum(span) / 2, made.checked)
        return covers and made.id not in pair and {*pair} <= self.log.up_to([made.id])

    def _clash(self, span: tuple[float, float]) -> Clash:
        frames = np.r_[self.axis.frames_in(*span)]
        earlier, later = (
            (_maker(values[0].step), np.array([value.hertz for value in values]))
            for values in zip(*(self._rivals[frame] for frame in frames.tolist()), strict=True)
        )
        reason = f"clash: {earlier[0]}, but also {later[0]}"
        return Clash(*span, reason, frames, (earlier, later))

    def lacking_in_pitch(self) -> list[Step]:
        """The steps that changed frames, and have not reached the Pitch."""
        changing = {s.id for s in self._steps if s.decision and s.decision.frames}
        lacking = (s for s in self._steps if s.id not in self._in_pitch)
        return [s for s in lacking if s.id in changing or s.undoes in changing]

    @property
    def has_lost_log(self) -> bool:
        """Whether the result was saved in a review, and none of its log is here."""
        return bool(self.record.step) and not self.log.last_written

    def warn_if_outdated(self) -> None:
        if self.record.step and self.record.step not in self.log.steps:
            warn(
                f"{self.files.decisions}: lacks decisions that were saved in "
                f"{self.files.pitch.name}; their pitches count, but not what they checked"
            )
        undone = {step.undoes for step in self._steps}
        lacking = [s for s in self.lacking_in_pitch() if s.decision and s.id not in undone]
        was_saved = any(step.id in self._saved for step in lacking)
        if was_saved and self.pitch and not _are_alike(self.pitch, self.track):
            warn(
                f"{self.files.pitch}: lacks corrections that {self.files.decisions.name} holds, "
                "and they were applied; `praatpitch refresh` saves them in it"
            )

    def is_saved(self) -> bool:
        """Whether the files show the result. What was typed into the TextGrid may wait there."""
        if self.log.standing and len(self.digests) < 2:
            return False
        if self.pitch and any(step is not self._typed_step for step in self.lacking_in_pitch()):
            return False
        if "textgrid" not in self.digests:
            return True
        if self._has_new_pitch_edit or self.is_another_track:
            return _are_alike(self._shown, self.track)
        made = (s for s in self._steps if s.undoes or (s.decision and not s.edited_in))
        return all(s.id in self._in_grid or (s.id in self._saved and not s.track) for s in made)

    def has_all_of(self, copy: Track | Grid) -> bool:
        """Whether the result has every pitch that a person gave another version of its files."""
        track = copy if isinstance(copy, Track) else grid_track(copy, "the TextGrid")
        if not track.axis.has_frames_of(self.axis):
            return False
        held = self._marked_in(copy) if isinstance(copy, Track) else self._named_by(copy)
        if isinstance(copy, Grid) and not self._has_creak_of(copy, held):
            return False
        edit = self._edit(track.f0, held or self._visible_in(track.f0), IN_PITCH)
        frames = edit.decision.frames if edit and edit.decision else []
        return not _differ(track.f0[frames], self.track.f0[frames]).any()

    def _has_creak_of(self, copy: Grid, held: set[str]) -> bool:
        theirs = replayed_creak(read_creak(copy), self._creak_steps(held))
        return theirs is None or [*map(_creak_row, theirs)] == [
            *map(_creak_row, self.creak() or ())
        ]


def _replayed(log: Log, steps: Sequence[Step]) -> tuple[dict[int, _Value], dict[int, list[_Value]]]:
    """What the steps make of each frame that they touch, and the values that stand behind that."""
    values: dict[int, _Value] = {}
    histories: dict[int, list[_Value]] = {}
    made: dict[str, Decision] = {}
    for step in steps:
        if decision := step.decision:
            made[step.id] = decision
            for row, frame in enumerate(decision.frames):
                values[frame] = _Value(decision.after.pitch(row), decision.after, row, step)
                histories.setdefault(frame, []).append(values[frame])
        elif undone := made.pop(step.undoes, None):
            seen = log.up_to([undone.id]) if log.has_forked else log.steps
            for row, frame in enumerate(undone.frames):
                rest = histories[frame] = [v for v in histories[frame] if v.step.id != undone.id]
                if rest and rest[-1].step.id not in seen:
                    values[frame] = rest[-1]
                elif values[frame].step.id == undone.id or values[frame].step.undoes:
                    values[frame] = _Value(undone.before.pitch(row), undone.before, row, step)
    return values, histories


def _rivals(log: Log, histories: dict[int, list[_Value]]) -> dict[int, tuple[_Value, _Value]]:
    """The frames whose last step was made unaware of another, with that one's value and its own."""
    rivals, seen = {}, dict[str, set[str]]()
    for frame, history in histories.items() if log.has_forked else ():
        if len(history) > 1:
            last = history[-1]
            if last.step.id not in seen:
                seen[last.step.id] = log.up_to([last.step.id])
            unseen = [value for value in history if value.step.id not in seen[last.step.id]]
            if unseen and abs(unseen[-1].hertz - last.hertz) > _SAME_HERTZ:
                rivals[frame] = unseen[-1], last
    return rivals


def _first_values(steps: Sequence[Step]) -> dict[int, _Value]:
    """What each frame was before any of the steps."""
    values = {}
    for step in reversed(steps):
        if decision := step.decision:
            for row, frame in enumerate(decision.frames):
                values[frame] = _Value(decision.before.pitch(row), decision.before, row, step)
    return values


def _with_values(canvas: Track, origin: Floats, values: dict[int, _Value]) -> Track:
    """The canvas keeps its candidates wherever it has the right pitch already."""
    wanted = origin.copy()
    wanted[list(values)] = [value.hertz for value in values.values()]
    frames = np.flatnonzero(_differ(canvas.f0, wanted)).tolist()
    plain = Content.of_pitches(wanted[frames])
    rows = [values[f][1:3] if f in values else (plain, row) for row, f in enumerate(frames)]
    return with_contents(canvas, frames, rows)


def _latest(log: Log, held: set[str]) -> tuple[str, ...]:
    return tuple(sorted(held - {parent for step in held for parent in log.steps[step].parents}))


def _maker(step: Step) -> str:
    decision = step.decision
    if decision is None or step.edited_in:
        return f"edited in the {step.edited_in}"
    when = time.strftime("%Y-%m-%d %H:%M", time.localtime(decision.time))
    return f"{decision.action} ({decision.reviewer or 'a reviewer'}, {when})"


def _differ(one: Floats, other: Floats) -> Booleans:
    return np.abs(one - other) > _SAME_HERTZ


def _are_alike(one: Track, other: Track | None) -> bool:
    return bool(
        other and one.axis.has_frames_of(other.axis) and not _differ(one.f0, other.f0).any()
    )


def _lies_in(moment: float, spans: Iterable[tuple[float, float]]) -> bool:
    return any(start - _SECONDS_AROUND <= moment <= end + _SECONDS_AROUND for start, end in spans)


def _creak_of(rows: Iterable[Sequence[Any]]) -> list[Creak]:
    tier = IntervalTier("creak", tuple(Interval(*row) for row in rows))
    return read_any_creak(Grid(0.0, 0.0, (tier,))) or []


def _creak_row(creak: Creak) -> tuple[float, float, str]:
    return round(creak.start, 9), round(creak.end, 9), creak.label


def marked(track: Track, step: str) -> Track:
    """The track, naming the step that it is at.

    A Pitch has no field for that, so it is in the last bits of the first frame's intensity, which
    changes by a millionth. Praat's editor leaves intensities alone, and its files keep all bits.
    """
    intensities = track.intensities.astype(np.float64)
    (bits,) = struct.unpack(">Q", struct.pack(">d", min(max(intensities[0], 1e-6), 0.999999)))
    bits = bits >> _MARK_BITS << _MARK_BITS | _as_mark(step)
    (intensities[0],) = struct.unpack(">d", struct.pack(">Q", bits))
    return replace(track, intensities=intensities)


def _mark_of(track: Track) -> int:
    return int(struct.unpack(">Q", struct.pack(">d", track.intensities[0]))[0]) % 2**_MARK_BITS


def _as_mark(step: str) -> int:
    return zlib.crc32(step.encode())
