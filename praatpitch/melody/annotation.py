"""What the user's TextGrid tells of each frame: voiced obstruents, pauses and who speaks."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from praatpitch.dsp.arrays import Booleans, Integers
from praatpitch.dsp.track import TimeAxis
from praatpitch.praat.grid import Grid, IntervalTier
from praatpitch.praat.speaker_tiers import is_dialogue, owner_of, plain_name, speech_on, turns

NOBODY = -1
_PHONE_TIER = re.compile(r"(?i)phon(?:es?|emes?|etic)?|segments?|mau")
_VOICED_OBSTRUENT = re.compile(
    r"[bdgvzɡðʒʐʑɟɖɢʝɮʤʣʥ]+|[BDGZ]|d[Zz]|(?i:[dzj]h|[bdg]cl)"  # IPA, SAMPA and ARPAbet
)
_ARPABET_VOWEL = re.compile(r"[AEIOU][A-Z][012]?")
_MARKS = ("Mn", "Lm", "Sk")
"""Unicode's categories of diacritics, superscripts and marks of length."""


@dataclass(frozen=True)
class FrameLabels:
    obstruent: Booleans
    """In a voiced one, such as b, z or ʒ."""
    pause: Booleans
    speaker: Integers
    """A number for each, and `NOBODY` where that is not known or several speak."""


def frame_labels(grid: Grid | None, axis: TimeAxis) -> FrameLabels:
    obstruent, other = np.zeros((2, axis.frame_count), bool)
    tiers = _phone_tiers(grid) if grid else []
    for tier in tiers:
        phones = speech_on(tier)
        voiced = _voiced_obstruents({phone.label for phone in phones})
        obstruent |= axis.covered(phone[:2] for phone in phones if phone.label in voiced)
        other |= axis.covered(phone[:2] for phone in phones if phone.label not in voiced)
    pause = ~(obstruent | other) & bool(tiers)
    return FrameLabels(obstruent & ~other, pause, _speakers(grid, axis))


def _phone_tiers(grid: Grid) -> list[IntervalTier]:
    """Each speaker's first."""
    tiers: dict[str, IntervalTier] = {}
    for tier in grid.tiers:
        speaker, kind = owner_of(tier) or ("", plain_name(tier.name))
        if isinstance(tier, IntervalTier) and _PHONE_TIER.fullmatch(kind) and speech_on(tier):
            tiers.setdefault(speaker, tier)
    return list(tiers.values())


def _voiced_obstruents(labels: set[str]) -> set[str]:
    found = set()
    for label in labels:
        letters = unicodedata.normalize("NFD", label.strip(" :"))
        if _VOICED_OBSTRUENT.fullmatch("".join(c for c in letters if not _is_mark(c))):
            found.add(label)
    # In SAMPA, V is the vowel of "cut".
    if any(_ARPABET_VOWEL.fullmatch(label) and label[-1] in "012H" for label in labels):
        found.add("V")
    return found


def _is_mark(character: str) -> bool:
    return unicodedata.category(character) in _MARKS


def _speakers(grid: Grid | None, axis: TimeAxis) -> Integers:
    speaker = np.full(axis.frame_count, NOBODY, np.int16)
    if grid and is_dialogue(grid):
        taken = np.zeros(axis.frame_count, bool)
        for number, intervals in enumerate(turns(grid).values()):
            own = axis.covered(interval[:2] for interval in intervals)
            speaker[own] = np.where(taken[own], NOBODY, number)
            taken |= own
    return speaker
