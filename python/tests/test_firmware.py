"""Periodic tasks, sleep states and batteries. The chip and its tasks are made up."""

import io
import pickle
from datetime import timedelta

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import joulepace

MCU = "frequency_mhz,current_ma\n4,0.4\n16,0.9\n32,1.6\n64,3.9\n"
TASKS = "task,period_ms,deadline_ms,cycles\nsensor,1000,50,160000\nradio,10000,,1600000\n"
ARRAYS = {"id": ["sensor", "radio"], "period": [1, 10], "deadline": [0.05, None], "work": [16e4, 16e5]}
#: 32 MHz for a hundredth of the time, asleep for the rest, and one waking a second.
WATTS = 3 * (0.01 * 1.6e-3 + 0.99 * 2e-6) + 20e-6
JOULES = 3 * 0.220 * 3600


@pytest.fixture
def tasks(tmp_path):
    (tmp_path / "tasks.csv").write_text(TASKS)
    return tmp_path / "tasks.csv"


@pytest.fixture
def board(tmp_path):
    (tmp_path / "mcu.csv").write_text(MCU)
    power = {"cpu": tmp_path / "mcu.csv", "voltage": 3, "idle_power": "0.3mA"}
    return power | {"sleep": "2uA,20uJ", "battery": "220mAh"}


def test_a_coin_cells_life_is_as_worked_by_hand(tasks, board):
    plan = joulepace.plan(tasks, **board)
    assert plan.average_power == pytest.approx(WATTS, rel=1e-3)
    assert plan.average_current == pytest.approx(WATTS / 3, rel=1e-3)
    assert plan.battery_life == pytest.approx(JOULES / WATTS, rel=1e-3)
    assert plan.utilization == pytest.approx(0.005)
    assert sum(plan.usage.values()) == pytest.approx(plan.energy)
    assert plan.usage["waking"] == pytest.approx(plan.wakings * 20e-6)
    assert sum(task["energy"] for task in plan.tasks) == pytest.approx(plan.usage["running"])


def test_every_answer_is_the_commands(same_as_the_command, tasks, board):
    same_as_the_command(tasks, **board, duration=3)


@pytest.mark.parametrize(
    "form",
    [
        lambda frame: frame,
        lambda frame: frame.set_index("task"),
        lambda frame: frame.to_dict("list"),
        lambda frame: frame.to_dict("records"),
        lambda frame: frame.to_records(index=False),
        pl.from_pandas,
        pa.Table.from_pandas,
    ],
)
def test_a_table_of_tasks_plans_as_its_file_does(tasks, board, form):
    table = form(pd.read_csv(io.StringIO(TASKS)))
    plan, expected = (joulepace.plan(given, **board, duration=3) for given in (table, tasks))
    assert str(plan) == str(expected)
    assert joulepace.check(table, plan, **board, duration=3).valid


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"period": pd.to_timedelta([1, 10], unit="s"), "deadline": [timedelta(milliseconds=50), None]},
        {"period": [1000, 10000], "deadline": [50, np.nan], "release": [0, 0], "time_unit": "ms"},
    ],
)
def test_arrays_of_tasks_plan_as_their_file_does(tasks, board, changes):
    plan = joulepace.plan(**ARRAYS | changes, **board, duration=3)
    expected = joulepace.plan(tasks, **board, duration=3)
    pd.testing.assert_frame_equal(pd.DataFrame(plan.schedule()), pd.DataFrame(expected.schedule()))


def test_the_best_speed_for_tasks_is_their_utilization():
    plan = joulepace.plan(period=[4, 5, 10], work=[1, 2, 2])
    assert plan.average_power == pytest.approx(0.85**3, rel=1e-3)


def test_a_tasks_deadline_counts_from_each_release():
    plan = joulepace.plan([3], [1], period=[10], deadline=[2], duration=20)
    assert [plan.schedule()[name].tolist() for name in ("start", "end")] == [[3, 13], [5, 15]]
    jobs = joulepace.read_jobs({"offset": [3], "work": [1], "period": [10], "deadline": [2]})
    assert joulepace.plan(**jobs.columns(), duration=20).energy == plan.energy == pytest.approx(0.5)


def test_a_plan_of_tasks_survives_pickling_and_checks_itself(tasks, board):
    plan = joulepace.plan(tasks, **board, duration=20)
    again = pickle.loads(pickle.dumps(plan))
    assert (again.jobs, again.wakings, again.p99_latency) == (22, plan.wakings, plan.p99_latency)
    assert "_solved" not in vars(again)
    for schedule in (again, pl.DataFrame(again.schedule())):
        verdict = joulepace.check(tasks, schedule, **board, duration=20)
        assert (verdict.valid, verdict.wakings) == (True, plan.wakings)
        assert verdict.battery_life == pytest.approx(plan.battery_life)


@pytest.mark.parametrize(
    "sleep",
    ["0.1,2,1", (0.1, 2, 1), [(0.1, "2J", timedelta(seconds=1))], ["0.5,9", ("100mW", 2, "1s")]],
)
def test_a_sleep_state_has_several_forms(sleep):
    plan = joulepace.plan([0, 11], [1, 1], cpu=[(1, 2)], idle_power=1, max_latency=1, sleep=sleep)
    assert (plan.energy, plan.wakings) == pytest.approx((2 * 2 + 10 * 0.1 + 2, 1))
    speeds = pd.DataFrame(plan.speeds())
    assert speeds.state.tolist() == ["running", "asleep", "waking", "running"]
    assert (speeds.power * (speeds.end - speeds.start)).sum() == pytest.approx(plan.energy)


def test_too_long_a_lifetime_is_refused_with_the_longest(tasks, board):
    with pytest.raises(joulepace.NoPlanError, match="lifetime=") as refusal:
        joulepace.plan(tasks, **board, duration=20, lifetime=timedelta(days=3650))
    longest = pickle.loads(pickle.dumps(refusal.value)).lifetime
    assert longest == pytest.approx(JOULES / WATTS, rel=0.02)
    assert joulepace.plan(tasks, **board, duration=20, lifetime=longest).battery_life >= longest * (1 - 1e-9)


def test_an_overloaded_set_tells_its_utilization():
    with pytest.raises(joulepace.NoPlanError) as refusal:
        joulepace.plan(period=[4, 5], work=[3, 2.5], id=["a", "b"], max_speed=1)
    assert (refusal.value.utilization, refusal.value.max_speed) == pytest.approx((1.25, 1.25))
    assert set(refusal.value.jobs) <= {"a", "b"}


@pytest.mark.parametrize("name", ["period", "stall", "kind"])
def test_a_column_that_is_not_used_is_told(name):
    plan = joulepace.plan({"release": [0, 5], "work": [1, 1], name: [2, 2]}, max_latency=1)
    assert plan.energy == 2
    assert any(f"{name}=" in note for note in plan.notes)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"period": [1, 0]}, "period is 0.0 s at index 1"),
        ({"period": [1, np.nan]}, "period has no value at index 1"),
        ({"period": None}, "release or period"),
        ({"release": [0]}, "1 releases but 2"),
        ({"deadline": [1]}, "2 periods but 1 deadlines"),
        ({"deadline": [1, -1]}, "deadline is -1.0 s at index 1"),
        ({"deadline": pd.to_datetime(["2025-01-01"] * 2)}, "holds datetimes"),
        ({"sleep": 0.1}, "sleep cannot be 0.1"),
        ({"sleep": ("2uA", "20uJ")}, "voltage"),
    ],
)
def test_bad_tasks_are_refused(keywords, message):
    with pytest.raises(ValueError, match=message):
        joulepace.plan(**ARRAYS | keywords)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"period": [1, 0], "work": [1, 1]}, "^jobs, line 2, column .*period"),
        ({"period": [1, 2], "work": [1]}, "differ in length"),
        ({"period": [], "work": []}, "no rows"),
        ({"period": 1, "work": 1}, "column period of jobs is of type int"),
        (pd.DataFrame([[1, 1]], columns=["work", "work"]), "same heading"),
    ],
)
def test_a_bad_table_is_refused_with_the_place(table, message):
    with pytest.raises(ValueError, match=message):
        joulepace.plan(table)
