"""A spot check: tokens drawn at random, and the share of them that needed mending.

Each drawn token is noted in the log of its own recording, and so follows it through any renaming.
"""

import random
import secrets
import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from praatpitch.corpus.recordings import Entry
from praatpitch.errors import PraatPitchError, require
from praatpitch.jobs.report import Report
from praatpitch.jobs.runner import Progress, Runner
from praatpitch.praat.grid import Interval, Span
from praatpitch.praat.labels import Selection
from praatpitch.results.decisions import Decision
from praatpitch.results.log import Log
from praatpitch.review.stops import Stop, overlap
from praatpitch.review.token_lists import tokens_of

CONFIDENCE = 0.95
_NOTE = "sample"
_SEEDS = 1_000_000


@dataclass(frozen=True)
class SpotCheck:
    """What a spot check has found so far. Printed, it is a sentence for a paper.

    Attributes
    ----------
    size, population
        How many tokens were drawn, and from how many.
    seed
        The same seed draws the same tokens from the same folder.
    checked, mended
        How many were decided on, and in how many of those the pitch or the creak was changed.
    """

    size: int
    population: int
    seed: int
    checked: int
    mended: int

    @property
    def finished(self) -> bool:
        return self.checked == self.size

    @property
    def share(self) -> float:
        """Of the checked tokens, those that needed mending; NaN before the first."""
        return self.mended / self.checked if self.checked else float("nan")

    @property
    def interval(self) -> tuple[float, float]:
        """The exact 95 % confidence interval of `share`, after Clopper and Pearson."""
        return exact_interval(self.mended, self.checked)

    def __str__(self) -> str:
        drawn = f"{self.size:,} tokens drawn at random from {self.population:,} (seed {self.seed})"
        low, high = (f"{100 * limit:.1f}" for limit in self.interval)
        found = (
            f"{self.mended:,} needed mending: {100 * self.share:.1f} % "
            f"(exact 95 % confidence interval {low} to {high} %)."
        )
        if self.finished:
            return f"Of {drawn}, {found}"
        unfinished = f"The spot check is unfinished: {self.checked:,} of {drawn} are checked."
        return f"{unfinished} Of those, {found}" if self.checked else unfinished


def exact_interval(count: int, total: int) -> tuple[float, float]:
    from scipy.special import betaincinv

    tail = (1 - CONFIDENCE) / 2
    low = betaincinv(count, total - count + 1, tail) if count else 0
    high = betaincinv(count + 1, total - count, 1 - tail) if count < total else 1
    return float(low), float(high)


def drawn_places(population: int, size: int, seed: int) -> list[int]:
    """Without replacement, in random order. A larger sample starts with the smaller one."""
    # Python promises the same numbers in every version for `random()` alone.
    generator = random.Random(seed)
    lots = [generator.random() for _ in range(population)]
    return sorted(range(population), key=lots.__getitem__)[:size]


@dataclass(frozen=True)
class Draw:
    """How a sample was drawn. With its tokens, this is what the logs keep."""

    seed: int
    size: int
    population: int
    tracks: int
    tiers: str
    labels: str
    time: float


@dataclass(frozen=True)
class Sample:
    draw: Draw
    stops: list[Stop]
    """In the order of the draw."""

    def outcome(self, decisions: Mapping[str, Sequence[Decision]]) -> SpotCheck:
        """`decisions` are those that stand, by the name of their track."""
        draw, checked, mended = self.draw, 0, 0
        for stop in self.stops:
            own = decisions.get(stop.name, ())
            if stop.is_closed_by(own):
                since = (each for each in own if stop.saw(each) or each.time > draw.time)
                checked += 1
                mended += any(_changes(each, stop.span) for each in since)
        return SpotCheck(draw.size, draw.population, draw.seed, checked, mended)


def _changes(decision: Decision, span: Span) -> bool:
    is_change = bool(decision.frames) or decision.before.creak != decision.after.creak
    return is_change and any(overlap(checked, span) for checked in decision.checked)


def recorded_samples(notes: Mapping[str, Sequence[dict[str, Any]]]) -> list[Sample]:
    """Oldest first, from what `sample_notes` gives for each track."""
    tokens: dict[Draw, dict[int, Stop]] = {}
    for name, own in notes.items():
        for note in own:
            draw = Draw(**note["draw"])
            for number, *token in note["tokens"]:
                stop = _stop(name, Interval(*token), number, draw)
                tokens.setdefault(draw, {}).setdefault(number, stop)
    draws = sorted(tokens, key=lambda draw: draw.time)
    return [Sample(draw, [stop for _, stop in sorted(tokens[draw].items())]) for draw in draws]


def sample_notes(log: Log) -> list[dict[str, Any]]:
    return log.notes(_NOTE)


def _stop(name: str, token: Interval, number: int, draw: Draw) -> Stop:
    label = f": “{token.label}”" if token.label else ""
    reason = f"token {number} of {draw.size}{label}"
    return Stop(
        name, token.start, token.end, reason, labelled=bool(label), kind="sample", seed=draw.seed
    )


def open_sample(
    entries: Sequence[Entry],
    logs: Mapping[str, Log],
    selections: tuple[Selection, ...],
    size: int,
    seed: int | None,
    report: Report,
) -> Sample:
    """The latest one that was drawn so from these tracks; or else a new one."""
    tiers = ", ".join(selection.tier for selection in selections)
    labels = "|".join(selections[0].patterns) if selections and selections[0].labels else ""
    notes = {entry.name: sample_notes(logs[entry.name]) for entry in entries}
    earlier = [
        sample
        for sample in recorded_samples(notes)
        if (sample.draw.tracks, sample.draw.tiers, sample.draw.labels)
        == (len(entries), tiers, labels)
        and seed in (None, sample.draw.seed)
    ]
    for sample in reversed(earlier):
        if len(sample.stops) == sample.draw.size == min(size, sample.draw.population):
            return sample

    tokens = _all_tokens(entries, selections, report)
    alike = [sample.draw for sample in earlier if sample.draw.population == len(tokens)]
    if seed is None:
        # So a sample can be enlarged, and one whose drawing was cut short is completed.
        seed = alike[-1].seed if alike else secrets.randbelow(_SEEDS)
    size = min(size, len(tokens))
    begun = next((draw.time for draw in alike if draw.seed == seed), time.time())
    draw = Draw(seed, size, len(tokens), len(entries), tiers, labels, begun)
    stops, rows = [], dict[str, list[Any]]()
    for number, place in enumerate(drawn_places(len(tokens), size, seed), 1):
        name, token = tokens[place]
        stops.append(_stop(name, token, number, draw))
        rows.setdefault(name, []).append([number, *token])
    for name, own in rows.items():
        logs[name].note(_NOTE, draw=asdict(draw), tokens=own)
    return Sample(draw, stops)


@dataclass(frozen=True)
class _Task:
    entry: Entry
    selections: tuple[Selection, ...]

    @property
    def file(self) -> Path:
        return self.entry.file


def _all_tokens(
    entries: Sequence[Entry],
    selections: tuple[Selection, ...],
    report: Report,
) -> list[tuple[str, Interval]]:
    tasks = [_Task(entry, selections) for entry in entries]
    outcomes = Runner.for_quick(tasks, None, None).run(_track_tokens, tasks, report)
    found = {task.entry.name: tokens for task, tokens in outcomes}
    report.require_some(found)
    if not any(found.values()):
        raise PraatPitchError(f"{entries[0].root}: has no such tokens to draw a sample from")
    return [(name, token) for name in sorted(found) for token in found[name]]


def _track_tokens(task: _Task, _: Progress) -> list[Interval]:
    task.entry.require_sound()
    tokens = tokens_of(task.entry.read(allow_clashes=True), task.selections, task.file)
    require(
        all(token.end > token.start for token in tokens),
        f"{task.file}: a spot check draws intervals, and this tier has points",
    )
    # Two tiers may have the same interval.
    return list({token[:2]: token for token in tokens}.values())
