"""`as_published()` against each paper's equations, in every frame of generated voices."""

import json
from functools import cache

import numpy as np
import parselmouth
import pytest

import praatpitch
from praatpitch import AlternateComb, Cepstrum, Comb, Instantaneous, Recurrence, Safe, Wavelet
from praatpitch.evaluation.synthesis import glide, vibrato, vowel
from praatpitch.methods.published.safe import PUBLISHED_MODEL
from scripts.bench.papers.glottal import times_of
from tests.methods.transcriptions import abe, chu, kadambe, lienard, wang
from tests.support.sounds import f0_of

TIME_STEP = 0.010013
"""So that no frame lies just halfway between two samples."""
VOICES = ["falling", "leaping", "noisy"]


@cache
def voice(name, rate, snr=None):
    """Samples with a peak of 1: 0.3 s of voice, between pauses of 0.11 s."""
    f0, quality, usual_snr = {
        "falling": (glide(170, 85, 0.3, rate), "a", 30),
        "leaping": (np.repeat([120.0, 240.0, 150.0], rate // 10), "i", 20),
        "noisy": (vibrato(210, 0.3, rate), "u", -3),
    }[name]
    speech = vowel(f0, rate, quality) * np.linspace(1, 0.5, len(f0))
    samples = np.pad(speech / speech.std(), round(0.11 * rate))
    noise = np.random.default_rng(0).standard_normal(len(samples))
    return normalised(samples + noise * 10 ** (-(usual_snr if snr is None else snr) / 20))


def normalised(samples):
    samples = samples - samples.mean()
    return samples / np.abs(samples).max()


def tracked(samples, rate, settings, **options):
    """Each frame's pitch, and its centre in samples."""
    sound = parselmouth.Sound(samples, rate)
    pitch = praatpitch.to_pitch(sound, method=settings, time_step=TIME_STEP, **options)
    return f0_of(pitch), (pitch.xs() - sound.x1) * rate


@pytest.mark.parametrize("name", VOICES)
@pytest.mark.parametrize("kind", [Comb, AlternateComb])
def test_combs(kind, name):
    """We read the spectrum between its bins, so two all but equal maxima may change places."""
    samples, chosen = voice(name, lienard.RATE), kind.as_published()
    found, centres = tracked(samples, lienard.RATE, chosen, voicing_threshold=0)
    fc, top, same = 75 * 2 ** (np.arange(577) / 192), chosen.maximum_frequency, []
    for hertz, centre in zip(found, centres, strict=True):
        s = lienard.spectrum_module(samples, round(centre), top)
        if kind is Comb:
            values = lienard.suppression_comb(s, fc, top, chosen.threshold) ** (1 / 8)
        else:
            values = lienard.alternate_comb(s, fc, chosen.teeth, chosen.ad, chosen.a2, chosen.a3)
        assert np.interp(hertz, fc, values) == pytest.approx(values.max(), rel=0.01)
        same.append(abs(hertz / fc[values.argmax()] - 1) < 0.004)
    assert all(same[12:-12])


@pytest.mark.parametrize("name", VOICES)
@pytest.mark.parametrize("enhancement", [True, False])
def test_instantaneous(name, enhancement):
    samples = voice(name, abe.RATE)
    chosen = Instantaneous.as_published(**({} if enhancement else {"enhancement": False}))
    found, centres = tracked(samples, abe.RATE, chosen, voicing_threshold=0)
    source = abe.enhanced(samples) if enhancement else samples
    assert found == pytest.approx(abe.track(source, centres, abe.evaluation))


@pytest.mark.parametrize("name", VOICES)
@pytest.mark.parametrize("continuity", [True, False])
def test_cepstrum(name, continuity):
    samples = voice(name, abe.RATE)
    chosen = Cepstrum.as_published(**({} if continuity else {"continuity": False}))
    found, centres = tracked(samples, abe.RATE, chosen, voicing_threshold=0)
    assert found == pytest.approx(abe.track(samples, centres, abe.cepstrum, continuity))


@pytest.mark.filterwarnings("ignore:.*for noise, but the sound is about as loud")
@pytest.mark.parametrize("name", VOICES)
def test_safe(name):
    samples, chosen = voice(name, chu.RATE), Safe.as_published()
    found, centres = tracked(samples, chu.RATE, chosen, voicing_threshold=0)
    model = json.loads(PUBLISHED_MODEL.read_bytes())
    costs = chosen.octave_jump_cost * 0.01 / TIME_STEP, chosen.doubling_cost
    wanted = chu.track(samples, centres, model["location"], model["scale"], 1600, *costs)
    assert found == pytest.approx(wanted)


def test_safes_training(tmp_path):
    f0 = np.full(2 * chu.RATE, 140.0)
    speech = np.pad(vowel(f0, chu.RATE), 1760)
    noise = np.random.default_rng(0).standard_normal(len(speech))
    samples = normalised(speech / speech.std() + 0.3 * noise)
    sound = parselmouth.Sound(samples, chu.RATE)
    pitch = praatpitch.to_pitch(sound, method="comb", pitch_floor=100, pitch_ceiling=200)
    praatpitch.train_safe([(sound, pitch)], tmp_path / "a.json", as_published=True)
    model, residuals = json.loads((tmp_path / "a.json").read_bytes()), {}
    spectrum = chu.noise_spectrum(samples, 1600)
    for time, hertz in zip(pitch.xs(), f0_of(pitch), strict=True):
        centre = round((time - sound.x1) * chu.RATE)
        for frequency, *place in chu.prominent_peaks(samples, centre, spectrum) if hertz else ():
            residuals.setdefault(tuple(place), []).append(chu.residual(frequency, hertz))
    full = {place: found for place, found in residuals.items() if len(found) > 150}
    assert len(full) >= 3
    for (band, snr), found in full.items():
        mu, b = chu.estimate_laplace(np.array(found))
        assert model["location"][band][snr] == pytest.approx(mu, abs=0.1 * b + 0.002)
        assert model["scale"][band][snr] == pytest.approx(b, rel=0.05)
    assert (model["location"][2][21], model["scale"][2][21]) == (0, 0.01)


@pytest.mark.parametrize("name", VOICES)
def test_recurrence(name):
    samples, chosen = voice(name, wang.FS), Recurrence.as_published()
    found, centres = tracked(samples, wang.FS, chosen)
    wanted, q0 = wang.track(samples, centres, chosen)
    assert q0 < wang.ALPHA and 20 < np.count_nonzero(wanted) < 45
    assert found == pytest.approx(wanted)


def test_recurrence_in_noise_that_calls_for_the_decomposition():
    """White noise never reaches α within the filter's band, so this one is confined to it."""
    clean = voice("noisy", wang.FS, snr=60)
    hertz = np.fft.rfftfreq(len(clean), 1 / wang.FS)
    white = np.fft.rfft(np.random.default_rng(1).standard_normal(len(clean)))
    noise = np.fft.irfft(white * (hertz > 90) * (hertz < 480), len(clean))
    samples, chosen = normalised(clean + 0.3 * noise / noise.std()), Recurrence.as_published()
    found, centres = tracked(samples, wang.FS, chosen)
    wanted, q0 = wang.track(samples, centres, chosen)
    assert q0 > wang.ALPHA and np.count_nonzero(wanted) >= 5
    assert found == pytest.approx(wanted)


@pytest.mark.parametrize("name", VOICES)
@pytest.mark.parametrize(("window", "sign"), [(0.05, 1), (0.05, -1), (None, 1)])
def test_wavelet(name, window, sign):
    samples, chosen = sign * voice(name, kadambe.RATE), Wavelet.as_published(window=window)
    instants = kadambe.closures(samples, window, chosen.silence_threshold)
    sound = parselmouth.Sound(samples, kadambe.RATE)
    pulses = times_of(praatpitch.to_pulses(sound, method=chosen)) - sound.x1
    assert len(instants) > 5 and pulses == pytest.approx(instants, abs=2e-5)
    found, centres = tracked(samples, kadambe.RATE, chosen)
    assert found == pytest.approx(kadambe.track(instants, centres / kadambe.RATE), rel=0.005)
