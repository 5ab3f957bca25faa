"""Doing one task so that whatever happens can be sent back from another process."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from praatpitch.errors import PraatPitchError, collected_warnings, describe

Work = Callable[[Any, Callable[[float], None]], Any]
"""A function at module level, of a task and of a callback for the share of it that is done."""


@dataclass(frozen=True)
class Success:
    value: Any
    warnings: list[str]


@dataclass(frozen=True)
class Failure:
    cause: str
    names_file: bool = False

    def about(self, path: object) -> str:
        return self.cause if self.names_file else f"{path}: {self.cause}"


def attempt(work: Work, task: Any, progress: Callable[[float], None]) -> Success | Failure:
    try:
        with collected_warnings() as warnings:
            return Success(work(task, progress), warnings)
    except PraatPitchError as error:
        return Failure(str(error), names_file=True)
    except Exception as error:
        return Failure(describe(error))
