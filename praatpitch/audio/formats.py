"""Which files are recordings, going by their names."""

import os
from pathlib import PurePath

SOUND_SUFFIXES = frozenset(
    {".wav", ".wave", ".bwf", ".rf64", ".w64", ".flac", ".aif", ".aiff", ".aifc", ".mp3", ".ogg"}
    | {".oga", ".opus", ".sph", ".nist", ".nsp", ".au", ".snd", ".mp2", ".caf", ".sound"}
)
FFMPEG_SUFFIXES = frozenset(
    {".m4a", ".aac", ".wma", ".amr", ".3gp", ".mka", ".mp4", ".m4v", ".mov", ".mkv", ".webm"}
    | {".avi", ".mpg", ".mpeg", ".mts", ".m2ts", ".wmv", ".ogv", ".flv", ".m4b", ".ac3", ".wv"}
)


def is_sound_file(path: str | os.PathLike[str]) -> bool:
    """Hidden files are not: macOS leaves a `._name.wav` beside each recording on a USB stick."""
    name = PurePath(path)
    return name.suffix.lower() in SOUND_SUFFIXES | FFMPEG_SUFFIXES and not name.name.startswith(".")
