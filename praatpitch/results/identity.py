"""Which recording a result is of: by the file's whole content, or else by how it sounds."""

import hashlib
import os
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from praatpitch.audio.recording import Recording
from praatpitch.dsp.arrays import Floats, runs, sliding_maximum
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, require
from praatpitch.files.refusals import cause, retrying

_BLOCK_BYTES = 1 << 20
_LEAST_REMEMBERED_BYTES = 1 << 22
"""A smaller file is read in a few milliseconds."""
_SETTLED_SECONDS = 3
"""Some disks keep times to 2 s, so a younger file could change again and keep its time."""
_SAMPLED_BYTES, _SAMPLED_DIGITS = 1 << 16, 16

_CELL = 0.005
_PEAK_HERTZ = 4000
_PEAK_REACH = 3
"""Cells on either side of a frame within which its peak is taken."""
_MOST_CYCLES = 400
_LEAST_ENVELOPE, _OTHER_PERIODS = 0.5, -0.1
_LEAST_FIT = 1.15
"""Envelope plus periods: two words of one speaker often share their envelope."""
_SAME_ENVELOPE, _SAME_PERIODS = 0.7, 0.1
_SAME_LENGTH = 0.1
_AUDIBLE, _SILENCED, _SILENCED_SECONDS = 0.05, 0.1, 0.05


def fingerprint(sound: Path, *, sampled: bool = False) -> str:
    """The file's size and digest. Records of format 1 hold one that was `sampled`."""
    try:
        with retrying(lambda: sound.open("rb"), sound) as file:
            status = os.fstat(file.fileno())
            found = _sampled_digest(file, status) if sampled else _whole_digest(file, sound, status)
    except OSError as error:
        raise PraatPitchError(f"{sound}: cannot be read: {cause(error, sound)}") from None
    return f"{status.st_size}:{found}"


def is_sampled(recorded: str) -> bool:
    return len(recorded.partition(":")[2]) == _SAMPLED_DIGITS


def has_gaps(recorded: str) -> bool:
    """Whether a change to the file could leave this fingerprint as it is."""
    size = recorded.partition(":")[0]
    return is_sampled(recorded) and size.isdecimal() and int(size) > 2 * _SAMPLED_BYTES


def _sampled_digest(file: BinaryIO, status: os.stat_result) -> str:
    digest, size = hashlib.sha256(), status.st_size
    for start in (0, size // 2, max(size - _SAMPLED_BYTES, 0)):
        file.seek(start)
        digest.update(file.read(_SAMPLED_BYTES))
    return digest.hexdigest()[:_SAMPLED_DIGITS]


def _whole_digest(file: BinaryIO, path: Path, status: os.stat_result) -> str:
    """A large file is read once: its digest is remembered for as long as it is not touched."""
    if status.st_size < _LEAST_REMEMBERED_BYTES:
        return hashlib.sha256(file.read()).hexdigest()
    memory = cache_folder() / "digests" / hashlib.sha256(os.fsencode(path.resolve())).hexdigest()
    stamp = f"{status.st_size} {status.st_ino} {status.st_mtime_ns} {status.st_ctime_ns}"
    digest = hashlib.sha256()
    with suppress(OSError, ValueError):
        remembered, known = memory.read_text("ascii").split("\n")
        if remembered == stamp and len(known) == 2 * digest.digest_size:
            return known
    is_settled = time.time() - status.st_mtime > _SETTLED_SECONDS
    while block := file.read(_BLOCK_BYTES):
        digest.update(block)
    if is_settled:
        with suppress(OSError):
            memory.parent.mkdir(parents=True, exist_ok=True)
            memory.write_text(f"{stamp}\n{digest.hexdigest()}", "ascii")
    return digest.hexdigest()


def cache_folder() -> Path:
    """For what only saves time or typing, and may be deleted."""
    named = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    return Path(named or os.path.expanduser(usual), "praatpitch")  # noqa: PTH111


def source_paths(sound: Path, folder: Path) -> list[str]:
    """Ways from a result's folder to its recording, so that one survives a move of either."""
    sound, folder = sound.parent.resolve() / sound.name, folder.resolve()
    if sound.parent == folder:
        return [sound.name]
    try:
        return [Path(os.path.relpath(sound, folder)).as_posix(), sound.as_posix()]
    except ValueError:  # Windows has no relative path between drives.
        return [sound.as_posix()]


class Fit(NamedTuple):
    """A Pitch keeps its sound's envelope, as intensities, and that sound repeats at its periods.

    Both are correlations, and 1 where the Pitch tells nothing.
    """

    envelope: float
    periods: float
    is_silenced: bool
    """Whether the sound is silent somewhere where the Pitch has heard a voice."""


def sounds_like(recording: Recording, track: Track) -> bool:
    """Whether the track still holds for a file that has changed, as for a converted one."""
    axis = track.axis
    apart = max(
        abs(axis.start_time - recording.start_time), abs(axis.end_time - recording.end_time)
    )
    if apart > _SAME_LENGTH:
        return False
    fit = fit_of(recording, track)
    return fit.envelope >= _SAME_ENVELOPE and fit.periods >= _SAME_PERIODS and not fit.is_silenced


def have_same_samples(one: Recording, other: Recording) -> bool:
    pairs = zip(one.chunks(), other.chunks(), strict=False)
    return one.sample_count == other.sample_count and all(
        len(a) == len(b) and np.allclose(a, b, atol=1e-4) for a, b in pairs
    )


def require_same_recording(
    recording: Recording, track: Track, span: tuple[float, float] | None = None
) -> None:
    """Refuse a Pitch that was made from another sound. Either may be a part of the other.

    `span` is that of the whole sound, if the `recording` is only an excerpt.
    """
    axis, fit = track.axis, fit_of(recording, track)
    overlaps = axis.start_time < recording.end_time and recording.start_time < axis.end_time
    start, end = span or (recording.start_time, recording.end_time)
    # Two recordings seldom last equally long to the sample, unless they were cut to a round length.
    is_round = abs(end - start - round(end - start, 1)) < 1e-5
    is_as_long = abs(start - axis.start_time) + abs(end - axis.end_time) < 1e-6 and not is_round
    may_fit = overlaps and fit.envelope >= _LEAST_ENVELOPE and fit.periods >= _OTHER_PERIODS
    require(
        may_fit and (is_as_long or fit.envelope + fit.periods >= _LEAST_FIT),
        f"{recording.name}: is not the sound that this Pitch was made from; take the two that "
        "belong together",
    )


def fit_of(recording: Recording, track: Track) -> Fit:
    places = np.rint((track.axis.times - recording.first_sample_time) * recording.rate).astype(int)
    inside = (places >= 0) & (places < recording.sample_count)
    places, f0, intensities = places[inside], track.f0[inside], track.intensities[inside]
    voiced = np.flatnonzero(f0)
    chosen = voiced[:: len(voiced) // _MOST_CYCLES + 1]
    periods = np.rint(recording.rate / f0[chosen]).astype(int)
    peaks, repeats = _listen(recording, places, places[chosen], periods)
    periodicity = float(np.mean(repeats)) if repeats else 1.0
    # A Pitch that was made from a TextGrid has no envelope, and a steady tone has none to speak of.
    if len(np.unique(intensities)) <= 3 or np.ptp(intensities) < 0.2 * intensities.max():
        return Fit(1.0, periodicity, False)
    heard = (f0 > 0) & (intensities > _AUDIBLE * intensities.max())
    gain = np.median(peaks[heard] / intensities[heard]) if heard.any() else 0
    silent = runs(heard & (peaks <= _SILENCED * gain * intensities))
    is_silenced = (np.diff(silent) * track.axis.time_step >= _SILENCED_SECONDS).any()
    envelope = _correlation(np.sqrt(peaks), np.sqrt(intensities.clip(0)))
    return Fit(envelope, periodicity, bool(is_silenced))


def _listen(
    recording: Recording, frames: np.ndarray, centres: np.ndarray, periods: np.ndarray
) -> tuple[Floats, list[float]]:
    """The peak at each frame's sample, and how alike the two periods around each centre are."""
    size = max(round(_CELL * recording.rate), 1)
    cells, repeats, done = np.zeros(recording.sample_count // size + 1), [], 0
    taps = np.hanning(max(round(recording.rate / _PEAK_HERTZ), 1) + 2)[1:-1]
    for chunk in recording.chunks():
        starts = np.union1d([0], np.arange(-done % size, len(chunk), size))
        if len(chunk):
            # The trackers take their peaks below about 4 kHz, where there is less hiss.
            low = np.convolve(chunk, taps, "same")[: len(chunk)]
            own = (done + starts) // size
            cells[own] = np.maximum(cells[own], np.maximum.reduceat(np.abs(low), starts))
        whole = (centres - periods >= done) & (centres + periods <= done + len(chunk))
        for centre, period in zip(centres[whole] - done, periods[whole], strict=True):
            repeats.append(_correlation(chunk[centre - period : centre], chunk[centre:][:period]))
        done += len(chunk)
    return sliding_maximum(cells, _PEAK_REACH)[frames // size], repeats


def _correlation(one: Floats, other: Floats) -> float:
    one, other = one - one.mean(), other - other.mean()
    return float(one @ other / (np.sqrt((one @ one) * (other @ other)) or 1))
