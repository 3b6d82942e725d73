"""`plan` and its result."""

import json
from typing import Any

from . import _native
from ._cpu import Cpu
from ._jobs import Jobs
from ._lazy import lazy
from ._study import Result, Study
from ._types import Amount, Columns, Duration, FilePath, Instant, Values, When


class Plan(Result[_native.Plan]):
    """How fast to run and when. Made by `plan`.

    The finish and the energy are known at once. Latencies, counts and the summary take a pass over the
    jobs when they are first read.
    """

    __module__ = "joulepace"

    def __init__(self, study: Study) -> None:
        super().__init__(study, _native.Plan)
        self._known = self._solved.known()

    @lazy
    def _counted(self) -> "_native.Counted":
        figures: _native.Counted = json.loads(self._solved.json())
        return figures

    @lazy
    def _summary(self) -> str:
        return self._solved.summary()

    @property
    def cores(self) -> int:
        """How many cores the processor has."""
        return self._known["cores"]

    @property
    def start(self) -> Instant:
        """The first release."""
        return self._study.jobs._clock.instant(self._known["start"])

    @property
    def finish(self) -> Instant:
        """The last completion, on the clock of the releases."""
        return self._study.jobs._clock.instant(self._known["finish"])

    @property
    def makespan(self) -> float:
        """Seconds from the first release to the last completion."""
        return self._known["makespan"]

    @property
    def energy(self) -> float:
        """Joules for all cores, idle power included."""
        return self._known["energy"]

    @property
    def unspent(self) -> float | None:
        """The part of the budget that would buy nothing. None without a budget."""
        return self._known["unspent"]

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no schedule does better."""
        return self._known["optimal"]

    @property
    def lower_bound(self) -> float | None:
        """Where the plan is not proven optimal, a value of the minimized figure that none can beat."""
        return self._known["lower_bound"]

    @property
    def gap(self) -> float | None:
        """How far the minimized figure is above `lower_bound`, as a share of that."""
        return None if self.optimal else self._counted.get("gap")

    @property
    def max_latency(self) -> float:
        """The longest time from a job's release to its completion, in seconds."""
        return self._counted["max_latency"]

    @property
    def mean_latency(self) -> float:
        """The mean time from release to completion, in seconds."""
        return self._counted["mean_latency"]

    @property
    def blocks(self) -> int:
        """How many stretches of one ideal speed there are."""
        return self._counted["blocks"]

    @property
    def switches(self) -> int:
        """How often a core runs at another speed than it last ran at."""
        return self._counted["switches"]

    @property
    def racing_energy(self) -> float | None:
        """The joules of running at top speed and idling in between. None without a top speed."""
        return self._counted.get("racing_energy")

    def schedule(self) -> Columns:
        """A row for each stretch of one job at one speed.

        The columns are `job`, `start`, `end`, `speed`, `work` and `energy`, with `core`, `frequency`
        and `power_limit` where they apply. `job` holds ids, which by default are row numbers from 1.
        """
        return self._study.jobs._placed(self._solved.schedule())

    def speeds(self) -> Columns:
        """A row for each stretch of one speed, idling included: `start`, `end`, `speed` and `power`."""
        return self._study.jobs._placed(self._solved.speeds())

    def __repr__(self) -> str:
        return self._repr("jobs", "makespan", "energy", "optimal")

    def _text(self) -> str:
        return self._summary

    def __getstate__(self) -> dict[str, Any]:
        # A worker's plan arrives with its figures, so that reading them does not plan again.
        return super().__getstate__() | {"_counted": self._counted, "_summary": self._summary}


def plan(
    release: Values | Jobs,
    work: Values | None = None,
    *,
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
) -> Plan:
    """Find the earliest finish for an energy budget, or the least energy for time limits.

    Bare numbers are seconds, joules and watts. Texts may have units: "50ms", "2.5Wh", "1.8GHz", "5%".
    All limits hold together. Sorted float64 arrays are planned in place: leave them unchanged for as
    long as you use the result.

    Args:
        release: When each job arrives, as numbers, datetimes or timedeltas; or what `read_jobs` returned.
        work: Each job's work, in speed times seconds.
        runtime: In place of `work`, each job's time at top speed.
        deadline: When each job is due, on the clock of the releases. A null means never.
        core: The core that each job must run on, from 0.
        id: Each job's name. By default they are row numbers from 1.
        time_unit: The unit of numbers in `release`, `deadline` and `runtime`, such as "ns".
        budget: Spend at most this much energy.
        minimize: What the budget buys: "makespan" (the default), "max-latency" or "mean-latency".
        finish_by: Finish every job by this instant. "+2h" or a timedelta counts from the first release,
            unless the releases are timedeltas themselves.
        max_latency: Finish every job within this time of its release.
        slowdown: Take at most this much longer than at top speed, such as 0.05 or "5%".
        stay_on: Count idle power until the last time limit, not the last completion.
        cpu: A measured table: a power file's path, what `read_cpu` returned, or (speed, power) pairs.
        alpha, coefficient, static_power: Running power = static_power + coefficient * speed**alpha.
            The defaults are 3, 1 and 0.
        radio: A Shannon channel's (bandwidth, noise): power = noise * (2**(speed / bandwidth) - 1).
        idle_power: Power while waiting. By default the table's figure, else the static power.
        min_speed, max_speed: The range of speeds while running.
        cores: How many such cores there are.
        load: Scale all work to fill this share of top speed between the first and last release.
        select, voltage, power_unit, cpu_format, decimal, date_order, encoding, sheet: How to read a
            file that is given by its path. See `read_cpu`.

    Raises:
        NoPlanError: No schedule meets the goal. It holds the nearest goal that one does meet.
        ValueError: A value is wrong, or keywords do not go together.
    """
    return Plan(Study("plan", locals()))
