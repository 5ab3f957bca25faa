"""Choosing a tier, and the labelled stretches on it."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from praatpitch.dsp.arrays import Booleans, Floats
from praatpitch.dsp.track import times_in
from praatpitch.errors import ArgumentError, require, warn
from praatpitch.files.names import composed
from praatpitch.praat.grid import Grid, Interval, IntervalTier, Tier, items_of

# What `--labels` stands for: alternatives that are labels as typed, or regular expressions.

_TONE_LABEL = re.compile(r"(?=.*[HLMX*%])(?:[HLMXhl!^¡¿*%<>=()-]|\+(?=.))+\??")
"""ToBI and its kin: `H*`, `L+!H*`, `H*L`, `(L+)H*`, `*?`. Their stars and pluses repeat nothing."""
_ANYTHING = (".*", ".+")
_FLAGS = re.compile(r"(?:\(\?[aiLmsux]+\))*")
_TOKEN = re.compile(r"\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|.", re.DOTALL)


@dataclass(frozen=True)
class Alternative:
    """What stands between two bars."""

    text: str
    expression: re.Pattern[str] | None = None
    """None if it can only be a label as typed."""
    fault: str = ""
    """Why it is no regular expression, though it looks like one."""

    def is_literal_among(self, labels: Collection[str]) -> bool:
        """`a?` or `[noise]` is meant as typed where there is such a label."""
        return self.expression is None or (self.text in labels and self.text not in _ANYTHING)

    def matches_among(self, labels: Collection[str]) -> set[str]:
        if self.expression is None or self.is_literal_among(labels):
            return {self.text} & set(labels)
        return set(filter(self.expression.fullmatch, labels))

    @property
    def has_open_bracket(self) -> bool:
        """A bracket alone is a symbol, as in SAMPA; with more it is a slip of the hand."""
        return len(self.text) > 1 and self.fault.startswith("the bracket")


@cache
def alternatives_of(pattern: str) -> tuple[Alternative, ...]:
    pattern = composed(pattern)
    flags = "".join(_FLAGS.findall(pattern)[:1])
    if _fault(pattern):
        return tuple(_alternative(text, flags) for text in _split_broken(pattern[len(flags) :]))
    texts = _split(pattern[len(flags) :])
    if re.search(r"\\[1-9]|\(\?P=|\(\?\(", pattern):  # Groups are counted across the bars.
        texts = [pattern[len(flags) :]]
    # `r\|a` is X-SAMPA's r and an a, as well as one label with a bar in it.
    typed = [text for text in pattern.split("|") if text not in texts and text.endswith("\\")]
    return (*(_alternative(text, flags) for text in texts), *_around_bars(pattern, typed))


def _around_bars(pattern: str, escaped: list[str]) -> list[Alternative]:
    return [Alternative(text) for text in pattern.split("|")] if escaped else []


def _split(pattern: str) -> list[str]:
    """At the bars that stand outside all brackets."""
    texts, depth = [""], 0
    for token in _TOKEN.findall(pattern):
        depth = max(depth + (token == "(") - (token == ")"), 0)
        if token == "|" and not depth:
            texts.append("")
        else:
            texts[-1] += token
    return texts


def _split_broken(pattern: str) -> list[str]:
    """The parts that are sound stay whole, and the others fall apart at every bar."""
    parts = ([text] if not _fault(text) else text.split("|") for text in _split(pattern))
    found = [text for part in parts for text in part]
    return found + [text for text in pattern.split("|") if "\\|" in pattern and text not in found]


def _alternative(text: str, flags: str) -> Alternative:
    if _TONE_LABEL.fullmatch(text) and text.count("(") == text.count(")"):
        return Alternative(text, re.compile(flags + re.escape(text)) if flags else None)
    if fault := _fault(flags + text):
        return Alternative(text, fault=fault)
    return Alternative(text, re.compile(flags + text, re.DOTALL))


def _fault(pattern: str) -> str:
    try:
        re.compile(pattern)
    except (re.error, OverflowError) as error:
        cause = getattr(error, "msg", str(error))
        brackets = {
            "missing ), unterminated": "( is not closed",
            "unterminated character set": "[ is not closed",
            "unbalanced parenthesis": ") was never opened",
        }
        return next((f"the bracket {v}" for k, v in brackets.items() if k in cause), cause)
    return ""


# Telling what a choice of labels took, over all files of a run.

_MOST_LISTED = 20


@dataclass(frozen=True)
class LabelCounts:
    """Of one tier, or added up over many."""

    chosen: Counter[str] = field(default_factory=Counter)
    left: Counter[str] = field(default_factory=Counter)
    taken_by: dict[str, set[str]] = field(default_factory=dict)
    """The labels that each alternative matched."""
    literal: set[str] = field(default_factory=set)
    """The alternatives that were taken as typed."""


def summarise_labels(
    counts: Iterable[LabelCounts], tiers: Sequence[object], patterns: Sequence[str]
) -> list[str]:
    """A line on what the patterns matched. A choice that cannot be what was meant is refused."""
    total = _added(counts)
    alternatives = [each for pattern in patterns for each in alternatives_of(pattern)]
    for each in alternatives:
        _require_sound(each, total)
    names = " or ".join(repr(str(tier)) for tier in tiers)
    require(total.chosen or total.left, f"the tier {names} has no labels")
    require(
        total.chosen,
        f"the tier {names} has no label that matches {' or '.join(map(repr, patterns))}; "
        f"its labels are {_listed(total.left)}",
    )
    for each in alternatives:
        if each.text and not total.taken_by.get(each.text) and "\\|" not in each.text:
            fault = f" (and is no regular expression: {each.fault})" if each.fault else ""
            others = f"; left out are {_listed(total.left)}" if total.left else ""
            warn(f"no label matches {each.text!r}{fault}{others}")
    return [f"labels that matched: {_listed(total.chosen)}"] if patterns else []


def _added(counts: Iterable[LabelCounts]) -> LabelCounts:
    total = LabelCounts()
    for each in counts:
        total.chosen.update(each.chosen)
        total.left.update(each.left)
        total.literal.update(each.literal)
        for text, labels in each.taken_by.items():
            total.taken_by.setdefault(text, set()).update(labels)
    return total


def _require_sound(alternative: Alternative, total: LabelCounts) -> None:
    text, taken = alternative.text, total.taken_by.get(alternative.text, set())
    if alternative.has_open_bracket and not taken:
        raise ArgumentError(
            f"labels: {text!r} is no label here, and no regular expression: {alternative.fault}"
        )
    if text in total.literal and taken - {text}:
        escaped = "".join(sign if sign.isalnum() else f"\\{sign}" for sign in text)
        raise ArgumentError(
            f"labels: {text!r} is a label in some files, and in others matches "
            f"{', '.join(sorted(taken - {text})[:_MOST_LISTED])}; write {escaped} for the label, "
            f"or (?:{text}) for the regular expression"
        )


def _listed(labels: Counter[str]) -> str:
    commonest = sorted(labels.items(), key=lambda item: (-item[1], item[0]))[:_MOST_LISTED]
    more = f" and {len(labels) - _MOST_LISTED} more" if len(labels) > _MOST_LISTED else ""
    return ", ".join(f"{label} ({count:,})" for label, count in commonest) + more


# Choosing a tier, and the labelled stretches on it.

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Selection:
    """A tier by name or number, and the labels wanted from it: all that are not blank if None."""

    tier: str
    labels: str | Sequence[str] | None = None

    def __post_init__(self) -> None:
        require(
            self.labels is None
            or (self.patterns and all(isinstance(p, str) for p in self.patterns)),
            f"labels must be a text, such as 'a|e|i', or a list of them, not {self.labels!r}",
        )

    @classmethod
    def of(cls, tier: str | None, labels: str | Sequence[str] | None) -> "Selection | None":
        require(tier is not None or labels is None, "labels need a tier to be found on")
        return None if tier is None else cls(tier, labels)

    @property
    def patterns(self) -> tuple[str, ...]:
        return listed(self.labels)

    def find_tier(self, grid: Grid | None, owner: object) -> Tier:
        require(grid is not None, f"{owner}: has no TextGrid to take the tier {self.tier!r} from")
        tiers = grid.tiers if grid else ()
        named = [
            tier for tier in tiers if composed(tier.name).strip() == composed(self.tier).strip()
        ]
        if not named and self.tier.isdecimal() and 1 <= int(self.tier) <= len(tiers):
            return tiers[int(self.tier) - 1]
        names = ", ".join(repr(tier.name) for tier in tiers)
        require(named, f"{owner}: has no tier {self.tier!r}, only {names}")
        require(len(named) == 1, f"{owner}: has several tiers {self.tier!r}; give its number")
        return named[0]

    def chosen(self, tier: Tier) -> dict[int, Interval]:
        """By Praat's numbers, from 1. A point is an interval without length."""
        wanted = self.count(tier).chosen
        return {n: span for n, span in enumerate(spans_of(tier), 1) if _plain(span.label) in wanted}

    def count(self, tier: Tier) -> LabelCounts:
        """For `summarise_labels`."""
        there = Counter(filter(None, (_plain(item.label) for item in items_of(tier))))
        if self.labels is None:
            return LabelCounts(there)
        alternatives = [each for pattern in self.patterns for each in alternatives_of(pattern)]
        taken = {each.text: each.matches_among(there) for each in alternatives}
        wanted = set().union(*taken.values())
        chosen = Counter({label: there[label] for label in wanted})
        literal = {each.text for each in alternatives if each.is_literal_among(there)}
        return LabelCounts(chosen, there - chosen, taken, literal)


def listed(given: Any) -> tuple[Any, ...]:
    """An option that takes nothing, one value or several."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(dict.fromkeys(given))
    return () if given is None else (given,)


def _plain(label: str) -> str:
    return composed(label).strip()


def spans_of(tier: Tier) -> list[Interval]:
    if isinstance(tier, IntervalTier):
        return [Interval(*interval) for interval in tier.intervals]
    return [Interval(time, time, label) for time, label in tier.points]


def covered(times: Floats, spans: Iterable[Interval]) -> Booleans:
    inside = np.zeros(len(times), bool)
    for span in spans:
        inside[times_in(times, span.start, span.end)] = True
    return inside


def labels_at(tier: IntervalTier, times: Floats) -> np.ndarray:
    """The label at each time, and none outside the tier."""
    starts = np.array([span.start for span in tier.intervals])
    ends = np.array([-np.inf, *(span.end for span in tier.intervals)])
    found = np.searchsorted(starts, times + _ROUNDING, side="right")
    found[times > ends[found] + _ROUNDING] = 0
    return np.array(["", *(span.label for span in tier.intervals)], object)[found]


def labels_over(tier: Tier, edges: Floats) -> np.ndarray:
    """For each row (start, end), the labels that belong to it, joined by spaces.

    An interval belongs if it holds the row's middle, or has its own middle in the row: so a phone
    gets its word, and a word all its phones.
    """
    spans = spans_of(tier)
    bounds = np.array([span[:2] for span in spans], np.float64).reshape(-1, 2)
    first, last = np.searchsorted(bounds.mean(axis=1), edges.T - _ROUNDING)
    if isinstance(tier, IntervalTier):
        middles = edges.mean(axis=1) + _ROUNDING
        first = np.minimum(first, np.searchsorted(bounds[:, 1], middles, side="right"))
        last = np.maximum(last, np.searchsorted(bounds[:, 0], middles, side="right"))
    else:
        # A boundary tone is put on the very end of its interval.
        last = np.searchsorted(bounds[:, 0], edges[:, 1] + _ROUNDING)
        first[1:] = np.where(
            edges[1:, 0] > edges[:-1, 0], np.maximum(first[1:], last[:-1]), first[1:]
        )
    labels = np.full(len(edges), "", object)
    for row in np.flatnonzero(last > first):
        labels[row] = " ".join(span.label for span in spans[first[row] : last[row]] if span.label)
    return labels
