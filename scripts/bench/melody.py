"""The melody and its targets against labelled speech, known melodies, and Praat's own commands.

python -m scripts.bench.melody DATA          # the tables of docs/evidence/melody.md
python -m scripts.bench.melody DATA --cost   # time and memory, on a quiet machine
"""

import argparse
import itertools
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import parselmouth
import soundfile
from parselmouth.praat import call

from praatpitch.dsp.arrays import Floats, Integers
from praatpitch.melody.curve import Melody, melody_of
from praatpitch.melody.targets import targets_of
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.pitch import build_pitch, read_track
from scripts.bench.known_melodies import (
    ALONE,
    CONTEXTS,
    RATES,
    SONORANTS,
    TONES,
    VOICELESS,
    Known,
    Speech,
    Voice,
    analysed,
    known_phrases,
    known_tones,
    phones_of,
)

Contour = Callable[[Speech], Floats]
"""Semitones from 100 Hz for each frame; NaN where there is no value."""
Finder = Callable[[Speech], Floats]
"""The times of the targets."""

_MELODIES_PER_PHRASE = 3


def semitones(hertz: Floats) -> Floats:
    return 12 * np.log2(np.where(hertz > 0, hertz, np.nan) / 100)


def track_contour(speech: Speech) -> Floats:
    return semitones(speech.track.f0)


def our_melody(speech: Speech, with_phones: bool) -> Melody:
    return melody_of(speech.track, creak=speech.creak, grid=speech.grid if with_phones else None)


def melody_contour(speech: Speech, with_phones: bool = False) -> Floats:
    return semitones(our_melody(speech, with_phones).f0)


def praat_smooth(speech: Speech) -> Floats:
    return semitones(build_pitch(speech.track).smooth(10).selected_array["frequency"])


def our_targets(speech: Speech, with_phones: bool = False) -> Floats:
    return np.array([target.time for target in targets_of(our_melody(speech, with_phones))])


def praat_stylize(speech: Speech, resolution: float = 2.0, smooth: bool = False) -> Floats:
    pitch = build_pitch(speech.track)
    tier = call(pitch.smooth(10) if smooth else pitch, "Down to PitchTier")
    call(tier, "Stylize", resolution, "Semitones")
    count = call(tier, "Get number of points")
    return np.array([call(tier, "Get time from index", index + 1) for index in range(count)])


# Real speech


def stressed_vowels(speech: Speech) -> Iterator[tuple[str, Integers]]:
    """The phone before each, and its voiced frames."""
    assert speech.grid
    times, voiced = speech.track.axis.times, speech.track.f0 > 0
    for before, vowel in itertools.pairwise(phones_of(speech.grid)):
        if vowel.label[-1:] in ("1", "2"):
            frames = np.flatnonzero((times >= vowel.start) & (times < vowel.end))
            yield before.label, frames[voiced[frames]]


def vowel_measures(recordings: Iterable[Speech], contour: Contour) -> dict[str, float]:
    falls: dict[bool, list[float]] = {True: [], False: []}
    wild, changes, lacking = [], [], []
    for speech in recordings:
        values, track = contour(speech), track_contour(speech)
        for before, frames in stressed_vowels(speech):
            own = values[frames]
            lacking.append(np.isnan(own).all())
            if len(frames) < 7 or lacking[-1]:
                continue
            wild.append(np.nanmax(own) - np.nanmin(own) > 6)
            if before in VOICELESS + SONORANTS:
                falls[before in VOICELESS].append(own[0] - own[5])
            if before in SONORANTS:
                changes.append(abs(np.nanmax(own) - track[frames].max()))
    return {
        "consonant effect": float(np.nanmedian(falls[True]) - np.nanmedian(falls[False])),
        "wild vowels, %": 100 * float(np.mean(wild)),
        "peaks changed by": float(np.median(changes)),
        "vowels without a value, %": 100 * float(np.mean(lacking)),
    }


def accent_errors(sentences: Iterable[Speech], contour: Contour) -> Floats:
    """For each H*: the highest value in its syllable, less the track at the labeller's point."""
    errors = []
    for speech in sentences:
        assert speech.grid
        tiers = {tier.name: tier for tier in speech.grid.tiers}
        times, track, values = speech.track.axis.times, track_contour(speech), contour(speech)
        voiced = ~np.isnan(track)
        for point in tiers["Tone"].points:
            if "H*" in point.label:
                start, end, _ = next(s for s in tiers["Syllable"].intervals if s.end > point.time)
                highest = np.nanmax(values[voiced & (times >= start) & (times < end)])
                errors.append(highest - np.interp(point.time, times[voiced], track[voiced]))
    return np.array(errors)


# Known melodies


@dataclass(frozen=True)
class KnownSet:
    recordings: list[Speech]
    """The real ones, from which the rest is made."""
    phrases: dict[str, list[Known]]
    """By speaking rate."""
    tones: dict[tuple[str, str], list[Known]]
    """By tone and context."""

    @classmethod
    def of(cls, folder: Path) -> "KnownSet":
        voices = [Voice(path) for path in sorted(folder.glob("*.flac"))]
        seeds = itertools.count()
        phrases = {
            rate: [
                known
                for voice in voices * _MELODIES_PER_PHRASE
                for known in known_phrases(voice, lengthening, next(seeds))
            ]
            for rate, lengthening in RATES.items()
        }
        tones = {
            kind: [known for voice in voices for known in known_tones(voice, *kind, next(seeds))]
            for kind in itertools.product(TONES, CONTEXTS)
        }
        return cls([voice.speech for voice in voices], phrases, tones)

    @property
    def all_phrases(self) -> list[Known]:
        return list(itertools.chain(*self.phrases.values()))


def against_truth(known: Known, contour: Contour) -> tuple[Floats, Floats, Floats]:
    """The times, values and true values of the voiced frames that have a value."""
    times, values = known.speech.track.axis.times, contour(known.speech)
    inside = (times >= known.times[0] - 0.005) & (times <= known.times[-1] + 0.005)
    scored = inside & (known.speech.track.f0 > 0) & ~np.isnan(values)
    return times[scored], values[scored], np.interp(times[scored], known.times, known.semitones)


def contour_errors(phrases: Iterable[Known], contour: Contour) -> tuple[Floats, Floats]:
    """Of every voiced frame, and of the highest value within 120 ms of each true peak."""
    errors, peaks = [], []
    for known in phrases:
        times, values, truth = against_truth(known, contour)
        errors.append(values - truth)
        heights = np.interp(known.targets, known.times, known.semitones)
        is_peak = heights[1:-1] > np.maximum(heights[:-2], heights[2:]) + 1
        for peak in known.targets[1:-1][is_peak]:
            if (near := np.abs(times - peak) < 0.12).any():
                peaks.append(values[near].max() - truth[near].max())
    return np.abs(np.concatenate(errors)), np.abs(peaks)


def excursion(tokens: Iterable[Known], contour: Contour) -> float:
    """The median, as a share of the true one; for a level tone, in semitones."""
    shares = []
    for known in tokens:
        values = against_truth(known, contour)[1]
        shares.append(np.ptp(values) / (np.ptp(known.semitones) or 1) if len(values) else 0)
    return float(np.median(shares))


def f1_score(pairs: Iterable[tuple[Floats, Floats]], within: float) -> float:
    """Of found and true times, each in rising order, matched one to one."""
    matched = total = 0
    for found, true in pairs:
        total += len(found) + len(true)
        one = other = 0
        while one < len(found) and other < len(true):
            if abs(found[one] - true[other]) <= within + 1e-9:
                matched, one, other = matched + 1, one + 1, other + 1
            elif found[one] < true[other]:
                one += 1
            else:
                other += 1
    return 2 * matched / total


def known_f1(phrases: Iterable[Known], finder: Finder, within: float = 0.03) -> float:
    return f1_score(((finder(known.speech), known.targets) for known in phrases), within)


# The tables


def print_table(rows: dict[str, dict[str, float]]) -> None:
    columns = list(next(iter(rows.values())))
    print("\n| | " + " | ".join(columns) + " |\n|---" + "|---" * len(columns) + "|")
    for name, row in rows.items():
        print(f"| {name} | " + " | ".join(f"{round(row[c], 2):g}" for c in columns) + " |")


def labelled(paths: Iterable[Path]) -> list[Speech]:
    return [analysed(path, read_grid(path.with_suffix(".TextGrid"))) for path in sorted(paths)]


def tracked_by_praat(paths: Iterable[Path], recordings: Iterable[Speech]) -> list[Speech]:
    pitches = (parselmouth.Sound(str(path)).to_pitch_ac(0.01) for path in sorted(paths))
    pairs = zip(pitches, recordings, strict=True)
    return [Speech(read_track(pitch), ours.creak, ours.grid) for pitch, ours in pairs]


def real_speech_rows(data: Path, contours: dict[str, Contour]) -> dict[str, dict[str, float]]:
    def row(sets: Sequence[list[Speech]], contour: Contour) -> dict[str, float]:
        errors = accent_errors(sets[0], contour)
        wrong = {f"peaks wrong, of {len(errors)}": float((np.abs(errors) > 0.5).sum())}
        return wrong | vowel_measures(sets[1], contour)

    paths = [list(data.glob(name)) for name in ("test/tones/msa*.flac", "*/creak-labels/*.flac")]
    ours = [labelled(each) for each in paths]
    praats = [tracked_by_praat(*pair) for pair in zip(paths, ours, strict=True)]
    rows = {name: row(ours, contour) for name, contour in contours.items()}
    return rows | {
        "Praat's own track": row(praats, track_contour),
        "The melody of Praat's own track": row(praats, melody_contour),
    }


def print_accuracy(data: Path) -> None:
    contours = {
        "The track": track_contour,
        "*Smooth*, 10 Hz": praat_smooth,
        "The melody": melody_contour,
        "The melody, with phones": partial(melody_contour, with_phones=True),
    }
    print_table(real_speech_rows(data, contours))
    known = KnownSet.of(data / "test" / "creak-labels")
    targets = sum(len(phrase.targets) for phrase in known.all_phrases)
    print(f"\n{len(known.all_phrases)} phrases with {targets} targets")
    print(f"{len(known.tones['55', ALONE])} tokens of each tone")
    rows = {}
    for name, contour in contours.items():
        errors, peaks = contour_errors(known.all_phrases, contour)
        rows[name] = {"mean error": errors.mean(), "peaks wrong, %": 100 * np.mean(peaks > 0.5)}
    print_table(rows)
    print_table(
        {
            f"{name}; {context}": {
                tone: excursion(known.tones[tone, context], contour) for tone in TONES
            }
            for context in CONTEXTS
            for name, contour in list(contours.items())[:3]
        }
    )
    finders: dict[str, Finder] = {
        "*Stylize*, 2 semitones": praat_stylize,
        "*Smooth*, then *Stylize*, 1 semitone": partial(praat_stylize, resolution=1, smooth=True),
        "*Smooth*, then *Stylize*, 2 semitones": partial(praat_stylize, smooth=True),
        "Targets": our_targets,
        "Targets, with phones": partial(our_targets, with_phones=True),
    }
    (hello,) = labelled([data / "test" / "tones" / "hello.flac"])
    (placed,) = (tier for tier in hello.grid.tiers if tier.name == "tones")
    times = np.array([point.time for point in placed.points])
    print_table(
        {
            name: {
                **{rate: known_f1(phrases, finder) for rate, phrases in known.phrases.items()},
                "all": known_f1(known.all_phrases, finder),
                "all, within 40 ms": known_f1(known.all_phrases, finder, 0.04),
                f"{len(times)} real points": f1_score([(finder(hello), times)], 0.04),
            }
            for name, finder in finders.items()
        }
    )


def track_cost(sound: Path, *flags: str) -> tuple[float, float]:
    """The processor's seconds and the peak megabytes of a run of `praatpitch track`."""
    with tempfile.TemporaryDirectory() as output:
        command = ["praatpitch", "track", str(sound), "--output", output, "--jobs", "0", *flags]
        process = subprocess.Popen([sys.executable, "-m", *command], stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"failed: {' '.join(command)}")
        return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def print_cost(data: Path, lengths: Iterable[float]) -> None:
    paths = sorted((data / "train" / "arctic").glob("*.flac"))[::10]
    speech, rows = np.concatenate([soundfile.read(path, dtype="int16")[0] for path in paths]), {}
    for minutes in lengths:
        with tempfile.TemporaryDirectory() as folder:
            sound = Path(folder) / "speech.wav"
            soundfile.write(sound, np.resize(speech, round(minutes * 60 * 16000)), 16000)
            runs = [[track_cost(sound), track_cost(sound, "--targets")] for _ in range(2)]
        plain, more = np.min(runs, axis=0)
        rows[f"{minutes:g} min"] = {
            "`track`, s": plain[0],
            "time added, %": 100 * (more[0] / plain[0] - 1),
            "`track`, MB": plain[1],
            "memory added, MB": more[1] - plain[1],
        }
    print_table(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--cost", action="store_true", help="measure time and memory instead")
    parser.add_argument("--minutes", type=float, nargs="+", default=[3, 30])
    arguments = parser.parse_args()
    if arguments.cost:
        print_cost(arguments.data, arguments.minutes)
    else:
        print_accuracy(arguments.data)


if __name__ == "__main__":
    main()
