"""Praat's own analyses, queries and transformations on arrays, so that we agree with its menus."""

import numpy as np
import parselmouth
from parselmouth.praat import call, run

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.frames import padded_slice
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.praat.pitch import build_pitch, track_of

PERIODS_PER_WINDOW = 3
"""Of the autocorrelation."""
_QUERIES = {
    "mean": 'Get mean: t1, t2, "Hertz"',
    "median": 'Get quantile: t1, t2, 0.5, "Hertz"',
    "deviation": 'Get standard deviation: t1, t2, "Hertz"',
    "minimum": 'Get minimum: t1, t2, "Hertz", "Parabolic"',
    "maximum": 'Get maximum: t1, t2, "Hertz", "Parabolic"',
    "minimum time": 'Get time of minimum: t1, t2, "Hertz", "Parabolic"',
    "maximum time": 'Get time of maximum: t1, t2, "Hertz", "Parabolic"',
    "mean semitones": 'Get mean: t1, t2, "semitones re 100 Hz"',
    "mean ERB": 'Get mean: t1, t2, "ERB"',
}
_SCRIPT = """
spans = selected ("Matrix")
selectObject: selected ("Pitch")
answers## = zero## (object [spans].nrow, {count})
for row to object [spans].nrow
    t1 = object [spans, row, 1]
    t2 = object [spans, row, 2]
    {queries}
endfor
"""


def query_spans(axis: TimeAxis, f0: Floats, spans: Floats) -> dict[str, Floats]:
    """Each query's answer for each row (start, end) of `spans`; NaN where it is undefined."""
    answers = np.full((len(spans), len(_QUERIES)), np.nan)
    # To Praat, a span without length stands for the whole track.
    asked = spans[:, 1] > spans[:, 0]
    if asked.any():
        matrix = call("Create simple Matrix", "spans", int(asked.sum()), 2, "0")
        matrix.values[:] = spans[asked]
        lines = [
            f"answer = {query}\nanswers## [row, {column}] = answer"
            for column, query in enumerate(_QUERIES.values(), 1)
        ]
        script = _SCRIPT.format(count=len(lines), queries="\n".join(lines))
        _, variables = run([_contour(axis, f0), matrix], script, return_variables=True)
        answers[asked] = variables["answers##"]
    return dict(zip(_QUERIES, np.where(np.isfinite(answers), answers, np.nan).T, strict=True))


def interpolated(f0: Floats) -> Floats:
    """Praat's "Interpolate", whose own time grows with the square of a pause's length."""
    voiced = np.flatnonzero(f0)
    if not len(voiced):
        return f0
    gaps = voiced[0] + np.flatnonzero(f0[voiced[0] : voiced[-1]] == 0)
    following = np.searchsorted(voiced, gaps)
    left, right, filled = voiced[following - 1], voiced[following], f0.astype(np.float64)
    # Praat starts and ends its line one frame inside the voiced stretches.
    filled[gaps] = f0[left] + (f0[right] - f0[left]) * (gaps - left + 1) / (right - left + 2)
    return filled


def smoothed(axis: TimeAxis, f0: Floats, bandwidth: float) -> Floats:
    """Praat's "Smooth...": unvoiced frames stay so."""
    voiced = np.flatnonzero(f0)
    if len(voiced) < 2:
        return f0
    # Praat would fill the pauses in just this way, but slowly.
    filled = interpolated(f0)[np.arange(len(f0)).clip(voiced[0], voiced[-1])]
    smooth = _contour(axis, filled).smooth(bandwidth).selected_array["frequency"]
    return np.where(f0 > 0, smooth.clip(0), 0)


def build_pitch_tier(axis: TimeAxis, f0: Floats) -> parselmouth.Data:
    return call(_contour(axis, f0), "Down to PitchTier")


def _contour(axis: TimeAxis, f0: Floats) -> parselmouth.Pitch:
    ones = np.ones(len(f0))
    return build_pitch(Track(axis, 2 * f0.max() + 1, f0[:, None], ones[:, None], ones))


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
