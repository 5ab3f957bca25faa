"""A corpus as one HTML page of pictures, worst first, that needs no other file and no script."""

import base64
import html
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

from praatpitch import options
from praatpitch.corpus.recordings import find_entries
from praatpitch.correction.doubts import Doubt
from praatpitch.errors import checking_arguments, require
from praatpitch.files.atomic import atomic_path
from praatpitch.files.names import printable
from praatpitch.jobs.report import Report, reporting
from praatpitch.jobs.runner import Runner
from praatpitch.options import Option
from praatpitch.pictures.picture_options import (
    DrawnMelody,
    DrawnReference,
    DrawnTargets,
    DrawnTiers,
    Style,
)
from praatpitch.praat.grid import Tier
from praatpitch.praat.labels import spans_of
from praatpitch.praat.sound import open_recording
from praatpitch.praat.trigraphs import letters
from praatpitch.results.folders import require_free, require_suffix
from praatpitch.tables.ranking import Ranked, rank
from praatpitch.tables.table_options import tier_names
from praatpitch.tracking.signal import Progress, part_of
from praatpitch.version import __version__

PAGE_SUFFIXES = (".html", ".htm")
_LONGEST_READABLE = 15.0
"""Seconds. A longer recording also gets close-ups of its worst doubts."""
_CLOSE_UPS, _CLOSE_UP_REACH = 3, 2.0
_LISTED_DOUBTS = 5
_RANKING_SHARE, _SCANNED_SHARE = 0.05, 0.4
_HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
body {{ font: 15px/1.4 system-ui, sans-serif; max-width: 1200px; margin: 2em auto; color: #222 }}
section {{ border-top: 1px solid #ccc; margin-top: 1.5em; break-inside: avoid }}
h2 {{ font-size: 1.1em; margin: .6em 0 0 }}
small {{ color: #666; font-weight: normal; margin-left: 1em }}
img {{ max-width: 100% }}
td, th {{ padding: 0 1.5em 0 0; text-align: left; font-variant-numeric: tabular-nums }}
</style></head><body>
<h1>{title}</h1>
"""


def plot_corpus(
    paths: options.Paths,
    *,
    output: options.PathLike | None = None,
    worst: Annotated[int | None, Option("Only so many files on the page.", "N", least=1)] = None,
    tier: DrawnTiers = None,
    melody: DrawnMelody = False,
    targets: DrawnTargets = False,
    reference: DrawnReference = None,
    textgrids: options.TextGrids = None,
    encoding: options.Encoding = None,
    overwrite: options.Overwrite = False,
    jobs: options.Jobs = None,
    progress: Progress | None = None,
    on_error: Callable[[str], None] | None = None,
    report: Report | None = None,
) -> Report:
    """Draw tracks on their spectrograms, worst first, as one page for a web browser.

    Parameters
    ----------
    paths
        Folders of results, Pitch files, or recordings that have been tracked.
    output, overwrite
        The `.html` file, by default `pitch.html` in the first folder; and whether it may be
        replaced.
    worst
        Only so many files.
    tier, melody, targets, reference, textgrids, encoding
        As for `plot`.
    jobs, progress, on_error, report
        As for `track_corpus`. The page too lists the files that failed.

    Examples
    --------
    >>> import praatpitch
    >>> _ = praatpitch.track_corpus("corpus")
    >>> len(praatpitch.plot_corpus("corpus", worst=1).done)
    1
    """
    listed = options.as_paths(paths)
    with checking_arguments():
        require(listed, "no files were given")
        folder = listed[0] if listed[0].is_dir() else listed[0].parent
        page = folder / "pitch.html" if output is None else Path(output)
        require_suffix(page, PAGE_SUFFIXES)
        style = Style(melody, targets, reference)
    require_free(page, overwrite)
    with reporting(report, on_error, strict=False) as report:
        entries = find_entries(
            listed, report.failures.append, textgrids=textgrids, encoding=encoding
        )
        ranked = rank(entries, Runner.for_quick(entries, jobs, progress), report, _RANKING_SHARE)
        work, runner = partial(_section, tier_names(tier), style), Runner(jobs, None, progress)
        drawn = runner.run(work, ranked[:worst], report, (_RANKING_SHARE, 1))
        sections = {each.file: section for each, section in drawn}
        report.require_some(sections)
        shown = [each for each in ranked if each.file in sections]
        with atomic_path(page) as unfinished, unfinished.open("w", encoding="utf-8") as file:
            file.writelines(_opening(shown, len(ranked), report.failures))
            for number, each in enumerate(shown, 1):
                file.write(f'<section id="file{number}">{sections[each.file]}</section>\n')
            file.write("</body></html>\n")
        report.done += [each.file for each in shown]
        report.summaries.append(f"{page}: written")
    return report


def _opening(shown: Sequence[Ranked], total: int, failures: Sequence[str]) -> Iterator[str]:
    yield _HEAD.format(title=_text(f"Pitch tracks in {shown[0].entry.root.name}"))
    yield (
        f"<p>{len(shown)} of {total} files, the most doubtful first and the corrected ones last. "
        f"A right track lies on the lowest harmonic. Drawn by praatpitch {__version__}.</p>\n"
    )
    if failures:
        items = "".join(f"<li>{_text(failure)}</li>" for failure in sorted(failures))
        yield f"<p>Left out:</p><ul>{items}</ul>\n"
    yield "<details><summary>All files</summary><ol>\n"
    for number, each in enumerate(shown, 1):
        yield f'<li><a href="#file{number}">{_text(each.entry.name)}</a>{_summary(each)}</li>\n'
    yield "</ol></details>\n"


def _summary(ranked: Ranked) -> str:
    count = len(ranked.doubts)
    doubts = f"{count} doubt{'' if count == 1 else 's'}"
    return f"<small>{ranked.status}, {doubts}, score {ranked.score:.2f}</small>"


def _section(names: Sequence[str], style: Style, ranked: Ranked, progress: Progress) -> str:
    from praatpitch.pictures.figure import Panel, draw, open_for_drawing
    from praatpitch.pictures.tier_strips import drawn_tiers

    entry, scanning = ranked.entry, part_of(progress, 0, _SCANNED_SHARE)
    result = entry.read(allow_clashes=True)
    recording = open_recording(
        result.sound_file, result.channel, all_voices=True, progress=scanning
    )
    tiers = drawn_tiers(result.annotation, names, entry.annotation or entry.file)
    views: list[tuple[str, float | None, float | None]] = [("", None, None)]
    for doubt in ranked.doubts[: _CLOSE_UPS if recording.duration > _LONGEST_READABLE else 0]:
        views.append((doubt.reason, doubt.start - _CLOSE_UP_REACH, doubt.end + _CLOSE_UP_REACH))
    parts = [f"<h2>{_text(entry.name)}{_summary(ranked)}</h2>"]
    with open_for_drawing(recording, part_of(progress, _SCANNED_SHARE, 1)) as signal:
        for view in views:
            picture = draw([Panel("", result, signal)], tiers, *view, style)
            image = picture.encoded("webp", pil_kwargs={"quality": 85})
            source = f"data:image/webp;base64,{base64.b64encode(image).decode()}"
            parts.append(f'<img alt="Spectrogram with pitch track" src="{source}">')
    rows = "".join(_doubt_row(doubt, tiers) for doubt in ranked.doubts[:_LISTED_DOUBTS])
    if rows:
        parts.append(f"<table><tr><th>Seconds</th><th>Doubt</th><th>Labels</th></tr>{rows}</table>")
    return "\n".join(parts)


def _doubt_row(doubt: Doubt, tiers: Sequence[Tier]) -> str:
    labels = [
        " ".join(s.label for s in spans_of(tier) if s.end > doubt.start and s.start < doubt.end)
        for tier in tiers
    ]
    shown = " / ".join(letters(label.strip()) for label in labels if label.strip())
    cells = (f"{doubt.start:.2f} to {doubt.end:.2f}", doubt.reason, shown)
    return "<tr>" + "".join(f"<td>{_text(cell)}</td>" for cell in cells) + "</tr>"


def _text(text: str) -> str:
    return html.escape(printable(text))
