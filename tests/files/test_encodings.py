import pytest

from praatpitch import PraatPitchWarning
from praatpitch.errors import collected_warnings
from praatpitch.files.encodings import decode_text, require_encoding
from tests.support.inputs import refused

pytestmark = pytest.mark.filterwarnings("error::praatpitch.PraatPitchWarning")

LABELS = [
    ("gbk", "妈 麻 马 骂"),
    ("euc-kr", "일 이"),
    ("cp1251", "м а да"),
    ("latin-1", "geht´s 1ª"),
    ("big5", "媽媽 騎馬 馬慢 罵馬"),
    ("shift-jis", "これは 日本語 の 表 です"),
    ("euc-jp", "これは 日本語 の 音声 です"),
    ("koi8-r", "мама мыла раму вечером"),
    ("cp1250", "příliš žluťoučký kůň řekl"),
    ("cp1253", "καλημέρα σας κύριε"),
    ("cp1254", "ağaç ışık öğrenci değil"),
    ("latin-1", "très bientôt à côté garçon"),
    ("mac-roman", "été très bientôt à côté"),
]


def as_labels(words):
    return "".join(f'text = "{word}"\n' for word in words.split())


@pytest.mark.parametrize(("encoding", "words"), LABELS)
def test_a_named_encoding_is_read_without_a_word(encoding, words):
    text = as_labels(words)
    assert decode_text(text.encode(encoding), "a", encoding) == text
    for unicode in ("utf-8", "utf-8-sig", "utf-16"):
        assert decode_text(text.encode(unicode), "a", encoding) == text


@pytest.mark.parametrize(("encoding", "words"), LABELS)
def test_a_guess_is_right_and_says_how_to_choose_another(encoding, words):
    text = as_labels(words)
    with pytest.warns(PraatPitchWarning, match=f"^a.TextGrid: .*{words.split()[0]}.*--encoding"):
        assert decode_text(text.encode(encoding), "a.TextGrid") == text


def test_clearly_western_text_needs_no_warning():
    text = as_labels("Grüße café schön")
    assert decode_text(text.encode("latin-1"), "a") == text


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        *((encoding, word) for encoding, words in LABELS for word in words.split()),
        *(("cp1257", "nėra"), ("cp1250", "léčba"), ("gbk", "一"), ("cp874", "อผ")),
    ],
)
def test_a_single_label_is_never_garbled_in_silence(encoding, words):
    text = as_labels(words)
    with collected_warnings() as warnings:
        found = decode_text(text.encode(encoding), "a")
    assert found == text or warnings


def test_a_named_encoding_wins_where_its_bytes_are_utf8_by_chance():
    with pytest.warns(PraatPitchWarning, match="as UTF-8 it would be"):
        assert decode_text('"一"'.encode("gbk"), "a", "gbk") == '"一"'


@pytest.mark.parametrize("words", ["ə ʃ aː ŋ", "да", "mā má mǎ mà", "α", "妈", "ɽ"])
def test_utf8_is_not_doubted(words):
    """The bytes of ɽ are also those of 表 in EUC-JP, and only `encoding` can say so."""
    assert decode_text(as_labels(words).encode(), "a") == as_labels(words)


def test_latin_1_includes_what_windows_added():
    assert decode_text("l’œuf".encode("cp1252"), "a", "latin-1") == "l’œuf"


def test_one_bad_line_does_not_turn_utf8_into_another_encoding():
    content = as_labels("妈 麻 马").encode() + as_labels("é").encode("latin-1")
    with refused("UTF-8 but for line 4"):
        decode_text(content, "a")


def test_text_that_is_not_in_the_named_encoding():
    with refused("line 2 is not in the encoding euc-kr"):
        decode_text(as_labels("a é").encode("latin-1"), "a", "euc-kr")


@pytest.mark.parametrize("encoding", ["klingon", "", "base64", "a\0"])
def test_an_unknown_encoding(encoding):
    with refused("encoding must be one such as"):
        require_encoding(encoding)
