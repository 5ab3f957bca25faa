"""The terms of each part of the download for Windows, and where its source is."""

import re
import zipfile
from email.message import Message
from email.parser import HeaderParser
from pathlib import Path, PurePosixPath

from praatpitch.errors import require

_LICENCE_FILE = re.compile(r"(?i)(?:.*/)?(?:licen[cs]e|copying|notice)[^/]*|.*-info/licenses/.+")
_SOURCE_LABELS = ("source", "source code", "repository", "code", "github", "homepage")
_COMPILED_IN = {
    "praat-parselmouth": ["Praat (GPL-3.0-or-later): its source is part of parselmouth's"],
    "soundfile": [
        "libsndfile (LGPL-2.1-or-later): https://github.com/libsndfile/libsndfile",
        "FLAC, Ogg, Vorbis and Opus (BSD), and mpg123 and LAME (LGPL): their sources are named "
        "at https://github.com/bastibe/libsndfile-binaries",
    ],
    "soxr": ["libsoxr (LGPL-2.1-or-later): its source is part of soxr's"],
}
_OPENING = """\
The parts of this download, their terms and their sources

praatpitch is free software under the GNU General Public License, version 3 or later. Its wheel in
files\\wheels holds its Python source and its plugin. Every other part is as its makers published
it. The full terms of each are in the folder files\\licences.

To fetch the source of exactly the version that is here:
    pip download --no-deps --no-binary :all: NAME==VERSION

If you pass this download on, keep this file and that folder with it. For the parts under the GPL
and the LGPL, you must also see to it that those who get it can get their source.

Python and some libraries come with files of Microsoft's C and C++ runtime. Those are under
Microsoft's terms, and have no public source.

Python {python}
    Terms: Python Software Foundation License, in files\\python\\LICENSE.txt
    Source: https://www.python.org/downloads/source/
"""


def write_licences(wheels: Path, python: str, texts: Path, listing: Path) -> None:
    """Copy each wheel's licence files into `texts`, and list the parts in `listing`."""
    parts = [_part(wheel, texts) for wheel in sorted(wheels.glob("*.whl"))]
    text = "\n".join([_OPENING.format(python=python), *parts])
    listing.write_text(text, "utf-8", newline="\r\n")


def _part(wheel: Path, texts: Path) -> str:
    with zipfile.ZipFile(wheel) as archive:
        names = [name for name in archive.namelist() if not name.endswith(("/", ".py"))]
        (own,) = (name for name in names if re.fullmatch("[^/]+-info/METADATA", name))
        metadata = HeaderParser().parsestr(archive.read(own).decode())
        name, terms = metadata["Name"], _terms(metadata)
        require("proprietary" not in terms.lower(), f"{wheel.name}: may not be passed on")
        files = list(filter(_LICENCE_FILE.fullmatch, names))
        require(files, f"{wheel.name}: holds no licence to pass on with it")
        # One file for each part: the paths inside some wheels are too long for Windows.
        texts.mkdir(parents=True, exist_ok=True)
        with (texts / f"{name}.txt").open("wb") as text:
            for file in files:
                title = f"==== {PurePosixPath(file)} ====\r\n\r\n"
                text.write(title.encode() + archive.read(file) + b"\r\n\r\n")
    lines = [f"Terms: {terms}", f"Source: {_source(metadata)}"]
    lines += [f"Includes {part}" for part in _COMPILED_IN.get(name.lower().replace("_", "-"), [])]
    return f"{name} {metadata['Version']}\n" + "".join(f"    {line}\n" for line in lines)


def _terms(metadata: Message) -> str:
    """The field `License` holds a name in some wheels, and the whole text in others."""
    classes = [each for each in metadata.get_all("Classifier", []) if each.startswith("License")]
    classified = ", ".join(each.rpartition(":: ")[2] for each in classes)
    stated = metadata.get("License", "")
    short = "" if "\n" in stated else stated
    return metadata["License-Expression"] or classified or short or "see its licence"


def _source(metadata: Message) -> str:
    if metadata["Name"] == "praatpitch":
        return "in its wheel"
    labelled = (each.partition(",") for each in metadata.get_all("Project-URL", []))
    urls = {label.strip().lower(): url.strip() for label, _, url in labelled}
    found = (urls[label] for label in _SOURCE_LABELS if label in urls)
    return next(found, metadata["Home-page"] or "through pip, as above")
