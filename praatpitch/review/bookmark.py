"""Where a review stopped, and what was chosen: a hidden file that both reviews share."""

import json
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, get_args

from praatpitch.errors import PraatPitchError, require
from praatpitch.files.atomic import write_bytes
from praatpitch.files.names import composed
from praatpitch.review.stops import Amount, Choices, Order, Stop

BOOKMARK_NAME = ".praatpitch-place.json"
OLD_BOOKMARK_NAME = ".praatpitch-review.json"
"""In which versions 0.1 and 0.2 keep the name of the file that is open in the editors."""
_FORMAT = "praatpitch place"
_FORMAT_VERSION = 1


@dataclass(frozen=True)
class Bookmark:
    stop: Stop | None = None
    """One without length stands for its whole file."""
    choices: Choices = field(default_factory=Choices)
    # What the review was opened with, for the dialog to propose again.
    tier: str = ""
    labels: str = ""
    voicing: bool = False
    sample: int = 0


def whole_file(name: str) -> Stop:
    return Stop(composed(name), 0, 0, "")


class Bookmarks:
    """One for each `scope`, so that a look at one recording does not cost the folder its place."""

    def __init__(self, root: Path, scope: str = "") -> None:
        self._path, self._scope = root / BOOKMARK_NAME, scope
        self._old_path = root / OLD_BOOKMARK_NAME

    def read(self) -> Bookmark:
        """A blank one if it is lost or damaged, which costs no more than the place."""
        stored, own = self._read_all().get(self._scope), None
        with suppress(KeyError, TypeError, ValueError, AttributeError):
            own = _bookmark(stored)
        name = "" if self._scope else _read_file(self._old_path).get("place")
        if name and (own is None or _changed(self._old_path) > _changed(self._path)):
            return replace(own or Bookmark(), stop=whole_file(str(name)))
        return own or Bookmark()

    def write(self, bookmark: Bookmark) -> None:
        places = {**self._read_all(), self._scope: _stored(bookmark)}
        stored = {"format": _FORMAT, "format_version": _FORMAT_VERSION, "places": places}
        with suppress(PraatPitchError):
            write_bytes(self._path, json.dumps(stored, indent=1).encode())

    def _read_all(self) -> dict[str, Any]:
        places = _read_file(self._path).get("places")
        return places if isinstance(places, dict) else {}


def _read_file(path: Path) -> dict[str, Any]:
    try:
        stored = dict(json.loads(path.read_bytes()))
        version = int(stored["format_version"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}
    require(version <= _FORMAT_VERSION, f"{path}: is from a newer praatpitch; please upgrade")
    return stored


def _changed(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except OSError:
        return 0


def _stored(bookmark: Bookmark) -> dict[str, Any]:
    stop, choices = bookmark.stop, bookmark.choices
    return {
        "stop": stop and [stop.name, stop.start, stop.end, stop.reason],
        "choices": {name: getattr(choices, name) for name in ("order", "amount", "labelled_only")},
        "tier": bookmark.tier,
        "labels": bookmark.labels,
        # Version 0.2 lacks these, and passes over them.
        "creak": choices.creak,
        "shown_tiers": choices.shown_tiers,
        "voicing": bookmark.voicing,
        "sample": bookmark.sample,
    }


def _bookmark(stored: Any) -> Bookmark | None:
    tiers = tuple(map(str, stored.get("shown_tiers", ())))
    choices = Choices(**stored["choices"], creak=bool(stored.get("creak")), shown_tiers=tiers)
    if choices.order not in get_args(Order) or choices.amount not in get_args(Amount):
        return None
    stop = None
    if stored["stop"]:
        name, start, end, reason = stored["stop"]
        stop = Stop(str(name), float(start), float(end), str(reason))
    tier, labels = str(stored["tier"]), str(stored["labels"])
    voicing, sample = bool(stored.get("voicing")), int(stored.get("sample", 0))
    return Bookmark(stop, choices, tier, labels, voicing, sample)
