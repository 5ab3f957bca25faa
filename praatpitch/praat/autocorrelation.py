"""Praat's own autocorrelation analysis, on arrays."""

import numpy as np
import parselmouth

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.frames import padded_slice
from praatpitch.dsp.track import Track
from praatpitch.praat.pitch import track_of

PERIODS_PER_WINDOW = 3


def autocorrelate(
    samples: Floats,
    rate: float,
    times: Floats,
    time_step: float,
    *,
    floor: float,
    ceiling: float,
    candidates: int,
    voicing_threshold: float,
    octave_cost: float,
) -> Track:
    """Praat's candidates at `times`, with each frame's peak amplitude as its intensity."""
    # Praat centres its frames on the sound, so this span puts them on ours.
    reach = PERIODS_PER_WINDOW / floor / 2 + min(time_step / 4, 0.005)
    first, last = round((times[0] - reach) * rate), round((times[-1] + reach) * rate) + 1
    span = padded_slice(samples, first, last).astype(np.float64)
    track = track_of(
        parselmouth.Sound(span, rate).to_pitch_ac(
            time_step=time_step,
            pitch_floor=floor,
            pitch_ceiling=ceiling,
            max_number_of_candidates=candidates,
            voicing_threshold=voicing_threshold,
            octave_cost=octave_cost,
        )
    )
    frames = np.minimum(np.arange(len(times)), track.axis.frame_count - 1)
    peaks = track.intensities[frames] * np.abs(span - span.mean()).max()
    return Track(track.axis, ceiling, track.frequencies[frames], track.strengths[frames], peaks)
