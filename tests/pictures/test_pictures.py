import base64
import io
import itertools
import os
import tracemalloc
from html.parser import HTMLParser

import numpy as np
import parselmouth
import pytest
from PIL import Image

from praatpitch import PraatPitchError, Report, plot, plot_corpus
from praatpitch.audio.recording import Recording
from praatpitch.dsp.track import correctable_track
from praatpitch.jobs.workers import IN_PROCESS
from praatpitch.pictures.figure import RATE, open_for_drawing, spectrogram
from praatpitch.praat.annotation import read_grid, save_grid
from praatpitch.praat.grid import Grid, Point, PointTier
from praatpitch.results.locations import ResultFiles
from praatpitch.results.writer import save_automatic
from tests.corpus import making
from tests.corpus.making import doubled, edit_pitch, record, track, voice
from tests.support.planted import WRONG, planted_result, true_pitches

AWKWARD = "$\\x{ <i>&\"'%"


def is_doubted(panel, time):
    return any(path.contains_point((time, 100)) for path in panel.collections[0].get_paths())


def test_a_picture_holds_track_edits_and_labels(tmp_path):
    track(record(tmp_path / "a.wav", words=("$\\bad{$", "媽ʃ\1")))
    edit_pitch(tmp_path / "a.Pitch")
    figure = plot(tmp_path / "a.wav", start=0.1, output=tmp_path / "a.png")
    panel, words = figure.axes[:2]
    pitch, edited = panel.lines
    assert panel.get_xlim() == (0.1, 1) and panel.images
    assert np.median(pitch.get_ydata()) == pytest.approx(120, abs=1)
    assert edited.get_ydata() == pytest.approx([240] * 5, abs=1)
    assert not is_doubted(panel, 0.23), "what a person has edited is checked"
    assert [text.get_text() for text in words.texts] == ["$\\bad{$", "媽ʃ\\x01"]
    assert Image.open(tmp_path / "a.png").width == 1800
    with pytest.raises(PraatPitchError, match="exists already"):
        plot(tmp_path / "a.wav", output=tmp_path / "a.png")


def test_the_melody_and_the_users_targets_are_drawn_in_semitones(tmp_path):
    planted_result(tmp_path, "a", WRONG)
    assert is_doubted(plot(tmp_path / "a.wav").axes[0], 1.3)
    tier = PointTier("targets", (Point(0.5, "peak"), Point(1.65, "H* 400 Hz")))
    save_grid(Grid(0, 3, (tier,)), own := tmp_path / "own.TextGrid")
    panel = plot(tmp_path / "a.wav", textgrid=own, melody=True, targets=True, reference=200).axes[0]
    assert panel.get_ylabel() == "Semitones re 200 Hz" and panel.get_ylim()[1] > 12
    (melody,) = (line for line in panel.lines if line.get_label() == "melody")
    times, heights = melody.get_xydata()[~np.isnan(melody.get_ydata())].T
    true = 12 * np.log2(true_pitches()[np.rint(times * 100).astype(int) - 1] / 200)
    assert len(times) > 120 and np.abs(heights - true).mean() < 0.2
    points = [line.get_xydata()[0] for line in panel.lines if line.get_label() == "targets"]
    assert np.array(points) == pytest.approx(
        np.array([[0.5, np.interp(0.5, times, heights)], [1.65, 12]])
    )
    with pytest.raises(PraatPitchError, match="reference must be"):
        plot(tmp_path / "a.wav", reference=0)


def test_labels_neither_overprint_nor_are_cut_to_the_same_text(tmp_path):
    crowded = [Point(0.4 + 0.012 * number, f"L+H*{number}") for number in range(8)]
    long = [(0.1 * n, 0.1 * n + 0.1, f"{'the same ' * 4}{n}{' and again' * 4}") for n in range(9)]
    tiers = (
        PointTier("a tier with a very long name, 1", (Point(0, "%H"), *crowded, Point(1, "L-L%"))),
        making.intervals("a tier with a very long name, 2", *long),
    )
    sound = parselmouth.Sound(voice(200), making.RATE)
    save_grid(Grid(0, 1, tiers), tmp_path / "a.TextGrid")
    figure = plot(sound, sound.to_pitch(), textgrid=tmp_path / "a.TextGrid", title="W" * 80)
    figure.draw_without_rendering()
    panel, *strips = figure.axes
    assert [len({text.get_text() for text in strip.texts}) for strip in strips] == [10, 9]
    assert strips[0].get_ylabel() != strips[1].get_ylabel()
    artists = [*strips[0].texts, *strips[1].texts, *figure.legends, panel._left_title]
    boxes = [artist.get_window_extent() for artist in artists]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


def test_the_spectrogram_lies_on_the_sounds_own_time_axis():
    sound = parselmouth.Sound(voice(200) * (np.arange(making.RATE) < 4000), making.RATE, 50.0)
    figure = plot(sound, {"one": sound.to_pitch(), "other": sound.to_pitch_cc()})
    assert [panel.texts[0].get_text() for panel in figure.axes] == ["one", "other"]
    image = figure.axes[0].images[0]
    levels, (start, end, low, high) = image.get_array(), image.get_extent()
    row = levels[:, len(levels.T) // 4].argmax()
    assert low + (row + 0.5) / len(levels) * (high - low) == pytest.approx(200, abs=5)
    loud = np.linspace(start, end, len(levels.T))[levels[row] > 0.88]
    assert (loud[0], loud[-1]) == pytest.approx((50.1, 50.4), abs=0.005)


def test_silence_is_drawn_and_an_empty_span_refused():
    silence = parselmouth.Sound(np.zeros(4000), 8000)
    assert len(plot(silence, silence.to_pitch()).axes[0].lines[0].get_xdata()) == 0
    with pytest.raises(PraatPitchError, match="nothing to draw"):
        plot(silence, silence.to_pitch(), start=3)


def test_the_spectrogram_of_two_hours_takes_bounded_memory():
    minute = np.sin(2 * np.pi * 300 * np.arange(60 * RATE) / RATE).astype(np.float32)
    count = 120 * len(minute)
    recording = Recording("long", RATE, count, 0, 7200, 0, 1, lambda: iter([minute] * 120))
    tracemalloc.start()
    try:
        with open_for_drawing(recording) as signal:
            levels = spectrogram(signal, 0, 7200, 0.04)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 4 * count, "less than the samples themselves"
    assert set(levels.argmax(axis=0)) == {round(300 / RATE * 1024)}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], {}
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text.setdefault(self.tags[-1] if self.tags else "", []).append(data)


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such file names")
def test_the_page_is_self_contained_worst_first_and_keeps_text_as_text(tmp_path):
    folder = tmp_path / "<u>"
    record(folder / "a.wav"), record(folder / "b.wav")
    record(folder / f"z{AWKWARD}\n.wav", words=("<script>x()</script>", "b"))
    track(folder)
    edit_pitch(folder / "a.Pitch")
    worst = ResultFiles.at(folder, f"z{AWKWARD}\n")
    wrong = doubled(worst.pitch, slice(15, 25))
    arrays = wrong.frequencies, wrong.strengths, np.zeros(len(wrong.f0), int), wrong.intensities
    save_automatic(
        worst,
        correctable_track(wrong.axis, *arrays),
        worst.read_record(),
        read_grid(worst.textgrid),
    )
    (folder / "<b>.wav").touch()
    report = plot_corpus(folder, output=tmp_path / "p.html", jobs=IN_PROCESS, report=Report())
    page = Page(tmp_path / "p.html")
    assert page.text["h2"] == [f"z{AWKWARD}\\n", "b", "a"]
    assert not {"script", "i", "u", "b", "link"} & set(page.tags)
    assert any("<script>x()</script>" in cell for cell in page.text["td"])
    assert report.failures[0] in page.text["li"]
    images = [link for link in page.links if not link.startswith("#")]
    assert len(images) == 3
    for image in images:
        content = base64.b64decode(image.removeprefix("data:image/webp;base64,"), validate=True)
        assert Image.open(io.BytesIO(content)).width == 1200
