"""The tables of docs/evidence/creak.md, measured on DATA/test and on generated voices.

    python -m scripts.bench.creak DATA [TABLE...] --write

The table `cost` times `track`, wants a machine that does nothing else, and is made only if named.
"""

import argparse
import itertools
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import parselmouth
import soundfile

import praatpitch
from praatpitch.creak.cycles import creak_fill, creak_pulse_times, cycle_rates
from praatpitch.creak.detector import overlap_probability, recording_creak
from praatpitch.creak.stretches import DOUBLED, KINDS, Creak, creaky_frames, undoubled
from praatpitch.dsp.arrays import Booleans, Floats, runs
from praatpitch.evaluation.scores import gross_errors, read_at, score
from praatpitch.evaluation.synthesis import VOWEL_FORMANTS, glide, vibrato, vowel
from praatpitch.praat.pitch import track_of
from praatpitch.praat.sound import open_recording
from scripts.bench.creaky_voices import RATE, voice
from scripts.bench.data import CORPORA, Utterance, in_condition, load_test_set
from scripts.bench.egg import creak_closures, egg_kinds, load_creak
from scripts.bench.report import markdown_table, publish
from scripts.bench.trackers import CEILING, FLOOR, contour
from scripts.train.creak.labelled import f1_score, load_labelled

_CONDITIONS = (
    "clean",
    "living",
    "classroom",
    "kitchen",
    "pink 20",
    "pink 10",
    "babble 20",
    "babble 10",
    "phone",
)
_PEAK_MEMORY = """
import sys, praatpitch
praatpitch.track_corpus(sys.argv[1], creak=sys.argv[2] == "True", jobs=0, overwrite=True)
print(*[line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")])
"""


def _frames(duration: float) -> Floats:
    return np.arange(0.005, duration, 0.01)


def _percent(frames: Booleans) -> str:
    return f"{100 * frames.mean():.1f}" if len(frames) else ""


def _of_kind(times: Floats, creak: list[Creak], kind: str) -> Booleans:
    return creaky_frames(times, [stretch for stretch in creak if stretch.kind == kind])


class LabelScores(NamedTuple):
    f1: float
    precision: float
    recall: float
    fricatives: float


def scores_on_labels(data: Path, condition: str) -> LabelScores:
    """Over the 10 ms frames of all labelled test speakers."""
    columns = []
    for each in load_labelled(data / "test" / "creak-labels"):
        times = _frames(len(each.samples) / each.rate)
        utterance = Utterance(each.name, each.samples, each.rate, times, 0 * times)
        creak = praatpitch.find_creak(in_condition(data, utterance, condition))
        labels = each.labels(times)
        fricative = labels.fricative & labels.modal
        columns.append([creaky_frames(times, creak), labels.creaky, labels.scored, fricative])
    found, creaky, scored, fricative = np.hstack(columns)
    shares = creaky[scored & found].mean(), found[scored & creaky].mean(), found[fricative].mean()
    return LabelScores(f1_score(found[scored], creaky[scored]), *map(float, shares))


def labelled_speech(data: Path) -> str:
    scores = {condition: scores_on_labels(data, condition) for condition in _CONDITIONS}
    rows = [[name, *each[:3], f"{100 * each.fricatives:.1f}"] for name, each in scores.items()]
    return markdown_table(["", "F1", "precision", "recall", "fricatives marked, %"], rows)


def coverage(data: Path, corpus: str, condition: str) -> Floats:
    """Shares of frames: marked of all, of the voiced and of the unvoiced; doubled of all; and of
    the voiced, those in which other voices are heard.
    """
    columns = []
    for utterance in load_test_set(data, corpus):
        sound, times = in_condition(data, utterance, condition), utterance.times
        recording, track = open_recording(sound), track_of(praatpitch.to_pitch(sound))
        creak = recording_creak(recording, track=track)
        marks = creaky_frames(times, creak), _of_kind(times, creak, DOUBLED)
        overlap = overlap_probability(recording, times, track) > 0.5
        columns.append([*marks, overlap, utterance.f0 > 0, utterance.f0 == 0])
    marked, doubled, overlap, voiced, unvoiced = np.hstack(columns)
    parts = marked, marked[voiced], marked[unvoiced], doubled, overlap[voiced]
    return np.array([part.mean() for part in parts])


def rooms_and_crowds(data: Path) -> str:
    rows = []
    for corpus in CORPORA:
        conditions = "clean", "living", "babble 10", "talker 10"
        shares = {name: 100 * coverage(data, corpus, name) for name in conditions}
        for name, each in shares.items():
            ratio = float(each[0] / shares["clean"][0])
            rows.append([f"{corpus.upper()}, {name}", ratio, *(f"{x:.1f}" for x in each)])
    header = ["times the clean", "marked, %", "of voiced", "of unvoiced", "doubled, %"]
    return markdown_table(["", *header, "other voices heard, % of voiced"], rows)


def filled_vowels(data: Path) -> str:
    """Vowels are creaky or modal if people labelled most of their frames so."""
    shares: dict[str, list[list[float]]] = {"creaky": [], "modal": []}
    for each in load_labelled(data / "test" / "creak-labels"):
        sound = parselmouth.Sound(each.samples, each.rate)
        recording, track = open_recording(sound), track_of(praatpitch.to_pitch(sound))
        times, voiced = track.axis.times, track.f0 > 0
        labels = each.labels(times)
        gold = [Creak(times[a], times[b - 1] + 1e-3, "c") for a, b in runs(labels.creaky)]
        marks = recording_creak(recording, track=track), gold
        tracks = [voiced, *(voiced | (creak_fill(recording, track, m) > 0) for m in marks)]
        for start, end, phone in each.phones.intervals:
            frames = slice(*np.searchsorted(times, [start, end]))
            for name, labelled in (("creaky", labels.creaky), ("modal", labels.modal)):
                if phone.startswith(tuple("AEIOU")) and labelled[frames].mean() > 0.5:
                    shares[name].append([float(part[frames].mean()) for part in tracks])
    rows = [
        [name, len(vowels), *np.sum(np.array(vowels) < 0.5, axis=0).tolist()]
        for name, vowels in shares.items()
    ]
    header = ["under half voiced in the track", "filled in our marks", "filled in people's marks"]
    return markdown_table(["Vowels", "all", *header], rows)


def generated_voices(data: Path) -> str:
    random, rows = np.random.default_rng(0), []
    cases = {
        "even, 80 to 300 Hz": ("modal", 80, 300),
        "even, 60 to 80 Hz": ("modal", 60, 80),
        "slow, 30 to 48 Hz": ("slow", 30, 48),
        "irregular, 45 to 110 Hz": ("irregular", 45, 110),
        "doubled, 100 to 260 Hz": ("doubled", 100, 260),
    }
    for name, (kind, low, high) in cases.items():
        marks = []
        for quality in [*VOWEL_FORMANTS] * 8:
            pitch = random.uniform(low, high)
            around = (
                "modal",
                pitch if kind in ("modal", DOUBLED) else random.uniform(110, 220),
                0.4,
            )
            # Half stand alone, as a held vowel does, and half between modal voice.
            parts = [(kind, pitch, 1.2)] if len(marks) % 2 else [around, (kind, pitch, 0.4), around]
            creak = praatpitch.find_creak((voice(parts, random, quality)[0], RATE))
            marks.append([_of_kind(0.4 + _frames(0.4), creak, each) for each in KINDS])
        rows.append([name, *map(_percent, np.hstack(marks))])
    melodies = [glide(60, 80, 2, RATE), *(vibrato(pitch, 2, RATE) for pitch in (62, 70, 78))]
    melodies += [np.full(2 * RATE, float(pitch)) for pitch in (60, 65, 70, 75, 80)]
    basses = [vowel(f0, RATE, quality) for f0 in melodies for quality in VOWEL_FORMANTS]
    found = [praatpitch.find_creak((samples, RATE)) for samples in basses]
    marks = [[_of_kind(_frames(2), creak, each) for each in KINDS] for creak in found]
    rows.insert(2, ["exact harmonics, 60 to 80 Hz", *map(_percent, np.hstack(marks))])
    return markdown_table(["", *(f"{kind}, %" for kind in KINDS)], rows)


def doubled_vowels(count: int, *, deep: bool = False) -> Booleans:
    """Which frames are at the single cycles' rate: rows for the track, `undouble` and `fill`."""
    random, columns = np.random.default_rng(0), []
    for index, quality in zip(range(count), itertools.cycle(VOWEL_FORMANTS)):
        pitch = random.uniform(100, 260)
        modal = "modal", pitch, 0.3
        parts = [(DOUBLED, pitch, 1.2)] if index % 2 else [modal, (DOUBLED, pitch, 0.6), modal]
        sound = parselmouth.Sound(voice(parts, random, quality, deep=deep)[0], RATE)
        recording, track = open_recording(sound), track_of(praatpitch.to_pitch(sound))
        creak = recording_creak(recording, track=track)
        fill = creak_fill(recording, track, creak)
        pitches = np.array([track.f0, undoubled(track, creak), np.where(fill > 0, fill, track.f0)])
        inside = np.abs(track.axis.times - 0.6) < 0.3
        columns.append(np.abs(pitches[:, inside] / pitch - 1) < 0.2)
    return np.hstack(columns)


def single_cycles(data: Path) -> str:
    cases = {"in length or in strength": False, "deeply, in both": True}
    rows = [[name, *map(_percent, doubled_vowels(60, deep=deep))] for name, deep in cases.items()]
    return markdown_table(["Cycles alternate", "the track, %", "`undouble`, %", "`fill`, %"], rows)


def noise_alone(data: Path) -> str:
    names, cells = ("white", "pink", "babble", "factory1", "volvo"), []
    for name in names:
        creak = praatpitch.find_creak(data / "test" / "noise" / f"{name}.flac")
        cells.append(float(sum(stretch.end - stretch.start for stretch in creak)))
    return markdown_table(["", *names], [["seconds marked, of 20", *cells]])


def against_the_egg(data: Path) -> str:
    shown, marks, clips = [], [], []
    for clip in load_creak(data):
        sound = parselmouth.Sound(clip.samples, clip.rate)
        creak, closures = praatpitch.find_creak(sound), creak_closures(data)[clip.name]
        shown.append(egg_kinds(closures, clip.times))
        marks.append([_of_kind(clip.times, creak, kind) for kind in KINDS])
        pulses = creak_pulse_times(open_recording(sound), creak) - 0.001
        middles = (closures[1:] + closures[:-1]) / 2
        counts = np.diff(np.searchsorted(pulses, middles))[creaky_frames(closures[1:-1], creak)]
        creaky, cycles = np.isin(shown[-1], KINDS), cycle_rates(clip.times, closures)
        pitches = praatpitch.to_pitch(sound), praatpitch.to_creak_pitch(sound)
        errors = [score(cycles[creaky], read_at(*contour(p), clip.times[creaky])) for p in pitches]
        found = _percent(creaky_frames(clip.times, creak)[creaky])
        clips.append([clip.name, found, _percent(counts == 1), *(f"{e.ffe:.1f}" for e in errors)])
    kinds, marked = np.concatenate(shown), np.hstack(marks)
    rows = [
        [kind, float(0.005 * np.sum(kinds == kind)), *map(_percent, marked[:, kinds == kind])]
        for kind in ("modal", *KINDS)
    ]
    header = ["", "creak found, %", "closures with one pulse, %"]
    return "\n\n".join(
        [
            markdown_table(["The EGG shows", "seconds", *(f"{k}, %" for k in KINDS)], rows),
            markdown_table([*header, "FFE of `to_pitch`", "FFE of `to_creak_pitch`"], clips),
        ]
    )


def disordered_voices(data: Path) -> str:
    """The references follow the pairs where cycles alternate, and `undouble` the single cycles."""
    rows = []
    for corpus in ("disordered", "keele"):
        columns = []
        for utterance in load_test_set(data, corpus):
            sound, times = in_condition(data, utterance, "clean"), utterance.times
            track = track_of(praatpitch.to_pitch(sound, pitch_floor=FLOOR, pitch_ceiling=CEILING))
            creak = recording_creak(open_recording(sound), track=track)
            f0s = (
                read_at(track.axis.times, f0, times) for f0 in (track.f0, undoubled(track, creak))
            )
            columns.append([utterance.f0, *f0s, _of_kind(times, creak, DOUBLED)])
        reference, kept, mended, marked = np.hstack(columns)
        voiced, marked = (reference > 0) & (kept > 0), marked > 0
        wrong, after = gross_errors(reference, kept), gross_errors(reference, mended)
        neither = after & ~(marked & ~gross_errors(2 * reference, mended))
        shares = [
            wrong[voiced],
            marked[wrong],
            marked[voiced & ~wrong],
            after[voiced],
            neither[voiced],
        ]
        rows.append([corpus, *map(_percent, shares)])
    header = ["GPE", "errors marked as doubled", "other frames so marked", "GPE after `undouble`"]
    return markdown_table(["%", *header, "the same, with single cycles allowed"], rows)


def cost(data: Path) -> str:
    speech = np.concatenate(
        [u.samples / abs(u.samples).max() for u in load_test_set(data, "keele")]
    )
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for name, files, seconds, rounds in (
            ("100 files of 3 s", 100, 3, 21),
            ("6 minutes", 1, 360, 21),
            ("60 minutes", 1, 3600, 5),
        ):
            (folder := Path(scratch, str(seconds))).mkdir()
            for index in range(files):
                samples = np.resize(np.roll(speech, -index * 37000).astype("f4"), seconds * 20000)
                soundfile.write(folder / f"{index}.wav", 0.5 * samples, 20000)
            # A shared machine's speed drifts by a fifth, so each ratio is of two runs in a row.
            ratios = [_seconds(folder, True) / _seconds(folder, False) for _ in range(rounds)]
            memory = [_megabytes(folder, creak) for creak in (False, True)]
            rows.append([name, float(np.median(ratios)), *memory])
    return markdown_table(["", "time with the tier / without", "MB without", "MB with"], rows)


def _seconds(folder: Path, creak: bool) -> float:
    started = time.process_time()
    praatpitch.track_corpus(folder, creak=creak, jobs=0, overwrite=True)
    return time.process_time() - started


def _megabytes(folder: Path, creak: bool) -> int:
    command = [sys.executable, "-c", _PEAK_MEMORY, str(folder), str(creak)]
    return int(subprocess.check_output(command)) // 1024


TABLES = {
    "labels": labelled_speech,
    "coverage": rooms_and_crowds,
    "generated": generated_voices,
    "single": single_cycles,
    "noise": noise_alone,
    "egg": against_the_egg,
    "disordered": disordered_voices,
    "filled": filled_vowels,
    "cost": cost,
}


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"any of {', '.join(TABLES)}")
    parser.add_argument("--write", action="store_true", help="put the tables into the page")
    arguments = parser.parse_args(argv)
    warnings.simplefilter("ignore", praatpitch.PraatPitchWarning)
    for name in arguments.tables or [name for name in TABLES if name != "cost"]:
        if name not in TABLES:
            parser.error(f"there is no table {name!r}")
        publish("docs/evidence/creak.md", name, TABLES[name](arguments.data), write=arguments.write)


if __name__ == "__main__":
    main()
