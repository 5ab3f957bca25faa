"""What a worker does with one recording of a run."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import NoReturn

import numpy as np

from praatpitch.audio.channels import DifferentVoicesError
from praatpitch.audio.recording import Recording, SoundFile
from praatpitch.corpus.recordings import CorpusFile
from praatpitch.corpus.track_options import EACH, RunOptions
from praatpitch.corpus.turns import (
    Speech,
    channels_by_level,
    channels_by_order,
    floor_holders,
    read_speech,
    speaking_alone,
)
from praatpitch.creak.detector import recording_creak, shows_creak
from praatpitch.creak.features import RATE as CREAK_RATE
from praatpitch.creak.stretches import Creak
from praatpitch.dsp.arrays import Floats, Integers
from praatpitch.dsp.candidates import Range, pitch_range
from praatpitch.dsp.track import Track, times_in
from praatpitch.errors import PraatPitchError, collected_warnings, require, warn
from praatpitch.files.reading import encoding_given
from praatpitch.praat.annotation import read_grid, require_fit
from praatpitch.praat.clock import settle_clock
from praatpitch.praat.grid import Grid, Interval
from praatpitch.praat.labels import covered
from praatpitch.praat.sound import open_recording, open_source
from praatpitch.praat.speaker_tiers import is_dialogue
from praatpitch.results.folders import require_writable
from praatpitch.results.identity import fingerprint, source_paths
from praatpitch.results.locations import ResultFiles, channel_suffix
from praatpitch.results.record import Record, annotation_digest
from praatpitch.results.tier_edits import cut_digest
from praatpitch.results.writer import remove_automatic, save_automatic
from praatpitch.tracking.background_talkers import BACKGROUND_TALKER
from praatpitch.tracking.options import TrackOptions
from praatpitch.tracking.pipeline import first_pass, search_range, track_recording
from praatpitch.tracking.signal import SCANNED_SHARE, Progress, part_of, resampled_once, watched
from praatpitch.tracking.voices import track_voices


@dataclass(frozen=True)
class Task:
    source: CorpusFile
    options: RunOptions
    results: tuple[ResultFiles, ...] = ()
    """One for each voice, if the recording is tracked as a whole."""
    channel_results: tuple[ResultFiles, ...] = ()
    """Those of an earlier run that tracked its channels apart."""
    speaker: str = ""
    """By the run's rule. Where tiers name the speakers, by the folder."""
    ranges: Mapping[str, Range] = field(default_factory=dict)
    """By speaker, where they were found across files."""
    namesake: Path | None = None
    """A recording that is named like one of this one's channels."""

    @property
    def file(self) -> Path:
        return self.source.sound


@dataclass(frozen=True)
class RecordingPart:
    """What one result is tracked from."""

    recording: Recording
    grid: Grid | None
    kept: list[Interval] | None
    """The stretches that may be voiced; None for all."""
    speakers: list[str]
    """Those who are tracked in it."""
    turns: dict[str, list[Interval]]
    """Of all who are heard in it, if tiers tell."""
    progress: Progress | None
    clock: str
    channel: int | None = None
    """Its number, if the channels are tracked apart."""
    channels: tuple[int, ...] = ()


def read_annotation(source: CorpusFile) -> Grid | None:
    return None if source.annotation is None else read_grid(source.annotation)


def speech_of(task: Task, grid: Grid | None) -> Speech:
    return read_speech(grid, task.options, task.source.annotation or task.file)


def open_annotated(
    source: CorpusFile, channel: int | None, progress: Progress | None, clock: str | None = None
) -> tuple[Recording, Grid | None]:
    """On the `clock` of a result, or else on the one that the annotation fits."""
    grid = read_annotation(source)
    if clock is None:
        clock = settle_clock(source.sound, None, grid, source.annotation).clock
    recording = open_recording(SoundFile(source.sound, clock), channel, progress=progress)
    return _fitting(recording, grid, source), grid


def open_parts(task: Task, progress: Progress) -> Iterator[RecordingPart]:
    """The recording as a whole, or else each speaker's channel."""
    source, options = task.source, task.options
    grid = read_annotation(source)
    speech = speech_of(task, grid)
    sound = settle_clock(source.sound, options.clock, grid, source.annotation)
    channels = _separate_channels(sound, options, speech)
    if not channels:
        try:
            recording = open_recording(
                sound,
                None if options.channel == EACH else options.channel,
                all_voices=options.voices > 1,
                progress=part_of(progress, 0, SCANNED_SHARE),
            )
        except DifferentVoicesError as error:
            channels = _in_order_of_tiers(sound, speech) or _refuse(error, grid, options)
        else:
            speakers, rest = speech.speakers, part_of(progress, SCANNED_SHARE, 1)
            recording, turns = _fitting(recording, grid, source), speech.turns if speakers else {}
            yield RecordingPart(
                recording, grid, speech.kept(), speakers or [task.speaker], turns, rest, sound.clock
            )
    for place, (channel, names) in enumerate(channels.items()):
        share = part_of(progress, place / len(channels), (place + 1) / len(channels))
        recording = open_recording(sound, channel, progress=part_of(share, 0, SCANNED_SHARE))
        yield RecordingPart(
            _fitting(recording, grid, source),
            grid,
            speech.kept(names or None),
            [n for n in names if n in speech.speakers] or [task.speaker + channel_suffix(channel)],
            {name: speech.turns[name] for name in names},
            part_of(share, SCANNED_SHARE, 1),
            sound.clock,
            channel,
            tuple(channels),
        )


def _fitting(recording: Recording, grid: Grid | None, source: CorpusFile) -> Recording:
    if grid:
        require_fit(grid, recording.start_time, recording.end_time, str(source.annotation))
    return recording


def _separate_channels(
    sound: SoundFile, options: RunOptions, speech: Speech
) -> dict[int, list[str]]:
    """Who is heard on each channel that gets a result; nothing to track the recording as one."""
    is_open = options.channel is None and options.voices == 1 and len(speech.turns) > 1
    if not (is_open or options.channel == EACH):
        return {}
    stream = open_source(sound)
    if stream.channel_count == 1:
        return {}
    found = _by_channel(channels_by_level(stream, speech.turns), speech) if speech.turns else {}
    if found or is_open:
        return found
    return _in_order_of_tiers(sound, speech) or {n + 1: [] for n in range(stream.channel_count)}


def _in_order_of_tiers(sound: SoundFile, speech: Speech) -> dict[int, list[str]]:
    channels = channels_by_order(open_source(sound), speech.turns)
    if channels:
        taken = ", ".join(f"{name} on {channel}" for name, channel in channels.items())
        warn(f"{sound}: the levels do not tell who is on which channel; assumed {taken}")
    return _by_channel(channels, speech)


def _by_channel(channels: Mapping[str, int], speech: Speech) -> dict[int, list[str]]:
    wanted = sorted({channels[name] for name in speech.speakers if name in channels})
    return {channel: [name for name in channels if channels[name] == channel] for channel in wanted}


def _refuse(error: DifferentVoicesError, grid: Grid | None, options: RunOptions) -> NoReturn:
    by_tier = grid and is_dialogue(grid, in_unison=True) and not options.speakers_by_tier
    advice = "--speakers tier" if by_tier else "--channel each"
    raise PraatPitchError(f"{error}; or track them all with {advice}") from None


_FIRST_PASS_SHARE, _READING_SHARE, _ANALYSED_SHARE = 0.25, 0.15, 0.95
_CREAK_SHARE = 0.2
_Analysis = tuple[list[Track], dict[str, Range], list[Creak] | None]
"""A track for each voice, the range of each speaker, and the creak."""


@dataclass(frozen=True)
class Tracked:
    pitch: Path
    """Of the first result."""
    saved: bool
    """False if a correction was saved meanwhile, and kept."""
    has_background_talker: bool


def track_source(task: Task, progress: Progress) -> Tracked:
    with collected_warnings() as warnings:
        saved = _track_parts(task, progress)
    for warning in warnings:
        if warning != BACKGROUND_TALKER:  # The run says that once, for all its files.
            warn(warning)
    return Tracked(next(iter(saved)).pitch, any(saved.values()), BACKGROUND_TALKER in warnings)


def _track_parts(task: Task, progress: Progress) -> dict[ResultFiles, bool]:
    saved: dict[ResultFiles, bool] = {}
    for part in open_parts(task, progress):
        require_writable(task.source.folder)
        results = _results_of(task, part)
        tracks, ranges, creak = _analyse(task, part)
        record = _record(task, part, ranges)
        for result, track in zip(results, tracks, strict=True):
            kept = _kept_to(track, part.kept)
            saved[result] = save_automatic(result, kept, record, part.grid, creak)
    # A table would count the recording twice.
    for earlier in {*task.results, *task.channel_results} - {*saved}:
        remove_automatic(earlier)
    return saved


def voiced_pitches(task: Task, progress: Progress) -> dict[str, Floats]:
    """A first pass over a recording, for the ranges of its speakers."""
    parts = open_parts(task, progress)
    return {
        name: f0 for part in parts for name, f0 in _first_pass(task, part, part.progress).items()
    }


def _analyse(task: Task, part: RecordingPart) -> _Analysis:
    options = task.options
    if options.voices > 1:
        reading, analysing = _reading_and_analysing(part.progress)
        return track_voices(watched(part.recording, reading), options.track, analysing), {}, None
    if not (options.creak and shows_creak(options.track)):
        return _analyse_one_voice(task, part)
    with resampled_once(part.recording, CREAK_RATE) as recording:
        return _analyse_one_voice(task, replace(part, recording=recording))


def _analyse_one_voice(task: Task, part: RecordingPart) -> _Analysis:
    options = task.options
    ranges, rest = _settle_ranges(task, part)
    tracked = 1 - _CREAK_SHARE * options.creak
    track = _track_speakers(part, options.track, ranges, part_of(rest, 0, tracked))
    if not options.creak:
        return [track], ranges, None
    searched = (replace(options.track, pitch_floor=a, pitch_ceiling=b) for a, b in ranges.values())
    usable = track if all(map(shows_creak, searched)) else None
    creak = recording_creak(part.recording, part_of(rest, tracked, 1), usable)
    return [track], ranges, _touching(creak, part.kept, track.axis.times)


def _touching(creak: list[Creak], spans: list[Interval] | None, times: Floats) -> list[Creak]:
    """Creak that lies wholly outside the spans is not the chosen speech's."""
    if spans is None:
        return creak
    inside = covered(times, spans)
    return [
        stretch for stretch in creak if inside[times_in(times, stretch.start, stretch.end)].any()
    ]


def _results_of(task: Task, part: RecordingPart) -> Sequence[ResultFiles]:
    if part.channel is None:
        return task.results
    require(
        task.namesake is None,
        f"{task.file}: its channels' results would be named like {task.namesake}; rename one",
    )
    return [ResultFiles.at(task.source.folder, task.source.name + channel_suffix(part.channel))]


def _record(task: Task, part: RecordingPart, ranges: Mapping[str, Range]) -> Record:
    source, options = task.source, task.options
    settings, speaker = options.settings(), task.speaker
    if part.channel is not None:
        settings |= {"channel": part.channel, "channels": list(part.channels)}
        settings |= {"tier_speakers": part.speakers} if part.turns else {}
        speaker = part.speakers[0] if len(part.speakers) == 1 else speaker
    floors, ceilings = zip(*ranges.values(), strict=True) if ranges else ((), ())
    return Record(
        settings=settings,
        pitch_range=[min(floors), max(ceilings)] if ranges else [],
        speaker_ranges={name: list(own) for name, own in ranges.items()} if part.turns else {},
        source=source_paths(source.sound, source.folder),
        source_fingerprint=fingerprint(source.sound),
        channels=list(part.recording.channels),
        clock=part.clock,
        speaker=speaker,
        annotation=source.annotation_paths(),
        annotation_digest=annotation_digest(source.annotation),
        encoding=encoding_given(source.annotation) or "",
        cut_to=cut_digest(part.grid, settings),
        targets={"tolerance": options.tolerance} if options.tolerance else {},
    )


def _settle_ranges(task: Task, part: RecordingPart) -> tuple[dict[str, Range], Progress | None]:
    """Each speaker's range, and the progress of the work that is left."""
    voiced = cache(lambda: _first_pass(task, part, part_of(part.progress, 0, _FIRST_PASS_SHARE)))

    def range_of(name: str) -> Range:
        options, across_files = task.options.track, task.ranges.get(name)
        return search_range(options, lambda: pitch_range(voiced()[name]), across_files)

    ranges = {name: range_of(name) for name in part.speakers}
    return ranges, part_of(part.progress, _FIRST_PASS_SHARE * voiced.cache_info().currsize, 1)


def _first_pass(task: Task, part: RecordingPart, progress: Progress | None) -> dict[str, Floats]:
    """The voiced frames of each speaker."""
    recording = part.recording
    f0 = first_pass(watched(recording, progress), task.options.track.follow)
    # Right to within a frame or two, which is enough for a range.
    times = np.linspace(recording.start_time, recording.end_time, len(f0) + 2)[1:-1]
    wanted = (f0 > 0) & (True if part.kept is None else covered(times, part.kept))
    alone = speaking_alone(times, part.turns)
    return {name: f0[wanted & alone.get(name, True)] for name in part.speakers}


def _track_speakers(
    part: RecordingPart,
    options: TrackOptions,
    ranges: Mapping[str, Range],
    progress: Progress | None,
) -> Track:
    """One track, in which each turn was searched in its own speaker's range."""
    distinct, tracks = sorted(set(ranges.values())), list[Track]()
    # Where tiers say what is speech, or that several speak, another voice is no news.
    is_alone = part.kept is None and len(part.turns) <= 1
    for place, (floor, ceiling) in enumerate(distinct):
        share = part_of(progress, place / len(distinct), (place + 1) / len(distinct))
        reading, analysing = _reading_and_analysing(share)
        own = replace(options, pitch_floor=floor, pitch_ceiling=ceiling)
        axis = tracks[0].axis if tracks else None
        recording = watched(part.recording, reading)
        tracks.append(track_recording(recording, own, analysing, axis, warn_of_talkers=is_alone))
    if len(tracks) == 1:
        return tracks[0]
    holders = floor_holders(tracks[0].axis.times, {name: part.turns[name] for name in ranges})
    return _spliced(tracks, np.array([distinct.index(own) for own in ranges.values()])[holders])


def _reading_and_analysing(progress: Progress | None) -> tuple[Progress | None, Progress | None]:
    return part_of(progress, 0, _READING_SHARE), part_of(progress, _READING_SHARE, _ANALYSED_SHARE)


def _spliced(tracks: Sequence[Track], choices: Integers) -> Track:
    """Each frame from the track that `choices` names."""
    frequencies, strengths = tracks[0].frequencies.copy(), tracks[0].strengths.copy()
    for number, track in enumerate(tracks):
        frames = choices == number
        frequencies[frames], strengths[frames] = track.frequencies[frames], track.strengths[frames]
    ceiling = max(track.ceiling for track in tracks)
    return replace(tracks[0], ceiling=ceiling, frequencies=frequencies, strengths=strengths)


def _kept_to(track: Track, spans: list[Interval] | None) -> Track:
    """Unvoiced, beyond doubt, outside the spans. The candidates stay there to be clicked on."""
    if spans is None:
        return track
    frames = np.flatnonzero(~covered(track.axis.times, spans))
    frequencies, strengths = track.frequencies.copy(), track.strengths.copy()
    frequencies[frames, (frequencies[frames] == 0).argmax(axis=1)] = frequencies[frames, 0]
    frequencies[frames, 0] = strengths[frames] = 0
    strengths[frames, 0] = 1
    return replace(track, frequencies=frequencies, strengths=strengths)
