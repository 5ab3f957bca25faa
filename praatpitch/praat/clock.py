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
_BAND_EDGES = (60, 400, 900, 1600, 2500, 4000, 7000)
_CHANGE_CELLS = 4
_SYLLABLE, _LONGEST_PHONE = 0.15, 0.12
_LIKELY, _CLEAR = 1.0, 2.0
"""In standard deviations of what a fit by chance gives."""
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
    fitting = fitting_clock(container, grid) if grid else None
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
        fitting = fitting_clock(container, grid) if grid and any(container.shifts) else None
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


def fitting_clock(container: "Container", grid: Grid) -> str | None:
    """By how the labels fit the sound; unless that is clear, first by where the two end."""
    tiers = [tier for tier in grid.tiers if isinstance(tier, IntervalTier)]
    evidence, ends = [], {SAMPLES: 0.0, CONTAINER: 0.0}
    for track, shifts in zip(container.tracks, container.shifts, strict=True):
        times, levels, duration = _band_levels(container, track)
        later, later_end = shifts.container_times(times), shifts.container_times(np.array(duration))
        ends[SAMPLES] = max(ends[SAMPLES], duration)
        ends[CONTAINER] = max(ends[CONTAINER], float(later_end))
        if len(times) > 2 * _CHANGE_CELLS:
            loudness, change = _loudness(levels), _spectral_change(levels)
            for tier in tiers:
                evidence.append(_by_pauses(tier, times, later, loudness))
                if _has_phones(tier):
                    evidence.append(_by_boundaries(tier, times, later, change))
    # Tiers repeat one another, so they are not added up.
    lead = max([0, *evidence]) + min([0, *evidence])
    ending_alike = [clock for clock, end in ends.items() if abs(end - grid.end_time) < _SAME_END]
    if len(ending_alike) == 1 and abs(lead) <= _CLEAR:
        return ending_alike[0]
    if abs(lead) <= _LIKELY:
        return None
    return CONTAINER if lead > 0 else SAMPLES


def _band_levels(container: "Container", track: "SoundTrack") -> tuple[Floats, Floats, float]:
    """The times of cells of about 10 ms, a row of levels in dB for each, and the duration."""
    size = 2 ** round(np.log2(container.rate / 100))
    bands = np.searchsorted(_BAND_EDGES, np.fft.rfftfreq(size, 1 / container.rate))
    members = 1.0 * (bands[:, None] == np.arange(1, len(_BAND_EDGES)))
    powers, count = [np.zeros((0, members.shape[1]))], 0
    with collected_warnings():
        for block in container.blocks(track):
            whole = block.shape[1] // size
            cells = np.nan_to_num(block[:, : whole * size]).reshape(len(block), whole, size)
            powers.append((np.abs(np.fft.rfft(cells * np.hanning(size))) ** 2).sum(0) @ members)
            count += block.shape[1]
    power = np.concatenate(powers)
    # Calls gate their pauses down to nothing, and all that is heard would then count as loud.
    floor = 1e-4 * power.mean() + 1e-20 if len(power) else 1
    times = (np.arange(len(power)) + 0.5) * size / container.rate
    return times, 10 * np.log10(power + floor), count / container.rate


def _loudness(levels: Floats) -> Floats:
    """From -1 in pauses to 1 in speech."""
    level = 10 * np.log10((10 ** (levels / 10)).sum(axis=1))
    quiet, loud = np.percentile(level, [5, 98])
    rise = max(loud - quiet, 1)
    return np.clip((level - quiet - 0.35 * rise) / (0.15 * rise), -1, 1)


def _spectral_change(levels: Floats) -> Floats:
    """How much the cells after each cell differ from those before it, in standard deviations."""
    sums = np.pad(levels, ((_CHANGE_CELLS + 1, _CHANGE_CELLS), (0, 0)), "edge").cumsum(axis=0)
    means = (sums[_CHANGE_CELLS:] - sums[:-_CHANGE_CELLS]) / _CHANGE_CELLS
    change = np.linalg.norm(means[_CHANGE_CELLS + 1 :] - means[: len(levels)], axis=1)
    return change / (change.std() or 1)


def _by_pauses(tier: IntervalTier, times: Floats, later: Floats, loudness: Floats) -> float:
    """A z-score for the container's clock: is what is labelled only on that clock loud?"""
    end = min(times[-1], later[-1])
    disputed = 1.0 * _is_labelled(later, tier, end) - _is_labelled(times, tier, end)
    if not disputed.any():
        return 0.0
    # The cells of one syllable say the same, and so do those of one disputed stretch.
    stretches = np.count_nonzero(np.diff(disputed)) / 2
    syllables = np.count_nonzero(disputed) * (times[1] - times[0]) / _SYLLABLE
    return float(
        disputed @ loudness / np.count_nonzero(disputed) * np.sqrt(max(stretches, syllables))
    )


def _has_phones(tier: IntervalTier) -> bool:
    """Between two words the spectrum changes no more than within one."""
    durations = [end - start for start, end, _ in speech_on(tier)]
    return bool(durations) and bool(np.median(durations) < _LONGEST_PHONE)


def _by_boundaries(tier: IntervalTier, times: Floats, later: Floats, change: Floats) -> float:
    """The same: does the spectrum change more at the boundaries on that clock?"""
    edges = np.array([interval.start for interval in tier.intervals[1:]])
    on_later = np.searchsorted(np.maximum.accumulate(later), edges).clip(0, len(times) - 1)
    on_own = np.searchsorted(times, edges).clip(0, len(times) - 1)
    gains = (change[on_later] - change[on_own])[on_later != on_own]
    return float(gains.sum() / np.sqrt(2 * len(gains) or 1))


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
