"""The process behind the review window, which sends each screen as Praat objects."""

import json
import os
import re
import struct
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

import praatpitch
from praatpitch.dsp.arrays import Floats, Integers
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, collected_warnings, describe
from praatpitch.files.refusals import retrying
from praatpitch.plugin.arguments import frequencies_in_place, optional_input, with_spare_candidates
from praatpitch.plugin.job import Job, _escaped, praat_text
from praatpitch.plugin.review_commands import review_options
from praatpitch.plugin.wording import in_praats_words
from praatpitch.praat.objects import BINARY_MARK
from praatpitch.praat.pitch import encode_track, read_track
from praatpitch.review.session import Review
from praatpitch.review.sounds import SoundPart
from praatpitch.review.start import bookmarks_of
from praatpitch.review.window.canvas import Canvas, Kind, Text
from praatpitch.review.window.display import Screen, Window
from praatpitch.review.window.keys import key_name

# A screen of the review as Praat objects, for plugin_praat/shared/review_drawing.praat.

_STYLE_MARKS = re.compile(r"[%#^_]")


class Objects:
    """Praat objects in one binary Collection, which it reads in one go."""

    def __init__(self) -> None:
        self._items: list[bytes] = []

    def matrix(self, values: Floats) -> int:
        """Each of these methods returns the object's number, from 1."""
        rows, columns = values.shape
        axes = (struct.pack(">ddidd", 0, n, n, 1, 0.5) for n in (columns, rows))
        return self._add("Matrix 2", *axes, values.astype(">f8").tobytes())

    def sound(self, sound: SoundPart) -> int:
        step, count, first = 1 / sound.rate, len(sound.samples), sound.first_time
        times = struct.pack(
            ">ddidd", first - step / 2, first + (count - 0.5) * step, count, step, first
        )
        channel = struct.pack(">ddidd", 1, 1, 1, 1, 1)
        return self._add("Sound 2", times, channel, sound.samples.astype(">f8").tobytes())

    def polygon(self, points: Floats) -> int:
        return self._add(
            "Polygon 1", struct.pack(">i", points.shape[1]), points.astype(">f8").tobytes()
        )

    def pitch(self, track: Track) -> int:
        content = b"".join(encode_track(track))
        return self._add("Pitch 1", content.partition(b"Pitch 1")[2])

    def encoded(self) -> Iterator[bytes]:
        yield BINARY_MARK + b"\x0aCollection" + struct.pack(">i", len(self._items))
        yield from self._items

    def _add(self, kind: str, *parts: bytes) -> int:
        name = struct.pack(">h", 6) + b"review"
        self._items.append(b"".join([bytes([len(kind)]), kind.encode(), name, *parts]))
        return len(self._items)


def encode_canvas(canvas: Canvas, objects: Objects) -> dict[str, object]:
    """The values for the reply. The shapes become the rows of a Matrix, which adds to `objects`."""
    values: dict[str, object] = {}
    rows, numbers = [], dict[int, int]()
    for number, shape in enumerate(canvas.shapes, 1):
        detail = 0
        if shape.text:
            values[f"text{number}"] = _praat_text(shape.text)
            detail = ("left", "centre", "right").index(shape.text.align) + 1
        elif shape.values is not None:
            if id(shape.values) not in numbers:
                numbers[id(shape.values)] = _add_values(objects, shape.kind, shape.values)
            detail = numbers[id(shape.values)]
        rows.append([shape.kind, *shape.box, *shape.colour, shape.size, detail])
    return {**values, "shapes": objects.matrix(np.array(rows, np.float64))}


def _add_values(objects: Objects, kind: Kind, values: Floats) -> int:
    if kind is Kind.DOTS:
        return objects.polygon(values)
    return (
        objects.matrix(values)
        if kind is Kind.IMAGE
        else objects.sound(SoundPart("", values, 1, 0.5))
    )


def _praat_text(text: Text) -> str:
    """Praat would take % for italics, # for bold, and ^ and _ for raised and lowered letters."""
    words = _STYLE_MARKS.sub(r"\\\g<0> ", text.words.replace("\\", "\\bs"))
    return f"##{words}#" if text.bold else words


# The process behind the review window. Starting Python for each key would be too slow.
# plugin_praat/shared/review_window.praat is the other end. Beside the job's `request` there are:
#
#     keyN      one line from Praat: key, click or edits, then numbers, then a full stop
#     screenN   the answer, as lines of KEY=VALUE; `objectsN` holds its Praat objects
#     edits     the Pitch from the editor, with `note`
#
# Closing the window ends Praat's script without a word. So this process ends by itself, when
# Praat has gone or no key has come for a while, and the script starts another if it needs one.

_CHOSEN_BY_KEY = ("order", "amount", "labelled_only", "creak")
_IDLE_SECONDS = 300
_POLL, _SLOW_POLL, _BRISK_SECONDS = 0.004, 0.02, 60
_CHORE_SECONDS = 0.06
_DOUBLE_CLICK = 0.4
_SLOW_ANSWER, _LEAST_REACTION = 1.0, 0.25
"""Seconds. A key that follows a slow answer at once was pressed before that could be seen."""


class _OpenPitch:
    """The Pitch in Praat's list, which follows the review of one Sound."""

    def __init__(self, path: Path) -> None:
        self._track = read_track(path)

    def changes(self, review: Review, objects: Objects) -> dict[str, object]:
        """A Matrix from the first changed frame to the last, with -1 in the unchanged ones."""
        old, new = self._track, review.track_named(next(iter(review.files)))
        frames = np.flatnonzero(old.f0 != new.f0)
        if not len(frames):
            return {}
        placed = frequencies_in_place(_rows(old, frames), _rows(new, frames))
        columns = np.full((placed.shape[1], frames[-1] - frames[0] + 1), -1.0)
        columns[:, frames - frames[0]] = placed.T
        old.frequencies[frames] = np.where(np.isnan(old.frequencies[frames]), np.nan, placed)
        values = {"changes": objects.matrix(columns), "first_changed": frames[0] + 1}
        if placed[:, 0].max() >= old.ceiling:
            self._track = replace(old, ceiling=new.ceiling)
            return {**values, "ceiling": new.ceiling}
        return values


def _rows(track: Track, frames: Integers) -> Track:
    return replace(track, frequencies=track.frequencies[frames], strengths=track.strengths[frames])


class Server:
    def __init__(self, job: Job, review: Review, praat: int) -> None:
        self._job, self._review, self._praat = job, review, praat
        notices = [] if job["showing"] else job["notices"].splitlines()
        self._window = Window(review, job.path("folder"), notices, in_praats_words)
        pitch = optional_input(job, "Pitch")
        self._open_pitch = pitch and _OpenPitch(pitch)
        self.turn, self._size = 0, (340.0, 190.0)
        self._last_click = 0.0, 0.0, 0.0
        self._deaf_until = 0.0

    def run(self) -> None:
        line: str | None = self._first_input()
        while line is not None:
            started = time.monotonic()
            self._act(line, started)
            screen = self._window.screen(*self._size)
            self._send(screen)
            if screen.is_last:
                await_stop(self._job)
                return
            if time.monotonic() - started > _SLOW_ANSWER and self.turn:
                self._deaf_until = time.monotonic() + _LEAST_REACTION
            self.turn += 1
            line = self._await_input()

    def _first_input(self) -> str:
        """A key that was meant for an earlier process counts only if the picture is the same."""
        line, showing = self._job["input"], self._job["showing"]
        if showing and not line.startswith("edits"):
            self._window.screen()
            if showing != self._window.showing:
                self._window.say("The review was resting. Please look, and press the key again.")
                return f"key 0 0 {line.split(' ', 3)[3]}"
        return line

    def _act(self, line: str, now: float) -> None:
        kind, *numbers, _ = line.split()
        x, y, width, height = map(float, numbers)
        self._size = width, height
        if kind == "edits":
            note = _ascii_text(self._job.file("note"))
            self._window.take_edits(read_track(self._job.file("edits")), note)
        elif now < self._deaf_until:
            return
        elif kind == "key":
            self._window.press(key_name(int(x)))
        else:
            then, *place = self._last_click
            if now - then > _DOUBLE_CLICK or not np.allclose(place, (x, y), atol=1):
                self._window.click(x, y)
            self._last_click = time.monotonic(), x, y

    def _send(self, screen: Screen) -> None:
        objects = Objects()
        values = encode_canvas(screen.canvas, objects)
        values |= {"title": screen.title, "showing": self._window.showing}
        values["last"] = int(screen.is_last)
        if screen.play:
            values["play"] = objects.sound(screen.play)
        if part := screen.edit:
            values["edit"] = objects.pitch(with_spare_candidates(part.track))
            values |= {"edit_sound": objects.sound(part.sound), "name": part.name}
            values |= dict(
                zip(("left", "right", "start", "end"), (*part.view, *part.stretch), strict=True)
            )
            values["note"] = part.note
        if self._open_pitch:
            values |= self._open_pitch.changes(self._review, objects)
        with self._job.file(f"objects{self.turn}").open("wb") as file:
            file.writelines(objects.encoded())
        send(self._job, self.turn, values)

    def _await_input(self) -> str | None:
        path, started = self._job.file(f"key{self.turn}"), time.monotonic()
        # Praat is drawing now, and should have the processor.
        next_chores = started + _CHORE_SECONDS
        while True:
            with suppress(OSError):
                if os.path.exists(path) and (line := _ascii_text(path)).endswith(" ."):  # noqa: PTH110
                    for part in (f"{name}{self.turn - 1}" for name in ("screen", "objects")):
                        _remove(self._job.file(part))
                    _remove(path)
                    return line
            now = time.monotonic()
            if now >= next_chores:
                if now - started > _IDLE_SECONDS or not self._is_wanted():
                    return None
                self._review.prepare()
                next_chores = time.monotonic() + _CHORE_SECONDS
            time.sleep(_POLL if now - started < _BRISK_SECONDS else _SLOW_POLL)

    def _is_wanted(self) -> bool:
        if self._job.file("stop").exists():
            return False
        if sys.platform != "win32":  # There the parent was a launcher, and has ended anyway.
            try:
                os.kill(self._praat, 0)
            except ProcessLookupError:
                return False
            except OSError:
                pass
        return True


def send(job: Job, turn: int, values: dict[str, object]) -> None:
    """Without `write_bytes`, whose wait for the disk would delay the picture."""
    partial, path = job.file("partial"), job.file(f"screen{turn}")
    lines = (f"\n{key}={_escaped(str(value))}" for key, value in values.items())
    partial.write_bytes(praat_text("".join(lines) + "\n"))
    retrying(lambda: partial.replace(path), path)


def await_stop(job: Job) -> None:
    """Praat writes `stop` when it has read the last screen."""
    deadline = time.monotonic() + _BRISK_SECONDS
    while time.monotonic() < deadline and not job.file("stop").exists():
        time.sleep(_SLOW_POLL)


def _ascii_text(path: Path) -> str:
    """Whichever encoding Praat is set to write."""
    return path.read_bytes().replace(b"\0", b"").decode("ascii", "ignore")


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _opened(job: Job) -> Review:
    tokens = json.loads(job["tokens"]) if job["tokens"] else job["table"] or None
    folder, options = job.path("folder"), review_options(job)
    if job["showing"]:
        # After a rest, what was chosen by key counts, not the dialog.
        choices = (
            bookmarks_of([folder], folder if folder.is_dir() else folder.parent).read().choices
        )
        options |= {name: getattr(choices, name) for name in _CHOSEN_BY_KEY}
    return praatpitch.open_review(
        folder,
        **options,
        tokens=tokens,
        textgrid=optional_input(job, "TextGrid"),
        background=True,
        report=praatpitch.Report(),
    )


def main(number: str, praat: str) -> None:
    job, server = Job(number), None
    try:
        with collected_warnings(), _opened(job) as review:
            server = Server(job, review, int(praat))
            server.run()
            # First, so that a key that comes now starts another process at once.
            job.remove_files()
    except Exception as error:
        with suppress(OSError, PraatPitchError):
            send(job, server.turn if server else 0, {"error": describe(error)})
            await_stop(job)
        job.remove_files()


if __name__ == "__main__":
    main(*sys.argv[1:])
