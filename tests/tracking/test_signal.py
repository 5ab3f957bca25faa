import numpy as np
import parselmouth

from praatpitch.creak.detector import recording_creak
from praatpitch.praat.sound import open_recording
from praatpitch.tracking.signal import open_signal, resampled_once, watched


def samples_at(recording, rate):
    with open_signal(recording, rate) as signal:
        signal.read(0, 5)  # Leaves the store somewhere in the middle.
        return signal.read(0, signal.sample_count - 1)


def test_analyses_that_share_a_resampling_read_once_and_get_the_same_samples():
    recording = open_recording(parselmouth.Sound(np.sin(np.arange(20000) / 9), 20000))
    readings = []
    with resampled_once(watched(recording, readings.append), 8000) as shared:
        for _ in range(3):
            assert np.array_equal(samples_at(shared, 8000), samples_at(recording, 8000))
        assert readings.count(1) == 1
        assert np.array_equal(samples_at(shared, 10000), samples_at(recording, 10000))


def test_finding_creak_reads_once_for_the_track_and_the_creak():
    recording = open_recording(parselmouth.Sound(np.sin(np.arange(20000) / 9), 20000))
    readings = []
    recording_creak(watched(recording, readings.append))
    assert readings.count(1) == 1
