"""What every command says on stderr, how it reads paths, and how it ends."""

import glob
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

import praatpitch
from praatpitch.errors import ArgumentError, collected_warnings, describe
from praatpitch.windows_runtime import advice_on

if TYPE_CHECKING:
    from praatpitch import Report


# What a shell does to paths elsewhere, and cmd and PowerShell leave to the program.


def expanded(argument: Any) -> Any:
    """With `~`, `*` and `?` filled in if it holds paths. A label such as `H*` stays as it is."""
    if isinstance(argument, Path):
        matches = _matches(argument)
        return matches[0] if len(matches) == 1 else argument
    if isinstance(argument, list | tuple) and all(isinstance(item, Path) for item in argument):
        return type(argument)(match for path in argument for match in _matches(path))
    return argument


def _matches(path: Path) -> list[Path]:
    name = str(path) if os.path.lexists(path) else os.path.expanduser(path)  # noqa: PTH111
    if "*" not in name and "?" not in name:
        return [Path(name)]
    # Brackets are ordinary letters in the name of a file on Windows.
    found = glob.glob(name.replace("[", "[[]"), recursive=True)  # noqa: PTH207
    return [Path(match) for match in sorted(found) or [name]]


# What every command says on stderr, and how it ends.

FAILED, WRONG_CALL, INTERRUPTED = 1, 2, 130
_SECONDS_BETWEEN_LOG_LINES = 15
SYSTEM = sys.platform


def say(*lines: str) -> None:
    from praatpitch.files.names import printable

    for line in lines:
        print(printable(line), file=sys.stderr)


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Whatever goes wrong in the command becomes a line and an exit code."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        try:
            if SYSTEM == "win32":
                arguments = {name: expanded(value) for name, value in arguments.items()}
            with collected_warnings() as warnings:
                try:
                    command(**arguments)
                finally:
                    say(*warnings)
            sys.stdout.flush()
        except (typer.Exit, BrokenPipeError):
            raise
        except KeyboardInterrupt:
            say("interrupted; what was finished is kept, and no file is half written")
            raise typer.Exit(INTERRUPTED) from None
        except ImportError as error:
            say(f"error: {advice_on(str(error)) or describe(error)}")
            raise typer.Exit(FAILED) from None
        except Exception as error:
            say(*(f"error: {line}" for line in getattr(error, "lines", [describe(error)])))
            raise typer.Exit(WRONG_CALL if isinstance(error, ArgumentError) else FAILED) from None

    return run


@contextmanager
def reporting() -> Iterator["Report"]:
    """A report that is told when the block ends, also by Ctrl-C."""
    report = praatpitch.Report()
    try:
        yield report
    except KeyboardInterrupt:
        say(*report.lines())
        raise
    finish(report)


def finish(report: "Report") -> None:
    say(*report.lines())
    if report.failures:
        raise typer.Exit(FAILED)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """A bar in a terminal; in a log, a line now and then."""
    if not sys.stderr.isatty():
        yield _log_lines(title)
        return
    from rich import progress
    from rich.console import Console

    columns = (*progress.Progress.get_default_columns(), progress.TimeElapsedColumn())
    with progress.Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=4,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(title, total=1)
        yield lambda share: bar.update(task, completed=share)


def _log_lines(title: str) -> Callable[[float], None]:
    last = time.monotonic()

    def log(share: float) -> None:
        nonlocal last
        if time.monotonic() - last >= _SECONDS_BETWEEN_LOG_LINES:
            last = time.monotonic()
            say(f"{title}: {share:.0%}")

    return log
