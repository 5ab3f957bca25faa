"""Fit the network with which `find_doubts` foretells faults.

    python -m scripts.train.doubts DATA --write     # a few minutes on one core

It tracks scenes made from DATA/train, and prints how the shipped weights then do on the speaker,
sentences and noises that are kept for validation. Run it again whenever `fusion` gets new weights.
It needs the `train` extra.
"""

import argparse
import io
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import torch

import praatpitch
from praatpitch.correction.error_model import (
    WEIGHTS_PATH,
    WEIGHTS_VERSION,
    faults_worth_a_look,
    shipped_weights,
)
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.track import Track
from praatpitch.files.atomic import write_bytes
from praatpitch.praat.pitch import build_pitch
from scripts.bench.data import Utterance
from scripts.bench.default_checks import Tracked
from scripts.bench.faults import Curve, curve_of, curve_table, shown_table
from scripts.train.doubts.network import example, trained
from scripts.train.doubts.scenes import (
    CONDITIONS,
    Scene,
    SceneMaker,
    default_track,
    other_track,
    with_slips,
)

SEED = 1
_SCENES = 1500
_VALIDATION_SCENES = {"clean": 200, "babble": 60, "room": 40}
_STEPS = {"probabilities": 2000, "strengths": 1200}
_DOUBTS_A_MINUTE = 8
"""So many are shown in the clean validation speech."""

Labelled = tuple[Track, Floats]


def training_tracks(data: Path) -> dict[str, list[Labelled]]:
    random = np.random.default_rng(SEED)
    found: dict[str, list[Labelled]] = {kind: [] for kind in _STEPS}
    for index, scene in enumerate(SceneMaker(data, SEED, validation=False).scenes(_SCENES)):
        tracks = {"probabilities": default_track(scene.sound)}
        # Other trackers err so much more that fewer scenes do.
        if index % 3 == 0:
            tracks["strengths"] = other_track(random, scene.sound)
        for kind, track in tracks.items():
            found[kind].append((with_slips(random, track), scene.truth(track)))
    return found


def fitted_weights(tracks: dict[str, list[Labelled]]) -> dict[str, Floats]:
    arrays = {}
    for kind, labelled in tracks.items():
        examples = [rows for pair in labelled if (rows := example(*pair)) is not None]
        network = trained(examples, _STEPS[kind], SEED)
        arrays |= {f"{kind}.{name}": values for name, values in network.arrays().items()}
    return arrays


def ship(arrays: dict[str, Floats], faults_shown: float) -> None:
    content, arrays = io.BytesIO(), arrays | {"shown.faults": np.array(faults_shown)}
    np.savez(content, allow_pickle=False, version=WEIGHTS_VERSION, **arrays)
    write_bytes(WEIGHTS_PATH, content.getvalue())
    shipped_weights.cache_clear()
    faults_worth_a_look.cache_clear()


def as_tracked(scene: Scene, track: Track) -> Tracked:
    sound = scene.sound
    utterance = Utterance(
        "", sound.values[0], round(1 / sound.dx), track.axis.times, scene.truth(track)
    )
    return Tracked(utterance, sound, build_pitch(track), track)


def validation_results(scenes: Iterable[Scene]) -> list[Tracked]:
    return [as_tracked(scene, default_track(scene.sound)) for scene in scenes]


def curve_beside_creak(results: list[Tracked]) -> Curve:
    return curve_of(results, [praatpitch.find_creak(result.sound) for result in results])


def ship_with_threshold(arrays: dict[str, Floats], clean: list[Tracked]) -> None:
    """With a threshold of 1, the scores are the expected faults, and the real one is read off."""
    ship(arrays, 1.0)
    ship(arrays, round(curve_beside_creak(clean).score_at(_DOUBTS_A_MINUTE), 3))


def report(results: dict[str, list[Tracked]]) -> None:
    curves = {condition: curve_beside_creak(tracked) for condition, tracked in results.items()}
    print(curve_table(curves), shown_table(curves), sep="\n\n")
    print(f"\nA doubt is shown from {faults_worth_a_look():.3f} expected faults.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--write", action="store_true", help="fit anew, and replace what ships")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    maker = SceneMaker(arguments.data, SEED, validation=True)
    results = {c: validation_results(maker.scenes(_VALIDATION_SCENES[c], c)) for c in CONDITIONS}
    if arguments.write:
        ship_with_threshold(fitted_weights(training_tracks(arguments.data)), results["clean"])
    report(results)


if __name__ == "__main__":
    main()
