"""A few plain numbers take a shortcut, which must not show."""

import pickle

import numpy as np
import pytest

import joulepace

GOALS = [{"budget": 17}, {"finish_by": 8.5, "static_power": 0.5}, {"max_latency": 3, "alpha": 2.5}]


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("release", [[0, 5, 6], [1, 5, 6], [0.1, 5, 6], np.array([6.0, 0.3, 5.0])])
def test_the_shortcut_gives_what_the_usual_way_does(release, goal):
    quick, usual = joulepace.plan(release, [5, 2, 1], **goal), joulepace.plan(release, (5, 2, 1), **goal)
    assert (quick.makespan, quick.energy) == (usual.makespan, usual.energy)
    assert (quick.finish, quick.jobs, quick.notes, str(quick)) == (usual.finish, 3, usual.notes, str(usual))


def test_a_glimpse_keeps_its_jobs_and_pickles():
    work = [5, 2, 1]
    plan = joulepace.plan([0, 5, 6], work, budget=17)
    assert "_study" not in vars(plan)
    work[0] = 50
    again = pickle.loads(pickle.dumps(plan))
    assert (again.makespan, again.schedule()["work"].tolist()) == (6.5, [5, 2, 1])
    assert not hasattr(again, "no_such_figure")


def test_a_masked_value_is_not_planned():
    with pytest.raises(ValueError, match="no value at index 1"):
        joulepace.plan(np.ma.array([0.0, 1.0], mask=[False, True]), [1, 1], budget=1)
