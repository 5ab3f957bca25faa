"""Whether a frame's voice is the main speaker's, judged by the whole recording.

A first guess takes the loud syllables in the foreground for the main speaker's. The guess gives
that speaker's level, range and timbre, and those of the rest. A small network compares each frame
and its surroundings with both, which gives a better guess, and a second network does so again.
A third compares the two sides as wholes: the soft one may be the main speaker after all.
`scripts/train/fusion` makes their weights. Frames are 10 ms apart, and levels are in nepers.
"""

from pathlib import Path

import numpy as np

from praatpitch.dsp.arrays import (
    Booleans,
    Floats,
    logistic,
    sliding_maximum,
    sliding_mean,
    sliding_minimum,
)
from praatpitch.dsp.candidates import Candidates
from praatpitch.dsp.frames import Excerpt, batches
from praatpitch.methods.fusion.evidence import BANDS, LOG_LEVEL_SCALE
from praatpitch.methods.fusion.scorer import Scored, Weights, shipped_weights

WEIGHTS_PATH = Path(__file__).with_name("main_speaker.npz")
PASSES = 2
_CEPSTRUM = np.cos(np.outer(np.arange(BANDS) + 0.5, np.arange(1, 9)) * np.pi / BANDS, dtype="f4")
_FORMANT_BANDS = slice(4, BANDS)
"""Above 400 Hz, the mean spectrum tells more of the speaker than of the pitch."""
_VOICE_BANDS = slice(1, 11)
_SYLLABLE, _CONTEXT_REACHES = 15, (6, 70)
_SOFT_SYLLABLE = 1.0
"""This far below the loud ones, the first guess is even."""
_PRIOR_FRAMES = 15
"""What little is known of a speaker is diluted by this many frames of no one in particular."""
_SEMITONES = np.arange(84)
_RANGE_KERNEL = np.exp(-0.5 * ((_SEMITONES[:, None] - _SEMITONES) / 1.3) ** 2)
_SMOOTH_STEP = 2
"""In semitones. A larger one may be a change of speaker."""
_FEWEST_FRAMES = 10
_VIBRATO_PERIOD, _HELD_NOTE = 18, 0.7
_WIDEST_DYNAMICS = 2.5
"""About 22 dB. The network has heard no speaker whose phrases differ by more."""
_GAP_REACHES = (8, 25, 70)
_CHUNK, _MARGIN = 8192, 200


def speaker_cues(excerpt: Excerpt, scored: Scored) -> Floats:
    """For each frame: the scorer's two log odds, the level, and a cepstrum."""
    level = scored.bands[:, _VOICE_BANDS].max(axis=1) / LOG_LEVEL_SCALE
    reference = excerpt.speech_level_at(excerpt.times)
    level += np.log(reference / excerpt.overall_level)
    cues = np.column_stack([scored.voicing, level, scored.bands @ _CEPSTRUM]).astype(np.float16)
    # Where one short sound has set the level, it may be a bang: speech is not behind that.
    beside_a_bang = reference > 1.1 * excerpt.loud_level
    cues[beside_a_bang, 1] = cues[beside_a_bang, 0]
    return cues


def soft_or_behind(found: Candidates) -> Booleans:
    """The frames that may hold another's voice, at a glance."""
    assert found.speaker_cues is not None
    _, foreground, level = found.speaker_cues[:, :3].T.astype(np.float32)
    return (foreground < 0) | (
        sliding_maximum(level, _SYLLABLE) < level.max() - 1.5 * _SOFT_SYLLABLE
    )


class SpeakerEvidence:
    """What `fusion` found in a recording, as far as it bears on who is speaking."""

    def __init__(self, found: Candidates) -> None:
        assert found.speaker_cues is not None
        self._cues = found.speaker_cues
        self.voicing = (1 - found.strengths[:, 0]).astype(np.float32)
        self._semitones = 12 * np.log2(np.fmax(found.frequencies[:, 1], 20) / 20)
        self._sureness = found.strengths[:, 1].astype(np.float32)
        self._level = self._cues[:, 2].astype(np.float32)
        voiced_level = np.where(self.voicing > 0.5, self._level, self._level - 3)
        self._syllable_level = sliding_maximum(voiced_level, _SYLLABLE)
        odds = self._cues[:, :2].astype(np.float32)
        self.foreground = (logistic(odds[:, 1]) / (logistic(odds[:, 0]) + 1e-6)).clip(0, 1)

    def first_guess(self) -> Floats:
        sure = self._syllable_level[self.voicing * self.foreground > 0.5]
        loud = np.sort(sure)[int(0.85 * len(sure))] if len(sure) else self._syllable_level.max()
        return self.foreground * logistic(4 * (self._syllable_level - loud + _SOFT_SYLLABLE))

    def main_share(self) -> Floats:
        """For each frame, the probability that a voice in it is the main speaker's."""
        weights = shipped_weights(WEIGHTS_PATH)
        share = self.louder_side(weights)
        return np.ones_like(share) if self.one_person(share, weights) > 0.5 else share

    def one_person(self, share: Floats, weights: Weights) -> float:
        """The probability that both sides are the same person."""
        contrasts = self.contrasts(share)
        if contrasts is None or contrasts[0] < -_WIDEST_DYNAMICS:
            return 0
        return float(_network(contrasts[None], weights, PASSES)[0])

    def louder_side(self, weights: Weights, passes: int = PASSES) -> Floats:
        """As `main_share`, but a soft phrase in another register counts as another's."""
        share = self.first_guess()
        for number in range(passes):
            features, overall = self.features(share)
            share = np.concatenate(
                [
                    _network(self.in_context(features, overall, rows), weights, number)
                    for rows in batches(len(share), _CHUNK)
                ]
            )
        return share

    def features(self, share: Floats) -> tuple[Floats, Floats]:
        """Given a guess: how each frame compares with both sides, and how the sides compare."""
        main, rest = self.voicing * share, self.voicing * (1 - share)
        main_level = main @ self._level / (main.sum() + 1e-6)
        gap = rest @ (main_level - self._level) / (rest.sum() + _PRIOR_FRAMES)
        features = [
            2 * share - 1,
            0.5 * np.log((self.foreground + 0.01) / (1.01 - self.foreground)),
            0.2 * self._cues[:, 0],
            (self._level - main_level).clip(-5, 2),
            (self._syllable_level - main_level).clip(-5, 2),
            self._within_range(main),
            self._within_range(rest),
            *self._timbre(main, rest),
        ]
        known = [side.sum() / (side.sum() + 100) for side in (main, rest)]
        overall = [gap, 3 * rest.sum() / (self.voicing.sum() + 1), *known]
        return np.array(features, np.float32).T, np.array(overall, np.float32)

    def in_context(self, features: Floats, overall: Floats, rows: slice) -> Floats:
        """The features of `rows`, with their means over the voiced stretch and the surroundings."""
        seen = slice(max(rows.start - _MARGIN, 0), rows.stop + _MARGIN)
        own, weight = features[seen], self.voicing[seen, None] + 1e-3
        weighted = np.hstack([own * weight, weight])
        jumps = np.abs(np.diff(self._semitones[seen], prepend=np.inf)) > _SMOOTH_STEP
        starts = jumps | np.diff(weight[:, 0] > 0.5, prepend=False)
        stretches = np.add.reduceat(weighted, np.flatnonzero(starts))[np.cumsum(starts) - 1]
        totals = [stretches, *(sliding_mean(weighted, reach) for reach in _CONTEXT_REACHES)]
        means = [total[:, :-1] / total[:, -1:] for total in totals]
        columns = [own, *means, np.broadcast_to(overall, (len(own), len(overall)))]
        return np.hstack(columns)[rows.start - seen.start : rows.stop - seen.start]

    def contrasts(self, share: Floats) -> Floats | None:
        """How the sides differ and how they take turns; None if one of them is next to empty."""
        voiced = self.voicing > 0.5
        main, rest = voiced & (share >= 0.5), voiced & (share < 0.5)
        if min(main.sum(), rest.sum()) < _FEWEST_FRAMES:
            return None
        cues = [self._level, self._semitones / 6, self.foreground, 5 * self._sureness, share]
        values = np.column_stack([*cues, self._cues[:, 3:]])
        means = np.array([values[side].mean(axis=0) for side in (main, rest)])
        level, pitch, _, _, _, *timbre = means[1] - means[0]
        contrasts = [level, pitch, abs(pitch), *timbre, *(means[:, 2:5] - [0.5, 4.5, 0.5]).ravel()]
        formants = _CEPSTRUM[_FORMANT_BANDS] @ timbre
        contrasts += [np.log(np.diff(formants, order).std()) + 2 for order in range(3)]
        movement = np.abs(self._semitones - np.roll(self._semitones, _VIBRATO_PERIOD))
        for side in (main, rest):
            contrasts += [0.5 * np.log(side.sum() / 200), values[side, 1].std()]
            # Song is voiced for longer at a time than speech, and holds its pitch.
            held = side & np.roll(side, _VIBRATO_PERIOD) & (movement < _HELD_NOTE)
            contrasts.append(4 * held.sum() / side.sum() - 1)
        # Another talker speaks on through the main speaker's gaps, and one person cannot.
        for reach in _GAP_REACHES:
            near = sliding_maximum(main.astype(np.float32), reach)
            gaps = (sliding_minimum(near, reach) > 0) & ~main
            quietest = np.percentile(self._level[near > 0], 10) - means[1, 0]
            contrasts += [2 * near[rest].mean(), 4 * rest[gaps].sum() / (gaps.sum() + 10), quietest]
        turns = np.count_nonzero(np.diff(main[voiced]))
        contrasts.append(np.log(100 * (turns + 1) / min(main.sum(), rest.sum())))
        return np.array(contrasts, np.float32)

    def _within_range(self, weights: Floats) -> Floats:
        """How usual each frame's pitch is among the weighted frames: a log density."""
        bins = np.rint(self._semitones).astype(np.int64).clip(0, _SEMITONES[-1])
        counts = _RANGE_KERNEL @ np.bincount(bins, weights, len(_SEMITONES))
        density = (counts + 0.1 * _PRIOR_FRAMES) / (weights.sum() + _PRIOR_FRAMES)
        return (0.6 * np.log(density + 0.005) + 1)[bins]

    def _timbre(self, main: Floats, rest: Floats) -> tuple[Floats, Floats]:
        """The Mahalanobis distance from the main speaker, and the linear discriminant."""
        cepstra = self._cues[:, 3:].astype(np.float32)
        cepstra -= main @ cepstra / (main.sum() + 1e-6)
        scatter = (cepstra.T * main) @ cepstra + 0.5 * _PRIOR_FRAMES * np.eye(cepstra.shape[1])
        spread = np.linalg.cholesky(scatter / (main.sum() + _PRIOR_FRAMES))
        whitened = cepstra @ np.linalg.inv(spread).T.astype(np.float32)
        other = rest @ whitened / (rest.sum() + _PRIOR_FRAMES)
        distance = np.log(np.einsum("ij,ij->i", whitened, whitened) / len(other) + 0.2)
        return distance, np.arcsinh(whitened @ other - other @ other / 2)


def _network(features: Floats, weights: Weights, number: int) -> Floats:
    def layer(values: Floats, name: str) -> Floats:
        return values @ weights[f"{number}.{name}.weight"].T + weights[f"{number}.{name}.bias"]

    return logistic(layer(np.tanh(layer(features, "hidden")), "output")[:, 0])
