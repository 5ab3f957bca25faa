"""What the keys and clicks do, and the part of a track that E lends to Praat's Pitch editor."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from praatpitch.correction.edits import Alternative, before_edits, usable_frequencies
from praatpitch.dsp.track import Track, correctable_track
from praatpitch.errors import require
from praatpitch.praat.grid import Span
from praatpitch.review.open_tracks import copied_part
from praatpitch.review.session import Review
from praatpitch.review.sounds import SoundPart
from praatpitch.review.stops import LEAST_SCORES, Stop, covered_seconds, overlap
from praatpitch.review.token_lists import creak_marks
from praatpitch.review.window import panels
from praatpitch.review.window.canvas import View
from praatpitch.review.window.screens import MOST_CHOSEN_TIERS, Layout, chosen_tiers

_SHOWN = 0.25
"""Seconds on either side. In a wider view the editor's frames run into each other."""
_REACH = 15.0
"""Seconds on either side. The Pitch of a whole interview would take long to open."""


@dataclass(frozen=True)
class EditorPart:
    name: str
    track: Track
    sound: SoundPart
    view: Span
    stretch: Span
    note: str
    """For `take_back`: the file, and the pitches as they were lent."""


def editor_part(review: Review) -> EditorPart:
    opened, (start, end) = review.opened, review.stretch
    view = max(start - _SHOWN, opened.span[0]), min(end + _SHOWN, opened.span[1])
    start, end = max(view[0] - _REACH, opened.span[0]), min(view[1] + _REACH, opened.span[1])
    part = copied_part(opened.track, opened.track.axis.frames_near(start, end))
    part = replace(part, axis=replace(part.axis, start_time=start, end_time=end))
    if before_edits(part) is None:
        path = np.zeros(part.axis.frame_count, int)
        frequencies = usable_frequencies(part)
        part = correctable_track(part.axis, frequencies, part.strengths, path, part.intensities)
    file = review.files[opened.entry.name]
    note = json.dumps({"file": str(file), "f0": part.f0.round(4).tolist()})
    sound = opened.sound.part(start, end)
    return EditorPart(opened.entry.result.name, part, sound, view, review.stretch, note)


def lent_file(note: str) -> Path:
    return Path(json.loads(note)["file"])


def take_back(review: Review, edited: Track, note: str) -> int:
    """The number of frames that were changed."""
    file, before = lent_file(note), np.array(json.loads(note)["f0"])
    names = [name for name, path in review.files.items() if path == file]
    require(names, f"{file}: is no longer among the tracks under review")
    require(len(before) == edited.axis.frame_count, f"this is not the Pitch that came from {file}")
    return review.take_edits(edited, before=before, name=names[0])


_QUITTING_SECONDS = 3.0


class Controls:
    def __init__(self, review: Review) -> None:
        self.review = review
        self.view: View | None = None
        self.viewed: Stop | None = None
        self.heard = 0
        """The number of the alternative that is being hummed, or 0."""
        self.plays_at_once = self.is_choosing_tiers = self.has_quit = self.is_saving = False
        self.to_play: SoundPart | None = None
        self.to_edit: EditorPart | None = None
        self._frequency_scale = 1.0

    def shown(self, alternatives: list[Alternative] | None = None) -> View:
        """The view, which starts around each new stop."""
        review = self.review
        if self.view is None or self.viewed != review.stop:
            offered = np.concatenate([[0.0], *(each.f0 for each in alternatives or ())])
            track, scale = review.opened.track, self._frequency_scale
            self.view = View.around(track, review.stretch, offered, scale)
            self.viewed = review.stop
        return self.view

    def require_in_sight(self) -> None:
        """Or else bring the stretch back, for the person to look at."""
        view, stretch = self.shown(), self.review.stretch
        seen = covered_seconds(stretch, [view.span])
        is_seen = overlap(stretch, view.span) and 2 * seen >= min(
            stretch[1] - stretch[0], view.width
        )
        if not is_seen:
            self.view = None
        require(
            is_seen, "Nothing is decided: this was off the screen. Look, and press the key again."
        )

    def take(self, number: int) -> None:
        self.review.take(number)

    def mark_creak(self) -> str:
        return (
            ""
            if self.review.mark_creak()
            else "The creak mark is cleared. Space accepts the pitch."
        )

    def undo(self) -> str:
        return f"Undone: {self.review.undo()}."

    def open_editor(self) -> None:
        self.to_edit = editor_part(self.review)

    def quit(self) -> None:
        self.is_saving = not self.review.save(_QUITTING_SECONDS)
        self.has_quit = True

    def change_amount(self, step: int) -> str:
        amounts = list(LEAST_SCORES)
        index = amounts.index(self.review.choices.amount) + step
        if not 0 <= index < len(amounts):
            return f"There are no {'more' if step > 0 else 'fewer'} to be had."
        self.review.choose(amount=amounts[index])
        return ""

    def switch_order(self) -> None:
        self.review.choose(order="time" if self.review.choices.order == "worst" else "worst")

    def switch_labelled(self) -> None:
        self.review.choose(labelled_only=not self.review.choices.labelled_only)

    def switch_pass(self) -> None:
        self.review.choose(creak=not self.review.choices.creak)

    def switch_tier_page(self) -> None:
        require(self.review.opened.tiers, "This recording has no tiers to choose from.")
        self.is_choosing_tiers = not self.is_choosing_tiers

    def switch_tier(self, kind: str) -> None:
        """Tiers that were chosen in other recordings stay chosen."""
        review = self.review
        here = [tier.kind for tier in chosen_tiers(review, self.shown().span)]
        kinds = list(dict.fromkeys([*review.choices.shown_tiers, *here]))
        if kind in here:
            require(set(here) != {kind}, "Choose another tier first.")
            kinds.remove(kind)
        else:
            require(len(here) < MOST_CHOSEN_TIERS, f"There is room for {MOST_CHOSEN_TIERS} tiers.")
            kinds.append(kind)
        review.choose(shown_tiers=kinds)

    def return_to_stop(self) -> None:
        self.review.start_at(self.review.stop)
        self.view = None

    def move(self, *, widths: float = 0, zoom: float = 1) -> None:
        view, stretch = self.shown(), self.review.stretch
        closes_in = zoom < 1 and overlap(stretch, view.span)
        middle = sum(stretch) / 2 if closes_in else view.middle + widths * view.width
        self.view = view.placed(middle, zoom * view.width, self.review.opened.track)

    def scale_frequencies(self, factor: float) -> None:
        """It holds for the next stops too."""
        view = self.shown()
        self.view = view.scaled(factor)
        self._frequency_scale *= self.view.top / view.top

    def play(self, *, hum: bool = False, change: Alternative | None = None) -> None:
        opened, span = self.review.opened, self.shown().span
        frames = opened.track.axis.frames_near(*span)
        axis = opened.track.axis.part(frames.start, frames.stop)
        f0 = panels.pitches_in(opened.track, span, change)[1] if hum else None
        self.to_play = panels.playable(opened.sound.part(*span), axis, f0)

    def switch_playing(self) -> None:
        self.plays_at_once = not self.plays_at_once
        if self.plays_at_once:
            self.play(hum=True)

    def hum_next(self) -> str:
        alternatives = self.review.alternatives
        if not alternatives:
            return "There is no alternative here."
        self.heard = self.heard % len(alternatives) + 1
        self.play(hum=True, change=alternatives[self.heard - 1])
        return f"This is {self.heard}: {alternatives[self.heard - 1].label}."

    def click(self, layout: Layout, x: float, y: float) -> str:
        """On one of the panels along the time axis."""
        review, time = self.review, layout.spectrogram.time_at(x)
        if layout.spectrogram.box.holds(x, y):
            review.pin(time, layout.spectrogram.hertz_at(y), within=self.shown().span)
            return "Pinned. Space accepts, and U undoes it."
        if layout.waveform.box.holds(x, y):
            review.select(*_with_edge_at(review.stretch, time))
            return "The nearest edge has moved."
        if layout.creak.box.holds(x, y):
            for mark in creak_marks(review.opened.creak_within(self.shown().span)):
                if mark[0] <= time <= mark[1]:
                    review.select(*mark)
                    return "C clears this creak mark."
        for panel, tier in layout.tiers:
            if panel.box.holds(x, y) and not tier.has_points:
                for start, end, _ in tier.within((time, time))[:1]:
                    review.select(start, end)
        return ""


def _with_edge_at(stretch: Span, time: float) -> Span:
    start, end = stretch
    return (time, end) if time < (start + end) / 2 else (start, time)
