import json
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture
def root(monkeypatch):
    """Runs the test in the project's folder."""
    folder = Path(__file__).parents[2]
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def command(root):
    """Runs the installed command, with keywords as flags, and returns its output."""

    def run(*words, **keywords):
        flags = [
            f"--{name.replace('_', '-')}" + ("" if v is True else f"={v}") for name, v in keywords.items()
        ]
        line = [Path(sys.executable).with_name("joulepace"), *words, *flags]
        done = subprocess.run(line, capture_output=True, text=True, check=False)
        assert done.returncode in (0, 1), done.stderr
        return json.loads(done.stdout) if "json" in keywords else done.stdout

    return run
