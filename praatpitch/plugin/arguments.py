"""From a job's words and objects to the arguments of the library, and results back to Praat."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import parselmouth

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.track import Track, correctable_track
from praatpitch.errors import PraatPitchError, require
from praatpitch.files.atomic import write_bytes
from praatpitch.methods import DEFAULT_METHOD, settings_from_text
from praatpitch.options.declaration import Declared, declared_options, parse_flag, parse_options
from praatpitch.plugin.job import Input, Job, full_path, praat_text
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


# A Pitch that is open in an editor is changed where it stands: a new object would close the window,
# and lose its place, zoom and Undo. But a script can change only the frequencies of its candidates.

_FEWEST_CANDIDATES = 4
"""What a voiced frame needs: its pitch, 0 Hz, its half and its double."""


def with_spare_candidates(track: Track) -> Track:
    """Give short frames more 0 Hz candidates, which do not show, so that they can be voiced."""
    missing = max(_FEWEST_CANDIDATES - track.frequencies.shape[1], 0)
    frequencies = np.pad(track.frequencies, ((0, 0), (0, missing)), constant_values=np.nan)
    strengths = np.pad(track.strengths, ((0, 0), (0, missing)))
    empty = np.isnan(frequencies)
    wanted = _FEWEST_CANDIDATES - (~empty).sum(axis=1, keepdims=True)
    spare = empty & (empty.cumsum(axis=1) <= wanted)
    frequencies[spare] = strengths[spare] = 0
    return replace(track, frequencies=frequencies, strengths=strengths)


def made_correctable(track: Track) -> Track:
    """The same pitches, with the candidates that the editor needs, and no edits to be told."""
    frequencies = np.where(track.frequencies < track.ceiling, track.frequencies, np.nan)
    frequencies[:, 0] = track.f0
    path = np.zeros(len(frequencies), int)
    return correctable_track(track.axis, frequencies, track.strengths, path, track.intensities)


def frequencies_in_place(old: Track, new: Track) -> Floats:
    """The candidates of `new`, fitted into the places that the frames of `old` have.

    The strengths stay in their places, so the strongest new candidate goes where the strongest
    old one was. A frame with too few places loses its weakest alternatives.
    """
    placed = np.nan_to_num(old.frequencies)
    width = placed.shape[1]
    same = np.nan_to_num(new.frequencies[:, :width]) == placed
    for frame in np.flatnonzero(~same.all(axis=1) | (old.f0 != new.f0)):
        places = 1 + np.flatnonzero(~np.isnan(old.frequencies[frame, 1:]))
        places = places[np.argsort(-old.strengths[frame, places], kind="stable")]
        pitch, others = new.frequencies[frame, 0], new.frequencies[frame, 1:]
        strengths = new.strengths[frame, 1:]
        needed = 2 * (others == 0) + np.isin(others, (pitch / 2, pitch * 2))
        kept = [i for i in np.lexsort((-strengths, -needed)) if not np.isnan(others[i])]
        kept = sorted(kept[: len(places)], key=lambda i: -strengths[i])
        placed[frame] = 0
        placed[frame, [0, *places[: len(kept)]]] = [pitch, *others[kept]]
    return placed
