"""The one exception of the package's own."""

from collections.abc import Sequence

from ._types import Instant


class NoPlanError(Exception):
    """The input is sound, but no schedule meets the goal.

    Passing back those of `budget`, `lifetime`, `finish_by`, `duration`, `max_latency` and `max_speed` that
    are not None gives a plan. All six are None when only other deadlines or less work would help.
    """

    __module__ = "joulepace"

    def __init__(
        self,
        message: str,
        *,
        budget: float | None = None,
        finish_by: Instant | None = None,
        duration: float | None = None,
        max_latency: float | None = None,
        max_speed: float | None = None,
        mean_latency: float | None = None,
        jobs: Sequence[int | str] = (),
        undecided: bool = False,
        lifetime: float | None = None,
        utilization: float | None = None,
    ) -> None:
        super().__init__(message)
        #: The fewest joules that give a plan.
        self.budget = budget
        #: The longest life that the battery can have, in seconds.
        self.lifetime = lifetime
        #: The earliest finish that would do, on the clock of the releases.
        self.finish_by = finish_by
        #: The shortest duration that would do, in seconds.
        self.duration = duration
        #: The least latency limit that would do, in seconds.
        self.max_latency = max_latency
        #: A top speed that meets the jobs' own deadlines, where the given one cannot.
        self.max_speed = max_speed
        #: The least mean latency there is, where a curve over it was asked for less.
        self.mean_latency = mean_latency
        #: The share of top speed that the busiest core's periodic tasks need, where they overload it.
        self.utilization = utilization
        #: The ids of the jobs that cannot be done in time.
        self.jobs = list(jobs)
        #: Whether a search over several cores found no plan but could not rule one out.
        self.undecided = undecided
