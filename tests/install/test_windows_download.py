"""Building the download. .ci/windows installs it."""

import hashlib
import runpy
import zipfile

import pytest

from praatpitch import PraatPitchError, __version__
from scripts.release import build_windows
from scripts.release.project import ROOT

X64, ARM = b"MZ PE\0\0\x64\x86", b"MZ PE\0\0\x64\xaa"


def archive_of(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path, hashlib.sha256(path.read_bytes()).hexdigest()


def test_the_download_holds_python_and_batch_files_that_cmd_can_read(tmp_path, monkeypatch):
    monkeypatch.setattr(build_windows, "resolve", lambda *_, **__: [])
    monkeypatch.setattr(build_windows, "_pip", lambda *_: None)
    python, checksum = archive_of(tmp_path / "p.zip", {"python.exe": X64, "python313._pth": ""})
    built = build_windows.build(python, checksum.upper(), tmp_path)
    assert built.name == f"praatpitch-{__version__}-windows.zip"
    with zipfile.ZipFile(built) as download:
        assert b"Lib\\site-packages" in download.read("files/python/python313._pth")
        for name in ("Install praatpitch.bat", "Uninstall praatpitch.bat"):
            assert download.read(name).count(b"\n") == download.read(name).count(b"\r\n") > 0


@pytest.mark.parametrize(
    ("files", "checksum", "cause"),
    [
        ({"python.exe": X64, "python313._pth": ""}, "0" * 64, "does not have the checksum"),
        ({"python.exe": ARM, "python313._pth": ""}, None, "not the embeddable Python for 64-bit"),
        ({"python.exe": X64}, None, "not the embeddable Python"),
        ({"python.exe": X64, "python315._pth": ""}, None, "wheel for Python 3.15"),
    ],
)
def test_the_wrong_python_is_refused(tmp_path, files, checksum, cause):
    python, true_checksum = archive_of(tmp_path / "p.zip", files)
    with pytest.raises(PraatPitchError, match=cause):
        build_windows.build(python, checksum or true_checksum, tmp_path / "dist")
    assert not (tmp_path / "dist").exists()


def test_the_cpp_runtime_is_unpacked_beside_python(tmp_path):
    names = ["a/b.py", "a/tests/c.py", "a-1.data/data/msvcp140.dll", "a-1.data/scripts/a.exe"]
    wheel, _ = archive_of(tmp_path / "a.whl", dict.fromkeys(names, ""))
    runpy.run_path(ROOT / "install/windows/install.py")["unpack_wheel"](wheel, tmp_path / "new")
    found = {p.relative_to(tmp_path / "new").as_posix() for p in tmp_path.glob("new/**/*.*")}
    assert found == {"Lib/site-packages/a/b.py", "msvcp140.dll"}
