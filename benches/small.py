"""What a call costs when there is next to nothing to solve."""

from collections.abc import Callable
from functools import partial

import numpy as np
import peers
from in_memory import planning
from measure import costs, heading, require_agreement, side_by_side

CALLS = 10_000


def _repeated(call: Callable[[], object]) -> None:
    for _ in range(CALLS):
        call()


def three_jobs() -> None:
    heading(f"Three jobs from Python, {CALLS:,} times")
    release, work = np.array([0.0, 5.0, 6.0]), np.array([5.0, 2.0, 1.0])
    isotonic, energy = peers.isotonic(release, work, 6.5)
    for case, goal in [("a finish time", {"finish_by": 6.5}), ("a budget", {"budget": energy})]:
        call = planning(release, work, **goal)
        require_agreement(call(), energy, 1e-9)
        ours, scipy = side_by_side(partial(_repeated, call), partial(_repeated, isotonic))
        costs(case, ours, "scipy isotonic", scipy, 2)
