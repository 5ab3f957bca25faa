"""The tables of docs/creak.md, measured on DATA/test and on generated voices.

    python -m scripts.bench.creak_figures DATA [TABLE...] --write

The table `cost` times `track`, and wants a machine that does nothing else.
"""

import argparse
from pathlib import Path

from scripts.bench import creak
from scripts.bench.report import publish

TABLES = {
    "labels": creak.labelled_speech,
    "generated": creak.generated_voices,
    "noise": creak.noise_alone,
    "egg": creak.against_the_egg,
    "disordered": creak.disordered_voices,
    "cost": creak.cost,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"any of {', '.join(TABLES)}")
    parser.add_argument("--write", action="store_true", help="put the tables into the page")
    arguments = parser.parse_args()
    for name in arguments.tables or TABLES:
        if name not in TABLES:
            parser.error(f"there is no table {name!r}")
        publish("docs/creak.md", name, TABLES[name](arguments.data), write=arguments.write)


if __name__ == "__main__":
    main()
