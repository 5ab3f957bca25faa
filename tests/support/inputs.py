"""Sounds, tracks and mishaps for the tests of what is read and written."""

import subprocess
from contextlib import contextmanager
from functools import cache

import numpy as np
import pytest

from praatpitch import PraatPitchError
from praatpitch.dsp.track import TimeAxis, correctable_track
from praatpitch.evaluation.synthesis import vowel
from praatpitch.praat.sound import open_recording, open_source
from tests.support.needs import need_program

RATE = 16000


def contour(rate=RATE, low=110, high=170):
    return np.linspace(low, high, rate)


@cache
def speech(rate=RATE, low=110, high=170):
    """One second of a swelling and fading vowel that rises in pitch."""
    samples = vowel(contour(rate, low, high), rate, "a") * np.hanning(rate)
    samples -= samples.mean()
    return 0.5 * samples / np.abs(samples).max()


def samples_of(sound, channel=None, **options):
    recording = open_recording(sound, channel, **options)
    return np.concatenate(list(recording.chunks())) * recording.scale


def stored_values(path):
    return np.hstack(list(open_source(path).blocks()))


def likeness(one, other):
    length = min(len(one), len(other))
    return np.corrcoef(one[:length], other[:length])[0, 1]


def track_with(f0, start=0.0, step=0.01, margin=1.0):
    """`margin` is the number of steps from each end to the nearest frame."""
    f0 = np.array(f0, float)[:, None]
    end = start + (len(f0) - 1 + 2 * margin) * step
    axis = TimeAxis(start, end, start + margin * step, step, len(f0))
    return correctable_track(axis, f0, 0.9 * (f0 > 0), np.zeros(len(f0), int), np.ones(len(f0)))


def ffmpeg(*arguments):
    command = [need_program("ffmpeg"), "-nostdin", "-v", "error", "-y", *map(str, arguments)]
    subprocess.run(command, check=True)


@contextmanager
def refused(cause, path=None):
    """Expect one line that gives the cause and names the file."""
    with pytest.raises(PraatPitchError, match=cause) as caught:
        yield
    assert "\n" not in str(caught.value)
    assert path is None or str(path) in str(caught.value)


@contextmanager
def full_disk(room=64):
    """No file can grow past `room` bytes."""
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
