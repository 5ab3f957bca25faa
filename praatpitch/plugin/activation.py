"""The last step of the installers in install/: `python -m praatpitch.plugin.activation FOLDER`.

An installer puts each version, with its Python, into a new FOLDER under `versions`. Here it is
tried out, and only then given to Praat. Until that has succeeded, the old version is not touched.
Sentences for the user go to stdout, and details for the log to stderr.
"""

import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from praatpitch.errors import PraatPitchError, require
from praatpitch.files.atomic import write_bytes
from praatpitch.plugin import installer
from praatpitch.plugin.job import Job, exchange_folder, praat_text
from praatpitch.version import __version__

IN_USE = "in-use"
"""A file in FOLDER. After a failure, an installer removes a FOLDER that lacks it."""
_PATIENCE_SECONDS = 900
"""A virus scanner reads every library when it is first loaded."""


def activate(folder: Path) -> None:
    with _alone(folder.parents[1] / "install.lock"):
        print("Checking that it works ...", flush=True)
        try_out()
        (folder / IN_USE).touch()
        try:
            print(*installer.install()[:-1], sep="\n", file=sys.stderr)
        finally:
            if sys.executable not in installer.interpreters():
                (folder / IN_USE).unlink()
        _write_launcher(folder.parents[1])
        installer.check()
        for other in folder.parent.iterdir():
            if other.name != folder.name:
                _discard(other)


def try_out() -> None:
    """Track and draw the example, then have the plugin's worker track it. Raises if any fails."""
    with tempfile.TemporaryDirectory(prefix="praatpitch-", ignore_cleanup_errors=True) as name:
        _run("tracking the example", "praatpitch", "example", name, "--track", folder=name)
        sound = Path(name, "example.wav")
        ask_worker(command="track", method="fusion", inputs=1, kind1="LongSound", path1=sound)


def ask_worker(**request: object) -> str:
    """Play Praat's part in one quick job, and return the reply."""
    number = str(100_000_000 + int.from_bytes(os.urandom(3), "big"))
    lines = (f"{key}={str(value).replace('%', '%25')}\n" for key, value in request.items())
    path = exchange_folder() / f".praatpitch-{number}-request"
    path.write_bytes(praat_text(f"\nprotocol=1\n{''.join(lines)}"))
    job = Job(number)
    try:
        _run("the plugin's worker", "praatpitch.plugin", number, folder=path.parent)
        require(job.file("reply").exists(), "the plugin's worker gave no answer")
        reply = job.file("reply").read_text("utf-16")
    finally:
        job.remove_files()
    error = reply.partition("\nerror=")[2].partition("\n")[0]
    require(not error, f"the plugin's worker failed: {error}")
    return reply


def _run(what: str, module: str, *arguments: str, folder: str | Path) -> None:
    try:
        ran = subprocess.run(
            [sys.executable, "-m", module, *arguments],
            capture_output=True,
            cwd=folder,
            timeout=_PATIENCE_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise PraatPitchError(f"{what} did not finish") from None
    said = ran.stderr.decode(errors="replace").strip()
    if ran.returncode:
        print(said, file=sys.stderr)
        last_words = said.rpartition("\n")[2] or f"exit code {ran.returncode}"
        raise PraatPitchError(f"{what} failed ({last_words})")


@contextmanager
def _alone(lock: Path) -> Iterator[None]:
    """Of two installers at once, each would discard the other's version."""
    with lock.open("wb") as file:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise PraatPitchError("the installer is already running in another window") from None
        except OSError:
            pass  # A home folder on a network drive may have no locks.
        yield


def _write_launcher(home: Path) -> None:
    """The command line, at a path that stays the same from one version to the next."""
    if sys.platform == "win32":
        # Relative, since cmd would misread the accents in an account's name.
        python = Path(sys.executable).relative_to(home)
        write_bytes(home / "praatpitch.cmd", f'@"%~dp0{python}" -m praatpitch %*\r\n'.encode())
    else:
        text = f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -I -m praatpitch "$@"\n'
        write_bytes(home / "praatpitch", os.fsencode(text))
        (home / "praatpitch").chmod(0o755)


def _discard(folder: Path) -> None:
    """Windows does not rename a folder in which a job still runs. That one waits for next time."""
    with suppress(OSError):
        shutil.rmtree(folder.rename(folder.with_name(f"old-{os.urandom(3).hex()}")))


def main(folder: str) -> int:
    # Leaving by an exception puts back a plugin that is half replaced.
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)
    try:
        activate(Path(folder))
    except KeyboardInterrupt:
        return 130
    except (PraatPitchError, OSError) as error:
        traceback.print_exc()
        print(f"What went wrong: {error}")
        return 1
    print(f"praatpitch {__version__} is installed. Restart Praat to see its menus.")
    return 0


if __name__ == "__main__":
    raise SystemExit(main(*sys.argv[1:]))
