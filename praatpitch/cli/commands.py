"""The commands. Each calls one public function and shows what comes back."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import praatpitch
from praatpitch.cli import flags as shared
from praatpitch.cli.console import progress_bar, reporting, say
from praatpitch.cli.flags import argument, assignments, chosen_method, option, options_of
from praatpitch.errors import checking_arguments, require

# The commands that analyse recordings.


@options_of("track_corpus")
def track(
    paths: shared.Recordings,
    settings: shared.Settings = None,
    as_published: shared.AsPublished = False,
    **options: Any,
) -> None:
    """Track recordings into NAME.Pitch and NAME.pitch.TextGrid.

    A run that was stopped goes on where it was when it is given again.
    """
    from praatpitch.methods import DEFAULT_METHOD

    # Released commands give the settings of comb for two voices without naming the method.
    means_comb = options.get("voices") == 2 and (settings or as_published)
    name = options.get("method") or ("comb" if means_comb else DEFAULT_METHOD)
    options["method"] = chosen_method(name, settings, as_published)
    with reporting() as report, progress_bar("Tracking") as progress:
        praatpitch.track_corpus(paths, **options, progress=progress, report=report)


@options_of("refresh_textgrids")
def refresh(paths: shared.Results, **options: Any) -> None:
    """Update NAME.pitch.TextGrid after NAME.Pitch was corrected in plain Praat."""
    with reporting() as report, progress_bar("Refreshing") as progress:
        praatpitch.refresh_textgrids(paths, **options, progress=progress, report=report)


@options_of("find_corpus_pulses")
def pulses(
    paths: shared.Recordings,
    settings: shared.Settings = None,
    as_published: shared.AsPublished = False,
    **options: Any,
) -> None:
    """Find glottal pulses: NAME.PointProcess and NAME.pulses.TextGrid."""
    if settings or as_published:
        options["method"] = chosen_method(options.get("method", "wavelet"), settings, as_published)
    with reporting() as report, progress_bar("Finding pulses") as progress:
        praatpitch.find_corpus_pulses(paths, **options, progress=progress, report=report)


@options_of("export_elan")
def elan(paths: shared.Results, **options: Any) -> None:
    """Write NAME.pitch.eaf for ELAN, with the creak, the targets and the track."""
    with reporting() as report, progress_bar("Exporting") as progress:
        praatpitch.export_elan(paths, **options, progress=progress, report=report)


@options_of("enhance_corpus")
def enhance(paths: shared.Recordings, **options: Any) -> None:
    """Keep the harmonics and suppress noise: NAME.enhanced.wav."""
    with reporting() as report, progress_bar("Enhancing") as progress:
        praatpitch.enhance_corpus(paths, **options, progress=progress, report=report)


@options_of("train_on_corpus")
def train(paths: shared.Results, **options: Any) -> None:
    """Train the safe method on your corrected tracks.

    Use the model with: track --method safe --set model=FILE
    """
    with reporting() as report, progress_bar("Training") as progress:
        praatpitch.train_on_corpus(paths, **options, progress=progress, report=report)


# The commands that give a table.


@options_of("status")
def status(paths: shared.Results, **options: Any) -> None:
    """Say for each recording what state it is in, and what to do next."""
    _run(praatpitch.status, "Reading", paths, options)


@options_of("measure")
def measure(paths: shared.Results, **options: Any) -> None:
    """Measure tracks, with their corrections, into one table.

    For a spreadsheet, write an .xlsx file: in it no label turns into a formula or a date.
    """
    _run(praatpitch.measure, "Measuring", paths, options)


@options_of("remake_table")
def remake(
    table: Annotated[Path, argument("TABLE", "A table that praatpitch saved.")], **options: Any
) -> None:
    """Make a saved table again, with the options that are kept beside it."""
    _run(praatpitch.remake_table, "Measuring", table, options)


@options_of("find_outliers")
def outliers(paths: shared.Results, **options: Any) -> None:
    """List the tokens that lie far from their speaker's others of that label."""
    _run(praatpitch.find_outliers, "Measuring", paths, options)


@options_of("extract_tokens")
def extract(paths: shared.Results, **options: Any) -> None:
    """Save each token as its own Sound, TextGrid and Pitch."""
    _run(praatpitch.extract_tokens, "Extracting", paths, options)


@options_of("rank_doubts")
def doubts(paths: shared.Results, **options: Any) -> None:
    """Rank tracks by how likely they are to be wrong, worst first."""
    _run(praatpitch.rank_doubts, "Ranking", paths, options)


@options_of("describe")
def describe(paths: shared.Results, **options: Any) -> None:
    """Write what was done to the recordings, for the Methods of a paper."""
    with reporting() as report:
        print(praatpitch.describe(paths, **options, report=report))


@options_of("evaluate")
def evaluate(
    tracks: Annotated[
        Path, argument("TRACKS", "A folder of results, a Pitch file, or a table of time and f0.")
    ],
    references: Annotated[
        Path | None,
        argument(
            "[REFERENCES]",
            "A Pitch file or table; or a folder with a NAME.f0.csv, NAME.Pitch or NAME.csv for "
            "each track (default: beside the tracks or their recordings).",
        ),
    ] = None,
    **options: Any,
) -> None:
    """Score tracks against references.

    In % of frames, ffe counts wrong voicing or a pitch over 20 % off, and vde wrong voicing. Of
    the frames that both call voiced, gpe counts those over 20 % off, and fine_cents is the median
    distance in the rest.
    """
    _run(praatpitch.evaluate, "Scoring", tracks, {**options, "references": references})


def _run(function: Any, title: str, paths: object, options: dict[str, Any]) -> None:
    """Without an output, the table goes to stdout."""
    from praatpitch.tables.table import aligned, delimited

    with reporting() as report:
        with progress_bar(title) as progress:
            table = function(paths, **options, progress=progress, report=report)
        if "output" not in options:
            sys.stdout.writelines(aligned(table) if sys.stdout.isatty() else delimited(table, ","))
            sys.stdout.flush()


# The commands that draw.

_FOR_ONE_PICTURE = ("pitch", "textgrid", "title", "start", "end", "channel")


@options_of("plot", "plot_corpus")
def plot(paths: shared.Results, **options: Any) -> None:
    """Draw tracks on spectrograms: a picture, or a page, worst first."""
    first = paths[0]
    output = options.get("output", first.parent / f"{first.stem}.png")
    if len(paths) > 1 or first.is_dir() or output.suffix.lower().startswith(".htm"):
        with checking_arguments():
            for name in _FOR_ONE_PICTURE:
                require(name not in options, f"--{name} is for one picture, not a page")
        with reporting() as report, progress_bar("Drawing") as progress:
            praatpitch.plot_corpus(paths, **options, progress=progress, report=report)
    else:
        options = {name: value for name, value in options.items() if name not in ("worst", "jobs")}
        with progress_bar("Drawing") as progress:
            praatpitch.plot(first, **{**options, "output": output}, progress=progress)
        say(f"{output}: written")


@options_of("plot_contours")
def contours(paths: shared.Results, **options: Any) -> None:
    """Draw all contours of each label, with their mean, for each speaker."""
    first = paths[0]
    beside = first / "contours.png" if first.is_dir() else first.with_suffix(".contours.png")
    options.setdefault("output", beside)
    with reporting() as report, progress_bar("Measuring") as progress:
        praatpitch.plot_contours(paths, **options, progress=progress, report=report)


@options_of("compare")
def compare(
    sound: Annotated[Path, argument("SOUND", "A recording.")],
    settings: Annotated[
        list[str] | None,
        option("--set", metavar="METHOD.NAME=VALUE", help="One of a method's own settings."),
    ] = None,
    as_published: shared.AsPublished = False,
    **options: Any,
) -> None:
    """Draw several methods' tracks of one recording together."""
    from praatpitch.pictures.comparison import method_names

    names = method_names(options.get("method"), as_published)
    own: dict[str, list[str]] = {name: [] for name in names}
    with checking_arguments():
        for key, value in assignments(settings).items():
            method, _, name = key.partition(".")
            require(method in own, f"--set {key}: must start with one of the methods and a dot")
            own[method].append(f"{name}={value}")
    options["method"] = [chosen_method(name, texts, as_published) for name, texts in own.items()]
    options.setdefault("output", sound.parent / f"{sound.stem}.methods.png")
    with reporting() as report, progress_bar("Tracking") as progress:
        praatpitch.compare(sound, **options, progress=progress, report=report)


# The commands for getting started.


def methods(
    name: Annotated[str | None, argument("[NAME]", "Show this method's own settings.")] = None,
) -> None:
    """List the methods, or one method's settings with their defaults."""
    from praatpitch.methods import DEFAULT_METHOD, METHOD_MODULES, all_methods, method_named

    if name is None:
        width = max(map(len, METHOD_MODULES))
        for method in all_methods():
            mark = " (default)" if method.name == DEFAULT_METHOD else ""
            print(f"{method.name:{width}}  {method.summary}{mark}")
        return
    with checking_arguments():
        method = method_named(name)
    print(f"{method.name}: {method.summary}\n\n  --voicing-threshold {method.voicing_threshold:g}")
    for setting, value in asdict(method.settings()).items():
        print(f"  --set {setting}={_typed(value)}")


def _typed(value: object) -> str:
    """As `--set` takes it."""
    if isinstance(value, tuple):
        return f"[{','.join(map(_typed, value))}]"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value is None else str(value)


def example(
    folder: Annotated[Path, argument("[FOLDER]", "Default: the current folder.")] = Path(),
    track: Annotated[bool, option("--track", help="Also track it, and draw example.png.")] = False,
    dialogues: Annotated[
        bool, option("--dialogues", help="Write two aligned conversations instead.")
    ] = False,
) -> None:
    """Write example.wav and example.TextGrid to try things on."""
    from praatpitch.evaluation.examples import write_dialogues, write_example

    if dialogues:
        require(not track, "--track is for the single example; track the dialogues with `track`")
        print(*write_dialogues(folder), sep="\n")
        return
    paths = write_example(folder)
    if track:
        sound, picture = paths[0], paths[0].with_suffix(".png")
        report = praatpitch.track_corpus(sound, report=praatpitch.Report())
        require(not report.failures, "; ".join(report.failures))
        if not picture.exists():
            praatpitch.plot(sound, output=picture)
        paths += [sound.with_suffix(".Pitch"), sound.with_suffix(".pitch.TextGrid"), picture]
        say(*report.lines())
    print(*paths, sep="\n")


def install() -> None:
    """Install or renew the plugin, tied to this Python. Restart Praat afterwards."""
    from praatpitch.plugin import installer

    print(*installer.install(), sep="\n")


def check() -> None:
    """Check that the plugin is whole and that its Python runs."""
    from praatpitch.plugin import installer

    print(*installer.check(), sep="\n")


def uninstall() -> None:
    """Take the plugin out of Praat."""
    from praatpitch.plugin import installer

    print(*installer.uninstall(), sep="\n")
