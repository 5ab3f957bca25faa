"""The list of commands."""

import io
import signal
import sys
from collections.abc import Collection
from typing import Annotated

import typer

from praatpitch.cli import commands
from praatpitch.cli.console import guarded
from praatpitch.cli.flags import with_flags
from praatpitch.version import __version__


def _group(summary: str) -> typer.Typer:
    return typer.Typer(
        help=summary,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )


_COMMANDS = (
    commands.track,
    commands.status,
    commands.doubts,
    commands.measure,
    commands.remake,
    commands.describe,
    commands.outliers,
    commands.extract,
    commands.plot,
    commands.contours,
    commands.compare,
    commands.refresh,
    commands.elan,
    commands.pulses,
    commands.enhance,
    commands.train,
    commands.evaluate,
    commands.methods,
    commands.example,
)


def make_app(called: Collection[str] | None = None) -> typer.Typer:
    """Only the commands that are `called` get their flags, for which their work is imported."""
    app = _group("Pitch tracking for Praat that leaves little to correct.")
    app.callback()(_options)
    for command in _COMMANDS:
        name = command.__name__.replace("_", "-")
        if called is None or name in called:
            app.command(name)(guarded(with_flags(command)))
        else:
            app.command(name, help=command.__doc__)(lambda: None)
    plugin = _group("Put praatpitch into Praat's menus.")
    for step in (commands.install, commands.check, commands.uninstall):
        plugin.command()(guarded(step))
    app.add_typer(plugin, name="plugin")
    return app


def _show_version(asked: bool) -> None:
    if asked:
        print(f"praatpitch {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def run() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would otherwise write to a file or pipe in a code page without IPA.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    # A cluster ends a job this way; leaving as for Ctrl-C removes the half-written files.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, signal.default_int_handler)
    # Typer would expand wildcards in labels as well as in paths, which `guarded` sees to.
    make_app(sys.argv[1:3])(prog_name="praatpitch", windows_expand_args=False)
