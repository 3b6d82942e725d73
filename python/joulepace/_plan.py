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
        """How long after the earliest release all work is done, in seconds."""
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
        """What runs when. A new row begins whenever the job or the speed changes.

        The columns are `job`, `start`, `end`, `speed`, `work` and `energy`, with `core`, `frequency`
        and `power_limit` where they apply. `job` holds ids, which by default are row numbers from 1.
        """
        return self._study.jobs._placed(self._solved.schedule())

    def speeds(self) -> Columns:
        """The speed over time, with idle gaps as rows too: `start`, `end`, `speed` and `power`."""
        return self._study.jobs._placed(self._solved.speeds())

    def __repr__(self) -> str:
        return self._repr("jobs", "makespan", "energy", "optimal")

    def _text(self) -> str:
        return self._summary

    def __getstate__(self) -> dict[str, Any]:
        # A worker's plan arrives with its figures, so that reading them does not plan again.
        return super().__getstate__() | {"_counted": self._counted, "_summary": self._summary}


def plan(
    release: Values | Jobs | FilePath,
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
    """Choose speeds that finish soonest on a budget, or that spend least within time limits.

    Numbers are in SI units (s, J, W). Texts may name their own: "50ms", "2.5Wh", "1.8GHz", "5%".
    All limits hold together. Sorted float64 arrays are planned in place: leave them unchanged for as
    long as you use the result.

    Args:
        release: When each job arrives, as numbers, datetimes or timedeltas. Or all of the jobs: what
            `read_jobs` returned, or a file's path, for which the next five arguments name columns.
        work: Each job's work, in speed times seconds.
        runtime: In place of `work`, each job's time at top speed.
        deadline: When each job is due, on the clock of the releases. A null means never.
        core: The core that each job must run on, from 0.
        id: Each job's name. By default they are row numbers from 1.
        time_unit: The unit of numbers in `release`, `deadline` and `runtime`, from "ns" to "d".
            Limits and schedules stay in seconds.
        budget: Spend at most this much energy.
        minimize: What the budget buys: "makespan" (the default), "max-latency" or "mean-latency".
        finish_by: Finish every job by this instant. "+2h" or a timedelta counts from the first release,
            unless the releases are timedeltas themselves.
        max_latency: Finish every job within this time of its release.
        slowdown: The share by which the makespan may exceed the shortest possible: 0.05 or "5%".
        stay_on: The processor goes on idling after its work, and draws power up to the latest limit.
        cpu: A measured table: a power file's path, what `read_cpu` returned, (speed, power) pairs,
            or columns named `speed`, `power` and perhaps `frequency` and `power_limit`.
        alpha, coefficient, static_power: Running power = static_power + coefficient * speed**alpha.
            The defaults are 3, 1 and 0.
        radio: A Shannon channel's (bandwidth, noise): power = noise * (2**(speed / bandwidth) - 1).
        idle_power: Watts between jobs. If left out, it comes from the table, or equals `static_power`.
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
