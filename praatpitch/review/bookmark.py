"""Where a review stopped, and what was chosen: a hidden file in the folder."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, get_args

from praatpitch.errors import PraatPitchError, require
from praatpitch.files.atomic import write_bytes
from praatpitch.review.stops import Amount, Choices, Order, Stop

BOOKMARK_NAME = ".praatpitch-place.json"
_FORMAT = "praatpitch place"
_FORMAT_VERSION = 1


@dataclass(frozen=True)
class Bookmark:
    stop: Stop | None = None
    choices: Choices = field(default_factory=Choices)
    tier: str = ""
    labels: str = ""
    """Both are for the dialog to propose again."""


class Bookmarks:
    """One for each `scope`, so that a look at one recording does not cost the folder its place."""

    def __init__(self, root: Path, scope: str = "", tier: str = "", labels: str = "") -> None:
        self._path, self._scope = root / BOOKMARK_NAME, scope
        self._selection = {"tier": tier, "labels": labels}

    def read(self) -> Bookmark | None:
        """None if it is lost or damaged, which costs no more than the place."""
        places = self._read_all()
        with suppress(KeyError, TypeError, ValueError):
            stored, stop = places[self._scope], None
            choices = Choices(**stored["choices"])
            if stored["stop"]:
                name, start, end, reason = stored["stop"]
                stop = Stop(str(name), float(start), float(end), str(reason))
            if choices.order in get_args(Order) and choices.amount in get_args(Amount):
                return Bookmark(stop, choices, str(stored["tier"]), str(stored["labels"]))
        return None

    def write(self, stop: Stop | None, choices: Choices) -> None:
        place = stop and [stop.name, stop.start, stop.end, stop.reason]
        places = {
            **self._read_all(),
            self._scope: {"stop": place, "choices": asdict(choices), **self._selection},
        }
        stored = {"format": _FORMAT, "format_version": _FORMAT_VERSION, "places": places}
        with suppress(PraatPitchError):
            write_bytes(self._path, json.dumps(stored, indent=1).encode())

    def _read_all(self) -> dict[str, Any]:
        try:
            stored = json.loads(self._path.read_bytes())
            version, places = int(stored["format_version"]), dict(stored["places"])
        except (OSError, ValueError, KeyError, TypeError):
            return {}
        newer = f"{self._path}: is from a newer praatpitch; please upgrade"
        require(version <= _FORMAT_VERSION, newer)
        return places
