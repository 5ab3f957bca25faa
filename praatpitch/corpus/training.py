"""A corpus's recordings with their corrected tracks, to train on."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

import parselmouth

from praatpitch import options
from praatpitch.corpus.recordings import find_entries
from praatpitch.errors import require
from praatpitch.jobs.report import Report, reporting
from praatpitch.options import Option
from praatpitch.praat.pitch import build_pitch
from praatpitch.praat.sound import SoundLike, joined_sound, open_recording
from praatpitch.results.locations import State
from praatpitch.tracking.options import track_belonging_to
from praatpitch.tracking.safe_training import train_safe
from praatpitch.tracking.signal import Progress


def train_on_corpus(
    paths: options.Paths,
    *,
    output: Annotated[
        options.PathLike, Option("The model, such as mine.safe.json.", "FILE", ("-o",))
    ],
    uncorrected: Annotated[bool, Option("Also use the tracks that nobody has checked.")] = False,
    as_published: Annotated[bool, Option("Train for safe as its paper describes it.")] = False,
    channel: options.Channel = None,
    overwrite: options.Overwrite = False,
    progress: Progress | None = None,
    on_error: Callable[[str], None] | None = None,
    report: Report | None = None,
) -> Report:
    """Train `safe` on the tracks that a person has checked; on all, if `uncorrected`.

    The other arguments are as for `train_safe` and `track_corpus`.
    """
    with reporting(report, on_error, strict=False) as report:
        listed = options.as_paths(paths)
        train = partial(train_safe, output=output, as_published=as_published, overwrite=overwrite)
        _train(listed, train, uncorrected, channel, progress, report)
    return report


def _train(
    paths: Sequence[Path],
    train: Callable[..., None],
    uncorrected: bool,
    channel: int | None,
    progress: Progress | None,
    report: Report,
) -> None:
    entries = []
    found = find_entries(paths, report.failures.append, name_untracked=False, pitch_tiers=True)
    for entry in found:
        with report.catching():
            if uncorrected or entry.pitch_tier or entry.result.state() is State.CORRECTED:
                entries.append(entry)
    require(entries, f"none of the {len(found)} tracks has been corrected or reviewed")
    if len(entries) < len(found):
        report.summaries.append(f"{len(found) - len(entries)} unchecked tracks were left out")
    channels = {channel or entry.channel for entry in entries}
    if len(channels) == 1:
        (channel,) = channels

    def pairs() -> Iterator[tuple[SoundLike, parselmouth.Pitch]]:
        for number, entry in enumerate(entries, 1):
            pair = None
            with report.catching():
                sound, pitch = entry.sound_file, build_pitch(entry.read().track)
                recording = open_recording(sound, channel or entry.channel)
                track_belonging_to(recording, pitch)
                # `train_safe` takes one channel number for all its paths.
                alike = len(channels) == 1
                pair = sound if alike else joined_sound(recording.chunks(), recording), pitch
            if pair:
                yield pair
                report.done.append(entry.file)
            if progress:
                progress(number / len(entries))
        report.require_some(report.done)

    train(pairs(), channel=channel)
