"""What a decision from Python costs, in a long recording and late in a review.

    python -m scripts.bench.review_decisions [--write]

It counts processor time, since the wait for the disk would hide any growth. The things that are
compared take turns, so that they meet the same load.
"""

import argparse
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import mean

import praatpitch
from praatpitch import Review
from praatpitch.evaluation.examples import DURATION
from scripts.bench.report import markdown_table, publish
from scripts.bench.review_latency import write_recording

_TOKEN = 0.25
"""Seconds."""
_DECISIONS: dict[str, Callable[[Review], object]] = {
    "accept": Review.accept,
    "unvoice": Review.unvoice,
    "mark_creak": Review.mark_creak,
    "take": lambda review: review.take(1) if review.alternatives else review.accept(),
}
_QUICK = ("accept", "unvoice", "mark_creak")


def open_tokens(folder: Path, minutes: float) -> Review:
    """With a token in every half second, so that the stops do not run out."""
    write_recording(folder, "a", round(60 * minutes / DURATION))
    starts = [2 * _TOKEN * number for number in range(round(30 * minutes / _TOKEN) - 1)]
    ends = [start + _TOKEN for start in starts]
    tokens = {"file": ["a"] * len(starts), "start": starts, "end": ends}
    return praatpitch.open_review(folder, tokens=tokens)


def milliseconds(reviews: Sequence[Review], decision: str, count: int) -> list[float]:
    """The mean for each review."""
    times: list[list[float]] = [[] for _ in reviews]
    for _ in range(count):
        for own, review in zip(times, reviews, strict=True):
            start = time.process_time()
            _DECISIONS[decision](review)
            own.append(time.process_time() - start)
    return [1000 * mean(own) for own in times]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=30)
    parser.add_argument("--decisions", type=int, default=2000)
    parser.add_argument("--count", type=int, default=20, help="of each kind of decision")
    parser.add_argument("--write", action="store_true", help="put the table into the docs")
    arguments = parser.parse_args()
    lengths = arguments.minutes / 10, arguments.minutes, arguments.minutes
    with tempfile.TemporaryDirectory() as folder:
        reviews = [open_tokens(Path(folder, str(n)), length) for n, length in enumerate(lengths)]
        for number in range(arguments.decisions):
            _DECISIONS[_QUICK[number % len(_QUICK)]](reviews[-1])
        rows = []
        for decision in _DECISIONS:
            short, long, late = milliseconds(reviews, decision, arguments.count)
            rows.append([f"`{decision}`", short, long, late, long / short, late / long])
        closing = []
        for review in reviews:
            start = time.process_time()
            review.close()
            closing.append(1000 * (time.process_time() - start))
        rows.append(["`close`, once", *map(round, closing), "", ""])
    header = ["", f"{lengths[0]:g} min, ms", f"{lengths[1]:g} min, ms"]
    header += [
        f"the same after {arguments.decisions:,} decisions, ms",
        "long to short",
        "late to early",
    ]
    table = markdown_table(header, rows)
    publish("docs/evidence/review.md", "review decisions", table, write=arguments.write)


if __name__ == "__main__":
    main()
