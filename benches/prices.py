"""The cheapest plan against quarter-hourly prices, through the Python package."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import workloads
from measure import costs, heading, side_by_side
from workloads import TABLE

import joulepace

MILLION = 1_000_000
DAY = 86_400.0
QUARTER_HOUR = 900.0
# Seconds between jobs, so that a million take about a year.
GAP = 30.0


def _write_prices(path: Path, end: float) -> None:
    """Made up: daily and weekly swings with noise. Many prices tie, and some are negative."""
    start = np.arange(0.0, end, QUARTER_HOUR)
    swings = 50 * np.sin(2 * np.pi * start / DAY) + 30 * np.sin(2 * np.pi * start / (7 * DAY))
    per_kwh = np.round(60 + swings + np.random.default_rng(6).uniform(-10, 10, len(start))) / 1000
    rows = np.column_stack([start, start + QUARTER_HOUR, per_kwh])
    np.savetxt(path, rows, fmt="%.10g", delimiter=",", header="start,end,price", comments="")


def _planning(count: int, is_nested: bool, model: dict[str, Any], folder: Path) -> Callable[[], None]:
    release, work = (GAP * column for column in workloads.steady(count))
    path = folder / f"{count}.csv"
    _write_prices(path, float(release[-1]) + 2 * DAY)
    windows = np.random.default_rng(7).uniform(DAY / 24, 2 * DAY, count)
    limit: dict[str, Any] = {"deadline": release + windows} if is_nested else {"max_latency": DAY}

    def call() -> None:
        if not joulepace.plan(release, work, price=path, **limit, **model).optimal:
            raise SystemExit("a plan against prices is not proven optimal")

    return call


def prices() -> None:
    heading("Quarter-hourly prices for a year, a million jobs")
    models: dict[str, dict[str, Any]] = {
        "table": {"cpu": TABLE[:-1], "idle_power": 0.3},
        "speed³": {"static_power": 1.0, "idle_power": 0.3, "max_speed": 3.0},
    }
    with tempfile.TemporaryDirectory() as folder:
        for limit, is_nested in [("a latency limit of 24 h", False), ("nested deadlines", True)]:
            for name, model in models.items():
                calls = (
                    _planning(count, is_nested, model, Path(folder)) for count in (MILLION, MILLION // 10)
                )
                large_time, small_time = side_by_side(*calls)
                costs(f"{limit}, {name}", large_time, "100,000 jobs", small_time, 15)
