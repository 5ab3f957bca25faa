"""The window's whole pictures: a doubt, and the pages without one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from praatpitch.correction import reasons
from praatpitch.correction.edits import Alternative
from praatpitch.praat.grid import Span
from praatpitch.review.open_tracks import LabelTier
from praatpitch.review.session import Review
from praatpitch.review.stops import LEAST_SEMITONES, Stop
from praatpitch.review.window import panels, style
from praatpitch.review.window.canvas import Box, Canvas, Colour, Panel, View

MOST_CHOSEN_TIERS, _USUAL_TIERS = 6, 4
TIER_BUTTON = "tier "
_PAGE_LEFT, _PAGE_WIDTH, _MOST_LINES = 10, 82, 11
_TIER_HEIGHT, _CREAK_HEIGHT = 3.3, 2.4
_CARD_CONTEXT, _CARD_HARMONICS = 0.14, 0.8
_PLAIN_REASONS = {
    reasons.TOO_LOW: "The pitch may be an octave too low",
    reasons.TOO_HIGH: "The pitch may be an octave too high",
    reasons.UNVOICED: "There may be no voice here",
    reasons.VOICED: "There may be voice here",
    reasons.HUM: "This may be mains hum",
    reasons.OVERLAP: "Overlap: the track may follow the other speaker",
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
    creak: Panel
    tiers: list[tuple[Panel, LabelTier]] = field(default_factory=list)


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def with_faults(count: int, noun: str, faults: float) -> str:
    held = f"about {count_of(round(faults), 'fault')}" if faults > 0.5 else "less than one fault"
    return f"{count_of(count, noun)}, with {held}" if faults else count_of(count, noun)


def stops_noun(review: Review) -> str:
    if review.is_spot_check:
        return "token"
    return "creak mark" if review.choices.creak else "doubt"


def what_is_left(review: Review) -> str:
    left, noun = review.left, stops_noun(review)
    count, comma, faults = with_faults(left.doubts, noun, left.faults).partition(", with")
    return f"{count} left{comma}{faults}" if left.doubts else f"No {noun} is left"


def latest(review: Review) -> str:
    """The decision that U would undo, so that a slip of the hand is seen."""
    if review.latest is None:
        return ""
    name, decision = review.latest
    elsewhere = "" if review.stop and review.stop.name == name else f" in {_shortened(name)}"
    return f"Last: {decision.action}, at {decision.stop[0]:.2f} s{elsewhere}. U undoes it."


def _shortened(name: str) -> str:
    return name if len(name) <= 40 else f"…{name[-39:]}"


def last_words(review: Review) -> tuple[str, list[str]]:
    """The heading and the lines of the last page."""
    left, noun = review.left, stops_noun(review)
    if check := review.spot_check:
        return "The spot check" + (" is done" if check.finished else ""), [str(check)]
    if left.decided or left.doubts:
        heading, lines = f"That was the last {noun}", [f"You have decided {left.decided:,} in all."]
    else:
        heading, lines = f"There is no {noun} to look at", []
    if left.creak_marks and not review.choices.creak:
        marks, least = (
            count_of(left.creak_marks, "creak mark"),
            LEAST_SEMITONES[review.choices.amount],
        )
        verb = "changes" if left.creak_marks == 1 else "change"
        lines.append(
            f"{marks} that you have not checked {verb} a token by {least:g} semitones or more. "
            "Tables keep the pitch in creak as it is, unless you set Creak (--creak) to drop, "
            "which leaves it out, or to undouble, which raises its doubled cycles. The melody "
            "passes over it."
        )
    return heading, lines


def draw_heading(
    canvas: Canvas, review: Review, stop: Stop, reason: str, note: str, is_warning: bool
) -> None:
    left = review.left
    canvas.rectangle(Box(0, 100, 0, 100), style.PAPER)
    canvas.rectangle(Box(0, 100, 99.3, 100), style.RULE)
    done = 100 * left.decided / max(left.decided + left.doubts, 1)
    canvas.rectangle(Box(0, max(done, 0.01), 99.3, 100), style.CHECKED)
    reason = _PLAIN_REASONS.get(reason) or reason.removeprefix("outside: ")
    if stop.kind == "clash":
        reason, note = "Two corrections disagree here", note or reason.removeprefix("clash: ")
    if review.stretch != stop.span:
        reason = "Your selection"
    made = [decision.action for decision in review.decisions_near(stop.span) if stop.saw(decision)]
    reason = reason[:1].upper() + reason[1:] + (f" (you chose: {made[-1]})" if made else "")
    canvas.text(
        style.LEFT, 96.3, reason, style.HEADING, style.INK, bold=True, room=66, is_label=True
    )
    start, end = review.stretch
    place = f"{_shortened(stop.name)}, {start:.2f} to {end:.2f} s"
    canvas.text(style.LEFT, 92.6, place, style.TEXT, style.FAINT)
    x = style.LEFT + canvas.text_width(place, style.TEXT) + 1.5
    colour = style.WARNING if is_warning else style.NOTE
    canvas.text(x, 92.6, note or latest(review), style.TEXT, colour, room=style.RIGHT - x)
    canvas.text(style.RIGHT, 97.2, what_is_left(review), style.TEXT, style.INK, "right")
    canvas.text(style.RIGHT, 94.8, _how(review), style.SMALL, style.FAINT, "right")


def _how(review: Review) -> str:
    choices, how = review.choices, [f"{review.left.decided:,} decided"]
    if review.is_spot_check:
        return f"{how[0]}, spot check"
    how.append("worst first" if choices.order == "worst" else "by time")
    if choices.amount != "usual":
        how.append(f"{choices.amount} {stops_noun(review)}s")
    if choices.labelled_only and not choices.creak:
        how.append("labelled only")
    return ", ".join(how)


def draw_doubt(
    canvas: Canvas, review: Review, view: View, alternatives: Sequence[Alternative], heard: int
) -> Layout:
    """`heard` is the number of the alternative that is being hummed, or 0."""
    opened, stretch = review.opened, review.stretch
    tiers = chosen_tiers(review, view.span)
    floor = 36.5 + _TIER_HEIGHT * len(tiers) + _CREAK_HEIGHT

    def panel(bottom: float, top: float) -> Panel:
        return Panel(Box(style.LEFT, style.RIGHT, bottom, top), view)

    layout = Layout(panel(81.5, 90.5), panel(floor, 81.5), panel(floor - _CREAK_HEIGHT, floor))
    sound = opened.sound.part(view.start - panels.MARGIN, view.end + panels.MARGIN)
    canvas.rectangle(layout.waveform.box, style.WHITE)
    panels.shade(canvas, layout.waveform, [stretch], style.DOUBT)
    canvas.waveform(layout.waveform.box, panels.waveform(sound, view.span), style.INK)
    marks = panel(89.9, 90.5)
    panels.shade(
        canvas, marks, (stop.span for stop in review.stops_near(view.span)), style.DOUBT_EDGE
    )
    checked = (span for each in review.decisions_near(view.span) for span in each.checked)
    panels.shade(canvas, marks, checked, style.CHECKED)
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

    row = layout.creak
    panels.draw_creak(canvas, row, opened.creak_within(view.span))
    for tier in tiers:
        row = panel(row.box.bottom - _TIER_HEIGHT, row.box.bottom)
        panels.draw_tier(canvas, row, tier, stretch)
        layout.tiers.append((row, tier))
    panels.draw_times(canvas, row)
    _draw_cards(canvas, review, view, alternatives, heard)
    return layout


def chosen_tiers(review: Review, span: Span) -> list[LabelTier]:
    """The person's own choice; or else the measured tier, points, and the most varied labels."""
    tiers = review.opened.tiers
    chosen = [tier for tier in tiers if tier.kind in review.choices.shown_tiers]

    def rank(tier: LabelTier) -> tuple[bool, bool, bool, int]:
        is_labelled = any(item.label for item in tier.within(span))
        is_measured = bool(review.tier) and review.tier in (tier.name, tier.kind)
        has_tones = tier.has_points and tier.variety > 0
        return is_labelled or has_tones, is_measured, has_tones, tier.variety

    ranked = sorted(chosen or tiers, key=rank, reverse=True)
    best = ranked[: MOST_CHOSEN_TIERS if chosen else _USUAL_TIERS]
    return [tier for tier in tiers if any(tier is other for other in best)]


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
        if change and change.creak:
            strip = card.between(change.creak)
            canvas.rectangle(strip._replace(top=strip.bottom + _CREAK_HEIGHT), style.CREAK)
            words = f"{number}: {change.label}"
        elif change:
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
        x = 1.4 + max(_draw_key(canvas, x, y, *key, style.SMALL) for y, key in column)
    for y, words in zip(_KEY_ROWS[1:], ("Click a harmonic", "to pin the pitch"), strict=True):
        canvas.text(style.RIGHT, y, words, style.SMALL, style.NOTE, "right")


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


def draw_tier_page(canvas: Canvas, review: Review, span: Span, keys: ListedKeys, note: str) -> None:
    lines = ["Click a tier to show or hide it. The next review remembers your choice."]
    y = draw_page(canvas, "The tiers to show", lines, keys) - 3
    canvas.text(_PAGE_LEFT, y + 1, note, style.TEXT, style.WARNING)
    shown, rows = {tier.kind for tier in chosen_tiers(review, span)}, 10
    kinds = list(dict.fromkeys(tier.kind for tier in review.opened.tiers))
    width = _PAGE_WIDTH / max(math.ceil(len(kinds) / rows), 3)
    for number, kind in enumerate(kinds):
        left, top = _PAGE_LEFT + number // rows * width, y - 2 - number % rows * 5
        box, is_shown = Box(left, left + width - 1, top - 4.2, top), kind in shown
        canvas.rectangle(box, style.NOTE if is_shown else style.WHITE)
        canvas.frame(box, style.RULE)
        colour = style.WHITE if is_shown else style.INK
        canvas.text(*box.middle, kind, style.TEXT, colour, "centre", room=box.width, is_label=True)
        canvas.buttons.append((box, TIER_BUTTON + kind))


def draw_page(
    canvas: Canvas,
    heading: str,
    paragraphs: Sequence[str],
    keys: ListedKeys = (),
    warnings: Sequence[str] = (),
) -> float:
    """Returns the height at which it ends."""
    canvas.rectangle(Box(0, 100, 0, 100), style.PAPER)
    canvas.text(
        _PAGE_LEFT, 88, heading, 1.5 * style.HEADING, style.INK, bold=True, room=_PAGE_WIDTH
    )
    y, size, count = 80.0, 1.1 * style.TEXT, 0
    for number, paragraph in enumerate(paragraphs):
        is_full = count >= _MOST_LINES
        words = f"And {len(paragraphs) - number:,} more." if is_full else paragraph
        for line in canvas.wrapped(words, size, _PAGE_WIDTH)[:5]:
            canvas.text(_PAGE_LEFT, y, line, size, style.INK, room=_PAGE_WIDTH)
            y, count = y - 3.4, count + 1
        y -= 1.2
        if is_full:
            break
    for names, caption in keys:
        y -= 4.4
        _draw_key(canvas, _PAGE_LEFT, y + 2, names, caption, size)
    for line in warnings[:4]:
        y -= 3
        canvas.text(_PAGE_LEFT, y, line, style.SMALL, style.WARNING, room=88)
    return y
