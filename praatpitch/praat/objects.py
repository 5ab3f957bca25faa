"""Praat objects to and from files."""

import os
from pathlib import Path
from typing import TypeAlias

import parselmouth

from praatpitch.errors import PraatPitchError, require
from praatpitch.files.atomic import atomic_path

PitchLike: TypeAlias = parselmouth.Pitch | str | os.PathLike[str]


def read_pitch(pitch: PitchLike) -> parselmouth.Pitch:
    """The Pitch itself, or the one in a file."""
    if isinstance(pitch, parselmouth.Pitch):
        return pitch
    try:
        found = parselmouth.read(os.fspath(pitch))
    except parselmouth.PraatError as error:
        raise PraatPitchError(f"{pitch}: {str(error).splitlines()[0]}") from None
    require(isinstance(found, parselmouth.Pitch), f"{pitch}: is not a Pitch file")
    return found


def save_object(praat_object: parselmouth.Data, path: str | os.PathLike[str]) -> None:
    """Save as a Praat binary file, which is either whole or as it was."""
    with atomic_path(Path(path)) as partial:
        praat_object.save_as_binary_file(str(partial))
