"""`train_safe`: a SAFE model from sounds and their corrected tracks."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np

from praatpitch.audio.recording import Recording
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.frames import Excerpt
from praatpitch.dsp.spectra import NOISE_PADDING
from praatpitch.errors import require
from praatpitch.evaluation.scores import read_at
from praatpitch.files.atomic import write_bytes
from praatpitch.methods.published import safe as published
from praatpitch.methods.safe.model import ResidualHistograms, encode_model
from praatpitch.methods.safe.peaks import Peaks, find_peaks
from praatpitch.methods.safe.posterior import named_noise, sampling_frequency
from praatpitch.methods.safe.settings import Safe
from praatpitch.options import Accepts
from praatpitch.praat.objects import PitchLike
from praatpitch.praat.sound import SoundLike, open_recording
from praatpitch.tracking.options import DEFAULT_TIME_STEP, frame_axis, track_belonging_to
from praatpitch.tracking.signal import open_signal

_FLOOR = 50.0
_FEWEST_PEAKS = 300
_NOISE_BELOW_PEAK = (28.0, 18.0, 10.0)
"""In dB below the amplitude of loud speech: SNRs of about 18, 8 and 0 dB."""


def train_safe(
    pairs: Annotated[
        Iterable[tuple[SoundLike, PitchLike]], Accepts("a list of (sound, pitch) pairs")
    ],
    output: str | os.PathLike[str],
    *,
    as_published: bool = False,
    channel: int | None = None,
    overwrite: bool = False,
) -> None:
    """Train the `safe` method on your own recordings, and save the model for `Safe(model=...)`.

    Parameters
    ----------
    pairs
        Each sound with its corrected Pitch, as objects or paths. Half a minute of voiced speech
        is enough. Each is used as it is and with three levels of generated noise.
    output
        The model file to write, which is JSON.
    as_published
        Whether to train as the paper does, for `Safe.as_published(model=...)`: on the sounds as
        they are, which should have the noise that the model is meant for.
    channel
        The channel of every sound, as for `to_pitch`.
    overwrite
        Whether an existing `output` may be replaced.
    """
    path, settings = Path(output), Safe.as_published() if as_published else Safe()
    levels = () if as_published else _NOISE_BELOW_PEAK
    require(overwrite or not path.exists(), f"{path}: exists already, and overwrite is not set")
    require(path.parent.is_dir(), f"{path}: cannot be written: no such folder")
    histograms = ResidualHistograms(settings.bands)
    # Whatever is not a list of pairs is refused below, as a bad pair.
    for pair in pairs if isinstance(pairs, Iterable) else [pairs]:
        require(
            isinstance(pair, tuple | list) and len(pair) == 2,
            f"train_safe takes a list of (sound, pitch) pairs, and got {type(pair).__name__}",
        )
        recording = open_recording(pair[0], channel)
        track = track_belonging_to(recording, pair[1])
        count_residuals(histograms, recording, track.axis.times, track.f0, settings, levels)
    require(
        histograms.counts.sum() >= _FEWEST_PEAKS * (1 + len(levels)),
        f"{path}: not written, as the pairs hold too little voiced speech to train on",
    )
    model = histograms.fit_as_published() if as_published else histograms.fit()
    write_bytes(path, encode_model(model))


def count_residuals(
    histograms: ResidualHistograms,
    recording: Recording,
    times: Floats,
    f0: Floats,
    settings: Safe,
    noise_levels: tuple[float, ...] = (),
) -> None:
    """Count the recording's voiced frames, as they are and at each level of noise."""
    axis = frame_axis(recording, DEFAULT_TIME_STEP)
    truth = read_at(times, np.nan_to_num(f0), axis.times)
    is_published = isinstance(settings, published.PublishedSafe)
    rate = published.RATE if is_published else sampling_frequency(settings)
    find = published.find_peaks if is_published else _improved_peaks
    with open_signal(recording, rate) as signal:
        noise = named_noise(recording, signal.between, settings)
        for block in signal.blocks(axis, context=0, padding=NOISE_PADDING):
            voiced = truth[block.frames] > 0
            if not voiced.any():
                continue
            clean = replace(block.excerpt, times=block.excerpt.times[voiced])
            for excerpt in (clean, *_in_noise(clean, noise_levels)):
                remaining = truth[block.frames][voiced]
                for peaks in find(excerpt, settings, noise):
                    histograms.add(peaks, remaining[: len(peaks.hertz)])
                    remaining = remaining[len(peaks.hertz) :]


def _improved_peaks(excerpt: Excerpt, settings: Safe, noise: tuple[Floats, ...]) -> Iterator[Peaks]:
    return find_peaks(excerpt, _FLOOR, settings, noise)


def _in_noise(excerpt: Excerpt, levels: tuple[float, ...]) -> Iterator[Excerpt]:
    """Users do not know their noise condition, so one model is pooled over several."""
    count = len(excerpt.samples)
    random = np.random.default_rng([count, excerpt.offset])
    loud = np.median(excerpt.loud_level)
    size = 1 << count.bit_length()
    hertz = np.fft.rfftfreq(size, 1 / excerpt.rate)
    for level in levels:
        colour = (1 + hertz / 300) ** -random.uniform(0, 1.5)
        noise = np.fft.irfft(np.fft.rfft(random.standard_normal(size)) * colour)
        noise *= loud * 10 ** (-level / 20) / noise.std()
        yield replace(excerpt, samples=excerpt.samples + noise[:count].astype(np.float32))
