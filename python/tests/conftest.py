import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import joulepace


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


@pytest.fixture
def same_as_the_command(command, tmp_path):
    """Asserts that all four functions give the command's figures and tables, and returns the plan."""

    def assert_same_table(columns, csv):
        expected = pl.read_csv(csv.encode(), infer_schema_length=None).to_pandas()
        pd.testing.assert_frame_equal(pd.DataFrame(columns), expected, check_dtype=False, check_exact=True)

    def run(path, **keywords):
        plan, schedule = joulepace.plan(path, **keywords), tmp_path / "schedule.csv"
        schedule.write_text(command("plan", path, schedule="-", **keywords))
        assert_same_table(plan.schedule(), schedule.read_text())
        assert_same_table(plan.speeds(), command("plan", path, speeds="-", **keywords))
        curve = joulepace.curve(path, points=3, **keywords)
        assert_same_table(curve.points(), command("curve", path, csv=True, points=3, **keywords))
        for result, words in (
            (plan, ["plan", path]),
            (curve, ["curve", path, "--points=3"]),
            (joulepace.check(path, schedule, **keywords), ["check", path, schedule]),
            (joulepace.compare(path, **keywords), ["compare", path]),
        ):
            expected = command(*words, json=True, **keywords)
            # Reasons name options, which are spelled differently.
            keys = expected.keys() - {"points", "breakpoints", "left_out"}
            assert {key: getattr(result, key) for key in keys} == {key: expected[key] for key in keys}
        return plan

    return run
