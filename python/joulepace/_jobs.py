"""Jobs, from a file or from columns."""

import os
import re
from collections.abc import Sized
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._call import Call
from ._clock import Clock
from ._columns import Column, column, column_with_gaps, core_numbers, finite, floats, names
from ._frames import columns_of, is_table, options_for, path_of
from ._keywords import Dialect, options, spelled_out
from ._lazy import lazy
from ._scalars import SECOND
from ._types import Columns, FilePath, Floats, Frame

#: As seconds this is the year 5138, and as milliseconds 1973.
_BEYOND_UNIX_SECONDS = np.float64(1e11)
#: The keywords that are columns of jobs, or name a table's.
_COLUMNS = ("work", "runtime", "deadline", "core", "id", "period", "stall", "kind")


class Jobs:
    """The jobs or periodic tasks of a file, with their ids and their clock. Made by `read_jobs`.

    Pass it to `plan`, `curve`, `check` or `compare` in place of `release` and `work`.
    """

    __module__ = "joulepace"

    def __init__(
        self,
        trace: _native.Trace,
        clock: Clock,
        id_type: type[int | str] | None,
        call: Call | None = None,
        work: str | None = None,
    ) -> None:
        """`id_type` is `int` for ids that may all be whole numbers, and None for row numbers."""
        self._trace, self._clock, self._id_type = trace, clock, id_type
        self._call, self._work = call, work

    def __len__(self) -> int:
        """How many jobs, or tasks, have work."""
        return self._trace.counts()[0]

    @property
    def skipped(self) -> int:
        """How many jobs were left out, for having no work or being marked as unknown."""
        return self._trace.counts()[1]

    @property
    def notes(self) -> list[str]:
        """What was assumed or left out."""
        return list(self._trace.facts()["notes"])

    def columns(self) -> Columns:
        """`id`, `release`, `work` or `runtime`, and any `deadline`, `core`, `period`, `stall` and `kind`.

        Rows are in the file's order. A periodic task's `deadline` counts from each release.
        """
        given, facts = self._trace.columns(), self._trace.facts()
        rows = np.flatnonzero(given["work"])
        size = "runtime" if facts["work_is_runtime"] else "work"
        release = self._clock.instants(given["release"][rows])
        columns = {"id": self._ids(rows), "release": release, size: given["work"][rows]}
        if given["deadline"] is not None:
            due = np.where(np.isinf(given["deadline"]), np.nan, given["deadline"])[rows]
            is_instant = given["period"] is None
            columns["deadline"] = self._clock.instants(due) if is_instant else due - given["release"][rows]
        if given["core"] is not None:
            columns["core"] = given["core"][rows].astype(np.int64)
        columns |= {name: given[name][rows] for name in ("period", "stall") if given[name] is not None}
        if given["kind"] is not None:
            columns["kind"] = np.array(facts["kinds"], object)[given["kind"][rows]]
        return columns

    def __repr__(self) -> str:
        return f"Jobs(jobs={len(self)}, skipped={self.skipped})"

    def _ids(self, indices: NDArray[Any]) -> NDArray[Any]:
        return indices + 1 if self._id_type is None else self._all_ids.take(indices)

    @lazy
    def _all_ids(self) -> NDArray[Any]:
        numbers = self._trace.numbers() if self._id_type is int else None
        return np.array(self._trace.names(), object) if numbers is None else numbers

    def __getstate__(self) -> tuple[Any, ...]:
        ids = None if self._id_type is None else self._all_ids
        return self._trace.facts(), self._trace.columns(), ids, vars(self) | {"_trace": None}

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        facts, columns, ids, attributes = state
        vars(self).update(attributes)
        times = {
            name: floats(columns[name])
            for name in ("release", "work", "deadline")
            if columns[name] is not None
        }
        self._trace = _native.Trace(facts, columns | times, None if ids is None else names(ids, "id")[0])


@spelled_out
def read_jobs(
    path: FilePath | Frame,
    *,
    release: str | None = None,
    work: str | None = None,
    runtime: str | None = None,
    deadline: str | None = None,
    id: str | None = None,
    core: str | None = None,
    period: str | None = None,
    stall: str | None = None,
    kind: str | None = None,
    time_unit: str | None = None,
    format: str | None = None,
    threads: int | None = None,
    **dialect: Unpack[Dialect],
) -> Jobs:
    """Read a job file: CSV, JSON, Parquet, xlsx, SWF or sacct, packed or not.

    Args:
        path: The file, or a data frame with a file's headings. Its format and its columns are found
            from the content.
        release, deadline, id, core: The heading of that column, "#1" for the first, or "none" to skip it.
        work: A column, or sums and products such as "input + 10*output", in speed times seconds.
        runtime: Like `work`, but giving how long each job takes at top speed.
        period: The column that makes the rows periodic tasks. One named so needs no keyword, unless
            there are releases too.
        stall: Like `work`, but giving the seconds of each job that no speed shortens.
        kind: The column that names each job's table in `cpu`.
        time_unit: The unit of numeric times: "s", "ms", "us", "ns", "min", "h" or "d".
        format: The file's format, where its content does not tell.
        threads: Read with at most this many threads.

    Raises:
        ValueError: The file or a keyword is wrong.
        OSError: The file cannot be opened.
    """
    keywords = dict(locals())
    keywords |= keywords.pop("dialect")
    call = Call.of("read_jobs", keywords)
    if _is_share(stall):
        raise ValueError(f"stall={stall!r} is a share of the time at top speed; give it to plan, beside cpu")
    with path_of(keywords.pop("path"), "jobs") as file:
        trace = _native.Trace.read(file, options_for([path], keywords))
    facts = trace.facts()
    clock = Clock.of_native(facts["origin_nanos"], facts["is_dates"], facts["zone_offset"])
    return Jobs(trace, clock, int, call, work)


def _is_share(stall: object) -> bool:
    return isinstance(stall, str) and bool(re.fullmatch(r"\s*[-+]?[\d.]+([eE][-+]?\d+)?\s*%\s*", stall))


def take_jobs(release: Any, keywords: dict[str, Any]) -> Jobs:
    """Remove from `keywords` those that give the jobs, and return these."""
    share = {"stall": keywords["stall"]} if _is_share(keywords.get("stall")) else {}
    given = {name: keywords.pop(name, None) for name in (*_COLUMNS, "time_unit")} | dict.fromkeys(share)
    keywords |= share
    if isinstance(release, Jobs):
        for name, value in given.items():
            if value is not None:
                raise ValueError(f"{name} does not go with jobs from a file; give {name} to read_jobs")
        return release
    if is_table(release):
        # Columns that are given beside a table join it.
        added = {name: given[name] for name in _COLUMNS if _is_column(given[name])}
        release = columns_of(release, "jobs") | added
        given |= {name: name for name in added}
    elif not (isinstance(release, str | os.PathLike) and isinstance(given["work"], str | None)):
        return _of_columns(release, given)
    shared = {name: keywords.get(name) for name in ("threads", *Dialect.__annotations__)}
    return read_jobs(release, **given, **shared)


def _is_column(given: object) -> bool:
    return isinstance(given, list | tuple | range) or (hasattr(given, "__array__") and np.ndim(given) > 0)


def _of_columns(release: Any, given: dict[str, Any]) -> Jobs:
    work, runtime, deadline, core, id, period, stall, kind = (given[name] for name in _COLUMNS)
    time_unit = given["time_unit"]
    if (work is None) == (runtime is None) or (release is None and period is None):
        raise ValueError("give release or period with either work or runtime, or give a job file's path")
    tick = (
        SECOND
        if time_unit is None
        else round(_native.unit_seconds(options({"time_unit": time_unit})) * SECOND)
    )
    periods = None if period is None else _periods(period, tick)
    release = column(np.zeros(len(period)) if release is None else release, "release").in_unit(tick)
    size = column(work, "work") if runtime is None else column(runtime, "runtime").in_unit(tick)
    size.require("number", "timedelta")
    notes = []
    if runtime is None and size.kind == "timedelta":
        notes.append("work holds timedeltas, which were taken as runtimes at top speed")
    if time_unit is None and release.kind == "number" and (release.values[:1] > _BEYOND_UNIX_SECONDS).any():
        notes.append("took the releases as seconds; if they are Unix times in another unit, give time_unit")
    clock = Clock.of(release)
    ids, are_texts = (None, False) if id is None else names(id, "id")
    _require_one_each(release, ids, "ids")
    _require_one_each(release, periods, "periods")
    kinds, numbers = ([], None) if kind is None else _kinds(kind)
    facts = {
        "origin_nanos": clock.origin,
        "is_dates": clock.kind == "datetime",
        "zone_offset": clock.zone_offset(),
        "time_unit": time_unit if time_unit and clock.kind == "number" else "s",
        "work_is_runtime": runtime is not None or size.kind == "timedelta",
        "kinds": kinds,
        "notes": notes,
    }
    offsets = clock.offsets(release)
    if periods is None:
        due = None if deadline is None else _deadlines(deadline, clock, tick)
    else:
        due = offsets + (periods if deadline is None else _windows(deadline, periods, tick))
    columns = {
        "release": offsets,
        "work": size.seconds(),
        "deadline": due,
        "core": None if core is None else core_numbers(core),
        "period": periods,
        "stall": None if stall is None else _stalls(stall, tick),
        "kind": numbers,
    }
    trace = _native.Trace(facts, columns, ids)
    return Jobs(trace, clock, None if ids is None else str if are_texts else int)


def _require_one_each(release: Column, values: Sized | None, name: str) -> None:
    if values is not None and len(values) != len(release.values):
        raise ValueError(
            f"there are {len(release.values)} releases but {len(values)} {name}; give one for each job"
        )


def _periods(given: Any, tick: int) -> Floats:
    periods = finite(column(given, "period")).require("number", "timedelta").in_unit(tick).seconds()
    for row in np.flatnonzero(periods <= 0)[:1]:
        raise ValueError(f"period is {periods[row]} s at index {row}; give a time above 0")
    return periods


def _windows(given: Any, periods: Floats, tick: int) -> Floats:
    """The time that each task has after a release: its period, where it has no deadline."""
    column_with_gaps(given, "a periodic task's deadline")[0].require("number", "timedelta")
    windows = _deadlines(given, Clock("timedelta", 0, None), tick)
    if len(windows) != len(periods):
        raise ValueError(
            f"there are {len(periods)} periods but {len(windows)} deadlines; give one for each task"
        )
    for row in np.flatnonzero(windows < 0)[:1]:
        raise ValueError(
            f"deadline is {windows[row]} s at index {row}; give the time allowed after each release"
        )
    return np.where(np.isinf(windows), periods, windows)


def _stalls(given: Any, tick: int) -> Floats:
    if not _is_column(given):
        raise ValueError(
            f'stall cannot be {given!r:.60} here; give a column of seconds, or a share such as "30%"'
        )
    return column(given, "stall").require("number", "timedelta").in_unit(tick).seconds()


def _kinds(given: Any) -> tuple[list[str], NDArray[np.uint32]]:
    """The names in order of first appearance, and each job's place among them."""
    places: dict[str, int] = {}
    numbers = [places.setdefault(name, len(places)) for name in names(given, "kind")[0]]
    return list(places), np.array(numbers, np.uint32)


def _deadlines(given: Any, clock: Clock, tick: int) -> Floats:
    """Infinite where there is none."""
    present, missing = column_with_gaps(given, "deadline")
    # A data frame makes floats of a column that has only nulls, whatever the releases are.
    is_empty = clock.kind == "datetime" and np.isnan(present.values).all()
    due = floats(present.values) if is_empty else clock.offsets(present.in_unit(tick))
    if np.isnan(due).any():
        due = np.where(np.isnan(due), np.inf, due)
    if missing is None:
        return due
    with_gaps = np.full(len(missing), np.inf)
    with_gaps[~missing] = due
    return with_gaps
