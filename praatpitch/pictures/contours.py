"""`plot_contours`: the tokens of each label, time-normalised."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Literal

from praatpitch import options
from praatpitch.errors import checking_arguments
from praatpitch.jobs.report import Report, reporting
from praatpitch.jobs.runner import Runner
from praatpitch.options import Option
from praatpitch.pictures.picture_options import require_picture_path
from praatpitch.tables import table_options as shared
from praatpitch.tables.rows import measured_parts
from praatpitch.tables.sources import Source, find_tracks
from praatpitch.tables.tokens import (
    USUAL_POINTS,
    Points,
    TokenTier,
    categories,
    outliers_among,
    token_options,
)
from praatpitch.tracking.signal import Progress

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_contours(
    source: Source,
    *,
    tier: TokenTier,
    labels: options.Labels = None,
    textgrid: shared.TextGrid = None,
    points: Points = USUAL_POINTS,
    speakers: options.Speakers = None,
    reference: Annotated[
        float | Literal["speaker", "file"] | None,
        Option("Draw semitones from this (default: draw Hz).", "HZ|speaker|file"),
    ] = None,
    smooth: shared.Smooth = None,
    interpolate: shared.Interpolate = False,
    creak: shared.CreakChoice = "keep",
    contour: shared.ContourChoice = "track",
    inside: shared.Inside = False,
    within: shared.Within = None,
    window: shared.Window = None,
    textgrids: options.TextGrids = None,
    encoding: options.Encoding = None,
    output: Annotated[
        options.PathLike | None,
        Option("A .png, .pdf or .svg file (default: contours.png in the folder).", "FILE", ("-o",)),
    ] = None,
    overwrite: options.Overwrite = False,
    jobs: options.Jobs = None,
    progress: Progress | None = None,
    on_error: Callable[[str], None] | None = None,
    report: Report | None = None,
) -> "Figure":
    """Draw all contours of each label, time-normalised, with their mean, for each speaker.

    There is a row for each speaker and a panel for each label. The last panel holds the means
    together. The tokens that `find_outliers` lists are marked.

    Parameters
    ----------
    reference
        Left out, the axis is in Hz. Otherwise it is in semitones from this, as for `measure`.
    output, overwrite
        A `.png`, `.pdf` or `.svg` file to write, and whether it may be replaced.

    The other arguments are as for `measure`.

    Returns
    -------
    A matplotlib Figure.

    Examples
    --------
    >>> import praatpitch
    >>> _ = praatpitch.track_corpus("corpus")
    >>> figure = praatpitch.plot_contours("corpus", tier="words", reference="speaker")
    """
    from praatpitch.pictures.contour_panels import draw_contours

    with checking_arguments():
        asked = token_options(
            tier,
            labels=labels,
            points=points,
            speakers=speakers,
            reference=shared.PRAAT_REFERENCE if reference is None else reference,
            smooth=smooth,
            interpolate=interpolate,
            creak=creak,
            contour=contour,
            inside=inside,
            within=within,
            window=window,
        )
    require_picture_path(output, overwrite)
    with reporting(report, on_error) as account:
        tracks = find_tracks(source, account, speakers, textgrid, textgrids, encoding)
        parts = measured_parts(tracks, asked, Runner.for_quick(tracks, jobs, progress), account)
        groups = categories(parts, asked)
        picture = draw_contours(groups, outliers_among(groups), reference)
    picture.save(output)
    if report and output is not None:
        report.summaries.append(f"{output}: written")
    return picture
