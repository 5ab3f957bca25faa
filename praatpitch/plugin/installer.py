"""Putting the plugin where Praat looks for it, and describing an installation.

`install`, `check`, `uninstall` and `report` return lines to show the user.
"""

import json
import os
import platform
import subprocess
import sys
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from praatpitch.errors import PraatPitchError, require
from praatpitch.files.atomic import remove, write_together
from praatpitch.files.refusals import cause
from praatpitch.plugin.job import Job, praat_text
from praatpitch.version import __version__

PLUGIN_NAME = "plugin_praatpitch"
_INTERPRETER = "python.txt"
_MANIFEST = "installed.json"
_FORMAT_VERSION = 1
_REINSTALL = "run the installer again, or `praatpitch plugin install`"


def install() -> list[str]:
    """Install or renew the plugin for Praat 6 and 7, tied to the Python that runs this."""
    files, folders = _plugin_files(), plugin_folders()
    installed = {folder: _installed_files(folder) for folder in folders.values()}
    # The list goes first, so that an install that is killed half-way can be renewed or removed.
    wanted = {
        folder / name: content
        for folder, names in installed.items()
        for name, content in {_MANIFEST: _manifest({*names, *files}), **files}.items()
    }
    _write(wanted)
    for folder, names in installed.items():
        _remove(folder, [name for name in names if name not in files])
        _write({folder / _MANIFEST: _manifest(set(files))})
    lines = [f"Installed for {praat} in {folder}" for praat, folder in folders.items()]
    return [*lines, f"It uses {sys.executable}", "Restart Praat to see the praatpitch menus."]


def check() -> list[str]:
    """Raise `PraatPitchError`, with what to do, unless the plugin is whole and its Python runs."""
    files, lines, tried = _plugin_files(), [], set()
    del files[_INTERPRETER]
    for praat, folder in plugin_folders().items():
        require(_installed_files(folder), f"{folder}: the plugin is not installed; {_REINSTALL}")
        for name, content in files.items():
            require(
                _read(folder / name) == content,
                f"{folder}: {name} is missing or not of version {__version__}; {_REINSTALL}",
            )
        python = _interpreter(folder)
        if python not in tried:
            _try_interpreter(python)
            tried.add(python)
        lines.append(f"{praat}: {folder} is in order, and uses {python}")
    return lines


def uninstall() -> list[str]:
    """Remove what `install` wrote, and nothing else."""
    lines = []
    for folder in plugin_folders().values():
        if names := _installed_files(folder):
            _remove(folder, [*names, _MANIFEST])
            left = f" but for files of your own in {folder}" if folder.exists() else f" {folder}"
            lines.append(f"Removed{left}")
    return lines or ["The plugin was not installed."]


def interpreters() -> set[str]:
    """The Pythons that the installed plugin uses."""
    return {_interpreter(folder) for folder in plugin_folders().values()} - {""}


def plugin_folders() -> dict[str, Path]:
    """Both are used, since a Praat that has not run yet has no folder to show for it."""
    home = Path.home()
    if sys.platform == "win32":
        old, new = home / "Praat", home / "AppData/Roaming/Praat"
    elif sys.platform == "darwin":
        library = home / "Library"
        old, new = library / "Preferences/Praat Prefs", library / "Application Support/Praat"
    else:
        configuration = os.environ.get("XDG_CONFIG_HOME") or home / ".config"
        old, new = home / ".praat-dir", Path(configuration, "praat")
    return {"Praat 6": old / PLUGIN_NAME, "Praat 7": new / PLUGIN_NAME}


def _plugin_files() -> dict[str, bytes]:
    from praatpitch.plugin.dialog_scripts import generated_scripts

    here = Path(__file__).resolve().parent
    source = here / PLUGIN_NAME
    if not source.is_dir():
        source = here.parents[1] / "plugin_praat"
    scripts = sorted(source.rglob("*.praat"))
    require(scripts, f"{here}: the plugin's scripts are missing; install praatpitch again")
    return {
        # Not resolved: only the link in a virtual environment finds that environment's packages.
        _INTERPRETER: praat_text(sys.executable),
        **generated_scripts(),
        **{path.relative_to(source).as_posix(): path.read_bytes() for path in scripts},
    }


def _manifest(names: set[str]) -> bytes:
    stored = {"format_version": _FORMAT_VERSION, "version": __version__, "files": sorted(names)}
    return json.dumps(stored, indent=1).encode()


def _installed_files(folder: Path) -> list[str]:
    """Refuses a folder of this name that is someone's own work."""
    try:
        stored = json.loads(_read(folder / _MANIFEST))
        version, names = int(stored["format_version"]), [str(name) for name in stored["files"]]
    except (ValueError, KeyError, TypeError):
        require(
            not (folder / "setup.praat").exists(),
            f"{folder}: was not put there by `praatpitch plugin install`; move it away first",
        )
        return []
    require(version <= _FORMAT_VERSION, f"{folder}: is from a newer praatpitch; please upgrade")
    return [name for name in names if folder.resolve() in (folder / name).resolve().parents]


def _interpreter(folder: Path) -> str:
    return _read(folder / _INTERPRETER).decode("utf-16", "replace")


def _try_interpreter(python: str) -> None:
    code = "import praatpitch.plugin.sound_commands, parselmouth; print(praatpitch.__version__)"
    try:
        # Away from the working directory, in which a checkout would pass for the package.
        ran = subprocess.run(
            [python, "-c", code], capture_output=True, cwd=Path(__file__).parent.anchor, timeout=120
        )
    except (OSError, ValueError, subprocess.TimeoutExpired):
        raise PraatPitchError(
            f"{python}: the plugin's Python does not start; {_REINSTALL}"
        ) from None
    last_words = (ran.stderr.decode(errors="replace").strip().splitlines() or [""])[-1]
    version = ran.stdout.decode(errors="replace").strip()
    require(
        ran.returncode == 0 and version,
        f"{python}: cannot run praatpitch ({last_words or 'it says nothing'}); {_REINSTALL}",
    )
    require(version == __version__, f"{python}: has praatpitch {version}; {_REINSTALL}")


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:
        return b""


def _write(files: dict[Path, bytes]) -> None:
    """All or none, so that a failure leaves the earlier plugin working."""
    changed = [(path, content) for path, content in files.items() if _read(path) != content]
    for folder in {path.parent for path, _ in changed}:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise PraatPitchError(f"{folder}: cannot be made: {cause(error, folder)}") from None
    write_together(changed)


def _remove(folder: Path, names: list[str]) -> None:
    for path in (folder / name for name in names):
        remove(path)
        with suppress(OSError):
            path.parent.rmdir()


# What a bug report should say about an installation.

_LIBRARIES = ("praat-parselmouth", "numpy", "scipy", "soundfile", "soxr", "matplotlib", "typer")


def report() -> list[str]:
    """Versions, folders and the outcome of the check. A fault is a line, not an exception."""
    lines = [
        f"praatpitch {__version__}",
        f"System: {platform.platform()} ({platform.machine()})",
        f"Python {platform.python_version()}: {sys.executable}",
        f"Libraries: {', '.join(f'{name} {_version_of(name)}' for name in _LIBRARIES)}",
    ]
    try:
        lines += check()
    except (PraatPitchError, OSError, ImportError) as error:
        lines.append(f"The check failed: {error}")
    log = Path(sys.prefix).parent.parent / "install.log"
    return [*lines, f"The installer's log: {log}"] if log.exists() else lines


def _version_of(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "(missing)"


_CITING = f"""\
How to cite
Name praatpitch {__version__}, the method, and any settings that you changed, and say whether you
corrected the tracks by hand. For a method from a paper, cite that paper, and say whether you ran
it as published; the manual's page "Citing" lists the papers. Please also cite Praat (Boersma and
Weenink) and Parselmouth (Jadoul, Thompson and de Boer) as their authors ask."""


def about(job: Job) -> None:
    job.note(f"praatpitch {__version__}: pitch tracking that leaves little to correct", "")
    job.note(_CITING, "", "For a bug report, copy the lines below.")
    job.note(f"Praat {job['praat']}", *report())
