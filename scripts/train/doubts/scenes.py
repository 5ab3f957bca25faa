"""Tracks with known errors, made from the training data alone."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import parselmouth
from scipy.ndimage import median_filter
from scipy.signal import butter, sosfilt

import praatpitch
from praatpitch.correction.edits import with_pitches
from praatpitch.correction.error_model import on_even_frames
from praatpitch.dsp.arrays import Floats, runs
from praatpitch.dsp.track import Track, correctable_track
from praatpitch.evaluation.scores import GROSS_ERROR
from praatpitch.methods.fusion.grid import RATE
from praatpitch.praat.pitch import track_of
from scripts.bench.trackers import CEILING, FLOOR, TIME_STEP
from scripts.train.fusion.clips import LABEL_RATE, Clip, load_sentence, log_uniform, real_voice
from scripts.train.fusion.library import Library, make_library, sentence_paths
from scripts.train.fusion.scenes import coloured, noise, scene

SECONDS = 6
CONDITIONS = ("clean", "babble", "room")
_SHARES = {"clean": 0.3, "babble": 0.2, "room": 0.15, "any": 0.35}
"""`any` is a scene as `fusion` is trained on: any voice, noise and channel."""
_OTHER_SOURCES = {"ac": 0.35, "cc": 0.1, "praat": 0.17, "comb": 0.16, "tiers": 0.12, "smooth": 0.1}
_PLANTED_SHARE = 0.08
_LIBRARY_SIZE = 100


@dataclass(frozen=True)
class Scene:
    sound: parselmouth.Sound
    f0: Floats
    """For every millisecond; NaN is unknown."""

    def truth(self, track: Track) -> Floats:
        """Closures that were missed or marked twice give spikes, which are left unknown."""
        places = np.rint(track.axis.times * LABEL_RATE).astype(int)
        f0 = self.f0[places.clip(0, len(self.f0) - 1)].astype(float)
        voiced = np.flatnonzero(f0 > 0)
        usual = median_filter(f0[voiced], 5, mode="nearest")
        f0[voiced[np.abs(f0[voiced] / usual - 1) > GROSS_ERROR]] = np.nan
        return f0


class SceneMaker:
    def __init__(self, data: Path, seed: int, *, validation: bool) -> None:
        self._random = np.random.default_rng([seed, validation])
        self._library: Library = make_library(data, seed, _LIBRARY_SIZE, validation=validation)
        self._speakers: dict[str, list[Path]] = {}
        for path in sentence_paths(data, validation=validation):
            self._speakers.setdefault(path.stem[:3], []).append(path)

    def scenes(self, count: int, condition: str | None = None) -> Iterator[Scene]:
        for _ in range(count):
            chosen = condition or self._random.choice(list(_SHARES), p=list(_SHARES.values()))
            if chosen == "any":
                clip = scene(self._random, self._library, SECONDS * RATE)
            else:
                clip = self._recorded(self._reading(), chosen)
            yield Scene(parselmouth.Sound(clip.samples, RATE), clip.f0)

    def _reading(self) -> Clip:
        """One speaker's sentences in a row, with their laryngograph."""
        random, speed = self._random, log_uniform(self._random, 0.72, 1.35)
        paths = self._speakers[random.choice(list(self._speakers))]
        samples, f0, cell = np.zeros(0, np.float32), np.zeros(0, np.float32), RATE // LABEL_RATE
        while len(samples) < SECONDS * RATE:
            voice = real_voice(load_sentence(paths[random.integers(len(paths))]), speed)
            cells = len(voice.samples) // cell
            samples = np.append(samples, voice.samples[: cells * cell] / voice.samples.std())
            f0 = np.append(f0, voice.f0[:cells])
        return Clip(samples[: SECONDS * RATE], f0)

    def _recorded(self, voice: Clip, condition: str) -> Clip:
        random, samples = self._random, voice.samples
        if condition == "room" or random.random() < 0.6:
            samples = coloured(random, self._library, samples, distant=condition == "room")
        if random.random() < 0.4:
            # Many microphones lose the voice bar of a closure, which the laryngograph still shows.
            low_cut = butter(2, log_uniform(random, 60, 250), "highpass", fs=RATE, output="sos")
            samples = sosfilt(low_cut, samples)
        kind, snrs = ("babble", (5, 15)) if condition == "babble" else ("steady", (25, 65))
        gain = samples.std() * 10 ** (-random.uniform(*snrs) / 20)
        samples = samples + gain * noise(random, self._library, kind, len(samples))
        return Clip(samples / np.abs(samples).max(), voice.f0)


def default_track(sound: parselmouth.Sound) -> Track:
    return track_of(praatpitch.to_pitch(sound))


def other_track(random: np.random.Generator, sound: parselmouth.Sound) -> Track:
    """One whose strengths are no probabilities: Praat's, another method's, or a TextGrid's."""
    source = random.choice(list(_OTHER_SOURCES), p=list(_OTHER_SOURCES.values()))
    floor = random.choice([FLOOR, 75])
    if source in ("ac", "cc"):
        analyse = sound.to_pitch_ac if source == "ac" else sound.to_pitch_cc
        return on_even_frames(track_of(analyse(TIME_STEP, floor, pitch_ceiling=CEILING)))
    if source == "smooth":
        return track_of(praatpitch.to_pitch(sound).smooth())
    if source == "tiers":
        track = default_track(sound)
        voiced, path = 1.0 * (track.f0 > 0), np.zeros(len(track.f0), int)
        return correctable_track(track.axis, track.f0[:, None], 0.9 * voiced[:, None], path, voiced)
    options = {"method": str(source), "pitch_floor": FLOOR, "pitch_ceiling": CEILING}
    return track_of(praatpitch.to_pitch(sound, **options))


def with_slips(random: np.random.Generator, track: Track) -> Track:
    """Now and then an error that no tracker makes, but an editor or a script does."""
    voiced = runs(track.f0 > 0)
    if random.random() > _PLANTED_SHARE or len(voiced) == 0:
        return track
    for first, last in voiced[random.integers(len(voiced), size=2)]:
        start = random.integers(first, last) if random.random() < 0.7 else first
        frames = np.arange(start, min(start + int(log_uniform(random, 4, 50)), last))
        factor = random.choice([0, 0.5, 2])
        if factor and random.random() < 0.25:
            frequencies = track.frequencies.copy()
            frequencies[frames] *= factor
            track = replace(track, frequencies=frequencies, ceiling=2 * track.ceiling)
        else:
            track = with_pitches(track, frames, factor * track.f0[frames])
    return track
