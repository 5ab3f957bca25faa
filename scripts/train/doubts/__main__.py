"""Fit the networks that foretell faults and rate alternatives.

    python -m scripts.train.doubts DATA --write     # a quarter of an hour on one core

It tracks scenes made from DATA/train, and prints how the shipped weights then do on the speakers,
sentences and noises that are kept for validation. Run it again whenever `fusion` gets new weights.
It needs the `train` extra.
"""

import argparse
import io
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch

import praatpitch
from praatpitch.correction.error_model import WEIGHTS_PATH, WEIGHTS_VERSION, shipped_weights
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.track import Track
from praatpitch.files.atomic import write_bytes
from scripts.bench.faults import Case, minutes_of, stops_table
from scripts.train.doubts import rating
from scripts.train.doubts.network import arrays_of, example, trained
from scripts.train.doubts.scenes import (
    Scene,
    SceneMaker,
    default_track,
    model_labelled_readers,
    other_track,
    with_slips,
)

SEED = 1
_SCENES, _RATED_SCENES = 11000, 6000
_STEPS = {"probabilities": 5000, "strengths": 1000}
_VALIDATION = {"clean": (150, 3), "room": (60, 15), "babble": (100, 20), "loud babble": (60, 35)}
"""The number of scenes, and the most stops a minute."""
_MARGIN = 0.9
"""Other speech has more or fewer doubts, so validation may use only this share of its stops."""


class Labelled(NamedTuple):
    track: Track
    fresh: Track
    """By the default method, on the same frames."""
    truth: Floats


def training_tracks(scenes: Iterable[Scene]) -> dict[str, list[Labelled]]:
    random = np.random.default_rng(SEED)
    found: dict[str, list[Labelled]] = {kind: [] for kind in _STEPS}
    for index, scene in enumerate(scenes):
        own = default_track(scene.sound)
        found["probabilities"].append(Labelled(with_slips(random, own), own, scene.truth(own)))
        # Other trackers err so much more that fewer scenes do.
        if index % 12 == 0:
            other = with_slips(random, other_track(random, scene.sound))
            fresh = default_track(scene.sound, other.axis)
            found["strengths"].append(Labelled(other, fresh, scene.truth(other)))
    return found


def fit_networks(tracks: dict[str, list[Labelled]], *, of_contour: bool) -> None:
    for kind, labelled in tracks.items():
        rows = (example(each.track, each.truth, of_contour=of_contour) for each in labelled)
        network = trained([row for row in rows if row is not None], _STEPS[kind], SEED)
        ship(f"{'contour' if of_contour else 'frames'}.{kind}", arrays_of(network))


def fit_rating(tracks: dict[str, list[Labelled]]) -> None:
    random = np.random.default_rng(SEED)
    labelled = tracks["probabilities"][:_RATED_SCENES] + tracks["strengths"][: _RATED_SCENES // 12]
    voiced = (each for each in labelled if (each.truth > 0).any())
    stretches = [rows for each in voiced for rows in rating.examples(random, *each)]
    ship("replacements", arrays_of(rating.trained_rating(stretches, SEED)))


def fit_shown(cases: dict[str, list[Case]]) -> None:
    """The least change that is shown: fixed by clean speech, and rising as noisy speech needs."""
    # With these, a score is the expected change over the doubt around it.
    ship("shown", {"change": np.array(1e-9), "factor": np.array(1.0)})
    doubts = {name: [d for case in own for d in case.stops(0)] for name, own in cases.items()}

    def first_left_out(condition: str, values: list[float]) -> float:
        count = int(_MARGIN * _VALIDATION[condition][1] * minutes_of(cases[condition]))
        return sorted(values, reverse=True)[count] if len(values) > count else 0.0

    change = first_left_out("clean", [doubt.expected_change for doubt in doubts.pop("clean")])
    factor = max(
        first_left_out(condition, [doubt.score for doubt in own if doubt.expected_change > change])
        for condition, own in doubts.items()
    )
    ship("shown", {"change": np.array(change), "factor": np.array(factor)})


def ship(network: str, arrays: dict[str, Floats]) -> None:
    """In place of that network's shipped weights."""
    with np.load(WEIGHTS_PATH, allow_pickle=False) as stored:
        kept = {name: stored[name] for name in stored.files if not name.startswith(f"{network}.")}
    kept |= {f"{network}.{name}": values for name, values in arrays.items()}
    content = io.BytesIO()
    np.savez(content, allow_pickle=False, **kept | {"version": WEIGHTS_VERSION})
    write_bytes(WEIGHTS_PATH, content.getvalue())
    shipped_weights.cache_clear()


def validation_case(scene: Scene) -> Case:
    track, creak = default_track(scene.sound), praatpitch.find_creak(scene.sound)
    return Case(scene.sound, track, creak, track.axis.times, scene.truth(track))


def main(words: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--write", action="store_true", help="fit anew, and replace what ships")
    parser.add_argument(
        "--keep-frames",
        action="store_true",
        help="keep the networks behind the tables' column `doubt`, so that no table changes",
    )
    arguments = parser.parse_args(words)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    readers = model_labelled_readers(arguments.data)
    if arguments.write:
        maker = SceneMaker(arguments.data, readers, SEED, validation=False)
        tracks = training_tracks(maker.scenes(_SCENES))
        if not arguments.keep_frames:
            fit_networks(tracks, of_contour=False)
        fit_networks(tracks, of_contour=True)
        fit_rating(tracks)
    maker = SceneMaker(arguments.data, readers, SEED, validation=True)
    cases = {
        condition: [validation_case(scene) for scene in maker.scenes(count, condition)]
        for condition, (count, _) in _VALIDATION.items()
    }
    if arguments.write:
        fit_shown(cases)
    print(stops_table(cases))


if __name__ == "__main__":
    main()
