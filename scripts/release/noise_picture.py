"""Draw the README's picture: Praat's track and ours on the generated example in a crowd.

python -m scripts.release.noise_picture
"""

import numpy as np
import parselmouth
from matplotlib.figure import Figure

import praatpitch
from praatpitch.dsp.arrays import Floats
from praatpitch.evaluation.examples import RATE, example_speech
from praatpitch.evaluation.scores import score
from praatpitch.evaluation.synthesis import add_noise
from scripts.bench.report import ROOT
from scripts.bench.trackers import contour, praat_filtered_pitch

_TALKERS, _SNR = 30, 3


def crowd(speech: Floats) -> Floats:
    """The utterance itself, many times over at other speeds and times."""
    random, places = np.random.default_rng(0), np.arange(len(speech))
    speeds, starts = random.uniform(0.6, 1.5, _TALKERS), random.integers(len(speech), size=_TALKERS)
    readings = (places * speeds[:, None] + starts[:, None]) % len(speech)
    return np.interp(readings, places, speech).sum(axis=0)


def main() -> None:
    speech, f0 = example_speech()
    sound = parselmouth.Sound(add_noise(speech, crowd(speech), _SNR), RATE)
    spectrogram = sound.to_spectrogram(0.05, 600, 0.005, 5)
    levels = 10 * np.log10(spectrogram.values)
    pitches = {
        "Praat filtered": praat_filtered_pitch(sound),
        "praatpitch": praatpitch.to_pitch(sound),
    }
    figure = Figure(figsize=(10, 2.9), layout="constrained")
    for axes, (name, pitch) in zip(
        figure.subplots(1, 2, sharey=True), pitches.items(), strict=True
    ):
        times, found = contour(pitch)
        truth = f0[(times * RATE).astype(int)]
        grid = spectrogram.x_grid(), spectrogram.y_grid()
        axes.pcolormesh(*grid, levels, cmap="Greys", vmin=levels.max() - 40, vmax=levels.max() + 15)
        axes.plot(times, np.where(truth > 0, truth, np.nan), color="gold", lw=7, label="true pitch")
        axes.plot(times, np.where(found > 0, found, np.nan), ".", color="navy", ms=4, label="track")
        title = f"{name}: {score(truth, found).ffe:.0f} % of frames wrong"
        axes.set(title=title, xlabel="Time (s)", ylim=(0, 400))
    figure.axes[0].set_ylabel("Frequency (Hz)")
    figure.axes[1].legend(loc="upper right", ncols=2)
    figure.savefig(ROOT / "docs" / "images" / "noise.png", dpi=100)


if __name__ == "__main__":
    main()
