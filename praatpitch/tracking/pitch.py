"""`to_pitch`."""

import parselmouth

from praatpitch import options as shared
from praatpitch.methods import DEFAULT_METHOD
from praatpitch.praat.pitch import build_pitch
from praatpitch.praat.sound import SoundLike
from praatpitch.tracking.options import DEFAULT_TIME_STEP, TrackOptions
from praatpitch.tracking.pipeline import track_recording
from praatpitch.tracking.signal import Progress, scan


def to_pitch(
    sound: SoundLike,
    *,
    method: shared.Method = DEFAULT_METHOD,
    time_step: shared.TimeStep = None,
    pitch_floor: shared.PitchFloor = None,
    pitch_ceiling: shared.PitchCeiling = None,
    voicing_threshold: shared.VoicingThreshold = None,
    follow: shared.Follow = "any",
    channel: shared.Channel = None,
    progress: Progress | None = None,
) -> parselmouth.Pitch:
    """Track the pitch of a sound.

    Parameters
    ----------
    sound
        A `parselmouth.Sound`; the path of a sound file, which is then read in blocks; or a pair
        of a NumPy array and its sampling frequency.
    method
        A name that `praatpitch methods` lists, or a settings object such as `Comb()`.
    time_step
        Seconds between frames, from 0.001 to 1. The default is 0.01.
    pitch_floor, pitch_ceiling
        The lowest and highest pitch in Hz. Left out, they follow from the recording.
    voicing_threshold
        From 0 to 1: the higher, the fewer frames are voiced, and 0 voices them all. Each method
        has its own default.
    follow
        `"any"` tracks whoever speaks, however softly. `"main"` leaves out those who talk in the
        background, such as an interviewer or a television.
    channel
        The channel to track, counted from 1. Left out, those that hold the speech are used.
    progress
        Called now and then with the share of the work that is done.

    Returns
    -------
    A Pitch on the sound's own time axis, with the candidates that Praat's editor needs. Its
    `ceiling` leaves room for "Octave up", and so differs from `pitch_ceiling`.

    Examples
    --------
    >>> import numpy as np, parselmouth, praatpitch
    >>> sawtooth = (np.arange(16000) * 125 / 16000) % 1 - 0.5
    >>> pitch = praatpitch.to_pitch(parselmouth.Sound(sawtooth, 16000))
    >>> round(pitch.get_value_at_time(0.5))
    125
    """
    options = TrackOptions(
        method=method,
        time_step=DEFAULT_TIME_STEP if time_step is None else time_step,
        pitch_floor=pitch_floor,
        pitch_ceiling=pitch_ceiling,
        voicing_threshold=voicing_threshold,
        follow=follow,
    )
    recording, progress = scan(sound, channel, progress)
    return build_pitch(track_recording(recording, options, progress, warn_of_talkers=True))
