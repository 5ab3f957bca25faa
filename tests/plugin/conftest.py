import shutil
import subprocess

import pytest

from praatpitch.evaluation.examples import write_example
from tests.support.needs import need_program
from tests.support.praat_gui import batch_command, home_environment, install_plugin, working_files


class Batch:
    """`praat --run` for a user with an awkward home folder, in which the plugin is installed."""

    def __init__(self, home, folder):
        self.home, self.folder = home, folder
        self.plugin = home / ".praat-dir" / "plugin_praatpitch"
        self.environment = {**home_environment(home), "LC_ALL": "C.UTF-8"}

    def start(self, text, name="script"):
        script = self.folder / f"{name}.praat"
        prelude = (
            'plugin$ = homeDirectory$ + "/.praat-dir/plugin_praatpitch/"\n'
            'w$ = plugin$ + "workers/"\nhere$ = defaultDirectory$ + "/"\n'
        )
        script.write_text(prelude + text, "utf-16")
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        command = batch_command(script)
        return subprocess.Popen(command, env=self.environment, encoding="utf-8", **pipes)

    def run(self, text):
        process = self.start(text)
        output, errors = process.communicate(timeout=300)
        assert process.returncode == 0, errors
        assert self.leftovers() == []
        return [line for line in output.splitlines() if "praatpitch is working" not in line]

    def fail(self, text):
        """The message that the user sees."""
        process = self.start(text)
        _, errors = process.communicate(timeout=300)
        assert process.returncode != 0
        assert "Traceback" not in errors
        assert self.leftovers() == []
        return errors.partition("Error: ")[2]

    def leftovers(self):
        return working_files(self.home)


@pytest.fixture(scope="session")
def installed_home(tmp_path_factory):
    home = tmp_path_factory.mktemp("plugin") / "Zoë's $HOME & 100% ü"
    install_plugin(home)
    return home


@pytest.fixture
def home(installed_home, tmp_path):
    return shutil.copytree(installed_home, tmp_path / installed_home.name)


@pytest.fixture
def folder(tmp_path):
    """With example.wav and example.TextGrid."""
    return write_example(tmp_path / "données à 2")[0].parent


@pytest.fixture
def batch(home, folder):
    need_program("praat")
    return Batch(home, folder)
