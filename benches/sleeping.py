"""Sleep states: the proven gap, and how the time grows."""

from collections.abc import Callable
from functools import partial

import numpy as np
import workloads
from measure import costs, heading, row, side_by_side
from workloads import TABLE, Floats, Jobs

import joulepace

JOBS = 100_000
IDLE = 0.5
ASLEEP = 1e-3
MOST_GAP = 0.02


def _regular(count: int) -> Jobs:
    return np.arange(count, dtype=np.float64), np.ones(count)


# Arrivals, the latency limit in seconds, the load, and the joules to wake. About one job comes each second.
CASES: dict[str, tuple[Callable[[int], Jobs], float, float, float]] = {
    "steady, short windows": (workloads.steady, 0.5, 0.03, 0.1),
    "steady, high load": (workloads.steady, 10.0, 0.8, 1.0),
    "steady, 100 jobs in a window": (workloads.steady, 100.0, 0.03, 25.0),
    "bursty": (workloads.bursty, 30.0, 0.1, 5.0),
    "regular, 1,000 jobs in a window": (_regular, 1000.0, 0.001, 50.0),
}


def _planning(case: str, count: int, has_table: bool) -> Callable[[], joulepace.Plan]:
    make, latency, load, joules = CASES[case]
    release, work = make(count)
    plan = partial(
        joulepace.plan, release, load * work, idle_power=IDLE, max_latency=latency, sleep=[(ASLEEP, joules)]
    )
    return partial(plan, cpu=TABLE) if has_table else partial(plan, static_power=IDLE)


def _two_tasks(seconds: int) -> tuple[Floats, Floats, Floats]:
    """A short job each second, and a long one every ten. Each is due when the next comes."""
    period = np.repeat([1.0, 10.0], [seconds, seconds // 10])
    release = np.concatenate([np.arange(0.0, seconds), np.arange(0.0, seconds, 10)])
    return release, 0.005 * period, release + period


def _gap(plan: joulepace.Plan) -> float:
    return plan.energy / (plan.lower_bound or plan.energy) - 1


def sleep() -> None:
    heading("Sleep states, a million jobs")
    for case in CASES:
        large, small = side_by_side(*(_planning(case, count, has_table=True) for count in (10 * JOBS, JOBS)))
        costs(case, large, "100,000 jobs", small, 15)

    print("\n### Sleep states, the proven gap on 100,000 jobs\n")
    row("case", "table", "power law", "target")
    row(*["---"] * 4)
    for case in CASES:
        gaps = [_gap(_planning(case, JOBS, has_table)()) for has_table in (True, False)]
        verdict = "" if max(gaps) <= MOST_GAP else ", missed"
        row(case, *(f"{gap:.2%}" for gap in gaps), f"≤ {MOST_GAP:.0%}{verdict}")
    release, work, due = _two_tasks(JOBS)
    tasks = partial(joulepace.plan, release, work, deadline=due, idle_power=IDLE, sleep=[(ASLEEP, 0.01)])
    row("two periodic tasks", f"{_gap(tasks(cpu=TABLE)):.2%}", f"{_gap(tasks(static_power=IDLE)):.2%}", "")
