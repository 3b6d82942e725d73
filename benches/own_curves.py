"""Jobs with stalls, beside the same windows without them."""

from typing import Any

import numpy as np
from in_memory import MILLION, planning
from measure import costs, heading, side_by_side
from workloads import NESTINGS, Floats


def _table(points: int) -> dict[str, Any]:
    speeds = np.geomspace(0.3, 60, points).tolist()
    return {"cpu": [(speed, 0.05 + speed**3) for speed in speeds], "idle_power": 0.02}


MODELS: dict[str, dict[str, Any]] = {"10 points": _table(10), "80 points": _table(80), "speed³": {}}


def _stalls(work: Floats) -> Floats:
    """Each job has a share of its own, so no two have the same curve."""
    return 0.3 * np.minimum(work, 1) * np.random.default_rng(6).random(len(work))


def own_curves() -> None:
    heading("Stalls and nested deadlines, a million jobs")
    for nesting, make in NESTINGS.items():
        sizes = make(MILLION), make(MILLION // 10)
        release, work, deadline = sizes[0]
        for name, model in MODELS.items():
            large, small = (planning(r, w, deadline=d, stall=_stalls(w), **model) for r, w, d in sizes)
            plain = planning(release, work, deadline=deadline, **model)
            large_time, small_time, plain_time = side_by_side(large, small, plain)
            costs(f"{nesting}, {name}", large_time, "no stalls", plain_time, 10)
            costs(f"{nesting}, {name}", large_time, "100,000 jobs", small_time, 15)
