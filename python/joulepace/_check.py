"""`check` and its result."""

import json
import os
from typing import Any, Unpack, cast

from . import _native
from ._frames import is_table
from ._jobs import Jobs
from ._keywords import spelled_out
from ._schedule import Schedule, read_schedule
from ._study import Study, StudyKeywords
from ._summary import Summarized, figure
from ._types import Duration, FilePath, Frame, Instant, Values


class Verdict(Summarized):
    """What replaying a schedule showed. Made by `check`. It is true if the schedule is valid."""

    __module__ = "joulepace"

    valid = figure[bool]("Whether there is no violation.")
    violations = figure[list[dict[str, Any]]](
        "Each broken rule's `kind`, `job`, `message`, and `line` if the schedule is a file."
    )
    energy = figure[float]("The schedule's joules, counted as for a plan.")
    energy_bound = figure[float | None](
        "Joules that no schedule can beat under these limits, ending as early. None if there is none."
    )
    gap = figure[float | None](
        "How far a valid schedule's energy is above `energy_bound`, as a share of that."
    )
    makespan = figure[float]("How long after the earliest release all work is done, in seconds.")
    max_latency = figure[float]("The longest time from a job's release to its completion, in seconds.")
    mean_latency = figure[float]("The mean of those times, over the jobs that run.")
    missed = figure[int]("How many jobs end late or are left unfinished.")
    switches = figure[int]("How often a core runs at another speed than it last ran at.")
    p50_latency = figure[float]("The latency that 50% of the jobs keep to, in seconds.")
    p95_latency = figure[float]("The latency that 95% of the jobs keep to, in seconds.")
    p99_latency = figure[float]("The latency that 99% of the jobs keep to, in seconds.")
    wakings = figure[int | None]("How often a core wakes. None without `sleep`.")
    battery_life = figure[float | None]("Seconds that the `battery` lasts. None without one, or for ever.")
    cost = figure[float | None]("What the schedule's energy costs, in `cost_unit`. None without a price.")
    cost_bound = figure[float | None]("A cost that no schedule can beat under these limits.")
    cost_unit = figure[str | None]('The currency of costs, or "g" for carbon. None without a price.')
    price = figure[dict[str, str] | None]("The `series`, `unit` and any `zone` of the price that was used.")

    def __init__(self, study: Study, schedule: _native.Schedule) -> None:
        with study.solving():
            figures, self._summary, self._finish = schedule.check(study.native)
        self._figures = json.loads(figures)
        self._clock, self._notes = study.clock, study.notes + schedule.notes

    @property
    def finish(self) -> Instant:
        """The last completion, on the clock of the releases."""
        return self._clock.instant(self._finish)

    def __bool__(self) -> bool:
        return self.valid

    def __repr__(self) -> str:
        key = "energy" if self.cost is None else "cost"
        return self._repr("valid", key, f"{key}_bound", "missed")


@spelled_out
def check(
    release: Values | Jobs | FilePath | Frame | None = None,
    work: Values | Schedule | None = None,
    schedule: Schedule | None = None,
    *,
    tolerance: Duration | None = None,
    **keywords: Unpack[StudyKeywords],
) -> Verdict:
    """Replay a schedule, name what is wrong with it, and prove how far it is from the best.

    Call it as `check(release, work, schedule)` or `check(jobs, schedule)`. The other arguments are
    those of `plan`. A schedule that breaks a rule is no error: the verdict lists its violations.

    Args:
        schedule: A plan, a file's path, or a data frame or mapping with the columns `job`, `start`,
            `end`, `speed` and perhaps `core`.
        tolerance: How far the schedule's times may be off, if they were rounded or measured.
    """
    if schedule is None and (
        isinstance(release, Jobs | str | os.PathLike)
        or is_table(release)
        or keywords.get("runtime") is not None
    ):
        schedule, work = cast(Schedule | None, work), None
    if schedule is None:
        raise TypeError("check() needs a schedule: check(release, work, schedule) or check(jobs, schedule)")
    study = Study("check", release, work, {"tolerance": tolerance, **keywords})
    return Verdict(study, read_schedule(schedule, "schedule", study))
