"""Seeded random cases against general solvers, which know nothing of the planner's geometry."""

from itertools import pairwise, product

import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import isotonic_regression, linprog

import joulepace

#: Clarabel's own accuracy on these programs.
CONIC = 1e-5

seeds = pytest.mark.parametrize("seed", range(8))


def random_jobs(seed, count):
    rng = np.random.default_rng(seed)
    return rng, np.cumsum(rng.exponential(1, count)), rng.uniform(0.2, 2, count)


def in_order(release, work, alpha=3):
    """Energy, completions and constraints of jobs that run in release order, each at one speed."""
    start, length = cp.Variable(len(work)), cp.Variable(len(work))
    end = start + length
    return work**alpha @ cp.power(length, 1 - alpha), end, [start >= release, start[1:] >= end[:-1]]


def solve(objective, constraints):
    return cp.Problem(cp.Minimize(objective), constraints).solve(solver=cp.CLARABEL)


def intervals(release, deadline):
    """The lengths between events, and which of them lie in each job's window."""
    spans = np.array(list(pairwise(np.unique([*release, *deadline]))))
    inside = (release[:, None] <= spans[:, 0]) & (spans[:, 1] <= deadline[:, None])
    return spans[:, 1] - spans[:, 0], inside


def isotonic_energy(release, work, finish):
    gaps = np.diff(release, append=finish)
    return gaps @ isotonic_regression(work / gaps, weights=gaps).x ** 3


@seeds
def test_a_finish_time_and_its_budget_agree_with_isotonic_regression(seed):
    rng, release, work = random_jobs(seed, 5000)
    finish = release[-1] + rng.uniform(0.1, 50)
    energy = isotonic_energy(release, work, finish)
    assert joulepace.plan(release, work, finish_by=finish).energy == pytest.approx(energy, rel=1e-9)
    assert joulepace.plan(release, work, budget=energy).finish == pytest.approx(finish, rel=1e-9)


@seeds
def test_a_curve_agrees_with_isotonic_regression(seed):
    rng, release, work = random_jobs(seed, 300)
    finishes = release[-1] + rng.uniform(0.1, 100, 20)
    energies = [isotonic_energy(release, work, finish) for finish in finishes]
    curve = joulepace.curve(release, work)
    assert curve.at_time(finishes - release[0])["energy"] == pytest.approx(energies, rel=1e-9)
    assert curve.at_budget(energies)["makespan"] == pytest.approx(finishes - release[0], rel=1e-9)


@seeds
@pytest.mark.parametrize("minimize", ["makespan", "max_latency", "mean_latency"])
def test_a_budget_buys_what_cvxpy_finds(seed, minimize):
    rng, release, work = random_jobs(seed, 12)
    alpha, budget = rng.choice([2, 2.5, 3]), rng.uniform(8, 30)
    energy, end, constraints = in_order(release, work, alpha)
    objective = {
        "makespan": end[-1] - release[0],
        "max_latency": cp.max(end - release),
        "mean_latency": cp.sum(end - release) / len(work),
    }[minimize]
    plan = joulepace.plan(release, work, budget=budget, alpha=alpha, minimize=minimize)
    assert getattr(plan, minimize) == pytest.approx(
        solve(objective, [*constraints, energy <= budget]), rel=CONIC
    )


@seeds
def test_nested_deadlines_cost_what_cvxpy_finds(seed):
    rng, release, work = random_jobs(seed, 10)
    deadline = release + rng.uniform(0.5, 8, 10)
    length, inside = intervals(release, deadline)
    speed = cp.Variable(inside.shape, nonneg=True)
    done = cp.multiply(speed, inside) @ length == work
    least = solve(length @ cp.power(cp.sum(speed, axis=0), 3), [done])
    plan = joulepace.plan(release, work, deadline=deadline)
    assert plan.energy == pytest.approx(least, rel=CONIC)
    verdict = joulepace.check(release, work, plan.schedule(), deadline=deadline)
    assert verdict.valid
    assert verdict.energy_bound == pytest.approx(plan.energy, rel=1e-9)


@seeds
def test_a_table_costs_what_a_linear_program_finds(seed):
    rng, release, work = random_jobs(seed, 8)
    deadline = release + rng.uniform(1, 6, 8)
    speeds = np.append(rng.uniform(0.3, 4, 5), 16)
    powers = speeds**2 * rng.uniform(0.6, 1.5, 6)
    length, inside = intervals(release, deadline)
    # The variables are the time that each job spends at each point in each interval.
    job, span, point = np.nonzero(inside[:, :, None] & np.ones(6, bool))
    least = linprog(
        powers[point],
        A_ub=span == np.arange(len(length))[:, None],
        b_ub=length,
        A_eq=(job == np.arange(8)[:, None]) * speeds[point],
        b_eq=work,
    )
    plan = joulepace.plan(release, work, deadline=deadline, cpu=np.column_stack([speeds, powers]))
    assert plan.energy == pytest.approx(least.fun, rel=1e-7)
    assert set(plan.schedule()["speed"]) <= set(speeds)


@seeds
def test_two_cores_cost_the_best_of_all_assignments(seed):
    _, release, work = random_jobs(seed, 6)
    finish = release[-1] + 1

    def energy(core):
        return sum(isotonic_energy(release[core == c], work[core == c], finish) for c in set(core))

    best = min((np.array(core) for core in product([0, 1], repeat=6)), key=energy)
    for core in (None, best):
        plan = joulepace.plan(release, work, finish_by=finish, cores=2, core=core)
        assert plan.energy == pytest.approx(energy(best), rel=1e-9)
