"""A table says so when it pools what may not belong together."""

import json
import re

import numpy as np
import pytest

from praatpitch import Report, measure
from tests.corpus.making import track
from tests.tables.making import store


def notes(*arguments, **options):
    report = Report()
    return measure(*arguments, **options, report=report), "\n".join(report.notes)


def speak(folder, **voices):
    """Each voice has a median in Hz, and a range in semitones."""
    for name, (hertz, width) in voices.items():
        store(folder / name, hertz * 2 ** (np.linspace(-width, width, 100) / 24), {"w": []})
    return folder


def test_women_and_men_are_not_one_speaker(tmp_path):
    speak(tmp_path, m1=(105, 6), m2=(120, 6), w1=(200, 6), w2=(220, 6))
    said = notes(tmp_path, reference="speaker")[1]
    assert "112 Hz in m1 and 1 more, but 210 Hz in w1 and 1 more" in said
    assert not notes(tmp_path)[1]
    table, said = notes(tmp_path, reference="speaker", speakers="file", points=1)
    assert not said and table["speaker"].tolist() == ["m1", "m2", "w1", "w2"]
    assert table["reference_hz"] == pytest.approx([105, 120, 200, 220], rel=0.001)


def test_one_speaker_may_raise_their_voice(tmp_path):
    speak(tmp_path / "man", a=(100, 5), b=(130, 6), c=(175, 11), d=(190, 12))
    speak(tmp_path / "woman", a=(180, 5), b=(330, 6))
    assert not notes(tmp_path, reference="speaker")[1]


def test_single_syllables_tell_tones_and_not_voices(tmp_path):
    for name, hertz in (("tone1", 280), ("tone3", 160), ("tone1b", 285), ("tone3b", 155)):
        store(tmp_path / name, [hertz] * 35, {"w": []})
    assert not notes(tmp_path, reference="speaker")[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "cepstrum"}, "different methods: .*cepstrum \\(ben/one\\)"),
        ({"time_step": 0.02}, "time step: 0.01 \\(anna/one and 1 more\\), 0.02 \\(ben/one\\)"),
    ],
)
def test_other_methods_and_settings_are_named(tracked, options, message):
    assert not notes(tracked)[1]
    track(tracked / "ben", overwrite=True, **options)
    assert re.search(message, notes(tracked)[1])


def test_other_versions_and_programs_are_named(tracked):
    record = tracked / "ben/one.Pitch.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"program_version": "0.0.9"}))
    assert "0.0.9 (ben/one)" in notes(tracked)[1]
    store(tracked / "other", [100] * 9, {"w": []})
    assert "not recorded (other)" in notes(tracked)[1]
