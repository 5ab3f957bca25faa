"""Real voices that Praat resynthesises with a known melody, and with consonants that disturb it.

The sources are recordings with aligned phones. Their voiceless sounds and their creak stay real.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import parselmouth
from parselmouth.praat import call, run

from praatpitch.creak.detector import recording_creak
from praatpitch.creak.stretches import Creak, creaky_frames
from praatpitch.dsp.arrays import Booleans, Floats, runs
from praatpitch.dsp.track import Track
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.grid import Grid, Interval, IntervalTier
from praatpitch.praat.pitch import build_pitch
from praatpitch.praat.sound import SoundLike, open_recording
from praatpitch.tracking.options import TrackOptions
from praatpitch.tracking.pipeline import track_recording

VOICELESS = ("P", "T", "K", "F", "TH", "S", "SH", "CH")
VOICED_OBSTRUENTS = ("B", "D", "G", "V", "DH", "Z", "ZH", "JH")
SONORANTS = ("M", "N", "L", "R", "W", "Y")
RATES = {"fast": 0.75, "normal": 1.0, "slow": 1.3}
"""By how much the speech is lengthened."""
TONES = {"55": (5, 5), "35": (3, 5), "214": (2, 1, 4), "51": (5, 1)}
"""In Chao's five levels, which lie `_CHAO_STEP` semitones apart."""
TONE_DURATION = 0.15
CONTEXTS = ALONE, IN_SPEECH, PERTURBED = ("alone", "after other speech", "perturbed")

_CHAO_STEP = 2.5
_STEP = 0.002
"""Of the contours that are given to Praat, in seconds."""
_PAUSES = ("", "sp", "sil")
_SILENCE = 0.3


@dataclass(frozen=True)
class Speech:
    """A sound as the program analyses it."""

    track: Track
    creak: list[Creak]
    grid: Grid | None


@dataclass(frozen=True)
class Known:
    """A phrase or a tone with its true melody, in semitones from 100 Hz, and its true targets."""

    speech: Speech
    times: Floats
    """From the first sonorant to the last."""
    semitones: Floats
    targets: Floats


def analysed(sound: SoundLike, grid: Grid | None = None) -> Speech:
    recording = open_recording(sound)
    track = track_recording(recording, TrackOptions())
    return Speech(track, recording_creak(recording, None, track), grid)


def phones_of(grid: Grid) -> Sequence[Interval]:
    (tier,) = (t for t in grid.tiers if isinstance(t, IntervalTier) and "phone" in t.name)
    return tier.intervals


class Voice:
    """A recording with aligned phones, to be resynthesised piece by piece."""

    def __init__(self, path: Path) -> None:
        grid = read_grid(path.with_suffix(".TextGrid"))
        self.sound, self.phones = parselmouth.Sound(str(path)), phones_of(grid)
        self.speech = analysed(self.sound, grid)
        track = self.speech.track
        modal = (track.f0 > 0) & ~creaky_frames(track.axis.times, self.speech.creak)
        self.centre = float(np.median(12 * np.log2(track.f0[modal] / 100)))
        f0 = np.where(modal, track.f0, 0)[:, None]
        pitch = build_pitch(replace(track, frequencies=f0, strengths=track.strengths[:, :1]))
        self.pulses = call([self.sound, pitch], "To PointProcess (cc)")
        pulse_times = call(self.pulses, "To Matrix").values[0]
        self.times = np.arange(0, self.sound.duration, _STEP)
        periods = np.diff(pulse_times, prepend=-1, append=np.inf)
        self.voiced = periods[np.searchsorted(pulse_times, self.times)] < 0.02
        index = np.searchsorted([phone.end for phone in self.phones[:-1]], self.times)
        self.labels = np.array([phone.label for phone in self.phones])[index]
        others = (*VOICELESS, *VOICED_OBSTRUENTS, "HH", *_PAUSES)
        self.sonorant = self.voiced & ~np.isin(self.labels, others)

    def phrases(self) -> Iterator[slice]:
        """The stretches between pauses that hold half a second of modal sonorants.

        A pause is 0.1 s that the aligner calls one, or 0.3 s without voice, which it often misses.
        """
        silent = ~self.voiced & ~creaky_frames(self.times, self.speech.creak)
        middles = [
            (first + last) // 2
            for first, last in runs(silent)
            if (last - first) * _STEP >= 0.3
            or np.isin(self.labels[first:last], _PAUSES).sum() * _STEP >= 0.1
        ]
        for first, last in itertools.pairwise([0, *middles, len(self.times)]):
            if self.sonorant[first:last].sum() * _STEP >= 0.5:
                yield slice(first, last)

    def syllables(self) -> Iterator[slice]:
        """Stretches of voicing that are nearly all sonorant and about as long as a tone."""
        for first, last in runs(self.voiced):
            if 0.11 <= (last - first) * _STEP <= 0.24 and self.sonorant[first:last].mean() > 0.85:
                yield slice(first, last)

    def perturbations(self, random: np.random.Generator, lengthening: float) -> Floats:
        """In semitones: at the edges of voicing, in voiced obstruents, and between any phones."""
        shifts, after = np.zeros(len(self.times)), np.arange(round(0.15 / _STEP))

        def decay(size: float, shortest: float, longest: float) -> Floats:
            return size * np.exp(-after * _STEP * lengthening / random.uniform(shortest, longest))

        for first, last in runs(self.voiced):
            voiceless = np.isin(self.labels[max(first - 25, 0) : first + 1], VOICELESS).any()
            jump = decay(random.normal(1.8 if voiceless else 0.6, 1), 0.012, 0.03)[: last - first]
            ending = decay(random.normal(-0.3, 1.2), 0.008, 0.018)[: last - first]
            shifts[first : first + len(jump)] += jump
            shifts[last - len(ending) : last] += ending[::-1]
        for first, last in runs(np.isin(self.labels, VOICED_OBSTRUENTS)):
            dip = shifts[max(first - 5, 0) : last + 5]
            dip += random.normal(-1.5, 0.8) * np.hanning(len(dip))
        for edge in np.flatnonzero(self.labels[1:] != self.labels[:-1]):
            bump = shifts[max(edge - 10, 0) : edge + 10]
            bump += random.laplace(0, 0.35) * np.hanning(len(bump))
        return shifts

    def resynthesised(self, part: slice, semitones: Floats, lengthening: float) -> Speech:
        """The part starts `_SILENCE` seconds into the new sound."""
        times = self.times[part]
        start, end = times[0], times[-1]
        piece = self.sound.extract_part(start, end, preserve_times=True)
        manipulation = call(piece, "To Manipulation", 0.01, 75, 600)
        call([manipulation, self.pulses], "Replace pulses")
        # Praat gives a cycle the pitch at its start, and not that at its middle.
        early = times - 0.5 / (100 * 2 ** (semitones / 12)) / lengthening
        points = zip(early[::2], 100 * 2 ** (semitones[::2] / 12), strict=True)
        script = [f'Create PitchTier: "melody", {start}, {end}']
        script += [f"Add point: {time:.6f}, {hertz:.4f}" for time, hertz in points]
        call([manipulation, run("\n".join(script))[0]], "Replace pitch tier")
        durations = call("Create DurationTier", "rate", start, end)
        call(durations, "Add point", start, lengthening)
        call([manipulation, durations], "Replace duration tier")
        run("random_initializeWithSeedUnsafelyButPredictably (1)")
        samples = call(manipulation, "Get resynthesis (overlap-add)").values[0]
        rate = self.sound.sampling_frequency
        sound = parselmouth.Sound(np.pad(samples, round(_SILENCE * rate)), rate)

        def moved(time: float) -> float:
            return _SILENCE + lengthening * (float(np.clip(time, start, end)) - start)

        inside = (p for p in self.phones if p.end > start and p.start < end)
        phones = tuple(Interval(moved(p.start), moved(p.end), p.label) for p in inside)
        return analysed(sound, Grid(0, sound.duration, (IntervalTier("phones", phones),)))


def known_phrases(voice: Voice, lengthening: float, seed: int) -> Iterator[Known]:
    random = np.random.default_rng(seed)
    for part in voice.phrases():
        sonorant = voice.sonorant[part]
        times = _SILENCE + np.arange(len(sonorant)) * _STEP * lengthening
        targets = _target_times(random, times, sonorant, lengthening)
        melody = voice.centre + _intonation(random, times, targets)
        wobble = np.interp(times, np.arange(0, 30, 0.05), random.normal(0, 0.12, 600))
        spoken = melody + wobble + voice.perturbations(random, lengthening)[part]
        speech = voice.resynthesised(part, spoken, lengthening)
        inside = (times >= targets[0]) & (times <= targets[-1])
        yield Known(speech, times[inside], melody[inside], targets)


def known_tones(voice: Voice, tone: str, context: str, seed: int) -> Iterator[Known]:
    """Every other one moves in straight lines, and the rest in half cosines."""
    random, margin = np.random.default_rng(seed), round(0.03 / _STEP)
    lead = round(0.25 / _STEP) if context == IN_SPEECH else margin
    levels = voice.centre + _CHAO_STEP * (np.array(TONES[tone]) - 2)
    for number, own in enumerate(voice.syllables()):
        count = own.stop - own.start
        part = slice(max(own.start - lead, 0), min(own.stop + margin, len(voice.times)))
        lengthening, frames = TONE_DURATION / (count * _STEP), np.arange(part.start, part.stop)
        place = ((frames - own.start) / count).clip(0, 1) * (len(levels) - 1)
        if number % 2:
            place = place // 1 + (1 - np.cos(np.pi * (place % 1))) / 2
        melody = spoken = np.interp(place, np.arange(len(levels)), levels)
        if context == IN_SPEECH:
            spoken = np.where(frames < own.start - margin // 2, voice.centre, melody)
        if context == PERTURBED:
            spoken = melody + voice.perturbations(random, lengthening)[part]
        times = _SILENCE + (frames - part.start) * _STEP * lengthening
        inside = (frames >= own.start) & (frames < own.stop)
        speech = voice.resynthesised(part, spoken, lengthening)
        yield Known(speech, times[inside], melody[inside], np.zeros(0))


def _target_times(
    random: np.random.Generator, times: Floats, sonorant: Booleans, lengthening: float
) -> Floats:
    """At the phrase's first and last sonorant, and between them 30 ms or more inside one."""
    stretches = [times[a:b] for a, b in runs(sonorant) if times[b - 1] - times[a] >= 0.02]
    inner = [own[(own > own[0] + 0.03) & (own < own[-1] - 0.03)] for own in stretches]
    targets, end = [stretches[0][0]], stretches[-1][-1]
    allowed = np.concatenate(inner)
    allowed = allowed[allowed <= end - 0.12 * lengthening]
    while len(later := allowed[allowed >= targets[-1] + 0.13 * lengthening]):
        targets.append(random.choice(later[later <= later[0] + 0.17 * lengthening]))
    return np.array([*targets, end])


def _intonation(random: np.random.Generator, times: Floats, targets: Floats) -> Floats:
    """High and low targets, now and then with a plateau, over a declining line.

    Peaks and valleys range from sharp to round. No movement is much faster than a voice can be.
    """
    span, is_high, level = random.uniform(4, 9), random.random() < 0.3, True
    heights = [span * is_high]
    for duration in np.diff(targets):
        level = not level and random.random() < (0.2 if is_high else 0.4)
        if level:
            heights.append(heights[-1])
            continue
        is_high = not is_high
        wanted = span * random.uniform(0.6, 1) if is_high else random.uniform(-1, 1)
        size = np.clip(abs(wanted - heights[-1]), 3, max(55 * duration, 3))
        heights.append(heights[-1] + (size if is_high else -size))
    steps = np.diff(heights)
    turns = np.r_[False, steps[:-1] * steps[1:] < 0, False]
    slopes = 1 - turns * random.uniform(0, 1, len(turns))
    leg = (np.searchsorted(targets, times) - 1).clip(0, len(steps) - 1)
    x = ((times - targets[leg]) / np.diff(targets)[leg]).clip(0, 1)
    shape = x * x * (3 - 2 * x) + x * (1 - x) * (slopes[leg] * (1 - x) - slopes[leg + 1] * x)
    lines = np.array(heights)[leg] + steps[leg] * shape - span / 4 - 0.7 * (times - times.mean())
    inertia = np.hanning(2 * round(0.025 / (times[1] - times[0])) + 1)
    return np.convolve(np.pad(lines, len(inertia) // 2, "edge"), inertia / inertia.sum(), "valid")
