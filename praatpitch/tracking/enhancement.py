"""`enhance_harmonics`."""

from types import SimpleNamespace

import numpy as np
import parselmouth

from praatpitch.methods.instantaneous import enhancement
from praatpitch.methods.instantaneous.spectrum import Analysis
from praatpitch.methods.settings import check_between
from praatpitch.praat.sound import SoundLike, build_sound, open_recording
from praatpitch.tracking.signal import Progress


def enhance_harmonics(
    sound: SoundLike,
    *,
    window_length: float = enhancement.WINDOW_LENGTH,
    moment_width: float = enhancement.MOMENT_WIDTH,
    tolerated_spread: float = enhancement.TOLERATED_SPREAD,
    channel: int | None = None,
    progress: Progress | None = None,
) -> parselmouth.Sound:
    """Keep the harmonics of a sound and suppress what is aperiodic: noise, but fricatives too.

    This is the harmonics enhancement of Abe, Kobayashi and Imai (1996), with their constants.

    Parameters
    ----------
    sound
        A `parselmouth.Sound`, or the path of a sound file.
    window_length
        In seconds. It should hold four periods of the voice.
    moment_width
        The paper's σ: how far around each component, in Hz, the scatter of the instantaneous
        frequency is measured. Keep it under half the pitch.
    tolerated_spread
        The root of the paper's ρ: the scatter, in Hz, at which a component drops to 1/e. The
        lower, the more is suppressed.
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
    settings = SimpleNamespace(
        window_length=window_length, moment_width=moment_width, tolerated_spread=tolerated_spread
    )
    check_between(settings, **enhancement.LIMITS)
    recording = open_recording(sound, channel)
    enhanced = enhancement.enhance(
        np.concatenate([chunk.astype(np.float32) for chunk in recording.chunks()]),
        Analysis(recording.rate, window_length),
        enhancement.FRAME_INTERVAL,
        moment_width,
        tolerated_spread,
        progress,
    )
    return build_sound(enhanced, recording)
