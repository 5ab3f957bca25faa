"""Model-made labels for the voices that have no reference, where independent methods agree."""

import csv
import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import parselmouth
import soundfile
import soxr
from scipy.signal import butter, sosfiltfilt

import praatpitch
from praatpitch.dsp.arrays import Booleans, Floats, sliding_maximum
from praatpitch.dsp.frames import cell_extremes, overall_level, peak_amplitudes
from praatpitch.evaluation.scores import read_at
from praatpitch.files.atomic import write_bytes
from praatpitch.methods.fusion.grid import BINS_PER_OCTAVE, PITCHES, RATE, STEP, TIME_STEP
from praatpitch.methods.fusion.scorer import score, shipped_weights
from scripts.bench.trackers import contour
from scripts.train.fusion.clips import Clip, LabelledVoice
from scripts.train.fusion.examples import analysis_of

_TOLERANCE = 0.06
_LOUD_SHARE = 0.25
_VOWEL_BAND = butter(2, (100, 1000), "bandpass", fs=RATE, output="sos")


def labelled_voices(data: Path, folder: Path) -> list[LabelledVoice]:
    """All of `train/voices`. The labels are kept in `folder`, and made only once."""
    root, stored = data / "train" / "voices", folder / "labels.npz"
    with (root / "index.tsv").open(encoding="utf-8") as index:
        rows = list(csv.DictReader(index, delimiter="\t"))
    sounds = [soundfile.read(root / row["file"], dtype="float32") for row in rows]
    if not stored.exists():
        content = io.BytesIO()
        np.savez(content, *(agreed_pitch(*sound) for sound in sounds))
        write_bytes(stored, content.getvalue())
    with np.load(stored) as labels:
        return [
            LabelledVoice(Path(row["file"]).parent.name, row["speaker"], *sound, labels[f"arr_{i}"])
            for i, (row, sound) in enumerate(zip(rows, sounds, strict=True))
        ]


def without_edges(voice: LabelledVoice) -> LabelledVoice:
    """The frames on either side of a start or an end of voicing become unknown.

    Trackers hear voice for longer than a laryngograph does, and their labels would teach that.
    """

    def near(frames: Booleans, reach: int) -> Booleans:
        return sliding_maximum(frames.astype(np.float32), reach) > 0

    voiced, unvoiced = voice.f0 > 0, voice.f0 == 0
    edges = (voiced & near(~voiced, 1) & near(unvoiced, 5)) | (unvoiced & near(voiced, 1))
    return replace(voice, f0=np.where(edges, np.float32(np.nan), voice.f0))


def agreed_pitch(samples: Floats, rate: int) -> Floats:
    """For every 10 ms from the start: the pitch, 0 for no voice, or NaN without agreement."""
    low = soxr.resample(samples, rate, RATE)
    low = low[: len(low) // STEP * STEP]
    scorer = _scorer_pitch(low)
    times, voiced = np.arange(len(scorer)) * TIME_STEP, scorer[scorer > 0]
    lowest, highest = np.percentile(voiced, [10, 90]) if len(voiced) else (100, 300)
    floor = float(np.clip(0.65 * lowest, 45, 250))
    ceiling = float(np.clip(2.2 * highest, 2 * floor, 1100))
    sound = parselmouth.Sound(samples.astype(np.float64), rate)
    pitches = [sound.to_pitch_cc(TIME_STEP, floor, pitch_ceiling=ceiling)] + [
        praatpitch.to_pitch(sound, method=method, pitch_floor=floor, pitch_ceiling=ceiling)
        for method in ("comb", "wavelet")
    ]
    others = np.array([read_at(*contour(pitch), times) for pitch in pitches])
    return _agreement(scorer, others, _loud(low))


def _agreement(scorer: Floats, others: Floats, loud: Booleans) -> Floats:
    with_scorer = ((np.abs(others - scorer) < _TOLERANCE * scorer) & (others > 0)).sum(axis=0)
    against = (others > 0).sum(axis=0) - with_scorer
    middle = np.median(others, axis=0)
    unanimous = (np.abs(others - middle) < _TOLERANCE * middle).all(axis=0)
    # All methods miss much creak, so their silence about a loud frame is no evidence.
    unvoiced = (scorer == 0) & (others == 0).any(axis=0) & ~loud
    choices = [unvoiced, with_scorer > against, unanimous & (scorer > 0)]
    return np.select(choices, [0, scorer, middle], np.nan).astype(np.float32)


def _scorer_pitch(samples: Floats) -> Floats:
    analysis = analysis_of(Clip(samples / np.abs(samples).max(), np.zeros(1)))
    scored = score(analysis, shipped_weights())
    chances, bins = scored.pitch.T, np.arange(len(PITCHES))[:, None]
    chances *= np.abs(bins - chances.argmax(axis=0)) <= 2
    hertz = PITCHES[0] * 2 ** ((chances * bins).sum(axis=0) / chances.sum(axis=0) / BINS_PER_OCTAVE)
    return hertz * (scored.voicing[:, 0] > 0)


def _loud(samples: Floats) -> Booleans:
    peaks = peak_amplitudes(cell_extremes(sosfiltfilt(_VOWEL_BAND, samples), RATE))
    return peaks[::2] > _LOUD_SHARE * overall_level(peaks)
