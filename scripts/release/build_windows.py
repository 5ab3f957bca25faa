"""Build the download for Windows, with its own Python and all wheels. Runs on any system.

    python -m scripts.release.build_windows python-3.13.N-embed-amd64.zip --sha256 CHECKSUM

Take the "Windows embeddable package (64-bit)" and its checksum from Python's publisher.
It needs the extra `release`.
"""

import argparse
import hashlib
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from praatpitch.errors import PraatPitchError, require
from praatpitch.files.atomic import atomic_path
from praatpitch.version import __version__
from scripts.release.check_wheels import PLATFORMS, PYTHONS, WITHOUT_WHEEL, resolve
from scripts.release.licences import write_licences
from scripts.release.project import ROOT

_SOURCE = ROOT / "install" / "windows"
_X64 = b"PE\0\0\x64\x86"
_NOT_PASSED_ON = "msvc-runtime=="
"""Its terms allow that only with a licence for Visual Studio. See `provide_cpp_runtime`."""


def unpack_python(archive: Path, sha256: str, folder: Path) -> str:
    """Returns its version, such as 3.13."""
    require(archive.is_file(), f"{archive}: no such file")
    found = hashlib.sha256(archive.read_bytes()).hexdigest()
    require(found == sha256.strip().lower(), f"{archive}: does not have the checksum {sha256}")
    require(zipfile.is_zipfile(archive), f"{archive}: is not a ZIP file")
    shutil.unpack_archive(archive, folder, "zip")
    paths, program = next(folder.glob("python3*._pth"), None), folder / "python.exe"
    if not (paths and program.exists() and _X64 in program.read_bytes()[:1024]):
        raise PraatPitchError(f"{archive}: is not the embeddable Python for 64-bit Intel and AMD")
    version = re.sub(r"python3(\d+)", r"3.\1", paths.stem)
    require(version in PYTHONS, f"{archive}: not every dependency has a wheel for Python {version}")
    # No `import site`, which would add the user's own packages and run their .pth files.
    paths.write_bytes(f"{paths.stem}.zip\r\n.\r\nLib\\site-packages\r\n".encode())
    return version


def fetch_wheels(pins: list[str], version: str, folder: Path) -> None:
    """Without their dependencies: pip would choose those for this system, not for Windows."""
    plain = [pin for pin in pins if pin.startswith(f"{WITHOUT_WHEEL}==")]
    windows = ["--platform", "win_amd64", "--python-version", version, "--only-binary", ":all:"]
    _pip("download", "--dest", folder, *windows, *(pin for pin in pins if pin not in plain))
    if plain:
        _pip("wheel", "--wheel-dir", folder, *plain)


def _pip(*arguments: object) -> None:
    command = [sys.executable, "-m", "pip", *map(str, arguments), "--no-deps", "--quiet"]
    ran = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    require(ran.returncode == 0, f"pip failed:\n{ran.stderr}")


def build(archive: Path, sha256: str, output: Path, constraints: Path | None = None) -> Path:
    target = output / f"praatpitch-{__version__}-windows.zip"
    with tempfile.TemporaryDirectory() as name:
        top = Path(name)
        files = top / "files"
        version = unpack_python(archive, sha256, files / "python")
        pins = resolve(PLATFORMS["Windows, Intel and AMD"], version, constraints=constraints)
        pins = [pin for pin in pins if not pin.startswith(_NOT_PASSED_ON)]
        fetch_wheels(pins, version, files / "wheels")
        _pip("wheel", "--wheel-dir", files / "wheels", ROOT)
        shutil.copy(_SOURCE / "install.py", files)
        shutil.copy(ROOT / "LICENSE", files / "LICENSE.txt")
        write_licences(files / "wheels", version, files / "licences", top / "Licences.txt")
        for path in (*_SOURCE.glob("*.bat"), *_SOURCE.glob("*.txt")):
            (top / path.name).write_text(path.read_text("ascii"), "ascii", newline="\r\n")
        output.mkdir(parents=True, exist_ok=True)
        # No folder around it all: "Extract All" makes one.
        with atomic_path(target) as partial, zipfile.ZipFile(partial, "w") as download:
            for path in sorted(top.rglob("*")):
                packing = zipfile.ZIP_STORED if path.suffix == ".whl" else zipfile.ZIP_DEFLATED
                download.write(path, path.relative_to(top), packing)
    return target


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("archive", type=Path, help="the publisher's embeddable Python")
    parser.add_argument("--sha256", required=True, help="its checksum, from the publisher")
    parser.add_argument("--output", type=Path, default=ROOT / "dist", help="default: dist")
    parser.add_argument("--constraints", type=Path, help="a file of versions to keep to")
    try:
        print(build(**vars(parser.parse_args())))
    except PraatPitchError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
