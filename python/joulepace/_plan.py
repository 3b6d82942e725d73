"""`plan` and its result."""

import json
from typing import TYPE_CHECKING, Any, Unpack

from . import _native
from ._jobs import Jobs
from ._keywords import spelled_out
from ._lazy import lazy
from ._study import Result, Study, StudyKeywords
from ._summary import figure
from ._types import Columns, FilePath, Frame, Instant, Values

_OF_A_FULL_PLAN = ("_study", "_figures", "_notes", "_counts", "_solver", "_arguments")


class Plan(Result[_native.Plan]):
    """How fast to run and when. Made by `plan`.

    The finish and the energy are known at once. Latencies, counts and the summary take a pass over the
    jobs when they are first read.
    """

    __module__ = "joulepace"

    cores = figure[int]("How many cores the processor has.")
    nodes = figure[int]("How many machines were pooled.")
    makespan = figure[float]("How long after the earliest release all work is done, in seconds.", "_glimpse")
    energy = figure[float]("Joules for all cores, idle power included.", "_glimpse")
    unspent = figure[float | None]("The part of the budget that would buy nothing. None without a budget.")
    optimal = figure[bool]("Whether it is proven that no schedule does better.")
    lower_bound = figure[float | None](
        "Where the plan is not proven optimal, a value of the minimized figure that none can beat."
    )
    duration = figure[float]("The seconds that energy is counted for, from the first release.")
    average_power = figure[float]("Watts, over the `duration`.")
    battery_life = figure[float | None]("Seconds that the `battery` lasts. None without one, or for ever.")
    max_latency = figure[float](
        "The longest time from a job's release to its completion, in seconds.", "_tally"
    )
    mean_latency = figure[float]("The mean time from release to completion, in seconds.", "_tally")
    blocks = figure[int]("How many stretches of one ideal speed there are.", "_tally")
    switches = figure[int]("How often a core runs at another speed than it last ran at.", "_tally")
    racing_energy = figure[float | None](
        "The joules of running at top speed and idling in between. None without a top speed.", "_tally"
    )
    p50_latency = figure[float]("The latency that 50% of the jobs keep to, in seconds.", "_percentiles")
    p95_latency = figure[float]("The latency that 95% of the jobs keep to, in seconds.", "_percentiles")
    p99_latency = figure[float]("The latency that 99% of the jobs keep to, in seconds.", "_percentiles")
    cost = figure[float | None]("What the energy costs, in `cost_unit`. None without a price.", "_tally")
    racing_cost = figure[float | None]("What running each job at once at top speed costs.", "_tally")
    cost_unit = figure[str | None](
        'The currency of costs, or "g" for carbon. None without a price.', "_counted"
    )
    price = figure[dict[str, str] | None](
        "The `series`, `unit` and any `zone` of the price that was used.", "_counted"
    )
    average_current = figure[float | None](
        "Amperes, over the `duration`. With a battery and a voltage.", "_counted"
    )
    wakings = figure[int | None]("How often a core wakes. None without `sleep`.", "_counted")
    usage = figure[dict[str, float] | None](
        "The joules of `running`, `idle`, `asleep` and `waking`, with sleep, a battery or tasks.", "_counted"
    )
    horizon = figure[float | None]("The seconds that periodic tasks were unrolled for.", "_counted")
    utilization = figure[float | None](
        "The share of top speed that the busiest core's tasks need.", "_counted"
    )
    tasks = figure[list[dict[str, Any]] | None](
        "Each periodic task's `name` and `energy` of running, most first.", "_counted"
    )
    settings = figure[list[dict[str, Any]] | None](
        """The `seconds`, `share` of the time and `energy` at each point of a table that is used.

        A row has the point's `speed`, and any `kind`, `frequency` and `power_limit`.
        """,
        "_counted",
    )
    single_setting = figure[dict[str, float] | None](
        "The best one `speed`, `frequency` or `power_limit` for all jobs, its `energy` and any `cost`.",
        "_counted",
    )

    def __init__(self, study: Study) -> None:
        super().__init__(study, _native.Plan)
        self._figures = self._glimpse = json.loads(self._solved.known())

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            # A plan for a few jobs starts as a glimpse, and is made in full when more is asked of it.
            if name not in _OF_A_FULL_PLAN or "_given" not in vars(self):
                raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
            vars(self).update(vars(Plan(Study("plan", *self._given))))
            return vars(self)[name]

    @lazy
    def _tally(self) -> dict[str, Any]:
        return self._solved.tally()

    @lazy
    def _percentiles(self) -> dict[str, float]:
        return dict(
            zip(("p50_latency", "p95_latency", "p99_latency"), self._solved.percentiles(), strict=True)
        )

    @lazy
    def _counted(self) -> Any:
        return json.loads(self._solved.json())

    @lazy
    def _summary(self) -> str:
        return self._solved.summary()

    @property
    def start(self) -> Instant:
        """The first release."""
        return self._study.clock.instant(self._figures["start"])

    @property
    def finish(self) -> Instant:
        """The last completion, on the clock of the releases."""
        return self._study.clock.instant(self._figures["finish"])

    @property
    def gap(self) -> float | None:
        """How far the minimized figure is above `lower_bound`, as a share of that."""
        return None if self.optimal else self._tally["gap"]

    def schedule(self) -> Columns:
        """What runs when. A new row begins whenever the job or the speed changes.

        The columns are `job`, `start`, `end`, `speed`, `work` and `energy`, with `core`, `frequency`
        and `power_limit` where they apply. `job` holds ids, which by default are row numbers from 1.
        The jobs of periodic tasks are named as in the command's schedules.
        """
        return self._study.placed(self._solved.schedule())

    def speeds(self) -> Columns:
        """The speed over time, with idle gaps as rows too: `start`, `end`, `speed` and `power`.

        With `sleep`, the column `state` has "running", "idle", "asleep" or "waking".
        """
        return self._study.placed(self._solved.speeds())

    def __repr__(self) -> str:
        cost = () if self._study.signal is None else ("cost",)
        return self._repr("jobs", "makespan", "energy", *cost, "optimal")

    def __getstate__(self) -> dict[str, Any]:
        # A worker's plan arrives with its figures, so that reading them does not plan again.
        kept = {name: getattr(self, name) for name in ("_tally", "_percentiles", "_counted", "_summary")}
        return super().__getstate__() | kept


@spelled_out
def plan(
    release: Values | Jobs | FilePath | Frame | None = None,
    work: Values | None = None,
    **keywords: Unpack[StudyKeywords],
) -> Plan:
    """Choose speeds that finish soonest on a budget, or that spend least within time limits.

    Numbers are in SI units (s, J, W). Texts may name their own: "50ms", "2.5Wh", "1.8GHz", "5%".
    All limits hold together. Sorted float64 arrays are planned in place: leave them unchanged for as
    long as you use the result.

    Args:
        release: When each job arrives, as numbers, datetimes or timedeltas. Or all of the jobs: what
            `read_jobs` returned, a file's path or a data frame. The next eight arguments then name columns.
        work: Each job's work, in speed times seconds.
        runtime: In place of `work`, each job's time at top speed.
        deadline: When each job is due, on the clock of the releases. A null means never.
        core: The core that each job must run on, from 0.
        id: Each job's name. By default they are row numbers from 1.
        period: Makes the rows periodic tasks. `release` is then the first release, by default 0, and
            `deadline` counts from each release, and is by default the period.
        stall: Each job's seconds that no speed shortens, or a share of its time at top speed: "30%".
        kind: The name of each job's table in `cpu`.
        time_unit: The unit of numbers in `release`, `deadline`, `runtime`, `period` and `stall`, from
            "ns" to "d". Limits and schedules stay in seconds.
        finish_by: Finish every job by this instant. "+2h" or a timedelta counts from the first release,
            unless the releases are timedeltas themselves.
        minimize: What the budget buys: "makespan" (the default), "max-latency" or "mean-latency".
        cpu: A measured table: a power file's path, what `read_cpu` returned, (speed, power) pairs,
            or columns named `speed`, `power` and perhaps `frequency` and `power_limit`. For jobs
            with kinds: a file of several tables, what `read_cpus` or `fit` returned, or a dictionary
            from names to tables.
        sleep: A sleep state, as "2uA,20uJ,1ms" or (power, energy to wake, time to wake), or a list of them.
        price: Minimize cost or carbon, by a file's path, a pandas Series over time, a data frame, or
            (start, end, price) rows. Prices are per kWh, unless a heading or `price_unit` says otherwise.

    Raises:
        NoPlanError: No schedule meets the goal. It holds the nearest goal that one does meet.
        ValueError: A value is wrong, or keywords do not go together.
    """
    if (glimpse := _native.glimpse(release, work, keywords)) is None:
        return Plan(Study("plan", release, work, keywords))
    quick = Plan.__new__(Plan)
    vars(quick).update(_glimpse=glimpse[0], _given=(glimpse[1], glimpse[2], keywords))
    return quick
