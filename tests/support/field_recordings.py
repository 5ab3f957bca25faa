"""Calls, videos and ELAN files, generated."""

from xml.sax.saxutils import escape

import numpy as np
import soundfile

from praatpitch.evaluation.synthesis import vowel
from tests.support.inputs import RATE, ffmpeg

WORDS = [(0.2, 0.6, 120), (1.4, 1.8, 160), (2.3, 2.7, 200)]
"""The start, the end and the pitch of each."""
PICTURE = ["-f", "lavfi", "-i", "color=s=16x16:d=3"]


def write_words(path, words=WORDS, duration=3):
    samples = np.random.default_rng(0).normal(0, 1e-4, duration * RATE)
    for start, end, pitch in words:
        word = vowel(np.full(round((end - start) * RATE), float(pitch)), RATE, "a")
        samples[round(start * RATE) :][: len(word)] += 0.5 * word / np.abs(word).max()
    soundfile.write(path, samples, RATE, format="WAV")
    return path


def write_call(path):
    """The words, of which the pause from 0.8 to 1.2 s was lost on the way."""
    source = write_words(path.with_suffix(".source"))
    dropout = "aresample=48000,asetnsamples=960,aselect='not(between(t,0.799,1.199))'"
    ffmpeg("-i", source, "-af", dropout, path)
    source.unlink()
    return path


class Eaf:
    """Builds the text of an ELAN file. Times are in milliseconds."""

    def __init__(self, *media):
        """Each medium is a relative URL, or the attributes of its descriptor."""
        self._media = [m if "=" in m else f'MEDIA_URL="" RELATIVE_MEDIA_URL="{m}"' for m in media]
        self._slots, self._tiers, self._count = [], [], 0

    def slot(self, time=None):
        value = "" if time is None else f' TIME_VALUE="{time}"'
        self._slots.append(f'<TIME_SLOT TIME_SLOT_ID="ts{len(self._slots) + 1}"{value}/>')
        return f"ts{len(self._slots)}"

    def aligned(self, name, annotations, **attributes):
        """Of (start, end, label), where a time is a number or a slot."""
        elements = []
        for *times, label in annotations:
            start, end = (time if isinstance(time, str) else self.slot(time) for time in times)
            links = f'TIME_SLOT_REF1="{start}" TIME_SLOT_REF2="{end}"'
            elements.append(self._annotation("ALIGNABLE", links, label))
        return self._tier(name, elements, attributes)

    def referring(self, name, annotations, **attributes):
        """Of (parent's number, label). They are stored backwards: their links give the order."""
        elements, last = [], {}
        for parent, label in annotations:
            previous = f' PREVIOUS_ANNOTATION="a{last[parent]}"' if parent in last else ""
            elements.append(self._annotation("REF", f'ANNOTATION_REF="a{parent}"{previous}', label))
            last[parent] = self._count
        return self._tier(name, elements[::-1], attributes)

    def _annotation(self, kind, links, label):
        self._count += 1
        return (
            f'<ANNOTATION><{kind}_ANNOTATION ANNOTATION_ID="a{self._count}" {links}>'
            f"<ANNOTATION_VALUE>{escape(label)}</ANNOTATION_VALUE></{kind}_ANNOTATION></ANNOTATION>"
        )

    def _tier(self, name, elements, attributes):
        attributes = {"tier_id": name, "linguistic_type_ref": "default-lt"} | attributes
        listed = " ".join(f'{key.upper()}="{value}"' for key, value in attributes.items())
        self._tiers += [f"<TIER {listed}>", *elements, "</TIER>"]
        return self

    def __str__(self):
        lines = [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<ANNOTATION_DOCUMENT DATE="2026-01-01T00:00:00Z" FORMAT="3.0" VERSION="3.0">',
            '<HEADER MEDIA_FILE="" TIME_UNITS="milliseconds">',
            *(f'<MEDIA_DESCRIPTOR {medium} MIME_TYPE="unknown"/>' for medium in self._media),
            *("</HEADER>", "<TIME_ORDER>", *self._slots, "</TIME_ORDER>", *self._tiers),
            '<LINGUISTIC_TYPE LINGUISTIC_TYPE_ID="default-lt" TIME_ALIGNABLE="true"/>',
            "</ANNOTATION_DOCUMENT>",
        ]
        return "\n".join(lines) + "\n"

    def save(self, path):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(str(self), "utf-8")
        return path
