"""What a run of `track_corpus` was asked for."""

import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from praatpitch.errors import require
from praatpitch.methods import is_published, resolve_method
from praatpitch.praat.labels import Selection
from praatpitch.tracking.options import TrackOptions
from praatpitch.tracking.voices import require_voice_method

EACH: Literal["each"] = "each"


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """How to track a folder. Making one checks it, before any file is read."""

    track: TrackOptions = field(default_factory=TrackOptions)
    output: Path | None = None
    tiers: tuple[str, ...] = ()
    """Frames outside their labelled intervals are left unvoiced."""
    labels: tuple[str, ...] | None = None
    textgrids: Path | None = None
    encoding: str | None = None
    channel: int | Literal["each"] | None = None
    clock: str | None = None
    voices: int = 1
    speakers: str | os.PathLike[str] | None = None
    range_per_speaker: bool = False
    creak: bool = True
    tolerance: float | None = None
    """Of the targets; None if they are not wanted."""
    overwrite: bool = False

    def __post_init__(self) -> None:
        require(self.voices in (1, 2), f"voices must be 1 or 2, not {self.voices!r}")
        if self.voices == 2:
            require(
                not self.range_per_speaker,
                "one range per speaker cannot be found in recordings of two voices",
            )
            require(self.channel != EACH, "two voices are followed in one channel, not in each")
            require(self.track.follow == "any", "two voices cannot both be the main speaker")
            require_voice_method(self.track.method)
        Selection.of(self.tiers[0] if self.tiers else None, self.labels)

    @property
    def speakers_by_tier(self) -> bool:
        return self.speakers == "tier"

    def settings(self) -> dict[str, Any]:
        """All that a track depends on, as its record holds it."""
        method, method_settings = resolve_method(self.track.method)
        settings = {
            **vars(self.track),
            "method": method.name,
            "method_settings": asdict(method_settings),
            "channel": self.channel,
            "tier": _alone_or_listed(self.tiers),
            "labels": _alone_or_listed(self.labels or ()),
            "voices": self.voices,
            "range_per_speaker": self.range_per_speaker,
            **({"speakers": "tier"} if self.speakers_by_tier else {}),
            **({"as_published": True} if is_published(method_settings) else {}),
            **({"clock": self.clock} if self.clock else {}),
            **({} if self.creak else {"creak": False}),
        }
        if self.track.follow == "any":
            del settings["follow"]
        return json.loads(json.dumps(settings, default=str))

    def has_settings(self, recorded: dict[str, Any]) -> bool:
        """Apart from those that tell one channel's result from another's."""
        own = ("channel", "channels", "tier_speakers") if "channels" in recorded else ()
        wanted = self.settings()
        if own and isinstance(self.channel, int):
            return False
        return all(recorded.get(key) == wanted.get(key) for key in {*recorded, *wanted} - {*own})


def _alone_or_listed(values: tuple[str, ...]) -> object:
    return values if len(values) > 1 else next(iter(values), None)
