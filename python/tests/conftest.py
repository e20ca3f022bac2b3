"""These tests run in a virtual environment that has the wheel. TestPackages in test/ makes one."""

import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def sample():
    def write(name="a.nc", seed=1):
        size = ["--cells", "700", "--levels", "6", "--steps", "2", "--seed", str(seed)]
        subprocess.run([Path(sys.executable).with_name("meshz"), "sample", *size, "-o", name], check=True)
        return Path(name)

    return write
