"""What people do to a corpus in the course of a study."""

import shutil

import parselmouth
from parselmouth.praat import call

import praatpitch
from praatpitch.praat.annotation import save_grid
from praatpitch.praat.grid import Grid
from tests.corpus.making import intervals

FIRST, SECOND = (0.15, 0.35), (0.65, 0.85)


def align(path, *words):
    """Each word is a start, an end and a label."""
    path.parent.mkdir(parents=True, exist_ok=True)
    save_grid(Grid(0.0, 1.0, (intervals("words", *words),)), path)


def file_of(pitch):
    return pitch if pitch.exists() else pitch.with_suffix(".pitch.TextGrid")


def review_of(pitch, start, end):
    tokens = {"file": [pitch.stem], "start": [start], "end": [end]}
    return praatpitch.open_review(file_of(pitch), tokens=tokens, report=praatpitch.Report())


def decide(pitch, span, key):
    with review_of(pitch, *span) as review:
        press(review, span, key)


def press(review, span, key):
    if review.stop is None:
        review.browse()
    review.select(*span)
    getattr(review, key)()


def undo(pitch):
    with praatpitch.open_review(file_of(pitch), report=praatpitch.Report()) as review:
        return review.undo()


def type_pitch(textgrid, time, hertz):
    grid = parselmouth.read(str(textgrid))
    tiers = range(1, call(grid, "Get number of tiers") + 1)
    f0 = next(tier for tier in tiers if call(grid, "Get tier name", tier) == "f0")
    point = call(grid, "Get nearest index from time", f0, time)
    if point and abs(call(grid, "Get time of point", f0, point) - time) < 0.001:
        call(grid, "Remove point", f0, point)
    call(grid, "Insert point", f0, time, str(hertz))
    grid.save_as_text_file(str(textgrid))


def click(path, frame, wanted):
    """Pick the candidate nearest to `wanted` in the Pitch editor, and save. Returns its pitch."""
    pitch = parselmouth.read(str(path))
    candidates = [candidate.frequency for candidate in pitch[frame].candidates]
    index = min(range(len(candidates)), key=lambda n: abs(candidates[n] - wanted))
    pitch[frame].select(index)
    pitch.save_as_text_file(str(path))
    return candidates[index]


def rename(folder, old, new, suffixes=None):
    for path in list(folder.glob(f"{old}.*")):
        if suffixes is None or path.name[len(old) :] in suffixes:
            path.rename(folder / (new + path.name[len(old) :]))


def copy(source, target, *names):
    target.mkdir()
    for name in names:
        shutil.copy(source / name, target)
    return target


def with_windows_line_ends(folder):
    for path in folder.rglob("*.*"):
        content = path.read_bytes()
        if b"\0" not in content:
            path.write_bytes(content.replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))


def table(folder, *columns, **options):
    """The rows of a table of words, and its report."""
    report = praatpitch.Report()
    found = praatpitch.measure(folder, tier="words", per_interval=True, report=report, **options)
    return list(zip(*(found[column].tolist() for column in columns), strict=True)), report


def rows(folder, *columns, **options):
    """Of a table that has nothing to remark."""
    found, report = table(folder, *columns, **options)
    assert not report.failures and not [note for note in report.notes if "voices" not in note]
    return found
