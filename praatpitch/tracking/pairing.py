"""A Pitch that the user hands in together with its sound."""

from praatpitch.audio.recording import Recording
from praatpitch.dsp.track import Track
from praatpitch.errors import require
from praatpitch.praat.objects import PitchLike
from praatpitch.praat.pitch import read_track

_SPAN_TOLERANCE = 0.1


def track_belonging_to(recording: Recording, pitch: PitchLike) -> Track:
    """Refuses a Pitch that spans other times than the recording."""
    track = read_track(pitch)
    start, end = track.axis.start_time, track.axis.end_time
    require(
        max(abs(start - recording.start_time), abs(end - recording.end_time)) < _SPAN_TOLERANCE,
        f"{recording.name}: runs from {recording.start_time:g} to {recording.end_time:g} s, "
        f"but its Pitch from {start:g} to {end:g} s; do they belong together?",
    )
    return track
