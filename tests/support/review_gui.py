"""Working the review window of a real Praat, for tests, screenshots and timing."""

import os
import signal
import time
from pathlib import Path

from tests.support.praat_gui import OBJECTS, Praat, wait_for

TITLE = "^Review: "
SIZE = 1270, 756
_LOOK = 0.4
"""Seconds. The window takes a quicker key for one that was pressed before a slow answer."""


class ReviewWindow:
    def __init__(self, praat: Praat) -> None:
        self.praat, self.id = praat, praat.window(TITLE)
        praat.xdotool("windowsize", self.id, *SIZE, "windowmove", self.id, 0, 0)
        wait_for(lambda: praat.box(self.id)[2:] == SIZE, "the window's new size")

    @classmethod
    def of_folder(cls, praat: Praat, folder: Path) -> "ReviewWindow":
        """With the dialog's defaults."""
        praat.choose_folder_command("Review a folder...")
        praat.type_path("folder to review", folder)
        praat.press("Review a folder$", -1)
        return cls(praat)

    @property
    def title(self) -> str:
        return self.praat.xdotool("getwindowname", self.id).strip().removeprefix("Review: ")

    def press(self, *keys: str) -> None:
        """Each is answered before the next is pressed."""
        for key in keys:
            self._answered("key", key)

    def click(self, x: float, y: float) -> None:
        """In hundredths of the window, from its lower left corner."""
        place = round(SIZE[0] * x / 100), round(SIZE[1] * (1 - y / 100))
        self._answered("mousemove", "--window", self.id, *place, "click", 1)

    def await_title(self, start: str) -> None:
        wait_for(lambda: self.title.startswith(start), f"the title {start!r}")

    def quit(self) -> None:
        self.praat.focus(TITLE)
        time.sleep(_LOOK)
        self.praat.keys("q")
        self.await_title("saved")
        wait_for(lambda: not self.working_files(), "the working files to go")

    def kill_praat(self) -> None:
        pid = int(self.praat.xdotool("getwindowpid", self.praat.window(OBJECTS)))
        os.kill(pid, signal.SIGKILL)
        # The next Praat would take it for a running one.
        (self.praat.home / ".praat-dir/pid").unlink(missing_ok=True)

    def working_files(self, part: str = "") -> set[Path]:
        return set(self.praat.home.glob(f".praatpitch-[1-9]*-{part}*"))

    def _answered(self, *action: object) -> None:
        self.praat.focus(TITLE)
        time.sleep(_LOOK)
        before = self.working_files("screen")
        self.praat.xdotool(*action)
        wait_for(lambda: self.working_files("screen") - before, f"the answer to {action}")
