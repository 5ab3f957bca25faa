"""From a job's words and files to the arguments of the library, and results back to Praat."""

import re
from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path

import parselmouth

from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, require
from praatpitch.methods import DEFAULT_METHOD, method_named
from praatpitch.methods.settings import parse_settings
from praatpitch.plugin.job import Input, Job
from praatpitch.plugin.open_pitch import with_spare_candidates
from praatpitch.praat.objects import save_object
from praatpitch.praat.pitch import save_track
from praatpitch.tracking.options import DEFAULT_TIME_STEP, TrackOptions
from praatpitch.tracking.signal import Progress

SOUNDS = ("Sound", "LongSound")
_SHARED_SETTINGS = {"time_step", "voicing_threshold", "channel"}


def typed_settings(job: Job, known: Collection[str] = ()) -> dict[str, str]:
    """`time_step=0.005; teeth=8` as a dictionary. Given the `known` names, others are refused."""
    parts = re.split(r";\s*(?=[\w-]+\s*=|$)", job["settings"].strip())
    settings = {}
    for part in filter(None, parts):
        name, equals, value = part.partition("=")
        require(equals, f"settings are written as 'name=value; name=value', not as {part!r}")
        settings[name.strip().replace("-", "_")] = value.strip()
    for name in settings if known else ():
        require(name in known, f"unknown setting {name!r}; choose from {', '.join(known)}")
    return settings


def setting_number(job: Job, name: str) -> float | None:
    """None for a setting that is left out or `auto`."""
    text = typed_settings(job).get(name, "")
    try:
        return None if text.lower() in ("", "auto") else float(text)
    except ValueError:
        raise PraatPitchError(f"{text!r} is not a value for {name}") from None


def setting_flag(job: Job, name: str) -> bool:
    text = typed_settings(job).get(name, "no").lower()
    require(text in ("0", "1", "no", "yes"), f"{name} must be yes or no, not {text!r}")
    return text in ("1", "yes")


def chosen_channel(job: Job) -> int | None:
    channel = setting_number(job, "channel") or 0.0
    require(channel.is_integer(), f"the channel must be a whole number, not {channel:g}")
    return int(channel) or None


def track_options(job: Job, method: str = "", others: Collection[str] = ()) -> TrackOptions:
    """All settings but the shared ones and `others` are the method's. A limit of 0 is left out."""
    taken = {*_SHARED_SETTINGS, *others}
    own = {name: text for name, text in typed_settings(job).items() if name not in taken}
    settings = method_named(method or job["method"] or DEFAULT_METHOD).settings
    return TrackOptions(
        method=parse_settings(settings, own),
        time_step=setting_number(job, "time_step") or DEFAULT_TIME_STEP,
        pitch_floor=job.number("floor") or None,
        pitch_ceiling=job.number("ceiling") or None,
        voicing_threshold=setting_number(job, "voicing_threshold"),
    )


def one_input(job: Job, *kinds: str) -> Input:
    found = job.inputs(*kinds)
    require(len(found) == 1, f"select one {' or '.join(kinds)}, then try again")
    return found[0]


def optional_input(job: Job, *kinds: str) -> Path | None:
    return one_input(job, *kinds).path if job.inputs(*kinds) else None


def for_each(job: Job, kinds: tuple[str, ...], work: Callable[[str, Path, Progress], None]) -> None:
    """Call `work(name, file, progress)` for each input. One that fails costs only itself."""
    inputs = job.inputs(*kinds)
    require(inputs, f"select a {' or '.join(kinds)}, then try again")
    for index, given in enumerate(inputs):

        def progress(share: float, done: int = index) -> None:
            job.progress((done + share) / len(inputs))

        try:
            work(given.name, given.path, progress)
        except PraatPitchError as error:
            job.fail(str(error))


def give_track(job: Job, name: str, track: Track) -> None:
    job.give(name, partial(save_track, with_spare_candidates(track)))


def give_object(job: Job, name: str, made: parselmouth.Data) -> None:
    job.give(name, partial(save_object, made))
