"""`enhance_harmonics`."""

from collections.abc import Iterator, Mapping
from types import SimpleNamespace

import numpy as np
import parselmouth

from praatpitch import options as shared
from praatpitch.audio.recording import Recording
from praatpitch.dsp.arrays import Floats
from praatpitch.methods import instantaneous
from praatpitch.methods.instantaneous import Stft
from praatpitch.methods.method import check_between
from praatpitch.praat.sound import SoundLike, joined_sound, open_recording
from praatpitch.tracking.pipeline import first_pass
from praatpitch.tracking.signal import Progress, part_of, watched

_PERIODS = 4.5
_LOW_PERCENTILE = 20
_SCANNED_SHARE, _FIRST_PASS_SHARE = 0.02, 0.05


def enhance_harmonics(
    sound: SoundLike,
    *,
    window_length: shared.WindowLength = None,
    moment_width: shared.MomentWidth = None,
    tolerated_spread: shared.ToleratedSpread = None,
    channel: shared.Channel = None,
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
    given = checked_settings(window_length, moment_width, tolerated_spread)
    recording, pieces = open_enhanced(sound, given, channel, progress)
    return joined_sound(pieces, recording)


def checked_settings(*values: float | None) -> dict[str, float]:
    """Those that are given of the window length, the moment width and the tolerated spread."""
    given = {name: v for name, v in zip(instantaneous.LIMITS, values, strict=True) if v is not None}
    check_between(SimpleNamespace(**given), **{name: instantaneous.LIMITS[name] for name in given})
    return given


def open_enhanced(
    sound: SoundLike, given: Mapping[str, float], channel: int | None, progress: Progress | None
) -> tuple[Recording, Iterator[Floats]]:
    """The recording, and its enhanced `chunks`, which are worked out as they are asked for."""
    recording = open_recording(sound, channel, progress=part_of(progress, 0, _SCANNED_SHARE))
    first_pass_progress = part_of(progress, _SCANNED_SHARE, _FIRST_PASS_SHARE)
    window = given.get("window_length") or _window_for(watched(recording, first_pass_progress))
    scale = instantaneous.WINDOW_LENGTH / window
    return recording, instantaneous.enhance_in_pieces(
        watched(recording, part_of(progress, _FIRST_PASS_SHARE, 1)).chunks(),
        Stft(recording.rate, window),
        instantaneous.FRAME_INTERVAL,
        given.get("moment_width", scale * instantaneous.MOMENT_WIDTH),
        given.get("tolerated_spread", scale * instantaneous.TOLERATED_SPREAD),
    )


def _window_for(recording: Recording) -> float:
    """Harmonics that the window cannot part would be suppressed like noise."""
    f0 = first_pass(recording)
    low = float(np.percentile(f0[f0 > 0], _LOW_PERCENTILE)) if f0.any() else np.inf
    return max(instantaneous.WINDOW_LENGTH, round(_PERIODS / low, 3))
