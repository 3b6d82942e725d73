"""The one exception of the package's own."""

from collections.abc import Sequence

from ._types import Instant


class NoPlanError(Exception):
    """The input is sound, but no schedule meets the goal.

    Passing back those of `budget`, `finish_by` and `max_latency` that are not None gives a plan. All
    three are None when the jobs' own deadlines are what cannot be met.
    """

    __module__ = "joulepace"

    def __init__(
        self,
        message: str,
        *,
        budget: float | None = None,
        finish_by: Instant | None = None,
        max_latency: float | None = None,
        mean_latency: float | None = None,
        jobs: Sequence[int | str] = (),
        undecided: bool = False,
    ) -> None:
        super().__init__(message)
        #: The least budget that would do, in joules.
        self.budget = budget
        #: The earliest finish that would do, on the clock of the releases.
        self.finish_by = finish_by
        #: The least latency limit that would do, in seconds.
        self.max_latency = max_latency
        #: The least mean latency there is, where a curve over it was asked for less.
        self.mean_latency = mean_latency
        #: The ids of the jobs that cannot be done in time.
        self.jobs = list(jobs)
        #: Whether a search over several cores found no plan but could not rule one out.
        self.undecided = undecided
