"""Arrays are planned in place and without the GIL, and changing them later does no harm."""

import gc
import pickle
import sys
import threading
import tracemalloc
import weakref

import numpy as np
import pandas as pd
import polars as pl
import pytest

import joulepace


def arrays(count):
    rng = np.random.default_rng(0)
    return np.cumsum(rng.exponential(1, count)), rng.uniform(0.5, 1.5, count)


@pytest.mark.parametrize("form", [np.asarray, pl.Series, lambda values: pd.Series(values, copy=False)])
def test_sorted_floats_are_held_and_not_copied(form):
    release, work = arrays(1 << 20)
    joulepace.plan([0], [1], budget=1)  # imports are not the subject
    tracemalloc.start()
    plan = joulepace.plan(form(release), form(work), budget=1e6)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100_000
    # The planner's own memory is not traced, but it sees this change only if it made no copy.
    work[-1] += 1
    with pytest.raises(ValueError, match="has changed"):
        plan.schedule()


def test_arrays_live_as_long_as_their_plan():
    release, work = arrays(1000)
    expected = joulepace.plan(release.copy(), work.copy(), budget=1e3).mean_latency
    plan, held = joulepace.plan(release, work, budget=1e3), weakref.ref(work)
    del release, work
    gc.collect()
    assert plan.mean_latency == expected
    del plan
    assert held() is None


def swap(values):
    values[[1, 65]] = values[[65, 1]]


def nudge(values):
    values[-2] = np.nextafter(values[-2], 0)


def double(values):
    values *= 2


@pytest.mark.parametrize("count", [100, 1 << 18])
@pytest.mark.parametrize("name", ["release", "work", "deadline"])
@pytest.mark.parametrize("change", [swap, nudge, double, lambda values: values.fill(np.nan)])
def test_a_changed_array_is_an_error_and_never_a_wrong_figure(tmp_path, count, name, change):
    release, work = arrays(count)
    jobs = {"release": release, "work": work, "deadline": release + 5}
    plan, curve = joulepace.plan(**jobs), joulepace.curve(**jobs, minimize="max-latency")
    energy = plan.energy
    change(jobs[name])
    assert plan.energy == energy
    for read in (
        lambda: plan.max_latency,
        lambda: str(plan),
        plan.schedule,
        plan.speeds,
        lambda: plan.report(tmp_path / "plan.html"),
        lambda: pickle.dumps(plan),
        lambda: curve.at_time(4),
        lambda: pickle.dumps(curve),
    ):
        with pytest.raises(ValueError, match="has changed"):
            read()
    assert not list(tmp_path.iterdir())


def test_what_needs_the_arrays_no_more_outlives_their_change():
    release, work = arrays(100)
    plan, curve = joulepace.plan(release, work, budget=100), joulepace.curve(release, work)
    before = plan.max_latency, curve.at_budget(100), curve.at_time(200), curve.points(5)["energy"].tolist()
    release[:] = work[:] = np.nan
    assert (
        plan.max_latency,
        curve.at_budget(100),
        curve.at_time(200),
        curve.points(5)["energy"].tolist(),
    ) == before


def test_other_threads_plan_while_a_plan_is_made():
    release, work = arrays(200_000)
    planning, seen, done = [False], threading.Event(), threading.Event()

    def watch():
        while not done.wait(0.001):
            if planning[0] and joulepace.plan([0], [1], budget=1) and planning[0]:
                seen.set()

    watcher, interval = threading.Thread(target=watch), sys.getswitchinterval()
    # Now the watcher runs only when the GIL is given up, and is never handed it.
    sys.setswitchinterval(1000)
    try:
        watcher.start()
        joulepace.plan([0], [1], budget=1)  # imports give it up too
        planning[0] = True
        plan = joulepace.plan(release, work, budget=1e6, minimize="mean-latency")
        planning[0] = False
    finally:
        done.set()
        sys.setswitchinterval(interval)
    watcher.join()
    assert plan.jobs == len(work)
    assert seen.is_set()
