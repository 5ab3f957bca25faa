"""Choosing labels: what a pattern takes, and what a run says about it."""

import pytest

import praatpitch
from praatpitch.errors import collected_warnings
from praatpitch.praat.grid import Interval, IntervalTier
from praatpitch.praat.labels import Selection, summarise_labels
from tests.corpus.making import record, track


def tier_of(labels):
    return IntervalTier("t", tuple(Interval(n, n + 1, x) for n, x in enumerate(labels.split())))


def summary(pattern, *files):
    counts = [Selection("t", pattern).count(tier_of(labels)) for labels in files]
    with collected_warnings() as warnings:
        return summarise_labels(counts, ["t"], [pattern]) + warnings


@pytest.mark.parametrize(
    ("pattern", "labels", "expected"),
    [
        ("H*|L+H*", "H* L+H* H L LH HH", "H* L+H*"),
        ("H*|L+H*", "H L LH", ""),
        (["H*", "L-L%"], "H* H L-L% L%", "H* L-L%"),
        ("a|e", "a e ae b", "a e"),
        ("[aeiou]:?", "a e: b ai", "a e:"),
        (r".*\*", "H* L+H* L%", "H* L+H*"),
        ("(s|m)a|i", "sa ma i si", "sa ma i"),
        ("(?i)sa|si", "Sa SI su", "Sa SI"),
        ("AA[012]|IY.", "AA1 IY0 AE1", "AA1 IY0"),
        ("[noise]", "[noise] n o", "[noise]"),
        ("?|{|@", "? { @ a", "? { @"),
        ("r\\|a", "r\\ a r", "r\\ a"),
        ("e\u0301", "\u00e9 e", "\u00e9"),
    ],
)
def test_what_a_pattern_takes(pattern, labels, expected):
    chosen = Selection("t", pattern).chosen(tier_of(labels)).values()
    assert [span.label for span in chosen] == expected.split()


def test_a_run_says_what_matched_and_which_part_matched_nothing():
    assert summary("sa|so", "sa si", "sa") == [
        "labels that matched: sa (2)",
        "no label matches 'so'; left out are si (1)",
    ]


@pytest.mark.parametrize(
    ("pattern", "files", "message"),
    [
        ("(sa|si", ["sa si"], r"the bracket \( is not closed"),
        ("s[ai", ["sa si"], r"the bracket \[ is not closed"),
        ("Sa", ["sa si sa"], r"no label that matches 'Sa'; its labels are sa \(2\), si \(1\)"),
        ("sa?", ["sa? sa", "sa"], "is a label in some files, and in others matches sa"),
    ],
)
def test_a_choice_that_cannot_be_meant_is_refused(pattern, files, message):
    with pytest.raises(praatpitch.PraatPitchError, match=message):
        summary(pattern, *files)


def test_nothing_is_tracked_when_nothing_matches(corpus):
    with pytest.raises(praatpitch.PraatPitchError, match="its labels are ma"):
        track(corpus, tier="words", labels="Ma")
    assert not list(corpus.rglob("*.Pitch"))


def test_a_file_without_the_labels_is_named(tmp_path):
    record(tmp_path / "a.wav"), record(tmp_path / "b.wav", words=("pa", "pi"))
    report = track(tmp_path, tier="words", labels=["ma", "mi"])
    assert report.summaries == ["labels that matched: ma (1), mi (1)"]
    assert report.notes == [f"{tmp_path / 'b.wav'}: no label was chosen, so nothing is voiced"]
