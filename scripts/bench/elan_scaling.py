"""How the time to read and to write an ELAN file grows with its size, beside pympi-ling's.

    python -m scripts.bench.elan_scaling [--utterances 1000]

The usual size is an hour of talk: 1,000 utterances, each with words that are partly unaligned,
morphemes and glosses. The larger file has ten times as many.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pympi

from praatpitch.praat.elan import read_document, read_elan
from praatpitch.praat.elan_writing import add_tiers, encode_document
from praatpitch.praat.grid import Point, PointTier
from tests.support.field_recordings import Eaf

_WORDS = 4


def write_talk(path: Path, utterances: int) -> Path:
    eaf, phrases, words = Eaf("./talk.wav"), [], []
    for start in range(0, 3600 * utterances, 3600):
        slots = [eaf.slot(None if n == 1 else start + 700 * n) for n in range(_WORDS + 1)]
        phrases.append((slots[0], slots[-1], "four words in all"))
        words += [(slots[n], slots[n + 1], "word") for n in range(_WORDS)]
    eaf.aligned("phrase", phrases, participant="A").aligned("words", words, parent_ref="phrase")
    first_word, first_part = len(phrases) + 1, len(phrases) + len(words) + 1
    parts = [(first_word + n, "part") for n in range(len(words)) for _ in range(1 + n % 2)]
    eaf.referring("morphs", parts, parent_ref="words")
    eaf.referring("gloss", [(first_part + n, "PL") for n in range(len(parts))], parent_ref="morphs")
    return eaf.save(path)


def rewrite(path: Path, utterances: int) -> None:
    targets = tuple(Point(0.9 * n, "peak") for n in range(4 * utterances))
    document = read_document(path)
    add_tiers(document, [PointTier("targets", targets)], 0)
    path.with_suffix(".pitch.eaf").write_bytes(encode_document(document))


def seconds_for(work: Callable[[], object]) -> float:
    """Processor time, the least of three runs."""
    spent = []
    for _ in range(3):
        started = time.process_time()
        work()
        spent.append(time.process_time() - started)
    return min(spent)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--utterances", type=int, default=1000)
    usual = parser.parse_args().utterances
    times: dict[str, list[float]] = {"read": [], "write": [], "pympi's parsing": []}
    with tempfile.TemporaryDirectory() as folder:
        for size in (usual, 10 * usual):
            path = write_talk(Path(folder, f"{size}.eaf"), size)
            print(f"{size:,} utterances: {path.stat().st_size / 1e6:.1f} MB")
            times["read"].append(seconds_for(partial(read_elan, path)))
            times["write"].append(seconds_for(partial(rewrite, path, size)))
            written = path.with_suffix(".pitch.eaf")
            times["pympi's parsing"].append(seconds_for(partial(pympi.Eaf, written)))
    for name, (small, large) in times.items():
        print(f"{name}: {small:.2f} s and {large:.2f} s, {large / small:.1f} times as long")


if __name__ == "__main__":
    main()
