"""What a released program may rely on. Add to `public_surface.json`; never take anything out."""

import inspect
import json
import re
from pathlib import Path

import typer

import praatpitch
from praatpitch.cli.app import app

ROOT = Path(__file__).resolve().parents[1]


def commands(command, name="praatpitch"):
    yield name, [option for parameter in command.params for option in parameter.opts]
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{name} {word}")


def public_surface():
    """The arguments of functions and classes, the commands' flags, and the workers' fields."""
    surface = dict(commands(typer.main.get_command(app)))
    for name in set(praatpitch.__all__) - {"__version__", "PraatPitchError"}:
        surface[name] = list(inspect.signature(getattr(praatpitch, name)).parameters)
    for script in (ROOT / "plugin_praat" / "workers").glob("*.praat"):
        form = "".join(re.findall(r"^form.*?\n(.*?)^endform", script.read_text(), re.M | re.S))
        surface[script.name] = [line.split()[1] for line in form.splitlines()]
    return surface


def test_the_public_surface_is_the_recorded_one():
    assert public_surface() == json.loads(
        Path(__file__).with_name("public_surface.json").read_text()
    )
