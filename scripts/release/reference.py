"""Write docs/reference.md from the public names' docstrings: `python -m scripts.release.reference`.

A test fails when the page and the docstrings differ.
"""

import inspect
import re
import textwrap
from collections.abc import Iterator
from typing import Any

import praatpitch
from praatpitch.files.atomic import write_bytes
from scripts.release.project import ROOT

PAGE = ROOT / "docs" / "reference.md"
_HEAD = """\
# Python reference

These are all the public names, and they keep working from release to release.
[Using Python](python.md) says what they have in common. This page is made from the docstrings,
which `help()` shows with examples.
"""
# A name stands under the title of the package that defines it.
_TOPICS = {
    "Tracking": ("tracking",),
    "Methods' settings": ("methods",),
    "Creak": ("creak",),
    "The melody": ("melody",),
    "Doubts and corrections": ("correction", "review"),
    "Folders and results": ("corpus", "results", "jobs"),
    "Tables and pictures": ("tables", "pictures"),
    "TextGrids and arrays": ("praat",),
    "Errors": ("errors",),
}
_LISTS = ("Parameters", "Attributes")


def reference() -> str:
    stub = (ROOT / "praatpitch" / "__init__.pyi").read_text("utf-8")
    homes = {name: home for home, name in re.findall(r"from \.(\w+)\S* import \(?\s*(\w+)", stub)}
    del homes["__version__"]
    titles = {home: title for title, packages in _TOPICS.items() for home in packages}
    topics: dict[str, list[str]] = {title: [] for title in _TOPICS}
    for name in sorted(homes, key=lambda name: (name[0].isupper(), name)):
        topics[titles[homes[name]]].append(name)
    parts = [_HEAD.rstrip()]
    for title, names in topics.items():
        if names:
            parts += [f"## {title}", ", ".join(f"[`{name}`](#{name.lower()})" for name in names)]
            parts += [part for name in names for part in _entry(name, getattr(praatpitch, name))]
    return "\n\n".join(parts) + "\n"


def _entry(name: str, public: Any) -> Iterator[str]:
    yield f"### {name}"
    if not isinstance(public, type):
        yield f"`{name}{_signature(public)}`"
    yield from _paragraphs(inspect.getdoc(public) or "")
    if isinstance(public, type) and (members := list(_members(public))):
        yield "\n".join(members)


def _members(kind: type) -> Iterator[str]:
    """The methods and properties that the class itself defines and describes."""
    for name, defined in vars(kind).items():
        member = getattr(kind, name, None)
        is_property = isinstance(defined, property) or hasattr(defined, "attrname")
        if not name.startswith("_") and (is_property or inspect.isroutine(member)):
            summary = (inspect.getdoc(member) or "").partition("\n\n")[0]
            if summary:
                call = name if is_property else name + _signature(member)
                yield f"- `{call}`: {' '.join(summary.split())}"


def _signature(function: Any) -> str:
    """Without the types, which the text gives in words."""
    bare = [
        parameter.replace(annotation=parameter.empty)
        for name, parameter in inspect.signature(function).parameters.items()
        if name != "self"
    ]
    return str(inspect.Signature(bare)).replace("'", '"')


def _paragraphs(docstring: str) -> Iterator[str]:
    """From NumPy's layout to Markdown, without the examples."""
    summary, *rest = re.split(r"^(\w[\w ]*)\n-{3,}\n", docstring, flags=re.MULTILINE)
    yield summary.strip()
    for title, text in zip(rest[::2], rest[1::2], strict=True):
        if title in _LISTS:
            items = re.findall(r"^(\S.*)\n((?: .*\n?)*)", text, re.MULTILINE)
            yield "\n".join(_item(*item) for item in items)
        elif title != "Examples":
            yield f"**{title}:** {text.strip()}"


def _item(names: str, text: str) -> str:
    quoted = ", ".join(f"`{name}`" for name in names.split(", "))
    return textwrap.fill(f"- {quoted}: {' '.join(text.split())}", 120, subsequent_indent="  ")


if __name__ == "__main__":
    write_bytes(PAGE, reference().encode())
