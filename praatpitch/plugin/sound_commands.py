"""Commands that analyse selected Sounds and LongSounds afresh."""

import math
from itertools import cycle

import numpy as np

import praatpitch
from praatpitch.errors import require
from praatpitch.options.declaration import declared_options
from praatpitch.plugin.arguments import (
    SOUNDS,
    Progress,
    for_each,
    give_object,
    give_track,
    keywords,
    method_with,
    one_input,
    tracking_keywords,
    typed_settings,
)
from praatpitch.plugin.job import Input, Job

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
    options = tracking_keywords(job, praatpitch.to_pitch)

    def work(sound: Input, progress: Progress) -> None:
        give_track(job, sound.name, praatpitch.to_pitch(sound.path, **options, progress=progress))

    for_each(job, SOUNDS, work)


def track_voices(job: Job) -> None:
    options = tracking_keywords(job, praatpitch.to_pitches)

    def work(sound: Input, progress: Progress) -> None:
        low, high = praatpitch.to_pitches(sound.path, **options, progress=progress)
        give_track(job, f"{sound.name}_low", low)
        give_track(job, f"{sound.name}_high", high)

    for_each(job, SOUNDS, work)


def compare(job: Job) -> None:
    names = job["methods"].replace(",", " ").split()
    require(names, "choose at least one method")
    shared = declared_options(praatpitch.compare)
    own = {name: texts[-1] for name, texts in typed_settings(job).items() if name not in shared}
    options = keywords(job, praatpitch.compare, names[0])
    options["method"] = {name: method_with(job, name, own) for name in names}

    sound = one_input(job, *SOUNDS)
    found = praatpitch.compare(sound.path, **options, progress=job.progress, on_error=job.fail)
    colours, pitches = cycle(_COLOURS), []
    for number, (method, pitch) in enumerate(found.items(), 1):
        give_track(job, f"{sound.name}_{method}", pitch)
        job.tell(**{f"method{number}": method, f"colour{number}": next(colours)})
        f0 = pitch.selected_array["frequency"]
        pitches.append(f0[f0 > 0])
    voiced = np.concatenate(pitches)
    # A few stray frames must not flatten the contours.
    low, high = np.percentile(voiced, [0.5, 99.5]) if len(voiced) else (100, 400)
    job.tell(bottom=0.8 * low, top=1.25 * high, hertz_step=_mark_step(1.25 * high - 0.8 * low))
    job.tell(time_step=_mark_step(pitch.duration))


def _mark_step(span: float) -> float:
    """A round distance that gives an axis three to seven marks."""
    unit = 10.0 ** math.floor(math.log10(span / 7))
    return next(step * unit for step in (1, 2, 5, 10) if span / (step * unit) <= 7.001)


def enhance(job: Job) -> None:
    options = keywords(job, praatpitch.enhance_harmonics)

    def work(sound: Input, progress: Progress) -> None:
        enhanced = praatpitch.enhance_harmonics(sound.path, **options, progress=progress)
        give_object(job, f"{sound.name}_enhanced", enhanced)

    for_each(job, SOUNDS, work)
