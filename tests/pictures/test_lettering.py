import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

import praatpitch
from praatpitch import PraatPitchWarning
from praatpitch.pictures import lettering
from praatpitch.pictures.lettering import fonts_for
from praatpitch.praat.trigraphs import letters
from tests.corpus.making import record, track

UNASSIGNED = "\u0378"
"""No real font has it."""


def forget_the_fonts():
    for cached in (lettering._family_with, lettering._all_families, lettering._font_of):
        cached.cache_clear()


@pytest.fixture
def new_font(tmp_path, monkeypatch):
    """One that was installed after matplotlib had listed the fonts."""
    builder, pen = FontBuilder(1000), TTGlyphPen(None)
    builder.setupGlyphOrder([".notdef", "sign"])
    builder.setupCharacterMap({ord(UNASSIGNED): "sign"})
    builder.setupGlyf({".notdef": pen.glyph(), "sign": pen.glyph()})
    builder.setupHorizontalMetrics({".notdef": (500, 0), "sign": (500, 0)})
    builder.setupHorizontalHeader()
    builder.setupNameTable({"familyName": "Newcomer", "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path := str(tmp_path / "new.ttf"))
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [path])
    monkeypatch.setattr(font_manager.fontManager, "ttflist", list(font_manager.fontManager.ttflist))
    forget_the_fonts()
    yield
    forget_the_fonts()


@pytest.mark.parametrize(
    ("typed", "drawn"),
    [(r"\sw", "ə"), (r"\sha\:f\ng", "ʃaːŋ"), (r"\a'", "á"), (r"\qq \s", r"\qq \s"), ("H*", "H*")],
)
def test_trigraphs(typed, drawn):
    assert letters(typed) == drawn


@pytest.mark.filterwarnings("error")
def test_the_ipa_needs_no_other_font():
    assert fonts_for("ʃəːŋ˥˩ ɓ̥") == ["DejaVu Sans"]


def test_any_installed_font_is_found(new_font):
    assert fonts_for(f"a{UNASSIGNED}") == ["DejaVu Sans", "Newcomer"]


def test_a_plot_has_the_letters_and_warns_of_boxes(tmp_path):
    track(sound := record(tmp_path / "a.wav", words=(r"m\sw", UNASSIGNED)))
    with pytest.warns(PraatPitchWarning, match="no installed font.*drawn as boxes"):
        figure = praatpitch.plot(sound)
    assert "mə" in [text.get_text() for axes in figure.axes for text in axes.texts]
