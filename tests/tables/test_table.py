"""Tables open as they are, and labels stay text."""

import os
import subprocess

import numpy as np
import openpyxl
import pandas as pd
import pytest

from praatpitch import PraatPitchError
from praatpitch.tables.table import save_table, texts
from tests.support.needs import need_program

LABELS = [
    *("ʃɪ̃ː˥˩", "=a", "-ing", "+1", "@x", "{=1+1}", 'say "a"', "it's", "a,b;c", "two\nlines"),
    *("$HOME %s", "<b>&amp;", "<r>x</r>", "#1", "007", "1-2", "http://x", " pad ", "a\tb", "C:\\n"),
]
HERTZ = np.array([np.nan, *np.linspace(100.123456, 200, len(LABELS) - 1)])
TABLE = {
    "file": texts(["a"] * len(LABELS)),
    "label": texts(LABELS),
    "f0_hz": HERTZ,
    "edited": np.arange(len(LABELS)) == 1,
}


@pytest.mark.parametrize(
    ("name", "read"),
    [("t.csv", pd.read_csv), ("t.tsv", pd.read_table), ("t.xlsx", pd.read_excel)],
)
def test_pandas(tmp_path, name, read):
    save_table(TABLE, tmp_path / name)
    found = read(tmp_path / name)
    assert list(found.columns) == list(TABLE) and found.label.tolist() == LABELS
    np.testing.assert_allclose(found.f0_hz, HERTZ, atol=1e-6)
    assert found.edited.dtype == bool and found.edited.sum() == 1


@pytest.mark.parametrize(("name", "reader"), [("t.csv", "read.csv"), ("t.tsv", "read.delim")])
def test_r(tmp_path, name, reader):
    save_table(TABLE, tmp_path / name)
    program = f"""t <- {reader}("{name}")
        cat(names(t), sapply(t, class), sum(is.na(t$f0_hz)), t$label, sep = "|")"""
    said = subprocess.run(
        [need_program("Rscript"), "--default-packages=utils", "-e", program],
        cwd=tmp_path,
        env={**os.environ, "LC_ALL": "C.UTF-8"},
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    kinds = ["character", "character", "numeric", "logical"]
    assert said.stdout.split("|") == [*TABLE, *kinds, "1", *LABELS]


def test_a_workbook_holds_no_formula_and_no_link(tmp_path):
    assert save_table(TABLE, tmp_path / "t.xlsx") == []
    sheet = openpyxl.load_workbook(tmp_path / "t.xlsx").active
    cells = [(cell.value, cell.data_type, cell.hyperlink) for cell in sheet["B"][1:]]
    assert cells == [(label, "s", None) for label in LABELS]
    assert sheet["C2"].value is None


def test_a_byte_order_mark_only_where_excel_needs_it(tmp_path):
    for label, start in (("a", b"label\n"), ("ə", b"\xef\xbb\xbflabel\n")):
        assert save_table({"label": texts([label])}, tmp_path / "t.csv") == []
        assert (tmp_path / "t.csv").read_bytes().startswith(start)


def test_labels_that_a_csv_cannot_protect_are_pointed_out(tmp_path):
    formula, missing = save_table({"label": texts(["-ing", "NA"])}, tmp_path / "t.csv")
    assert "'-ing'" in formula and ".xlsx" in formula and "'NA'" in missing


def test_too_many_rows_for_a_spreadsheet_are_refused(tmp_path):
    with pytest.raises(PraatPitchError, match="more than a spreadsheet holds"):
        save_table({"x": np.zeros(2**20)}, tmp_path / "t.xlsx")
    assert not list(tmp_path.iterdir())
