"""Tiers of phones, and their vowels and voiced obstruents in IPA, ARPAbet or SAMPA."""

import re
import unicodedata

from praatpitch.praat.grid import Grid, Interval, IntervalTier
from praatpitch.praat.speaker_tiers import owner_of, plain_name, speech_on

_PHONE_TIER = re.compile(r"(?i)phon(?:es?|emes?|etic)?|segments?|mau")
_VOICED_OBSTRUENT = re.compile(
    r"[bdgvzɡðʒʐʑɟɖɢʝɮʤʣʥ]+|[BDGZ]|d[Zz]|(?i:[dzj]h|[bdg]cl)"  # IPA, SAMPA and ARPAbet
)
_ARPABET_VOWEL = re.compile(r"[AEIOU][A-Z][012]?")
_MARKS = ("Mn", "Lm", "Sk")
"""Unicode's categories of diacritics, superscripts and marks of length."""
_VOWEL_TIER = re.compile(r"(?i)vowels?")
_VOWEL_LETTERS = "aeiouAEIOU@{}ɑɐɒæɛəɘɚɜɝɞɤɪɨɯɵɔøœɶʉʊʌʏ"
_STRESS_MARKS = "ˈˌ'\"%"
_VOICELESS = ("\u0325", "\u030a", "_0")
_NO_PHONES = ("unk", "epi", "eps", "err")
_LONGEST_VOWEL = 4


def phone_tiers(grid: Grid, named: re.Pattern[str] = _PHONE_TIER) -> list[IntervalTier]:
    """Each speaker's first."""
    tiers: dict[str, IntervalTier] = {}
    for tier in grid.tiers:
        speaker, kind = owner_of(tier) or ("", plain_name(tier.name))
        if isinstance(tier, IntervalTier) and named.fullmatch(kind) and speech_on(tier):
            tiers.setdefault(speaker, tier)
    return list(tiers.values())


def voiced_obstruents(labels: set[str]) -> set[str]:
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


def labelled_vowels(grid: Grid) -> list[Interval]:
    """Those of all speakers: on tiers of phones, and whatever is labelled on a tier of vowels."""
    phones = (phone for tier in phone_tiers(grid) for phone in speech_on(tier))
    vowels = (vowel for tier in phone_tiers(grid, _VOWEL_TIER) for vowel in speech_on(tier))
    return [*(phone for phone in phones if is_vowel(phone.label)), *vowels]


def is_vowel(label: str) -> bool:
    """A vowel that is marked as voiceless does not count."""
    phone = unicodedata.normalize("NFD", label).strip().lstrip(_STRESS_MARKS)
    letters = [letter for letter in phone if not _is_mark(letter)]
    if not 0 < len(letters) <= _LONGEST_VOWEL or phone.lower() in _NO_PHONES:
        return False
    return phone[0] in _VOWEL_LETTERS and not any(mark in phone for mark in _VOICELESS)
