"""How often a table says that one speaker is several people, for real speakers alone and mixed.

python -m scripts.bench.mixed_voices DATA [--write]
"""

import argparse
import csv
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

import numpy as np

import praatpitch
from praatpitch.dsp.arrays import Floats
from praatpitch.errors import collected_warnings
from praatpitch.tables.mixing import two_voices
from scripts.bench.report import markdown_table, publish

DRAWS = 100
ADULTS = 50
"""Of each sex, to draw the mixtures from."""
Files = list[Path]


@cache
def voiced_pitches(file: Path) -> tuple[Floats, float]:
    with collected_warnings():
        pitch = praatpitch.to_pitch(file)
    f0 = pitch.selected_array["frequency"]
    return f0[f0 > 0], pitch.time_step


def speakers_in(voices: Path, *sets: str, adults: str = "") -> list[Files]:
    """Each speaker's files; only those of the men or the women if `adults` is `m` or `f`."""
    found: dict[tuple[str, str], Files] = {}
    with (voices / "index.tsv").open(encoding="utf-8") as index:
        for row in csv.DictReader(index, delimiter="\t"):
            name = row["file"].split("/")[0]
            if name in sets and (not adults or (row["sex"] == adults and int(row["age"]) >= 18)):
                found.setdefault((name, row["speaker"]), []).append(voices / row["file"])
    return list(found.values())


def cases(voices: Path) -> Iterator[tuple[str, list[Files]]]:
    """Each kind of folder, with some folders of that kind."""
    random = np.random.default_rng(0)

    def drawn(items: Sequence, count: int) -> list:
        return [items[place] for place in random.permutation(len(items))[:count]]

    readers = [files for files in speakers_in(voices, "speechocean762") if len(files) > 1]
    yield "One speaker reads sentences", readers
    yield "One speaker says single words", speakers_in(voices, "arabic_commands")
    actors = speakers_in(voices, "emodb", "thorsten")
    yield "One actor, from sad to furious: all files", actors
    for count in (2, 6):
        yield f"The same, {count} files", [drawn(own, count) for own in actors for _ in range(10)]
    men, women = (drawn(speakers_in(voices, "svd_healthy", adults=sex), ADULTS) for sex in "mf")
    for few, many in ((1, 1), (2, 2), (1, 6), (5, 5), (20, 20)):
        mixtures = (drawn(men, few) + drawn(women, many) for _ in range(DRAWS))
        folders = [[file for own in people for file in own] for people in mixtures]
        yield f"Men and women, {few} and {many}", folders


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--write", action="store_true", help="put it in docs/evidence/tables.md")
    arguments, rows = parser.parse_args(), []
    for title, folders in cases(arguments.data / "train" / "voices"):
        warned = [two_voices({str(f): voiced_pitches(f) for f in files}) for files in folders]
        share = np.mean([found is not None for found in warned])
        rows.append([title, len(folders), f"{100 * share:.0f} %"])
    table = markdown_table(["The folder holds", "Folders", "Warned"], rows)
    publish("docs/evidence/tables.md", "voices", table, write=arguments.write)


if __name__ == "__main__":
    main()
