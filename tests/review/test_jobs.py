"""What the review's dialog asks of Python."""

import json

import numpy as np
import pytest

from praatpitch import open_review
from praatpitch.correction.edits import with_pitches
from praatpitch.evaluation.examples import write_example
from praatpitch.plugin.__main__ import serve
from praatpitch.plugin.job import Job, exchange_folder
from praatpitch.results.locations import ResultFiles
from praatpitch.results.record import Record
from praatpitch.results.writer import save_automatic
from tests.support.planted import WRONG, planted_result, planted_track, true_pitches
from tests.support.praat_gui import home_variables


@pytest.fixture
def ask(tmp_path, monkeypatch):
    for name, value in home_variables(tmp_path).items():
        monkeypatch.setenv(name, value)
    monkeypatch.delenv("TMPDIR", raising=False)

    def reply_to(command, **values):
        lines = (f"{key}={value}\n" for key, value in {"command": command, **values}.items())
        (exchange_folder() / ".praatpitch-1-request").write_text("".join(lines), "utf-8")
        job = Job("1")
        serve(job)
        job.send_reply()
        reply = job.file("reply").read_bytes().decode("utf-16").split("\n")
        return dict(line.split("=", 1) for line in reply if line)

    return reply_to


def test_the_dialog_is_told_the_tiers_the_untracked_and_the_last_choices(ask, tmp_path):
    corpus = tmp_path / "corpus"
    planted_result(corpus, "a", WRONG)
    write_example(corpus, "b")
    open_review(corpus, order="time", tier="words", labels="so").close()
    reply = ask("describe_review", folder=corpus)
    expected = {"untracked": "1", "tiers": "1", "tier1": "words", "order": "time", "labels": "so"}
    assert reply | expected == reply and reply["labelled_only"] == "1"


def test_the_review_starts_with_the_token_that_lies_far_from_its_kind(ask, tmp_path):
    corpus, vowel = tmp_path / "corpus", np.arange(75, 101)
    for name in "abcd":
        planted_result(corpus, name)
    write_example(corpus, "odd")
    odd = with_pitches(planted_track(), vowel, 1.5 * true_pitches()[vowel])
    save_automatic(ResultFiles.at(corpus, "odd"), odd, Record())
    reply = ask("prepare_review", folder=corpus, tier="words", outliers=1)
    assert reply["error"] == ""
    with open_review(corpus, tokens=json.loads(reply["tokens"])) as review:
        assert (review.stop.name, review.stop.span) == ("odd", (0.68, 1.02))
        assert review.stop.reason.startswith("“si”")
