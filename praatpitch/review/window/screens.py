"""The window's whole pictures: a doubt, and the pages without one."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from praatpitch.correction.edits import Alternative
from praatpitch.praat.grid import Span
from praatpitch.review.agenda import Left
from praatpitch.review.open_tracks import LabelTier
from praatpitch.review.session import Review
from praatpitch.review.stops import Stop
from praatpitch.review.window import panels, style
from praatpitch.review.window.canvas import Box, Canvas, Colour, Panel, View

_MOST_TIERS = 4
_TIER_HEIGHT, _CREAK_HEIGHT = 3.3, 2.4
_CARD_CONTEXT, _CARD_HARMONICS = 0.14, 0.8
_PLAIN_REASONS = {
    "octave: may be too low": "The pitch may be an octave too low",
    "octave: may be too high": "The pitch may be an octave too high",
    "voicing: may be unvoiced": "There may be no voice here",
    "voicing: may be voiced": "There may be voice here",
}
_KEY_FACES = {"space": "Space", "left": "←", "right": "→", "up": "↑", "down": "↓"}
_KEY_ROWS = 7.6, 4.7, 1.8

ListedKeys: TypeAlias = Sequence[tuple[list[str], str]]
"""Each caption, after the names of its keys."""


@dataclass
class Layout:
    """Where a click means something."""

    waveform: Panel
    spectrogram: Panel
    tiers: list[tuple[Panel, LabelTier]] = field(default_factory=list)


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def with_faults(count: int, noun: str, faults: float) -> str:
    held = f"about {count_of(round(faults), 'fault')}" if faults > 0.5 else "less than one fault"
    return f"{count_of(count, noun)}, with {held}"


def what_is_left(left: Left) -> str:
    words = with_faults(left.doubts, "doubt", left.faults).replace(", with", " left, with")
    return words if left.doubts else "No doubt is left"


def draw_heading(canvas: Canvas, review: Review, stop: Stop, note: str, is_warning: bool) -> None:
    left, choices = review.left, review.choices
    canvas.rectangle(Box(0, 100, 0, 100), style.PAPER)
    canvas.rectangle(Box(0, 100, 99.3, 100), style.RULE)
    done = 100 * left.decided / max(left.decided + left.doubts, 1)
    canvas.rectangle(Box(0, max(done, 0.01), 99.3, 100), style.CHECKED)
    reason = _PLAIN_REASONS.get(stop.reason) or stop.reason.removeprefix("jump: ")
    if review.stretch != stop.span:
        reason = "Your selection"
    made = [decision.action for decision in review.decisions if stop.saw(decision)]
    reason = reason[:1].upper() + reason[1:] + (f" (you chose: {made[-1]})" if made else "")
    canvas.text(style.LEFT, 96.3, reason, style.HEADING, style.INK, bold=True, room=60)
    start, end = review.stretch
    name = stop.name if len(stop.name) <= 40 else f"…{stop.name[-39:]}"
    place = f"{name}, {start:.2f} to {end:.2f} s"
    canvas.text(style.LEFT, 92.6, place, style.TEXT, style.FAINT)
    x = style.LEFT + canvas.text_width(place, style.TEXT) + 1.5
    colour = style.WARNING if is_warning else style.NOTE
    canvas.text(x, 92.6, note, style.TEXT, colour, room=style.RIGHT - x)
    canvas.text(style.RIGHT, 97.2, what_is_left(left), style.TEXT, style.INK, "right")
    how = [f"{left.decided:,} decided", "worst first" if choices.order == "worst" else "by time"]
    if choices.amount != "usual":
        how.append(f"{choices.amount} doubts")
    if choices.labelled_only:
        how.append("labelled only")
    canvas.text(style.RIGHT, 94.8, ", ".join(how), style.SMALL, style.FAINT, "right")


def draw_doubt(
    canvas: Canvas, review: Review, view: View, alternatives: Sequence[Alternative], heard: int
) -> Layout:
    """`heard` is the number of the alternative that is being hummed, or 0."""
    opened, stretch = review.opened, review.stretch
    tiers = _shown_tiers(opened.tiers, view.span)
    floor = 36.5 + _TIER_HEIGHT * len(tiers) + _CREAK_HEIGHT

    def panel(bottom: float, top: float) -> Panel:
        return Panel(Box(style.LEFT, style.RIGHT, bottom, top), view)

    layout = Layout(panel(81.5, 90.5), panel(floor, 81.5))
    sound = opened.sound.part(view.start - panels.MARGIN, view.end + panels.MARGIN)
    canvas.rectangle(layout.waveform.box, style.WHITE)
    panels.shade(canvas, layout.waveform, [stretch], style.DOUBT)
    canvas.waveform(layout.waveform.box, panels.waveform(sound, view.span), style.INK)
    marks = panel(89.9, 90.5)
    panels.shade(canvas, marks, (stop.span for stop in review.open_stops), style.DOUBT_EDGE)
    panels.shade(canvas, marks, (s for d in review.decisions for s in d.checked), style.CHECKED)
    canvas.frame(layout.waveform.box, style.RULE)

    main = layout.spectrogram
    canvas.image(main.box, panels.spectrogram(sound, view.span, view.top, view.usual_pitch))
    panels.draw_edges(canvas, main, stretch, 2)
    times, f0 = panels.pitches_in(opened.track, view.span)
    panels.draw_harmonics(canvas, main, times, f0, style.HARMONIC, 0.35)
    panels.draw_alternatives(canvas, main, opened.track, alternatives)
    panels.draw_pitches(canvas, main, times, f0, style.TRACK, 0.85)
    panels.draw_frequencies(canvas, main)
    canvas.frame(main.box, style.RULE)

    row = panel(floor - _CREAK_HEIGHT, floor)
    panels.draw_creak(canvas, row, opened.creak)
    for tier in tiers:
        row = panel(row.box.bottom - _TIER_HEIGHT, row.box.bottom)
        panels.draw_tier(canvas, row, tier, stretch)
        layout.tiers.append((row, tier))
    panels.draw_times(canvas, row)
    _draw_cards(canvas, review, view, alternatives, heard)
    return layout


def _shown_tiers(tiers: Sequence[LabelTier], span: Span) -> list[LabelTier]:
    """If there are too many, those that have labels here."""
    if len(tiers) > _MOST_TIERS:
        tiers = [tier for tier in tiers if any(item.label for item in tier.within(span))]
    return list(tiers[:_MOST_TIERS])


def _draw_cards(
    canvas: Canvas, review: Review, view: View, alternatives: Sequence[Alternative], heard: int
) -> None:
    """What each key would leave, side by side on the same spectrogram."""
    opened, (start, end) = review.opened, review.stretch
    close = view.placed((start + end) / 2, end - start + 2 * _CARD_CONTEXT, opened.track)
    highest = max([0, *(each.f0.max(initial=0) for each in alternatives)])
    highest = max(highest, panels.pitches_in(opened.track, close.span)[1].max())
    close = replace(close, top=min(max(_CARD_HARMONICS * view.top, 1.15 * highest), view.top))
    sound = opened.sound.part(close.start - panels.MARGIN, close.end + panels.MARGIN)
    image = panels.spectrogram(sound, close.span, close.top, close.usual_pitch)
    gap = 0.9
    width = (style.RIGHT - style.LEFT - 4 * gap) / 5
    as_it_is = panels.pitches_in(opened.track, close.span)[1]
    for number, change in enumerate([None, *alternatives]):
        left = style.LEFT + number * (width + gap)
        colour: Colour = style.ALTERNATIVES[number - 1] if change else style.KEPT
        card, title = (
            Panel(Box(left, left + width, 10.6, 29.8), close),
            Box(left, left + width, 29.8, 33),
        )
        canvas.image(card.box, image)
        panels.draw_edges(canvas, card, review.stretch, 1)
        times, f0 = panels.pitches_in(opened.track, close.span, change)
        differs = abs(f0 - as_it_is) > 0.01
        panels.draw_harmonics(canvas, card, times, f0 * ~differs, style.HARMONIC, 0.3)
        panels.draw_harmonics(canvas, card, times, f0 * differs, colour, 0.4)
        panels.draw_pitches(canvas, card, times, f0 * ~differs, style.TRACK, 0.7)
        panels.draw_pitches(canvas, card, times, f0 * differs, colour, 0.7)
        canvas.rectangle(title, colour)
        words = "Space: right as it is"
        if change:
            length = round(1000 * differs.sum() * opened.track.axis.time_step)
            words = f"{number}: {change.label}" + (f", {length} ms" if length else " (as it is)")
        canvas.text(*title.middle, words, style.TEXT, style.WHITE, "centre", bold=True, room=width)
        whole = card.box._replace(top=title.top)
        canvas.frame(
            whole, style.INK if number == heard > 0 else colour, 4 if number == heard > 0 else 1
        )
        canvas.buttons.append((whole, str(number) if change else "space"))
    if not alternatives:
        words = "The sound suggests no other track here."
        canvas.text(style.LEFT + width + 2, 22, words, style.TEXT, style.FAINT)


def draw_keys(canvas: Canvas, keys: ListedKeys) -> None:
    """In columns at the foot of the window, each as wide as it needs."""
    x, rows = 1.5, len(_KEY_ROWS)
    for first in range(0, len(keys), rows):
        column = zip(_KEY_ROWS, keys[first : first + rows], strict=False)
        x = 0.6 + max(_draw_key(canvas, x, y, *key, style.SMALL) for y, key in column)
    canvas.text(
        style.RIGHT,
        _KEY_ROWS[-1],
        "Click a harmonic to pin the pitch",
        style.SMALL,
        style.NOTE,
        "right",
    )


def _draw_key(
    canvas: Canvas, x: float, y: float, names: list[str], caption: str, size: float
) -> float:
    """Each key can be clicked too. Returns where the caption ends."""
    for name in names:
        face = _KEY_FACES.get(name, name.upper())
        width = max(canvas.text_width(face, size) + 0.6, canvas.text_width("M", size) + 0.5)
        box = Box(x, x + width, y - 0.68 * size, y + 0.68 * size)
        canvas.rectangle(box, (0.87, 0.87, 0.87))
        canvas.text(*box.middle, face, size, style.INK, "centre", bold=True)
        canvas.buttons.append((box, name))
        x += width + 0.25
    canvas.text(x + 0.3, y, caption, size, style.INK)
    return x + 0.3 + canvas.text_width(caption, size)


def draw_editing(canvas: Canvas) -> None:
    """Over the cards and the keys. The spectrogram stays, since Praat's Pitch editor has none."""
    canvas.rectangle(Box(0, 100, 0, 33.3), style.PAPER)
    canvas.text(style.LEFT, 27, "The Pitch editor is open", style.HEADING, style.INK, bold=True)
    words = "Correct the track there, then come back and press Space."
    canvas.text(style.LEFT, 21.5, words, style.TEXT, style.INK)
    words = "Or choose File > Back to the review window in the editor."
    canvas.text(style.LEFT, 18, words, style.TEXT, style.INK)


def draw_page(
    canvas: Canvas,
    heading: str,
    lines: Sequence[str],
    keys: ListedKeys = (),
    warnings: Sequence[str] = (),
) -> None:
    canvas.rectangle(Box(0, 100, 0, 100), style.PAPER)
    canvas.text(15, 80, heading, 1.5 * style.HEADING, style.INK, bold=True, room=80)
    y, size = 71.0, 1.2 * style.TEXT
    for line in lines:
        canvas.text(15, y, line, size, style.INK, room=83)
        y -= 4.5
    for names, caption in keys:
        y -= 5
        _draw_key(canvas, 15, y + 2, names, caption, size)
    for line in warnings[:5]:
        y -= 4
        canvas.text(2, y, line, style.SMALL, style.WARNING, room=96)
