"""The tiers in NAME.pitch.TextGrid: which a person has changed, and the annotation that results."""

import json
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from praatpitch.errors import PraatPitchError, require, warn
from praatpitch.praat.grid import Grid, IntervalTier, Tier
from praatpitch.praat.labels import Selection, listed, spans_of
from praatpitch.praat.speaker_tiers import find_tiers
from praatpitch.praat.tier_reading import find_frames_label
from praatpitch.praat.track_tiers import user_tiers
from praatpitch.results.record import digest

CONTOUR_ROLES = ("voicing", "f0", "frames")
"""The tiers from which the Pitch can be made again."""


def tier_digest(tier: Tier) -> str:
    """The same after Praat has saved the tier again, in whatever form."""
    labelled = [
        (round(span.start, 5) + 0.0, round(span.end, 5) + 0.0, span.label.replace("\r\n", "\n"))
        for span in spans_of(tier)
        if span.label
    ]
    return digest(json.dumps([tier.name, labelled]).encode())[:16]


def track_tiers(grid: Grid) -> dict[str, Tier]:
    """The tiers that follow from the Pitch, by their usual names. Creak is not among them."""
    found = find_frames_label(grid, "the TextGrid")
    if found is None:
        return {}
    own = {id(tier) for tier in user_tiers(grid)}
    ours = {tier.name: tier for tier in grid.tiers if id(tier) not in own}
    names = zip(("voicing", "f0", "doubts"), found[1].tier_names, strict=False)
    roles = {role: ours[name] for role, name in names if name in ours}
    return roles | {"frames": grid.tiers[found[0]]}


def joined_annotation(
    own: Grid | None,
    copy: Grid,
    copied: Collection[str] | None,
    names: tuple[object, object],
    own_is_later: bool,
) -> Grid | None:
    """The user's own TextGrid, with the tiers that they added or changed in the result's copy.

    `copied` holds the digests that the own tiers are known to have had, and `names` are those of
    the two files. A tier that was changed in both is an error, unless the `own_is_later`.
    """
    tiers = user_tiers(copy)
    if own is None:
        return replace(copy, tiers=tuple(tiers)) if tiers else None
    joined = []
    for tier in own.tiers:
        twin = next((other for other in tiers if other.name == tier.name), None)
        if twin:
            tiers.remove(twin)
        if twin and _replaces(twin, tier, copied, names, own_is_later):
            if isinstance(twin, IntervalTier) and isinstance(tier, IntervalTier):
                twin = replace(twin, speaker=tier.speaker, kind=tier.kind)
            tier = twin
        joined.append(tier)
    joined += [tier for tier in tiers if tier_digest(tier) not in (copied or ())]
    start, end = min(own.start_time, copy.start_time), max(own.end_time, copy.end_time)
    return Grid(start, end, tuple(joined))


def _replaces(
    twin: Tier,
    tier: Tier,
    copied: Collection[str] | None,
    names: tuple[object, object],
    own_is_later: bool,
) -> bool:
    own, copy = names
    if tier_digest(twin) in (tier_digest(tier), *(copied or ())):
        return False
    if copied is None:
        warn(f"{copy}: its tier {tier.name!r} differs from that in {own}, which was used")
        return False
    if tier_digest(tier) in copied:
        return True
    require(
        own_is_later,
        f"{copy}: its tier {tier.name!r} was changed, and so was that in {own}, and there is no "
        "telling which is the later; make the two alike, or remove that tier from one of them",
    )
    warn(f"{copy}: your changes to its tier {tier.name!r} are not used, since {own} is newer")
    return False


def cut_digest(grid: Grid | None, settings: Mapping[str, Any]) -> str:
    """Of the intervals that a run with these settings keeps to; nothing if it keeps to none."""
    names, chosen = listed(settings.get("tier")), []
    if not names:
        return ""
    with suppress(PraatPitchError):
        for tiers in find_tiers(grid, list(map(str, names)), "", by_tier=True).values():
            for tier in tiers:
                spans = Selection(tier.name, settings.get("labels")).chosen(tier).values()
                chosen += [(round(span.start, 5), round(span.end, 5)) for span in spans]
    return digest(json.dumps(sorted(chosen)).encode())[:16]
