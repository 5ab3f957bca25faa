"""The spot check, the pass over creak marks, and the paragraph on both for a paper."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binomtest

import praatpitch
from praatpitch import Creak, PraatPitchError, describe, open_review
from praatpitch.correction.edits import with_pitches
from praatpitch.evaluation.examples import write_example
from praatpitch.methods import PUBLISHED_METHODS
from praatpitch.praat.annotation import read_grid
from praatpitch.results.locations import ResultFiles
from praatpitch.results.record import Record
from praatpitch.results.writer import save_automatic
from praatpitch.review.methods_text import PAPERS
from praatpitch.review.spot_check import exact_interval
from praatpitch.review.window.display import Window
from scripts.bench.spot_check import coverage
from tests.support.planted import ALSO_WRONG, WRONG, planted_result, planted_track, true_pitches


@pytest.fixture
def corpus(tmp_path):
    planted_result(tmp_path, "a", WRONG, ALSO_WRONG)
    planted_result(tmp_path, "b")
    return tmp_path


def drawn(folder, **keywords):
    with open_review(folder, **keywords) as review:
        stops = []
        while review.stop:
            stops.append(review.stop)
            review.skip()
        return stops


def test_a_sample_gives_the_share_that_was_mended_and_goes_on_after_a_renaming(corpus):
    with open_review(corpus, tier="words", sample=6) as review:
        assert review.left.doubts == 6 and "unfinished: 0 of 6" in str(review.spot_check)
        review.unvoice()
        review.accept()
        review.unvoice()
        review.undo()
        third, check = review.stop, review.spot_check
    assert (check.checked, check.mended, check.finished) == (2, 1, False)
    assert "unfinished: 2 of 6" in describe(corpus)
    for path in corpus.glob("a.*"):
        path.rename(corpus / f"z{path.name[1:]}")
    with open_review(corpus, tier="words", sample=6) as review:
        assert review.spot_check == check and review.stop.span == third.span
        while review.stop:
            review.accept()
        check = review.spot_check
    assert (check.checked, check.mended, check.finished, check.share) == (6, 1, True, 1 / 6)
    assert check.interval == pytest.approx(binomtest(1, 6).proportion_ci(method="exact"))
    assert f"(seed {check.seed}), 1 needed mending: 16.7 %" in describe(corpus)


def test_the_seed_settles_the_draw_and_a_larger_sample_extends_it(corpus, tmp_path_factory):
    other = tmp_path_factory.mktemp("other")
    for name in "ab":
        planted_result(other, name)
    first = drawn(corpus, tier="words", sample=4, seed=7)
    assert first == drawn(other, tier="words", sample=4, seed=7)
    assert first != drawn(other, tier="words", sample=4, seed=8)
    everything = drawn(corpus, tier="words", sample=1000)
    words = praatpitch.measure(corpus, tier="words", per_interval=True)
    assert everything[:4] == first and describe(corpus).count("A spot check") == 1
    assert sorted((s.name, s.start) for s in everything) == [
        *zip(words["file"], words["start"], strict=True)
    ]


def test_a_sample_of_one_recording_is_none_of_its_folder(corpus):
    drawn(corpus / "a.Pitch", sample=3, seed=1)
    assert "drawn from 1 track, not from these 2" in describe(corpus)
    with open_review(corpus, sample=3) as review:
        assert review.spot_check.population == len(drawn(corpus, sample=1000))


def test_tokens_that_were_reviewed_before_are_shown_too_and_those_mends_do_not_count(corpus):
    words = praatpitch.measure(corpus / "a.Pitch", tier="words", per_interval=True)
    with open_review(corpus, tokens=words) as review:
        while review.stop and review.stop.is_token:
            review.mark_creak()
    with open_review(corpus / "a.Pitch", sample=100) as review:
        with pytest.raises(PraatPitchError, match="nothing to undo"):
            review.undo()
        while review.stop:
            review.accept()
        assert (review.spot_check.checked, review.spot_check.mended) == (len(words["file"]), 0)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"sample": 0}, "at least one token"),
        ({"seed": 1}, "goes with a sample"),
        ({"sample": 3, "creak": True}, "takes no tokens"),
        ({"sample": 3, "tier": "words", "labels": "none"}, "no such tokens"),
    ],
)
def test_a_sample_that_cannot_be_drawn_is_refused(corpus, keywords, cause):
    with pytest.raises(PraatPitchError, match=cause):
        open_review(corpus, **keywords)


def test_the_interval_holds_the_true_share_as_often_as_it_claims():
    assert exact_interval(0, 100) == pytest.approx((0, 1 - 0.025 ** (1 / 100)))
    assert exact_interval(100, 100) == pytest.approx((0.025 ** (1 / 100), 1))
    assert min(coverage(400).values()) >= 0.94  # Less one standard error of 400 draws.


@pytest.fixture
def creaky(tmp_path):
    """Two marks, of which only the one at 1.3 s has a pitch far from its word's."""
    sound, grid = write_example(tmp_path, "a")
    frames = np.r_[WRONG]
    track = with_pitches(planted_track(), frames, true_pitches()[frames] / 2)
    marks = [Creak(1.24, 1.3, "slow"), Creak(1.3, 1.36, "irregular"), Creak(2.34, 2.4, "slow")]
    record = Record(settings={"method": "planted"}, source=[sound.name])
    save_automatic(ResultFiles.at(tmp_path, "a"), track, record, read_grid(grid), marks)
    return tmp_path


def test_the_last_page_tells_of_the_creak_marks_and_leads_to_their_pass(creaky):
    with open_review(creaky) as review:
        window = Window(review, creaky)
        words = " ".join(window.screen().canvas.texts)
        assert review.stop is None and "1 creak mark that you have not checked" in words
        assert "--creak" in words and "melody" in words
        window.press("k")
        assert (review.stop.span, review.stop.kind) == ((1.24, 1.36), "creak mark")
        assert 9 < review.stop.score < 13 and "semitones" in window.screen().canvas.texts[0]
        window.press("space")
        assert (review.stop, review.left.creak_marks) == (None, 0)
    assert drawn(creaky, creak=True) == []
    assert "Of 1 creak mark reviewed, 1 needed no change" in describe(creaky)


def test_a_click_selects_a_creak_mark_and_c_clears_it(creaky):
    with open_review(creaky, tokens={"file": ["a"], "start": [1.0], "end": [1.1]}) as review:
        window = Window(review, creaky)
        window.screen()
        panel = window.layout.creak
        window.click(float(panel.x(1.33)), panel.box.middle[1])
        assert review.stretch == (1.24, 1.36)
        window.press("c")
    assert [stretch.start for stretch in praatpitch.read_result(creaky / "a.Pitch").creak] == [2.34]


def test_the_paragraph_tells_what_was_done(tmp_path):
    for name in "ab":
        write_example(tmp_path, name)
    praatpitch.track_corpus(
        tmp_path, method=praatpitch.Comb(flattening=0.5), pitch_floor=80, creak=False
    )
    text = describe(tmp_path)
    for words in (
        "2 recordings (6.0 s in all",
        f"praatpitch {praatpitch.__version__}, with the method comb (flattening = 0.5)",
        "floor was 80 Hz, and the ceiling was left to the method",
        "Creak was not marked",
        "No review or correction",
        "Liénard",
    ):
        assert words in text
    assert "not all treated alike" not in text and set(PAPERS) == set(PUBLISHED_METHODS)


def test_the_paragraph_counts_stops_and_tells_of_unequal_treatment(corpus):
    files = ResultFiles.at(corpus, "b")
    older = replace(files.read_record(), program_version="0.1.0", channels=[2])
    save_automatic(files, planted_track(WRONG), older)
    with open_review(corpus, order="time") as review:
        review.accept()
        review.back()
        review.take(1)
        review.accept()
    text = describe(corpus)
    assert "not all treated alike" in text and "channel 2 as chosen automatically" in text
    assert "Of 2 doubtful places reviewed, 1 needed no change, 1 had the pitch mended" in text
    assert "1 doubtful place in 1 track (b). So the review is unfinished" in text
