"""`extract_tokens`: each labelled interval as its own Sound, TextGrid and Pitch."""

import io
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, NamedTuple

import numpy as np

from praatpitch import options
from praatpitch.corpus.recordings import absolute
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.errors import checking_arguments, require, warn
from praatpitch.files.atomic import write_together
from praatpitch.files.names import composed, name_key, safe_name, valid_text
from praatpitch.jobs.report import Report, reporting
from praatpitch.jobs.runner import Runner
from praatpitch.options import Option
from praatpitch.praat.annotation import encode_grid
from praatpitch.praat.grid import (
    Grid,
    Interval,
    IntervalTier,
    Point,
    PointTier,
    Span,
    Tier,
    items_of,
    mended,
    reach_of,
    with_blanks,
)
from praatpitch.praat.pitch import encode_track
from praatpitch.praat.sound import open_source
from praatpitch.praat.track_tiers import user_tiers
from praatpitch.results.folders import require_free
from praatpitch.results.result import Result
from praatpitch.tables.sources import TrackSource, find_tracks
from praatpitch.tables.table import Table, deliver, texts
from praatpitch.tables.tiers import ChosenTier, Matches, TierChoice
from praatpitch.tables.tokens import TokenTier, token_options
from praatpitch.tracking.signal import Progress

# Cutting a stretch out of a sound, a track or a TextGrid, so that it starts at 0 s.

_DECIMALS = 9


def cut_samples(
    blocks: Iterable[Floats], stretches: Sequence[tuple[int, int]]
) -> Iterator[tuple[int, Floats]]:
    """Each stretch's index with its samples, from one reading. One beyond the end is left out."""
    waiting = deque(sorted(range(len(stretches)), key=stretches.__getitem__))
    begun: dict[int, list[Floats]] = {}
    reached = 0
    for block in blocks:
        first, reached = reached, reached + block.shape[1]
        while waiting and stretches[waiting[0]][0] < reached:
            begun[waiting.popleft()] = []
        for index, pieces in list(begun.items()):
            start, end = stretches[index]
            pieces.append(block[:, max(start - first, 0) : end - first].copy())
            if end <= reached:
                yield index, np.hstack(begun.pop(index))
        if not (waiting or begun):
            return
    for index, pieces in begun.items():
        yield index, np.hstack(pieces)


def encode_wav(samples: Floats, rate: float) -> bytes:
    """With the fewest bits that hold the samples as they are."""
    import soundfile

    subtype, values = "FLOAT", samples.T
    for bits in (24, 16):
        steps = samples * 2 ** (bits - 1)
        if (steps == np.rint(steps)).all() and -1 <= samples.min() <= samples.max() < 1:
            subtype, values = f"PCM_{bits}", steps.T.astype(np.int32) << (32 - bits)
    content = io.BytesIO()
    soundfile.write(content, values, round(rate), subtype, format="WAV")
    return content.getvalue()


def cut_track(track: Track, span: Span) -> Track:
    """A stretch between two frames gets the nearest, since a Pitch must have one."""
    (start, end), axis, times = span, track.axis, track.axis.times
    first, last, _ = axis.frames_in(start, end).indices(axis.frame_count)
    first_time = float(times[first]) if last > first else (start + end) / 2
    if last == first:
        first = axis.nearest_frame(first_time)
        last = first + 1
    frames = slice(first, last)
    return replace(
        track,
        axis=TimeAxis(0.0, end - start, first_time - start, axis.time_step, int(last - first)),
        frequencies=track.frequencies[frames],
        strengths=track.strengths[frames],
        intensities=track.intensities[frames],
    )


class GridCutter:
    """Finds each stretch by bisection, since a long recording has thousands."""

    def __init__(self, tiers: Sequence[Tier], shortest: float) -> None:
        """What is left of an interval is dropped if it is less than `shortest`."""
        self._shortest = shortest
        self._tiers = [(tier, _edges(tier)) for tier in tiers]

    def cut(self, span: Span) -> Grid:
        whole = 0.0, round(span[1] - span[0], _DECIMALS)
        return Grid(*whole, tuple(self._cut_tier(*each, span[0], whole) for each in self._tiers))

    def _cut_tier(self, tier: Tier, edges: Floats, start: float, whole: Span) -> Tier:
        def moved(time: float) -> float:
            time = round(time - start, _DECIMALS)
            near_end = time > whole[1] - self._shortest
            return 0.0 if time < self._shortest else whole[1] if near_end else time

        inside = slice(
            edges[1].searchsorted(start - self._shortest),
            edges[0].searchsorted(start + whole[1] + self._shortest),
        )
        if isinstance(tier, PointTier):
            points = (Point(moved(time), label) for time, label in tier.points[inside])
            return mended(PointTier(tier.name, tuple(points)), whole)
        clipped = (Interval(moved(i.start), moved(i.end), i.label) for i in tier.intervals[inside])
        return IntervalTier(tier.name, with_blanks((i for i in clipped if i.end > i.start), whole))


def _edges(tier: Tier) -> Floats:
    return np.array([reach_of(item) for item in items_of(tier)], np.float64).reshape(-1, 2).T


# `extract_tokens`: each labelled interval as its own Sound, TextGrid and Pitch.

INDEX_NAME = "tokens.csv"
_SUFFIXES = (".wav", ".TextGrid", ".Pitch")
_FILE_BYTES, _TIER_BYTES, _LABEL_BYTES = 80, 30, 30


def extract_tokens(
    paths: options.Paths,
    *,
    tier: TokenTier,
    output: Annotated[options.PathLike, Option("Where the tokens go.", "FOLDER", ("-o",))],
    labels: options.Labels = None,
    margin: Annotated[
        float, Option("Kept on either side (default: 0).", "SECONDS", label="Margin (s)", least=0)
    ] = 0.0,
    speakers: options.Speakers = None,
    textgrids: options.TextGrids = None,
    encoding: options.Encoding = None,
    overwrite: options.Overwrite = False,
    jobs: options.Jobs = None,
    progress: Progress | None = None,
    on_error: Callable[[str], None] | None = None,
    report: Report | None = None,
) -> Table:
    """Save each labelled interval as its own Sound, TextGrid and Pitch, with its corrections.

    Parameters
    ----------
    paths
        Folders of results, Pitch files, or recordings that have been tracked.
    output
        The folder. It gets FILE-TIER-NUMBER-LABEL.wav, .TextGrid and .Pitch for each token, all
        starting at 0 s, and the table `tokens.csv`.
    margin
        Seconds to keep before and after each token.

    The other arguments are as for `measure`.

    Returns
    -------
    That table: each `token` by name, where it comes from, and the `offset` that turns its times
    into its recording's.

    Examples
    --------
    >>> import praatpitch
    >>> _ = praatpitch.track_corpus("corpus")
    >>> praatpitch.extract_tokens("corpus", tier="words", output="tokens")["token"][0][:24]
    'anna_example-words-0002-'
    """
    with checking_arguments():
        choice = token_options(tier, labels=labels, speakers=speakers).choice
        require(np.isfinite(margin), f"margin must be a number of seconds, not {margin}")
    folder, listed = Path(output), options.as_paths(paths)
    require_free(folder / INDEX_NAME, overwrite)
    with reporting(report, on_error) as account:
        found = find_tracks(listed, account, speakers, None, textgrids, encoding)
        sources = _outside(folder, found, listed)
        stems = _distinct((source.name for source in sources), _FILE_BYTES)
        tasks = [
            _Task(source, choice, margin, folder, stem, overwrite)
            for source, stem in zip(sources, stems, strict=True)
        ]
        runner = Runner.for_quick(tasks, jobs, progress)
        # Nothing is written until the choice of labels is known to be sound.
        matches = {task.file: own for task, own in runner.run(_match, tasks, account, (0, 0.2))}
        account.require_some(matches)
        account.summaries += choice.summarise(list(matches.values()))
        tasks = [task for task in tasks if task.file in matches]
        saved = {task.file: rows for task, rows in runner.run(_save, tasks, account, (0.2, 1))}
        account.require_some(saved)
        account.done += sorted(saved)
    table = _table([row for task in tasks for row in saved.get(task.file, ())])
    deliver(table, folder / INDEX_NAME, report)
    return table


def _outside(folder: Path, sources: list[TrackSource], paths: Sequence[Path]) -> list[TrackSource]:
    """Tokens of an earlier run are not cut up again."""
    place = absolute(folder)
    for path in paths:
        require(absolute(path) != place, f"{folder}: holds the corpus; give the tokens their own")
        if place.is_relative_to(absolute(path)):
            warn(f"{folder}: lies in {path}, whose later tables would count the tokens too")
    kept = [source for source in sources if absolute(source.file).parent != place]
    require(kept, f"{folder}: holds the corpus; give the tokens their own")
    return kept


def _distinct(names: Iterable[str], most_bytes: int) -> list[str]:
    """Parts of file names that differ on every system, and as names of Praat's objects."""
    taken, found = set[str](), []
    for name in names:
        stem = plain = _plain(name, most_bytes)
        number = 1
        while name_key(stem) in taken:
            number += 1
            stem = f"{plain}_{number}"
        taken.add(name_key(stem))
        found.append(stem)
    return found


def _plain(text: str, most_bytes: int) -> str:
    """Without a hyphen, which is what separates the parts of a token's name."""
    word = re.sub(r"[^0-9A-Za-z\xa1-\U0010ffff]|\s", "_", composed(valid_text(text)))
    return safe_name(word.encode()[:most_bytes].decode(errors="ignore"))


@dataclass(frozen=True)
class _Task:
    source: TrackSource
    choice: TierChoice
    margin: float
    folder: Path
    stem: str
    overwrite: bool

    @property
    def file(self) -> Path:
        return self.source.file

    def choose(self, result: Result) -> tuple[list[ChosenTier], Matches]:
        tiers, matches = self.source.choose(self.choice, result)
        for tier in (chosen.tier for chosen in tiers if chosen.tier):
            require(
                isinstance(tier, IntervalTier) or self.margin,
                f"{self.source.owner}: {tier.name!r} has points, which need a margin",
            )
        return tiers, matches


class _Row(NamedTuple):
    token: str
    file: str
    speaker: str
    tier: str
    interval: int
    label: str
    start: float
    end: float
    offset: float = 0.0


def _match(task: _Task, progress: Progress) -> Matches:
    return task.choose(task.source.read())[1]


def _tokens(task: _Task, tiers: Sequence[ChosenTier]) -> list[_Row]:
    names, rows = [chosen.tier.name if chosen.tier else "" for chosen in tiers], []
    for chosen, name, plain in zip(tiers, names, _distinct(names, _TIER_BYTES), strict=True):
        speaker = task.source.person_of(chosen)[0]
        for number, (start, end, label) in chosen.intervals.items():
            token = f"{task.stem}-{plain}-{number:04}-{_plain(label.strip(), _LABEL_BYTES)}"
            rows.append(_Row(token, task.source.name, speaker, name, number, label, start, end))
    return rows


def _save(task: _Task, progress: Progress) -> list[_Row]:
    result = task.source.read()
    assert result.annotation
    rows, sound = _tokens(task, task.choose(result)[0]), open_source(result.sound_file)
    for path in (task.folder / (row.token + suffix) for row in rows for suffix in _SUFFIXES):
        require(task.overwrite or not path.exists(), f"{path}: exists already; overwrite to redo")
    origin = sound.span_of(0)[2] - 0.5 / sound.rate
    stretches = []
    for row in rows:
        first = max(round((row.start - task.margin - origin) * sound.rate), 0)
        stretches.append(
            (first, max(round((row.end + task.margin - origin) * sound.rate), first + 1))
        )
    channels = slice(result.channel - 1, result.channel) if result.channel else slice(None)
    cutter, saved = GridCutter(user_tiers(result.annotation), 1 / sound.rate), {}
    for index, samples in cut_samples((block[channels] for block in sound.blocks()), stretches):
        start = origin + stretches[index][0] / sound.rate
        span = start, start + samples.shape[1] / sound.rate
        contents = (
            encode_wav(samples, sound.rate),
            encode_grid(cutter.cut(span)),
            b"".join(encode_track(cut_track(result.track, span))),
        )
        paths = (task.folder / (rows[index].token + suffix) for suffix in _SUFFIXES)
        write_together(list(zip(paths, contents, strict=True)))
        saved[index] = rows[index]._replace(offset=start)
        progress(len(saved) / len(rows))
    if len(saved) < len(rows):
        warn(f"{task.source.owner}: {len(rows) - len(saved)} tokens lie beyond the recording's end")
    return [saved[index] for index in sorted(saved)]


def _table(rows: Sequence[_Row]) -> Table:
    require(rows, "no token lies within its recording")
    columns = zip(_Row._fields, zip(*rows, strict=True), strict=True)
    return {name: texts(c) if isinstance(c[0], str) else np.array(c) for name, c in columns}
