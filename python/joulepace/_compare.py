"""`compare` and its result."""

import json
from collections.abc import Sequence
from typing import Any, Unpack

from . import _native
from ._jobs import Jobs
from ._keywords import spelled_out
from ._schedule import Schedule, read_schedule
from ._study import Result, Study, StudyKeywords
from ._summary import figure
from ._types import Columns, Duration, FilePath, Frame, Values


class Comparison(Result[_native.Comparison]):
    """The optimum beside other policies. Made by `compare`."""

    __module__ = "joulepace"

    policies = figure[list[dict[str, Any]]](
        """A row for each policy, the optimum first and your own schedule last.

        Each has `name`, `energy`, `makespan`, `max_latency`, `mean_latency`, `missed`, `switches`,
        `speed`, `violations`, `max_lateness`, `median_lateness`, `p50_latency`, `p95_latency` and
        `p99_latency`, and `wakings`, `battery_life` and `cost` where they apply.
        A data frame takes the list as it is.
        """
    )
    left_out = figure[list[dict[str, str]]]("The `name` of each policy that cannot apply, and the `reason`.")
    conclusion = figure[str]("What the optimum is worth, in words.")
    optimal = figure[bool]("Whether it is proven that no schedule does better than the first row.")
    cost_unit = figure[str | None]('The currency of costs, or "g" for carbon. None without a price.')
    price = figure[dict[str, str] | None]("The `series`, `unit` and any `zone` of the price that was used.")

    def __init__(self, study: Study, against: _native.Schedule | None) -> None:
        super().__init__(study, _native.Comparison, against)
        figures, self._summary = self._solved.describe()
        self._figures = json.loads(figures)
        self._notes = study.notes + ([] if against is None else against.notes)

    def schedule(self, policy: str = "optimal") -> Columns:
        """The schedule of the policy with this name, in the columns of `Plan.schedule`."""
        return self._study.placed(self._solved.schedule(policy))

    def __repr__(self) -> str:
        key, unit = ("energy", "J") if self.cost_unit is None else ("cost", self.cost_unit)
        rows = (f"{row['name']}: {row[key]:.6g} {unit}".rstrip() for row in self.policies)
        return f"Comparison({', '.join(rows)})"


@spelled_out
def compare(
    release: Values | Jobs | FilePath | Frame | None = None,
    work: Values | None = None,
    *,
    against: Schedule | None = None,
    tolerance: Duration | None = None,
    governor: str | Sequence[str] | None = None,
    **keywords: Unpack[StudyKeywords],
) -> Comparison:
    """Set the optimum beside racing, a constant speed, online policies, governors and your own schedule.

    The arguments and errors are those of `plan`. A budget buys the optimum some time, which then
    becomes the limit for every other policy.

    Args:
        against: Your own schedule, in any form that `check` takes.
        tolerance: How far its times may be off, if they were rounded or measured.
        governor: Linux governors to simulate, such as `["schedutil", "ondemand:up_threshold=80,tick=1ms"]`.
    """
    own = {"against": against, "tolerance": tolerance, "governor": governor}
    study = Study("compare", release, work, {**own, **keywords})
    return Comparison(study, None if against is None else read_schedule(against, "against", study))
