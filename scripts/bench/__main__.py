"""Measure methods and peers on a data folder, and write the tables of the docs.

    python -m scripts.bench DATA --write
    python -m scripts.bench DATA --parts speech speed --trackers fusion SwiftF0

The rows of trackers that are left out stay as they are. docs/evidence/benchmark.md describes the
folder and the protocol. The peers need the `benchmark` extra.
"""

import argparse
from pathlib import Path

from threadpoolctl import threadpool_limits

from praatpitch.methods import METHOD_MODULES
from scripts.bench import (
    accuracy,
    corrections,
    cost,
    default_checks,
    faults,
    real_world,
    reviewer,
    sweep,
)
from scripts.bench.report import publish
from scripts.bench.trackers import PEERS

PARTS = {
    "speech": accuracy.speech,
    "rooms": real_world.rooms_and_talkers,
    "two-voices": real_world.two_voices,
    "creak": accuracy.creak,
    "synthetic": accuracy.synthetic,
    "no-voice": default_checks.no_voice,
    "sweep": sweep.sweep,
    "hum": sweep.hum_around_a_word,
    "lone-speaker": real_world.lone_speaker,
    "candidates": default_checks.candidates,
    "doubts": faults.doubts,
    "reviewer": reviewer.reviewer,
    "clicks": corrections.clicks,
    "speed": cost.speeds,
    "long": cost.long_recordings,
}


def main() -> None:
    trackers = [*METHOD_MODULES, *PEERS]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--trackers", nargs="+", choices=trackers, default=trackers)
    parser.add_argument("--write", action="store_true", help="put the tables into the docs")
    parser.add_argument("--untimed", action="store_true", help="leave out speed and memory")
    arguments = parser.parse_args()
    with threadpool_limits(1):
        for part in arguments.parts:
            if arguments.untimed and part in ("speed", "long"):
                continue
            for table in PARTS[part](arguments.data, arguments.trackers):
                some = table.by_tracker and arguments.trackers != trackers
                publish(table.page, table.name, table.text, write=arguments.write, keep_rows=some)


if __name__ == "__main__":
    main()
