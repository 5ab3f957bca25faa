"""Which of a video's two clocks an annotation was made on. See `audio.clocks`."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np

from praatpitch.audio.decoding import may_be_container
from praatpitch.audio.recording import BOTH, CONTAINER, SAMPLES, UNRECORDED, SoundFile
from praatpitch.dsp.arrays import Booleans, Floats
from praatpitch.errors import PraatPitchError, collected_warnings, warn
from praatpitch.files.reading import PathLike
from praatpitch.options import Option
from praatpitch.praat.annotation import links_of
from praatpitch.praat.grid import Grid, IntervalTier
from praatpitch.praat.speaker_tiers import speech_on

if TYPE_CHECKING:
    from praatpitch.audio.ffmpeg import Container, SoundTrack

Clock = Annotated[
    Literal["container", "samples"] | None,
    Option("For a video with gaps in its sound (default: what the annotation fits)."),
]

_NAMES = {CONTAINER: "the container's clock", SAMPLES: "the samples' clock"}
_CELL_SAMPLES = 256
_CLEAR_SHARE, _CLEAR_SECONDS = 0.15, 0.05
_SAME_END = 0.015


def settle_clock(
    path: PathLike, chosen: str | None, grid: Grid | None, annotation: PathLike | None = None
) -> SoundFile:
    """The recording on the clock that was chosen, or that its annotation fits."""
    container = _container_at(path)
    if container is None:
        return SoundFile(Path(path), UNRECORDED)
    if not any(container.shifts):
        return SoundFile(Path(path), BOTH)
    fitting = _fitting_clock(container, grid) if grid else None
    if chosen:
        if fitting not in (None, chosen):
            warn(f"{path}: took {_NAMES[chosen]} as asked, but the annotation fits the other")
        return SoundFile(Path(path), chosen)
    if fitting:
        clock, reason = fitting, "which the annotation fits"
    elif annotation and any(link.likeness(Path(path)) > 1 for link in links_of(Path(annotation))):
        clock, reason = CONTAINER, "as the annotation links to this file"
    else:
        clock = SAMPLES
        reason = "though the annotation fits both alike" if grid else "as it has no annotation"
    warn(
        f"{path}: {container.difference}; took {_NAMES[clock]}, {reason}. For the other, use "
        f"--clock {SAMPLES if clock == CONTAINER else CONTAINER}"
    )
    return SoundFile(Path(path), clock)


def check_clock(sound: SoundFile, grid: Grid | None) -> None:
    """Warn if a result lacks a sound track, or is not on the clock of its present annotation."""
    if sound.clock == BOTH:
        return
    # A table needs no sound, so it does not fail for want of one, nor of ffmpeg.
    with suppress(PraatPitchError):
        container = _container_at(sound.path)
        if container is None:
            return
        if sound.clock == UNRECORDED and len(container.tracks) > 1:
            warn(
                f"{sound}: only the first of its {len(container.tracks)} sound tracks was tracked; "
                "for all, track it again with --overwrite"
            )
        tracked = CONTAINER if sound.clock == CONTAINER else SAMPLES
        fitting = _fitting_clock(container, grid) if grid and any(container.shifts) else None
        if fitting and fitting != tracked:
            warn(
                f"{sound}: {container.difference}. It was tracked on {_NAMES[tracked]}, but the "
                f"annotation fits the other; track it again with --overwrite --clock {fitting}"
            )


def _container_at(path: PathLike) -> "Container | None":
    if not may_be_container(str(path)):
        return None
    from praatpitch.audio.ffmpeg import open_container

    return open_container(str(path))


def _fitting_clock(container: "Container", grid: Grid) -> str | None:
    """The one on which labels fall on sound and blanks on pauses; else that on which both end."""
    tiers = [tier for tier in grid.tiers if isinstance(tier, IntervalTier)]
    gain = disputed = 0.0
    ends = {SAMPLES: 0.0, CONTAINER: 0.0}
    cell = _CELL_SAMPLES / container.rate
    for track, shifts in zip(container.tracks, container.shifts, strict=True):
        loudness, duration = _loudness(container, track)
        times = (np.arange(len(loudness)) + 0.5) * cell
        own_ends = duration, float(shifts.container_times(np.array(duration)))
        ends = {SAMPLES: max(ends[SAMPLES], duration), CONTAINER: max(ends[CONTAINER], own_ends[1])}
        for tier in tiers:
            on_container = _is_labelled(shifts.container_times(times), tier, min(own_ends))
            change = 1.0 * on_container - _is_labelled(times, tier, min(own_ends))
            gain += cell * float(change @ loudness)
            disputed += cell * np.count_nonzero(change)
    if abs(gain) > max(_CLEAR_SHARE * disputed, _CLEAR_SECONDS):
        return CONTAINER if gain > 0 else SAMPLES
    ending_alike = [clock for clock, end in ends.items() if abs(end - grid.end_time) < _SAME_END]
    return ending_alike[0] if len(ending_alike) == 1 else None


def _loudness(container: "Container", track: "SoundTrack") -> tuple[Floats, float]:
    """Of short cells, from -1 in pauses to 1 in speech; and the track's duration."""
    powers, count = [np.zeros(0)], 0
    with collected_warnings():
        for block in container.blocks(track):
            whole = block.shape[1] // _CELL_SAMPLES
            cells = block[:, : whole * _CELL_SAMPLES].reshape(len(block), whole, _CELL_SAMPLES)
            powers.append(np.nan_to_num(cells.var(axis=2).sum(axis=0)))
            count += block.shape[1]
    levels = 10 * np.log10(np.concatenate(powers) + 1e-12)
    quiet, loud = np.percentile(levels, [10, 98]) if len(levels) else (0, 0)
    # Calls gate their pauses down to nothing, and all that is heard would then count as loud.
    middle = (max(quiet, loud - 50) + loud) / 2
    return np.clip((levels - middle) / 6, -1, 1), count / container.rate


def _is_labelled(times: Floats, tier: IntervalTier, end: float) -> Booleans:
    """A label that runs to the end of the sound does so on either clock."""
    edges = np.array([span[:2] for span in speech_on(tier)]).ravel()
    if (
        len(edges)
        and edges[-1] > end - _SAME_END > edges[-2]
        and edges[-1] == tier.intervals[-1].end
    ):
        edges[-1] = np.inf
    return np.searchsorted(edges, times, "right") % 2 == 1
