"""ELAN's annotation files (.eaf) as TextGrids.

ELAN counts milliseconds on a time line of its own, which starts `TIME_ORIGIN` into each linked
recording. Some annotations have no times: those of a symbolic subdivision, and those of a time
subdivision that nobody has aligned. As in ELAN, they share the time that is there evenly.

pympi-ling is not used, as it gives each part of a subdivision the times of the whole, leaves slots
without a time, and expands entities. The tests compare with it where it has the times.
"""

import codecs
import gc
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from praatpitch.errors import PraatPitchError, require, warn
from praatpitch.files.encodings import decode_text, unicode_form
from praatpitch.files.names import name_key
from praatpitch.files.reading import PathLike, encoding_given, open_input, size_of
from praatpitch.praat.grid import (
    Grid,
    Interval,
    IntervalTier,
    gather,
    mended,
    with_blanks,
    without_overlaps,
)
from praatpitch.praat.media_links import MediaLink

LARGEST_MEGABYTES = 50
_HEADER_BYTES = 1 << 16
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding *= *["']([\w-]{1,40})""")
_MILLISECONDS = re.compile(r"\s*([-+]?[0-9]{1,12})(?:\.0)?\s*")
_NO_TIME = -1
_SEPARATORS = r"[\s_.:@–-]"


class _Boundary(NamedTuple):
    milliseconds: float
    estimated: bool = False


class _Annotation(NamedTuple):
    start: _Boundary
    end: _Boundary
    label: str


class _DamageError(Exception):
    """Says what is wrong, but not with which file."""


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Python's search for garbage would take half the time of a large file, and find none."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collecting()
def read_elan(path: PathLike, sound: Path | None = None) -> Grid:
    """On the time axis of the recording `sound`."""
    document = read_document(path)
    origin = time_origin(document, path, sound)
    try:
        annotations = _annotations_by_tier(document, path)
    except _DamageError as error:
        raise PraatPitchError(f"{path}: the file is damaged: {error}") from None

    def seconds(boundary: _Boundary) -> float:
        return (boundary.milliseconds + origin) / 1000

    times = [seconds(edge) for own in annotations.values() for each in own for edge in each[:2]]
    span = min([0.0, *times]), max([0.001, *times])
    tiers = []
    for name, (speaker, kind) in _speakers_and_kinds(document).items():
        own = annotations[name]
        labelled = (Interval(seconds(start), seconds(end), label) for start, end, label in own)
        intervals = with_blanks(without_overlaps(labelled, name, path), span)
        estimated = frozenset(seconds(edge) for each in own for edge in each[:2] if edge.estimated)
        tiers.append(mended(IntervalTier(name, intervals, None, speaker, kind, estimated), span))
    return gather(span, tiers)


@_without_collecting()
def read_document(path: PathLike) -> Element:
    with open_input(path) as file:
        require(
            size_of(file) <= LARGEST_MEGABYTES * 10**6,
            f"{path}: has {size_of(file) / 10**6:,.0f} MB, and the limit for an ELAN file is "
            f"{LARGEST_MEGABYTES} MB",
        )
        content = file.read()
    text = decode_text(content, path, _declared_encoding(content) or encoding_given(path))
    require(text.lstrip().startswith("<"), f"{path}: is not an ELAN file")
    document = _parse_xml(text, path)
    require(document.tag == "ANNOTATION_DOCUMENT", f"{path}: is not an ELAN file")
    for header in document.iterfind("HEADER"):
        units = header.get("TIME_UNITS", "milliseconds")
        require(units == "milliseconds", f"{path}: counts time in {units!r}, not in milliseconds")
    return document


def _declared_encoding(content: bytes) -> str | None:
    """None for Unicode, which is told by the bytes: editors do not change the declaration."""
    declared = _DECLARED_ENCODING.match(content)
    with suppress(LookupError, ValueError):
        if declared and "a".encode(name := declared[1].decode()) == b"a":
            return None if codecs.lookup(name).name == "utf-8" else name
    return None


def _parse_xml(text: str, path: PathLike) -> Element:
    def refuse_entities(*_: object) -> None:
        raise PraatPitchError(f"{path}: has a DOCTYPE or entities, which ELAN never writes")

    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    parser.StartDoctypeDeclHandler = refuse_entities
    stripped = text.lstrip()
    try:
        parser.Parse(stripped, True)
    except expat.ExpatError as error:
        line = error.lineno + text.count("\n", 0, len(text) - len(stripped))
        cause = expat.ErrorString(error.code)
        fault = "cut off" if cause in ("no element found", "unclosed token") else "damaged"
        raise PraatPitchError(
            f"{path}: the file is {fault} at line {line} ({cause}); ELAN may have a backup of it, "
            "ending in .001"
        ) from None
    return builder.close()


def read_media_links(path: Path) -> list[MediaLink]:
    """From the header alone. What is wrong with a file is told when it is read."""
    try:
        with open_input(path) as file:
            head = file.read(_HEADER_BYTES)
        text = head.decode(_declared_encoding(head) or unicode_form(head), "replace")
        header = re.search(r"(?s)<HEADER\b.*?</HEADER>", text)
        return _links_in(_parse_xml(header[0], path), path) if header else []
    except PraatPitchError:
        return []


def _links_in(element: Element, path: PathLike) -> list[MediaLink]:
    return [link_of(medium, path) for medium in element.iter("MEDIA_DESCRIPTOR")]


def link_of(medium: Element, path: PathLike) -> MediaLink:
    urls = medium.get("MEDIA_URL", ""), medium.get("RELATIVE_MEDIA_URL", "")
    return MediaLink.of(Path(path), *urls)


def time_origin(document: Element, path: PathLike, sound: Path | None) -> int:
    """How many milliseconds into the recording ELAN's time line starts."""
    origins: dict[MediaLink, int] = {}
    for medium in document.iter("MEDIA_DESCRIPTOR"):
        stated = medium.get("TIME_ORIGIN") or "0"
        number = _MILLISECONDS.fullmatch(stated)
        if number is None:
            raise PraatPitchError(f"{path}: TIME_ORIGIN is {stated[:40]!r}, not whole milliseconds")
        origins[link_of(medium, path)] = int(number[1])
    if len(set(origins.values())) <= 1:
        return next(iter(origins.values()), 0)
    listed = ", ".join(f"{link.name} {origin} ms" for link, origin in origins.items())
    if sound is None:
        first = next((link for link in origins if link.is_wav), next(iter(origins)))
        warn(f"{path}: its media have different offsets ({listed}); took that of {first.name}")
        return origins[first]
    closest = max(link.likeness(sound) for link in origins)
    fitting = {origin for link, origin in origins.items() if link.likeness(sound) == closest}
    require(
        len(fitting) == 1,
        f"{path}: its media have different offsets ({listed}), and it does not say which holds "
        f"for {sound.name}; link that recording in ELAN, under Edit > Linked Files",
    )
    return fitting.pop()


def _annotations_by_tier(document: Element, path: PathLike) -> dict[str, list[_Annotation]]:
    slots = _time_slots(document)
    # None for an annotation whose time cannot be told.
    known: dict[str, _Annotation | None] = {}
    by_tier = {}
    for tier in _parents_first(document):
        name, own = _attribute(tier, "TIER_ID"), list[_Annotation | None]()
        aligned = tier.findall("ANNOTATION/ALIGNABLE_ANNOTATION")
        referring = tier.findall("ANNOTATION/REF_ANNOTATION")
        if len(aligned) + len(referring) != len(tier.findall("ANNOTATION")):
            raise _DamageError(f"tier {name!r} has an annotation of no known kind")
        for element, annotation in [*_aligned(aligned, slots), *_referring(referring, known)]:
            identifier = _attribute(element, "ANNOTATION_ID")
            if identifier in known:
                raise _DamageError(f"two annotations are called {identifier!r}")
            known[identifier] = annotation
            own.append(annotation)
        by_tier[name] = [annotation for annotation in own if annotation]
        if lost := own.count(None):
            warn(
                f"{path}: tier {name!r}: left out {lost:,} of {len(own):,} annotations, as they "
                "have no times and do not lie between any that have"
            )
    return by_tier


def _time_slots(document: Element) -> dict[str, _Boundary | None]:
    slots: dict[str, _Boundary | None] = {}
    for slot in document.iterfind("TIME_ORDER/TIME_SLOT"):
        name, stated = _attribute(slot, "TIME_SLOT_ID"), slot.get("TIME_VALUE") or str(_NO_TIME)
        number = _MILLISECONDS.fullmatch(stated)
        if number is None or int(number[1]) < _NO_TIME:
            raise _DamageError(f"time slot {name!r} is at {stated[:40]!r}, not whole milliseconds")
        if name in slots:
            raise _DamageError(f"two time slots are called {name!r}")
        slots[name] = None if int(number[1]) == _NO_TIME else _Boundary(int(number[1]))
    return slots


def _parents_first(document: Element) -> list[Element]:
    children: dict[str | None, list[Element]] = {}
    names = Counter(_attribute(tier, "TIER_ID") for tier in document.iterfind("TIER"))
    for name, count in names.most_common(1):
        if count > 1:
            raise _DamageError(f"two tiers are called {name!r}")
    for tier in document.iterfind("TIER"):
        children.setdefault(tier.get("PARENT_REF") or None, []).append(tier)
    ordered = children.pop(None, [])
    for tier in ordered:  # The list grows on the way.
        ordered += children.pop(tier.get("TIER_ID"), [])
    for parent, (orphan, *_) in children.items():
        raise _DamageError(
            f"tier {orphan.get('TIER_ID')!r} depends on {parent!r}, which is missing or depends "
            "on it in turn"
        )
    return ordered


def _aligned(
    elements: Sequence[Element], slots: dict[str, _Boundary | None]
) -> Iterator[tuple[Element, _Annotation | None]]:
    """Slots that get their time here keep it, for the tiers that depend on this one."""
    pairs = [(_attribute(e, "TIME_SLOT_REF1"), _attribute(e, "TIME_SLOT_REF2")) for e in elements]
    in_file_order = list(dict.fromkeys(slot for pair in pairs for slot in pair))
    for slot in in_file_order:
        if slot not in slots:
            raise _DamageError(f"an annotation refers to the time slot {slot!r}, which is missing")
    # The parts of a subdivision share their slots. Other annotations have only their order.
    following = dict(pairs)
    for start, end in pairs:
        if slots[start] and not slots[end]:
            chain = [start, end]
            while not slots[chain[-1]] and chain[-1] in following:
                chain.append(following.pop(chain[-1]))
            _fill_slots(chain, slots)
    _fill_slots(in_file_order, slots)
    for element, pair in zip(elements, pairs, strict=True):
        first, last = slots[pair[0]], slots[pair[1]]
        yield element, _Annotation(first, last, _label(element)) if first and last else None


def _fill_slots(names: Sequence[str], slots: dict[str, _Boundary | None]) -> None:
    timed = [(place, time) for place, name in enumerate(names) if (time := slots[name])]
    for (first, start), (last, end) in pairwise(timed):
        if last - first > 1 and start.milliseconds <= end.milliseconds:
            shares = _shared_evenly(start, end, last - first)
            slots.update(zip(names[first : last + 1], shares, strict=True))


def _shared_evenly(start: _Boundary, end: _Boundary, parts: int) -> list[_Boundary]:
    step = (end.milliseconds - start.milliseconds) / parts
    inner = (_Boundary(start.milliseconds + place * step, True) for place in range(1, parts))
    return [start, *inner, end]


def _referring(
    elements: Sequence[Element], known: dict[str, _Annotation | None]
) -> Iterator[tuple[Element, _Annotation | None]]:
    """A symbolic association is a subdivision into one part."""
    by_parent: dict[str, list[Element]] = {}
    for element in elements:
        by_parent.setdefault(_attribute(element, "ANNOTATION_REF"), []).append(element)
    for name, parts in by_parent.items():
        if name not in known:
            raise _DamageError(f"an annotation depends on {name!r}, which is missing")
        if parent := known[name]:
            spans = pairwise(_shared_evenly(parent.start, parent.end, len(parts)))
            for element, (start, end) in zip(_in_sequence(parts), spans, strict=True):
                yield element, _Annotation(start, end, _label(element))
        else:
            yield from ((element, None) for element in parts)


def _in_sequence(parts: list[Element]) -> list[Element]:
    """Each names the one before it. Some programs leave that out, and keep the order."""
    after = {part.get("PREVIOUS_ANNOTATION") or None: part for part in parts}
    if len(parts) == 1 or list(after) == [None]:
        return parts
    ordered: list[Element] = []
    previous = None
    while previous in after:
        ordered.append(after.pop(previous))
        previous = _attribute(ordered[-1], "ANNOTATION_ID")
    if len(ordered) < len(parts):
        raise _DamageError(f"the parts of {parts[0].get('ANNOTATION_REF')!r} have no clear order")
    return ordered


def _attribute(element: Element, name: str) -> str:
    value = element.get(name)
    if value is None:
        raise _DamageError(f"a {element.tag} has no {name}")
    return value


def _label(element: Element) -> str:
    value = element.find("ANNOTATION_VALUE")
    if value is None:
        raise _DamageError(f"annotation {element.get('ANNOTATION_ID')!r} has no ANNOTATION_VALUE")
    return "".join(value.itertext())


def _speakers_and_kinds(document: Element) -> dict[str, tuple[str, str]]:
    """By tier, in the file's order. A tier without a participant has that of its parent."""
    speakers: dict[str | None, str] = {}
    for tier in _parents_first(document):
        inherited = speakers.get(tier.get("PARENT_REF"), "")
        speakers[tier.get("TIER_ID")] = tier.get("PARTICIPANT", "").strip() or inherited
    types = {
        t.attrib["TIER_ID"]: t.get("LINGUISTIC_TYPE_REF", "") for t in document.findall("TIER")
    }
    owners: dict[str, list[str]] = {}
    for name, tier_type in types.items():
        if speakers[name]:
            owners.setdefault(tier_type, []).append(speakers[name])
    one_each = {kind for kind, own in owners.items() if len(own) == len(set(own)) > 1}
    return {
        name: (speakers[name], _kind(name, speakers[name], kind if kind in one_each else ""))
        for name, kind in types.items()
    }


def _kind(name: str, speaker: str, shared_type: str) -> str:
    """The tier's name without the speaker's; or else a type of which each speaker has one tier."""
    if not speaker:
        return ""
    if "@" in name.strip("@"):
        return name.partition("@")[0].strip()
    own = re.escape(speaker)
    rest = re.sub(f"^{own}{_SEPARATORS}+|{_SEPARATORS}+{own}$", "", name, flags=re.IGNORECASE)
    if rest and name_key(rest) != name_key(name):
        return rest
    return shared_type or name
