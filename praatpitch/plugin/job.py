"""One request from Praat and its reply. plugin_praat/shared/job.praat is the other end.

Everything travels in hidden files named `.praatpitch-NUMBER-PART`, which Praat removes:

    request, reply   lines of KEY=VALUE, with % and line ends in a value written as %25, %0A, %0D
    in1, in2, ...    the objects that Praat hands over
    out1, out2, ...  the objects that it gets back
    progress, stop, unattended   see `background`

Praat takes `out1` for the file that its object came from. So `.praatpitch-0-origins`, which stays,
names the user's file that each of the latest such objects stands for.

Only the number is passed as an argument, since Windows may hand arguments to a shell.
"""

import codecs
import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from praatpitch.errors import PraatPitchError, require
from praatpitch.files.atomic import remove, write_bytes
from praatpitch.plugin.wording import in_praats_words

PROTOCOL = 2
RENEW = "run the installer again, or 'praatpitch plugin install', then restart Praat"
_PREFIX = ".praatpitch-"
_ESCAPES = (("%", "%25"), ("\n", "%0A"), ("\r", "%0D"))
_MOST_ORIGINS = 1000
_ABANDONED_AFTER = 7 * 24 * 3600


class Input(NamedTuple):
    """An object of Praat's. `path` is its binary file, or a LongSound's own file."""

    kind: str
    name: str
    path: Path
    origin: Path | None = None
    """The user's file that it was read from."""
    first_file: str = ""
    """The name of the working file, if it came from an earlier job."""
    first_tiers: Sequence[str] = ()
    """The digests of its tiers then, if it is a saved result's TextGrid."""


class Job:
    def __init__(self, name: str) -> None:
        self._prefix = f"{_PREFIX}{int(name)}-"
        folders = exchange_folders()
        holding = (f for f in folders if os.path.exists(f / f"{self._prefix}request"))  # noqa: PTH110
        self._folder = next(holding, folders[-1])
        self._request = _read_values(self.file("request"))
        self._reply: dict[str, object] = {}
        self._errors: list[str] = []
        self._notes: list[str] = []
        self._object_count = 0
        self.share_done = 0.0

    def file(self, part: str) -> Path:
        return self._folder / f"{self._prefix}{part}"

    def __getitem__(self, key: str) -> str:
        return self._request.get(key, [""])[-1]

    def values(self, key: str) -> list[str]:
        """Of a key that may be repeated."""
        return self._request.get(key, [])

    def number(self, key: str) -> float:
        try:
            return float(self[key] or 0)
        except ValueError:
            raise PraatPitchError(f"the {key} must be a number, not {self[key]}") from None

    def path(self, key: str) -> Path:
        return full_path(self[key], key)

    def inputs(self, *kinds: str) -> list[Input]:
        """All, or those of the given kinds, in the order of Praat's list."""
        every = map(self._input, range(1, int(self.number("inputs")) + 1))
        return [given for given in every if given.kind in kinds or not kinds]

    def _input(self, number: int) -> Input:
        path = Path(self[f"path{number}"] or self.file(f"in{number}"))
        origin = self[f"origin{number}"] or self[f"path{number}"]
        kind, name = self[f"kind{number}"], self[f"name{number}"]
        first_file = self[f"first_file{number}"]
        tiers = self._origins().get(f"{first_file} tiers", []) if first_file else []
        return Input(kind, name, path, Path(origin) if origin else None, first_file, tiers)

    def progress(self, share: float) -> None:
        self.share_done = share

    def tell(self, **values: object) -> None:
        self._reply.update(values)

    def note(self, *lines: str) -> None:
        """For the Info window."""
        self._notes += map(self._for_praat, lines)

    def fail(self, message: str) -> None:
        """Praat shows the message after it has read the objects that were made."""
        for given in self._handed_over():
            if not given.path.exists():
                message = f"{given.path} could not be handed over; is the disk full?"
        self._errors.append(self._for_praat(message))

    def _handed_over(self) -> list[Input]:
        return [given for given in self.inputs() if given.path.name.startswith(self._prefix)]

    def _for_praat(self, message: str) -> str:
        """Objects in place of working files, and fields and menus in place of flags."""
        if self._prefix in message:
            for given in self._handed_over():
                working_name = rf"{re.escape(str(given.path))}(?!\d)"
                message = f"{given.kind} {given.name}".join(re.split(working_name, message))
        # Of the scripts that send settings as text, only a method's dialog is no worker.
        from_worker = bool(self.values("settings")) and not self["prefilled"]
        return in_praats_words(
            message, self["command"], on_folder=bool(self["folder"]), from_worker=from_worker
        )

    def give(
        self,
        name: str,
        save: Callable[[Path], object],
        origin: Path | None = None,
        tiers: Sequence[str] = (),
    ) -> None:
        """Send Praat the object that `save` writes to a path. For the rest, see `Input`."""
        path = self.file(f"out{self._object_count + 1}")
        save(path)
        if origin:
            self._add_origins({path.name: [str(origin)], f"{path.name} tiers": list(tiers)})
        self._object_count += 1
        self._reply[f"name{self._object_count}"] = name

    def note_tiers(self, given: Input, tiers: Sequence[str]) -> None:
        """After a TextGrid has been saved, these count as its first tiers."""
        self._add_origins({f"{given.first_file} tiers": list(tiers)})

    def _origins(self) -> dict[str, list[str]]:
        path = self._folder / f"{_PREFIX}0-origins"
        return _read_values(path) if path.exists() else {}

    def _add_origins(self, new: dict[str, list[str]]) -> None:
        latest = list((self._origins() | new).items())[-_MOST_ORIGINS:]
        pairs = [(key, value) for key, values in latest for value in values]
        _write_values(self._folder / f"{_PREFIX}0-origins", pairs)

    def send_reply(self) -> None:
        self.tell(objects=self._object_count)
        self.tell(report="\n".join(self._notes), error="\n".join(self._errors))
        _write_values(self.file("reply"), self._reply.items())

    def remove_files(self) -> None:
        for path in self._folder.glob(f"{self._prefix}*"):
            with suppress(PraatPitchError):
                remove(path)

    def remove_abandoned_jobs(self) -> None:
        """The files of a Praat that was killed in the middle of a job."""
        for path in self._folder.glob(f"{_PREFIX}[0-9]*-*"):
            with suppress(OSError):
                if time.time() - path.stat().st_mtime > _ABANDONED_AFTER:
                    path.unlink()


def require_current_plugin(job: Job) -> None:
    """For a command that the scripts of an earlier release can no longer work."""
    is_current = job.number("protocol") == PROTOCOL
    require(is_current, f"the plugin in Praat is older than the Python package; {RENEW}")


def full_path(text: str, called: str) -> Path:
    """Praat works in the plugin's own folder, where nobody would look for a bare name."""
    path = Path(text).expanduser()
    if not path.is_absolute():
        raise PraatPitchError(f"give the {called} with its full path, not as {text!r}")
    return path


def praat_text(text: str) -> bytes:
    """UTF-16 is the one encoding that Praat reads the same whatever its preferences are."""
    return codecs.BOM_UTF16_BE + text.encode("utf-16-be", "replace")


def exchange_folders() -> list[Path]:
    """Where Praat may have put a job, as in job_files.praat: it takes the first that works."""
    home = Path.home()
    if sys.platform == "win32":
        return [home / "AppData/Local/Temp", home]
    return [*map(Path, filter(None, [os.environ.get("TMPDIR")])), home]


def exchange_folder() -> Path:
    """Where to put a request, in Praat's stead."""
    return next(filter(os.path.isdir, exchange_folders()), Path.home())


def _read_values(path: Path) -> dict[str, list[str]]:
    raw = path.read_bytes()
    wide = raw.startswith((codecs.BOM_UTF16_BE, codecs.BOM_UTF16_LE))
    lines = re.split(r"\r?\n", raw.decode("utf-16" if wide else "utf-8", "replace"))
    values: dict[str, list[str]] = {}
    for key, value in (line.split("=", 1) for line in lines if "=" in line):
        values.setdefault(key, []).append(_unescaped(value))
    return values


def _write_values(path: Path, pairs: Iterable[tuple[str, object]]) -> None:
    text = "".join(f"\n{key}={_escaped(str(value))}" for key, value in pairs)
    write_bytes(path, praat_text(f"{text}\n"))


def _escaped(text: str) -> str:
    for character, code in _ESCAPES:
        text = text.replace(character, code)
    return text


def _unescaped(text: str) -> str:
    for character, code in reversed(_ESCAPES):
        text = text.replace(code, character)
    return text
