"""One track's rows of a table: a row for each frame, point or interval."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from praatpitch.corpus.recordings import Entry
from praatpitch.dsp.arrays import Floats, Integers
from praatpitch.errors import require, warn
from praatpitch.files.atomic import write_bytes
from praatpitch.jobs.report import Report
from praatpitch.jobs.runner import Runner
from praatpitch.praat.grid import Interval, IntervalTier, Span, Tier
from praatpitch.praat.labels import frames_in, labels_at, labels_over
from praatpitch.praat.objects import short_text_of
from praatpitch.praat.queries import build_pitch_tier
from praatpitch.praat.speaker_tiers import Turns, is_dialogue, speech_on, take_turns
from praatpitch.results.folders import require_free
from praatpitch.tables.columns import (
    Contour,
    at_times,
    contour_of,
    of_intervals,
    remarks_at_times,
    remarks_on_intervals,
    within,
)
from praatpitch.tables.sources import AnnotatedTrack, GivenTimes, Times, TrackSource, times_for
from praatpitch.tables.table import Table, texts
from praatpitch.tables.table_options import ChosenTier, Matches, MeasureOptions
from praatpitch.tracking.signal import Progress

# One tier's rows of a table: a row for each frame or point, or for each interval.

_INSET = 0.0005
"""Seconds inside its interval at which a row looks up other tiers, whose edges may be rounded."""


@dataclass(frozen=True)
class Rows:
    intervals: Table
    """One row for each interval, which saves memory until the files are joined."""
    counts: Integers
    """How many rows each interval has."""
    other_tiers: dict[tuple[str, int], np.ndarray]
    """By the tier's name, and the number of tiers of that name before it."""
    values: Table
    remarks: Table
    """What is said about the voice and about the person's work, after the values."""


def make_rows(
    contour: Contour,
    chosen: ChosenTier,
    checked: Sequence[Span],
    options: MeasureOptions,
    given_times: Times | None = None,
) -> Rows:
    spans = list(chosen.intervals.values())
    edges = np.array([span[:2] for span in spans], np.float64).reshape(-1, 2)
    counts: Integers
    if options.per_interval:
        counts, times = np.ones(len(spans), np.int64), None
        measured = of_intervals(contour, spans, edges, options.added)
        remarks = remarks_on_intervals(contour, spans, edges, checked, chosen.turns)
    else:
        if given_times is None:
            counts, steps, times = _row_times(contour, spans, options.points)
        else:
            counts, steps, times = _given_times(given_times, chosen)
        row_edges = edges.repeat(counts, axis=0)
        measured = {"point": steps, **at_times(contour, times, row_edges)}
        inside = _inside(times, row_edges) if chosen.tier else times
        remarks = remarks_at_times(contour, times, inside, checked, chosen.turns)
    intervals = {
        "tier": texts([chosen.tier.name if chosen.tier else ""]).repeat(len(spans)),
        "interval": np.array(list(chosen.intervals), np.int64),
        "label": texts([span.label for span in spans]),
        "start": edges[:, 0],
        "end": edges[:, 1],
    }
    others: dict[tuple[str, int], np.ndarray] = {}
    for name, other in chosen.others:
        if times is None or (chosen.tier and not isinstance(other, IntervalTier)):
            labels = labels_over(other, edges).repeat(counts)
        else:
            labels = _labels_of_rows(other, times, row_edges, contour.axis.time_step)
        others[name, sum(key[0] == name for key in others)] = labels
    return Rows(intervals, counts, others, measured, remarks)


def _row_times(
    contour: Contour, spans: list[Interval], points: int | None
) -> tuple[Integers, Integers, Floats]:
    """Each interval's number of rows; and each row's number in its interval, and its time."""
    frame_times, pieces = contour.axis.times, []
    for span in spans:
        if points is None:
            times = frame_times[frames_in(frame_times, span)]
        else:
            times = np.linspace(span.start, span.end, points if points > 1 else 0)
        # An interval that falls between two frames must not vanish from the table.
        pieces.append(times if len(times) else np.array([(span.start + span.end) / 2]))
    counts = np.array([len(piece) for piece in pieces], np.int64)
    steps = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts) + 1
    return counts, steps, np.concatenate([[], *pieces])


def _given_times(given: Times, chosen: ChosenTier) -> tuple[Integers, Integers, Floats]:
    """As `_row_times`, but a row's number is that of its time in the user's list."""
    times = given.seconds
    if chosen.tier is None:
        return np.array([len(times)]), given.numbers, times
    order = times.argsort(kind="stable")
    rising = times[order]
    pieces = [np.sort(order[frames_in(rising, span)]) for span in chosen.intervals.values()]
    places = np.concatenate([np.empty(0, np.int64), *pieces])
    counts = np.array([len(piece) for piece in pieces], np.int64)
    return counts, given.numbers[places], times[places]


def _inside(times: Floats, edges: Floats) -> Floats:
    inset = np.minimum(_INSET, (edges[:, 1] - edges[:, 0]) / 2)
    return times.clip(edges[:, 0] + inset, edges[:, 1] - inset)


def _labels_of_rows(tier: Tier, times: Floats, edges: Floats, time_step: float) -> np.ndarray:
    if not isinstance(tier, IntervalTier):
        return labels_over(tier, times[:, None] + np.array([-0.5, 0.5]) * time_step)
    labels = labels_at(tier, _inside(times, edges))
    # A point on the edge of a pause, such as a boundary tone, belongs to the word before.
    on_edge = (edges[:, 0] == edges[:, 1]) & (labels == "")
    return np.where(on_edge, labels_at(tier, times - _INSET), labels)


# Measuring each track of a table, in this process or in workers.

_MOST_NAMED = 10
_OTHER_VOICE_SEMITONES = 2.0


@dataclass(frozen=True)
class Part:
    """The rows of one tier of one track."""

    file: str
    speaker: str
    tier_speaker: str
    """Tells apart two people in a dialogue to whose file the rule gives one `speaker`."""
    rows: Rows
    voiced: Floats
    """The person's pitches in this file, if they are needed, and if no earlier part has them."""
    own_channel: bool
    """Whether the track stays this person's while another speaks."""

    @property
    def person(self) -> tuple[str, str]:
        return self.speaker, self.tier_speaker


@dataclass(frozen=True)
class _Task:
    source: TrackSource
    options: MeasureOptions
    pitch_tier: Path | None
    times: Times | None

    @property
    def file(self) -> Path:
        return self.source.file


def measured_parts(
    sources: Sequence[TrackSource],
    options: MeasureOptions,
    runner: Runner,
    report: Report,
    *,
    times: GivenTimes | None = None,
    pitch_tiers: Path | None = None,
    overwrite: bool = False,
) -> list[Part]:
    """In the order of the sources. Each contour is saved under `pitch_tiers`, if that is given."""
    lists: Sequence[Times | None] = [None] * len(sources)
    if times is not None:
        lists = times_for(times, sources, report)
    tasks = []
    for source, own_times in zip(sources, lists, strict=True):
        pitch_tier = pitch_tiers and pitch_tiers / f"{source.name}.PitchTier"
        if pitch_tier:
            require_free(pitch_tier, overwrite)
        tasks.append(_Task(source, options, pitch_tier, own_times))
    if len(tasks) == 1 and not isinstance(sources[0].content, Entry):
        finished = {tasks[0].file: _measure_track(tasks[0], None)}
    else:
        finished = {task.file: found for task, found in runner.run(_measure_track, tasks, report)}
    report.require_some(finished)
    ordered = {task.file: finished[task.file] for task in tasks if task.file in finished}
    report.summaries += options.choice.summarise([matches for _, matches in ordered.values()])
    report.done += ordered
    empty = [
        file for file, (own, _) in ordered.items() if not any(p.rows.counts.any() for p in own)
    ]
    require(len(empty) < len(ordered), "nothing to measure: no time lies in a chosen interval")
    if times is None:
        _note_empty(empty, options, report)
    return [part for own, _ in ordered.values() for part in own]


def _note_empty(files: Sequence[Path], options: MeasureOptions, report: Report) -> None:
    names = " or ".join(map(repr, options.choice.names))
    which = "labels" if options.labels is None else f"label that matches {options.labels!r}"
    for file in files[:_MOST_NAMED]:
        report.note(f"{file}: has no rows: the tier {names} has no {which}")
    if len(files) > _MOST_NAMED:
        report.note(f"{len(files) - _MOST_NAMED:,} more files have no rows")


def _measure_track(task: _Task, progress: Progress | None) -> tuple[list[Part], Matches]:
    source, options = task.source, task.options
    track = source.read()
    tiers, matches = source.choose(options.choice, track)
    if options.creak != "keep" and track.creak is None:
        track = replace(track, creak=source.find_creak())
    contour, parts, pooled = contour_of(track.corrected, track.creak, options), [], set()
    own_channel = len(source.tier_speakers) == 1
    if task.times is not None:
        _warn_of_times_outside(task.times.seconds, track, source)
    for chosen in tiers:
        _require_usable(chosen, task)
        if options.pools_pitches and not chosen.speaker and not own_channel:
            _warn_of_mixed_voices(chosen, track, contour)
        voiced: Floats = np.empty(0)
        if options.pools_pitches and chosen.speaker not in pooled:
            voiced = _own_pitches(contour, chosen.turns, own_channel)
            pooled.add(chosen.speaker)
        rows = make_rows(contour, chosen, track.checked, options, task.times)
        person = source.person_of(chosen)
        parts.append(Part(source.name, *person, rows, voiced, own_channel))
    if task.pitch_tier:
        tier = build_pitch_tier(contour.axis, contour.f0)
        write_bytes(task.pitch_tier, short_text_of(tier).encode())
    return parts, matches


def _require_usable(chosen: ChosenTier, task: _Task) -> None:
    options, source = task.options, task.source
    if chosen.tier and not isinstance(chosen.tier, IntervalTier):
        require(
            not (options.per_interval or options.points or task.times),
            f"{source.owner}: {chosen.tier.name!r} has points, not intervals, and gives one row "
            "for each",
        )


def _warn_of_mixed_voices(chosen: ChosenTier, track: AnnotatedTrack, contour: Contour) -> None:
    """For rows that are not known to be one speaker's, but count from a speaker's median."""
    if track.grid and is_dialogue(track.grid):
        warn(
            "a dialogue's speakers share one reference here, because the rows are no one "
            "speaker's; name the speakers' own tiers, as in --tier words --speakers tier"
        )
    elif isinstance(tier := chosen.tier, IntervalTier):
        for name, other in chosen.others:
            if (
                isinstance(other, IntervalTier)
                and take_turns(tier, other)
                and _are_two_voices(contour, tier, other)
            ):
                warn(
                    f"the tiers {tier.name!r} and {name!r} take turns at different pitches, but "
                    "share one reference; if they are two speakers', add --speakers tier"
                )


def _are_two_voices(contour: Contour, one: IntervalTier, other: IntervalTier) -> bool:
    """Whether the other tier has enough of the voice, at another pitch, to move the median."""
    ours, theirs = (_own_pitches(contour, Turns(speech_on(t), None), True) for t in (one, other))
    if not len(ours) or len(theirs) < len(ours) / 4:
        return False
    return abs(12 * np.log2(np.median(ours) / np.median(theirs))) > _OTHER_VOICE_SEMITONES


def _warn_of_times_outside(times: Floats, track: AnnotatedTrack, source: TrackSource) -> None:
    start, end, _ = track.whole
    outside = times[(times < start) | (times > end)]
    if len(outside):
        warn(
            f"{source.file}: runs from {start:g} to {end:g} s, which leaves out {len(outside):,} "
            f"of its times, such as {outside[0]:g}; are they in seconds?"
        )


def _own_pitches(contour: Contour, turns: Turns | None, own_channel: bool) -> Floats:
    """In a dialogue: in the speaker's turns, and outside overlap if they share a channel."""
    f0, times = contour.unsmoothed, contour.axis.times
    own = f0 > 0
    if turns and turns.own is not None:
        own &= within(times, turns.own)
    if turns and turns.others and not own_channel:
        undisturbed = own & ~within(times, turns.others)
        own = undisturbed if undisturbed.any() else own
    return f0[own]
