"""What a result was made from, kept so that a pickled result can be made again."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Generic, Self, TypeVar

import numpy as np

from . import _native
from ._call import Call
from ._cpu import HAS_TABLE, take_table
from ._errors import NoPlanError
from ._jobs import take_jobs
from ._lazy import lazy
from ._summary import Summarized
from ._types import FilePath
from ._words import words

Native = TypeVar("Native", _native.Plan, _native.Curve, _native.Comparison)


class Study:
    """Jobs, a processor and a goal."""

    def __init__(self, function: str, keywords: dict[str, Any], *others: str) -> None:
        """`keywords` are all arguments of `function`, of which `others` are not about the study."""
        self.call = Call.of(function, keywords)
        keywords = {name: value for name, value in keywords.items() if name not in others}
        self._table = take_table(keywords)
        self.jobs = take_jobs(keywords)
        keywords["finish_by"] = self.jobs._clock.finish_by(keywords["finish_by"])
        self._words = words(keywords) + ([] if self._table is None else [HAS_TABLE])
        self.notes = self.native.notes

    @lazy
    def native(self) -> _native.Study:
        return _native.Study(self.jobs._workload, self._table, self._words)

    @contextmanager
    def solving(self) -> Iterator[None]:
        """Put the planner's refusal in the user's terms."""
        try:
            yield
        except _native.NoPlan as refusal:
            message, budget, finish_by, max_latency, max_speed, mean_latency, indices, undecided = (
                refusal.args
            )
            raise NoPlanError(
                message,
                budget=budget,
                finish_by=None if finish_by is None else self.jobs._clock.instant_at_least(finish_by),
                max_latency=max_latency,
                max_speed=max_speed,
                mean_latency=mean_latency,
                jobs=self.jobs._ids(np.array(indices, np.int64)).tolist() if indices else [],
                undecided=undecided,
            ) from None

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "native"}


class Result(Summarized, Generic[Native]):
    """An answer of the planner. Unpickled, it solves again only for what it has not kept."""

    def __init__(self, study: Study, solver: Callable[..., Native], *arguments: object) -> None:
        self._study, self._arguments = study, arguments
        self._solver: Callable[..., Native] = solver

    @lazy
    def _solved(self) -> Native:
        with self._study.solving():
            return self._solver(self._study.native, *self._arguments)

    @property
    def jobs(self) -> int:
        """How many jobs were planned."""
        return len(self._study.jobs)

    @property
    def skipped(self) -> int:
        """How many jobs were left out, for having no work or being marked as unknown."""
        return self._study.jobs.skipped

    @property
    def notes(self) -> list[str]:
        """What was assumed or left out."""
        return list(self._study.notes)

    def report(self, path: FilePath) -> None:
        """Write a page with charts, as one HTML file that works offline."""
        with self._study.solving():
            self._solved.report((path, self._study.call.inputs, self._study.call.text))

    def __copy__(self) -> Self:
        return self

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_solved"}
