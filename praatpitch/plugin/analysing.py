"""Commands on selected Sounds and LongSounds."""

from typing import Any

from praatpitch.errors import require
from praatpitch.plugin.arguments import (
    SOUNDS,
    chosen_channel,
    for_each,
    give_object,
    give_track,
    optional_input,
    setting_number,
    track_options,
    typed_settings,
)
from praatpitch.plugin.job import Job
from praatpitch.praat.sound import open_recording
from praatpitch.tracking.pipeline import track_recording
from praatpitch.tracking.signal import Progress

ENHANCEMENT_SETTINGS = ("window_length", "moment_width", "tolerated_spread")


def track(job: Job) -> None:
    options, channel = track_options(job), chosen_channel(job)

    def work(name: str, sound: Any, progress: Progress) -> None:
        give_track(job, name, track_recording(open_recording(sound, channel), options, progress))

    for_each(job, SOUNDS, work)


def track_voices(job: Job) -> None:
    from praatpitch.tracking import voices

    options, channel = track_options(job), chosen_channel(job)

    def work(name: str, sound: Any, progress: Progress) -> None:
        low, high = voices.track_voices(open_recording(sound, channel), options, progress)
        give_track(job, f"{name}_low", low)
        give_track(job, f"{name}_high", high)

    for_each(job, SOUNDS, work)


def compare(job: Job) -> None:
    methods = {name: track_options(job, name) for name in job["methods"].replace(",", " ").split()}
    require(methods, "choose at least one method")

    def work(name: str, sound: Any, progress: Progress) -> None:
        recording = open_recording(sound, chosen_channel(job))
        for done, (method, options) in enumerate(methods.items(), 1):
            give_track(job, f"{name}_{method}", track_recording(recording, options))
            progress(done / len(methods))

    for_each(job, SOUNDS, work)


def find_pulses(job: Job) -> None:
    from praatpitch.tracking.pulses import to_pulses

    options, pitch = track_options(job), optional_input(job, "Pitch")

    def work(name: str, sound: Any, progress: Progress) -> None:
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

    for name in typed_settings(job):
        require(
            name in (*ENHANCEMENT_SETTINGS, "channel"),
            f"unknown setting {name!r}; choose from {', '.join(ENHANCEMENT_SETTINGS)}, channel",
        )
    typed = {name: setting_number(job, name) for name in ENHANCEMENT_SETTINGS}
    given = {name: value for name, value in typed.items() if value is not None}

    def work(name: str, sound: Any, progress: Progress) -> None:
        enhanced = enhance_harmonics(sound, channel=chosen_channel(job), progress=progress, **given)
        give_object(job, f"{name}_enhanced", enhanced)

    for_each(job, SOUNDS, work)
