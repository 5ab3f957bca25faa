"""The one writer. It writes in an order that leaves a result safe if the program is killed."""

import os
import re
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from praatpitch.correction.doubts import Doubt
from praatpitch.creak.stretches import Creak, read_creak
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.track import Track
from praatpitch.errors import require
from praatpitch.files.atomic import back_up, locked, remove, write_together
from praatpitch.files.reading import AnnotationFile
from praatpitch.melody.targets import lowest_targets_tier
from praatpitch.praat.annotation import read_grid, save_grid
from praatpitch.praat.grid import Grid, Interval, Tier, gather
from praatpitch.praat.grid_text import encode_grid
from praatpitch.praat.labels import spans_of
from praatpitch.praat.pitch import encode_track, track_key
from praatpitch.praat.track_tiers import creak_intervals, track_grid, user_tiers
from praatpitch.results.decisions import Decision, frame_content
from praatpitch.results.folders import make_folder
from praatpitch.results.locations import ResultFiles, State
from praatpitch.results.log import Log
from praatpitch.results.merging import Merged, marked
from praatpitch.results.reader import Entry, found_targets, with_fresh_targets
from praatpitch.results.record import (
    Record,
    annotation_digest,
    content_digest,
    encode_record,
    read_if_there,
    write_record,
)
from praatpitch.results.result import Result
from praatpitch.results.tier_edits import cut_digest, tier_digest, track_tiers

EDITED = "edited"
_SAME_HERTZ = 0.01
_REASON = re.compile(r"(clash|creak|overlap|octave|gap|jump|voicing|outside)\b")
"""How the label of a doubt begins. Any other label among the doubts is a person's."""


class _Corrected(Exception):
    pass


def save_automatic(
    files: ResultFiles,
    track: Track,
    record: Record,
    base: Grid | None = None,
    creak: Sequence[Creak] | None = None,
) -> bool:
    """Write a new automatic result. False, with nothing written, if a person's work is there.

    The record goes first and names the old files as well as the new, so that every mixture of
    the two is known to be unfinished. The Pitch goes last, and marks a first result as whole.
    """
    log = files.read_log()
    if log.has_work and files.state() is State.MISSING:
        _require_made_on(log, track, files)
    unedited = np.zeros(track.axis.frame_count, bool)
    creak = None if creak is None else list(creak)
    result = Result(track, unedited, creak, base, track, record)
    copied = [tier_digest(tier) for tier in user_tiers(base)] if base else []
    result = _with_targets(result) if record.targets else result
    tiers, pitch = _tiers_of(result), b"".join(encode_track(track))
    grid = encode_grid(tiers)
    record = replace(
        result.record,
        doubt=result.doubt_score,
        written={"pitch": content_digest(pitch), "textgrid": content_digest(grid)},
        tiers=copied,
        creak=_creak_rows(tiers),
    )
    make_folder(files.folder)
    old = sorted(files.digests().values())
    contents = [(files.record, encode_record(replace(record, replacing=old)))]
    contents += [(files.automatic, pitch), (files.textgrid, grid), (files.pitch, pitch)]
    if old:
        contents.append((files.record, encode_record(record)))

    def refuse_if_corrected() -> None:
        if files.state() is State.CORRECTED:
            raise _Corrected
        if log.steps and not log.has_work and files.decisions.exists():
            back_up(files.decisions)
            remove(files.decisions)

    try:
        # Asked at the last moment: someone may have saved while the recording was tracked.
        write_together(contents, last_check=refuse_if_corrected)
    except _Corrected:
        return False
    if log.has_work:
        save_result(files)
    return True


def _require_made_on(log: Log, track: Track, files: ResultFiles) -> None:
    """A log that has lost its other files is replayed only on the very track that it was for."""
    key, f0, found = track_key(track), track.f0, dict[int, float]()
    steps = [step for step in log.in_order() if step.decision]
    for made in (step.decision for step in reversed(steps) if step.decision and not step.track):
        found.update(zip(made.frames, made.before.pitches().tolist(), strict=True))
    require(
        all(step.track in ("", key) for step in steps)
        and all(n < len(f0) and abs(f0[n] - hertz) <= _SAME_HERTZ for n, hertz in found.items()),
        f"{files.decisions}: holds corrections of a track that is not here; put {files.pitch.name} "
        "back, or move this file away to start afresh",
    )


def remove_automatic(files: ResultFiles) -> None:
    """Remove a result that another has taken the place of, unless a person has worked on it."""
    if files.record.exists() and files.state() is not State.CORRECTED:
        for path in (files.pitch, files.textgrid, files.automatic, files.record):
            remove(path)


def save_result(
    files: ResultFiles | Entry,
    *,
    annotation: AnnotationFile | None = None,
    reviewed: bool = False,
    always: bool = False,
) -> bool:
    """Bring the Pitch, the TextGrid and the record up to the result. False if they were."""
    entry = _entry(files, annotation)
    with locked(entry.result.decisions):
        merged = entry.merge()
        result = entry.result_of(merged)
        if result.is_saved and (result.reviewed or not reviewed) and not always:
            return False
        _save(entry, merged, result, reviewed)
        return True


def save_correction(
    files: ResultFiles | Entry,
    track: Track,
    *,
    shown: Floats | None = None,
    reviewed: bool = True,
    creak: Sequence[Creak] | None = None,
    annotation: AnnotationFile | None = None,
) -> None:
    """Take over the frames in which `track` differs from the pitches that its editor was `shown`.

    Left out, those are the result's. Not `reviewed`, the result is still to be checked.
    """
    entry = _entry(files, annotation)
    with locked(entry.result.decisions):
        merged = entry.merge()
        old = merged.track
        require(
            track.axis.has_frames_of(old.axis),
            f"{entry.file}: has other frames than the Pitch that was to be saved in it",
        )
        differs = np.abs(track.f0 - old.f0) > _SAME_HERTZ
        if shown is not None:
            differs &= np.abs(track.f0 - shown) > _SAME_HERTZ
        if differs.any():
            merged.log.add(_edit_decision(old, track, np.flatnonzero(differs)))
            merged = entry.merge()
        result = entry.result_of(merged)
        _save(entry, merged, result if creak is None else replace(result, creak=[*creak]), reviewed)


def _edit_decision(old: Track, new: Track, frames: np.ndarray) -> Decision:
    spans = old.axis.spans_of(frames)
    return Decision(
        id=os.urandom(6).hex(),
        time=time.time(),
        action=EDITED,
        checked=spans,
        stop=(*spans[0], "edited by hand"),
        closes=False,
        frames=frames.tolist(),
        before=frame_content(old, frames),
        after=frame_content(new, frames),
    )


def save_labels(files: ResultFiles | Entry, grid: Grid) -> tuple[Path, Path | None]:
    """Save the user's tiers in their own TextGrid. Returns that, and the backup of the old one.

    A tier that lives only in the result, such as its targets, stays there.
    """
    entry = _entry(files)
    files, own, record = entry.result, entry.annotation, entry.result.read_record()
    tiers = user_tiers(grid)
    if record and record.targets:
        targets = lowest_targets_tier(grid)
        if targets and not (own and lowest_targets_tier(read_grid(own))):
            tiers.remove(targets)
            save_tier(entry, targets)
    path = own.editable_path if own else files.folder / f"{files.name}.TextGrid"
    backup = back_up(path) if path.exists() else None
    save_grid(replace(grid, tiers=tuple(tiers)), path)
    # What was typed into the result's copy has now reached the original, and must not mask it.
    if (record := files.read_record()) and files.textgrid.exists():
        names = {tier.name for tier in (*tiers, *(read_grid(backup).tiers if backup else ()))}
        copies = (t for t in user_tiers(read_grid(files.textgrid)) if t.name in names)
        known = {*record.tiers, *map(tier_digest, (*copies, *tiers))}
        places = [str(Path(place).with_name(path.name).as_posix()) for place in record.annotation]
        write_record(files.record, replace(record, tiers=sorted(known), annotation=places))
    return path, backup


def save_tier(files: ResultFiles | Entry, tier: Tier) -> None:
    """Save a tier that lives only in NAME.pitch.TextGrid, in place of any namesake."""
    entry = _entry(files)
    with locked(entry.result.decisions):
        merged = entry.merge()
        result = entry.result_of(merged)
        grid = result.annotation or Grid(merged.axis.start_time, merged.axis.end_time, ())
        tiers = [tier if old.name == tier.name else old for old in grid.tiers]
        if tier not in grid.tiers:
            annotation = gather(grid.span, tiers if tier in tiers else [*tiers, tier])
            _save(entry, merged, replace(result, annotation=annotation))


def save_targets(entry: Entry, tolerance: float) -> bool:
    """Add the tier of targets, or find it anew. False if it is there, or was changed by hand."""
    with locked(entry.result.decisions):
        merged = entry.merge()
        result, files = entry.result_of(merged), entry.result
        asked = result.record.targets
        if asked.get("tolerance") == tolerance or result.clashes:
            return False
        record = replace(result.record, targets=asked | {"tolerance": tolerance})
        renewed = _with_targets(with_fresh_targets(replace(result, record=record)))
        if renewed.annotation is result.annotation:
            return False
        if files.state() is State.AUTOMATIC:
            base = _parted(result)[0]
            return save_automatic(files, result.track, record, base, result.creak)
        _save(entry, merged, renewed)
        return True


def save_copy(entry: Entry) -> None:
    """Copy the entry's annotation into the result anew, which stays automatic if it was."""
    files = entry.result
    with locked(files.decisions):
        merged = entry.merge()
        result = entry.result_of(merged)
        if files.state() is not State.AUTOMATIC:
            _save(entry, merged, result)
            return
        record = replace(
            result.record,
            annotation_digest=annotation_digest(entry.annotation),
            cut_to=result.record.cut_to or cut_digest(merged.grid, result.record.settings),
        )
        save_automatic(files, result.track, record, _parted(result)[0], result.creak)


def _with_targets(result: Result) -> Result:
    """Unless the annotation has such a tier already."""
    if lowest_targets_tier(result.annotation):
        return result
    tier, axis = found_targets(result), result.track.axis
    grid = result.annotation or Grid(axis.start_time, axis.end_time, ())
    record = replace(result.record, targets=result.record.targets | {"digest": tier_digest(tier)})
    return replace(result, annotation=replace(grid, tiers=(*grid.tiers, tier)), record=record)


def rename_result(old: ResultFiles, new: ResultFiles) -> None:
    """Every file is whole under its new name before any loses its old one."""
    logs = [log for log in (old.decisions, *(old.other_logs or ())) if log.exists()]
    pairs = [(a, b) for a, b in zip(old.paths[:-1], new.paths[:-1], strict=True) if a != b]
    pairs = [(a, b) for a, b in reversed(pairs) if a.exists()]
    taken = [new.decisions] if new.decisions != old.decisions and new.pitch != old.pitch else []
    for target in (*(target for _, target in pairs), *taken):
        require(not target.exists(), f"{target}: is in the way of {old.pitch.name}; move it away")
    make_folder(new.folder)
    Log.read(new.decisions, logs).commit()
    write_together([(target, read_if_there(source) or b"") for source, target in pairs])
    for path in (*(source for source, _ in reversed(pairs)), *logs):
        if path != new.decisions:
            remove(path)


def _entry(files: ResultFiles | Entry, annotation: AnnotationFile | None = None) -> Entry:
    entry = files if isinstance(files, Entry) else Entry.of(files)
    return entry.naming(annotation) if annotation and annotation != entry.annotation else entry


def _save(entry: Entry, merged: Merged, result: Result, reviewed: bool = False) -> None:
    """The log goes first, with the edits that were found in the files: then nothing can be lost."""
    files, log = entry.result, merged.log
    head = log.commit()
    own = read_grid(entry.annotation).tiers if entry.annotation else ()
    record = replace(result.record, reviewed=reviewed or result.reviewed)
    tiers = _tiers_of(replace(result, record=record), merged.grid, head)
    contents, written = [(files.textgrid, encode_grid(tiers))], dict(merged.digests)
    writes_pitch = merged.pitch is None or bool(merged.lacking_in_pitch())
    if writes_pitch:
        track = marked(result.track, head) if head else result.track
        contents.insert(0, (files.pitch, b"".join(encode_track(track))))
        written["pitch"] = content_digest(contents[0][1])
    written["textgrid"] = content_digest(contents[-1][1])
    record = replace(
        record,
        corrected=True,
        step=head if log.standing else "",
        written=written,
        tiers=sorted({*record.tiers, *map(tier_digest, own)}),
        annotation_digest=annotation_digest(entry.annotation) or record.annotation_digest,
        replacing=[],
        track_tiers=[tier_digest(tier) for tier in track_tiers(tiers).values()],
        creak=_creak_rows(tiers) if record.creak is None and not merged.has_marks else record.creak,
    )
    if merged.grid and _would_lose(merged, result):
        back_up(files.textgrid)
    write_together(
        [*contents, (files.record, encode_record(record))],
        last_check=lambda: require(
            files.digests() == merged.digests, f"{entry.file}: was saved meanwhile; try again"
        ),
    )
    if writes_pitch and head:
        log.mark_saved(head)


def _would_lose(merged: Merged, result: Result) -> bool:
    """Whether the TextGrid may hold work that is neither in the log nor in the new one."""
    if "textgrid" in merged.changed or merged.record.format_version == 1 or merged.is_another_track:
        return merged.is_worked_on
    kept = result.annotation.tiers if result.annotation else ()
    known = {*merged.record.tiers, merged.record.targets.get("digest"), *map(tier_digest, kept)}
    return any(
        tier_digest(t) not in known for t in (user_tiers(merged.grid) if merged.grid else ())
    )


def _tiers_of(result: Result, earlier: Grid | None = None, step: str = "") -> Grid:
    """The user's tiers, the track's, and last the targets that were asked for."""
    base, last = _parted(result)
    creak = None if result.creak is None else _in_the_users_words(result.creak, earlier)
    doubts = _with_remarks(result.doubts, earlier)
    grid = track_grid(result.track, base=base, doubts=doubts, creak=creak, step=step)
    return gather(grid.span, [*grid.tiers, *last]) if last else grid


def _parted(result: Result) -> tuple[Grid | None, list[Tier]]:
    """The annotation without the result's own tier of targets, and that tier if there is one."""
    grid = result.annotation
    targets = lowest_targets_tier(grid) if "digest" in result.record.targets else None
    if not (grid and targets):
        return grid, []
    own = tuple(tier for tier in grid.tiers if tier is not targets)
    return replace(grid, tiers=own) if own else None, [targets]


def _with_remarks(doubts: list[Doubt], earlier: Grid | None) -> list[Doubt]:
    """What a person has typed among the doubts stays."""
    tier = track_tiers(earlier).get("doubts") if earlier else None
    labelled = (span for span in (spans_of(tier) if tier else ()) if span.label.strip())
    remarks = [Doubt(*span, 0.0) for span in labelled if not _REASON.match(span.label)]
    return remarks + [
        doubt
        for doubt in doubts
        if not any(doubt.start < other.end and other.start < doubt.end for other in remarks)
    ]


def _in_the_users_words(creak: Sequence[Creak], earlier: Grid | None) -> list[Interval]:
    """A label stays as it was typed, also one such as `modal` that marks no creak."""
    typed = {span[:2]: span for span in (creak_intervals(earlier) if earlier else None) or ()}
    saved = {
        each: typed.pop((each.start, each.end))
        for each in (read_creak(earlier) if earlier else None) or ()
    }
    others = [
        span
        for span in typed.values()
        if not any(c.start < span.end and span.start < c.end for c in creak)
    ]
    return [*others, *(saved.get(c) or Interval(c.start, c.end, c.label) for c in creak)]


def _creak_rows(tiers: Grid) -> list[list[object]] | None:
    creak = read_creak(tiers)
    return None if creak is None else [[float(c.start), float(c.end), c.label] for c in creak]
