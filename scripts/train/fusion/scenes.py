"""One training example: a voice, through a room and a channel, in noise or before a talker."""

from dataclasses import replace

import numpy as np
from scipy import fft

from praatpitch.dsp.arrays import Floats
from praatpitch.methods.fusion.grid import RATE
from scripts.train.fusion.clips import SAMPLES_PER_LABEL, Clip, log_uniform
from scripts.train.fusion.library import Library
from scripts.train.fusion.noises import NOISE_SAMPLES, colouring
from scripts.train.fusion.oddities import beside_a_soft_note, lone_word, resonant, trilled
from scripts.train.fusion.rooms import LONGEST_TAIL, room_response
from scripts.train.fusion.talk import interrupted, soft_turn, talk

_VOICE_SHARES = {
    "real": 0.31,
    "labelled": 0.35,
    "resynthesised": 0.19,
    "synthetic": 0.11,
    "tones": 0.04,
}
_SETTING_SHARES = {"close": 0.54, "room": 0.35, "talker": 0.11}
_ODD_SHARE, _ODD_SHARE_IF_SHORT = 0.15, 0.4
_ODDITY_SHARES = {
    "lone word": 0.24,
    "uneven notes": 0.34,
    "trill": 0.13,
    "soft note": 0.09,
    "resonance": 0.07,
    "squeals": 0.07,
    "tones": 0.06,
}
# Share of close scenes, and the range of SNRs in dB.
_NOISES = {
    "babble": (0.39, -3, 15),
    "steady": (0.10, -6, 20),
    "machinery": (0.14, -5, 18),
    "recorded": (0.06, -4, 20),
    "pitched": (0.02, 5, 25),
    "hum": (0.05, 3, 35),
    "faint": (0.24, 22, 65),
}
_VOICE_LIKE = ("babble", "hum", "pitched")


def scene(
    random: np.random.Generator, library: Library, count: int, setting: str | None = None
) -> Clip:
    """`count` samples, with a peak of 1, in one of `_SETTING_SHARES`, "odd" or a random setting."""
    if setting is None and random.random() < 0.04:
        kind = random.choice(["steady", "machinery", "recorded", *_VOICE_LIKE])
        samples, f0 = noise(random, library, kind, count), np.zeros(count // SAMPLES_PER_LABEL)
        return Clip(channel(random, samples), f0, _louder_elsewhere(random, kind, f0))

    if setting == "odd" or (
        setting is None and random.random() < (_ODD_SHARE if count > RATE else _ODD_SHARE_IF_SHORT)
    ):
        return _odd_scene(random, library, count)

    source = drawn(random, {k: v for k, v in _VOICE_SHARES.items() if k in library.voices})
    setting = setting or ("close" if source == "tones" else drawn(random, _SETTING_SHARES))
    kind = drawn(random, {name: share for name, (share, _, _) in _NOISES.items()})
    if setting != "close" and random.random() < 0.75:
        kind = "faint"
    # In a quiet room even a soft or distant voice counts.
    unevenness = random.choice([1, 2.5]) if kind == "faint" and setting == "close" else 1
    voice = talk(random, library.voices[source], count, unevenness, alone=setting == "talker")
    # In a crowd, the speaker's range is all that tells the speaker from the others.
    if setting == "close" and kind != "babble" and count > RATE:
        if random.random() < 0.25:
            voice = interrupted(random, voice, library)
        elif kind == "faint" and random.random() < 0.3:
            voice = soft_turn(random, voice)
    distant = setting == "room" or (setting == "talker" and random.random() < 0.2)
    voice = replace(voice, samples=coloured(random, library, voice.samples, distant=distant))
    if setting == "talker":
        voice = _before_a_talker(random, voice, library)
    samples = voice.samples
    if source in ("real", "labelled") or random.random() < 0.93:
        samples = samples + _noise_for(random, library, voice, kind, setting)
    if source == "tones":
        return replace(voice, samples=samples / (np.abs(samples).max() + 1e-9))
    louder = _louder_elsewhere(random, kind, voice.f0) if setting != "talker" else 1
    return Clip(channel(random, samples), voice.f0, louder, voice.foreground)


def _odd_scene(random: np.random.Generator, library: Library, count: int) -> Clip:
    """One of the `oddities`, in no more noise than leaves its weak harmonics to be heard."""
    kind = drawn(random, _ODDITY_SHARES)
    if kind in ("lone word", "soft note") and count < RATE:
        kind = random.choice(["tones", "uneven notes"])
    speech = library.talkers if random.random() < 0.55 else library.voices["synthetic"]
    if kind == "lone word":
        return _word_in_a_pause(random, library, count)
    if kind == "trill":
        voice = trilled(random, talk(random, speech, count, 1))
    elif kind == "soft note":
        notes = library.voices["held vowels"]
        note = notes[random.integers(len(notes))]
        voice = beside_a_soft_note(random, talk(random, speech, count, 1, filling=True), note)
    elif kind == "resonance":
        voice = resonant(random, talk(random, speech, count, 1))
    else:
        voice = talk(random, library.voices[kind], count, 1)
    samples = voice.samples
    if random.random() < 0.8:
        snr = random.uniform({"trill": 8, "squeals": 8, "soft note": 35}.get(kind, 22), 60)
        samples = samples + noise(random, library, "steady", count) * _down(samples.std(), snr)
    return Clip((samples / (np.abs(samples).max() + 1e-9)).astype(np.float32), voice.f0)


def _word_in_a_pause(random: np.random.Generator, library: Library, count: int) -> Clip:
    word = lone_word(random, library.talkers, count)
    samples = coloured(random, library, word.samples, distant=random.random() < 0.1)
    kind = drawn(random, {"hum": 0.7, "steady": 0.1, "machinery": 0.1, "babble": 0.1})
    level = _down(np.abs(samples).max(), random.uniform(24, 60))
    return Clip(channel(random, samples + noise(random, library, kind, count) * level), word.f0)


def _down(level: float, decibels: float) -> np.float32:
    return np.float32(level * 10 ** (-decibels / 20))


def drawn(random: np.random.Generator, shares: dict[str, float]) -> str:
    totals = np.cumsum(list(shares.values()))
    return list(shares)[np.searchsorted(totals, random.random() * totals[-1])]


def _noise_for(
    random: np.random.Generator, library: Library, voice: Clip, kind: str, setting: str
) -> Floats:
    _, lowest, highest = _NOISES[kind]
    # Without a pause to learn the noise from, a crowd cannot be told from the voice.
    if np.mean(voice.f0 == 0) < 0.15 and kind in _VOICE_LIKE:
        lowest += 8
    snr = lowest + (highest - lowest) * random.random() ** 1.3 + 7 * (setting != "close")
    if kind == "faint":
        kind = drawn(
            random, {"steady": 0.5, "machinery": 0.15, "recorded": 0.15, "hum": 0.1, "babble": 0.1}
        )
    count = len(voice.samples)
    samples = noise(random, library, kind, count)
    if random.random() < 0.15:
        samples = samples + noise(random, library, "steady", count) * random.uniform(0.1, 0.7)
    return samples * _down(voice.samples.std(), snr)


def _before_a_talker(random: np.random.Generator, voice: Clip, library: Library) -> Clip:
    """Where only the talker has a pitch, a user may want it or not, so it is left unknown."""
    other = talk(random, library.talkers, len(voice.samples), 1, filling=random.random() < 0.7)
    samples = coloured(random, library, other.samples, distant=random.random() < 0.35)
    gain = voice.samples.std() / (samples.std() + 1e-9) * 10 ** (-random.uniform(6, 25) / 20)
    f0 = np.where((voice.f0 == 0) & (other.f0 != 0), np.nan, voice.f0)
    return Clip(voice.samples + np.float32(gain) * samples, f0, foreground=voice.f0)


def _louder_elsewhere(random: np.random.Generator, noise: str, f0: Floats) -> float:
    """Hum or a crowd with no speaker counts as noise only in the long pause of a louder one."""
    if noise in _VOICE_LIKE and np.mean(f0 > 0) < 0.03:
        return log_uniform(random, 1.6, 20)
    return log_uniform(random, 1, 12) if random.random() < 0.15 else 1


def coloured(
    random: np.random.Generator, library: Library, samples: Floats, *, distant: bool
) -> Floats:
    """Through a microphone that is close to the mouth or, if `distant`, across the room."""
    size = fft.next_fast_len(len(samples) + LONGEST_TAIL, real=True)
    hertz = np.linspace(0, RATE / 2, 401)
    gain = colouring(random, hertz, random.uniform(0, 5), random.normal(0, 1.8))
    spectrum = fft.rfft(samples, size)
    spectrum *= np.interp(fft.rfftfreq(size, 1 / RATE), hertz, gain).astype(np.float32)
    if distant or random.random() < 0.2:
        ratio = -7 + 15 * random.random() ** 1.3 if distant else random.uniform(8, 25)
        spectrum *= fft.rfft(room_response(random, library.tails, ratio), size)
    return fft.irfft(spectrum, size)[: len(samples)]


def noise(random: np.random.Generator, library: Library, kind: str, count: int) -> Floats:
    samples = library.noises[kind][random.integers(len(library.noises[kind]))]
    first = random.integers(NOISE_SAMPLES - count)
    return samples[first : first + count]


def channel(random: np.random.Generator, samples: Floats) -> Floats:
    """A telephone, a microphone's low cut, clipping, or coarse quantisation."""
    draw = random.random()
    if draw < 0.22:
        hertz = fft.rfftfreq(len(samples), 1 / RATE)
        if draw < 0.12:
            low, high = random.uniform(220, 380), random.uniform(3000, 3700)
            gain = np.interp(
                hertz, [low - log_uniform(random, 30, 150), low, high, high + 200], [0, 1, 1, 0]
            )
        else:
            gain = 1 / np.sqrt(
                1 + (log_uniform(random, 50, 350) / (hertz + 1)) ** random.choice([2, 4, 8])
            )
        samples = fft.irfft(fft.rfft(samples) * gain.astype(np.float32), len(samples))
    samples = samples / (np.abs(samples).max() + 1e-9) * random.choice([-1, 1])
    draw = random.random()
    if draw < 0.04:
        samples = (samples * random.uniform(1.5, 6)).clip(-1, 1)
    elif draw < 0.07:
        steps = log_uniform(random, 30, 1000)
        samples = np.rint(samples * steps) / steps
    return samples.astype(np.float32)
