"""`describe`: what was done to some recordings, in words for a paper's Methods."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from praatpitch import options
from praatpitch.corpus.recordings import Entry, find_entries
from praatpitch.creak.stretches import creaky_frames
from praatpitch.files.names import printable
from praatpitch.jobs.report import Report, reporting
from praatpitch.jobs.runner import Progress, Runner
from praatpitch.methods import METHOD_MODULES, method_named, published_method
from praatpitch.results.decisions import Decision
from praatpitch.results.record import Record
from praatpitch.review.spot_check import Sample, recorded_samples, sample_notes
from praatpitch.review.stops import Stop
from praatpitch.version import __version__

_COMBS = (
    "Liénard, J.-S., Barras, C. and Signol, F. (2008). Using sets of combs to control pitch "
    "estimation errors. Acoustics'08, Paris, 060003."
)
_HARMONICS = (
    "Abe, T., Kobayashi, T. and Imai, S. (1996). Robust pitch estimation with harmonics "
    "enhancement in noisy environments based on instantaneous frequency. Proceedings of "
    "ICSLP 1996."
)
PAPERS = {
    "comb": _COMBS,
    "alternate-comb": _COMBS,
    "instantaneous": _HARMONICS,
    "cepstrum": _HARMONICS,
    "safe": "Chu, W. and Alwan, A. (2010). SAFE: a statistical algorithm for F0 estimation for "
    "both clean and noisy speech. Proceedings of Interspeech 2010, 2590-2593.",
    "recurrence": "Wang, J. (2015). Robust pitch detection based on recurrence analysis and "
    "empirical mode decomposition. Institute of Advanced Engineering and Science.",
    "wavelet": "Kadambe, S. and Boudreaux-Bartels, G. F. (1990). A pitch detector based on event "
    "detection using the dyadic wavelet transform. Proceedings of the International Conference on "
    "Spoken Language Processing.",
}
_ALWAYS_CITED = (
    "Boersma, P. and Weenink, D. Praat: doing phonetics by computer. https://www.praat.org",
    "Jadoul, Y., Thompson, B. and de Boer, B. (2018). Introducing Parselmouth: a Python interface "
    "to Praat. Journal of Phonetics 71, 1-15.",
)
_OF_ONE_RECORDING = ("channel", "channels", "tier_speakers")
"""Settings that differ between the results of one run."""
_MOST_NAMED = 3
_STOP_NOUNS = {
    "doubt": "doubtful place",
    "creak mark": "creak mark",
    "token": "listed token",
    "clash": "disagreement",
}


@dataclass(frozen=True)
class _Facts:
    """Of one result. Lengths are in seconds."""

    name: str
    sound: Path
    record: Record
    time_step: float
    duration: float
    voiced: float
    creaky: float | None
    edited: float | None
    reviewed: bool
    open_doubts: int
    decisions: list[Decision]
    sample_notes: list[dict[str, Any]]


def describe(
    paths: options.Paths,
    *,
    textgrids: options.TextGrids = None,
    encoding: options.Encoding = None,
    jobs: options.Jobs = None,
    progress: Progress | None = None,
    on_error: Callable[[str], None] | None = None,
    report: Report | None = None,
) -> str:
    """Say what was done to tracked recordings, in paragraphs for a paper's Methods.

    It gives the version, the method and its settings, the channels, the amount of speech, the
    creak, the review, any spot check, and what to cite. All of it comes from the results' own
    records. It says so if the files were not all treated alike.

    Parameters
    ----------
    paths
        A folder of results, or a Pitch file or a tracked recording; or several of either.
    textgrids, encoding
        As for `measure`. The count of open doubts depends on the TextGrids.
    jobs, progress, on_error, report
        As for `track_corpus`.

    Examples
    --------
    >>> import praatpitch
    >>> _ = praatpitch.track_corpus("corpus")
    >>> praatpitch.describe("corpus").startswith("Pitch was tracked")
    True
    """
    with reporting(report, on_error) as report:
        earlier, given = len(report.failures), options.as_paths(paths)
        entries = find_entries(
            given, report.failures.append, textgrids=textgrids, encoding=encoding
        )
        found = Runner.for_quick(entries, jobs, progress).run(_read_facts, entries, report)
        facts = sorted((own for _, own in found), key=lambda own: own.name)
        report.require_some(facts)
        read = {own.name for own in facts}
        report.done += [entry.file for entry in entries if entry.name in read]
        left_out = len(report.failures) - earlier
    paragraphs = [_tracking(facts), _creak(facts), _review(facts), *_spot_checks(facts)]
    if left_out:
        paragraphs.append(f"This leaves out {_count(left_out, 'file')} that could not be used.")
    return "\n\n".join([*paragraphs, _references(facts)])


def _read_facts(entry: Entry, _: Progress) -> _Facts:
    result = entry.read()
    axis, voiced = result.track.axis, result.track.f0 > 0
    creaky = None if result.creak is None else creaky_frames(axis.times, result.creak)
    return _Facts(
        name=entry.name,
        sound=entry.sound or entry.file,
        record=result.record,
        time_step=axis.time_step,
        duration=axis.end_time - axis.start_time,
        voiced=axis.time_step * int(voiced.sum()),
        creaky=None if creaky is None else axis.time_step * int(creaky.sum()),
        edited=None if result.edited is None else axis.time_step * int(result.edited.sum()),
        reviewed=result.reviewed,
        open_doubts=len(result.doubts),
        decisions=result.log.standing,
        sample_notes=sample_notes(result.log),
    )


def _tracking(facts: Sequence[_Facts]) -> str:
    groups: dict[str, list[_Facts]] = {}
    for own in facts:
        groups.setdefault(_treatment(own), []).append(own)
    durations = {own.sound: own.duration for own in facts}
    tracks = f", as {len(facts):,} tracks" if len(facts) != len(durations) else ""
    voiced = _duration(sum(own.voiced for own in facts))
    opening = (
        f"Pitch was tracked in {_count(len(durations), 'recording')}{tracks} "
        f"({_duration(sum(durations.values()))} in all, with {voiced} of voiced speech)."
    )
    if len(groups) == 1:
        return f"{opening} {_how(facts)}"
    lines = [f"{opening} The files were not all treated alike:"]
    for group in sorted(groups.values(), key=len, reverse=True):
        lines.append(f"- {_count(len(group), 'track')} ({_some_names(group)}): {_how(group)}")
    return "\n".join(lines)


def _treatment(facts: _Facts) -> str:
    record = facts.record
    settings = {k: v for k, v in record.settings.items() if k not in _OF_ONE_RECORDING}
    return json.dumps([record.program_version, settings] if settings else [], sort_keys=True)


def _how(group: Sequence[_Facts]) -> str:
    """Of results with the same version and settings."""
    record = group[0].record
    settings = {k: v for k, v in record.settings.items() if k not in _OF_ONE_RECORDING}
    if "method" not in settings:
        return "How the track was made is not recorded."
    name, is_published = settings.pop("method"), bool(settings.pop("as_published", False))
    changed = _changed_settings(name, is_published, settings.pop("method_settings", {}))
    form = " as published" if is_published else ""
    steps = _span_of([1000 * own.time_step for own in group])
    sentences = [
        f"The tracker was praatpitch {record.program_version}, with the method {name}{form}"
        f"{f' ({changed})' if changed else ''} and a time step of {steps} ms.",
        _range(group, settings),
        _channels(group),
    ]
    if settings.pop("voices", 1) == 2:
        sentences.append("Two voices were followed in each recording.")
    if settings.pop("follow", None) == "main":
        sentences.append("Only the main speaker was followed.")
    if settings.pop("speakers", None) == "tier":
        sentences.append("The speakers of each dialogue were told apart by their tiers.")
    tier, labels = settings.pop("tier", None), settings.pop("labels", None)
    if tier:
        which = f"labelled {_quoted(labels)}" if labels else "that are labelled"
        sentences.append(f"Only the intervals {which} on the tier {_quoted(tier)} were tracked.")
    told = ("time_step", "pitch_floor", "pitch_ceiling", "range_per_speaker", "creak")
    if others := {k: v for k, v in settings.items() if k not in told and v is not None}:
        sentences.append(f"The other settings were {_settings_text(others)}.")
    return " ".join(filter(None, sentences))


def _changed_settings(name: str, is_published: bool, recorded: dict[str, Any]) -> str:
    if name not in METHOD_MODULES:
        return _settings_text(recorded)
    method = published_method(name) if is_published else method_named(name)
    usual = json.loads(json.dumps(asdict(method.settings()), default=str))
    return _settings_text({k: v for k, v in recorded.items() if usual.get(k) != v})


def _settings_text(settings: dict[str, Any]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in settings.items())


def _range(group: Sequence[_Facts], settings: dict[str, Any]) -> str:
    owner = (
        "speaker" if settings.get("range_per_speaker") or "speakers" in settings else "recording"
    )
    ranges = [
        limits
        for own in group
        for limits in (own.record.speaker_ranges.values() or [own.record.pitch_range])
        if limits
    ]
    clauses = []
    for place, name in enumerate(("floor", "ceiling")):
        if given := settings.get(f"pitch_{name}"):
            clauses.append(f"{name} was {given:g} Hz")
        elif len(found := {round(limits[place]) for limits in ranges}) > 1:
            clauses.append(f"{name} was estimated for each {owner} ({_span_of([*found])} Hz)")
        else:
            clauses.append(f"{name} was left to the method" + "".join(f" ({n} Hz)" for n in found))
    return f"The pitch {clauses[0]}, and the {clauses[1]}."


def _channels(group: Sequence[_Facts]) -> str:
    ways: Counter[str] = Counter()
    for record in (own.record for own in group):
        if "channels" in record.settings:
            ways[f"channel {record.channel} as a track of its own"] += 1
        elif record.channel:
            ways[f"channel {record.channel} as asked for"] += 1
        elif record.channels:
            mix = "the mix of channels" if len(record.channels) > 1 else "channel"
            ways[f"{mix} {_listed(map(str, record.channels))} as chosen automatically"] += 1
    told = (f"{way} in {_count(count, 'recording')}" for way, count in sorted(ways.items()))
    return f"It analysed {_listed(told)}." if ways else ""


def _creak(facts: Sequence[_Facts]) -> str:
    marked = [own for own in facts if own.creaky is not None]
    if not marked:
        return "Creak was not marked."
    seconds = _duration(sum(own.creaky or 0 for own in marked))
    where = (
        ""
        if len(marked) == len(facts)
        else f" in only {len(marked):,} of the {len(facts):,} tracks"
    )
    return (
        f"Creak was marked automatically{where}. With any corrections, the marks cover {seconds}."
    )


def _review(facts: Sequence[_Facts]) -> str:
    outcomes = Counter(outcome for own in facts for outcome in _outcomes(own))
    sentences = []
    for kind, what in _STOP_NOUNS.items():
        accepted, pitch, creak = (outcomes[kind, how] for how in ("accepted", "pitch", "creak"))
        if total := accepted + pitch + creak:
            sentences.append(
                f"Of {_count(total, what)} reviewed, {accepted:,} needed no change, {pitch:,} had "
                f"the pitch mended and {creak:,} had only the creak mark changed."
            )
    if reviewed := sum(own.reviewed for own in facts):
        sentences.append(
            f"The review in Praat's editors covered {_count(reviewed, 'whole track')}."
        )
    edited = [own for own in facts if own.edited]
    if edited:
        seconds = _duration(sum(own.edited or 0 for own in edited))
        sentences.append(
            f"Corrections by hand changed {seconds} in {_count(len(edited), 'track')}."
        )
    if not sentences:
        sentences.append("No review or correction is recorded.")
    if unknown := [own for own in facts if own.edited is None]:
        sentences.append(
            f"The automatic track of {_some_names(unknown)} is lost, so edits there cannot be told."
        )
    return " ".join([*sentences, _open_doubts(facts)])


def _outcomes(facts: _Facts) -> Iterable[tuple[str, str]]:
    """For each stop, its kind and what was changed there. Going back to it does not count twice."""
    made: dict[tuple[Stop, int | None], list[Decision]] = {}
    for decision in facts.decisions:
        stop = Stop.of(facts.name, decision)
        made.setdefault((stop, stop.seed), []).append(decision)
    for (stop, _), decisions in made.items():
        if stop.is_closed_by(decisions):
            pitch = any(each.frames for each in decisions)
            creak = any(each.before.creak != each.after.creak for each in decisions)
            yield stop.kind, "pitch" if pitch else "creak" if creak else "accepted"


def _open_doubts(facts: Sequence[_Facts]) -> str:
    doubted = [own for own in facts if own.open_doubts]
    if not doubted:
        return "No doubtful place is left open."
    count = _count(sum(own.open_doubts for own in doubted), "doubtful place")
    words = f"Still open: {count} in {_count(len(doubted), 'track')} ({_some_names(doubted)})."
    is_begun = any(own.decisions or own.reviewed for own in facts)
    return f"{words} So the review is unfinished." if is_begun else words


def _spot_checks(facts: Sequence[_Facts]) -> list[str]:
    samples: dict[object, Sample] = {}
    for sample in recorded_samples({own.name: own.sample_notes for own in facts}):
        # One that was enlarged counts as the larger one.
        draw = sample.draw
        if draw.size >= samples.setdefault(draw.time, sample).draw.size:
            samples[draw.time] = sample
    decisions, paragraphs = {own.name: own.decisions for own in facts}, []
    for sample in samples.values():
        draw = sample.draw
        words = f"A spot check looked at {_tokens(sample)}, whether doubted or not."
        words += f" {sample.outcome(decisions)}"
        if draw.tracks != len(facts):
            words += (
                f" It was drawn from {_count(draw.tracks, 'track')}, not from these {len(facts):,}."
            )
        if len(sample.stops) < draw.size:
            words += f" Only {len(sample.stops):,} of its tokens lie in the files described here."
        paragraphs.append(words)
    return paragraphs


def _tokens(sample: Sample) -> str:
    draw, labelled = sample.draw, {stop.labelled for stop in sample.stops}
    if draw.tiers:
        labels = f" labelled {_quoted(draw.labels)}" if draw.labels else ""
        return f"the intervals{labels} on the tier {_quoted(draw.tiers)}"
    return _listed("words" if has_label else "stretches of voice" for has_label in labelled)


def _references(facts: Sequence[_Facts]) -> str:
    tracked = [own.record for own in facts if own.record.settings]
    versions = sorted({record.program_version for record in tracked}) or [__version__]
    papers = (PAPERS.get(str(record.settings.get("method"))) for record in tracked)
    cited = [f"praatpitch, version {_listed(versions)}.", *sorted(set(filter(None, papers)))]
    return "\n".join(["To cite:", *(f"- {work}" for work in (*cited, *_ALWAYS_CITED))])


def _count(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.1f} s" if seconds >= 1 else f"{seconds:.2f} s"
    return f"{seconds / 60:.1f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def _span_of(values: Sequence[float]) -> str:
    low, high = (f"{value:.4g}" for value in (min(values), max(values)))
    return low if low == high else f"{low} to {high}"


def _listed(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def _quoted(names: str | list[str]) -> str:
    return _listed(f"“{name}”" for name in ([names] if isinstance(names, str) else names))


def _some_names(facts: Sequence[_Facts]) -> str:
    names = [printable(own.name) for own in facts[:_MOST_NAMED]]
    more = len(facts) - len(names)
    return _listed([*names, f"{more:,} more"] if more else names)
