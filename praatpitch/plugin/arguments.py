"""From a job's words and objects to the arguments of the library, and results back to Praat."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import parselmouth

from praatpitch.errors import PraatPitchError, require
from praatpitch.files.atomic import write_bytes
from praatpitch.methods import DEFAULT_METHOD, settings_from_text
from praatpitch.options.declaration import Declared, declared_options, parse_flag, parse_options
from praatpitch.plugin.job import Input, Job, full_path, praat_text
from praatpitch.plugin.open_pitch import made_correctable as made_correctable
from praatpitch.plugin.open_pitch import with_spare_candidates
from praatpitch.praat.objects import PitchLike, save_object
from praatpitch.praat.pitch import read_track, save_track

SOUNDS = ("Sound", "LongSound")
Progress = Callable[[float], None]

_WORKERS_KEYS = {"pitch_floor": "floor", "pitch_ceiling": "ceiling"}
_LEFT_OUT_AS_ZERO = (
    "pitch_floor",
    "pitch_ceiling",
    "time_step",
    "channel",
    "points",
    "smooth",
    "window",
    "worst",
)
_ZERO = re.compile(r"0*\.?0+( \(.*\))?")


def keywords(job: Job, function: Callable[..., Any], method: str = "") -> dict[str, Any]:
    """The function's declared options, as far as the job's own keys or its `settings` give them.

    Any other setting is the method's; `method` is the one to take if the job names none.
    """
    declared, typed = declared_options(function), typed_settings(job)
    texts = {name: _texts(job, option, typed.get(name, [])) for name, option in declared.items()}
    settings = {name: values[-1] for name, values in typed.items() if name not in declared}
    # The dialog's way to choose a dialogue's tiers is "words (of each speaker)".
    if job["dialogue"] and "speakers" in declared and not any(texts["speakers"]):
        texts["speakers"] = ["tier"]
    takes_method = bool(method) and "method" in declared
    values = parse_options(function, texts if takes_method else {**texts, **settings})
    if takes_method and (settings or job.number("as_published")):
        values["method"] = method_with(job, values.get("method", method), settings)
    paths = (name for name in values if declared[name].kind == "path")
    return values | {name: full_path(values[name], name) for name in paths}


def _texts(job: Job, option: Declared, typed: list[str]) -> list[str]:
    """What was given for an option, but for Praat's ways of leaving it out."""
    name = option.name
    fields = job.values(name) or job.values(_WORKERS_KEYS.get(name, ""))
    return [
        text if option.kind == "text" else text.strip()
        for text in (fields + typed if option.several else typed or fields)
        if not (name in _LEFT_OUT_AS_ZERO and _ZERO.fullmatch(text.strip()))
        and not ((option.choices or name == "channel") and text == "auto")
    ]


def tracking_keywords(job: Job, function: Callable[..., Any]) -> dict[str, Any]:
    return keywords(job, function, DEFAULT_METHOD)


def method_with(job: Job, name: str, settings: dict[str, str]) -> object:
    own = dict(settings)
    published = parse_flag(own.pop("as_published", job["as_published"] or "0"), "as_published")
    return settings_from_text(name, own, published, prefilled=bool(job["prefilled"]))


def typed_settings(job: Job) -> dict[str, list[str]]:
    """`time_step=0.005; teeth=8` as the values of each name."""
    parts = re.split(r";\s*(?=[\w-]+\s*=|$)", job["settings"].strip())
    settings: dict[str, list[str]] = {}
    for part in filter(None, parts):
        name, equals, value = part.partition("=")
        require(equals, f"settings are written as 'name=value; name=value', not as {part!r}")
        settings.setdefault(name.strip().replace("-", "_"), []).append(value.strip())
    return settings


def one_input(job: Job, *kinds: str) -> Input:
    found = job.inputs(*kinds)
    require(len(found) == 1, f"select one {' or '.join(kinds)}, then try again")
    return found[0]


def optional_input(job: Job, *kinds: str) -> Path | None:
    return one_input(job, *kinds).path if job.inputs(*kinds) else None


def for_each(job: Job, kinds: tuple[str, ...], work: Callable[[Input, Progress], None]) -> None:
    """Call `work` for each input. One that fails costs only itself."""
    inputs = job.inputs(*kinds)
    require(inputs, f"select a {' or '.join(kinds)}, then try again")
    for index, given in enumerate(inputs):

        def progress(share: float, done: int = index) -> None:
            job.progress((done + share) / len(inputs))

        try:
            work(given, progress)
        except PraatPitchError as error:
            job.fail(str(error))


def give_track(job: Job, name: str, pitch: PitchLike, origin: Path | None = None) -> None:
    job.give(name, partial(save_track, with_spare_candidates(read_track(pitch))), origin)


def give_object(job: Job, name: str, made: parselmouth.Data, origin: Path | None = None) -> None:
    job.give(name, partial(save_object, made), origin)


def give_table(job: Job, name: str, table: Any) -> None:
    from praatpitch.tables.table import praat_table

    job.give(name, lambda path: write_bytes(path, praat_text(praat_table(table))))
