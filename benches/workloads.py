"""Seeded, made-up workloads. Each has about one job and one unit of work a second."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Jobs = tuple[Floats, Floats]
Windows = tuple[Floats, Floats, Floats]

# Keeps releases distinct, which the isotonic regression needs.
LEAST_GAP = 1e-6

# Speeds and their powers.
TABLE = [(0.6, 0.7), (0.9, 1.1), (1.3, 2.4), (2.0, 7.0), (3.0, 20.0), (60.0, 9e3)]


def _jobs(rng: np.random.Generator, gaps: Floats) -> Jobs:
    return np.cumsum(gaps + LEAST_GAP), rng.exponential(size=len(gaps)) + LEAST_GAP


def steady(count: int) -> Jobs:
    rng = np.random.default_rng(1)
    return _jobs(rng, rng.exponential(size=count))


def bursty(count: int) -> Jobs:
    """Bursts of about 200 jobs at 20 times the mean rate."""
    rng = np.random.default_rng(2)
    return _jobs(rng, rng.exponential(np.where(rng.random(count) < 0.005, 190.0, 0.05)))


def daily(count: int) -> Jobs:
    """A rate that swings ninefold in each day."""
    rng = np.random.default_rng(3)
    return _jobs(rng, rng.exponential(1 + 0.8 * np.sin(np.arange(count) * (2 * np.pi / 86_400))))


def worst(count: int) -> Jobs:
    """Work rises with each job, so each is a block of its own."""
    return np.arange(count, dtype=np.float64), np.linspace(0.5, 1.5, count)


def random_windows(count: int) -> Windows:
    release, work = steady(count)
    return release, work, release + 1000 ** np.random.default_rng(4).random(count)


def one_chain(count: int) -> Windows:
    """Each window overlaps the next ones, and deadlines are out of release order."""
    release = np.arange(count, dtype=np.float64)
    rng = np.random.default_rng(5)
    return release, rng.exponential(size=count) + LEAST_GAP, release + rng.uniform(1.5, 6, count)


def fully_nested(count: int) -> Windows:
    """Each window lies inside the one before, and no two jobs have the same speed."""
    release = np.arange(count, dtype=np.float64)
    return release, np.linspace(1, 3, count), 2 * count - release


ARRIVALS: dict[str, Callable[[int], Jobs]] = {"steady": steady, "bursty": bursty, "daily cycle": daily}
NESTINGS: dict[str, Callable[[int], Windows]] = {
    "random windows": random_windows,
    "one long chain": one_chain,
    "fully nested": fully_nested,
}
