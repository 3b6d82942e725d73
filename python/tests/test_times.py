"""Times keep their digits, and come back on the clock that they came on."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import joulepace

WORK = [5, 2, 1]
BERLIN = ZoneInfo("Europe/Berlin")
#: The clocks there go forward between the first release and the second.
NAIVE = pd.Timestamp("2024-03-31 00:59:58") + pd.to_timedelta([0, 5, 6], unit="s")
ZONED = NAIVE.tz_localize("UTC").tz_convert(BERLIN)
FINISH = datetime(2024, 3, 31, 1, 0, 4, 500_000)

FORMS = {
    "index": lambda times: times,
    "series": pd.Series,
    "seconds": lambda times: times.as_unit("s"),
    "timestamps": list,
    "datetimes": lambda times: list(times.to_pydatetime()),
    "polars": lambda times: pl.from_pandas(pd.Series(times)),
    "arrow": pa.array,
    "pandas arrow": lambda times: pd.Series(pd.arrays.ArrowExtensionArray(pa.array(times))),
}
forms = pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)


@forms
def test_datetimes_come_back_as_datetimes(form):
    plan = joulepace.plan(form(NAIVE), WORK, budget=17)
    assert (plan.makespan, plan.start, plan.finish) == (6.5, NAIVE[0], np.datetime64(FINISH))
    assert pl.DataFrame(plan.schedule())["end"][-1] == FINISH


@forms
def test_zoned_datetimes_keep_their_zone_and_their_columns_are_utc(form):
    plan = joulepace.plan(form(ZONED), WORK, budget=17)
    assert plan.finish.isoformat() == "2024-03-31T03:00:04.500000+02:00"
    assert plan.schedule()["end"][-1] == np.datetime64(FINISH)
    assert joulepace.check(form(ZONED), WORK, plan.schedule(), budget=17).valid


@forms
@pytest.mark.parametrize("release", [NAIVE, ZONED])
def test_dated_deadlines_may_be_null(form, release):
    deadline = (release + timedelta(seconds=2)).where([True, False, False])
    plan = joulepace.plan(release, WORK, deadline=form(deadline), finish_by=timedelta(seconds=8))
    assert plan.energy == 5**3 / 2**2 + 3


@pytest.mark.parametrize(
    ("release", "finish_by"),
    [
        (NAIVE, FINISH),
        (NAIVE, pd.Timestamp(FINISH)),
        (NAIVE, np.datetime64(FINISH)),
        (NAIVE, "2024-03-31 01:00:04.5"),
        (NAIVE, np.timedelta64(6500, "ms")),
        (ZONED, FINISH.replace(tzinfo=UTC)),
        (ZONED, np.datetime64(FINISH)),
        ([10, 15, 16], pd.Timedelta(seconds=6.5)),
        ([10, 15, 16], np.array(16.5)),
        (pd.to_timedelta([10, 15, 16], unit="s"), timedelta(seconds=16.5)),
    ],
)
def test_a_finish_time_may_have_any_type(release, finish_by):
    assert joulepace.plan(release, WORK, finish_by=finish_by).energy == 17


def test_a_column_of_nulls_fits_any_clock():
    assert joulepace.plan(NAIVE, WORK, deadline=pl.Series([None] * 3), budget=17).makespan == 6.5


def test_unix_times_that_cannot_be_seconds_are_noted():
    release = [1_700_000_000_000, 1_700_000_005_000]
    assert "time_unit" in joulepace.plan(release, [1, 1], budget=1).notes[0]
    assert joulepace.plan(release, [1, 1], budget=1, time_unit="ms").notes == []


def test_days_and_months_are_datetimes():
    for release in ([date(2024, 2, 1), date(2024, 3, 1)], np.array(["2024-02", "2024-03"], "M8[M]")):
        assert joulepace.plan(release, [1, 1], finish_by=date(2024, 3, 2)).makespan == 30 * 86_400


@pytest.mark.parametrize("dtype", ["M8[ns]", "m8[ns]", "i8", "u8", list])
def test_nanoseconds_plan_as_if_they_began_at_zero(dtype):
    rng = np.random.default_rng(1)
    ticks, work = rng.integers(0, 10**5, 200), rng.uniform(1e-7, 1e-6, 200)
    ticks -= ticks.min()
    due = ticks + rng.integers(10**3, 10**4, 200)

    def late(counts):
        counts = counts + 1_700_000_000_123_456_789
        return counts.tolist() if dtype is list else counts.astype(dtype)

    jobs = {"release": late(ticks), "work": work, "deadline": late(due), "time_unit": "ns"}
    plan, at_zero = joulepace.plan(**jobs), joulepace.plan(ticks / 1e9, work, deadline=due / 1e9)
    assert (plan.energy, plan.makespan) == (at_zero.energy, at_zero.makespan)
    assert joulepace.check(**jobs, schedule=plan).gap < 1e-9
    assert joulepace.check(**jobs, schedule=plan.schedule()).valid


def test_a_dated_schedule_keeps_its_nanoseconds():
    release = np.array([1_700_000_000_123_456_789, 1_700_000_000_123_456_792], "M8[ns]")
    schedule = joulepace.plan(release, [1e-9, 1e-9], max_latency=np.timedelta64(2, "ns")).schedule()
    assert (schedule["start"] == release).all()
    assert (schedule["end"] == release + np.timedelta64(2, "ns")).all()


def test_an_instant_beyond_nanoseconds_takes_a_coarser_unit():
    plan = joulepace.plan(np.array(["2024"], "M8[ns]"), [1], finish_by=datetime(3000, 1, 1))
    assert plan.finish == plan.schedule()["end"][0] == np.datetime64("3000-01-01")
    with pytest.raises(ValueError, match="too far off"):
        joulepace.plan(NAIVE, WORK, budget=1e-60).schedule()


@pytest.mark.parametrize(
    ("release", "keywords", "message"),
    [
        (NAIVE, {"deadline": ZONED}, "deadline has a time zone and release has none"),
        (ZONED, {"deadline": NAIVE}, "release has a time zone and deadline has none"),
        (ZONED, {"finish_by": FINISH}, "release has a time zone and finish_by has none"),
        (NAIVE, {"deadline": [7, 8, 9]}, "must be a datetime"),
        (NAIVE, {"deadline": NAIVE - NAIVE[0]}, "use max_latency"),
        (NAIVE, {"deadline": NAIVE[::-1]}, "from 2024-03-31T00:59:58, the job at index 2 has deadline 0"),
        (NAIVE, {"finish_by": 8}, "finish_by"),
        (NAIVE, {"finish_by": pd.NaT}, "finish_by cannot be NaT"),
        (NAIVE, {"max_latency": FINISH}, "max_latency cannot be"),
        ([0, 5, 6], {"finish_by": FINISH}, "must be a number"),
        ([NAIVE[0], ZONED[1], NAIVE[2]], {}, "with and without a time zone"),
        ([NAIVE[0], 5, 6], {}, "one kind of value"),
        (np.array([0, 5, 6], "m8[M]"), {}, "no fixed length"),
    ],
)
def test_clocks_do_not_mix(release, keywords, message):
    with pytest.raises(ValueError, match=message):
        joulepace.plan(release, WORK, budget=17, **keywords)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("clock", ["floats", "integers", "naive", "zoned", "timedeltas"])
@pytest.mark.parametrize("goal", ["budget", "finish_by", "max_latency"])
def test_the_nearest_goal_gives_a_plan(seed, clock, goal):
    rng = np.random.default_rng(seed)
    ticks = rng.integers(0, 10**10, 20) + 1_700_000_000 * 10**9
    release = {
        "floats": ticks / 1e9,
        "integers": ticks // 10**9,
        "naive": pd.to_datetime(ticks),
        "zoned": pd.to_datetime(ticks, utc=True),
        "timedeltas": pd.to_timedelta(ticks),
    }[clock]
    study = {"release": release, "work": rng.uniform(1, 3, 20), "max_speed": 1.7, "static_power": 0.3}
    with pytest.raises(joulepace.NoPlanError) as refusal:
        joulepace.plan(**study, **{goal: "+11s" if goal == "finish_by" else 0.5})
    assert joulepace.plan(**study, **{goal: getattr(refusal.value, goal)}).jobs == 20


@pytest.mark.parametrize(
    "release",
    [NAIVE, ZONED, NAIVE - NAIVE[0], NAIVE - NAIVE[0].floor("D"), np.array([0, 5, 6]) + 1_700_000_000],
)
def test_a_saved_schedule_is_as_valid_as_its_frame(release, tmp_path):
    frame = pd.DataFrame(joulepace.plan(release, WORK, budget=21).schedule())
    if release is ZONED:
        frame = frame.assign(**{name: frame[name].dt.tz_localize("UTC") for name in ("start", "end")})
    frame.to_csv(tmp_path / "s.csv", index=False)
    for schedule in (frame, tmp_path / "s.csv"):
        assert joulepace.check(release, WORK, schedule).valid
        assert not joulepace.check(release, WORK, schedule, tolerance=0).valid


def test_a_schedule_in_seconds_is_noted_beside_another_unit():
    jobs = {"release": [0, 5000, 6000], "work": WORK, "time_unit": "ms", "budget": 17}
    plan = joulepace.plan(**jobs)
    assert joulepace.check(**jobs, schedule=plan).notes == []
    for result in (
        joulepace.check(**jobs, schedule=plan.schedule()),
        joulepace.compare(**jobs, against=plan.schedule()),
    ):
        assert ["read as seconds" in note for note in result.notes] == [True]
