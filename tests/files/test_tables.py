import pytest

from praatpitch.files.names import name_key
from praatpitch.files.spreadsheets import read_table
from tests.support.inputs import refused

COLUMNS = ("file", "speaker")
ROWS = [("a 1.wav", "Zoë"), ("b, c.wav", "007")]


@pytest.mark.filterwarnings("ignore:.*read as windows-1252")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        'file,speaker\na 1.wav,Zoë\n"b, c.wav",007',
        "sep=;\r\nfile;speaker\r\na\xa01.wav;Zoë\r\nb, c.wav;007\r\n;\r\n",
        '"Who\t\t\r\r Speaker ID\tage\tFile name\rZoë \t9\ta 1.wav\r\t\t\r007\t\tb, c.wav\r',
        '"","file","speaker"\n"1","a 1.wav","Zoë"\n"2","b, c.wav","007"\n',
        '"file" "speaker"\n"1" "a 1.wav" "Zoë"\n"2" "b, c.wav" "007"\n',
        'file,speaker\na 1.wav,Zoë,,\n# more\nfile,speaker\n"b, c.wav",007\n',
    ],
)
def test_tables_as_they_are_saved(tmp_path, text, encoding):
    (path := tmp_path / "a.csv").write_bytes(text.encode(encoding))
    assert read_table(path, COLUMNS) == ROWS


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"name,age\na,9\n", "no header row with the columns file and speaker"),
        (b"file,speaker\n\n", "no rows"),
        (b"file,speaker,speaker\na,b,c\n", "several columns speaker"),
        (b"file,speaker\na,b\nc\n", "line 3 has 1 cell,"),
        (b"file,speaker\na,b,c\n", "line 2 has 3 cells"),
        (b'file,speaker\na,"b\nc,d\n', "line 2.*quote"),
        (b"PK\3\4 zipped", "save it as CSV"),
        ("file,speaker\na,b".encode("utf-16")[:-1], "cut off"),
    ],
)
def test_tables_that_are_unclear(tmp_path, content, cause):
    (path := tmp_path / "a.csv").write_bytes(content)
    with refused(cause, path):
        read_table(path, COLUMNS)


def test_names_compare_as_on_macos():
    assert (
        name_key("Zoe\u0308.TextGrid") == name_key("zo\u00eb.textgrid") != name_key("zoe.textgrid")
    )
