"""An option that Python declares reaches Praat's dialogs, and comes back as its argument."""

import re
from pathlib import Path
from typing import Annotated, Literal

import pytest

import praatpitch
from praatpitch.evaluation.examples import write_example
from praatpitch.options import Option
from praatpitch.options.declaration import declared_options
from praatpitch.plugin.arguments import keywords, tracking_keywords
from praatpitch.plugin.dialog_scripts import MOST_ROWS, generated_scripts, procedures
from praatpitch.plugin.dialogs import DIALOGS, Dialog, fields_of
from praatpitch.plugin.job import Job, exchange_folder
from praatpitch.praat.pitch import save_track
from tests.support.planted import planted_track


@pytest.fixture
def job_of():
    made = []

    def make(*lines):
        (exchange_folder() / ".praatpitch-7-request").write_text("\n".join(lines), "utf-8")
        made.append(Job("7"))
        return made[-1]

    yield make
    made[-1].remove_files()


def test_a_new_option_gets_a_field_and_arrives(monkeypatch, job_of):
    def novel(
        paths,
        *,
        tier: Annotated[str | None, Option("Which.")] = None,
        tone_scale: Annotated[Literal["bark", "mel"], Option("For tones.")] = "mel",
    ): ...

    monkeypatch.setattr(praatpitch, "novel", novel, raising=False)
    script = procedures(Dialog("Novel...", "novel", first_page=("tier",)))
    assert "tone_scale = 2\n" in script and 'optionMenu: "Tone scale", tone_scale' in script
    assert '@ask: "tone_scale", extractWord$ (tone_scale$, "")' in script
    assert keywords(job_of("tone_scale=bark"), novel) == {"tone_scale": "bark"}


@pytest.mark.parametrize("name", DIALOGS)
def test_a_dialog_left_as_it_is_asks_for_pythons_defaults(name, job_of):
    function, fields = getattr(praatpitch, DIALOGS[name].function), fields_of(DIALOGS[name])
    lines = []
    for each in fields.values():
        value = each.entries[int(each.default) - 1].split()[0] if each.entries else each.default
        if each.kind.name not in ("TIERS", "FILE", "FOLDER"):
            lines.append(f"{each.name}={value}")
    given, declared = tracking_keywords(job_of(*lines), function), declared_options(function)
    assert given.pop("time_step", 0.01) == 0.01
    assert given.pop("method", None) in (None, DIALOGS[name].methods[0])
    assert given == {key: declared[key].default for key in given}
    variables = [each.variable for each in fields.values()]
    assert len(set(variables)) == len(variables)


def test_every_form_fits_a_laptops_screen():
    scripts = {name: text.decode("ascii") for name, text in generated_scripts().items()}

    def rows(text):
        own = re.findall(r"(?m)^ +(?:boolean|optionmenu|sentence|comment|word left)\b", text)
        included = re.findall(r"include \.\./(fields/\w+_form\.praat)", text)
        return len(own) + sum(rows(scripts[name]) for name in included)

    counts = {name: rows(text) for name, text in scripts.items() if re.search("^meth|_form", name)}
    assert {name: count for name, count in counts.items() if count > MOST_ROWS + 1} == {}


def test_repeated_values_and_a_dialogues_speakers(job_of):
    job = job_of("tier=words", "dialogue=1", "speakers=auto", "settings=tier=tones; creak=drop")
    expected = {"tier": ["words", "tones"], "speakers": "tier", "creak": "drop"}
    assert keywords(job, praatpitch.measure) == expected
    assert keywords(job_of("labels=auto", "points=0"), praatpitch.measure) == {"labels": "auto"}


def test_a_bare_name_for_an_output_is_refused(job_of):
    with pytest.raises(praatpitch.PraatPitchError, match="pitch_tiers with its full path"):
        keywords(job_of("settings=pitch_tiers=tiers"), praatpitch.measure)
    given = keywords(job_of("pitch_tiers=~/tiers"), praatpitch.measure)
    assert given == {"pitch_tiers": Path.home() / "tiers"}


def click_ok_everywhere(plugin, corpus, output):
    """Rewrite the installed scripts to take each default, the first tier and the proposed name."""
    changes = {
        r"(?m)^ *(beginPause|comment|sentence|boolean|optionMenu|option|natural|endPause):.*": "",
        r"endPause: .*, (\d), 1": r"\1",
        r"chooseDirectory\$: .*": (
            f'if index (title$, "tokens") then "{output}/tokens" else "{corpus}" fi'
        ),
        r"chooseReadFile\$: .*": f'"{output}/doubts.csv"',
        r"chooseWriteFile\$: .*": f'"{output}" + mid$ (name$, rindex (name$, "/"), 99)',
        r"(?m)^( *)tier = 1$": r"\1tier = 2",
        r'until complaint\$ = ""': "until 1\nassert complaint$ = \"\"; 'complaint$'",
    }
    for script in plugin.rglob("*.praat"):
        text = script.read_text("ascii")
        for pattern, new in changes.items():
            text = re.sub(pattern, new, text)
        script.write_text(text, "utf-16")


def test_the_folder_dialogs_pass_their_fields_on(batch, folder):
    corpus, output = folder / "corpus", folder / "out"
    output.mkdir()
    write_example(corpus, "talk")
    click_ok_everywhere(batch.plugin, corpus, output)
    dialogs = ["track_folder", "refresh_textgrids", "plot_contours", "find_outliers"]
    dialogs += [
        "rank_doubts",
        "extract_tokens",
        "export_elan",
        "remake_table",
        "describe",
        "status",
    ]
    shown = batch.run("".join(f'runScript: plugin$ + "dialogs/{n}.praat"\n' for n in dialogs))
    assert f"praatpitch {praatpitch.__version__}" in " ".join(shown)
    assert re.fullmatch(r"1 automatic \(.* it\): talk", shown[-1])
    made = {path.name for path in output.iterdir() if not path.name.endswith(".options.json")}
    assert made == {"contours.png", "outliers.csv", "doubts.csv", "doubts-again.csv", "tokens"}
    assert (corpus / "talk.pitch.eaf").exists()
    assert len(list((output / "tokens").rglob("*.Pitch"))) == 5


def test_the_dialogs_on_objects_pass_their_fields_on(batch, folder):
    save_track(planted_track(), folder / "example.Pitch")
    click_ok_everywhere(batch.plugin, folder, folder)
    read = "".join(f'Read from file: "example.{kind}"\n' for kind in ("wav", "Pitch", "TextGrid"))
    steps = {"1, 2, 3": ("measure", "plot"), "1, 2": ("creak_pitch",), "1": ("creak_pulses",)}
    shown = batch.run(
        read
        + "".join(
            f'selectObject: {objects}\nrunScript: plugin$ + "dialogs/{name}.praat"\n'
            for objects, names in steps.items()
            for name in names
        )
        + 'selectObject: "Table example"\nlabel$ = Get value: 1, "label"\nappendInfoLine: label$\n'
        + 'selectObject: "Pitch example_creak", "PointProcess example_creak"'
    )
    assert shown[-1] == "sa"
    assert (folder / "example.png").exists()
