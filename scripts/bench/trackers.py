"""Our methods and their peers behind one signature, at the benchmark's settings."""

import time
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import parselmouth
import soxr

import praatpitch
from praatpitch.dsp.arrays import Floats
from praatpitch.evaluation.scores import Scores, read_at, score
from scripts.bench.data import Utterance, in_condition

Tracker = Callable[[parselmouth.Sound], tuple[Floats, Floats]]
"""Gives frame times and pitches, 0 where unvoiced."""

FLOOR, CEILING, TIME_STEP = 50, 600, 0.01


def contour(pitch: parselmouth.Pitch) -> tuple[Floats, Floats]:
    f0 = pitch.selected_array["frequency"]
    return pitch.xs(), np.where(f0 < pitch.ceiling, f0, 0)


def ours(method: object, **changes: Any) -> Tracker:
    options = {"pitch_floor": FLOOR, "pitch_ceiling": CEILING, "time_step": TIME_STEP} | changes
    return lambda sound: contour(praatpitch.to_pitch(sound, method=method, **options))


def praat_raw(sound: parselmouth.Sound, **changes: float) -> tuple[Floats, Floats]:
    return contour(sound.to_pitch_ac(TIME_STEP, FLOOR, pitch_ceiling=CEILING, **changes))


def praat_filtered_pitch(sound: parselmouth.Sound) -> parselmouth.Pitch:
    rate = sound.sampling_frequency
    gain = 0.03 ** ((np.fft.rfftfreq(sound.nx, 1 / rate) / 800) ** 2)
    filtered = parselmouth.Sound(np.fft.irfft(np.fft.rfft(sound.values[0]) * gain, sound.nx), rate)
    return filtered.to_pitch_ac(TIME_STEP, 50, 15, False, 0.09, 0.5, 0.055, 0.35, 0.14, 800)


def rapt(sound: parselmouth.Sound) -> tuple[Floats, Floats]:
    import pysptk

    rate = round(sound.sampling_frequency)
    samples = (sound.values[0] * 32767).astype(np.float32)
    f0 = pysptk.rapt(samples, rate, round(TIME_STEP * rate), min=FLOOR, max=CEILING)
    return np.arange(len(f0)) * TIME_STEP + 0.005, f0


@cache
def _swift_detector() -> Any:
    from swift_f0 import SwiftF0

    return SwiftF0(threads=1)


def swift(sound: parselmouth.Sound) -> tuple[Floats, Floats]:
    samples = soxr.resample(sound.values[0].astype(np.float32), sound.sampling_frequency, 16000)
    result = _swift_detector().detect(samples, 16000, fmin=FLOOR, fmax=CEILING)
    return result.timestamps, np.where(result.confidence >= 0.5, result.pitch_hz, 0)


PEERS: dict[str, Tracker] = {
    "Praat filtered": lambda sound: contour(praat_filtered_pitch(sound)),
    "Praat raw": praat_raw,
    "RAPT": rapt,
    "SwiftF0": swift,
}


def tracker_named(name: str) -> Tracker:
    return PEERS.get(name) or ours(name)


def evaluate(
    tracker: Tracker, data: Path, utterances: Sequence[Utterance], condition: str = "clean"
) -> Scores:
    """Scores pooled over the utterances."""
    estimates = [read_at(*tracker(in_condition(data, u, condition)), u.times) for u in utterances]
    return score(np.concatenate([u.f0 for u in utterances]), np.concatenate(estimates))


def speed(tracker: Tracker, sounds: Sequence[parselmouth.Sound], rounds: int = 3) -> float:
    """Seconds of audio per second of processor time, all threads counted; the best round."""
    from threadpoolctl import threadpool_limits

    seconds = []
    with threadpool_limits(1):
        tracker(sounds[0])
        for _ in range(rounds):
            started = time.process_time()
            for sound in sounds:
                tracker(sound)
            seconds.append(time.process_time() - started)
    return sum(sound.duration for sound in sounds) / min(seconds)
