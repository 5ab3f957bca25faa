"""Leaving out the talkers in the background, and noticing that there are any."""

import numpy as np

from praatpitch.audio.recording import Recording
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.candidates import (
    HIGHEST_DEFAULT_PITCH,
    LOWEST_DEFAULT_PITCH,
    Candidates,
    Search,
)
from praatpitch.dsp.track import TimeAxis
from praatpitch.methods import fusion
from praatpitch.methods.fusion.grid import RATE, TIME_STEP
from praatpitch.methods.fusion.main_speaker import SpeakerEvidence, soft_or_behind
from praatpitch.tracking.options import frame_axis
from praatpitch.tracking.signal import open_signal

BACKGROUND_TALKER = (
    "someone seems to be talking in the background, and was tracked too; to leave them out, "
    'follow the main speaker (follow="main", --follow main, or Follow in Praat\'s dialog)'
)
_FEWEST_BACKGROUND_FRAMES, _LEAST_BACKGROUND_SHARE = 40, 0.08
_SAMPLED_STRETCHES, _STRETCH_FRAMES = 40, 1000


def main_speaker_only(found: Candidates, recording: Recording, axis: TimeAxis) -> Candidates:
    """Others' pitches stay among the candidates, but the path leaves their frames unvoiced."""
    whole = frame_axis(recording, TIME_STEP)
    if found.speaker_cues is not None and axis == whole:
        share = SpeakerEvidence(found).main_share()
    else:
        share = np.interp(axis.times, whole.times, speaker_evidence(recording).main_share())
    strengths, scores = found.strengths.copy(), found.scores.copy()
    if found.speaker_cues is None:
        scores[share < 0.5, 1:] = -np.inf
    else:
        for probabilities in (strengths, scores):
            _scale_voicing(probabilities, share)
    return Candidates(found.frequencies, strengths, scores)


def _scale_voicing(probabilities: Floats, share: Floats) -> None:
    probabilities[:, 1:] *= share[:, None]
    probabilities[:, 0] += (1 - share) * (1 - probabilities[:, 0])


def speaker_evidence(recording: Recording) -> SpeakerEvidence:
    method, settings = fusion.METHOD, fusion.Fusion()
    search = Search(LOWEST_DEFAULT_PITCH, HIGHEST_DEFAULT_PITCH, method.voicing_threshold)
    with open_signal(recording, RATE) as signal:
        blocks = signal.blocks(frame_axis(recording, TIME_STEP), method.context, method.padding)
        parts = [method.find_candidates(block.excerpt, search, settings) for block in blocks]
    return SpeakerEvidence(Candidates.joined(parts))


def has_background_talker(found: Candidates, axis: TimeAxis) -> bool:
    """Only `fusion` can tell, and only from frames about as far apart as its own."""
    if found.speaker_cues is None or not 0.1 <= axis.time_step / TIME_STEP <= 2:
        return False
    found = _sample_of(found[:: max(round(TIME_STEP / axis.time_step), 1)])
    voiced = found.strengths[:, 0] < 0.5
    enough = max(_FEWEST_BACKGROUND_FRAMES, _LEAST_BACKGROUND_SHARE * voiced.sum())
    # The first test is far quicker, and clears most recordings.
    return bool(
        np.count_nonzero(soft_or_behind(found)[voiced]) >= enough
        and np.count_nonzero(SpeakerEvidence(found).main_share()[voiced] < 0.2) >= enough
    )


def _sample_of(found: Candidates) -> Candidates:
    """Evenly spread stretches of a long recording, which keep the check's time and memory flat."""
    count = len(found.frequencies)
    if count <= _SAMPLED_STRETCHES * _STRETCH_FRAMES:
        return found
    starts = np.linspace(0, count - _STRETCH_FRAMES, _SAMPLED_STRETCHES).astype(int)
    return Candidates.joined([found[start : start + _STRETCH_FRAMES] for start in starts])
