"""Stalls, kinds, measured runs and `fit`. All figures are made up."""

import io
import pickle
from datetime import timedelta

import numpy as np
import pandas as pd
import polars as pl
import pytest

import joulepace

#: Speed 2 is another frequency for each kind.
TABLES = "table,frequency_mhz,speed,power\na,100,1,1\na,200,2,4\nb,100,2,3\nb,200,4,10\n"
JOBS = {"release": [0, 10], "work": [4, 4], "deadline": [2, 12], "kind": ["a", "b"]}
#: A run of "chat" takes 1000 / MHz + 1 seconds, and one of "embed" 2000 / MHz.
RUNS = """workload,frequency_mhz,time_s,power_w
chat,500,3,100
chat,2000,1.5,400
embed,500,4,50
embed,2000,1,200
"""
SWEEP = "frequency_mhz,power_w\n500,100\n1000,150\n2000,400\n"


@pytest.fixture
def file(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def frame(text):
    return pd.read_csv(io.StringIO(text))


@pytest.mark.parametrize(
    "keywords", [{"stall": [1]}, {"stall": [timedelta(seconds=1)]}, {"stall": [1000], "time_unit": "ms"}]
)
def test_a_stall_takes_time_that_speed_cannot_shorten(keywords):
    assert joulepace.plan([0], [2], finish_by=2, **keywords).energy == pytest.approx(2**3 * 2)


def test_a_stall_may_be_an_expression_or_a_share(file):
    path = file("jobs.csv", "release,work,wait\n0,2,0.5\n")
    for jobs in (path, pd.read_csv(path)):
        assert joulepace.plan(jobs, stall="2*wait", finish_by=2).energy == pytest.approx(16)
    assert joulepace.plan(pd.read_csv(path), stall=[1], finish_by=2).energy == pytest.approx(16)
    # Half of the second at top speed is a stall, so the rest of the work, 1, has a second.
    for jobs in ((path,), (joulepace.read_jobs(path),), ([0], [2])):
        assert joulepace.plan(*jobs, stall="50%", max_speed=2, finish_by=1.5).energy == pytest.approx(1.5)
    with pytest.raises(ValueError, match="give it to plan"):
        joulepace.read_jobs(path, stall="50%")


@pytest.mark.parametrize(
    "form",
    [
        lambda path: path,
        pd.read_csv,
        joulepace.read_cpus,
        lambda path: list(joulepace.read_cpus(path).values()),
        lambda path: {
            "a": joulepace.read_cpu(path, select="a"),
            "b": {"speed": [2], "power": [3], "frequency": [1e8]},
        },
    ],
)
def test_each_job_runs_on_the_table_of_its_kind(file, form):
    cpu = form(file("tables.csv", TABLES))
    plan = pickle.loads(pickle.dumps(joulepace.plan(**JOBS, cpu=cpu, idle_power=0)))
    assert plan.energy == pytest.approx(2 * 4 + 2 * 3)
    assert plan.schedule()["frequency"].tolist() == [2e8, 1e8]
    np.testing.assert_array_equal(plan.speeds()["frequency"], [2e8, np.nan, 1e8])
    assert [(row["kind"], row["frequency"]) for row in plan.settings] == [("a", 2e8), ("b", 1e8)]
    assert joulepace.plan([0], [4], cpu=cpu, select="b", finish_by=2).energy == pytest.approx(6)
    with pytest.raises(ValueError, match=r"kind c.* a, b"):
        joulepace.plan(**JOBS | {"kind": ["a", "c"]}, cpu=cpu)
    with pytest.raises(ValueError, match="select"):
        joulepace.plan([0], [4], cpu=cpu, finish_by=2)


def test_kinds_may_be_numbers_and_their_tables_points():
    plan = joulepace.plan(**JOBS | {"kind": np.array([7.0, 8.0])}, cpu={8: [(2, 3)], 7: np.array([[2, 4]])})
    assert plan.energy == pytest.approx(14)


def test_every_answer_is_the_commands(same_as_the_command, file):
    jobs = file("jobs.csv", "release,work,model,wait\n0,4,a,0.5\n1,4,b,0\n2,1,a,0.25\n")
    keywords = {"cpu": file("tables.csv", TABLES), "max_latency": 5}
    plan = same_as_the_command(jobs, kind="model", stall="wait", **keywords)
    columns = pickle.loads(pickle.dumps(joulepace.read_jobs(jobs, kind="model", stall="wait"))).columns()
    assert (columns["kind"].tolist(), columns["stall"].tolist()) == (["a", "b", "a"], [0.5, 0, 0.25])
    assert joulepace.plan(**columns, **keywords).energy == plan.energy


def test_what_tables_were_read_with_holds_if_it_agrees(file):
    path = file("tables.csv", TABLES)
    cpus = joulepace.read_cpus(path, idle_power=0.5)
    assert joulepace.plan(**JOBS, cpu=cpus).energy == pytest.approx(14 + 8 * 0.5)
    with pytest.raises(ValueError, match="same idle_power"):
        joulepace.plan(**JOBS, cpu=cpus | {"b": joulepace.read_cpu(path, select="b")})
    with pytest.raises(ValueError, match=r"tables\.csv"):
        joulepace.plan(**JOBS, cpu=cpus).report(path)
    assert path.read_text() == TABLES


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"stall": 0.3}, "stall cannot be 0.3"),
        ({"stall": "wait"}, "stall cannot be 'wait'"),
        ({"stall": [1, -1]}, "index 1 has stall -1"),
        ({"stall": [1]}, "1 values of stall"),
        ({"kind": ["a", None]}, "kind has no value at index 1"),
        ({"cpu": None}, "give one with cpu"),
        ({"cpu": {"a": [(1, 1)], "b": [1, 2]}}, "in table 'b'"),
    ],
)
def test_bad_stalls_and_kinds_are_refused(keywords, message):
    with pytest.raises(ValueError, match=message):
        joulepace.plan(**JOBS | {"cpu": {"a": [(2, 4)], "b": [(2, 3)]}} | keywords)


def test_repeated_runs_are_averaged():
    runs = {"frequency_mhz": [500, 500, 1000], "time_s": [1.9, 2.1, 1], "power_w": [10, 10, 40]}
    points = joulepace.read_cpu(runs).points()
    assert (points["speed"].tolist(), points["runs"][0]) == ([0.5, 1], 2)
    assert joulepace.plan([0], [1], cpu=runs, finish_by=2).energy == pytest.approx(20)


def test_a_fit_is_the_commands(command, file, tmp_path):
    runs, sweep = file("runs.csv", RUNS), file("sweep.csv", SWEEP)
    fit = joulepace.fit(runs, cpu=sweep, output=tmp_path / "own.csv")
    expected = command("fit", runs, cpu=sweep, output=tmp_path / "commands.csv", json=True)
    assert {key: getattr(fit, key) for key in expected} == expected
    assert (tmp_path / "own.csv").read_text() == (tmp_path / "commands.csv").read_text()
    with pytest.raises(ValueError, match=r"runs\.csv"):
        fit.write(runs)


@pytest.mark.parametrize("machine", [frame, lambda text: joulepace.read_cpu(frame(text))])
def test_a_fit_of_a_data_frame_gives_the_tables_of_kinds(machine):
    fit = pickle.loads(pickle.dumps(joulepace.fit(pl.from_pandas(frame(RUNS)), cpu=machine(SWEEP))))
    assert [table["stall_share"] for table in fit.tables] == pytest.approx([2 / 3, 0])
    predicted = pd.DataFrame(fit.points()).query("not measured")
    assert predicted[["time", "power"]].to_numpy().ravel() == pytest.approx([2, 150, 2, 75])
    plan = joulepace.plan([0, 5], [1, 1], kind=["chat", "embed"], cpu=fit, max_latency=2, idle_power=0)
    assert plan.energy == pytest.approx(2 * 150 + 2 * 75)


def test_runs_at_one_frequency_cannot_be_fitted():
    with pytest.raises(ValueError, match="frequenc"):
        joulepace.fit(frame(RUNS).iloc[:1])
    with pytest.raises(ValueError, match="runs cannot be 3"):
        joulepace.fit(3)


def test_percentiles_are_by_nearest_rank():
    plan = joulepace.plan(np.zeros(100), np.ones(100), finish_by=100)
    assert plan.makespan == 100
    assert not {"_tally", "_percentiles", "_counted"} & set(vars(plan))
    assert (plan.p50_latency, plan.p95_latency, plan.p99_latency) == pytest.approx((50, 95, 99))


def test_an_audit_takes_a_stall(command):
    trace, keywords = "examples/scroll.ftrace.txt", {"cpu": "examples/phone-clusters.csv", "slack": "4ms"}
    audit = joulepace.audit(trace, stall="30%", **keywords)
    expected = command("audit", trace, stall="30%", json=True, **keywords)
    assert {key: getattr(audit, key) for key in expected} == expected
    assert audit.energy != joulepace.audit(trace, **keywords).energy
