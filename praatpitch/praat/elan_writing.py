"""A new ELAN file with a result's tiers, and the time series that it links to.

ELAN shows a table of numbers as a curve if a second file, NAME_tsconf.xml, describes its columns.
"""

import mimetypes
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.praat.elan import link_of
from praatpitch.praat.grid import IntervalTier, Tier
from praatpitch.praat.media_links import MediaLink

SETTINGS_SUFFIX = "_tsconf.xml"
_TIER_TYPE = "praatpitch"
_POINT_SECONDS = 0.02
"""ELAN has no points, so each becomes an annotation that starts at its time and lasts this long."""
_SCHEMA = {
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:noNamespaceSchemaLocation": "http://www.mpi.nl/tools/elan/EAFv3.0.xsd",
}
_CSV_READER = "mpi.eudico.client.annotator.timeseries.csv.CSVServiceProvider"
_COLOURS = ("0,0,255", "255,128,0")
_NOT_IN_XML = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def new_document() -> Element:
    document = Element("ANNOTATION_DOCUMENT", AUTHOR="", DATE=_now(), FORMAT="3.0", VERSION="3.0")
    SubElement(document, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
    return document


def move_document(document: Element, old: Path, new: Path) -> None:
    """Make the document that was read from `old` a file of its own at `new`."""
    header = _child(document, "HEADER")
    for element in list(header):
        # The URN identifies a file, and a file has one description of its time series.
        if element.get("NAME") == "URN" or element.get("LINK_URL", "").endswith(SETTINGS_SUFFIX):
            header.remove(element)
        elif element.tag in ("MEDIA_DESCRIPTOR", "LINKED_FILE_DESCRIPTOR"):
            kind = "MEDIA" if element.tag == "MEDIA_DESCRIPTOR" else "LINK"
            urls = element.get(f"{kind}_URL", ""), element.get(f"RELATIVE_{kind}_URL", "")
            if found := MediaLink.of(old, *urls).find():
                element.attrib |= _urls(kind, found, new)


def link_recording(document: Element, path: Path, sound: Path, origin: int) -> None:
    """Unless the document at `path` links to it already."""
    header = _child(document, "HEADER")
    media = header.findall("MEDIA_DESCRIPTOR")
    if all(link_of(medium, path).likeness(sound) < 3 for medium in media):
        kind = mimetypes.MimeTypes().guess_type(sound.name)[0] or "unknown"
        medium = Element("MEDIA_DESCRIPTOR", _urls("MEDIA", sound, path), MIME_TYPE=kind)
        if origin:
            medium.set("TIME_ORIGIN", str(origin))
        header.insert(len(media), medium)


def link_series(document: Element, path: Path, series: Path, settings: Path) -> None:
    header = _child(document, "HEADER")
    place = sum(element.tag != "PROPERTY" for element in header)
    header[place:place] = [
        Element("LINKED_FILE_DESCRIPTOR", _urls("LINK", file, path), MIME_TYPE=kind)
        for file, kind in ((series, "text/plain"), (settings, "text/xml"))
    ]


def _urls(kind: str, file: Path, document: Path) -> dict[str, str]:
    urls = {f"{kind}_URL": _url(file)}
    try:
        relative = Path(os.path.relpath(file, document.parent)).as_posix()
    except ValueError:  # Windows has no relative path between drives.
        return urls
    from_here = relative if relative.startswith("../") else f"./{relative}"
    return urls | {f"RELATIVE_{kind}_URL": from_here}


def _url(file: Path) -> str:
    """As ELAN writes it, with spaces and accents as they are."""
    path = Path(os.path.abspath(file)).as_posix()  # noqa: PTH100
    return f"file:{path}" if path.startswith("//") else f"file:///{path.lstrip('/')}"


def add_tiers(document: Element, tiers: Sequence[Tier], origin: int) -> None:
    """Under the tiers that are there. `origin` is where ELAN's time line starts, in ms."""
    order = _child(document, "TIME_ORDER")
    slot_count = _highest_number(order.iter("TIME_SLOT"), "TIME_SLOT_ID")
    count = _highest_number(document.iterfind("TIER/ANNOTATION/*"), "ANNOTATION_ID")
    names = {tier.get("TIER_ID", "") for tier in document.iterfind("TIER")}
    slots, elements = [], []
    for tier in tiers:
        names.add(name := _free_name(tier.name.strip() or "tier", names))
        elements.append(element := Element("TIER", LINGUISTIC_TYPE_REF=_TIER_TYPE, TIER_ID=name))
        if tier.speaker:
            element.set("PARTICIPANT", tier.speaker)
        for start, end, label in _annotations(tier, origin):
            count += 1
            own = Element("ALIGNABLE_ANNOTATION", ANNOTATION_ID=f"a{count}")
            for reference, time in ("TIME_SLOT_REF1", start), ("TIME_SLOT_REF2", end):
                slot_count += 1
                own.set(reference, slot := f"ts{slot_count}")
                slots.append(Element("TIME_SLOT", TIME_SLOT_ID=slot, TIME_VALUE=str(time)))
            SubElement(own, "ANNOTATION_VALUE").text = label
            SubElement(element, "ANNOTATION").append(own)
    order[:] = _in_time_order([*order, *slots])
    if document.find(f"LINGUISTIC_TYPE[@LINGUISTIC_TYPE_ID='{_TIER_TYPE}']") is None:
        kind = {"GRAPHIC_REFERENCES": "false", "TIME_ALIGNABLE": "true"}
        elements.append(Element("LINGUISTIC_TYPE", kind, LINGUISTIC_TYPE_ID=_TIER_TYPE))
    place = 1 + max(n for n, each in enumerate(document) if each.tag in ("TIME_ORDER", "TIER"))
    document[place:place] = elements
    for last_used in document.iterfind("HEADER/PROPERTY[@NAME='lastUsedAnnotationId']"):
        last_used.text = str(count)


def _annotations(tier: Tier, origin: int) -> Iterator[tuple[int, int, str]]:
    """In whole milliseconds, at least one long, without overlaps, and none before 0."""
    if isinstance(tier, IntervalTier):
        spans = [span[:] for span in tier.intervals if span.label.strip()]
    else:
        limits = [*(point.time for point in tier.points[1:]), np.inf]
        pairs = zip(tier.points, limits, strict=False)
        spans = [(time, min(time + _POINT_SECONDS, limit), label) for (time, label), limit in pairs]
    reached = 0
    for start, end, label in spans:
        first, last = max(round(1000 * start) - origin, reached), round(1000 * end) - origin
        if last > 0:
            reached = max(last, first + 1)
            yield first, reached, label


def _in_time_order(slots: list[Element]) -> list[Element]:
    """A slot without a time stays behind the one that it follows."""
    times, time = [], 0.0
    for slot in slots:
        stated = float(slot.get("TIME_VALUE") or -1)
        times.append(time := stated if stated >= 0 else time)
    return [slots[place] for place in np.argsort(times, kind="stable")]


def _highest_number(elements: Iterable[Element], attribute: str) -> int:
    numbers = (re.search("[0-9]{1,18}$", element.get(attribute, "")) for element in elements)
    return max((int(number[0]) for number in numbers if number), default=0)


def _free_name(name: str, taken: set[str]) -> str:
    numbered = (f"{name} {number}" for number in range(2, len(taken) + 2))
    return next(each for each in (name, *numbered) if each not in taken)


def _child(document: Element, tag: str) -> Element:
    child = document.find(tag)
    if child is None:
        before = sum(each.tag in ("LICENSE", "HEADER") for each in document)
        document.insert(before, child := Element(tag))
    return child


def encode_document(document: Element) -> bytes:
    document.attrib = _SCHEMA | document.attrib
    return _encode_xml(document)


def _encode_xml(root: Element) -> bytes:
    indent(root, "    ")
    text = _NOT_IN_XML.sub("", tostring(root, "unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode(errors="replace")


def encode_series(times: Floats, curves: Mapping[str, Floats]) -> bytes:
    """Seconds and hertz. ELAN skips a line that starts with #, and draws nothing at NaN."""
    lines = ["#" + ",".join(["time", *curves])]
    for time, *pitches in np.column_stack([times, *curves.values()])[times >= 0].tolist():
        cells = (f"{pitch:.2f}" if pitch > 0 else "NaN" for pitch in pitches)
        lines.append(f"{time:.4f},{','.join(cells)}")
    return "\n".join([*lines, ""]).encode()


def encode_series_settings(series: Path, curves: Mapping[str, Floats]) -> bytes:
    pitches = np.concatenate([curve[curve > 0] for curve in curves.values()])
    low, high = (0.9 * pitches.min(), 1.1 * pitches.max()) if len(pitches) else (50, 500)
    root = Element("timeseries", date=_now(), version="1.0")
    layout = {"sample-type": "Discontinuous Rate", "source-url": _url(series), "time-column": "0"}
    source = SubElement(root, "tracksource", layout)
    SubElement(source, "property", key="provider", value=_CSV_READER)
    for column, (name, colour) in enumerate(zip(curves, _COLOURS, strict=False), 1):
        track = SubElement(source, "track", derivative="0", name=name)
        SubElement(track, "property", key="detect-range", value="false")
        SubElement(SubElement(track, "sample-position"), "pos", col=str(column), row="0")
        SubElement(track, "description")
        SubElement(track, "units").text = "Hz"
        SubElement(track, "range", max=f"{high:.0f}.0", min=f"{low:.0f}.0")
        SubElement(track, "color").text = colour
    return _encode_xml(root)


def _now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")
