"""Installs the download for Windows, in which it lies beside the folders `python` and `wheels`.

It has the standard library only. Each version gets a new folder with its own copy of Python;
praatpitch/plugin/activation.py tries it out and switches to it.
"""

import errno
import os
import runpy
import shutil
import subprocess
import sys
import time
import traceback
import zipfile
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import TextIO

HERE = Path(__file__).resolve().parent
UNINSTALLER = "Uninstall praatpitch.bat"
# Tells the batch file that the cause has been given.
FAILED = 3
_REGISTRY_KEY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\praatpitch"


def version() -> str:
    wheel = next((HERE / "wheels").glob("praatpitch-*"), None)
    return wheel.name.split("-")[1] if wheel else "unknown"


def unpack_wheel(wheel: Path, prefix: Path) -> None:
    """As pip would, but for programs and for the libraries' own tests, whose paths are long."""
    site = prefix / "Lib" / "site-packages"
    places = {"purelib": site, "platlib": site, "data": prefix}
    with zipfile.ZipFile(wheel) as archive:
        for member in archive.infolist():
            parts, place = PurePosixPath(member.filename).parts, site
            if parts[0].endswith(".data") and len(parts) > 2:
                parts, place = parts[2:], places.get(parts[1])
            if place and not member.is_dir() and not is_test(parts):
                member.filename = "/".join(parts)
                archive.extract(member, place)


def is_test(parts: tuple[str, ...]) -> bool:
    """The helper modules in a folder `tests` are none: NumPy 2.2 imports one."""
    if "tests" not in parts[:-1]:
        return False
    is_helper = parts[-2] == "tests" and parts[-1].endswith(".py")
    return parts[-1].startswith("test_") or not is_helper


def provide_cpp_runtime(prefix: Path) -> None:
    """parselmouth needs msvcp140.dll. NumPy comes with one, under a name of its own."""
    for library in sorted(prefix.glob("Lib/site-packages/numpy.libs/msvcp140-*.dll"))[:1]:
        shutil.copyfile(library, prefix / "msvcp140.dll")


def advice(new: Path, said: str) -> str | None:
    """From the one module that can be run although the libraries do not load."""
    with suppress(OSError):
        module = new / "Lib" / "site-packages" / "praatpitch" / "windows_runtime.py"
        return runpy.run_path(str(module))["advice_on"](said)
    return None


def install(new: Path, log: TextIO) -> bool:
    say(f"Installing praatpitch in {new.parents[1]}\nThis can take a few minutes ...", log)
    new.mkdir(parents=True)
    # Only their content, so that the copies are not marked as coming from the internet.
    for path in (HERE / "python").iterdir():
        if path.is_file():
            (new / path.name).write_bytes(path.read_bytes())
    for wheel in sorted((HERE / "wheels").glob("*.whl")):
        print(f"Unpacking {wheel.name}", file=log, flush=True)
        unpack_wheel(wheel, new)
    provide_cpp_runtime(new)
    (new.parents[1] / UNINSTALLER).write_bytes((HERE.parent / UNINSTALLER).read_bytes())
    command = [new / "python.exe", "-X", "utf8", "-m", "praatpitch.plugin.activation", new]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, encoding="utf-8") as last:
        try:
            for line in last.stdout:
                say(line.rstrip(), log)
        except KeyboardInterrupt:
            last.wait()  # It may be putting the earlier plugin back.
            raise
    return last.returncode == 0


def list_among_installed_apps(home: Path) -> None:
    import winreg

    entries = {
        "DisplayName": "praatpitch",
        "DisplayVersion": version(),
        "InstallLocation": str(home),
        "UninstallString": f'"{home / UNINSTALLER}"',
    }
    with suppress(OSError), winreg.CreateKey(winreg.HKEY_CURRENT_USER, _REGISTRY_KEY) as key:
        for name, value in entries.items():
            winreg.SetValueEx(key, name, 0, winreg.REG_SZ, value)


def say(text: str, log: TextIO) -> None:
    print(text, flush=True)
    with suppress(OSError):
        print(text, file=log, flush=True)


def cause(error: BaseException) -> str:
    if isinstance(error, KeyboardInterrupt):
        return "it was interrupted."
    if isinstance(error, OSError):
        return "the disk is full." if error.errno == errno.ENOSPC else str(error)
    return f"the download is damaged ({error}). Download it again."


def attempt(home: Path, log: TextIO) -> bool:
    # Praat up to 6.4.43 quotes a path only if it has a space, and an account can be named R&D.
    new, succeeded = home / "versions" / f"{version()} {os.urandom(3).hex()}", False
    logged_before = log.tell()
    try:
        print(f"\n== {time.ctime()}, {sys.getwindowsversion()}", file=log)
        succeeded = install(new, log)
    except (Exception, KeyboardInterrupt) as error:
        say(f"What went wrong: {cause(error)}", log)
        with suppress(OSError):
            traceback.print_exc(file=log)
    if not succeeded:
        with suppress(OSError):
            log.flush()
            said = Path(log.name).read_bytes()[logged_before:].decode(errors="replace")
            if hint := advice(new, said):
                say(hint, log)
    if (new / "in-use").exists():
        list_among_installed_apps(home)
        outcome = "praatpitch is installed, but the last steps failed. Run this again."
    else:
        shutil.rmtree(new, ignore_errors=True)
        outcome = "praatpitch was not installed. If you had it before, that version still works."
    if not succeeded:
        say(f"{outcome}\nThe log is in {log.name}", log)
    return succeeded


def main() -> int:
    sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    home = Path(os.environ["LOCALAPPDATA"], "praatpitch")
    try:
        home.mkdir(parents=True, exist_ok=True)
        with (home / "install.log").open("a", encoding="utf-8", errors="replace") as log:
            return 0 if attempt(home, log) else FAILED
    except OSError as error:
        print(f"What went wrong: {home} cannot be written to: {cause(error)}")
        return FAILED


if __name__ == "__main__":
    raise SystemExit(main())
