"""What results show, write and hand on."""

import copy
import pickle
from datetime import timedelta

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import joulepace

RELEASE, WORK = [0, 5, 6], [5, 2, 1]
STEADY = {"job": [1, 2, 3], "start": [0, 5, 6], "end": [2.5, 6, 6.5], "speed": [2, 2, 2]}


def pickled(value):
    return pickle.loads(pickle.dumps(value))


def assert_same(first, second):
    pd.testing.assert_frame_equal(pd.DataFrame(first), pd.DataFrame(second), check_exact=True)


@pytest.fixture
def trace(tmp_path):
    path = tmp_path / "jobs.csv"
    path.write_text(
        "id,release,runtime,deadline,core\n"
        "c,2024-01-01T00:00:06+01:00,1,,1\n"
        "empty,2024-01-01T00:00:01+01:00,0,,0\n"
        "a,2024-01-01T00:00:00.000000001+01:00,2,2024-01-01T00:00:03+01:00,0\n"
    )
    return path


def test_a_notebook_shows_the_summary_with_ids_as_text():
    plan = joulepace.plan(RELEASE, WORK, id=["<script>", "a&b", "c"], budget=21)
    shown = plan._repr_html_()
    assert "the least makespan for 3 jobs is 6.3536 s" in shown
    assert "&lt;script&gt;" in shown
    assert "<script>" not in shown


def test_a_curve_answers_one_value_or_many():
    curve = joulepace.curve(RELEASE, WORK)
    assert curve.at_budget(17) == {"energy": 17, "makespan": 6.5, "seconds_per_joule": 0.0625}
    assert curve.at_budget(["8J", 17])["makespan"].tolist() == [8, 6.5]
    assert curve.at_budget(pl.Series([17, 8]))["makespan"].tolist() == [6.5, 8]
    assert curve.at_budget([])["makespan"].tolist() == []
    assert curve.at_time(timedelta(seconds=8))["energy"] == 8
    assert curve.at_time(np.array([8000, 6500], "m8[ms]"))["energy"].tolist() == [8, 17]
    assert pl.DataFrame(curve.points()).shape == (50, 3)
    assert_same(joulepace.curve(RELEASE, WORK, budgets=[8, 17]).points(), curve.breakpoints())
    with pytest.raises(joulepace.NoPlanError):
        curve.at_time([8, 6])
    for bad in ([8, -1], [8, np.nan], None, [[8]]):
        with pytest.raises(ValueError, match="budget"):
            curve.at_budget(bad)
    for bad in (-1, 1, 2.5, 10**30):
        with pytest.raises(ValueError, match="points"):
            curve.points(bad)


@pytest.mark.parametrize("form", [dict, pd.DataFrame, pl.DataFrame, pa.table])
def test_a_schedule_may_be_any_table(form):
    verdict = joulepace.check(RELEASE, WORK, form(STEADY))
    assert (verdict.valid, verdict.energy, verdict.energy_bound) == (True, 32, 17)
    assert joulepace.compare(RELEASE, WORK, finish_by=7, against=form(STEADY)).policies[-1]["energy"] == 32


def test_a_verdict_names_each_violation():
    verdict = joulepace.check(RELEASE, WORK, STEADY | {"job": [1.0, 2.0, 9.0]}, max_latency=2)
    found = {(row["kind"], row["job"]) for row in verdict.violations}
    assert found == {("late", "1"), ("unknown-job", "9"), ("missing-work", "3")}


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        ({"job": [1]}, "no column start"),
        ([1, 2, 3], "no column job"),
        (STEADY | {"speed": [2]}, "differ in length"),
        (STEADY | {"end": np.array([1, np.nan, 2])}, "end is nan at index 1"),
    ],
)
def test_a_malformed_schedule_is_refused(schedule, message):
    with pytest.raises(ValueError, match=message):
        joulepace.check(RELEASE, WORK, schedule)


def test_each_policy_has_a_schedule_that_costs_its_row():
    study = {"release": RELEASE, "work": WORK, "max_latency": 2}
    comparison = joulepace.compare(**study)
    for row in comparison.policies:
        verdict = joulepace.check(**study, schedule=comparison.schedule(row["name"]))
        assert verdict.energy == pytest.approx(row["energy"], rel=1e-12)
    assert comparison.left_out == [
        {"name": "race", "reason": "the processor has no top speed; set max_speed"}
    ]
    with pytest.raises(ValueError, match="give one of optimal, constant"):
        comparison.schedule("race")


def test_no_plan_is_an_error_of_its_own():
    with pytest.raises(joulepace.NoPlanError, match=r"would do: finish_by=6\.5") as refusal:
        joulepace.plan(RELEASE, WORK, id=list("abc"), max_speed=2, finish_by=6.25)
    error = refusal.value
    assert not isinstance(error, ValueError)
    assert vars(error) == {
        "budget": None,
        "lifetime": None,
        "utilization": None,
        "finish_by": 6.5,
        "duration": None,
        "max_latency": None,
        "max_speed": None,
        "mean_latency": None,
        "jobs": ["c"],
        "undecided": False,
    }
    assert (vars(pickled(error)), str(pickled(error))) == (vars(error), str(error))


@pytest.mark.parametrize(
    ("goal", "expected"),
    [({}, {}), ({"budget": 1}, {"budget": 5**3 + 3 * 0.75**2})],
)
def test_a_higher_top_speed_comes_with_the_limits_it_needs(goal, expected):
    study = {"release": RELEASE, "work": WORK, "deadline": [1, 9, 9], "max_speed": 1} | goal
    with pytest.raises(joulepace.NoPlanError, match="would do: max_speed=5") as refusal:
        joulepace.plan(**study)
    limits = {
        name: getattr(refusal.value, name) for name in ("budget", "finish_by", "max_latency", "max_speed")
    }
    offered = {name: value for name, value in limits.items() if value is not None}
    assert offered == pytest.approx({"max_speed": 5} | expected)
    assert joulepace.plan(**study | offered).jobs == 3


def test_no_top_speed_is_offered_where_work_grows_with_it():
    with pytest.raises(joulepace.NoPlanError, match="later deadlines") as refusal:
        joulepace.plan(RELEASE, runtime=WORK, deadline=[1, 9, 9], max_speed=1)
    assert refusal.value.max_speed is None


def test_a_curve_refuses_in_the_terms_of_the_query():
    with pytest.raises(ValueError, match=r"budgets=.*at_budget"):
        joulepace.curve(RELEASE, WORK, budget=[6, 17])
    with pytest.raises(joulepace.NoPlanError, match="at index 1: no plan"):
        joulepace.curve(RELEASE, WORK, static_power=1).at_budget([20, 1, 40])
    for minimize, least in (("makespan", 6.5), ("max-latency", 2.5)):
        curve = joulepace.curve([10.0, 15.0, 16.0], WORK, max_speed=2, minimize=minimize)
        with pytest.raises(joulepace.NoPlanError, match=rf"at_time\({least}\)"):
            curve.at_time(least - 0.4)
        assert curve.at_time(least)[curve.objective] == pytest.approx(least)


def test_a_comparison_says_why_it_lacks_your_own_schedule():
    with pytest.raises(ValueError, match="your own schedule"):
        joulepace.compare(RELEASE, WORK, finish_by=7, against=STEADY).schedule("against")


def test_governors_have_rows_and_schedules_by_name():
    tuned = "ondemand:tick=1ms"
    study = {"cpu": [(1, 1), (2, 8)], "max_latency": "26ms"}
    comparison = joulepace.compare([0], [0.048], governor=["ondemand", tuned], **study)
    rows = [(row["name"], row["missed"], row["max_lateness"]) for row in comparison.policies[-2:]]
    assert rows == [("ondemand", 1, pytest.approx(0.002)), (tuned, 0, 0)]
    assert list(comparison.schedule(tuned)["end"]) == pytest.approx([0.002, 0.025])
    with pytest.raises(ValueError, match="the tunables of ondemand are up_threshold"):
        joulepace.compare([0], [0.048], governor="ondemand:up=1", **study)


def test_jobs_may_be_a_path_or_their_own_columns(tmp_path):
    path = tmp_path / "jobs.csv"
    path.write_text("id,release,a,b\nx,0,5,1\ny,5,2,1\nz,6,1,1\n")
    assert joulepace.plan(path, work="a", budget=17).makespan == 6.5
    path.write_text("id,release,work\nx,0,5\ny,5,2\nz,6,1\n")
    plan, columns = joulepace.plan(str(path), budget=17), joulepace.read_jobs(path).columns()
    assert_same(joulepace.plan(**columns, budget=17).schedule(), plan.schedule())
    assert joulepace.check(path, plan).energy == 17
    with pytest.raises(ValueError, match=r"jobs\.csv"):
        plan.report(path)
    for form in (dict, pd.DataFrame, pl.DataFrame, pa.table):
        assert_same(joulepace.plan(form(columns), budget=17).schedule(), plan.schedule())


def test_a_table_keeps_its_nanoseconds_beside_columns_of_any_type():
    arrival = pd.to_datetime(["2025-03-30T00:00:00.000000001Z", "2025-03-30T02:00:00.000000002Z"])
    table = pd.DataFrame(
        {"arrival": arrival.tz_convert("Europe/Berlin"), "runtime": [pd.Timedelta("1h")] * 2}
    )
    table = table.assign(tags=[{"a": 1, "b": 2}] * 2, ok=[True, False])
    for form in (table, pl.from_pandas(table), pa.Table.from_pandas(table)):
        jobs = joulepace.read_jobs(form, sheet="for another file")
        assert list(jobs.columns()["release"]) == list(arrival.tz_localize(None))
        assert jobs.columns()["runtime"].tolist() == [3600, 3600]
        assert not any("sheet" in note for note in jobs.notes)


def test_a_curve_tells_what_it_cannot_reach():
    with pytest.raises(joulepace.NoPlanError, match="budget"):
        joulepace.curve(RELEASE, WORK, static_power=1, budget=1)
    with pytest.raises(joulepace.NoPlanError, match=r"mean latency is 1\.33") as refusal:
        joulepace.curve(RELEASE, WORK, minimize="mean-latency", max_speed=2).at_time(1)
    assert refusal.value.mean_latency == pytest.approx((2.5 + 1 + 0.5) / 3)


def test_jobs_show_their_columns(trace):
    jobs = joulepace.read_jobs(trace)
    assert repr(jobs) == "Jobs(jobs=2, skipped=1)"
    assert_same(
        jobs.columns(),
        {
            "id": ["c", "a"],
            "release": np.array(["2023-12-31T23:00:06", "2023-12-31T23:00:00.000000001"], "M8[ns]"),
            "runtime": [1.0, 2.0],
            "deadline": np.array(["NaT", "2023-12-31T23:00:03"], "M8[ns]"),
            "core": [1, 0],
        },
    )
    with pytest.raises(ValueError, match="give deadline to read_jobs"):
        joulepace.plan(jobs, deadline=[1, 2], budget=1)


def test_a_file_is_refused_in_the_words_of_keywords(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"none\.csv"):
        joulepace.read_jobs(tmp_path / "none.csv")
    (tmp_path / "jobs.csv").write_text("release,work\n03/04/2024 10:00,1\n")
    with pytest.raises(ValueError, match=r'date_order="dmy" .*or date_order="mdy"'):
        joulepace.read_jobs(tmp_path / "jobs.csv")
    assert len(joulepace.read_jobs(tmp_path / "jobs.csv", date_order="dmy")) == 1


def test_a_file_of_several_tables_needs_a_choice(tmp_path):
    host = '<host id="{}" speed="2f,1f"><prop id="wattage_per_state" value="1:{}:{}, 1:2:2"/></host>'
    path = tmp_path / "platform.xml"
    path.write_text(
        f"<platform><zone>{host.format('big', 9, 9)}{host.format('small', 5, 5)}</zone></platform>"
    )
    with pytest.raises(ValueError, match=r"give select one of .*big.*small"):
        joulepace.read_cpu(path)
    tables = joulepace.read_cpus(path)
    assert list(tables) == ["big", "small"]
    for cpu in ({"cpu": tables["small"]}, {"cpu": path, "select": "small"}):
        assert joulepace.plan([0], [2], finish_by=1, **cpu).energy == 5


def test_a_tables_settings_hold_until_a_call_sets_its_own(root):
    cpu = joulepace.read_cpu("examples/phone-cpu.csv", idle_power=0.001)
    for keywords, watts in (({}, 0.001), ({"idle_power": 0}, 0)):
        assert (
            joulepace.plan([0, 9], [1e6, 1e6], cpu=cpu, max_latency=1, **keywords).speeds()["power"][1]
            == watts
        )


@pytest.mark.parametrize("clone", [pickled, copy.deepcopy])
def test_results_pickle_without_their_files(root, trace, clone):
    jobs, cpu = clone(joulepace.read_jobs(trace)), clone(joulepace.read_cpu("examples/phone-cpu.csv"))
    study = {"cpu": cpu, "cores": 2, "max_latency": 4}
    plan, own = joulepace.plan(joulepace.read_jobs(trace), **study), trace.with_name("own.csv")
    own.write_text("job,start,end,speed\na,2024-01-01T00:00:01+01:00,2024-01-01T00:00:02+01:00,4e8\n")
    curve, comparison = joulepace.curve(jobs, **study), joulepace.compare(jobs, against=own, **study)
    results = [plan, curve, comparison, joulepace.check(jobs, plan, **study), cpu]
    trace.unlink()
    own.unlink()

    clones = clone(results)
    assert [(repr(it), str(it)) for it in clones] == [(repr(it), str(it)) for it in results]
    assert clones[0].finish.isoformat() == plan.finish.isoformat()
    assert_same(clones[0].schedule(), plan.schedule())
    assert_same(clones[1].points(), curve.points())
    assert_same(clones[2].schedule("race"), comparison.schedule("race"))
    assert joulepace.plan(jobs, **study).notes == plan.notes


@pytest.mark.parametrize("name", ["plan", "curve", "compare"])
def test_a_report_shows_the_answer_and_the_call_and_spares_its_input(trace, name):
    result = getattr(joulepace, name)(joulepace.read_jobs(trace), cores=2, budget=17, max_speed=2)
    page, before = trace.with_name("report.html"), trace.read_text()
    pickled(result).report(page)
    assert f"joulepace.{name}(joulepace.read_jobs(" in page.read_text()
    assert f"{'of' if name == 'curve' else 'for'} 2 jobs" in page.read_text()
    with pytest.raises(ValueError, match="would overwrite the input"):
        result.report(trace)
    with pytest.raises(FileNotFoundError):
        result.report(trace.parent / "none" / "report.html")
    assert trace.read_text() == before


def test_pickled_jobs_tell_once_of_those_skipped(tmp_path):
    path = tmp_path / "jobs.csv"
    path.write_text("release,work\n0,1\n" + "1,0\n" * 1200)
    jobs = joulepace.read_jobs(path)
    assert pickled(jobs).notes == jobs.notes == ["skipped 1200 jobs with no work"]
