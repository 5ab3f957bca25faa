"""Who speaks in a file: by its folder, by its name or the start of that, or from a table."""

import os
import re
from pathlib import Path

from praatpitch.errors import require
from praatpitch.files.names import composed, name_key
from praatpitch.files.reading import PathLike, with_encoding
from praatpitch.files.spreadsheets import read_table

_RULES = "folder, top-folder, file, prefix, prefix:N, tier or a table of file and speaker"
_NAMED_RULE = re.compile(r"folder|top-folder|file|tier|prefix(:[1-9]\d*)?")


def is_named_rule(rule: str | os.PathLike[str]) -> bool:
    """Any other is the path of a table."""
    return bool(_NAMED_RULE.fullmatch(os.fspath(rule)))


def require_rule(rule: str | os.PathLike[str] | None) -> None:
    text = os.fspath(rule) if isinstance(rule, str | os.PathLike) else ""
    require(
        rule is None or is_named_rule(text) or Path(text).is_file(),
        f"speakers must be {_RULES}, not {rule!r}",
    )


class Speakers:
    def __init__(self, rule: str | os.PathLike[str] | None, encoding: str | None = None) -> None:
        self._rule = "folder" if rule is None else os.fspath(rule)
        require_rule(self._rule)
        is_named = is_named_rule(self._rule)
        self._table = None if is_named else _read_speakers(with_encoding(self._rule, encoding))

    def of(self, root: Path, file: Path) -> str:
        """`file` is the absolute path of a recording, or of where it would be, under `root`."""
        relative = file.relative_to(root)
        if self._table is not None:
            return self._look_up(self._table, file)
        if self._rule == "file":
            speaker = relative.with_suffix("").as_posix()
        elif self._rule == "prefix":
            speaker = re.split("[-_ .]", file.stem, maxsplit=1)[0]
        elif self._rule.startswith("prefix:"):
            speaker = composed(file.stem)[: int(self._rule.split(":")[1])]
        else:
            parts = relative.parent.parts or (root.name,)
            speaker = parts[0] if self._rule == "top-folder" else "/".join(parts)
        return composed(speaker)

    def _look_up(self, table: dict[str, str], file: Path) -> str:
        """The row that matches most of the path's end, with or without the extension."""
        keys = [
            name_key("/".join([*file.parent.parts[first:], name]))
            for first in range(1, len(file.parts))
            for name in (file.name, file.stem)
        ]
        speaker = next((table[key] for key in keys if key in table), "")
        require(speaker, f"{file}: has no speaker in {self._rule}")
        return speaker


def _read_speakers(path: PathLike) -> dict[str, str]:
    table: dict[str, str] = {}
    for file, speaker in read_table(path, ("file", "speaker")):
        require(file or not speaker, f"{path}: has the speaker {speaker} in a row without a file")
        key = name_key(file.replace("\\", "/").removeprefix("./").lstrip("/"))
        speaker = composed(speaker)
        first = table.setdefault(key, speaker)
        require(first == speaker, f"{path}: gives {file} two speakers, {first} and {speaker}")
    return table
