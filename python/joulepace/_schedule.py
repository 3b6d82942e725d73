"""A user's schedule, in any of the forms that `check` and `compare` take."""

import os
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from . import _native
from ._clock import Clock
from ._columns import Column, column, core_numbers, finite, headings, names
from ._plan import Plan
from ._study import Study
from ._types import FilePath, Floats, HasColumns

Schedule: TypeAlias = Plan | HasColumns | FilePath

_NEEDED = ("job", "start", "end", "speed")


def read_schedule(given: Any, name: str, study: Study) -> _native.Schedule:
    clock = study.clock
    has_other_unit = clock.kind == "number" and study.jobs._trace.facts()["time_unit"] != "s"
    if has_other_unit and not isinstance(given, Plan):
        study.notes.append(
            f"bare numbers in the start and end of {name} are read as seconds, "
            "though the releases have another unit"
        )
    if isinstance(given, str | os.PathLike):
        return _native.Schedule.read(study.native, given, clock.kind != "number")
    if isinstance(given, Plan):
        # In seconds, a plan's instants have digits that datetimes lack.
        columns, own = given._solved.schedule(), given._study
        if own.clock == clock:
            columns["job"] = own.ids(columns["job"])
            return _of_columns(columns, name, study, Clock("number", 0, None))
        given = own.placed(columns)
    return _of_columns(given, name, study, clock)


def _of_columns(given: Any, name: str, study: Study, clock: Clock) -> _native.Schedule:
    found = headings(given)
    lacking = [heading for heading in _NEEDED if heading not in found]
    if lacking:
        raise ValueError(
            f"{name} has no column {lacking[0]}; give a plan, a path, or a data frame or mapping "
            f"with the columns {', '.join(_NEEDED)}"
        )
    job = names(given["job"], "job")[0]
    start, end, speed = (finite(column(given[heading], heading)) for heading in _NEEDED[1:])
    core = core_numbers(given["core"]) if "core" in found else np.zeros(len(job), np.uint32)
    if any(len(values) != len(job) for values in (start.values, end.values, speed.values, core)):
        raise ValueError(f"the columns of {name} differ in length; give one value of each for every row")
    rows = {
        "job": job,
        "start": _offsets(start, clock),
        "end": _offsets(end, clock),
        "speed": speed.require("number").seconds(),
        "core": core,
    }
    return _native.Schedule.of_columns(study.native, rows, clock.kind != "number")


def _offsets(instants: Column, clock: Clock) -> Floats:
    # A plan's own columns have lost their zone, and are in UTC.
    is_utc = instants.kind == "datetime" and instants.zone is None
    return clock.offsets(replace(instants, zone=clock.zone) if is_utc else instants)
