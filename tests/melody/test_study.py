"""The manual's study of peak alignment, from the recordings to the table in R."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import parselmouth
import pytest
import soundfile
from parselmouth.praat import call
from typer.testing import CliRunner

from praatpitch.cli.app import make_app
from praatpitch.evaluation.synthesis import vowel
from praatpitch.praat.annotation import save_grid
from tests.melody.making import grid_of
from tests.support.needs import need_r_package
from tests.test_docs import ROOT, examples

CHAPTER = ROOT / "docs" / "melody.md"
RATE, LENGTH = 16000, 0.4
SPEAKERS = {"anna": 200, "ben": 105}
WORDS = {"tala": (0.2, 0.35), "taleh": (1.2, 0.7)}
"""The start of each in seconds, and where its peak lies as a share."""


def record(path, hertz):
    """Each word starts with a jump that is higher than its peak."""
    samples, times = (
        np.random.default_rng(0).normal(0, 0.001, 2 * RATE),
        np.arange(0, LENGTH, 1 / RATE),
    )
    for start, share in WORDS.values():
        semitones = np.interp(times, [0, share * LENGTH, LENGTH], [0, 4, -1])
        semitones += 7 * np.exp(-times / 0.02)
        samples[round(start * RATE) :][: len(times)] += vowel(hertz * 2 ** (semitones / 12), RATE)
    path.parent.mkdir(parents=True)
    soundfile.write(path, samples, RATE)
    words = [(start, start + LENGTH, word) for word, (start, _) in WORDS.items()]
    save_grid(grid_of({"words": words}), path.with_suffix(".TextGrid"))


def run(command):
    arguments = [*command[1:], "--jobs", "0"]
    done = CliRunner().invoke(make_app(arguments[:1]), arguments)
    assert done.exit_code == 0, done.output


def move_first_peak(path, time):
    grid = parselmouth.read(path)
    tier = call(grid, "Get number of tiers")
    assert call(grid, "Get label of point", tier, 2) == "peak"
    call(grid, "Remove point", tier, 2)
    call(grid, "Insert point", tier, time, "peak 140 Hz")
    grid.save_as_text_file(path)


def test_from_the_recordings_to_peak_alignment_in_r(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for speaker, hertz in SPEAKERS.items():
        record(Path("corpus", speaker, "words.wav"), hertz)
    track, plot, measure = (each for each in examples(CHAPTER) if isinstance(each, list))
    run(track)
    run(plot)
    move_first_peak("corpus/ben/words.pitch.TextGrid", 0.3)
    run(track)
    run(measure)
    heights = [200 * 2 ** (4 / 12)] * 2 + [140, 105 * 2 ** (4 / 12)]
    assert pd.read_csv("peaks.csv").f0_hz.tolist() == pytest.approx(heights, rel=0.015)

    (program,) = re.findall(r"^```r\n(.*?)^```", CHAPTER.read_text("utf-8"), re.M | re.S)
    Path("study.R").write_text(program, encoding="utf-8")
    subprocess.run([need_r_package("stats"), "study.R"], check=True)
    assert Path("alignment.pdf").read_bytes().startswith(b"%PDF")
    means = pd.read_csv("alignment.csv").set_index(["speaker", "words"]).words_share
    assert means.to_dict() == pytest.approx(
        {
            ("anna", "tala"): 0.35,
            ("anna", "taleh"): 0.7,
            ("ben", "tala"): 0.25,
            ("ben", "taleh"): 0.7,
        },
        abs=0.03,
    )
