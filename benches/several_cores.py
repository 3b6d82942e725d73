"""Several cores: the proven gaps of the search, and how time grows with cores and tables."""

from collections.abc import Callable
from typing import Any

import numpy as np
import workloads
from measure import costs, heading, row, side_by_side
from workloads import ARRIVALS, TABLE

import joulepace

JOBS = 100_000
CORES = 4
LIMITS = (2, 5, 10, 20)
MOST_GAP = 0.02
MODELS: dict[str, dict[str, Any]] = {"speed³": {}, "table": {"cpu": TABLE, "idle_power": 0.3}}


def gaps() -> None:
    _proven_gaps()
    _growth()


def _proven_gaps() -> None:
    print(f"\n### The proven gap on {CORES} cores, {JOBS:,} jobs\n")
    print(f"The widest over latency limits of {', '.join(map(str, LIMITS))} s, and over their budgets.\n")
    row("case", "least energy", "least max latency", "least makespan", "target")
    row(*["---"] * 5)
    for arrivals, make in ARRIVALS.items():
        release, work = make(JOBS)
        for name, model in MODELS.items():
            found = []
            for limit in LIMITS:
                limited = joulepace.plan(release, work, cores=CORES, max_latency=limit, **model)
                spending = (
                    joulepace.plan(release, work, cores=CORES, budget=limited.energy, minimize=time, **model)
                    for time in ("max-latency", "makespan")
                )
                found.append([plan.gap or 0.0 for plan in (limited, *spending)])
            widest = np.max(found, axis=0)
            target = f"≤ {MOST_GAP:.0%}" + ("" if widest.max() <= MOST_GAP else ", missed")
            row(f"{arrivals}, {name}", *(f"{gap:.2%}" for gap in widest), target)


def _curve_of_many_cores(count: int) -> Callable[[], object]:
    cores = count // 10
    release, work = workloads.steady(count)[0] / cores, np.ones(count)
    return lambda: joulepace.curve(release, work, cores=cores).breakpoints()


def _check_on_a_long_table(count: int) -> Callable[[], object]:
    """Each job runs at a speed of its own."""
    release, work = workloads.worst(count)
    table = [(speed, speed**3) for speed in np.linspace(0.1, 2, count // 10).tolist()]
    plan = joulepace.plan(release, work, cpu=table, finish_by=count)
    return lambda: joulepace.check(release, work, plan, cpu=table, finish_by=count)


def _growth() -> None:
    heading("Four times the jobs, with four times the cores or the points")
    for case, prepare, count in [
        ("`curve`, 40,000 equal jobs on 4,000 cores", _curve_of_many_cores, 40_000),
        ("`check`, 400,000 jobs on 40,000 points", _check_on_a_long_table, 400_000),
    ]:
        large, small = side_by_side(prepare(count), prepare(count // 4))
        costs(case, large, "a quarter of both", small, 7)
