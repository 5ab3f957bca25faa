"""What a released program may rely on.

`python -m tests.test_promises` records the present surface in `public_surface.json`. At a release,
that file is copied to `released/surface.json`, from which nothing is ever taken out.
"""

import dataclasses
import inspect
import json
import pickle
import re
from pathlib import Path

import numpy as np
import parselmouth
import pytest
import typer

import praatpitch
from praatpitch.cli.app import make_app

WORKERS = Path(praatpitch.__file__).parents[1] / "plugin_praat" / "workers"
RECORDED = Path(__file__).with_name("public_surface.json")
RELEASED = Path(__file__).with_name("released")


def commands(command, name="praatpitch"):
    yield name, [option for parameter in command.params for option in parameter.opts]
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{name} {word}")


def arguments(function):
    """Those after the `*` can only be given by name."""
    parameters = inspect.signature(function).parameters.values()
    by_name = [p.name for p in parameters if p.kind in (p.KEYWORD_ONLY, p.VAR_KEYWORD)]
    return [*(p.name for p in parameters if p.name not in by_name), "*", *by_name]


def members(kind):
    """The methods with their arguments, and the fields and properties."""
    if dataclasses.is_dataclass(kind):
        yield from ((field.name, []) for field in dataclasses.fields(kind))
    for name, member in inspect.getmembers(kind):
        if inspect.isfunction(member) or inspect.ismethod(member):
            yield name, arguments(member)
        elif isinstance(member, property):
            yield name, []


def public_surface():
    """The arguments of functions and classes, the commands' flags, and the workers' fields."""
    surface = dict(commands(typer.main.get_command(make_app())))
    for name in set(praatpitch.__all__) - {"__version__", "PraatPitchError", "PraatPitchWarning"}:
        public = getattr(praatpitch, name)
        surface[name] = arguments(public)
        if isinstance(public, type):
            surface |= {f"{name}.{own}": taken for own, taken in members(public) if own[0] != "_"}
    for script in WORKERS.glob("*.praat"):
        form = "".join(re.findall(r"^form.*?\n(.*?)^endform", script.read_text(), re.M | re.S))
        surface[script.name] = [line.split()[1] for line in form.splitlines()]
    return surface


def test_the_public_surface_is_the_recorded_one():
    assert public_surface() == json.loads(RECORDED.read_text(encoding="utf-8"))


def test_nothing_that_was_released_is_gone():
    surface = public_surface()
    for name, released in json.loads((RELEASED / "surface.json").read_text("utf-8")).items():
        assert set(released) <= set(surface[name]), name
        if name.endswith(".praat"):  # Praat passes a script's arguments by their position.
            assert surface[name] == released
        elif "*" in released:
            by_position = released[: released.index("*")]
            assert surface[name][: len(by_position)] == by_position, name


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*.pickle")), ids=lambda path: path.stem)
def test_what_a_release_pickled_still_loads(path):
    """Each file maps the code that made an object to that object, as the release pickled it."""
    for code, loaded in pickle.loads(path.read_bytes()).items():
        made = eval(code, {"praatpitch": praatpitch, "parselmouth": parselmouth, "np": np})
        assert type(loaded) is type(made), code
        if isinstance(made, praatpitch.PitchTrack):
            np.testing.assert_allclose(loaded.to_pitch().selected_array["frequency"], made.f0)
        else:
            assert loaded == made and repr(loaded) == repr(made), code


if __name__ == "__main__":
    rows = (f" {json.dumps(k)}: {json.dumps(v)}" for k, v in sorted(public_surface().items()))
    RECORDED.write_bytes(("{\n" + ",\n".join(rows) + "\n}\n").encode())
