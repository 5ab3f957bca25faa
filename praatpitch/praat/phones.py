"""Telling the vowels on a tier of phones, whether it is written in IPA, ARPAbet or SAMPA."""

import unicodedata

from praatpitch.praat.grid import Grid, Interval, IntervalTier
from praatpitch.praat.speaker_tiers import plain_name, speech_on, split_name

_PHONE_TIERS = ("phon", "segment", "mau")
_VOWEL_LETTERS = "aeiouAEIOU@{}ɑɐɒæɛəɘɚɜɝɞɤɪɨɯɵɔøœɶʉʊʌʏ"
_STRESS_MARKS = "ˈˌ'\"%"
_VOICELESS = ("\u0325", "\u030a", "_0")
_NO_PHONES = ("unk", "epi", "eps", "err")
_LONGEST_LABEL = 4


def labelled_vowels(grid: Grid) -> list[Interval]:
    """Those of all speakers: on tiers of phones, and whatever is labelled on a tier of vowels."""
    vowels = []
    for tier in grid.tiers:
        name = split_name(tier.name)
        kind = (name.kind if name else plain_name(tier.name)).lower()
        if isinstance(tier, IntervalTier) and kind.startswith((*_PHONE_TIERS, "vowel")):
            all_vowels = kind.startswith("vowel")
            vowels += [span for span in speech_on(tier) if all_vowels or is_vowel(span.label)]
    return vowels


def is_vowel(label: str) -> bool:
    """A vowel that is marked as voiceless does not count."""
    phone = unicodedata.normalize("NFD", label).strip().lstrip(_STRESS_MARKS)
    letters = [letter for letter in phone if not unicodedata.combining(letter)]
    if not 0 < len(letters) <= _LONGEST_LABEL or phone.lower() in _NO_PHONES:
        return False
    return phone[0] in _VOWEL_LETTERS and not any(mark in phone for mark in _VOICELESS)
