import parselmouth
import pytest
import textgrid
from parselmouth.praat import call
from praatio import textgrid as praatio_textgrid
from praatio.textgrid import openTextgrid

from praatpitch import to_python_textgrid
from praatpitch.praat.annotation import build_textgrid, read_grid, require_fit, save_grid
from praatpitch.praat.grid import Grid, Interval, IntervalTier, Point, PointTier
from tests.support.inputs import refused

LABELS = ['say "ʃi"', "two\nlines", " ! 1 <exists> = 2 ", "$x %d & 𝄞", '"', ""]
GRID = Grid(
    0.0,
    6.0,
    (
        IntervalTier("words", tuple(Interval(n, n + 1, text) for n, text in enumerate(LABELS))),
        PointTier('to"nes', (Point(5e-5, "L+H*"), Point(1 / 3, "é"))),
        IntervalTier("words", (Interval(1, 2, "twin"),), (1, 2)),
        PointTier("", ()),
    ),
)


def short_file(tmp_path, tier, span="0 1"):
    header = 'File type = "ooTextFile"\nObject class = "TextGrid"\n\n'
    (path := tmp_path / "a.textgrid").write_text(f"{header}{span} <exists> 1\n{tier}\n")
    return path


@pytest.mark.parametrize("form", ["text", "short text", "chronological text", "binary"])
def test_each_form_that_praat_saves(tmp_path, form):
    call(build_textgrid(GRID), f"Save as {form} file", str(path := tmp_path / "a.TextGrid"))
    assert read_grid(path) == GRID
    path.write_bytes(path.read_bytes()[:-8])  # In UTF-16 on Windows, six bytes end the last line.
    with refused("cut off|not closed", path):
        read_grid(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_each_encoding_and_line_ending(tmp_path, encoding, newline):
    save_grid(GRID, path := tmp_path / "a.TextGrid")
    path.write_text(path.read_text("utf-8"), encoding, newline=newline)
    assert read_grid(path) == GRID


def test_oldest_short_header(tmp_path):
    text = (
        'File type = "ooTextFile short"\n"TextGrid"\n\n0\n1\n<exists>\n1\n"TextTier"\n"a"\n0\n1\n0'
    )
    (path := tmp_path / "a.TextGrid").write_text(text)
    assert read_grid(path) == Grid(0, 1, (PointTier("a", ()),))


@pytest.mark.parametrize(
    ("intervals", "expected"),
    [
        ('-0 1 1 -0 1 "a"', [(0, 1, "a")]),
        ('0 1 2 0 0,5 "a" 0,5 1 "b"', [(0, 0.5, "a"), (0.5, 1, "b")]),
        ('0 1 2 0 0.5001 "a" 0.5 1 "b"', [(0, 0.5001, "a"), (0.5001, 1, "b")]),
        ('0 1.2 1 0 1.2 "a"', [(0, 1.2, "a")]),
        ('0 1 1 0 1.2 "a"', [(0, 1.2, "a")]),
        ('0 1 2 0 0.9999 "a" 0.9999 1 "b"', [(0, 0.9999, "a"), (0.9999, 1, "b")]),
        ('0 1 2 0 5e-05 "a" 5e-05 1 "b"', [(0, 5e-5, "a"), (5e-5, 1, "b")]),
        ('0 1 3 0 0.5 "a" 0.5 0.5 "" 0.5 1 "b"', [(0, 0.5, "a"), (0.5, 1, "b")]),
        ('0 1 2 0 1e-06 "sp" 1e-06 1 "b"', [(0, 2e-5, "sp"), (2e-5, 1, "b")]),
        ('0 1 2 0 0 "sp" 0 1 "b"', [(0, 2e-5, "sp"), (2e-5, 1, "b")]),
    ],
)
def test_faults_lose_no_label_in_any_reader(tmp_path, intervals, expected):
    grid = read_grid(short_file(tmp_path, f'"IntervalTier" "x" {intervals}'))
    assert list(grid.tiers[0].intervals) == expected
    save_grid(grid, path := str(tmp_path / "b.TextGrid"))
    assert read_grid(parselmouth.read(path)) == grid
    assert [(*i.bounds(), i.mark) for i in textgrid.TextGrid.fromFile(path)[0]] == expected
    assert list(map(tuple, openTextgrid(path, True, "error").tiers[0].entries)) == expected


def test_two_points_that_textgrid_would_round_to_one_time(tmp_path):
    grid = read_grid(short_file(tmp_path, '"TextTier" "x" 0 1 2 0.5 "H*" 0.500001 "L%"'))
    save_grid(grid, path := str(tmp_path / "b.TextGrid"))
    assert [point.mark for point in textgrid.TextGrid.fromFile(path)[0]] == ["H*", "L%"]


def test_two_points_at_one_time_both_reach_praat(tmp_path):
    grid = read_grid(short_file(tmp_path, '"TextTier" "x" 0 1 3 0.5 "H*" 0.5 "L%" 0.1 "%H"'))
    assert [p.label for p in read_grid(build_textgrid(grid)).tiers[0].points] == ["%H", "H*", "L%"]


@pytest.mark.parametrize(
    ("tier", "cause"),
    [
        ('666 "IntervalTier" "x" 0 1 1 0 1 "a"', "line 5: expected text in quotes, but found 666"),
        ('"IntervalTier" "x" 0 1 1 0 1 "say "a" now"', "not doubled"),
        ('"IntervalTier" "x" 0 1 1 0 0.5 "a"\n0.5 1 "b"', "line 6: the file goes on"),
        ('"IntervalTier" "x" 0 1 2 0 1 "a"', "cut off"),
        ('"IntervalTier" "x" 0 1 1 0.6 0.5 "a"', "tier 'x'.*0.5 s, lies before the start"),
        ('"IntervalTier" "x" 0 1 1 0 --undefined-- "a"', "expected a number"),
        ('"Sound" "x" 0 1', "expected an IntervalTier"),
    ],
)
def test_malformed_text(tmp_path, tier, cause):
    with refused(cause, path := short_file(tmp_path, tier)):
        read_grid(path)


def test_real_files_as_praat_takes_them(data):
    for name in ("im_twelve", "two_plus_two"):
        path = data / "files" / f"{name}.TextGrid"
        assert read_grid(path) == read_grid(parselmouth.read(str(path)))
    for number in (2, 4, 12):
        with refused(r"line \d+: expected", path := data / "files" / f"malformed{number}.TextGrid"):
            read_grid(path)


def test_to_python_textgrid_and_back():
    converted = to_python_textgrid(build_textgrid(GRID))
    assert isinstance(converted, textgrid.TextGrid)
    assert [interval.mark for interval in converted[0]] == LABELS
    assert converted[1][1].time == 1 / 3
    assert read_grid(converted) == GRID


def test_python_textgrid_without_ends_or_blanks():
    grid, words, tones = textgrid.TextGrid(), textgrid.IntervalTier("w"), textgrid.PointTier("t")
    words.add(0.5, 1, "a")
    tones.add(2, None)
    grid.extend([words, tones])
    intervals = ((0, 0.5, ""), (0.5, 1, "a"), (1, 2, ""))
    assert read_grid(grid) == Grid(0, 2, (IntervalTier("w", intervals), PointTier("t", ((2, ""),))))


def test_what_is_no_textgrid():
    with refused("expected a TextGrid or a path, but got: list"):
        read_grid([])


def test_only_labels_far_outside_the_sound_do_not_fit():
    for end in (3.9, 6.01, 60):
        require_fit(GRID, 0, end, "a.TextGrid")
    with refused("has a label at 3 s", "a.TextGrid"):
        require_fit(GRID, 0, 2, "a.TextGrid")


def test_a_praatio_textgrid_is_a_textgrid():
    grid = praatio_textgrid.Textgrid()
    grid.addTier(praatio_textgrid.IntervalTier("words", [(0.5, 1, "ʃi"), (1.5, 2, "b")], 0, 3))
    grid.addTier(praatio_textgrid.PointTier("tones", [(0.7, "H*")], 0, 3))
    words = [(0, 0.5, ""), (0.5, 1, "ʃi"), (1, 1.5, ""), (1.5, 2, "b"), (2, 3, "")]
    tiers = IntervalTier("words", tuple(words)), PointTier("tones", ((0.7, "H*"),))
    assert read_grid(grid) == read_grid(build_textgrid(read_grid(grid))) == Grid(0, 3, tiers)
    assert read_grid(praatio_textgrid.Textgrid()).tiers == ()


def test_overlaps_in_a_python_textgrid_are_reported():
    grid, tier = textgrid.TextGrid(), textgrid.IntervalTier("words")
    tier.intervals = [textgrid.Interval(0, 1.2, "a"), textgrid.Interval(1, 2, "b")]
    grid.append(tier)
    with pytest.warns(UserWarning, match="'words'.*overlap from 1 to 1.2 s"):
        assert read_grid(grid).tiers[0].intervals == ((0, 1.2, "a"), (1.2, 2, "b"))


@pytest.mark.parametrize("number", ["1s", "+3", "+ 3", "1/4", "3s/4s", "50%", "1e1s", "2."])
def test_numbers_are_read_as_praat_reads_them(tmp_path, number):
    path = short_file(tmp_path, f'"TextTier" "x" 0 20s +1\n{number} "a"', "0 20s")
    assert read_grid(path) == read_grid(parselmouth.read(str(path)))


@pytest.mark.parametrize("number", ["1:30", "1.5.2", "1/0", "1/4/2", "1e", "1.234,5"])
def test_numbers_that_praat_misreads_are_refused(tmp_path, number):
    with refused(
        "expected a number", path := short_file(tmp_path, f'"TextTier" "" 0 1 1 {number}')
    ):
        read_grid(path)
