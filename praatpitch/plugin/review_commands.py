"""The commands of the review in the editors, and those that start the review window."""

import json
import os
import subprocess
import sys
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import praatpitch
from praatpitch.correction.edits import before_edits
from praatpitch.errors import PraatPitchError, require
from praatpitch.plugin.arguments import (
    SOUNDS,
    give_object,
    give_track,
    made_correctable,
    one_input,
    optional_input,
)
from praatpitch.plugin.job import Job, require_current_plugin
from praatpitch.praat.annotation import read_grid, save_grid
from praatpitch.praat.pitch import read_track
from praatpitch.praat.sound import open_source
from praatpitch.review.editors.folder_review import Queue
from praatpitch.review.editors.sheet import Opened, Sheet, open_sheet, save_sheet

# The steps of the review in the editors. Praat keeps `opened`, a note of the open file.


def survey_review(job: Job) -> None:
    queue = Queue.from_folder(job.path("folder"), job.note, job.progress)
    untracked = queue.count_untracked()
    job.tell(total=len(queue.names), unreviewed=len(queue.unreviewed()), untracked=untracked)


def open_review(job: Job) -> None:
    root, move, note = job.path("folder"), job["move"], json.loads(job["opened"] or "{}")
    if move != "resume" and "names" in note:
        queue = Queue(root, note["names"])
    else:
        queue = Queue.from_folder(root, lambda _: None)  # The survey has named the failures.
    here = queue.place() if move == "resume" else note["name"]
    for name in queue.onward(move, here, again=bool(job.number("again"))):
        try:
            sheet = open_sheet(queue.entry(name))
        except PraatPitchError as error:
            job.note(f"Passed over: {error}")
        else:
            _show(job, queue, name, sheet)
            return
    queue.leave()
    left, total = len(queue.unreviewed()), len(queue.names)
    job.note(f"{root}: {total - left} of {total} tracks are reviewed.")
    if left:
        job.note(f"Review the folder again for the other {left}.")


def save_review(job: Job) -> None:
    note = json.loads(job["opened"])
    pitch, grid = optional_input(job, "Pitch"), optional_input(job, "TextGrid")
    opened = save_sheet(
        Queue(job.path("folder"), []).entry(note["name"]),
        Opened.from_note(note),
        None if pitch is None else read_track(pitch),
        None if grid is None else read_grid(grid),
        done=bool(job.number("done")),
        on_note=job.note,
    )
    job.tell(opened=json.dumps(note | asdict(opened)))


def _show(job: Job, queue: Queue, name: str, sheet: Sheet) -> None:
    track, own_name = sheet.result.track, queue.files(name).name
    give_track(
        job, own_name, track if before_edits(track) else made_correctable(track), sheet.entry.file
    )
    job.give(own_name, partial(save_grid, sheet.grid))
    try:
        sound = sheet.sound()
        if isinstance(sound, Path):
            job.tell(long_sound=sound)
        else:
            give_object(job, own_name, sound)
    except PraatPitchError as error:
        job.note(f"Shown without its sound: {error}")
    if doubt := queue.enter(name, sheet.doubts):
        job.tell(start=doubt.start, end=doubt.end, reason=doubt.reason)
    job.tell(opened=json.dumps({"name": name, "names": queue.names, **asdict(sheet.opened)}))
    job.note(queue.status_line(name, len(sheet.doubts)))
    if job["move"] == "resume":
        job.note('To go on, choose File > "Review: save and next" in the Pitch editor.')


# The jobs around the review window: before it opens, and starting the process that serves it.

_TRACKING_SHARE = 0.9
_LONGEST_SELECTION = 10.0
"""Seconds. A longer selection is no place to start at."""


def describe_review(job: Job) -> None:
    """What the dialog needs: the tiers, the untracked recordings and the last review's choices."""
    from praatpitch.review.start import folder_overview

    overview = folder_overview(job.path("folder"))
    last = overview.last
    job.tell(untracked=overview.untracked, tiers=len(overview.tiers))
    job.tell(**{f"tier{number}": name for number, name in enumerate(overview.tiers, 1)})
    job.tell(order=last.choices.order, amount=last.choices.amount)
    job.tell(labelled_only=int(last.choices.labelled_only), tier=last.tier, labels=last.labels)
    job.tell(creak=int(last.choices.creak), voicing=int(last.voicing), sample=last.sample)


def review_options(job: Job) -> dict[str, Any]:
    """The keywords of `open_review`."""
    return {
        "order": job["order"] or None,
        "amount": job["amount"] or None,
        "labelled_only": bool(job.number("labelled_only")),
        "tier": job["tier"] or None,
        "labels": (job["tier"] and job["labels"]) or None,
        "voicing": bool(job.number("voicing")),
        "creak": bool(job.number("creak")),
        "sample": int(job.number("sample")) or None,
    }


def prepare_review(job: Job) -> None:
    """The slow part of opening a review, which Praat can show the progress of."""
    root, options, report = job.path("folder"), review_options(job), praatpitch.Report()
    tokens: Any = job.path("table") if job["table"] else None
    tracked = _TRACKING_SHARE if job.number("track") else 0
    if tracked:
        # A recording that fails does not hold up the review.
        praatpitch.track_corpus(root, progress=lambda s: job.progress(tracked * s), report=report)
    if job.number("outliers"):
        require(options["tier"], "choose a tier, so that its tokens can be compared")
        keywords = {key: options[key] for key in ("tier", "labels")}
        found = praatpitch.find_outliers(root, **keywords, report=praatpitch.Report())
        tokens = {key: found[key].tolist() for key in ("file", "start", "end", "label", "reason")}
        if not tokens["file"]:
            job.note("No token lies far from its kind, so the review starts with the doubts.")
        job.tell(tokens=json.dumps(tokens))
    options |= {"progress": lambda share: job.progress(tracked + (1 - tracked) * share)}
    with praatpitch.open_review(root, **options, tokens=tokens, report=report):
        failures = (f"Passed over {failure}" for failure in dict.fromkeys(report.failures))
        job.note(*failures, *report.shown_notes())


def prepare_sound_review(job: Job) -> None:
    """If a channel must be chosen first, the reply only gives the number of `channels`."""
    from praatpitch.review.one_sound import DifferentVoicesError, store_for_review

    sound = one_input(job, *SOUNDS)
    pitch, grid = optional_input(job, "Pitch"), optional_input(job, "TextGrid")
    try:
        file, track = store_for_review(
            sound.path,
            None if pitch is None else read_track(pitch),
            name=sound.name,
            file=Path(job["file"]) if job["file"] else None,
            pitch_file=one_input(job, "Pitch").origin if pitch else None,
            grid=None if grid is None else read_grid(grid),
            channel=int(job.number("channel")) or None,
            progress=job.progress,
        )
    except DifferentVoicesError:
        require_current_plugin(job)
        job.tell(channels=open_source(sound.path).channel_count)
        return
    if pitch is None:
        give_track(job, sound.name, track, file)
    job.tell(result=file)
    start, end = job.number("start"), job.number("end")
    if 0 < end - start <= _LONGEST_SELECTION:
        row = {"file": str(file), "start": start, "end": end, "reason": "your selection"}
        job.tell(tokens=json.dumps({key: [value] for key, value in row.items()}))


def take_review_edits(job: Job) -> None:
    """From a Pitch editor that was opened by a review which is no longer running."""
    from praatpitch.review.window.controls import lent_file, take_back

    edited = read_track(one_input(job, "Pitch").path)
    with praatpitch.open_review(lent_file(job["note"])) as review:
        take_back(review, edited, job["note"])


def start_review_window(job: Job) -> None:
    """The process outlives Praat, so that it can finish saving."""
    command = [sys.executable, "-m", "praatpitch.plugin.review_server", job["number"]]
    nowhere, flags = subprocess.DEVNULL, 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW
    subprocess.Popen(
        [*command, str(os.getppid())],
        stdin=nowhere,
        stdout=nowhere,
        stderr=nowhere,
        creationflags=flags,
        start_new_session=True,
    )
