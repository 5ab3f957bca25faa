"""The options that made a saved table, kept beside it, and `remake_table`, which uses them."""

import hashlib
import inspect
import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec

import numpy as np
import parselmouth

import praatpitch
from praatpitch import options
from praatpitch.corpus.speakers import is_named_rule
from praatpitch.dsp.frames import batches
from praatpitch.errors import ArgumentError, PraatPitchError, require
from praatpitch.files.atomic import write_bytes
from praatpitch.files.reading import open_input
from praatpitch.jobs.report import Report, reporting
from praatpitch.results.folders import absolute
from praatpitch.results.identity import source_paths
from praatpitch.tables.table import DECIMALS, Table, require_table_path
from praatpitch.tracking.signal import Progress
from praatpitch.version import __version__

FORMAT, FORMAT_VERSION = "praatpitch table options", 1
SUFFIX = ".options.json"
_FUNCTIONS = ("measure", "find_outliers", "rank_doubts", "evaluate")
_PATHS = ("source", "paths", "tracks", "references", "textgrid", "textgrids", "sound", "times")
_NOT_KEPT = ("output", "overwrite", "pitch_tiers", "jobs", "progress", "on_error", "report")
"""These have no bearing on what the table holds."""

Arguments = ParamSpec("Arguments")


def remake_table(
    table: options.PathLike,
    *,
    output: options.OutputTable = None,
    overwrite: options.Overwrite = False,
    jobs: options.Jobs = None,
    progress: Progress | None = None,
    on_error: Callable[[str], None] | None = None,
    report: Report | None = None,
) -> Table:
    """Make a saved table again, with the same options, from the tracks as they are now.

    You are warned if the new table differs from the saved one, as it does after corrections.

    Parameters
    ----------
    table
        A table that `measure`, `find_outliers`, `rank_doubts` or `evaluate` saved, or the file
        NAME.options.json that was written beside it.
    output, overwrite, jobs, progress, on_error, report
        As for `measure`.

    Examples
    --------
    >>> import praatpitch
    >>> _ = praatpitch.track_corpus("corpus")
    >>> _ = praatpitch.measure("corpus", tier="words", points=3, output="three.csv")
    >>> praatpitch.remake_table("three.csv")["point"][:4].tolist()
    [1, 2, 3, 1]
    """
    path = Path(table) if os.fspath(table).endswith(SUFFIX) else _options_path(table)
    require(path.exists(), f"{table}: its options are not beside it, in {path.name}")
    kept = _read(path)
    function = getattr(praatpitch, kept["function"])
    arguments = {name: _restored(name, value, path) for name, value in kept["options"].items()}
    known = [name for name in inspect.signature(function).parameters if name not in _NOT_KEPT]
    for name in arguments:
        require(name in known, f"{path}: has the unknown option {name!r}; please upgrade")
    require(known[0] in arguments, f"{path}: does not say what was measured")
    require_table_path(output, overwrite)
    try:
        made = function(
            **arguments,
            output=output,
            overwrite=overwrite,
            jobs=jobs,
            progress=progress,
            on_error=on_error,
            report=report,
        )
    except ArgumentError as error:
        raise PraatPitchError(f"{path}: {error}") from None
    with reporting(report, None) as account:
        _compare(made, kept, path.with_name(path.name.removesuffix(SUFFIX)), account)
    return made


def keeping_options(function: Callable[Arguments, Table]) -> Callable[Arguments, Table]:
    """Makes a function that saves its table as `output` keep its options beside that."""

    @wraps(function)
    def keeping(*positional: Arguments.args, **keywords: Arguments.kwargs) -> Table:
        output: Any = keywords.get("output")
        if output is None:
            return function(*positional, **keywords)
        call = inspect.signature(function).bind(*positional, **keywords)
        call.apply_defaults()
        given: Any = {name: _repeatable(value) for name, value in call.arguments.items()}
        path = _options_path(output)
        if not given["overwrite"]:
            _require_no_other_file(path)
        table = function(**given)  # type: ignore[call-arg]
        kept = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "program_version": __version__,
            "function": function.__name__,
            "options": {
                name: _stored(name, value, path.parent)
                for name, value in given.items()
                if name not in _NOT_KEPT
            },
            "digest": _digest(table),
        }
        text = json.dumps(kept, indent=1, ensure_ascii=False) + "\n"
        write_bytes(path, text.encode(errors="backslashreplace"))
        return table

    return keeping


def _options_path(table: options.PathLike) -> Path:
    return Path(os.fspath(table) + SUFFIX)


def _require_no_other_file(path: Path) -> None:
    """The options of a table that was deleted may go."""
    if path.exists():
        try:
            _read(path)
        except PraatPitchError:
            raise PraatPitchError(f"{path}: exists already; overwrite to redo") from None


def _repeatable(value: Any) -> Any:
    """A generator, such as a glob's, can be gone through only once."""
    if isinstance(value, Mapping):
        return {key: _repeatable(each) for key, each in value.items()}
    return list(value) if isinstance(value, Iterator) else value


def _stored(name: str, value: Any, folder: Path) -> Any:
    """As JSON. A path is kept as the ways to it, and an object only as a note that it was one."""
    if isinstance(value, str | os.PathLike):
        is_table = name == "speakers" and not is_named_rule(value)
        if name in _PATHS or is_table:
            return {"path": source_paths(absolute(Path(value)), folder)}
        return os.fspath(value)
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, Mapping):
        return {"by_file": {str(file): _stored("", own, folder) for file, own in value.items()}}
    if isinstance(value, Iterable) and not _is_object(name, value):
        return [_stored(name, each, folder) for each in value]
    return {"in_memory": type(value).__name__}


def _is_object(name: str, value: Any) -> bool:
    """A Pitch, a Sound and a TextGrid can be gone through like a list."""
    return name in ("textgrid", "sound") or isinstance(value, parselmouth.Data)


def _restored(name: str, value: Any, path: Path) -> Any:
    if isinstance(value, list):
        return [_restored(name, each, path) for each in value]
    if not isinstance(value, dict):
        return value
    match value:
        case {"by_file": dict(times)}:
            return times
        case {"path": [*ways]} if ways and all(isinstance(way, str) for way in ways):
            places = [Path(os.path.normpath(path.parent.resolve() / way)) for way in ways]
            for place in places:
                if place.exists():
                    return place
            raise PraatPitchError(
                f"{path}: the table was made from {places[0]}, which is not there; put it back, "
                "or correct its path in this file"
            )
        case {"in_memory": kind}:
            raise PraatPitchError(
                f"{path}: the table was made from a {kind} in memory, so only its script can "
                "make it again"
            )
    raise PraatPitchError(f"{path}: the option {name!r} is damaged")


def _read(path: Path) -> dict[str, Any]:
    with open_input(path) as file:
        content = file.read()
    kept: Any = None
    with suppress(ValueError, RecursionError):
        kept = json.loads(content)
    match kept:
        case {"format": str(name), "format_version": int(version)} if name == FORMAT:
            require(
                version <= FORMAT_VERSION,
                f"{path}: was written by a newer praatpitch (format {version}); please upgrade",
            )
            if kept.get("function") in _FUNCTIONS and isinstance(kept.get("options"), dict):
                return kept
    raise PraatPitchError(f"{path}: does not hold the options of a table, or is damaged")


def _digest(table: Table) -> str:
    """Of the names and values as they are saved, whatever the file's form."""
    digest = hashlib.sha256()
    for name, column in table.items():
        digest.update(json.dumps(name).encode())
        if column.dtype.kind == "f":
            rounded = np.where(np.isnan(column), np.inf, column.round(DECIMALS) + 0.0)
            digest.update(rounded.astype("<f8").tobytes())
        else:
            for rows in batches(len(column), 20_000):
                digest.update(json.dumps(column[rows].tolist()).encode())
    return digest.hexdigest()


def _compare(made: Table, kept: Mapping[str, Any], saved: Path, report: Report) -> None:
    if _digest(made) == kept.get("digest"):
        report.summaries.append(f"the table is the same as when {saved} was saved")
        return
    cause = "the tracks, the annotations or the options have changed since"
    if kept.get("program_version") != __version__:
        cause += f", or version {kept.get('program_version')} measured otherwise than this one"
    report.note(f"{saved}: the new table differs from the one that was saved; {cause}")
