"""A corpus's recordings with their corrected tracks, to train on."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import parselmouth

from praatpitch.corpus.report import Report
from praatpitch.corpus.store.entries import find_entries
from praatpitch.corpus.store.results import State
from praatpitch.errors import require
from praatpitch.praat.pitch import build_pitch
from praatpitch.praat.sound import SoundLike, joined_sound, open_recording
from praatpitch.tracking.pairing import track_belonging_to
from praatpitch.tracking.signal import Progress
from praatpitch.tracking.training import train_safe


def train_on_corpus(
    paths: Sequence[Path],
    output: Path,
    *,
    uncorrected: bool = False,
    channel: int | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Report:
    """Train `safe` on the tracks that a person has checked; on all, if `uncorrected`."""
    report, entries = Report(), []
    found = find_entries(paths, report.failures.append, name_untracked=False)
    for entry in found:
        with report.catching():
            if uncorrected or entry.result.state() is State.CORRECTED:
                entries.append(entry)
    require(entries, f"none of the {len(found)} tracks has been corrected or reviewed")
    if len(entries) < len(found):
        report.notes.append(f"{len(found) - len(entries)} unchecked tracks were left out")
    channels = {channel or entry.channel for entry in entries}
    if len(channels) == 1:
        (channel,) = channels

    def pairs() -> Iterator[tuple[SoundLike, parselmouth.Pitch]]:
        for number, entry in enumerate(entries, 1):
            pair = None
            with report.catching():
                sound, pitch = entry.require_sound(), build_pitch(entry.read().track)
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

    train_safe(pairs(), output, channel=channel, overwrite=overwrite)
    return report
