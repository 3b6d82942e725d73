"""`curve` and its result."""

import json
from collections.abc import Callable, Sequence
from datetime import timedelta
from typing import Any, Unpack, overload

import numpy as np

from . import _native
from ._columns import column
from ._jobs import Jobs
from ._keywords import options, plain, spelled_out
from ._lazy import lazy
from ._scalars import Kind
from ._study import Result, Study, StudyKeywords
from ._summary import figure
from ._types import Columns, FilePath, Floats, Frame, Values


class Curve(Result[_native.Curve]):
    """The whole trade between energy and time. Made by `curve`.

    Its points have `energy`, the time under the name of `objective`, and `seconds_per_joule`: what one
    more joule buys, or NaN where the curve is vertical or has no formula. With several cores, or if one is
    not proven optimal, they have a `lower_bound` on the time too, which is NaN where the point is proven.
    With a `price` they have a `cost`, and with a `battery` its `battery_life`.
    """

    __module__ = "joulepace"

    objective = figure[str]('What the times measure: "makespan", "max_latency" or "mean_latency".')
    cost_unit = figure[str | None]('The currency of costs, or "g" for carbon. None without a price.')
    price = figure[dict[str, str] | None]("The `series`, `unit` and any `zone` of the price that was used.")

    def __init__(self, study: Study) -> None:
        super().__init__(study, _native.Curve)
        self._figures = json.loads(self._solved.known()) | {"objective": self._solved.objective}

    @property
    def optimal(self) -> bool:
        """Whether each of `points()` is proven to be the best there is."""
        with self._study.solving():
            return self._solved.is_optimal()

    def points(self, count: int | None = None) -> Columns:
        """`count` points across the useful range. By default 50, or those that `curve` was asked for."""
        with self._study.solving():
            return self._solved.points(options({"points": count}))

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


def _is_single(given: Any) -> bool:
    return isinstance(given, str) or (not isinstance(given, Sequence) and np.ndim(given) == 0)


def _amounts(given: Any, name: str, *kinds: Kind) -> Floats | list[Any]:
    """An array of bare numbers, or a list where some have units."""
    if _is_single(given):
        return [plain(given, name)]
    if isinstance(given, Sequence) and str in set(map(type, given)):
        return [plain(value, name) for value in given]
    return column(given, name).require(*kinds).seconds().copy()


@spelled_out
def curve(
    release: Values | Jobs | FilePath | Frame | None = None,
    work: Values | None = None,
    *,
    points: int | None = None,
    budgets: Values | None = None,
    **keywords: Unpack[StudyKeywords],
) -> Curve:
    """Build the curve of least energy against the figure that `minimize` names, under the time limits.

    The arguments and errors are those of `plan`. A `budget` only ends the range of the points.

    Args:
        points: How many points the summary, the report and `Curve.points` give.
        budgets: Give the points of these budgets instead.
    """
    budget = keywords.get("budget")
    if not _is_single(budget):
        raise ValueError(
            "budget takes one value; for several, give budgets=[...] or call the curve's at_budget"
        )
    amounts = None if budgets is None else _amounts(budgets, "budgets", "number")
    if amounts is not None and not len(amounts):
        raise ValueError("budgets is empty; give at least one, or leave it out")
    built = Curve(Study("curve", release, work, {"points": points, "budgets": amounts, **keywords}))
    if budget is not None:
        built.points(2)  # too small a budget is told now, not when the curve is shown
    return built
