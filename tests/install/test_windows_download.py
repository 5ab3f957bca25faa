"""Building the download. .ci/windows installs it."""

import hashlib
import runpy
import shutil
import zipfile

import pytest

from praatpitch import PraatPitchError, __version__
from scripts.release import build_windows
from scripts.release.licences import write_licences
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
        assert download.read("files/python/python313._pth").endswith(b"Lib\\site-packages\r\n")
        assert b"Python 3.13" in download.read("Licences.txt")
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


def test_unpacking_keeps_what_libraries_import_and_provides_the_cpp_runtime(tmp_path):
    kept = ["a/b.py", "a/tests/__init__.py", "a/tests/_natype.py", "numpy.libs/msvcp140-a4.dll"]
    dropped = ["a/tests/test_c.py", "a/tests/data/d.py", "a/tests/e.csv", "a-1.data/scripts/a.exe"]
    wheel, _ = archive_of(tmp_path / "a.whl", dict.fromkeys(kept + dropped, ""))
    installer, new = runpy.run_path(ROOT / "install/windows/install.py"), tmp_path / "new"
    installer["unpack_wheel"](wheel, new)
    installer["provide_cpp_runtime"](new)
    found = {path.relative_to(new).as_posix() for path in new.rglob("*") if path.is_file()}
    assert found == {"msvcp140.dll", *(f"Lib/site-packages/{name}" for name in kept)}


@pytest.mark.parametrize(
    ("error", "advice"),
    [
        ("DLL load failed while importing _x: An Application Control policy has", "Smart App"),
        ("DLL load failed while importing parselmouth: Das angegebene Modul", "vc_redist"),
        ("No module named 'numpy'", None),
    ],
)
def test_the_installer_advises_where_only_the_user_can_act(tmp_path, error, advice):
    (package := tmp_path / "Lib/site-packages/praatpitch").mkdir(parents=True)
    shutil.copy(ROOT / "praatpitch/windows_runtime.py", package)
    given = runpy.run_path(ROOT / "install/windows/install.py")["advice"](tmp_path, error)
    assert advice in given if advice else given is None


def test_each_part_comes_with_its_terms_and_source(tmp_path):
    def write(metadata, files):
        metadata = {"s-1.dist-info/METADATA": f"Name: soundfile\nVersion: 1\n{metadata}\n"}
        archive_of(tmp_path / "s.whl", metadata | files)
        write_licences(tmp_path, "3.13", tmp_path / "licences", tmp_path / "list.txt")

    texts = {"s-1.dist-info/LICENSE": "own terms", "data/COPYING": "the library's terms"}
    write("License: BSD\nProject-URL: Source, https://example.org/s", texts)
    listing = (tmp_path / "list.txt").read_text()
    assert "soundfile 1\n    Terms: BSD\n    Source: https://example.org/s\n" in listing
    assert "Includes libsndfile (LGPL" in listing
    assert all(text in (tmp_path / "licences/soundfile.txt").read_text() for text in texts.values())
    with pytest.raises(PraatPitchError, match="may not be passed on"):
        write("License: Proprietary", texts)
    with pytest.raises(PraatPitchError, match="holds no licence"):
        write("License: BSD", {})
