"""The same problems, solved by scipy and by cvxpy with Clarabel, at power = speed^3."""

from collections.abc import Callable

import cvxpy as cp
import numpy as np
from scipy.optimize import isotonic_regression
from workloads import Floats


def isotonic(release: Floats, work: Floats, finish: float) -> tuple[Callable[[], object], float]:
    """The call to time, with its arguments made beforehand, and the least energy that it finds."""
    gaps = np.diff(release, append=finish)
    speeds = work / gaps
    energy = float(gaps @ isotonic_regression(speeds, weights=gaps).x ** 3)
    return lambda: isotonic_regression(speeds, weights=gaps), energy


def _in_order(release: Floats, work: Floats) -> tuple[cp.Expression, cp.Expression, list[cp.Constraint]]:
    """Energy and latencies of jobs run in order. Times count from each release, to scale well."""
    wait, pace = cp.Variable(len(work), nonneg=True), cp.Variable(len(work))
    latency = wait + cp.multiply(work, pace)
    return work @ cp.power(pace, -2), latency, [latency[:-1] <= np.diff(release) + wait[1:]]


def _solve(objective: cp.Expression, constraints: list[cp.Constraint]) -> float:
    return float(cp.Problem(cp.Minimize(objective), constraints).solve(solver=cp.CLARABEL))


def least_energy(release: Floats, work: Floats, deadline: Floats) -> float:
    energy, latency, in_order = _in_order(release, work)
    return _solve(energy, [*in_order, latency <= deadline - release])


def least_mean_latency(release: Floats, work: Floats, budget: float) -> float:
    energy, latency, in_order = _in_order(release, work)
    return _solve(cp.sum(latency), [*in_order, energy <= budget]) / len(work)
