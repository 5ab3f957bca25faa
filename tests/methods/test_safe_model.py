import json
import pickle

import numpy as np
import pytest

from praatpitch import PraatPitchError
from praatpitch.methods.safe.model import SHIPPED_MODEL, encode_model, fit_laplace, read_model

FIELDS = json.loads(SHIPPED_MODEL.read_bytes())


@pytest.mark.parametrize("scale", [0.02, 0.1, 0.5])
def test_the_fit_finds_the_scale_before_truncation(scale):
    draws = np.random.default_rng(0).laplace(0.01, scale, 200_000)
    location, found = fit_laplace(np.histogram(draws, 1001, (-0.5005, 0.5005))[0])
    assert location == pytest.approx(0.01, abs=0.005)
    assert found == pytest.approx(scale, rel=0.03)


def test_the_shipped_model_trusts_loud_and_low_peaks_most():
    scale = read_model(SHIPPED_MODEL).scale
    assert (scale[:, 8] < scale[:, 1] / 2).all()
    assert scale[0, 6] < scale[1, 6] < scale[2, 6]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_model_survives_a_text_editor(tmp_path, encoding):
    (tmp_path / "model").write_text(json.dumps(FIELDS, indent=1), encoding, newline="\r\n")
    assert json.loads(encode_model(read_model(tmp_path / "model"))) == FIELDS


def changed(**fields):
    return json.dumps(FIELDS | fields).encode()


BAD_FILES = {
    "empty": (b"", "not a SAFE model"),
    "pickle": (pickle.dumps(FIELDS), "not a SAFE model"),
    "cut off": (changed()[:-40], "not a SAFE model"),
    "nested": (b"[" * 100_000, "not a SAFE model"),
    "huge": (changed(note=" " * 2**20), "not a SAFE model"),
    "newer": (changed(version=2), "version 2, which needs a newer praatpitch"),
    "no version": (changed(version="1"), "no version"),
    "bands": (changed(bands=[[1000, 0]]), "bad bands"),
    "short": (changed(scale=FIELDS["scale"][:2]), "scale must hold"),
    "zero": (changed(scale=[[0] * 22] * 3), "scale must hold"),
    "nan": (changed(location=[[float("nan")] * 22] * 3), "location must hold"),
}


@pytest.mark.parametrize("kind", BAD_FILES)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(tmp_path, kind):
    content, cause = BAD_FILES[kind]
    (tmp_path / "mine.json").write_bytes(content)
    with pytest.raises(PraatPitchError, match=rf"mine\.json: .*{cause}"):
        read_model(tmp_path / "mine.json")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(PraatPitchError, match=r"gone\.json: no such"):
        read_model(tmp_path / "gone.json")
