"""How often the spot check's interval holds the true share.

    python -m scripts.bench.spot_check [--write]

The faulty tokens all lie at the start of the corpus, as if one recording were bad.
"""

import argparse
from functools import cache

from praatpitch.review.spot_check import drawn_places, exact_interval
from scripts.bench.report import markdown_table, publish

POPULATION = 2000
SHARES = 0.005, 0.02, 0.05, 0.1, 0.3, 0.5
SIZES = 20, 100, 400


def coverage(draws: int) -> dict[tuple[int, float], float]:
    """By the size of the sample and the true share."""
    interval = cache(exact_interval)
    held = dict.fromkeys(((size, share) for size in SIZES for share in SHARES), 0)
    for seed in range(draws):
        places = drawn_places(POPULATION, max(SIZES), seed)
        for size, share in held:
            low, high = interval(sum(p < share * POPULATION for p in places[:size]), size)
            held[size, share] += low <= share <= high
    return {case: count / draws for case, count in held.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=10_000)
    parser.add_argument("--write", action="store_true", help="put the table into the docs")
    arguments = parser.parse_args()
    held = coverage(arguments.draws)
    header = ["Tokens drawn", *(f"{100 * share:g} % faulty" for share in SHARES)]
    rows = [[size, *(f"{100 * held[size, share]:.1f}" for share in SHARES)] for size in SIZES]
    table = markdown_table(header, rows)
    publish("docs/evidence/review.md", "spot check", table, write=arguments.write)


if __name__ == "__main__":
    main()
