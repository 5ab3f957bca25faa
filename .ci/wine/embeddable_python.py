"""Lay out conda-forge's Python for Windows as python.org's "embeddable package" is laid out.

    python embeddable_python.py ENVIRONMENT ARCHIVE

It stands in for that package where python.org cannot be reached, and is for tests only. Like the
real one it has no pip and no C++ runtime.
"""

import sys
import zipfile
from pathlib import Path

_PROGRAMS = ("python.exe", "python3*.dll", "vcruntime140.dll", "vcruntime140_1.dll", "zlib.dll")
_LIBRARIES = ("DLLs/*.pyd", "Library/bin/lib*.dll", "Library/bin/ffi*.dll")
_LEFT_OUT = {"site-packages", "test", "venv", "ensurepip", "tkinter", "idlelib", "__pycache__"}


def main(environment: Path, target: Path) -> None:
    name = next(environment.glob("python3??.dll")).stem
    with zipfile.ZipFile(target, "w") as archive:
        for pattern in (*_PROGRAMS, *_LIBRARIES):
            for path in environment.glob(pattern):
                archive.write(path, path.name)
        archive.write(environment / "LICENSE_PYTHON.txt", "LICENSE.txt")
        archive.writestr(f"{name}._pth", f"{name}.zip\r\n.\r\n#import site\r\n")
        with archive.open(f"{name}.zip", "w") as file, zipfile.ZipFile(file, "w") as library:
            _add_modules(environment / "Lib", library)


def _add_modules(folder: Path, library: zipfile.ZipFile) -> None:
    """Compiled, as in the real one: Python cannot keep what it compiles from a ZIP file."""
    for path in folder.rglob("*.py"):
        name = path.relative_to(folder)
        if _LEFT_OUT.isdisjoint(name.parts):
            compiled = next(path.parent.glob(f"__pycache__/{path.stem}.*[0-9].pyc"), None)
            library.write(compiled or path, name.with_suffix(".pyc") if compiled else name)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
