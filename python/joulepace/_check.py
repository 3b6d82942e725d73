"""`check` and its result."""

import json
import os
from typing import Any

from . import _native
from ._cpu import Cpu
from ._jobs import Jobs
from ._schedule import Schedule, read_schedule
from ._study import Study
from ._summary import Summarized
from ._types import Amount, Duration, FilePath, Instant, Values, When


class Verdict(Summarized):
    """What replaying a schedule showed. Made by `check`. It is true if the schedule is valid."""

    __module__ = "joulepace"

    def __init__(self, study: Study, schedule: _native.Schedule) -> None:
        with study.solving():
            figures, self._summary, self._finish = schedule.check(study.native)
        self._figures: _native.Checked = json.loads(figures)
        for violation in self.violations:
            violation["message"] = _native.with_keywords(violation["message"])
        self._clock, self._notes = study.jobs._clock, study.notes + schedule.notes

    @property
    def valid(self) -> bool:
        """Whether there is no violation."""
        return self._figures["valid"]

    @property
    def violations(self) -> list[dict[str, Any]]:
        """Each broken rule's `kind`, `job`, `message`, and `line` if the schedule is a file."""
        return self._figures["violations"]

    @property
    def energy(self) -> float:
        """The schedule's joules, counted as for a plan."""
        return self._figures["energy"]

    @property
    def energy_bound(self) -> float | None:
        """Joules that no schedule can beat under these limits, ending as early. None if there is none."""
        return self._figures["energy_bound"]

    @property
    def gap(self) -> float | None:
        """How far a valid schedule's energy is above `energy_bound`, as a share of that."""
        return self._figures["gap"]

    @property
    def finish(self) -> Instant:
        """The last completion, on the clock of the releases."""
        return self._clock.instant(self._finish)

    @property
    def makespan(self) -> float:
        """How long after the earliest release all work is done, in seconds."""
        return self._figures["makespan"]

    @property
    def max_latency(self) -> float:
        """The longest time from a job's release to its completion, in seconds."""
        return self._figures["max_latency"]

    @property
    def mean_latency(self) -> float:
        """The mean of those times, over the jobs that run."""
        return self._figures["mean_latency"]

    @property
    def missed(self) -> int:
        """How many jobs end late or are left unfinished."""
        return self._figures["missed"]

    @property
    def switches(self) -> int:
        """How often a core runs at another speed than it last ran at."""
        return self._figures["switches"]

    @property
    def notes(self) -> list[str]:
        """What was assumed or left out."""
        return list(self._notes)

    def __bool__(self) -> bool:
        return self.valid

    def __repr__(self) -> str:
        return self._repr("valid", "energy", "energy_bound", "missed")

    def _text(self) -> str:
        return self._summary


def check(
    release: Values | Jobs | FilePath,
    work: Values | Schedule | None = None,
    schedule: Schedule | None = None,
    *,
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
) -> Verdict:
    """Replay a schedule, name what is wrong with it, and prove how far it is from the best.

    Call it as `check(release, work, schedule)` or `check(jobs, schedule)`. The other arguments are
    those of `plan`. A schedule that breaks a rule is no error: the verdict lists its violations.

    Args:
        schedule: A plan, a file's path, or a data frame or mapping with the columns `job`, `start`,
            `end`, `speed` and perhaps `core`.
        tolerance: How far the schedule's times may be off, if they were rounded or measured.
    """
    keywords = dict(locals())
    given = keywords.pop("schedule")
    if given is None and (isinstance(release, Jobs | str | os.PathLike) or runtime is not None):
        given, keywords["work"] = work, None
    if given is None:
        raise TypeError("check() needs a schedule: check(release, work, schedule) or check(jobs, schedule)")
    study = Study("check", keywords)
    return Verdict(study, read_schedule(given, "schedule", study))
