"""Writing results, in an order that leaves them safe when the program is killed half-way."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

from praatpitch.correction.doubts import Doubt, track_doubts
from praatpitch.correction.edits import edited_frames
from praatpitch.creak.stretches import Creak, read_creak
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, require, warn
from praatpitch.files.atomic import remove, write_bytes, write_together
from praatpitch.files.reading import AnnotationFile
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.grid import Grid, Interval, IntervalTier, Tier, gather
from praatpitch.praat.grid_text import encode_grid
from praatpitch.praat.pitch import encode_track, read_track
from praatpitch.praat.tier_reading import find_frames_label
from praatpitch.praat.track_tiers import creak_intervals, grid_track, track_grid, user_tiers
from praatpitch.results.decisions import read_decisions, with_unsaved_creak
from praatpitch.results.folders import make_folder
from praatpitch.results.locations import Result, State
from praatpitch.results.reader import (
    CONTOUR_ROLES,
    doubt_score,
    merged_annotation,
    read_corrected,
    tier_digest,
    track_tiers,
)
from praatpitch.results.record import Record, digest, encode_record

# Writing results, in an order that leaves them safe when the program is killed half-way.


def save_automatic(
    result: Result,
    track: Track,
    record: Record,
    base: Grid | None = None,
    creak: Sequence[Creak] | None = None,
) -> bool:
    """Write a new automatic result. False, with nothing written, if a person's work is there.

    The record goes first and names the old files as well as the new, so that every mixture of
    the two is known to be unfinished. The Pitch goes last, and marks a first result as whole.
    """
    doubts = track_doubts(track, creak=creak or ())
    pitch = b"".join(encode_track(track))
    tiers = track_grid(track, base=base, doubts=doubts, creak=creak)
    grid = encode_grid(tiers)
    record = replace(
        record,
        doubt=doubt_score(track, doubts),
        written={"pitch": digest(pitch), "textgrid": digest(grid)},
        tiers=[tier_digest(tier) for tier in user_tiers(tiers)],
        # The other tiers can be made again from the automatic track.
        track_tiers=[tier_digest(track_tiers(tiers)["doubts"])],
    )
    make_folder(result.folder)
    old = sorted(result.digests().values())
    files = [(result.record, encode_record(replace(record, replacing=old)))]
    files += [(result.automatic, pitch), (result.textgrid, grid), (result.pitch, pitch)]
    files += [(result.record, encode_record(record))] if old else []

    def refuse_if_corrected() -> None:
        if result.state() is State.CORRECTED:
            raise _Corrected
        # They were made on a track that has been removed since.
        remove(result.decisions)

    try:
        # Asked at the last moment: someone may have saved while the recording was tracked.
        write_together(files, last_check=refuse_if_corrected)
    except _Corrected:
        return False
    return True


def remove_automatic(result: Result) -> None:
    """Remove a result that another has taken the place of, unless a person has worked on it."""
    if result.record.exists() and result.state() is not State.CORRECTED:
        for path in (result.pitch, result.textgrid, result.automatic, result.record):
            remove(path)


def save_correction(
    result: Result,
    track: Track,
    *,
    reviewed: bool = True,
    creak: Sequence[Creak] | None = None,
    annotation: AnnotationFile | None = None,
) -> None:
    """Make `track` the result's corrected track. Not `reviewed`, it is still to be checked.

    The Pitch goes first: bytes that the record does not know are protected already.
    """
    record = result.read_record() or Record()
    pitch = b"".join(encode_track(track))
    own = annotation or result.find_annotation()
    base = merged_annotation(result, own)
    earlier = read_grid(result.textgrid) if result.textgrid.exists() else None
    if creak is None:
        creak = with_unsaved_creak(result.pitch, read_creak(earlier) if earlier else None)
    checked = read_decisions(result.decisions).checked
    doubts = track_doubts(track, creak=creak or (), checked=checked)
    labelled = None if creak is None else _in_the_users_words(creak, earlier)
    tiers = track_grid(track, base=base, doubts=doubts, creak=labelled)
    grid = encode_grid(tiers)
    originals = read_grid(own).tiers if own else ()
    copied = [
        tier_digest(written)
        for tier, written in zip(base.tiers if base else (), user_tiers(tiers), strict=False)
        if tier in originals
    ]
    if not result.automatic.exists():
        write_bytes(result.automatic, b"".join(encode_track(read_corrected(result).track)))
    if "textgrid" in result.changed_by_hand():
        back_up(result.textgrid)
    record = replace(
        record,
        reviewed=reviewed or record.reviewed,
        written={"textgrid": digest(grid), **({"pitch": digest(pitch)} if reviewed else {})},
        tiers=sorted({*record.tiers, *copied}),
        replacing=[],
        track_tiers=[tier_digest(tier) for tier in track_tiers(tiers).values()],
    )
    write_together(
        [(result.pitch, pitch), (result.textgrid, grid), (result.record, encode_record(record))]
    )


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


class _Corrected(Exception):
    pass


def back_up(path: Path) -> Path:
    """Copy a file to the first free name of NAME.backup1, NAME.backup2 and so on."""
    names = (path.with_name(f"{path.name}.backup{number}") for number in count(1))
    backup = next(name for name in names if not name.exists())
    write_bytes(backup, path.read_bytes())
    return backup


# Bringing NAME.pitch.TextGrid up to date with a Pitch that was saved in plain Praat.


def may_be_stale(result: Result) -> bool:
    return result.textgrid.exists() and "pitch" in result.changed_by_hand()


def refresh_textgrid(result: Result) -> bool:
    """Replace the track's tiers that are as the program wrote them. False if none was stale."""
    digests, record = result.digests(), result.read_record()
    if not may_be_stale(result):
        return False
    grid, track = read_grid(result.textgrid), read_track(result.pitch)
    checked = read_decisions(result.decisions).checked
    doubts = track_doubts(track, creak=read_creak(grid) or (), checked=checked)
    old, fresh = track_tiers(grid), _tiers_in_place(track, doubts, grid)
    if old and _digests(old, CONTOUR_ROLES) == _digests(fresh, CONTOUR_ROLES):
        return False
    edited = "textgrid" in result.changed_by_hand()
    known = _as_written(result, record, grid) if edited else _digests(old, tuple(old))
    stale = {role for role in old if role == "frames" or tier_digest(old[role]) in known}
    if record is None or not stale >= set(CONTOUR_ROLES):
        _tell_why_not(result, grid)
        return False
    new = {id(old[role]): fresh[role] for role in stale}
    content = encode_grid(gather(grid.span, (new.get(id(tier), tier) for tier in grid.tiers)))
    # Only digests that the record lacks keep a person's work from being tracked over.
    record = replace(
        record,
        written={} if edited else {"textgrid": digest(content)},
        track_tiers=[tier_digest(tier) for tier in fresh.values()],
    )
    if edited:
        back_up(result.textgrid)
    write_together(
        [(result.textgrid, content), (result.record, encode_record(record))],
        last_check=lambda: require(
            result.digests() == digests, f"{result.textgrid}: was saved meanwhile; refresh again"
        ),
    )
    return True


def _tiers_in_place(track: Track, doubts: list[Doubt], grid: Grid) -> dict[str, Tier]:
    """The track's tiers, under the names that those in the grid have."""
    found, fresh = (
        find_frames_label(grid, "the TextGrid"),
        track_grid(track, base=grid, doubts=doubts),
    )
    if found is None:
        return {}
    span = track.axis.start_time, track.axis.end_time
    label = replace(found[1], axis=track.axis, span=span).intervals(fresh.span)
    tiers = track_tiers(fresh) | {"frames": IntervalTier("", label)}
    return {
        role: replace(tiers[role], name=old.name, span=fresh.span)
        for role, old in track_tiers(grid).items()
    }


def _digests(tiers: dict[str, Tier], roles: tuple[str, ...]) -> list[str]:
    return [tier_digest(tiers[role]) for role in roles if role in tiers]


def _as_written(result: Result, record: Record | None, grid: Grid) -> list[str]:
    """The digests of the tiers that were last written, and of the automatic track's."""
    known = list(record.track_tiers if record else ())
    with suppress(PraatPitchError):
        known += _digests(_tiers_in_place(read_track(result.automatic), [], grid), CONTOUR_ROLES)
    return known


def _tell_why_not(result: Result, grid: Grid) -> None:
    corrected, shown = read_corrected(result), grid_track(grid, str(result.textgrid))
    if corrected.warning:
        warn(corrected.warning)
    elif edited_frames(shown, corrected.track).any():
        warn(
            f"{result.textgrid}: was not refreshed, since its own track was edited too; tables use "
            f"the corrections in both files, and saving {result.pitch.name} in a review joins them"
        )
