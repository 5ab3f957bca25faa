"""What holds for every method's published form. Their pitches are in test_transcriptions.py."""

import json
import pickle
from dataclasses import fields

import numpy as np
import parselmouth
import pytest
from typer.testing import CliRunner

import praatpitch
from praatpitch import Comb, Instantaneous, PraatPitchWarning, Recurrence, Safe, Wavelet
from praatpitch.cli.app import make_app
from praatpitch.methods import PUBLISHED_METHODS, method_named, published_method, settings_from_text
from praatpitch.tracking import pipeline, signal
from scripts.bench.papers.combs import two_vowels
from scripts.bench.papers.glottal import pulsed_voice, times_of
from scripts.bench.report import ROOT
from tests.corpus.making import record
from tests.support.inputs import refused
from tests.support.sounds import RATE, f0_of, scores_of, speech, sung

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
every_paper = pytest.mark.parametrize("name", PUBLISHED_METHODS)
ignoring_the_ends = pytest.mark.filterwarnings("ignore:.*for noise, but the sound")


def published(name, **changes):
    return method_named(name).settings.as_published(**changes)


@every_paper
def test_the_settings_print_compare_and_pickle(name):
    kind, settings = method_named(name).settings, published(name)
    assert isinstance(settings, kind) and settings != kind()
    assert repr(settings) == f"{kind.__name__}.as_published()"
    assert pickle.loads(pickle.dumps(settings)) == settings


@every_paper
def test_a_departure_cannot_be_set_and_the_page_names_all_else(name):
    settings, page = published(name), (ROOT / f"docs/methods/{name}.md").read_text("utf-8")
    assert set(settings.ADJUSTABLE) < {field.name for field in fields(settings)}
    assert [setting for setting in settings.ADJUSTABLE if f"`{setting}`" not in page] == []
    with refused("voiced_unvoiced_cost is no part of the published method"):
        published(name, voiced_unvoiced_cost=0.3)
    with refused("unknown setting 'colour'"):
        published(name, colour=1)


@every_paper
def test_speech_is_tracked_on_the_papers_range_without_fusion(name, monkeypatch):
    monkeypatch.delattr(pipeline, "first_pass")
    samples, f0 = speech()
    pitch = praatpitch.to_pitch(parselmouth.Sound(samples, RATE, 7), method=published(name))
    scores, (floor, ceiling) = scores_of(pitch, f0), published_method(name).fixed_range
    assert scores.gpe < 5 and scores.vde < (20 if name == "wavelet" else 8)
    found = f0_of(pitch)
    assert floor <= found[found > 0].min() and found.max() <= ceiling
    hertz = pitch.to_array()["frequency"]
    assert all((hertz == factor * found).any(axis=0).all() for factor in (0, 0.5, 2))


@every_paper
@ignoring_the_ends
@pytest.mark.parametrize(("floor", "ceiling"), [(None, None), (200, 200.5), (20, 40), (900, 2000)])
def test_any_range_and_next_to_no_sound(name, floor, ceiling):
    options = {"method": published(name), "pitch_floor": floor, "pitch_ceiling": ceiling}
    for samples in (np.zeros(800), np.array([0.0, 1, 0]), speech()[0][5000:6000]):
        found = f0_of(praatpitch.to_pitch((samples, RATE), **options))
        assert not found.any() or len(samples) == 1000
        assert np.all((found == 0) | ((found >= (floor or 20)) & (found <= (ceiling or 600))))


@pytest.mark.parametrize("name", ["cepstrum", "safe", "recurrence", "wavelet"])
def test_block_edges_leave_no_trace(name, monkeypatch):
    def results():
        sound, method = (speech(20, repeats=2)[0], RATE), published(name)
        pulses = times_of(praatpitch.to_pulses(sound, method=method)) if name == "wavelet" else []
        return np.r_[f0_of(praatpitch.to_pitch(sound, method=method)), pulses]

    whole = results()
    monkeypatch.setattr(signal, "BLOCK_FRAMES", 371)
    np.testing.assert_allclose(results(), whole, rtol=1e-5)


@pytest.mark.parametrize("kind", [Safe, Recurrence])
def test_a_voice_where_the_paper_expects_noise_is_warned_of(kind):
    with pytest.warns(PraatPitchWarning, match="for noise"):
        praatpitch.to_pitch(sung([120] * 8000), method=kind.as_published())


def test_the_published_pulses_keep_to_alpha_and_the_default_ones_do_not():
    sound, closures = pulsed_voice(np.full(40, 0.008), "u")
    weak = np.abs(sound.xs() - closures[20] - 0.003) < 0.005
    sound.values[0, weak] *= 0.6
    methods = (Wavelet(), Wavelet.as_published())
    pulses = [times_of(praatpitch.to_pulses(sound, method=method)) for method in methods]
    assert [np.sum(np.abs(times - closures[20]) < 0.003) for times in pulses] == [1, 0]


@pytest.mark.parametrize("pitches", [(94.0, 134.0), (80.0, 160.0)])
def test_two_voices_are_the_two_highest_peaks(pitches):
    sound = two_vowels(pitches, ("a", "o")), RATE
    found = praatpitch.to_pitches(sound, method=Comb.as_published(), voicing_threshold=0)
    assert [np.median(f0_of(pitch)) for pitch in found] == pytest.approx(pitches, rel=0.02)


def test_the_flag_is_recorded_with_the_result(tmp_path):
    def run(*flags):
        line = ["track", str(record(tmp_path / "a.wav")), "--jobs", "0", "--as-published", *flags]
        return CliRunner().invoke(make_app(["track"]), line)

    assert run("--method", "cepstrum", "--set", "continuity=no").exit_code == 0
    stored = json.loads((tmp_path / "a.Pitch.json").read_bytes())
    assert stored["settings"]["as_published"] is True
    assert stored["settings"]["method_settings"]["continuity"] is False
    assert stored["pitch_range"] == pytest.approx([1 / 0.0149, 1 / 0.0021])
    assert (refusal := run()).exit_code == 2 and "'fusion' follows no paper" in refusal.stderr


def test_a_dialogs_untouched_fields_give_way_to_the_papers_values():
    typed = {"alpha": "15.0", "enhancement": "0", "leap_cost": "0.1", "window_length": "0.05"}
    found = settings_from_text("instantaneous", typed, as_published=True, prefilled=True)
    assert found == Instantaneous.as_published(window_length=0.05)
    assert settings_from_text("instantaneous", {"alpha": "15"}, as_published=True).alpha == 15
