"""A command's flags, made from the options that its public function declares."""

import inspect
from collections.abc import Callable, Iterable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

import praatpitch
from praatpitch.errors import checking_arguments, require
from praatpitch.options import Option
from praatpitch.options.declaration import Declared, declared_options, last_given, one_or_several

Command = Callable[..., None]


def argument(metavar: str, help: str) -> Any:
    """Paths are not checked here, so that one bad file does not stop a run."""
    return typer.Argument(metavar=metavar, help=help, show_default=False, readable=False)


def option(*names: str, metavar: str | None = None, help: str, **limits: Any) -> Any:
    return typer.Option(
        *names, metavar=metavar, help=help, show_default=False, readable=False, **limits
    )


Recordings = Annotated[
    list[Path], argument("FILE_OR_FOLDER...", "Recordings, or folders to search to any depth.")
]
Results = Annotated[
    list[Path],
    argument("FILE_OR_FOLDER...", "Folders of results, Pitch files, or tracked recordings."),
]
Settings = Annotated[
    list[str] | None,
    option(
        "--set", metavar="NAME=VALUE", help="One of the method's own settings; may be repeated."
    ),
]
AsPublished = Annotated[bool, Option("Run the method as its paper describes it.")]


def options_of(*functions: str, without: Iterable[str] = ()) -> Callable[[Command], Command]:
    """Give a command the options of these public functions. It gets those that the user gave."""

    def mark(command: Command) -> Command:
        command.__dict__.update(functions=functions, without=set(without))
        return command

    return mark


def with_flags(command: Command) -> Command:
    """The command as Typer takes it. This imports the functions that it calls."""
    own, declared = declared_options(command), dict[str, Declared]()
    for function in getattr(command, "functions", ()):
        declared = {**declared, **declared_options(getattr(praatpitch, function)), **declared}
    without = getattr(command, "without", ())
    declared = {name: each for name, each in {**declared, **own}.items() if name not in without}
    parameters = inspect.signature(command).parameters.values()
    plain = [p for p in parameters if p.name not in declared and p.kind is not p.VAR_KEYWORD]

    @wraps(command)
    def run(**typed: Any) -> None:
        arguments = {p.name: typed[p.name] for p in plain}
        for name, each in declared.items():
            if each.kind == "flag":
                if typed[name] != bool(each.default):
                    arguments[name] = typed[name]
            elif typed[name]:
                arguments[name] = one_or_several(each, typed[name], each.flag)
        command(**arguments)

    flags = [*plain, *map(_parameter, declared.values())]
    run.__signature__ = inspect.Signature(flags)  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in flags}
    return run


def _parameter(declared: Declared) -> inspect.Parameter:
    """Every value is taken as a list, since Typer would keep only the last of several."""
    flag, default = declared.flag, declared.default
    kind: Any = list[Path] if declared.kind == "path" else list[str]
    if declared.kind == "flag":
        kind, flag = bool, f"{flag}/--no-{flag[2:]}" if default else flag
    elif default is not inspect.Parameter.empty:
        default = None
    metavar = declared.option.metavar or "|".join(map(str, declared.choices)) or None
    hint = Annotated[
        kind, option(flag, *declared.option.flags, metavar=metavar, help=declared.help)
    ]
    return inspect.Parameter(
        declared.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=hint
    )


def assignments(texts: Iterable[str] | None) -> dict[str, str]:
    given: dict[str, list[str]] = {}
    with checking_arguments():
        for text in texts or ():
            name, sign, value = text.partition("=")
            require(name and sign, f"--set takes NAME=VALUE, not {text!r}")
            given.setdefault(name.strip(), []).append(value)
    return {name: last_given(values, f"--set {name}") for name, values in given.items()}


def chosen_method(name: str, settings: Iterable[str] | None, as_published: bool = False) -> object:
    """The settings object that `--method`, `--set` and `--as-published` stand for."""
    from praatpitch.methods import settings_from_text

    with checking_arguments():
        return settings_from_text(name, assignments(settings), as_published)
