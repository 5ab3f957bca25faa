"""What some tests need from outside: they skip without it, except in CI, where they fail."""

import os
import shutil
import subprocess

import pytest

posix_only = pytest.mark.skipif(os.name == "nt", reason="needs links, modes or signals of POSIX")
windows_only = pytest.mark.skipif(os.name != "nt", reason="tests what only Windows does")


def need(present, reason):
    if present:
        return
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def need_program(name):
    path = shutil.which(name)
    need(path, f"{name} is not installed")
    return path


def need_r_package(name):
    """The path of Rscript, if R can load the package."""
    rscript = need_program("Rscript")
    loaded = subprocess.run([rscript, "-e", f"library({name})"], capture_output=True, check=False)
    need(loaded.returncode == 0, f"R's package {name} is not installed")
    return rscript
