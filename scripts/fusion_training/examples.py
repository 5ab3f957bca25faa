"""Scenes as the network takes them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.level import cell_extremes, loud_levels, overall_level, peak_amplitudes
from praatpitch.methods.fusion.analysis import Analysis, analyse
from praatpitch.methods.fusion.evidence import Kind, pitch_evidence, step_evidence
from praatpitch.methods.fusion.grid import HOP, RATE
from praatpitch.methods.fusion.scorer import GROUP, PLACES
from scripts.fusion_training.clips import LABEL_RATE, Clip
from scripts.fusion_training.library import Library
from scripts.fusion_training.scenes import scene

BATCH_FRAMES = 3600
# Users track single vowels as well as sentences. Frames in a scene: share of batches.
_LENGTHS = {12: 0.01, 24: 0.02, 60: 0.05, 150: 0.22, 240: 0.35, 400: 0.27, 600: 0.08}


@dataclass(frozen=True)
class Batch:
    evidence: Tensor
    measures: Tensor
    f0: Tensor


def analysis_of(clip: Clip) -> Analysis:
    peaks = peak_amplitudes(cell_extremes(clip.samples, RATE))
    overall = overall_level(peaks) * clip.louder_elsewhere
    return analyse(clip.samples, 0, loud_levels(peaks, overall)[1::4], overall)


def labels_of(clip: Clip) -> Floats:
    return clip.f0[:: HOP * LABEL_RATE // RATE]


def random_batch(
    random: np.random.Generator,
    library: Library,
    kinds: Collection[Kind],
    *,
    interruptions: bool = False,
) -> Batch:
    length = random.choice(list(_LENGTHS), p=list(_LENGTHS.values()))
    count = min(BATCH_FRAMES // length, 50)
    clips = [
        scene(random, library, length * HOP, interruptions=interruptions) for _ in range(count)
    ]
    return batch_of(clips, kinds)


def batch_of(clips: Sequence[Clip], kinds: Collection[Kind]) -> Batch:
    evidence, measures = [], []
    for analysis in map(analysis_of, clips):
        maps = pitch_evidence(analysis, kinds)
        grouped = torch.from_numpy(maps).bfloat16().unflatten(0, (PLACES, GROUP))
        evidence.append(grouped.permute(0, 3, 1, 2).contiguous())
        measures.append(torch.from_numpy(step_evidence(analysis)).T.bfloat16())
    f0 = np.array([labels_of(clip) for clip in clips], np.float32)
    return Batch(torch.stack(evidence), torch.stack(measures), torch.from_numpy(f0))
