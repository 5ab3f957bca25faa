"""Working real Praat with mouse and keys on a virtual screen, for tests and screenshots.

Needs Debian's praat, xvfb, openbox and xdotool. Every step waits for its effect.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
from PIL import Image

PROGRAMS = ("praat", "Xvfb", "openbox", "xdotool")
SCREEN = (1280, 1060)
OBJECTS = "^Praat Objects$"
PLAYED = "played.raw"
_LOUDSPEAKER = 'pcm.!default { type file, slave.pcm null, format raw, file "%s" }'
_PREFERENCES = "Audio.outputSoundSystem: ALSA via PortAudio\nTextEncoding.outputEncoding: UTF-8\n"
_DRIVER = ".praat-dir/plugin_driver"
WORKING = "praatpitch is working$"
_TRUST = "^Praat Trust window"
_WORKING_PAUSE = "^Pause: praatpitch is working$"
_PATIENCE = 120
_INTENSITY_BAND, _UNVOICED_BAND = 24, 13
"""Pixels above and below the candidates in the Pitch editor."""
_LISTING = """
procedure actionAdded: .a$, .m, .b$, .n, .c$, .o, .title$, .after$, .depth, .script$
    appendInfoLine: .a$, " ", .b$, " ", .c$, tab$, .title$, tab$, .depth, tab$, .script$
endproc
procedure menuAdded: .window$, .menu$, .title$, .after$, .depth, .script$
    appendInfoLine: .window$, " ", .menu$, tab$, .title$, tab$, .depth, tab$, .script$
endproc
"""

Found = TypeVar("Found")


class Box(NamedTuple):
    left: int
    top: int
    width: int
    height: int


class Entry(NamedTuple):
    title: str
    depth: int
    script: str
    """Empty for a submenu."""


WHOLE_SCREEN = Box(0, 0, *SCREEN)


def wait_for(condition: Callable[[], Found], what: str, patience: float = _PATIENCE) -> Found:
    deadline = time.monotonic() + patience
    while not (found := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited in vain for {what}")
        time.sleep(0.1)
    return found


def _settled(look: Callable[[], Found | None], what: str) -> Found:
    """What is seen twice running, since a window may still be drawing itself."""

    def twice() -> Found | None:
        seen = look()
        time.sleep(0.1)
        return seen if look() == seen else None

    return wait_for(twice, what)


def _blots(pixels: np.ndarray, axis: int, gap: int) -> list[float]:
    """The middles of the stretches with text in them, along the rows (0) or the columns (1)."""
    dark = np.flatnonzero((pixels.max(axis=2) < 110).any(axis=1 - axis))
    stretches = np.split(dark, np.flatnonzero(np.diff(dark) > gap) + 1)
    return [(stretch[0] + stretch[-1]) / 2 for stretch in stretches if len(stretch)]


def home_variables(home: Path) -> dict[str, str]:
    """All that Praat, Python or the installer take for the user's own folders, on any system."""
    places = {
        "HOME": home,
        "USERPROFILE": home,
        "XDG_CONFIG_HOME": home / ".config",
        "XDG_DATA_HOME": home / ".local/share",
        "APPDATA": home / "AppData/Roaming",
        "LOCALAPPDATA": home / "AppData/Local",
    }
    return {name: str(path) for name, path in places.items()}


def home_environment(home: Path) -> dict[str, str]:
    """For a user who has this home folder, and none of our own settings."""
    kept = {name: value for name, value in os.environ.items() if name not in ("TMPDIR", "TEMP")}
    return kept | home_variables(home)


@cache
def is_praat_7() -> bool:
    """Or later. These ask for the user's trust before a script writes a file."""
    return not subprocess.check_output(["praat", "--version"]).startswith(b"Praat 6.")


def batch_command(script: Path) -> list[str]:
    trust = ["--FULL-TRUST"] if is_praat_7() else []
    return ["praat", *trust, "--run", str(script)]


def install_plugin(home: Path, python: str = sys.executable) -> None:
    code = "from praatpitch.plugin.installer import install; install()"
    # Away from the working directory, in which a checkout would pass for the package.
    subprocess.run([python, "-c", code], env=home_environment(home), cwd=home.anchor, check=True)


def working_files(home: Path) -> list[str]:
    """Those that a job has left behind. The note of its objects' origins is meant to stay."""
    names = (path.name for path in home.glob(".*praatpitch*"))
    return [name for name in names if name != ".praatpitch-0-origins"]


def form_defaults(script: Path) -> list[str]:
    """The arguments for `runScript` that stand for a click on OK in an installed dialog."""

    def included(found: re.Match[str]) -> str:
        return (script.parent / found[1]).read_text("ascii")

    form = re.findall(r"(?ms)^form .*?$(.*)^endform", script.read_text("ascii"))[0]
    lines = [line.split(None, 2) for line in re.sub(r"include (.*)\n", included, form).split("\n")]
    values = []
    for index, words in enumerate(lines):
        kind, default = words[0] if words else "", "".join(words[2:])
        if kind in ("optionmenu", "choice"):
            values.append('"' + " ".join(lines[index + int(default)][1:]) + '"')
        elif kind in ("word", "sentence"):
            values.append('"' + default.replace('"', '""') + '"')
        elif kind in ("real", "positive", "integer", "natural", "boolean"):
            values.append(default.split()[0])
    return values


@cache
def menus() -> dict[str, list[Entry]]:
    """The plugin's entries by their place, such as `PitchEditor Edit` or `Sound Pitch`."""
    setup = Path(__file__).parents[2] / "plugin_praat" / "setup.praat"
    text = re.sub(r"Add (action|menu) command:", r"@\1Added:", setup.read_text("ascii"))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "menus.praat").write_text(text + _LISTING, "ascii")
        command = batch_command(Path(folder, "menus.praat"))
        listed = subprocess.check_output(command, env=home_environment(Path(folder)), text=True)
    found: dict[str, list[Entry]] = {}
    for place, title, depth, script in (line.split("\t") for line in listed.splitlines()):
        if not title.startswith("--"):
            found.setdefault(place.strip(), []).append(Entry(title, int(depth), script))
    return found


def route_to(place: str, command: str) -> list[int]:
    """Which entry to take in the praatpitch submenu, and in the group that this may open."""
    route: list[int] = []
    for entry in menus()[place]:
        route = route[: entry.depth + 1]
        if len(route) > entry.depth:
            route[-1] += 1
        else:
            route.append(0)
        if entry.title == command:
            return route[1:]
    raise ValueError(f"{place} has no command {command}")


class Praat:
    """A running Praat. Windows are named by a regular expression for their title."""

    def __init__(self, home: Path, environment: dict[str, str]) -> None:
        self.home, self._environment = home, environment
        self.trust_questions = 0
        self.awaits_jobs = True
        """Whether to click Update whenever Praat 7 shows a slow job."""
        self._answering = False

    def xdotool(self, *arguments: object) -> str:
        command = ["xdotool", *map(str, arguments)]
        ran = subprocess.run(command, env=self._environment, capture_output=True, timeout=_PATIENCE)
        return ran.stdout.decode(errors="replace")

    def windows(self, title: str) -> list[str]:
        self._answer_praat_7()
        return self.xdotool("search", "--onlyvisible", "--name", title).split()

    def _answer_praat_7(self) -> None:
        if self._answering or not is_praat_7():
            return
        self._answering = True
        try:
            if self.windows(_TRUST):
                self.trust_questions += 1
                self.press(_TRUST, -1)
            if self.awaits_jobs and self.windows(_WORKING_PAUSE):
                self.press(_WORKING_PAUSE, -1, closes=False)
                time.sleep(1)
        finally:
            self._answering = False

    def window(self, title: str) -> str:
        return wait_for(lambda: self.windows(title), f"the window {title}")[-1]

    def wait_until_closed(self, title: str) -> None:
        wait_for(lambda: not self.windows(title), f"{title} to close")

    def focus(self, title: str) -> str:
        def focused() -> str:
            window = self.window(title)
            self.xdotool("windowactivate", window)
            return window if self.xdotool("getwindowfocus").strip() == window else ""

        return wait_for(focused, f"the focus on {title}")

    def keys(self, *keys: str) -> None:
        self.xdotool("key", "--delay", 30, *keys)

    def click(self, window: str, x: float, y: float) -> None:
        self.xdotool("mousemove", "--window", window, round(x), round(y), "click", 1)

    def box(self, window: str) -> Box:
        """Without the title bar. xdotool's own position of a window counts that bar twice."""
        words = ("getmouselocation", "--shell", "getwindowgeometry", "--shell", window)
        said = self.xdotool("mousemove", "--window", window, 0, 0, *words)
        values = dict(reversed(re.findall(r"(\w+)=(-?\d+)", said)))
        return Box(*(int(values[name]) for name in ("X", "Y", "WIDTH", "HEIGHT")))

    def pixels(self, box: Box = WHOLE_SCREEN) -> np.ndarray:
        """Rows of red, green and blue, from the end of the file in which Xvfb keeps its screen."""
        width, height = SCREEN
        screen = np.fromfile(self.home / "Xvfb_screen0", np.uint8)[-4 * width * height :]
        rows = screen.reshape(height, width, 4)[box.top : box.top + box.height]
        return rows[:, box.left : box.left + box.width, 2::-1]

    def screenshot(self, path: Path, box: Box = WHOLE_SCREEN) -> None:
        def still() -> bool:
            before = self.pixels(box)
            time.sleep(0.2)
            return bool((before == self.pixels(box)).mean() > 0.9999)

        wait_for(still, "the screen to be drawn")
        Image.fromarray(self.pixels(box)).quantize(256).save(path, optimize=True)

    def open_submenu(self) -> None:
        """The plugin's, which is the lowest button in the Objects window."""
        window = self.focus(OBJECTS)

        def lowest_button() -> tuple[float, float] | None:
            self.focus(OBJECTS)
            pixels = self.pixels(self.box(window))
            x = pixels.shape[1] - 120
            rows = _blots(pixels[40:, x - 40 : x + 40], axis=0, gap=4)
            return (x, 40 + rows[-1]) if rows else None

        self._open_menu(lambda: self.click(window, *_settled(lowest_button, "the buttons")))

    def open_menu(self, title: str, number: int) -> None:
        """Of a window's menu bar, counted from 0."""

        def place() -> tuple[str, float] | None:
            window = self.focus(title)
            columns = _blots(self.pixels(self.box(window))[:28], axis=1, gap=12)
            return (window, columns[number]) if len(columns) > number else None

        window, x = _settled(place, "the menus")
        self._open_menu(lambda: self.click(window, x, 14))

    def _open_menu(self, action: Callable[[], None]) -> None:
        def shown() -> set[str]:
            return set(
                self.xdotool("search", "--onlyvisible", "--maxdepth", 1, "--name", ".").split()
            )

        before = shown()
        action()
        wait_for(lambda: shown() - before, "the menu")

    def highlight(self, item: int) -> None:
        """In the open menu: 0 is the first item that can be chosen, and -1 the last."""
        steps = ["Home"] + ["Down"] * item if item >= 0 else ["End"] + ["Up"] * (-1 - item)
        self.keys("Down", *steps)

    def choose(self, item: int) -> None:
        self.highlight(item)
        self.keys("Return")

    def highlight_file_command(self, title: str, item: int) -> None:
        """In an editor's File menu: -1 is the last before Close, which Praat 7 follows by Quit."""
        self.open_menu(title, 0)
        self.highlight(item - 1 - is_praat_7())

    def choose_action(self, selection: str, command: str) -> None:
        """From the praatpitch button, for a selection such as `Sound Pitch`."""
        self.open_submenu()
        self._follow(route_to(selection, command))

    def _follow(self, route: list[int]) -> None:
        for group in route[:-1]:
            self.highlight(group)
            self._open_menu(lambda: self.keys("Right"))
        self.choose(route[-1])

    def choose_in_editor(self, title: str, place: str, command: str) -> None:
        """One of the plugin's commands in a place such as `PitchEditor Edit`."""
        titles = [entry.title for entry in menus()[place]]
        item = titles.index(command) - len(titles)
        if place.endswith("File"):
            self.highlight_file_command(title, item)
        else:
            self.open_menu(title, 1)
            self.highlight(item)
        self.keys("Return")

    def open_folder_commands(self) -> None:
        """Open > praatpitch."""
        self.open_menu(OBJECTS, 2)
        self._open_menu(lambda: self.keys("Down", "End", "Right"))

    def choose_folder_command(self, command: str) -> None:
        self.open_folder_commands()
        self._follow(route_to("Objects Open", command))

    def press(self, title: str, button: int, *, closes: bool = True) -> None:
        """One of the buttons at the foot of a dialog; -1 is the last."""
        window = self.focus(title)

        def place() -> tuple[float, float] | None:
            pixels = self.pixels(self.box(window))
            rows = _blots(pixels, axis=0, gap=4)
            y = round(rows[-1]) if rows else 0
            columns = _blots(pixels[max(y - 6, 0) : y + 6], axis=1, gap=12)
            return (columns[button], y) if columns else None

        self.click(window, *_settled(place, "the buttons"))
        wait_for(lambda: not closes or window not in self.windows(title), f"{title} to close")

    def choose_first_field(self, title: str, entry: int) -> None:
        """In a dialog that starts with a list."""
        window = self.focus(title)
        self._open_menu(lambda: self.click(window, 380, 26))
        self.choose(entry)

    def dismiss_message(self) -> None:
        """Praat's error messages take the focus, and have no title."""

        def message() -> str:
            self._answer_praat_7()
            window = self.xdotool("getactivewindow").strip()
            return window if self.xdotool("getwindowname", window) in ("\n", "Message\n") else ""

        window = wait_for(message, "the message")
        self.keys("Escape")
        wait_for(lambda: message() != window, "the message to close")

    def type_path(self, title: str, path: Path) -> None:
        """Answer a dialog that asks for a file or a folder."""
        window = self.focus(title)
        self.keys("alt+Home", "ctrl+l", "ctrl+a")
        self._accept(title, window, path)

    def type_name(self, title: str, name: str) -> None:
        """Replace the name that a dialog for saving proposes."""
        window = self.focus(title)
        self.keys("ctrl+a")
        self._accept(title, window, name)

    def _accept(self, title: str, window: str, text: object) -> None:
        self.xdotool("type", "--delay", 20, text)

        def accepted() -> bool:
            # GTK ignores the key while it is still looking at the path.
            self.keys("Return")
            with suppress(TimeoutError):
                return wait_for(lambda: window not in self.windows(title), title, patience=3)
            return False

        wait_for(accepted, f"{title} to close")

    def click_pitch(self, title: str, across: float, up: float) -> None:
        """In a Pitch editor, at shares of the visible time and of the ceiling."""
        window = self.focus(title)

        def frame() -> tuple[int, ...] | None:
            pixels = self.pixels(self.box(window))
            red, green, blue = np.moveaxis(pixels, 2, 0)
            border = (red < 60) & (green > 170) & (blue > 220)
            columns = np.flatnonzero(border.sum(axis=0) > 100)
            rows = np.flatnonzero(border[:, columns].any(axis=1))
            return (*rows[[0, -1]], *columns[[0, -1]]) if len(rows) and len(columns) else None

        top, bottom, left, right = _settled(frame, "the Pitch to be drawn")
        top, bottom = top + _INTENSITY_BAND, bottom - _UNVOICED_BAND
        self.click(window, left + across * (right - left), bottom - up * (bottom - top))

    def script(self, text: str) -> str:
        """Run a script in this Praat, and return what it leaves in `result$`.

        It goes through a menu command: `praat --send` now and then crashes a Praat that is busy.
        """
        script, answer = self.home / _DRIVER / "sent.praat", self.home / "answer.txt"
        answer.unlink(missing_ok=True)
        ending = f'writeFile: "{answer}", result$, "ə"'
        script.write_text(f'result$ = ""\n{text}\n{ending}\n', "utf-8")
        self.open_menu(OBJECTS, 1)
        self.choose(-1)

        def answered() -> str:
            self._answer_praat_7()
            text = answer.read_text("utf-8", "replace") if answer.exists() else ""
            return text if text.endswith("ə") else ""

        return wait_for(answered, "the script's answer")[:-1]


@contextmanager
def running_praat(home: Path) -> Iterator[Praat]:
    """Praat on a screen of its own, with the plugins and preferences that are under `home`."""
    # Praat hangs when it plays without a sound server, so it plays into a file.
    (home / ".asoundrc").write_text(_LOUDSPEAKER % str(home / PLAYED).replace("%", "%%"), "utf-8")
    for name in (".praat-dir/prefs5", ".config/praat/Preferences.txt"):
        with (home / name).open("a") as preferences:
            preferences.write(_PREFERENCES)
    # Praat 7 would take a killed Praat for a running one, and leave at once.
    (home / ".config/praat/pid.txt").unlink(missing_ok=True)
    (home / _DRIVER).mkdir(exist_ok=True)
    command = 'Add menu command: "Objects", "New", "Run", "", 0, "sent.praat"'
    (home / _DRIVER / "setup.praat").write_text(command)
    with ExitStack() as stack:

        def start(*command: str, **options: object) -> subprocess.Popen:
            options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, **options}
            process = stack.enter_context(subprocess.Popen(command, **options))
            stack.callback(process.terminate)
            return process

        size = "x".join(map(str, (*SCREEN, 24)))
        screen = start(
            "Xvfb",
            "-displayfd",
            "1",
            "-screen",
            "0",
            size,
            "-nolisten",
            "tcp",
            "-noreset",
            "-nocursor",
            "-fbdir",
            str(home),
            stdout=subprocess.PIPE,
        )
        environment = {
            **home_environment(home),
            "DISPLAY": f":{int(screen.stdout.readline())}",
            "LC_ALL": "C.UTF-8",
            "NO_AT_BRIDGE": "1",
            "GSETTINGS_BACKEND": "memory",
            "DBUS_SESSION_BUS_ADDRESS": "disabled:",
        }
        praat = Praat(home, environment)
        start("openbox", env=environment)
        wait_for(lambda: praat.xdotool("get_num_desktops"), "the window manager")
        start("praat", env=environment)
        # Openbox overlooks a window that opens while it starts, until some other event wakes it.
        wait_for(lambda: praat.xdotool("set_desktop", 0) or praat.windows(OBJECTS), "Praat")
        yield praat
