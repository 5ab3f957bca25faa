"""Each track's rows of a table, made in this process or in workers."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from praatpitch.corpus.recordings import Entry
from praatpitch.dsp.arrays import Floats, Integers
from praatpitch.dsp.track import TimeAxis
from praatpitch.errors import require, warn
from praatpitch.files.atomic import write_bytes
from praatpitch.jobs.report import Report
from praatpitch.jobs.runner import Runner
from praatpitch.praat.grid import IntervalTier, PointTier, Tier
from praatpitch.praat.labels import labels_at, labels_over
from praatpitch.praat.objects import short_text_of
from praatpitch.praat.queries import build_pitch_tier
from praatpitch.praat.speaker_tiers import Turns, is_dialogue, speech_on, take_turns
from praatpitch.results.folders import require_free
from praatpitch.results.result import Result
from praatpitch.tables.alignment import INSET, holder_of
from praatpitch.tables.columns import measured_columns
from praatpitch.tables.contour import Contour, contour_of
from praatpitch.tables.mixing import Origin, warn_of_mixed_origins, warn_of_two_voices
from praatpitch.tables.sampling import (
    Instants,
    Intervals,
    given_instants,
    intervals_on,
    spaced_instants,
    within,
)
from praatpitch.tables.sources import GivenTimes, Times, TrackSource, times_for
from praatpitch.tables.table import Table, texts
from praatpitch.tables.table_options import MeasureOptions
from praatpitch.tables.tiers import ChosenTier, Matches
from praatpitch.tracking.signal import Progress

_MOST_NAMED = 10
_OTHER_VOICE_SEMITONES = 2.0


@dataclass(frozen=True)
class Rows:
    intervals: Table
    """One row for each interval, which saves memory until the files are joined."""
    counts: Integers
    """How many rows each interval has."""
    other_tiers: dict[tuple[str, int], np.ndarray]
    """By the tier's name, and the number of tiers of that name before it."""
    measured: dict[tuple[str, str], np.ndarray]
    """By the name of the measure, and that of the column."""


@dataclass(frozen=True)
class Part:
    """The rows of one tier of one track."""

    file: str
    speaker: str
    tier_speaker: str
    """Tells apart two people in a dialogue to whose file the rule gives one `speaker`."""
    kind: str
    """What the tier holds, without its speaker's name."""
    rows: Rows
    voiced: Floats
    """The person's pitches in this file, if they are needed, and if no earlier part has them."""
    time_step: float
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


class _Measured(NamedTuple):
    parts: list[Part]
    matches: Matches
    origin: Origin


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
    report.summaries += options.choice.summarise([each.matches for each in ordered.values()])
    report.done += ordered
    empty = [
        file for file, each in ordered.items() if not any(p.rows.counts.any() for p in each.parts)
    ]
    require(len(empty) < len(ordered), "nothing to measure: no time lies in a chosen interval")
    if times is None:
        _note_empty(empty, options, report)
    parts = [part for each in ordered.values() for part in each.parts]
    warn_of_mixed_origins({s.name: ordered[s.file].origin for s in sources if s.file in ordered})
    if options.rests_on_speakers:
        _warn_of_shared_speakers(parts)
    if options.melody:
        _warn_of_idle_options(options)
    return parts


def _warn_of_shared_speakers(parts: Sequence[Part]) -> None:
    people: dict[tuple[str, str], dict[str, tuple[Floats, float]]] = {}
    for part in parts:
        if len(part.voiced):
            people.setdefault(part.person, {})[part.file] = part.voiced, part.time_step
    for person, files in people.items():
        warn_of_two_voices(" ".join(filter(None, person)), files)


def _warn_of_idle_options(options: MeasureOptions) -> None:
    if options.smooth or options.interpolate:
        warn("the melody is smooth and has no gaps, so --smooth and --interpolate were not applied")
    if options.creak in ("undouble", "fill"):
        warn(
            f"the melody bridges creak, even with --creak {options.creak}; for the pitch inside "
            "creak, measure the track"
        )


def _note_empty(files: Sequence[Path], options: MeasureOptions, report: Report) -> None:
    names = " or ".join(map(repr, options.choice.names))
    which = "labels" if options.labels is None else f"label that matches {options.labels!r}"
    for file in files[:_MOST_NAMED]:
        report.note(f"{file}: has no rows: the tier {names} has no {which}")
    if len(files) > _MOST_NAMED:
        report.note(f"{len(files) - _MOST_NAMED:,} more files have no rows")


def _measure_track(task: _Task, progress: Progress | None) -> _Measured:
    source, options = task.source, task.options
    result = source.read()
    tiers, matches = source.choose(options.choice, result)
    contour = _contour(source, result, options)
    parts, pooled = [], set()
    own_channel = len(source.tier_speakers) == 1
    if task.times is not None:
        _warn_of_times_outside(task.times.seconds, contour.axis, source)
    for chosen in tiers:
        _require_usable(chosen, task)
        if options.pools_pitches and not chosen.speaker and not own_channel:
            _warn_of_shared_reference(chosen, contour)
        voiced: Floats = np.empty(0)
        if (options.pools_pitches or options.rests_on_speakers) and chosen.speaker not in pooled:
            voiced = _own_pitches(contour, chosen.turns, own_channel)
            pooled.add(chosen.speaker)
        rows = _rows(intervals_on(contour, chosen, result.checked), options, task.times)
        person, step = source.person_of(chosen), contour.axis.time_step
        parts.append(Part(source.name, *person, chosen.kind, rows, voiced, step, own_channel))
    if task.pitch_tier:
        tier = build_pitch_tier(contour.axis, contour.f0)
        write_bytes(task.pitch_tier, short_text_of(tier).encode())
    return _Measured(parts, matches, Origin.of(result.record))


def _contour(source: TrackSource, result: Result, options: MeasureOptions) -> Contour:
    needs_melody = options.melody or options.window is not None
    if options.creak != "keep" or (needs_melody and result.sound):
        result = source.with_creak(result)
    return contour_of(
        result,
        creak_as=options.creak,
        smooth=None if options.melody else options.smooth,
        interpolate=options.interpolate and not options.melody,
        melody=options.melody,
        fill=source.creak_fill(result) if options.creak == "fill" else None,
    )


def _rows(intervals: Intervals, options: MeasureOptions, times: Times | None) -> Rows:
    chosen, edges = intervals.chosen, intervals.edges
    rows: Instants | Intervals
    if options.per_interval:
        rows = intervals
    elif times is None:
        rows = spaced_instants(intervals, options.points, options.inside)
    else:
        rows = given_instants(intervals, *times)
    counts = rows.counts if isinstance(rows, Instants) else np.ones(len(edges), np.int64)
    named = {
        "tier": texts([chosen.tier.name if chosen.tier else ""]).repeat(len(edges)),
        "interval": np.array(list(chosen.intervals), np.int64),
        "label": texts([span.label for span in intervals.spans]),
        "start": edges[:, 0],
        "end": edges[:, 1],
    }
    others: dict[tuple[str, int], np.ndarray] = {}
    for name, other in chosen.others:
        if isinstance(other, IntervalTier) and _is_aligned_with(chosen, other):
            holders = (holder_of(point.time, [other]) for point in chosen.points)
            labels = texts(h.interval.label if h else "" for h in holders).repeat(counts)
        elif isinstance(rows, Instants) and (isinstance(other, IntervalTier) or not chosen.tier):
            labels = _labels_at_instants(other, rows)
        elif chosen.points and options.choice.tokens:
            # The tokens around points may overlap, and then share labels.
            labels = _labels_over_each(other, edges).repeat(counts)
        else:
            labels = labels_over(other, edges).repeat(counts)
        others[name, sum(key[0] == name for key in others)] = labels
    return Rows(named, counts, others, measured_columns(rows, options.added))


def _is_aligned_with(chosen: ChosenTier, other: Tier) -> bool:
    return any(other is tier for tiers in chosen.within.values() for tier in tiers)


def _labels_over_each(tier: Tier, edges: Floats) -> np.ndarray:
    """`labels_over` gives a point that two rows hold to the first, unless they come backwards."""
    return labels_over(tier, edges[::-1])[::-1]


def _labels_at_instants(tier: Tier, rows: Instants) -> np.ndarray:
    if not isinstance(tier, IntervalTier):
        half_frame = rows.contour.axis.time_step / 2
        return labels_over(tier, rows.times[:, None] + np.array([-half_frame, half_frame]))
    labels = labels_at(tier, rows.inset_times)
    # A point on the edge of a pause, such as a boundary tone, belongs to the word before.
    on_edge = (rows.edges[:, 0] == rows.edges[:, 1]) & (labels == "")
    return np.where(on_edge, labels_at(tier, rows.times - INSET), labels)


def _require_usable(chosen: ChosenTier, task: _Task) -> None:
    options, source = task.options, task.source
    if isinstance(chosen.tier, PointTier) and options.choice.tokens:
        require(
            options.window or options.choice.within,
            f"{source.owner}: {chosen.tier.name!r} has points, not intervals; say what to measure "
            "around each, as with --window 0.1 or --within syllables",
        )


def _warn_of_shared_reference(chosen: ChosenTier, contour: Contour) -> None:
    """For rows that are not known to be one speaker's, but count from a speaker's median."""
    if contour.annotation and is_dialogue(contour.annotation):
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


def _warn_of_times_outside(times: Floats, axis: TimeAxis, source: TrackSource) -> None:
    start, end = axis.start_time, axis.end_time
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
