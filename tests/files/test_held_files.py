"""Files that another program holds, and folders that refuse. Windows' errors are also imitated."""

import errno
import os
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

from praatpitch import PraatPitchError
from praatpitch.files import refusals
from praatpitch.files.atomic import remove, write_bytes, write_together
from praatpitch.files.reading import read_text
from praatpitch.results.folders import require_free, require_writable
from praatpitch.results.locations import ResultFiles, State
from praatpitch.results.reader import Entry
from praatpitch.results.writer import save_correction
from tests.corpus.making import contents, record, track
from tests.support.needs import windows_only


@pytest.fixture
def hold(monkeypatch):
    """As Windows refuses to replace the file, so many times or for good."""
    monkeypatch.setattr(refusals, "SYSTEM", "win32")
    monkeypatch.setattr(refusals, "RETRY_SECONDS", (0, 0, 0))
    held, rename = {}, Path.replace

    def replace(path, target):
        if held.get(target):
            held[target] -= 1
            raise PermissionError(errno.EACCES, "Access is denied", str(path))
        return rename(path, target)

    monkeypatch.setattr(Path, "replace", replace)
    return lambda path, times=-1: held.update({path: times})


@pytest.fixture
def table(tmp_path):
    (tmp_path / "f0.csv").write_bytes(b"old")
    return tmp_path / "f0.csv"


def test_a_file_that_is_held_for_a_moment_is_written(table, hold):
    hold(table, times=3)
    write_bytes(table, b"new")
    assert table.read_bytes() == b"new"


def test_a_table_that_stays_open_gets_a_sentence(table, hold):
    hold(table)
    with pytest.raises(PraatPitchError, match=r"f0\.csv: .*Close it in Excel"):
        write_bytes(table, b"new")
    assert list(table.parent.iterdir()) == [table] and table.read_bytes() == b"old"


def test_files_that_belong_together_are_written_all_or_none(table, hold):
    first, new = table.with_name("first"), table.with_name("new")
    first.write_bytes(b"1")
    files = [(first, b"2"), (new, b"2"), (first, b"3"), (table, b"2")]
    before = contents(table.parent)
    hold(table)
    with pytest.raises(PraatPitchError, match="another program"):
        write_together(files)
    assert contents(table.parent) == before and len(list(table.parent.iterdir())) == 2
    hold(table, times=0)
    write_together(files)
    assert [path.read_bytes() for path in sorted(table.parent.iterdir())] == [b"2", b"3", b"2"]


@pytest.mark.parametrize("part", ["pitch", "textgrid", "record"])
def test_a_save_is_never_left_half_done(tmp_path, hold, part):
    folder = record(tmp_path / "a.wav").parent
    track(folder)
    result, before = ResultFiles.at(folder, "a"), contents(folder)
    corrected = Entry.of(result).read().track
    corrected.frequencies[:, 0] *= 1.01
    hold(getattr(result, part))
    assert "another program" in track(folder, overwrite=True).failures[0]
    assert contents(folder) == before and result.state() is State.AUTOMATIC
    with pytest.raises(PraatPitchError, match="another program"):
        save_correction(result, corrected)
    after = contents(folder)
    assert after.pop("a.Pitch.review") and after == before
    assert Entry.of(result).read().edited.any()


@windows_only
def test_a_file_that_is_really_open(table):
    with table.open("rb") as file:
        with pytest.raises(PraatPitchError, match="Close it in Excel"):
            require_free(table, overwrite=True)
        with pytest.raises(PraatPitchError, match="Close it in Excel"):
            write_bytes(table, b"new")
        threading.Timer(0.1, file.close).start()
        write_bytes(table, b"new")
    with table.open("rb") as file:
        assert file.read() == b"new"
        threading.Timer(0.1, file.close).start()
        remove(table)
    assert not list(table.parent.iterdir())


def refuse(monkeypatch, method, number, system):
    def refusing(path, *_, **__):
        raise OSError(number, os.strerror(number), str(path))

    monkeypatch.setattr(refusals, "SYSTEM", system)
    monkeypatch.setattr(Path, method, refusing)


def test_a_protected_folder_is_found_out_although_windows_calls_it_writable(tmp_path, monkeypatch):
    assert os.access(tmp_path, os.W_OK)
    refuse(monkeypatch, "write_bytes", errno.EACCES, "win32")
    with pytest.raises(PraatPitchError, match="is read-only"):
        require_writable(tmp_path)


def test_macos_says_where_to_allow_a_folder(table, monkeypatch):
    refuse(monkeypatch, "open", errno.EPERM, "darwin")
    with pytest.raises(PraatPitchError, match="Privacy & Security"):
        read_text(table)


def test_a_path_that_is_too_long_for_windows_is_not_called_missing(tmp_path, monkeypatch):
    monkeypatch.setattr(refusals, "SYSTEM", "win32")
    monkeypatch.setattr(refusals, "_long_paths_enabled", lambda: False)
    path = tmp_path / ("x" * 130) / ("y" * 130) / "a.TextGrid"
    for action in (read_text, lambda path: write_bytes(path, b"")):
        with pytest.raises(PraatPitchError, match="too long for Windows"):
            action(path)


@pytest.mark.parametrize("name", ["con.csv", "NUL.xlsx", "anna:1.csv", "what?.csv"])
def test_a_name_that_windows_would_misread_is_refused(tmp_path, monkeypatch, name):
    monkeypatch.setattr(refusals, "SYSTEM", "win32")
    with pytest.raises(PraatPitchError, match="choose another name"):
        write_bytes(tmp_path / name, b"1")
    assert not list(tmp_path.iterdir())


def test_a_network_drive_that_cannot_flush_is_written_to(table, monkeypatch):
    def fsync(_):
        raise OSError(errno.ENOTSUP, "Operation not supported")

    monkeypatch.setattr(os, "fsync", fsync)
    write_bytes(table, b"new")
    assert table.read_bytes() == b"new"


@pytest.mark.parametrize("marks", [{"st_file_attributes": 0x400020}, {"st_flags": 0x40000000}])
def test_a_file_that_is_only_in_the_cloud_is_called_that(table, monkeypatch, marks):
    error = OSError(errno.EINVAL, "Invalid argument")
    assert refusals.cause(error, table) == "Invalid argument"
    monkeypatch.setattr(Path, "stat", lambda *_, **__: SimpleNamespace(**marks))
    said = refusals.cause(error, table)
    monkeypatch.undo()
    assert "go online" in said
