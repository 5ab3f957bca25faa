"""Generated voices whose glottal closures are known exactly."""

import numpy as np
import parselmouth

from praatpitch.dsp.arrays import Floats

RESONANCES = {
    "a": ((730, 90), (1090, 110), (2440, 170)),
    "i": ((270, 60), (2290, 100), (3010, 120)),
    "u": ((300, 60), (870, 90), (2240, 120)),
    "n": ((250, 60), (1700, 200), (2600, 250)),
    "v": ((220, 90), (1100, 200), (2100, 250)),
}
"""Frequency and bandwidth in Hz."""
_PAUSE = 0.05
_FRICATION = 0.3


def pulsed_voice(
    periods: Floats, phone: str, rate: int = 16000
) -> tuple[parselmouth.Sound, Floats]:
    """A voice with these periods between two short pauses, and the times of its closures."""
    closures = _PAUSE + np.cumsum([0, *periods])
    count = round((closures[-1] + _PAUSE) * rate)
    hertz = np.fft.rfftfreq(count, 1 / rate)
    spectrum = sum(np.exp(-2j * np.pi * hertz * closure) for closure in closures)
    # The glottal flow's slope: it falls ever faster until the closure, and then is zero.
    spectrum = -spectrum * 1j * hertz / (1 - 1j * hertz / 120) ** 2
    for centre, bandwidth in RESONANCES[phone]:
        spectrum *= centre**2 / (centre**2 - hertz**2 + 1j * bandwidth * hertz)
    samples = np.fft.irfft(spectrum, count)
    if phone == "v":
        hiss = np.diff(np.random.default_rng(0).standard_normal(count + 1))
        samples += _FRICATION * samples.std() * hiss / hiss.std()
    return parselmouth.Sound(0.5 * samples / np.abs(samples).max(), rate), closures + 0.5 / rate


def times_of(pulses: parselmouth.Data) -> Floats:
    """The times in a PointProcess."""
    call = parselmouth.praat.call
    return (
        call(pulses, "To Matrix").values[0] if call(pulses, "Get number of points") else np.zeros(0)
    )


def pulses_by_cycle(closures: Floats, pulses: Floats, longest: float) -> tuple[Floats, Floats]:
    """For each closure inside a voiced stretch: how many pulses lie in its cycle, which runs from
    halfway to the closure before to halfway to the next; and how late the pulse is, if just one.
    """
    periods = np.diff(closures)
    inner = np.maximum(periods[:-1], periods[1:]) <= longest
    bounds = np.searchsorted(pulses, closures[:-1] + periods / 2)
    counts = np.diff(bounds)
    delays = np.append(pulses, np.nan)[bounds[:-1]] - closures[1:-1]
    return counts[inner], np.where(inner & (counts == 1), delays, np.nan)


def period_errors(closures: Floats, pulses: Floats) -> Floats:
    """Each inner period's error as a share of it, and 1 for a period that was not found."""
    if len(pulses):
        # A delay that all pulses share changes no period.
        pulses = pulses - np.median([min(pulses - closure, key=abs) for closure in closures])
    _, delays = pulses_by_cycle(closures, pulses, np.inf)
    return np.nan_to_num(np.abs(np.diff(delays)) / np.diff(closures)[1:-1], nan=1.0)
