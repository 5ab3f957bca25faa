"""Time-normalised contours by speaker and label, and the tokens that lie far from their kind."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Annotated, NamedTuple

import numpy as np

from praatpitch import options
from praatpitch.dsp.arrays import Floats
from praatpitch.errors import checking_arguments, require, warn
from praatpitch.jobs.report import Report, reporting
from praatpitch.jobs.runner import Runner
from praatpitch.options import Option
from praatpitch.praat.speaker_tiers import plain_name
from praatpitch.tables import table_options as shared
from praatpitch.tables.contour import semitones
from praatpitch.tables.pooling import references
from praatpitch.tables.remaking import keeping_options
from praatpitch.tables.rows import Part, measured_parts
from praatpitch.tables.sampling import point_positions
from praatpitch.tables.sources import Source, find_tracks
from praatpitch.tables.table import Table, deliver, require_table_path, texts
from praatpitch.tables.table_options import MeasureOptions
from praatpitch.tracking.signal import Progress

USUAL_POINTS = 20
FEWEST_TOKENS = 3
_LEAST_SCORE = 3.0
"""An outlier lies so many times as far from the median contour as tokens usually do."""
_NEVER_WITHIN, _ALWAYS_BEYOND = 2.0, 6.0
"""In semitones. A few scattered tokens must not hide an octave error among them."""
_LEAST_VOICED_SHARE = 0.25
"""Of the points at which its label is mostly voiced."""
_INTERVAL_COLUMNS = ("label", "tier", "interval", "start", "end")

TokenTier = Annotated[
    str | int | Sequence[str | int],
    Option("The tier whose intervals are the tokens; may be repeated.", "NAME"),
]
Points = Annotated[int, Option("For each token (default: 20).", "N", least=2)]


class Token(NamedTuple):
    file: str
    tier: str
    interval: int
    start: float
    end: float


@dataclass(frozen=True)
class Category:
    """One speaker's tokens of one label."""

    speaker: str
    tier: str
    """Without the speaker's name, and empty if only one was asked for."""
    label: str
    tokens: list[Token]
    contours: Floats
    """A row for each token, in semitones from the reference, and NaN where it is unvoiced."""
    positions: Floats
    """Of the points in a token, from 0 to 1."""

    @property
    def mostly_voiced(self) -> np.ndarray:
        """The points at which at least half of the tokens have a pitch."""
        return (~np.isnan(self.contours)).mean(axis=0) >= 0.5

    def typical(self, statistic: Callable[..., Floats] = np.nanmean) -> Floats:
        """The mean contour, or another `statistic`, at the points that are mostly voiced."""
        found, voiced = np.full(self.contours.shape[1], np.nan), self.mostly_voiced
        found[voiced] = statistic(self.contours[:, voiced], axis=0)
        return found


def token_options(tier: options.TierNames, **others: object) -> MeasureOptions:
    asked = MeasureOptions(tier=tier, by_speaker=True, **others)  # type: ignore[arg-type]
    require(asked.choice.names, "tier must name the tier whose intervals are the tokens")
    return asked


def categories(parts: Sequence[Part], asked: MeasureOptions) -> list[Category]:
    """In order of speaker and label. A token that may hold another speaker's pitch is left out."""
    groups: dict[tuple[str, str, str], list[tuple[Token, Floats]]] = {}
    left_out = 0
    for part, reference in zip(parts, references(parts, asked.reference), strict=True):
        pitches = semitones(part.rows.measured["f0_hz", "f0_hz"]) - semitones(np.array(reference))
        contours = pitches.reshape(-1, asked.points or 1)
        clear: np.ndarray = np.ones(len(contours), bool)
        overlap = part.rows.measured.get(("overlap", "overlap"))
        if overlap is not None and not part.own_channel:
            clear = overlap.astype(bool).reshape(contours.shape).sum(1) == 0
            left_out += int((~clear).sum())
        columns = (part.rows.intervals[name][clear].tolist() for name in _INTERVAL_COLUMNS)
        for label, tier, *place, contour in zip(*columns, contours[clear], strict=True):
            kind = part.kind if len(asked.choice.names) > 1 else ""
            key = (" ".join(filter(None, part.person)), kind, plain_name(label))
            groups.setdefault(key, []).append((Token(part.file, tier, *place), contour))
    require(groups, "every token overlaps with another speaker on the same channel")
    if left_out:
        warn(f"tokens left out, because another speaker overlaps on their channel: {left_out:,}")
    positions = point_positions(asked.points or 1, asked.inside)
    return [
        Category(
            *key,
            [token for token, _ in pairs],
            np.array([contour for _, contour in pairs]),
            positions,
        )
        for key, pairs in sorted(groups.items(), key=lambda item: item[0])
    ]


@dataclass(frozen=True)
class Outlier:
    file: str
    tier: str
    interval: int
    start: float
    end: float
    speaker: str
    label: str
    distance: float
    """The root mean square, in semitones, from its label's median contour. NaN if unvoiced."""
    score: float
    nearest_label: str
    reason: str


@keeping_options
def find_outliers(
    source: Source,
    *,
    tier: TokenTier,
    labels: options.Labels = None,
    textgrid: shared.TextGrid = None,
    points: Points = USUAL_POINTS,
    speakers: options.Speakers = None,
    creak: shared.CreakChoice = "keep",
    contour: shared.ContourChoice = "track",
    inside: shared.Inside = False,
    within: shared.Within = None,
    window: shared.Window = None,
    textgrids: options.TextGrids = None,
    encoding: options.Encoding = None,
    output: options.OutputTable = None,
    overwrite: options.Overwrite = False,
    jobs: options.Jobs = None,
    progress: Progress | None = None,
    on_error: Callable[[str], None] | None = None,
    report: Report | None = None,
) -> Table:
    """List the tokens whose contour lies far from their speaker's others of the same label.

    Such a token was tracked wrongly, labelled wrongly, or spoken differently. All arguments are as
    for `measure`.

    Returns
    -------
    The columns by name, with the worst token first: where it is, its `distance_semitones` from
    its label's median contour, that distance as a `score` in multiples of the usual one, the
    `nearest_label`, and a `reason` in words.

    Examples
    --------
    >>> import praatpitch
    >>> _ = praatpitch.track_corpus("corpus")
    >>> table = praatpitch.find_outliers("corpus", tier="words", report=praatpitch.Report())
    >>> len(table["file"])
    0
    """
    with checking_arguments():
        asked = token_options(
            tier,
            labels=labels,
            points=points,
            speakers=speakers,
            creak=creak,
            contour=contour,
            inside=inside,
            within=within,
            window=window,
        )
    require_table_path(output, overwrite)
    with reporting(report, on_error) as account:
        tracks = find_tracks(source, account, speakers, textgrid, textgrids, encoding)
        parts = measured_parts(tracks, asked, Runner.for_quick(tracks, jobs, progress), account)
        groups = categories(parts, asked)
        found = outliers_among(groups)
        _summarise(groups, found, account)
    table = _table(found)
    deliver(table, output, report)
    return table


def outliers_among(groups: Sequence[Category]) -> list[Outlier]:
    """Worst first."""
    found: list[Outlier] = []
    for _, own in groupby(groups, lambda group: (group.speaker, group.tier)):
        found += _of_speaker([group for group in own if len(group.tokens) >= FEWEST_TOKENS])
    return sorted(found, key=lambda outlier: -outlier.score)


def _of_speaker(groups: Sequence[Category]) -> Iterator[Outlier]:
    medians = np.array([group.typical(np.nanmedian) for group in groups])
    distances = [_distances(g.contours, median) for g, median in zip(groups, medians, strict=True)]
    # A few tokens may agree by chance, so no label counts as tighter than the speaker's are.
    least = _median(np.concatenate([[], *distances]))
    for group, median, own in zip(groups, medians, distances, strict=True):
        limit = np.clip(_LEAST_SCORE * max(_median(own), least), _NEVER_WITHIN, _ALWAYS_BEYOND)
        scores = _LEAST_SCORE * own / limit
        unvoiced = _lack_voice(group)
        for place in np.flatnonzero((scores >= _LEAST_SCORE) | unvoiced):
            contour, nearest = group.contours[place], ""
            if unvoiced[place]:
                distance, score, reason = np.nan, _LEAST_SCORE, "unvoiced, unlike"
            else:
                distance, score = own[place], scores[place]
                nearest = groups[int(np.nanargmin(_distances(medians, contour)))].label
                reason = _difference(contour - median, distance)
            reason = f'{reason} the other "{group.label}"'
            yield Outlier(
                *group.tokens[place], group.speaker, group.label, distance, score, nearest, reason
            )


def _distances(contours: Floats, other: Floats) -> Floats:
    """Over the points that both have; NaN without two of those."""
    squares = (contours - other) ** 2
    counts = (~np.isnan(squares)).sum(axis=1)
    return np.sqrt(np.nansum(squares, axis=1) / np.where(counts > 1, counts, np.nan))


def _median(distances: Floats) -> float:
    known = distances[~np.isnan(distances)]
    return float(np.median(known)) if len(known) else 0.0


def _lack_voice(group: Category) -> np.ndarray:
    """Only where the label is a voiced one: a stop may well be voiced in half of its tokens."""
    voiced = ~np.isnan(group.contours)
    usual = voiced.mean(axis=0) >= 2 / 3
    if usual.mean() < 0.5:
        return np.zeros(len(voiced), bool)
    return voiced[:, usual].mean(axis=1) < _LEAST_VOICED_SHARE


def _difference(deviations: Floats, distance: float) -> str:
    level = float(np.nanmean(deviations))
    if abs(level) < 0.8 * distance:
        return f"up to {np.nanmax(np.abs(deviations)):.0f} semitones from"
    return f"{abs(level):.0f} semitones {'above' if level > 0 else 'below'}"


def _summarise(groups: Sequence[Category], found: Sequence[Outlier], report: Report) -> None:
    total = sum(len(group.tokens) for group in groups)
    rare = sum(len(group.tokens) for group in groups if len(group.tokens) < FEWEST_TOKENS)
    report.summaries.append(f"outliers: {len(found):,} of {total - rare:,} tokens")
    if rare:
        warn(
            f"{rare:,} of {total:,} tokens were not judged, because their speaker has fewer than "
            f"{FEWEST_TOKENS} with their label"
        )


def _table(found: Sequence[Outlier]) -> Table:
    def numbers(name: str, kind: type = np.float64) -> np.ndarray:
        return np.array([getattr(outlier, name) for outlier in found], kind)

    def words(*names: str) -> Table:
        return {name: texts(getattr(outlier, name) for outlier in found) for name in names}

    return {
        **words("file", "speaker", "tier"),
        "interval": numbers("interval", np.int64),
        **words("label"),
        "start": numbers("start"),
        "end": numbers("end"),
        "distance_semitones": numbers("distance").round(2),
        "score": numbers("score").round(2),
        **words("nearest_label", "reason"),
    }
