"""Commands on selected Sounds and LongSounds."""

import math
from itertools import cycle
from pathlib import Path

import numpy as np

from praatpitch.errors import require
from praatpitch.plugin.arguments import (
    SOUNDS,
    chosen_channel,
    for_each,
    give_object,
    give_track,
    one_input,
    optional_input,
    setting_number,
    track_options,
    typed_settings,
)
from praatpitch.plugin.job import Job
from praatpitch.praat.sound import open_recording
from praatpitch.tracking.pipeline import track_recording
from praatpitch.tracking.progress import scan
from praatpitch.tracking.signal import Progress

_ENHANCEMENT_SETTINGS = ("window_length", "moment_width", "tolerated_spread")
_COLOURS = (
    "{0.9,0.6,0}",
    "{0.35,0.7,0.9}",
    "black",
    "green",
    "magenta",
    "blue",
    "red",
    "grey",
    "teal",
)


def track(job: Job) -> None:
    options, channel = track_options(job), chosen_channel(job)

    def work(name: str, sound: Path, progress: Progress) -> None:
        recording, tracking = scan(sound, channel, progress)
        give_track(job, name, track_recording(recording, options, tracking))

    for_each(job, SOUNDS, work)


def track_voices(job: Job) -> None:
    from praatpitch.tracking import voices

    options, channel = track_options(job), chosen_channel(job)

    def work(name: str, sound: Path, progress: Progress) -> None:
        recording = open_recording(sound, channel, all_voices=True)
        low, high = voices.track_voices(recording, options, progress)
        give_track(job, f"{name}_low", low)
        give_track(job, f"{name}_high", high)

    for_each(job, SOUNDS, work)


def compare(job: Job) -> None:
    methods = {name: track_options(job, name) for name in job["methods"].replace(",", " ").split()}
    require(methods, "choose at least one method")

    sound = one_input(job, *SOUNDS)
    recording, pitches = open_recording(sound.path, chosen_channel(job)), []
    colours = cycle(_COLOURS)
    for number, (method, options) in enumerate(methods.items(), 1):
        found = track_recording(recording, options)
        give_track(job, f"{sound.name}_{method}", found)
        job.tell(**{f"method{number}": method, f"colour{number}": next(colours)})
        job.progress(number / len(methods))
        pitches.append(found.f0[found.f0 > 0])
    voiced = np.concatenate(pitches)
    # A few stray frames must not flatten the contours.
    low, high = np.percentile(voiced, [0.5, 99.5]) if len(voiced) else (100, 400)
    job.tell(bottom=0.8 * low, top=1.25 * high, hertz_step=_mark_step(1.25 * high - 0.8 * low))
    job.tell(time_step=_mark_step(recording.duration))


def _mark_step(span: float) -> float:
    """A round distance that gives an axis three to seven marks."""
    unit = 10.0 ** math.floor(math.log10(span / 7))
    return next(step * unit for step in (1, 2, 5, 10) if span / (step * unit) <= 7.001)


def find_pulses(job: Job) -> None:
    from praatpitch.tracking.pulses import to_pulses

    options, pitch = track_options(job), optional_input(job, "Pitch")

    def work(name: str, sound: Path, progress: Progress) -> None:
        pulses = to_pulses(
            sound,
            pitch=pitch,
            method=options.method,
            pitch_floor=options.pitch_floor,
            pitch_ceiling=options.pitch_ceiling,
            voicing_threshold=options.voicing_threshold,
            channel=chosen_channel(job),
            progress=progress,
        )
        give_object(job, name, pulses)

    for_each(job, SOUNDS, work)


def enhance(job: Job) -> None:
    from praatpitch.tracking.enhancement import enhance_harmonics

    typed_settings(job, known=(*_ENHANCEMENT_SETTINGS, "channel"))
    typed = {name: setting_number(job, name) for name in _ENHANCEMENT_SETTINGS}
    given = {name: value for name, value in typed.items() if value is not None}

    def work(name: str, sound: Path, progress: Progress) -> None:
        enhanced = enhance_harmonics(sound, channel=chosen_channel(job), progress=progress, **given)
        give_object(job, f"{name}_enhanced", enhanced)

    for_each(job, SOUNDS, work)
