"""A price that varies over time. The prices are made up."""

import pickle
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pytest

import joulepace

#: An hour's work for a kilowatt, with three hours to do it in.
JOB = {"work": [3600], "cpu": [(1, 1000)], "max_latency": "3h"}
PRICES = [0.3, 0.1, 0.2]
SECONDS = np.array([0, 3600, 7200])
HOURS = pd.date_range("2025-03-03", periods=3, freq="h")
BERLIN = HOURS.tz_localize("Europe/Berlin")
FILE = "time,price (EUR/MWh)\n2025-03-03T00:00Z,300\n2025-03-03T01:00Z,100\n2025-03-03T02:00Z,200\n"


@pytest.mark.parametrize(
    "price",
    [
        pd.Series(PRICES, SECONDS),
        pd.Series(PRICES, pd.to_timedelta(SECONDS, unit="s")),
        pd.Series(PRICES, pd.interval_range(0, 10800, 3)),
        pd.DataFrame({"start": SECONDS, "end": SECONDS + 3600, "price": PRICES, "remark": list("abc")}),
        pl.DataFrame({"time": SECONDS, "price": PRICES}),
        list(zip(SECONDS, SECONDS + 3600, PRICES, strict=True)),
        np.column_stack([SECONDS, PRICES]),
    ],
)
def test_the_job_runs_in_the_cheapest_hour(price):
    plan = pickle.loads(pickle.dumps(joulepace.plan([0], **JOB, price=price)))
    assert (plan.cost, plan.racing_cost) == pytest.approx((0.1, 0.3))
    assert plan.schedule()["start"].tolist() == [3600]
    verdict = joulepace.check([0], schedule=plan, **JOB, price=price)
    assert verdict.valid
    assert (verdict.cost, verdict.cost_bound) == pytest.approx((0.1, 0.1))


@pytest.mark.parametrize(
    ("release", "keywords"),
    [
        (HOURS, {"price": pd.Series(PRICES, HOURS)}),
        (HOURS, {"price": pd.Series(PRICES, HOURS.to_period())}),
        (BERLIN, {"price": pd.Series(PRICES, BERLIN.tz_convert("Asia/Tokyo").as_unit("s"))}),
        (BERLIN, {"price": pd.Series(PRICES, HOURS), "price_zone": "Europe/Berlin"}),
        (BERLIN, {"price": pd.DataFrame({"FR": 1, "DE": PRICES}, BERLIN), "price_column": "DE"}),
    ],
)
def test_dated_prices_meet_dated_jobs(release, keywords):
    plan = joulepace.plan(release[:1], **JOB, **keywords)
    assert (plan.cost, plan.finish) == (pytest.approx(0.1), release[2])


def test_a_day_of_25_hours_is_right():
    hours = pd.date_range("2025-10-26", periods=25, freq="h", tz="Europe/Berlin")
    prices = np.where(np.arange(25) == 3, 0.1, 0.3)
    for index, zone in ((hours, None), (hours.tz_localize(None), "Europe/Berlin")):
        price = {"price": pd.Series(prices, index), "price_zone": zone}
        plan = joulepace.plan(hours[:1], **JOB | {"max_latency": "25h"}, **price)
        assert (plan.cost, plan.makespan) == pytest.approx((0.1, 4 * 3600))


def test_a_unit_comes_from_the_name_or_the_keyword():
    series = pd.Series([300, 100, 200], SECONDS)
    named = joulepace.plan([0], **JOB, price=series.rename("price [EUR/MWh]"))
    assert (named.cost, named.cost_unit, named.price["unit"]) == (pytest.approx(0.1), "EUR", "EUR/MWh")
    carbon = joulepace.plan([0], **JOB, price=series, price_unit="g/kWh")
    assert (carbon.cost, carbon.cost_unit) == (pytest.approx(100), "g")


@pytest.mark.parametrize(
    "start_at",
    ["2025-03-03T00:00Z", datetime(2025, 3, 3, 1, tzinfo=ZoneInfo("Europe/Berlin")), BERLIN[1]],
)
def test_jobs_may_be_laid_on_other_dates(tmp_path, start_at):
    (tmp_path / "price.csv").write_text(FILE)
    keywords = JOB | {"price": tmp_path / "price.csv", "start_at": start_at}
    plan = joulepace.plan([50], **keywords)
    assert plan.finish == datetime(2025, 3, 3, 2, tzinfo=UTC)
    assert joulepace.check([50], schedule=pd.DataFrame(plan.schedule()), **keywords).valid
    for finish_by in (timedelta(hours=1), datetime(2025, 3, 3, 1, tzinfo=UTC)):
        assert joulepace.plan([50], **keywords, finish_by=finish_by).cost == pytest.approx(0.3)
    pickled = pickle.dumps(plan)
    (tmp_path / "price.csv").unlink()
    assert list(pickle.loads(pickled).schedule()["start"]) == [np.datetime64("2025-03-03T01:00")]


@pytest.mark.parametrize("start_at", [date(2025, 3, 3), np.datetime64("2025-03-03")])
def test_a_date_starts_at_midnight(start_at):
    plan = joulepace.plan([50], **JOB, price=pd.Series(PRICES, HOURS), start_at=start_at)
    assert plan.finish == HOURS[2]


def test_every_answer_is_the_commands(same_as_the_command, tmp_path):
    jobs, price = tmp_path / "jobs.csv", tmp_path / "price.csv"
    jobs.write_text("release,work\n0,1800\n600,900\n")
    price.write_text("time,price (EUR/MWh)\n0,300\n3600,100\n7200,200\n")
    plan = same_as_the_command(jobs, price=price, max_latency="2h", max_speed=2)
    with pytest.raises(ValueError, match=r"price\.csv"):
        plan.report(price)


@pytest.mark.parametrize(
    ("release", "keywords", "message"),
    [
        ([0], {"price": pd.Series([0.3, None, 0.2], SECONDS)}, "no price from 3600 to 7200"),
        ([0], {"price": pd.Series(PRICES, HOURS)}, "start_at="),
        ([0], {"price": PRICES}, "price must be"),
        ([0], {"price": 0.3}, "price must be"),
        ([0], {"price": [(0, 7200, 1), (3600, 10800, 2)]}, "overlap"),
        ([0], {"price": pd.DataFrame({"price": PRICES})}, "no column of times"),
        ([0], {"price": {"time": SECONDS, "FR": PRICES, "DE": PRICES}}, "price_column .*'FR', 'DE'"),
        ([0], {"price_unit": "EUR/MWh"}, "give price"),
        (BERLIN[:1], {"price": pd.Series(PRICES, HOURS)}, "give price_zone"),
        (BERLIN[:1], {"price": pd.Series(PRICES, BERLIN), "price_zone": "UTC"}, "leave out price_zone"),
    ],
)
def test_bad_prices_are_refused(release, keywords, message):
    with pytest.raises(ValueError, match=message):
        joulepace.plan(release, **JOB, **keywords)
