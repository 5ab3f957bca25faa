"""`measure`: from tracks and TextGrids to one table."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

from praatpitch import options
from praatpitch.errors import checking_arguments, require
from praatpitch.files.reading import with_encoding
from praatpitch.jobs.report import Report, reporting
from praatpitch.jobs.runner import Runner
from praatpitch.options import Option
from praatpitch.praat.sound import SoundLike
from praatpitch.tables import table_options as shared
from praatpitch.tables.pooling import joined
from praatpitch.tables.remaking import keeping_options
from praatpitch.tables.rows import measured_parts
from praatpitch.tables.sources import GivenTimes, Source, find_tracks
from praatpitch.tables.table import Table, deliver, require_table_path
from praatpitch.tables.table_options import PRAAT_REFERENCE, MeasureOptions
from praatpitch.tracking.signal import Progress


@keeping_options
def measure(
    source: Source,
    *,
    textgrid: shared.TextGrid = None,
    sound: SoundLike | None = None,
    tier: Annotated[
        options.TierNames,
        Option("Name or number; may be repeated (default: each file as a whole).", "NAME"),
    ] = None,
    labels: options.Labels = None,
    points: Annotated[
        int | None, Option("Rows for each interval (default: every frame).", "N")
    ] = None,
    per_interval: Annotated[
        bool, Option("One row for each interval: mean, extremes and more.")
    ] = False,
    times: Annotated[
        GivenTimes | None, Option("Rows at the times in this table of file and time.", "FILE")
    ] = None,
    speakers: options.Speakers = None,
    reference: Annotated[
        float | Literal["speaker", "file"],
        Option(
            "For semitones: a frequency (default: 100), or each one's median.", "HZ|speaker|file"
        ),
    ] = PRAAT_REFERENCE,
    smooth: shared.Smooth = None,
    interpolate: shared.Interpolate = False,
    creak: shared.CreakChoice = "keep",
    contour: shared.ContourChoice = "track",
    inside: shared.Inside = False,
    within: shared.Within = None,
    window: shared.Window = None,
    add: Annotated[
        shared.Names,
        Option(
            "More columns: z, erb; per interval slope, voiced_share, dct:N, legendre:N.", "LIST"
        ),
    ] = None,
    columns: Annotated[shared.Names, Option("Only these columns, in this order.", "LIST")] = None,
    textgrids: options.TextGrids = None,
    encoding: options.Encoding = None,
    pitch_tiers: Annotated[
        options.PathLike | None, Option("Also save each contour as a PitchTier.", "FOLDER")
    ] = None,
    output: options.OutputTable = None,
    overwrite: options.Overwrite = False,
    jobs: options.Jobs = None,
    progress: Progress | None = None,
    on_error: Callable[[str], None] | None = None,
    report: Report | None = None,
) -> Table:
    """Measure a Pitch, or the tracks in a folder: the corrected ones where there are any.

    Parameters
    ----------
    source
        A Pitch or a `Result`; or the paths of folders, Pitch or PitchTier files, or tracked
        recordings.
    textgrid
        For a single track. Otherwise each track takes the TextGrid of its recording.
    sound
        For a single track: the sound in which to find its creak, or the pitch inside that.
    tier
        The name or number of the tier whose labelled intervals are measured, or a list of them.
        In a dialogue, `"words"` stands for `A - words`, `B - words` and so on. Left out, each
        track is one interval.
    labels
        Labels, or regular expressions that a label must match as a whole, such as `"a|e|i"`.
    points
        Rows at this many equidistant times from each interval's start to its end, and not at
        every frame.
    per_interval
        One row for each interval, with its mean, extremes, excursion and so on.
    times
        Rows at these times, in their order: a list of seconds for one track, a dict of such lists
        by file, or the path of a table with the columns `time` and `file`.
    speakers
        `"folder"`, `"top-folder"`, `"file"`, `"prefix"`, `"prefix:N"`, `"tier"` or the path of a
        table with the columns `file` and `speaker`. Left out: as when the folder was tracked, else
        an ELAN tier's participant, else by folder.
    reference
        What 0 semitones stands for: a frequency in Hz, or the median of each `"speaker"` or
        `"file"`.
    smooth, interpolate
        Apply Praat's "Smooth" with this bandwidth in Hz, and then its "Interpolate".
    creak
        What creaky frames count as. `"keep"` takes them as tracked, `"drop"` as unvoiced, and
        `"undouble"` at the rate of the single cycles where those alternate. `"fill"` does that
        too, and gives the unvoiced ones the rate of their glottal pulses.
    contour
        `"track"` measures the frames as they are. `"melody"` leaves out what consonants, the edges
        of voicing and creak do to the pitch, and takes a token's values from its own frames.
    inside
        Put the `points` at i / (N + 1) of each interval, so that none lies on an edge.
    within
        For a point tier: one or more interval tiers. Each point gets its time from the start and
        end of the interval that holds it on each.
    window
        For a point tier: so many seconds on either side of each point, in which its nearest peak
        and valley are found. With `points` or `per_interval`, the token that is measured is this
        window, or without one the interval that holds the point on the first tier of `within`.
    add
        More columns: `"z"` and `"erb"`; and per interval `"slope"`, `"voiced_share"`, and
        `"dct:N"` and `"legendre:N"` with N coefficients.
    columns
        The columns to keep, in their order.
    textgrids, encoding
        The folder that holds the TextGrids, and their encoding and that of tables, as for
        `track_corpus`. Left out: as when the folder was tracked.
    pitch_tiers
        A folder in which to save each contour, as it was measured, as NAME.PitchTier.
    output
        A `.csv`, `.tsv` or `.xlsx` file to write the table to. The options go beside it, for
        `remake_table`.
    overwrite
        Whether those files may be replaced.
    jobs, progress, report
        As for `track_corpus`.
    on_error
        Is given a line on each file that is left out. Without it or a `report`, such a file is
        an error.

    Returns
    -------
    The columns by name, as `pandas.DataFrame` takes them. Unvoiced is NaN.

    Examples
    --------
    >>> import numpy as np, parselmouth, praatpitch
    >>> pitch = parselmouth.Sound(np.sin(np.arange(16000) * np.pi / 40), 16000).to_pitch()
    >>> praatpitch.measure(pitch, points=1)["semitones"].round(1)
    array([12.])
    """
    with checking_arguments():
        asked = MeasureOptions(
            tier=tier,
            labels=labels,
            points=points,
            per_interval=per_interval,
            speakers=speakers,
            reference=reference,
            smooth=smooth,
            interpolate=interpolate,
            creak=creak,
            add=add,
            columns=columns,
            contour=contour,
            inside=inside,
            within=within,
            window=window,
            given_times=times is not None,
        )
    require_table_path(output, overwrite)
    folder = None if pitch_tiers is None else Path(pitch_tiers)
    # The table is saved only when the caller has put up with the files that it lacks.
    with reporting(report, on_error) as account:
        tracks = find_tracks(source, account, speakers, textgrid, textgrids, encoding)
        if sound is not None:
            require(len(tracks) == 1, f"one sound cannot serve {len(tracks)} tracks")
            tracks = [replace(tracks[0], sound=sound)]
        runner = Runner.for_quick(tracks, jobs, progress)
        parts = measured_parts(
            tracks,
            asked,
            runner,
            account,
            times=with_encoding(times, encoding),
            pitch_tiers=folder,
            overwrite=overwrite,
        )
        table = joined(parts, asked, by_point=times is not None)
    deliver(table, output, report)
    return table
