"""A plugin that an earlier release installed, after only the Python package was upgraded.

Each archive holds what `praatpitch plugin install` wrote in that release, but for python.txt.
"""

import re
import shutil
import sys
import zipfile
from itertools import chain
from pathlib import Path

import pytest

from praatpitch.plugin.__main__ import COMMANDS
from praatpitch.plugin.job import praat_text
from praatpitch.praat.pitch import read_track
from tests.support.planted import true_pitches
from tests.support.praat_gui import form_defaults, install_plugin

RELEASED = Path(__file__).parents[1] / "released"
SCRIPTS = Path(__file__).parents[2] / "plugin_praat"


@pytest.fixture(params=["0.1.0", "0.2.0"])
def scripts(request):
    with zipfile.ZipFile(RELEASED / f"plugin_{request.param}.zip") as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def test_python_still_has_every_command_that_it_asks_for(scripts):
    lines = re.findall(r'@(?:begin\w*Job: .*|saveFromFolder: "\w+")', "\n".join(scripts.values()))
    asked = set(re.findall(r'"(\w+)"', " ".join(lines)))
    assert len(asked) > 20 and asked <= set(chain(*COMMANDS.values()))


def test_every_worker_keeps_its_name_and_its_fields(scripts):
    def form(text):
        return re.findall(r"(?ms)^form .*?$(.*)^endform", text)

    workers = {name: form(text) for name, text in scripts.items() if name.startswith("workers/")}
    assert len(workers) > 15
    assert {name: form((SCRIPTS / name).read_text("ascii")) for name in workers} == workers


def test_it_tracks_and_measures_and_is_then_renewed(scripts, batch, folder):
    shutil.rmtree(batch.plugin)
    for name, text in scripts.items():
        (batch.plugin / name).parent.mkdir(parents=True, exist_ok=True)
        (batch.plugin / name).write_text(text, "utf-8")
    (batch.plugin / "python.txt").write_bytes(praat_text(sys.executable))
    fields = ", ".join([*form_defaults(batch.plugin / "dialogs/track.praat")[:-1], "0"])
    shown = batch.run(
        f'Read from file: "example.wav"\nrunScript: plugin$ + "dialogs/track.praat", {fields}\n'
        'pitch = selected ()\nSave as binary file: here$ + "out.Pitch"\n'
        'Read from file: "example.TextGrid"\nplusObject: pitch\n'
        'runScript: w$ + "measure.praat", "words", "", 0, 1, ""\n'
        'label$ = Get value: 1, "label"\nappendInfoLine: selected$ (), " ", label$'
    )
    assert shown == ["Table example sa"]
    assert read_track(folder / "out.Pitch").f0[44] == pytest.approx(true_pitches()[44], rel=0.05)

    install_plugin(batch.home)
    renewed = {path.relative_to(batch.plugin) for path in batch.plugin.rglob("*.praat")}
    written = {path for path in renewed if path.parts[0] in ("fields", "methods")}
    assert renewed - written == {path.relative_to(SCRIPTS) for path in SCRIPTS.rglob("*.praat")}
