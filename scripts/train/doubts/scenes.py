"""Tracks with known errors, made from the training data alone."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import parselmouth
import soundfile
from scipy.ndimage import median_filter
from scipy.signal import butter, sosfilt

import praatpitch
from praatpitch.correction.edits import with_pitches
from praatpitch.correction.error_model import on_even_frames
from praatpitch.dsp.arrays import Floats, runs
from praatpitch.dsp.track import TimeAxis, Track, correctable_track
from praatpitch.evaluation.scores import GROSS_ERROR, read_at
from praatpitch.methods.fusion.grid import RATE
from praatpitch.praat.pitch import track_of
from praatpitch.praat.sound import open_recording
from praatpitch.tracking.options import TrackOptions
from praatpitch.tracking.pipeline import track_recording
from scripts.bench.trackers import CEILING, FLOOR, TIME_STEP
from scripts.train.fusion.clips import (
    LABEL_RATE,
    Clip,
    LabelledVoice,
    labelled_voice,
    load_sentence,
    log_uniform,
    real_voice,
)
from scripts.train.fusion.library import is_held_out, make_library, sentence_paths
from scripts.train.fusion.scenes import coloured, noise, scene
from scripts.train.fusion.talk import talk

SECONDS = 6
_SHARES = {
    "clean": 0.04,
    "readers": 0.2,
    "lively": 0.05,
    "babble": 0.2,
    "loud babble": 0.2,
    "room": 0.23,
    "any": 0.08,
}
"""Clean `readers`, and `lively` generated melodies, show how far from its usual pitch a right track
may go. `any` is a scene as `fusion` is trained on."""
_BABBLE_SNRS = {"babble": (0, 10), "loud babble": (-4, 2)}
_OTHER_SOURCES = {"ac": 0.35, "cc": 0.1, "praat": 0.17, "comb": 0.16, "tiers": 0.12, "smooth": 0.1}
_PLANTED_SHARE = 0.04
_LIBRARY_SIZE = 200
_LARYNGOGRAPH_SHARE = 0.6
_READERS = ("librispeech", "speechocean762", "emodb", "thorsten")
_SURE = 0.8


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


def model_labelled_readers(data: Path) -> list[LabelledVoice]:
    """Sentences with the pitch that the default method is sure of while they are clean."""
    root, voices = data / "train" / "voices", []
    with (root / "index.tsv").open(encoding="utf-8") as index:
        rows = list(csv.DictReader(index, delimiter="\t"))
    for row in rows:
        if (corpus := Path(row["file"]).parent.name) in _READERS:
            samples, rate = soundfile.read(root / row["file"], dtype="float32")
            track = default_track(parselmouth.Sound(samples.astype(float), rate))
            times, own_times = np.arange(0, len(samples) / rate, TIME_STEP), track.axis.times
            sure = np.interp(times, own_times, track.strengths[:, 0]) > _SURE
            f0 = np.where(sure, read_at(own_times, track.f0, times), np.nan)
            voices.append(LabelledVoice(corpus, row["speaker"], samples, rate, f0))
    return voices


class SceneMaker:
    def __init__(
        self, data: Path, readers: list[LabelledVoice], seed: int, *, validation: bool
    ) -> None:
        self._random = np.random.default_rng([seed, validation])
        self._library = make_library(
            data, seed, _LIBRARY_SIZE, validation=validation, labelled=readers
        )
        self._sentences: dict[str, list[Path]] = {}
        for path in sentence_paths(data, validation=validation):
            self._sentences.setdefault(path.stem[:3], []).append(path)
        self._readers: dict[str, list[LabelledVoice]] = {}
        for voice in readers:
            if is_held_out(voice) == validation:
                self._readers.setdefault(f"{voice.corpus} {voice.speaker}", []).append(voice)

    def scenes(self, count: int, condition: str | None = None) -> Iterator[Scene]:
        for _ in range(count):
            chosen = condition or self._random.choice(list(_SHARES), p=list(_SHARES.values()))
            if chosen == "any":
                clip = scene(self._random, self._library, SECONDS * RATE)
            elif chosen == "lively":
                voices = self._library.voices["resynthesised"]
                voice = talk(self._random, voices, SECONDS * RATE, 1, alone=True, filling=True)
                clip = self._recorded(voice, chosen)
            else:
                share = {"clean": 1, "readers": 0}.get(chosen, _LARYNGOGRAPH_SHARE)
                exact = self._random.random() < share
                clip = self._recorded(self._reading(laryngograph=exact), chosen)
            yield Scene(parselmouth.Sound(clip.samples, RATE), clip.f0)

    def _reading(self, *, laryngograph: bool) -> Clip:
        """One speaker's sentences in a row."""
        random, speakers = self._random, self._sentences if laryngograph else self._readers
        speed = log_uniform(random, *((0.72, 1.35) if laryngograph else (0.85, 1.15)))
        own = speakers[random.choice(list(speakers))]
        samples, f0, cell = np.zeros(0, np.float32), np.zeros(0, np.float32), RATE // LABEL_RATE
        while len(samples) < SECONDS * RATE:
            drawn = own[random.integers(len(own))]
            if laryngograph:
                voice = real_voice(load_sentence(drawn), speed)
            else:
                voice = labelled_voice(drawn, speed)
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
        kind = "babble" if condition in _BABBLE_SNRS else "steady"
        snrs = _BABBLE_SNRS.get(condition, (25, 65))
        gain = samples.std() * 10 ** (-random.uniform(*snrs) / 20)
        samples = samples + gain * noise(random, self._library, kind, len(samples))
        return Clip(samples / np.abs(samples).max(), voice.f0)


def default_track(sound: parselmouth.Sound, axis: TimeAxis | None = None) -> Track:
    return track_recording(open_recording(sound), TrackOptions(), axis=axis)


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
