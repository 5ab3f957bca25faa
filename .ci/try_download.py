"""Install, use, upgrade and remove the download for Windows, as its user would.

    python .ci/try_download.py praatpitch-VERSION-windows.zip

It runs on Windows or under Wine, and only in an account that does not have praatpitch.
"""

import csv
import os
import shutil
import subprocess
import sys
import tempfile
import time
import winreg
import zipfile
from pathlib import Path

HOME = Path(os.environ["LOCALAPPDATA"], "praatpitch")
PLUGINS = [
    Path.home() / place / "plugin_praatpitch" for place in ("Praat", "AppData/Roaming/Praat")
]
_APP_KEY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\praatpitch"
_PATIENCE_SECONDS = 900
_EVERYTHING = """
import pkgutil, praatpitch
from praatpitch.methods import METHOD_MODULES
for module in pkgutil.walk_packages(praatpitch.__path__, "praatpitch."):
    if not module.name.endswith("__main__"):
        __import__(module.name)
for method in METHOD_MODULES:
    assert praatpitch.to_pitch("example.wav", method=method).count_voiced_frames() > 100, method
"""


def run(command: str | list[str | Path], *, fails: bool = False) -> str:
    ran = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_PATIENCE_SECONDS
    )
    said = (ran.stdout + ran.stderr).decode(errors="replace")
    assert bool(ran.returncode) == fails, f"{command} ended with {ran.returncode}:\n{said}"
    return said


def through_cmd(program: Path, arguments: str, *, fails: bool = False) -> str:
    return run(f'cmd.exe /c ""{program}" {arguments}"', fails=fails)


def praatpitch(arguments: str, *, fails: bool = False) -> str:
    return through_cmd(HOME / "praatpitch.cmd", arguments, fails=fails)


def install(download: Path, *, fails: bool = False) -> str:
    return through_cmd(download / "Install praatpitch.bat", "/unattended", fails=fails)


def plugin_python() -> Path:
    (python,) = {(plugin / "python.txt").read_text("utf-16") for plugin in PLUGINS}
    return Path(python)


def versions() -> list[Path]:
    return list((HOME / "versions").iterdir())


def is_among_installed_apps() -> bool:
    try:
        winreg.OpenKey(winreg.HKEY_CURRENT_USER, _APP_KEY).Close()
    except FileNotFoundError:
        return False
    return True


def installing(download: Path) -> None:
    assert "Restart Praat" in install(download)
    assert versions() == [plugin_python().parent] and is_among_installed_apps()


def every_parts_licence(download: Path) -> None:
    wheels = list((download / "files/wheels").iterdir())
    assert (download / "files/python/LICENSE.txt").exists()
    assert not any("msvc" in wheel.name for wheel in wheels)
    assert len(list((download / "files/licences").iterdir())) == len(wheels)
    assert (download / "Licences.txt").read_text("utf-8").count("Source: ") == len(wheels) + 1


def none_of_the_users_own_packages(_: Path) -> None:
    assert "Roaming" not in run([plugin_python(), "-c", "import sys, praatpitch; print(sys.path)"])
    run([plugin_python(), "-c", "import sys; assert sys.flags.no_site"])


def the_example_and_every_method(_: Path) -> None:
    praatpitch("example . --track")
    assert Path("example.pitch.TextGrid").exists() and Path("example.png").exists()
    run([plugin_python(), "-c", _EVERYTHING])


def a_corpus_in_two_jobs(_: Path) -> None:
    speakers = ["Zoë", "百川"]
    for speaker in speakers:
        Path("données", speaker).mkdir(parents=True)
        for suffix in (".wav", ".TextGrid"):
            shutil.copyfile(f"example{suffix}", Path("données", speaker, f"ʃa 1{suffix}"))
    praatpitch("track donn* --jobs 2")
    praatpitch('measure données --tier words --labels ".*" --speakers folder --output f0.csv')
    with Path("f0.csv").open(encoding="utf-8-sig") as table:
        assert sorted({row["speaker"] for row in csv.DictReader(table)}) == speakers
        said = praatpitch("measure données --tier words --output f0.csv --overwrite", fails=True)
        assert "Close it in Excel" in said, said
    praatpitch("measure données --tier words --output f0.xlsx")


def plugin_check(_: Path) -> None:
    assert praatpitch("plugin check").count("is in order") == len(PLUGINS)


def the_plugins_worker(_: Path) -> None:
    """With the command lines of Praat up to 6.4.43, and of later ones."""
    python, sound = plugin_python(), Path("example.wav").absolute()
    for number, start, slow in (
        (100000001, 'cmd.exe /c""{}" "-m" "praatpitch.plugin" "{}""', 0),
        (100000002, '"{}" "-m" "praatpitch.plugin" "{}"', 1),
    ):
        request, reply, pitch = (
            Path.home() / f".praatpitch-{number}-{part}" for part in ("request", "reply", "out1")
        )
        fields = f"command=track\nmethod=fusion\ninputs=1\nkind1=LongSound\npath1={sound}\n"
        request.write_text(f"\nprotocol=1\nslow={slow}\n{fields}", "utf-16")
        run(start.format(python, number))
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not reply.exists():
            assert time.monotonic() < deadline, "the worker did not answer"
            time.sleep(0.2)
        assert "\nerror=\n" in reply.read_text("utf-16"), reply.read_text("utf-16")
        assert b"Pitch" in pitch.read_bytes()[:50]
        for path in Path.home().glob(f".praatpitch-{number}-*"):
            path.unlink()


def an_upgrade_that_lacks_a_part(download: Path) -> None:
    wheel, before = next((download / "files/wheels").glob("praat_parselmouth-*")), plugin_python()
    aside = wheel.rename(wheel.with_suffix(".aside"))
    said = install(download, fails=True)
    aside.rename(wheel)
    assert "What went wrong" in said and str(HOME / "install.log") in said, said
    assert "parselmouth" in said, said
    assert plugin_python() == before and versions() == [before.parent]
    plugin_check(download)


def an_upgrade_that_is_killed(download: Path) -> None:
    before, files = plugin_python(), download / "files"
    command = [files / "python/python.exe", "-B", files / "install.py"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as installer:
        while len(list((HOME / "versions").glob("*/Lib/site-packages/numpy"))) < 2:
            assert installer.poll() is None
            time.sleep(0.05)
        installer.kill()
    assert plugin_python() == before
    plugin_check(download)


def upgrading(download: Path) -> None:
    before = plugin_python()
    installing(download)
    assert plugin_python() != before
    shutil.rmtree(download)
    plugin_check(download)


def removing(_: Path) -> None:
    assert "is removed" in through_cmd(HOME / "Uninstall praatpitch.bat", "/unattended")
    assert not any(folder.exists() for folder in (HOME, *PLUGINS))
    assert not is_among_installed_apps() and Path("example.Pitch").exists()


def main(archive: Path) -> None:
    sys.stdout.reconfigure(encoding="utf-8")
    sys.stderr.reconfigure(encoding="utf-8")
    assert not any(folder.exists() for folder in (HOME, *PLUGINS)), "this account has praatpitch"
    with tempfile.TemporaryDirectory(dir=Path.home(), ignore_cleanup_errors=True) as folder:
        download = Path(folder, "praatpitch (1)")
        with zipfile.ZipFile(archive) as files:
            files.extractall(download)
        os.chdir(folder)
        for step in (
            installing,
            every_parts_licence,
            none_of_the_users_own_packages,
            the_example_and_every_method,
            a_corpus_in_two_jobs,
            plugin_check,
            the_plugins_worker,
            an_upgrade_that_lacks_a_part,
            an_upgrade_that_is_killed,
            upgrading,
            removing,
        ):
            started = time.monotonic()
            step(download)
            print(f"ok: {step.__name__.replace('_', ' ')} ({time.monotonic() - started:.0f} s)")
        os.chdir(Path.home())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
