"""`compare` and its result."""

import json
from typing import Any

from . import _native
from ._cpu import Cpu
from ._jobs import Jobs
from ._schedule import Schedule, read_schedule
from ._study import Result, Study
from ._types import Amount, Columns, Duration, FilePath, Values, When


class Comparison(Result[_native.Comparison]):
    """The optimum beside other policies. Made by `compare`."""

    __module__ = "joulepace"

    def __init__(self, study: Study, against: _native.Schedule | None) -> None:
        super().__init__(study, _native.Comparison, against)
        figures, self._summary = self._solved.describe()
        self._figures: _native.Compared = json.loads(figures)
        self._schedule_notes = [] if against is None else against.notes

    @property
    def policies(self) -> list[dict[str, Any]]:
        """A row for each policy, the optimum first and your own schedule last.

        Each has `name`, `energy`, `makespan`, `max_latency`, `mean_latency`, `missed`, `switches`,
        `speed` and `violations`. A data frame takes the list as it is.
        """
        return self._figures["policies"]

    @property
    def left_out(self) -> list[dict[str, str]]:
        """The `name` of each policy that cannot apply, and the `reason`."""
        return [row | {"reason": _native.with_keywords(row["reason"])} for row in self._figures["left_out"]]

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no schedule does better than the first row."""
        return self._figures["optimal"]

    @property
    def conclusion(self) -> str:
        """What the optimum is worth, in words."""
        return _native.with_keywords(self._figures["conclusion"])

    @property
    def notes(self) -> list[str]:
        """What was assumed or left out."""
        return super().notes + self._schedule_notes

    def schedule(self, policy: str = "optimal") -> Columns:
        """The schedule of the policy with this name, in the columns of `Plan.schedule`."""
        return self._study.jobs._placed(self._solved.schedule(policy))

    def __repr__(self) -> str:
        return f"Comparison({', '.join('{name}: {energy:.6g} J'.format_map(row) for row in self.policies)})"

    def _text(self) -> str:
        return self._summary


def compare(
    release: Values | Jobs | FilePath,
    work: Values | None = None,
    *,
    against: Schedule | None = None,
    tolerance: Duration | None = None,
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
) -> Comparison:
    """Set the optimum beside racing, a constant speed, two online policies and your own schedule.

    The arguments and errors are those of `plan`. A budget buys the optimum some time, which then
    becomes the limit for every other policy.

    Args:
        against: Your own schedule, in any form that `check` takes.
        tolerance: How far its times may be off, if they were rounded or measured.
    """
    study = Study("compare", locals(), "against")
    return Comparison(study, None if against is None else read_schedule(against, "against", study))
