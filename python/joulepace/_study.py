"""What a result was made from, kept so that a pickled result can be made again."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from typing import Any, Generic, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._call import Call
from ._clock import Clock, to_text
from ._cpu import Cpus, take_tables
from ._errors import NoPlanError
from ._jobs import take_jobs
from ._keywords import CpuKeywords, options, plain
from ._lazy import lazy
from ._price import Prices, take_signal
from ._scalars import kind_of
from ._summary import Summarized, figure
from ._types import Amount, Columns, Duration, FilePath, SleepState, Values, When

Native = TypeVar("Native", _native.Plan, _native.Curve, _native.Comparison)


class StudyKeywords(CpuKeywords, total=False):
    """What `plan`, `curve`, `check` and `compare` all take."""

    runtime: Values | None
    deadline: Values | None
    core: Values | None
    id: Values | None
    period: Values | None
    stall: Values | None
    kind: Values | None
    time_unit: str | None
    budget: Amount | None
    minimize: str | None
    finish_by: When | None
    max_latency: Duration | None
    slowdown: Amount | None
    duration: Duration | None
    stay_on: bool
    battery: Amount | None
    lifetime: Duration | None
    price: Prices | None
    price_column: str | None
    price_zone: str | None
    price_unit: str | None
    start_at: str | date | np.datetime64 | None
    cpu: Cpus | None
    select: str | None
    alpha: float | None
    coefficient: float | None
    radio: tuple[Amount, Amount] | str | None
    cores: int | None
    shared_clock: bool
    nodes: int | None
    sleep: SleepState | Sequence[SleepState] | None
    load: Amount | None
    threads: int | None


class Study:
    """Jobs, a processor and a goal."""

    def __init__(self, function: str, release: object, work: object, keywords: Mapping[str, Any]) -> None:
        given = {name: value for name, value in {"work": work, **keywords}.items() if value is not None}
        self.call = Call.of(function, {"release": release} | given)
        given.pop("against", None)
        self.jobs = take_jobs(release, given)
        self._tables = take_tables(given, self.jobs._trace.has_kinds())
        self.signal = take_signal(given)
        # The note on `load` tells how to change the `work` that a file was read with.
        self._options = options(given | self._instants(given) | {"work": self.jobs._work})
        # A refusal of tasks, before they are unrolled, is in terms of the jobs as given.
        self.clock, self._is_unrolled = self.jobs._clock, False
        with self.solving():
            self.notes, self.counts, self._is_unrolled = self.native.facts()
        if "start_at" in given:
            self.clock = Clock.of_native(*self.native.clock())
            if zone := getattr(given["start_at"], "tzinfo", None):
                self.clock = replace(self.clock, zone=zone)
        if self.signal is not None:
            self.signal.require_zone(self.clock)

    def _instants(self, given: Mapping[str, Any]) -> dict[str, Any]:
        finish_by = given.get("finish_by")
        if "start_at" not in given:
            return {"finish_by": self.jobs._clock.finish_by(finish_by)}
        if kind_of(type(finish_by)) == "timedelta":
            finish_by = "+" + plain(finish_by, "finish_by")
        return {
            "finish_by": to_text(finish_by, "finish_by"),
            "start_at": to_text(given["start_at"], "start_at"),
        }

    @lazy
    def native(self) -> _native.Study:
        signal = None if self.signal is None else self.signal.native
        return _native.Study(self.jobs._trace, self._tables, signal, self._options)

    def ids(self, indices: NDArray[Any]) -> NDArray[Any]:
        if self._is_unrolled:
            return np.array(self.native.names(indices), object)
        return self.jobs._ids(indices)

    def placed(self, columns: Columns) -> Columns:
        """The planner's columns, with jobs by their ids and instants on the clock."""
        placed = {name: self.clock.instants(columns[name]) for name in ("start", "end")}
        return columns | placed | ({"job": self.ids(columns["job"])} if "job" in columns else {})

    @contextmanager
    def solving(self) -> Iterator[None]:
        """Put the planner's refusal in the user's terms."""
        try:
            yield
        except _native.NoPlan as refusal:
            message, indices, undecided, pairs = refusal.args
            limits = dict(pairs)
            if limits["finish_by"] is not None:
                limits["finish_by"] = self.clock.instant_at_least(limits["finish_by"])
            jobs = self.ids(np.array(indices, np.int64)).tolist() if indices else []
            raise NoPlanError(message, jobs=jobs, undecided=undecided, **limits) from None

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "native"}


class Result(Summarized, Generic[Native]):
    """An answer of the planner. Unpickled, it solves again only for what it has not kept."""

    jobs = figure[int]("How many jobs were planned, or unrolled from periodic tasks.", "_counts")
    skipped = figure[int]("How many jobs were left out, for having no work or an unknown size.", "_counts")

    def __init__(self, study: Study, solver: Callable[..., Native], *arguments: object) -> None:
        self._study: Study = study
        self._arguments: tuple[object, ...] = arguments
        self._notes = study.notes
        self._counts = {"jobs": study.counts[0], "skipped": study.counts[1]}
        self._solver: Callable[..., Native] = solver

    @lazy
    def _solved(self) -> Native:
        with self._study.solving():
            return self._solver(self._study.native, *self._arguments)

    def report(self, path: FilePath) -> None:
        """Write a page with charts, as one HTML file that works offline."""
        with self._study.solving():
            self._solved.report((path, self._study.call.inputs, self._study.call.text))

    def __copy__(self) -> Self:
        return self

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_solved"}
