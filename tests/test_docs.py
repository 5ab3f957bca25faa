"""The examples in the README, the manual and the docstrings run, and the links lead somewhere."""

import doctest
import re
import shlex
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

import praatpitch
from praatpitch.evaluation.examples import write_example
from praatpitch.methods import all_methods
from scripts.release import reference

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def examples(page):
    """Each Python block and each `praatpitch` command, in order."""
    blocks = re.findall(r"^ *```(python|sh)\n(.*?)^ *```", page.read_text("utf-8"), re.M | re.S)
    for language, text in blocks:
        if language == "python":
            yield text
        else:
            lines = (line.strip() for line in text.replace("\\\n", " ").splitlines())
            yield from (shlex.split(line, True) for line in lines if line.startswith("praatpitch "))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for place in (".", "corpus/anna", "corpus/ben"):
        write_example(tmp_path / place)
    for name in ("HOME", "USERPROFILE", "XDG_CONFIG_HOME", "APPDATA"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    (tmp_path / "home").mkdir()
    monkeypatch.chdir(tmp_path)


# The chapter on dialogues has a test of its own, which also checks its results.
WITH_EXAMPLES = [page for page in PAGES if any(examples(page)) and page.stem != "dialogues"]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.stem)
def test_the_examples_run(page, folder):
    names = {}
    for example in examples(page):
        if isinstance(example, str):
            exec(compile(example, page.name, "exec"), names)
        else:
            done = subprocess.run([sys.executable, "-m", *example], capture_output=True, text=True)
            assert done.returncode == 0, f"{shlex.join(example)}\n{done.stderr}"


def test_the_docstring_examples_run(folder):
    runner = doctest.DocTestRunner()
    for name in praatpitch.__all__:
        if callable(documented := getattr(praatpitch, name)):
            for test in doctest.DocTestFinder().find(documented, name):
                runner.run(test)
    assert runner.tries > 0 and runner.failures == 0


def leads_somewhere(page, file, section):
    target = page.parent / file if file else page
    if not section or not target.exists():
        return target.exists()
    headings = re.findall("^#+ (.*)", target.read_text("utf-8"), re.M)
    return section in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


@each_page
def test_links_lead_somewhere_and_no_table_is_missing(page):
    text = page.read_text("utf-8")
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text)
    assert [link for link in links if not leads_somewhere(page, *link)] == []
    assert re.findall(r"<!-- ([\w -]+) -->\s*<!-- /", text) == []


def test_the_reference_is_the_one_that_the_docstrings_give():
    text = reference.PAGE.read_text("utf-8")
    assert text == reference.reference(), "run python -m scripts.release.reference"
    assert {*re.findall("^### (.*)", text, re.M), "__version__"} == set(praatpitch.__all__)


@pytest.mark.parametrize("method", all_methods(), ids=lambda method: method.name)
def test_every_method_is_listed_and_its_settings_described(method):
    assert f"(methods/{method.name}.md)" in (ROOT / "docs" / "methods.md").read_text("utf-8")
    text = (ROOT / "docs" / "methods" / f"{method.name}.md").read_text("utf-8")
    assert [f.name for f in fields(method.settings) if f"`{f.name}`" not in text] == []
