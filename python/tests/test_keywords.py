"""Keywords reach the planner as values, and messages come back in their spelling."""

import inspect
import pickle
from datetime import timedelta

import pytest

import joulepace

RELEASE, WORK = [0, 5, 6], [5, 2, 1]
FUNCTIONS = ["plan", "curve", "check", "compare", "audit", "fit", "read_jobs", "read_cpu", "read_cpus"]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_shared_keywords_are_listed_explained_and_checked(name):
    function = getattr(joulepace, name)
    sheet = inspect.signature(function).parameters["sheet"]
    assert (sheet.kind, sheet.default, sheet.annotation) == (sheet.KEYWORD_ONLY, None, str | None)
    assert "sheet: The sheet of a workbook" in function.__doc__
    assert pickle.loads(pickle.dumps(function)) is function
    with pytest.raises(TypeError, match=f"{name}.*shet"):
        function("jobs.csv", shet=None)


def test_a_users_text_is_never_reworded():
    verdict = joulepace.check([0], [1], {"job": ["x --max-speed 2"], "start": [0], "end": [1], "speed": [1]})
    assert "no job is named x --max-speed 2" in str(verdict)


def test_figures_cannot_be_set():
    with pytest.raises(AttributeError):
        joulepace.plan(RELEASE, WORK, budget=17).energy = 0


def test_a_duration_counts_the_idling_and_is_offered_when_too_short():
    plan = joulepace.plan([0, 1], [1, 1], max_latency=2, duration=timedelta(seconds=100), idle_power=0.5)
    assert plan.energy == pytest.approx(8 / 9 + 97 * 0.5)
    with pytest.raises(joulepace.NoPlanError, match=r"duration=6\.5") as refusal:
        joulepace.plan(RELEASE, WORK, max_speed=2, duration=6.25)
    assert (pickle.loads(pickle.dumps(refusal.value)).duration, refusal.value.finish_by) == (6.5, None)


def test_a_charge_needs_a_voltage():
    expected = joulepace.plan(RELEASE, WORK, budget=18).makespan
    assert joulepace.plan(RELEASE, WORK, budget="1mAh", voltage=5).makespan == pytest.approx(expected)
    curve = joulepace.curve(RELEASE, WORK, budgets=["1mAh", 9], voltage=5)
    assert curve.points()["makespan"][0] == curve.at_budget("1mAh")["makespan"] == pytest.approx(expected)
    with pytest.raises(ValueError, match=r"budget: .* voltage=3\.3"):
        joulepace.plan(RELEASE, WORK, budget="1mAh")


@pytest.mark.parametrize(
    "columns", [{"frequency": "HCLK (MHz)", "current": "#2"}, ["frequency=#1", "current=#2"]]
)
def test_a_tables_columns_may_be_named_and_its_voltage_holds(tmp_path, columns):
    path = tmp_path / "sheet.csv"
    path.write_text("HCLK (MHz),IDD (mA)\n16,2\n")
    cpu = joulepace.read_cpu(path, cpu_column=columns, voltage=3)
    assert ["idle_power" in note for note in cpu.notes].count(True) == 1
    for table in ({"cpu": cpu}, {"cpu": path, "cpu_column": columns, "voltage": 3}):
        plan = joulepace.plan([0], [16e6], duration=2, idle_power="1mA", **table)
        assert plan.energy == pytest.approx(0.006 + 0.003)
        assert not any("idle_power" in note for note in plan.notes)
    with pytest.raises(ValueError, match="voltage is for reading"):
        joulepace.plan([0], [1], cpu=cpu, duration=2, voltage=5)


def test_a_cluster_log_is_pooled_after_pickling_too(tmp_path):
    path = tmp_path / "log.swf"
    path.write_text("; MaxProcs: 4\n1 0 0 10 4 -1 -1 4 10 -1 1 1 1 1 1 1 -1 -1\n")
    jobs = pickle.loads(pickle.dumps(joulepace.read_jobs(path)))
    for nodes, makespan in ((None, 10), (8, 5)):
        plan = joulepace.plan(jobs, cpu=[(1e9, 100)], slowdown=0, nodes=nodes)
        assert (plan.nodes, plan.makespan, plan.energy) == pytest.approx((nodes or 4, makespan, 4000))


def test_a_load_tells_the_work_that_repeats_it(tmp_path):
    path = tmp_path / "jobs.csv"
    path.write_text("release,a,b\n0,1,1\n8,1,1\n")
    loaded = joulepace.plan(path, "a+b", load=0.25, max_latency=1)
    assert "work='plain:(a+b)*0.5'" in loaded.notes[0]
    assert joulepace.plan(path, "plain:(a+b)*0.5", max_latency=1).energy == loaded.energy == 2


def test_threads_change_no_answer(root):
    one, two = (joulepace.plan("examples/three-jobs.csv", budget=17, threads=count) for count in (1, 2))
    assert (one.makespan, one.mean_latency) == (6.5, two.mean_latency)
    with pytest.raises(ValueError, match="threads cannot be 0"):
        joulepace.plan(RELEASE, WORK, budget=17, threads=0)
