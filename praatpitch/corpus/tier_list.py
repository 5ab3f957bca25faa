"""The tiers that a folder's TextGrids have, for a person to choose from."""

import math
from collections import Counter
from contextlib import suppress
from pathlib import Path

from praatpitch.errors import PraatPitchError, collected_warnings
from praatpitch.files.reading import with_encoding
from praatpitch.praat.annotation import ANNOTATION_SUFFIXES, read_grid
from praatpitch.praat.speaker_tiers import is_dialogue, plain_name, split_name
from praatpitch.praat.track_tiers import user_tiers
from praatpitch.results.folders import walk

_MOST_FILES, _MOST_BYTES, _MOST_NAMES = 60, 5_000_000, 30


def common_tiers(folder: Path, encoding: str | None) -> tuple[list[str], list[str]]:
    """From a sample: the kinds of tier that a dialogue's speakers have, and the usual names."""
    names: Counter[str] = Counter()
    kinds: Counter[str] = Counter()
    # What is wrong with a file is told by the run itself.
    with collected_warnings():
        for path in _sample(folder):
            with suppress(PraatPitchError):
                grid = read_grid(with_encoding(path, encoding))
                own = [plain_name(tier.name) for tier in user_tiers(grid) if tier.name.strip()]
                names.update(own)
                if is_dialogue(grid):
                    kinds.update(parts.kind for parts in map(split_name, own) if parts)
    shared = [kind for kind, count in kinds.items() if count > 1]
    return shared, [name for name, _ in names.most_common(_MOST_NAMES)]


def _sample(root: Path) -> list[Path]:
    files = [
        folder.path / name
        for folder in walk(root, lambda _: None)
        for name in folder.names
        if name.lower().endswith(ANNOTATION_SUFFIXES)
    ]
    # A result's TextGrid is large, and seldom holds a tier that the user's own lacks.
    files = [file for file in files if not file.name.endswith(".pitch.TextGrid")] or files
    sample, size = [], 0
    for file in files[:: math.ceil(len(files) / _MOST_FILES) or 1]:
        with suppress(OSError):
            if size < _MOST_BYTES:
                size += file.stat().st_size
                sample.append(file)
    return sample
