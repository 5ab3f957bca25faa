"""The manual's chapter on dialogues, typed along from the first command to the plot in R."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from praatpitch.cli.app import make_app
from praatpitch.evaluation.examples import TONES, VOICES
from tests.support.needs import need_r_package
from tests.test_docs import ROOT, examples

CHAPTER = ROOT / "docs" / "dialogues.md"


def test_from_the_aligners_folders_to_a_plot_in_r(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for _, *arguments in examples(CHAPTER):
        done = CliRunner().invoke(make_app(arguments[:1]), arguments)
        assert done.exit_code == 0, done.output

    outliers, rows = pd.read_csv("study/outliers.csv"), pd.read_csv("study/tones.csv")
    assert outliers[["speaker", "label", "nearest_label"]].to_numpy().tolist() == [
        ["Ben", "a2", "a4"]
    ]
    assert rows.groupby(["file", "speaker"]).size().to_dict() == {
        ("talk1", "Anna"): 160,
        ("talk1", "Ben"): 160,
        ("talk2.channel1", "Chen"): 160,
        ("talk2.channel2", "Anna"): 160,
    }
    assert (rows.words == "s" + rows.label).all()
    assert rows.overlap.groupby([rows.file, rows.speaker]).sum().between(1, 10).all()
    references = rows[["speaker", "reference_hz"]].drop_duplicates()
    assert len(references) == 3
    assert dict(references.to_numpy()) == pytest.approx(VOICES, rel=0.06)

    (program,) = re.findall(r"^```r\n(.*?)^```", CHAPTER.read_text("utf-8"), re.M | re.S)
    Path("plot.R").write_text(program, encoding="utf-8")
    subprocess.run([need_r_package("lattice"), "plot.R"], check=True)
    assert Path("study/tones.pdf").read_bytes().startswith(b"%PDF")
    means = pd.read_csv("study/means.csv").query("0 < time_norm < 1")
    assert len(means) == 3 * 4 * 8
    for (_, label), own in means.groupby(["speaker", "label"]):
        spoken = np.polyval(np.polyfit([0, 0.5, 1], TONES[f"s{label}"], 2), own.time_norm)
        assert own.semitones.tolist() == pytest.approx(spoken, abs=1.2)
