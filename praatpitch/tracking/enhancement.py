"""`enhance_harmonics`."""

from types import SimpleNamespace

import numpy as np
import parselmouth

from praatpitch.audio.recording import Recording
from praatpitch.errors import PraatPitchError
from praatpitch.methods.instantaneous import enhancement
from praatpitch.methods.instantaneous.spectrum import Analysis
from praatpitch.methods.settings import check_between
from praatpitch.praat.sound import SoundLike, build_sound, open_recording
from praatpitch.tracking.pipeline import first_pass
from praatpitch.tracking.signal import Progress

_PERIODS = 4.5
_LOW_PERCENTILE = 20


def enhance_harmonics(
    sound: SoundLike,
    *,
    window_length: float | None = None,
    moment_width: float | None = None,
    tolerated_spread: float | None = None,
    channel: int | None = None,
    progress: Progress | None = None,
) -> parselmouth.Sound:
    """Keep the harmonics of a sound and suppress what is aperiodic: noise, but fricatives too.

    This is the harmonics enhancement of Abe, Kobayashi and Imai (1996).

    Parameters
    ----------
    sound
        A `parselmouth.Sound`, or the path of a sound file.
    window_length
        In seconds. Left out, it is the paper's 0.04, or longer if the voice is too low for that.
    moment_width
        The paper's σ: how far around each component, in Hz, the scatter of the instantaneous
        frequency is measured. Left out, it is 39.1 at a window of 0.04 s, and less with a longer.
    tolerated_spread
        The root of the paper's ρ: the scatter, in Hz, at which a component drops to 1/e. The
        lower, the more is suppressed. Left out, it is 13.8, and follows the window likewise.
    channel
        The channel to enhance, counted from 1. Left out, those that hold the speech are used.
    progress
        Called now and then with the share of the work that is done.

    Returns
    -------
    A mono Sound with the same times and sampling frequency, and the harmonics at their own level.

    Examples
    --------
    >>> import numpy as np, parselmouth, praatpitch
    >>> noise = parselmouth.Sound(np.random.default_rng(0).normal(0, 0.1, 8000), 16000)
    >>> praatpitch.enhance_harmonics(noise).get_rms() < 0.9 * noise.get_rms()
    True
    """
    values = (window_length, moment_width, tolerated_spread)
    given = {name: v for name, v in zip(enhancement.LIMITS, values, strict=True) if v is not None}
    check_between(SimpleNamespace(**given), **{name: enhancement.LIMITS[name] for name in given})
    recording = open_recording(sound, channel)
    window = window_length or _window_for(recording)
    scale = enhancement.WINDOW_LENGTH / window
    try:
        enhanced = enhancement.enhance(
            np.concatenate([chunk.astype(np.float32) for chunk in recording.chunks()]),
            Analysis(recording.rate, window),
            enhancement.FRAME_INTERVAL,
            moment_width or scale * enhancement.MOMENT_WIDTH,
            tolerated_spread or scale * enhancement.TOLERATED_SPREAD,
            progress,
        )
        return build_sound(enhanced, recording)
    except (MemoryError, parselmouth.PraatError):
        raise PraatPitchError(
            f"{recording.name}: is too long to be enhanced in this computer's memory; cut it up"
        ) from None


def _window_for(recording: Recording) -> float:
    """Harmonics that the window cannot part would be suppressed like noise."""
    f0 = first_pass(recording)
    low = float(np.percentile(f0[f0 > 0], _LOW_PERCENTILE)) if f0.any() else np.inf
    return max(enhancement.WINDOW_LENGTH, round(_PERIODS / low, 3))
