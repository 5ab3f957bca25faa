"""Whatever people do to a corpus, in whatever order, every route gives what a simple model gives.

Set PRAATPITCH_HISTORIES to try more histories than there is time for in CI.
"""

import json
import os
import shutil
import tempfile
import warnings
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

import praatpitch
from praatpitch import PraatPitchError, Report
from praatpitch.results.lookup import find_result
from praatpitch.results.reader import Entry
from praatpitch.review.editors.sheet import open_sheet
from tests.corpus.making import record, track
from tests.results import study

FRAMES = (19, 29, 74)
"""The places at which things happen. Each is one frame, well inside a word."""
SIDE_FILES = (".Pitch", ".pitch.TextGrid", ".Pitch.auto", ".Pitch.json")
people, places = st.integers(0, 1), st.sampled_from(FRAMES)


def time_of(frame):
    return round(0.01 * (frame + 1), 2)


def span_of(frame):
    return time_of(frame) - 0.004, time_of(frame) + 0.004


@dataclass
class Model:
    """One recording: the latest act counts, and an undoing takes back what still stands of one."""

    name: str
    result_name: str
    label: str
    automatic: dict
    pitches: dict
    creaky: set = field(default_factory=set)
    decisions: list = field(default_factory=list)
    """The key, the frame and the pitch before it."""
    setters: dict = field(default_factory=dict)
    """By frame: the decision that gave it its pitch, if one did."""
    clicked: dict = field(default_factory=dict)
    typed: dict = field(default_factory=dict)
    """The edits that are in that file alone."""
    in_pitch: dict = field(default_factory=dict)
    """What the Pitch showed at a frame before the first of those edits."""
    older_pitch: bytes = b""
    is_stale: bool = False
    """Whether an older Pitch has come back."""
    lost: set = field(default_factory=set)

    @property
    def clashes(self):
        both = self.clicked.keys() & self.typed.keys()
        return {frame for frame in both if abs(self.clicked[frame] - self.typed[frame]) > 0.01}

    @property
    def checked(self):
        edited = {f for f in FRAMES if abs(self.pitches[f] - self.automatic[f]) > 0.01}
        return edited | {frame for _, frame, _, _ in self.decisions}

    def set_by_hand(self, frame, hertz):
        self.pitches[frame] = hertz
        self.setters.pop(frame, None)


class Corpus(RuleBasedStateMachine):
    def __init__(self, original):
        super().__init__()
        self.top = Path(tempfile.mkdtemp(dir=original.parent))
        self.folder = shutil.copytree(original, self.top / "corpus")
        self.count, self.logged, self.models = 0, set(), []
        for name in ("s1", "s2"):
            pitch = self.folder / f"{name}.Pitch"
            f0 = {frame: praatpitch.to_track(pitch).f0[frame] for frame in FRAMES}
            self.models.append(
                Model(name, name, name, f0, dict(f0), older_pitch=pitch.read_bytes())
            )

    def teardown(self):
        shutil.rmtree(self.top)

    def path(self, model, suffix=".Pitch"):
        return self.folder / (model.result_name + suffix)

    def new(self):
        self.count += 1
        return self.count

    def saved(self, model):
        model.clicked, model.typed, model.in_pitch, model.is_stale = {}, {}, {}, False

    @rule(overwrite=st.booleans())
    def track(self, overwrite):
        report = track(self.folder, overwrite=overwrite)
        assert len(report.failures) == sum(bool(model.clashes) for model in self.models)
        for model in self.models:
            model.result_name = model.name
            # Those edits are in the log now, and the Pitch is as the person saved it.
            is_whole = all(
                self.path(model, end).exists() for end in (".Pitch.json", ".pitch.TextGrid")
            )
            if model.clicked and is_whole and not model.clashes:
                self.saved(model)
                model.older_pitch = b""

    @rule(person=people, frame=places, key=st.sampled_from(["accept", "unvoice", "mark_creak"]))
    def decide(self, person, frame, key):
        model = self.models[person]
        # Deciding on a clash settles it for the side that is shown, which the model does not know.
        if model.clashes and (model.clashes != {frame} or key != "unvoice"):
            return
        before = praatpitch.to_track(self.path(model)).f0[frame] if model.clashes else None
        with study.review_of(self.path(model), *span_of(frame)) as review:
            shown = review.track_named(model.result_name).f0
            for other in set(FRAMES) - model.clashes:
                assert shown[other] == pytest.approx(model.pitches[other], abs=0.011)
            study.press(review, span_of(frame), key)
        decision = key, frame, model.pitches[frame], (self.new(), model.setters.get(frame))
        model.decisions.append(decision)
        if key == "unvoice" and (model.pitches[frame] or before is not None):
            model.pitches[frame], model.setters[frame] = 0, decision
        if key == "mark_creak":
            model.creaky ^= {frame}
        if before is not None:
            model.decisions[-1] = ("settled", *decision[1:])
        if model.clicked:
            model.older_pitch = b""
        self.saved(model)

    @rule(person=people)
    def undo(self, person):
        model = self.models[person]
        if model.clashes or not model.decisions or model.decisions[-1][0] == "settled":
            return
        study.undo(self.path(model))
        key, frame, before, (_, earlier) = decision = model.decisions.pop()
        if model.setters.get(frame) is decision:
            model.pitches[frame], model.setters[frame] = before, earlier
        if key == "mark_creak":
            model.creaky ^= {frame}
        if model.clicked:
            model.older_pitch = b""
        self.saved(model)

    @rule(person=people, frame=places, factor=st.sampled_from([0, 1, 2]))
    def edit_in_plain_praat(self, person, frame, factor):
        model = self.models[person]
        if model.is_stale or model.lost & {".Pitch.auto"} or not self.path(model).exists():
            return
        shown = praatpitch.to_track(self.path(model)).f0[frame]
        hertz = study.click(self.path(model), frame, factor * model.automatic[frame])
        if abs(hertz - model.in_pitch.setdefault(frame, shown)) > 0.01:
            model.clicked[frame] = hertz
            model.in_pitch.setdefault((frame, "setter"), model.setters.get(frame))
            model.set_by_hand(frame, hertz)
        elif model.clicked.pop(frame, None) is not None:
            model.pitches[frame] = model.typed.get(frame, hertz)
            if frame not in model.typed:
                model.setters[frame] = model.in_pitch[frame, "setter"]

    @rule(person=people, frame=places)
    def type_in_the_tiers(self, person, frame):
        model = self.models[person]
        path = self.path(model, ".pitch.TextGrid")
        if path.exists() and not model.lost:
            hertz = model.typed[frame] = 300 + self.new()
            study.type_pitch(path, time_of(frame), hertz)
            model.set_by_hand(frame, hertz)

    @rule(person=people)
    def put_back_an_older_pitch(self, person):
        model = self.models[person]
        if model.older_pitch and not (model.clicked or model.lost):
            self.path(model).write_bytes(model.older_pitch)
            model.is_stale = True

    @rule(with_results=st.booleans())
    def swap_names(self, with_results):
        if not with_results and any(".Pitch.json" in model.lost for model in self.models):
            return
        suffixes = None if with_results else (".wav", ".TextGrid")
        one, other = self.models
        names = {one.name: other.name, other.name: one.name}
        for old, new in ((one.name, "aside"), (other.name, one.name), ("aside", other.name)):
            study.rename(self.folder, old, new, suffixes)
        for model in self.models:
            model.name = names[model.name]
            if with_results:
                model.result_name = names.get(model.result_name, model.result_name)

    @rule(person=people, with_results=st.booleans())
    def rename(self, person, with_results):
        model, name = self.models[person], f"take{self.new()}"
        if not with_results and ".Pitch.json" in model.lost:
            return
        study.rename(self.folder, model.name, name, (".wav", ".TextGrid"))
        model.name = name
        if with_results:
            study.rename(self.folder, model.result_name, name, (*SIDE_FILES, ".Pitch.review"))
            model.result_name = name

    @rule(person=people, left_out=st.sampled_from([None, *SIDE_FILES]))
    def copy_some_files_elsewhere(self, person, left_out):
        """But never the only file that holds an edit."""
        model, old = self.models[person], self.folder
        self.folder = shutil.copytree(old, self.top / f"copy{self.new()}")
        shutil.rmtree(old)
        is_whole = all(self.path(model, suffix).exists() for suffix in SIDE_FILES)
        is_plain = not (model.clicked or model.typed or model.is_stale or model.lost)
        if (
            left_out
            and is_whole
            and is_plain
            and model.decisions
            and model.name == model.result_name
        ):
            self.path(model, left_out).unlink()
            model.lost = {left_out} - {".Pitch", ".pitch.TextGrid"}

    @rule(person=people)
    def realign(self, person):
        model = self.models[person]
        model.label = f"word{self.new()}"
        words = (*study.FIRST, model.label), (*study.SECOND, model.label)
        study.align(self.folder / f"{model.name}.TextGrid", *words)

    @rule()
    def convert_line_ends(self):
        study.with_windows_line_ends(self.folder)

    @invariant()
    def every_route_agrees(self):
        report, times = Report(), {m.result_name: [*map(time_of, FRAMES)] for m in self.models}
        status = praatpitch.status(self.folder, report=report)
        assert len(report.failures) == sum(bool(model.clashes) for model in self.models), report
        for model in self.models:
            sound = self.folder / f"{model.name}.wav"
            if model.clashes:
                assert praatpitch.rank_doubts(sound)["reason"][0].startswith("clash")
                for route in (praatpitch.read_result, praatpitch.measure):
                    with pytest.raises(PraatPitchError, match="two corrections disagree"):
                        route(sound)
                continue
            result = praatpitch.read_result(sound)
            self.check(model, result), self.check(model, find_result(sound, sound))
            sheet = open_sheet(Entry.of(result.files))
            self.check(model, sheet.result)
            wanted = [model.pitches[frame] for frame in FRAMES]
            table = praatpitch.measure(sound, tier="words", times=times[model.result_name])
            assert np.nan_to_num(table["f0_hz"]) == pytest.approx(wanted, abs=0.02)
            assert table["label"].tolist() == [model.label] * len(FRAMES)
            assert table["checked"].tolist() == [frame in model.checked for frame in FRAMES]
            row = status["file"].tolist().index(model.result_name)
            assert status["decisions"][row] == len(model.decisions)
            ranked = praatpitch.rank_doubts(sound)
            assert status["doubts"][row] == ranked["doubts"][0] == len(result.doubts)
            assert sheet.doubts == result.doubts

    def check(self, model, result):
        f0 = praatpitch.to_track(result.pitch).f0
        assert f0[list(FRAMES)] == pytest.approx([model.pitches[f] for f in FRAMES], abs=0.011)
        assert result.sound.name == f"{model.name}.wav"
        assert result.annotation.tiers[0].intervals[1].label == model.label
        for spans, frames in ((result.checked, model.checked), (result.creak, model.creaky)):
            spans = [(s.start, s.end) if hasattr(s, "kind") else s for s in spans or ()]
            assert {f for f in FRAMES if any(a < time_of(f) < b for a, b in spans)} == frames

    @invariant()
    def no_correction_has_left_the_disk(self):
        lines = (path.read_text().split("\n") for path in self.folder.glob("*.review*"))
        logged = {json.loads(line).get("id") for file in lines for line in file if line.strip()}
        assert logged >= self.logged
        self.logged = logged


def test_any_history_gives_what_the_model_gives(tmp_path):
    original = tmp_path / "original"
    for name, hertz in (("s1", 110), ("s2", 130)):
        record(original / f"{name}.wav", hertz)
        study.align(original / f"{name}.TextGrid", (*study.FIRST, name), (*study.SECOND, name))
    track(original)
    count = int(os.environ.get("PRAATPITCH_HISTORIES", "4"))
    limits = settings(
        max_examples=count,
        phases=[Phase.generate],
        stateful_step_count=16,
        suppress_health_check=list(HealthCheck),
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", praatpitch.PraatPitchWarning)
        run_state_machine_as_test(lambda: Corpus(original), settings=limits)
