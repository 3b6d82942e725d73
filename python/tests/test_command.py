"""The package gives what the command gives, and brings the command with it."""

import inspect
import os
import re
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest

import joulepace

VIDEO, PHONE = "examples/video-frames.csv", "examples/phone-cpu.csv"
MODULE = [sys.executable, "-m", "joulepace"]

studies = pytest.mark.parametrize(
    ("path", "keywords"),
    [
        ("examples/three-jobs.csv", {"budget": "0.005Wh", "alpha": 2.5, "coefficient": 2}),
        (
            "examples/three-jobs.csv",
            {"finish_by": "+1min", "static_power": 0.5, "idle_power": "30mW", "stay_on": True},
        ),
        ("examples/three-jobs.csv", {"slowdown": "5%", "min_speed": 0.5, "max_speed": 3}),
        ("examples/three-jobs.csv", {"max_latency": 4, "radio": "2,0.5"}),
        (VIDEO, {"cpu": PHONE, "max_latency": "100ms"}),
        (VIDEO, {"cpu": PHONE, "budget": 0.5, "minimize": "max-latency", "load": "30%"}),
        (VIDEO, {"cpu": PHONE, "max_latency": "80ms", "cores": 2}),
    ],
)


def assert_same_table(columns, csv):
    expected = pl.read_csv(csv.encode(), infer_schema_length=None).to_pandas()
    pd.testing.assert_frame_equal(pd.DataFrame(columns), expected, check_dtype=False, check_exact=True)


@studies
def test_a_plan_is_the_commands(command, path, keywords):
    plan = joulepace.plan(joulepace.read_jobs(path), **keywords)
    expected = command("plan", path, json=True, **keywords)
    assert {key: getattr(plan, key) for key in expected} == expected
    summary = command("plan", path, **keywords).rstrip()
    assert str(plan).startswith(re.sub(r"--([a-z-]+)", lambda flag: flag[1].replace("-", "_"), summary))
    assert_same_table(plan.schedule(), command("plan", path, schedule="-", **keywords))
    assert_same_table(plan.speeds(), command("plan", path, speeds="-", **keywords))


@studies
def test_a_curve_is_the_commands(command, path, keywords):
    curve = joulepace.curve(joulepace.read_jobs(path), points=5, **keywords)
    assert_same_table(curve.points(), command("curve", path, csv=True, points=5, **keywords))
    expected = command("curve", path, json=True, points=5, **keywords)
    assert curve.optimal == expected["optimal"]
    corners = expected.get("breakpoints", [])
    assert curve.breakpoints()["energy"].tolist() == [corner["energy"] for corner in corners]


@studies
def test_a_comparison_is_the_commands(command, path, keywords):
    comparison = joulepace.compare(joulepace.read_jobs(path), **keywords)
    expected = command("compare", path, json=True, **keywords)
    left_out = expected.pop("left_out")
    assert {key: getattr(comparison, key) for key in expected} == expected
    assert [row["name"] for row in comparison.left_out] == [row["name"] for row in left_out]


@pytest.mark.parametrize("max_latency", ["200ms", "30ms"])
def test_a_verdict_is_the_commands(command, max_latency):
    keywords = {"cpu": PHONE, "max_latency": max_latency, "tolerance": "1us"}
    verdict = joulepace.check(joulepace.read_jobs(VIDEO), "examples/governor.csv", **keywords)
    expected = command("check", VIDEO, "examples/governor.csv", json=True, **keywords)
    assert {key: getattr(verdict, key) for key in expected} == expected
    assert bool(verdict) == (max_latency == "200ms")


def test_a_table_is_the_commands(command):
    cpu = joulepace.read_cpu(PHONE, idle_power="5mW")
    (expected,) = command("cpu", PHONE, idle_power="5mW", json=True)["tables"]
    assert pd.DataFrame(cpu.points()).to_dict("records") == expected.pop("points")
    assert {key: getattr(cpu, key) for key in expected} == expected


@pytest.mark.parametrize("seed", range(4))
def test_arrays_plan_as_their_file_does(command, tmp_path, seed):
    rng = np.random.default_rng(seed)
    jobs = pd.DataFrame({"release": rng.uniform(0, 50, 40), "work": rng.integers(0, 4, 40)})
    jobs["deadline"] = (jobs.release + rng.uniform(1, 20, 40)).where(rng.random(40) < 0.7)
    jobs.to_csv(tmp_path / "jobs.csv", index=False)
    plan = joulepace.plan(**jobs, finish_by=80)
    expected = command("plan", tmp_path / "jobs.csv", finish_by=80, json=True)
    assert {key: getattr(plan, key) for key in expected} == expected
    pd.DataFrame(plan.schedule()).to_csv(tmp_path / "plan.csv", index=False)
    assert command("check", tmp_path / "jobs.csv", tmp_path / "plan.csv", finish_by=80, json=True)["valid"]


@pytest.mark.parametrize("name", ["plan", "curve", "check", "compare"])
def test_every_flag_is_a_keyword(command, name):
    flags = {flag.replace("-", "_") for flag in re.findall(r"^ +--([a-z-]+)", command(name, "--help"), re.M)}
    keywords = set(inspect.signature(getattr(joulepace, name)).parameters) - {"schedule"}
    assert keywords == flags - {"json", "csv", "schedule", "speeds", "report", "format"}


def test_the_module_runs_the_command_without_numpy(root):
    def run(*words):
        line = [sys.executable, "-X", "importtime", *MODULE[1:], *words]
        return subprocess.run(line, capture_output=True, text=True, check=False)

    version = run("--version")
    assert version.stdout == f"joulepace {joulepace.__version__}\n"
    assert "numpy" not in version.stderr
    assert run("plan", "examples/three-jobs.csv", "--finish-by=6").returncode == 1
    assert run("plan", "examples/three-jobs.csv", "--budget=-1").returncode == 2


def test_a_closed_pipe_ends_the_command_quietly(root):
    reader, writer = os.pipe()
    os.close(reader)
    line = [*MODULE, "plan", "examples/three-jobs.csv", "--budget=17", "--schedule=-"]
    done = subprocess.run(line, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize("outputs", [[], ["--schedule=plan.csv"]])
def test_ctrl_c_ends_the_command_at_once_and_leaves_no_file(tmp_path, outputs):
    os.mkfifo(tmp_path / "jobs")
    with (
        subprocess.Popen(
            [*MODULE, "plan", "jobs", "--budget=17", *outputs],
            cwd=tmp_path,
            stderr=subprocess.PIPE,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process,
        (tmp_path / "jobs").open("w"),  # returns once the command is reading
    ):
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == -signal.SIGINT
        assert process.stderr.read() == b""
    assert [path.name for path in tmp_path.iterdir()] == ["jobs"]
