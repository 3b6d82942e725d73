"""Arrays to an answer, through the Python package, validation included."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import peers
import workloads
from measure import costs, faster, heading, require_agreement, side_by_side
from workloads import ARRIVALS, NESTINGS, TABLE, Floats

import joulepace

MILLION = 1_000_000
# Seconds from the last release to the finish.
TAIL = 0.5
LATENCY = 20.0
LATENCIES = (2.0, LATENCY, 2000.0)


def planning(release: Floats, work: Floats, **goal: Any) -> Callable[[], float]:
    def call() -> float:
        plan = joulepace.plan(release, work, **goal)
        return plan.energy if plan.makespan > 0 else 0.0

    return call


def _sum_both(release: Floats, work: Floats) -> float:
    return float(release.sum() + work.sum())


def budget() -> None:
    heading("A budget, 10 million jobs")
    for name, make in [*ARRIVALS.items(), ("worst case", workloads.worst)]:
        release, work = make(10 * MILLION)
        finish = float(release[-1]) + TAIL
        isotonic, energy = peers.isotonic(release, work, finish)
        require_agreement(planning(release, work, finish_by=finish)(), energy, 1e-9)
        require_agreement(joulepace.plan(release, work, budget=energy).finish, finish, 1e-9)
        calls = planning(release, work, budget=energy), isotonic, partial(_sum_both, release, work)
        ours, scipy, sums = side_by_side(*calls)
        if name in ARRIVALS:
            faster(name, ours, "scipy isotonic", scipy, 8)
            costs(name, ours, "summing both arrays", sums, 2)
        else:
            costs(name, ours, "scipy isotonic", scipy, 1.5)
            costs(name, ours, "summing both arrays", sums, 4)
    small, large = (
        planning(*workloads.steady(count), budget=1.2 * count) for count in (10 * MILLION, 100 * MILLION)
    )
    large_time, small_time = side_by_side(large, small)
    costs("steady, 100 million", large_time, "10 million", small_time, 12)


def latency() -> None:
    heading("Latency limits, 10 million jobs")
    for name, make in ARRIVALS.items():
        release, work = make(10 * MILLION)
        isotonic, _ = peers.isotonic(release, work, float(release[-1]) + TAIL)
        calls = [planning(release, work, max_latency=limit) for limit in LATENCIES]
        *times, scipy = side_by_side(*calls, isotonic)
        for limit, ours in zip(LATENCIES, times, strict=True):
            costs(f"{name}, {limit:,.0f} s", ours, "scipy isotonic", scipy, 1)


def nested() -> None:
    heading("Nested deadlines, a million jobs")
    release, work = workloads.steady(MILLION)
    ordered = planning(release, work, deadline=release + LATENCY)
    for name, make in NESTINGS.items():
        large, small = (planning(r, w, deadline=d) for r, w, d in (make(MILLION), make(MILLION // 10)))
        large_time, small_time, ordered_time = side_by_side(large, small, ordered)
        costs(name, large_time, "ordered deadlines", ordered_time, 100)
        costs(name, large_time, "100,000 jobs", small_time, 15)


def searches() -> None:
    heading("Budget searches, a million jobs")
    release, work = workloads.steady(MILLION)
    models: dict[str, dict[str, Any]] = {"speed³": {}, "table": {"cpu": TABLE, "idle_power": 0.3}}
    for name, model in models.items():
        solve = planning(release, work, max_latency=LATENCY, **model)
        search = planning(release, work, budget=solve(), minimize="max-latency", **model)
        limited = planning(release, work, budget=solve() + 50, max_latency=LATENCY, **model)
        one, searched, spent = side_by_side(solve, search, limited)
        costs(f"budget for max latency, {name}", searched, "one solve", one, 20)
        costs(f"budget under a latency limit, {name}", spent, "one solve", one, 20)
    release, work, deadline = workloads.random_windows(MILLION)
    solve = planning(release, work, deadline=deadline, max_latency=LATENCY)
    search = planning(release, work, deadline=deadline, budget=solve(), minimize="max-latency")
    one, searched = side_by_side(solve, search)
    costs("budget for max latency, nested deadlines", searched, "one solve", one, 20)


def mean_latency() -> None:
    heading("Mean latency, a million jobs")
    for name, spacing in [("steady", 1.0), ("one busy stretch", 0.01)]:
        large, small = (
            planning(spacing * release, work, budget=4.0 * len(work), minimize="mean-latency")
            for release, work in (workloads.steady(MILLION), workloads.steady(MILLION // 10))
        )
        large_time, small_time = side_by_side(large, small)
        costs(name, large_time, "100,000 jobs", small_time, 15)


def general_solver() -> None:
    heading("Beside cvxpy with Clarabel, steady arrivals")
    for count in (1_000, 10_000, 100_000):
        release, work = workloads.steady(count)
        finish = float(release[-1]) + 10
        ours = planning(release, work, finish_by=finish)
        _beside(
            f"finish time, {count:,} jobs",
            ours,
            partial(peers.least_energy, release, work, np.full(count, finish)),
        )
    ours = planning(release, work, max_latency=LATENCY)
    _beside(
        f"latency limit, {count:,} jobs",
        ours,
        partial(peers.least_energy, release, work, release + LATENCY),
        1000,
    )
    _beside(
        f"mean latency, {count:,} jobs",
        lambda: joulepace.plan(release, work, budget=4.0 * count, minimize="mean-latency").mean_latency,
        partial(peers.least_mean_latency, release, work, 4.0 * count),
        20,
    )


def _beside(
    case: str, ours: Callable[[], float], peer: Callable[[], float], at_least: float | None = None
) -> None:
    answers: list[float] = []
    our_time, peer_time = side_by_side(ours, lambda: answers.append(peer()))
    # An interior-point method stops near the optimum, not on it.
    require_agreement(ours(), answers[0], 1e-4)
    faster(case, our_time, "cvxpy", peer_time, at_least)
