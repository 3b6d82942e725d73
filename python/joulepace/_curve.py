"""`curve` and its result."""

from collections.abc import Callable, Sequence
from datetime import timedelta
from numbers import Integral
from typing import Any, overload

import numpy as np

from . import _native
from ._columns import column
from ._cpu import Cpu
from ._jobs import Jobs
from ._lazy import lazy
from ._scalars import Kind
from ._study import Result, Study
from ._types import Amount, Columns, Duration, FilePath, Floats, Values, When
from ._words import word


class Curve(Result[_native.Curve]):
    """The whole trade between energy and time. Made by `curve`.

    Its points have `energy`, the time under the name of `objective`, and `seconds_per_joule`: what one
    more joule buys, or NaN where the curve is vertical or has no formula. With several cores they have
    a `lower_bound` on the time too, which is NaN where the point is proven optimal.
    """

    __module__ = "joulepace"

    def __init__(self, study: Study, points: int | None, budgets: Floats | list[str] | None) -> None:
        super().__init__(study, _native.Curve, points, budgets)
        self._objective = self._solved.objective

    @property
    def objective(self) -> str:
        """What the curve's times measure: "makespan", "max_latency" or "mean_latency"."""
        return self._objective

    @property
    def optimal(self) -> bool:
        """Whether each of `points()` is proven to be the best there is."""
        with self._study.solving():
            return self._solved.is_optimal()

    def points(self, count: int | None = None) -> Columns:
        """`count` points across the useful range. By default 50, or those that `curve` was asked for."""
        with self._study.solving():
            return self._solved.points(_count(count))

    def breakpoints(self) -> Columns:
        """The points where the formula of a curve over makespan changes, by rising energy."""
        return self._solved.breakpoints()

    @overload
    def at_budget(self, budget: float | str) -> dict[str, float]: ...
    @overload
    def at_budget(self, budget: Values) -> Columns: ...
    def at_budget(self, budget: Any) -> Any:
        """The least time for a budget, or for each of many, as columns.

        A point's energy is lower than its budget where the rest would buy nothing.

        Raises:
            NoPlanError: A budget is too little for any plan.
        """
        return self._at(self._solved.at_budget, budget, "budget", "number")

    @overload
    def at_time(self, time: float | str | timedelta) -> dict[str, float]: ...
    @overload
    def at_time(self, time: Values) -> Columns: ...
    def at_time(self, time: Any) -> Any:
        """The least energy for an objective of at most `time`, or for each of many, as columns.

        Raises:
            NoPlanError: A time is too short for any plan.
        """
        return self._at(self._solved.at_time, time, "time", "number", "timedelta")

    def _at(self, query: Callable[[Any], Columns], given: Any, name: str, *kinds: Kind) -> Any:
        with self._study.solving():
            points = query(_amounts(given, name, *kinds))
        return {key: float(values[0]) for key, values in points.items()} if _is_single(given) else points

    def __repr__(self) -> str:
        return self._repr("jobs", "objective")

    @lazy
    def _summary(self) -> str:
        with self._study.solving():
            return self._solved.summary()

    def _text(self) -> str:
        return self._summary


def _is_single(given: Any) -> bool:
    return isinstance(given, str) or (not isinstance(given, Sequence) and np.ndim(given) == 0)


def _amounts(given: Any, name: str, *kinds: Kind) -> Floats | list[str]:
    """Bare numbers, or texts where some have units."""
    if _is_single(given):
        return [word(given, name)]
    if isinstance(given, Sequence) and str in set(map(type, given)):
        return [word(value, name) for value in given]
    return column(given, name).require(*kinds).seconds().copy()


def _count(points: object) -> int | None:
    if points is None:
        return None
    if isinstance(points, Integral) and 0 <= int(points) < 2**32:
        return int(points)
    raise ValueError(f"points cannot be {points!r:.60}; give a count such as 100")


def curve(
    release: Values | Jobs | FilePath,
    work: Values | None = None,
    *,
    points: int | None = None,
    budgets: Values | None = None,
    runtime: Values | None = None,
    deadline: Values | None = None,
    core: Values | None = None,
    id: Values | None = None,
    time_unit: str | None = None,
    budget: Amount | None = None,
    minimize: str | None = None,
    finish_by: When | None = None,
    max_latency: Duration | None = None,
    slowdown: Amount | None = None,
    stay_on: bool = False,
    cpu: Cpu | FilePath | Values | None = None,
    alpha: float | None = None,
    coefficient: float | None = None,
    static_power: Amount | None = None,
    radio: tuple[Amount, Amount] | str | None = None,
    idle_power: Amount | None = None,
    min_speed: Amount | None = None,
    max_speed: Amount | None = None,
    cores: int | None = None,
    load: Amount | None = None,
    select: str | None = None,
    voltage: Amount | None = None,
    power_unit: str | None = None,
    cpu_format: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Curve:
    """Build the curve of least energy against the figure that `minimize` names, under the time limits.

    The arguments and errors are those of `plan`. A `budget` only ends the range of the points.

    Args:
        points: How many points the summary, the report and `Curve.points` give.
        budgets: Give the points of these budgets instead.
    """
    if not _is_single(budget):
        raise ValueError(
            "budget takes one value; for several, give budgets=[...] or call the curve's at_budget"
        )
    study = Study("curve", locals(), "points", "budgets")
    if budgets is None:
        built = Curve(study, _count(points), None)
        if budget is not None:
            built.points(2)  # too small a budget is told now, not when the curve is shown
        return built
    if points is not None or budget is not None:
        raise ValueError("budgets does not go with points or budget; give one of them")
    amounts = _amounts(budgets, "budgets", "number")
    if not len(amounts):
        raise ValueError("budgets is empty; give at least one, or leave it out")
    return Curve(study, None, amounts)
