"""Scenes as the network takes them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.frames import cell_extremes, peak_amplitudes, speech_levels
from praatpitch.methods.fusion.evidence import Analysis, analyse, pitch_evidence, step_evidence
from praatpitch.methods.fusion.grid import HOP, RATE
from praatpitch.methods.fusion.scorer import GROUP, PLACES
from scripts.train.fusion.clips import LABEL_RATE, Clip
from scripts.train.fusion.library import Library
from scripts.train.fusion.scenes import scene

BATCH_FRAMES = 3600
# Users track single vowels as well as sentences. Frames in a scene: share of batches.
_LENGTHS = dict.fromkeys((8, 12, 16, 20, 26, 40, 60, 100), 0.01)
_LENGTHS |= {150: 0.15, 240: 0.33, 400: 0.32, 600: 0.12}


@dataclass(frozen=True)
class Batch:
    evidence: Tensor
    measures: Tensor
    f0: Tensor
    foreground: Tensor
    other: Tensor


def analysis_of(clip: Clip) -> Analysis:
    peaks = peak_amplitudes(cell_extremes(clip.samples, RATE))
    levels, overall = speech_levels(peaks, clip.louder_elsewhere)
    return analyse(clip.samples, 0, levels[1::4], overall)


def labels_of(clip: Clip) -> Floats:
    """For each frame: the pitch, that of the foreground alone, and that of a second voice."""
    foreground = clip.f0 if clip.foreground is None else clip.foreground
    other = np.zeros_like(clip.f0) if clip.other is None else clip.other
    return np.array([f0[:: HOP * LABEL_RATE // RATE] for f0 in (clip.f0, foreground, other)], "f4")


def random_batch(
    random: np.random.Generator,
    library: Library,
    make_scene: Callable[[np.random.Generator, Library, int], Clip] = scene,
) -> Batch:
    length = random.choice(list(_LENGTHS), p=list(_LENGTHS.values()))
    count = min(BATCH_FRAMES // length, 50)
    clips = [make_scene(random, library, length * HOP) for _ in range(count)]
    return batch_of(clips)


def batch_of(clips: Sequence[Clip]) -> Batch:
    evidence, measures = [], []
    for analysis in map(analysis_of, clips):
        maps = pitch_evidence(analysis.at(np.arange(len(analysis.gain))))
        grouped = torch.from_numpy(maps).unflatten(0, (PLACES, GROUP))
        evidence.append(grouped.permute(0, 3, 1, 2))
        measures.append(torch.from_numpy(step_evidence(analysis)).T)
    labels = torch.from_numpy(np.stack([labels_of(clip) for clip in clips], axis=1))
    return Batch(torch.stack(evidence), torch.stack(measures), *labels)
