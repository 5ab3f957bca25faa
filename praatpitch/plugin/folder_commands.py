"""Commands on a folder. Each calls one public function, and shows its report."""

import textwrap
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

import praatpitch
from praatpitch.errors import PraatPitchError, require
from praatpitch.plugin.arguments import give_table, keywords, tracking_keywords
from praatpitch.plugin.job import Job
from praatpitch.plugin.wording import in_praats_words

_MOST_NAMED = 5
_INFO_WIDTH = 75


def track_folder(job: Job) -> None:
    _run(job, praatpitch.track_corpus, tracking_keywords(job, praatpitch.track_corpus))


def measure_folder(job: Job) -> None:
    _save(job, praatpitch.measure)


def plot_folder(job: Job) -> None:
    _save(job, praatpitch.plot_corpus, "Open it in a web browser.")


def plot_contours(job: Job) -> None:
    _save(job, praatpitch.plot_contours)


def find_outliers(job: Job) -> None:
    _save(job, praatpitch.find_outliers)


def extract_tokens(job: Job) -> None:
    _save(job, praatpitch.extract_tokens)


def rank_doubts(job: Job) -> None:
    _save(job, praatpitch.rank_doubts)


def evaluate(job: Job) -> None:
    _save(job, praatpitch.evaluate, references=job.path("references"))


def train_safe(job: Job) -> None:
    _save(job, praatpitch.train_on_corpus, 'Choose this model in "Track with safe...".')


def refresh_textgrids(job: Job) -> None:
    _run(job, praatpitch.refresh_textgrids, keywords(job, praatpitch.refresh_textgrids))


def remake_table(job: Job) -> None:
    _save(job, praatpitch.remake_table)


def export_elan(job: Job) -> None:
    _run(job, praatpitch.export_elan, keywords(job, praatpitch.export_elan))


def status(job: Job) -> None:
    """The Info window gets the counts, and a Table the state of each recording."""
    folder, report = job.path("folder"), praatpitch.Report()
    table = praatpitch.status(folder, progress=job.progress, report=report)
    unlisted = [line for line in report.failures if not line.endswith(tuple(table["next"]))]
    table["next"] = np.array([in_praats_words(text) for text in table["next"]], object)
    alike = defaultdict(list)
    for file, state, step in zip(table["file"], table["state"], table["next"], strict=True):
        alike[f"{state} ({step})"].append(file)
    job.note(f"{folder}, with a row for each recording in the new Table:")
    for heading, files in alike.items():
        more = ", ..." if len(files) > _MOST_NAMED else ""
        job.note(f"{len(files)} {heading}: {', '.join(files[:_MOST_NAMED])}{more}")
    job.note(*unlisted, *report.shown_notes())
    give_table(job, f"{folder.name}_status", table)


def describe(job: Job) -> None:
    """The Info window does not break lines, and a word processor would keep our breaks."""
    report = praatpitch.Report()
    text = praatpitch.describe(job.path("folder"), progress=job.progress, report=report)
    job.note(*(f"Left out: {failure}" for failure in report.failures))
    job.note(*(textwrap.fill(line, _INFO_WIDTH) for line in text.splitlines()))
    job.note("", "The same without line breaks, for pasting:", "", text)


def list_tiers(job: Job) -> None:
    from praatpitch.corpus.tier_list import common_tiers

    folder = job.path("textgrids" if job["textgrids"] else "folder")
    kinds, names = common_tiers(folder, job["encoding"].strip() or None)
    job.tell(tiers=len(kinds + names), kinds=len(kinds))
    job.tell(**{f"tier{number}": name for number, name in enumerate(kinds + names, 1)})


def _save(job: Job, function: Callable[..., Any], advice: str = "", **given: object) -> None:
    output, options = job.path("output"), keywords(job, function)
    needs_tier = function.__name__ in ("plot_contours", "find_outliers", "extract_tokens")
    require("tier" in options or not needs_tier, "choose the tier that holds the tokens")
    _run(job, function, options | given | {"output": output})
    job.note(f"Saved as {output}. {advice}".strip())


def _run(job: Job, function: Callable[..., Any], options: dict[str, Any]) -> None:
    report = praatpitch.Report()
    try:
        function(job.path("folder"), **options, progress=job.progress, report=report)
    except PraatPitchError:
        job.note(*report.shown_notes())
        raise
    job.note(*report.lines())
    job.tell(done=len(report.done) + len(report.existing) + len(report.corrected))
    job.tell(left_out=len(report.failed))
    # A person is told so in a plain notice. A script must not go on as if nothing were missing.
    if report.failures and not job.number("go_on"):
        job.fail(
            f"{len(report.failures)} of the files could not be used; the Info window says why. "
            "The others are done."
        )
