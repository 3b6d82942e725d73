"""Measured power tables."""

import json
import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, Unpack

import numpy as np

from . import _native
from ._call import Call
from ._columns import column, floats_with_gaps, headings, names
from ._frames import is_table, options_for, path_of
from ._keywords import CpuKeywords, Dialect, Power, PowerFile, options, spelled_out
from ._lazy import lazy
from ._summary import Summarized, figure
from ._types import Columns, FilePath, Frame, Values

#: The fields of a table, as the native module takes them.
Table: TypeAlias = dict[str, Any]


class Cpu(Summarized):
    """One table of a power file, to be passed as `cpu`. Made by `read_cpu`."""

    __module__ = "joulepace"

    name = figure[str]("What `select` calls the table.")
    speed_unit = figure[str | None]('Such as "Hz" or "iter/s", if the file tells.')
    idle_power = figure[float]("Watts while no job runs.")
    critical_speed = figure[float]("The speed below which slowing down stops paying.")

    def __init__(self, described: tuple[Table, str, str, list[str]], call: Call, settings: Table) -> None:
        self._table, figures, self._summary, self._notes = described
        self._call, self._settings = call, settings
        self._figures = json.loads(figures)["tables"][0]

    def points(self) -> Columns:
        """`speed`, `power`, `energy_per_work`, `efficient`, and any `frequency` and `power_limit`.

        Points that are the mean of several `runs` have `time_spread`, `power_spread` and `energy_spread`.
        """
        points = self._figures["points"]
        keys = dict.fromkeys(key for point in points for key in point)
        return {key: np.array([point.get(key, np.nan) for point in points]) for key in keys}

    def __repr__(self) -> str:
        return self._repr("name", "idle_power", "critical_speed")


class TableSet:
    """A result that stands for a power file."""

    _tables: lazy[list[Table]]


#: One table or several, in any form.
Cpus: TypeAlias = Cpu | TableSet | FilePath | Frame | Values | Mapping[Any, Any]


@spelled_out
def read_cpu(path: FilePath | Frame, *, select: str | None = None, **keywords: Unpack[CpuKeywords]) -> Cpu:
    """Read one table of a power file: CSV, freqbench, device tree, energy model, Android, SimGrid or Zeus.

    The voltage, and the keywords that adjust the table, hold for later calls that do not set their own.

    Args:
        path: The file, the folder of a Linux energy model, or a data frame with a file's headings.
        select: Which table to read, by name. If there is a choice, leaving it out shows the names.
        cpu_column: Names columns by their role, as in {"power": "board draw (W)"} or ["power=#3"].

    Raises:
        ValueError: The file or a keyword is wrong.
        OSError: The file cannot be opened.
    """
    return _read(path, {"select": select, **keywords}, all=False)[0]


@spelled_out
def read_cpus(path: FilePath | Frame, **keywords: Unpack[CpuKeywords]) -> dict[str, Cpu]:
    """Read all tables of a power file, such as the clusters of a phone, by name. See `read_cpu`."""
    return {cpu.name: cpu for cpu in _read(path, keywords, all=True)}


def _read(source: FilePath | Frame, keywords: Mapping[str, Any], *, all: bool) -> list[Cpu]:
    settings = options({name: keywords.get(name) for name in Power.__annotations__})
    with path_of(source, "cpu") as path:
        found = _native.describe_tables(path, options_for([source], keywords), settings, all)
    selected = ({"select": table["name"]} if all else {} for table, *_ in found)
    calls = (Call.of("read_cpu", {"path": source, **select, **keywords}) for select in selected)
    return [Cpu(described, call, settings) for described, call in zip(found, calls, strict=True)]


def take_tables(keywords: dict[str, Any], has_kinds: bool) -> list[Table]:
    """Remove `cpu` from `keywords`, which hold no None, and return its table, or all for jobs with kinds."""
    cpu = keywords.pop("cpu", None)
    if isinstance(cpu, str | os.PathLike) or is_for_the_reader(cpu):
        reading = options_for(
            [cpu], {name: keywords.get(name) for name in ("select", *CpuKeywords.__annotations__)}
        )
        with path_of(cpu, "cpu") as path:
            return _native.read_tables(path, reading, all=has_kinds)
    tables, cpus = ([], []) if cpu is None else tables_in_memory(cpu, keywords)
    if len(tables) > 1 and not has_kinds:
        raise ValueError(
            f"cpu has the tables {_listed(tables)}; choose one with select, or give each job a kind"
        )
    refused = ["select", *PowerFile.__annotations__]
    # Currents have become watts already, which another voltage would leave as they are.
    volts = {it._settings.get("voltage") for it in cpus if it._table["uses_voltage"]}
    refused += ["voltage"] if "voltage" in keywords and volts - {keywords["voltage"]} else []
    for name in keywords.keys() & refused:
        raise ValueError(f"{name} is for reading a power file; give it to read_cpu, or give cpu a path")
    for name in {name for it in cpus for name in it._settings} - keywords.keys():
        values = [it._settings.get(name) for it in cpus]
        if len(cpus) < len(tables) or any(value != values[0] for value in values):
            raise ValueError(
                f"the tables of cpu were not all read with the same {name}; give one here for all"
            )
        keywords[name] = values[0]
    return tables


def is_for_the_reader(cpu: Any) -> bool:
    """Whether `cpu` is a data frame that says more than one table's `speed` and `power`, as runs do."""
    if not is_table(cpu) or _is_by_name(cpu):
        return False
    found = set(headings(cpu))
    return "table" in found or not {"speed", "power"} <= found


def _is_by_name(cpu: Any) -> bool:
    """Whether `cpu` maps names to tables, and not headings to columns."""

    def is_one(part: Any) -> bool:
        if isinstance(part, Cpu | TableSet | str | os.PathLike) or is_table(part):
            return True
        return np.ndim(part[0]) > 0 if isinstance(part, Sequence) and part else np.ndim(part) > 1

    return isinstance(cpu, Mapping) and any(map(is_one, cpu.values()))


def tables_in_memory(cpu: Any, keywords: dict[str, Any]) -> tuple[list[Table], list[Cpu]]:
    """The tables, and those that `read_cpu` gave. Takes `select` from `keywords` if it chooses among them."""
    if isinstance(cpu, Cpu):
        return [cpu._table], [cpu]
    parts: list[tuple[Table, Any]]
    if isinstance(cpu, TableSet):
        parts = [(table, None) for table in cpu._tables]
    elif _is_by_name(cpu):
        keys = names(list(cpu), "the names in cpu")[0]
        parts = [(_one(part, key, keywords), part) for key, part in zip(keys, cpu.values(), strict=True)]
    elif isinstance(cpu, Sequence) and cpu and all(isinstance(part, Cpu) for part in cpu):
        parts = [(part._table, part) for part in cpu]
    else:
        return [_of_columns(_as_columns(cpu))], []
    tables = [table for table, _ in parts]
    if len({table["name"] for table in tables}) < len(tables):
        raise ValueError(
            f"cpu has the tables {_listed(tables)}; give a dictionary with a distinct name for each"
        )
    if (select := keywords.pop("select", None)) is not None:
        parts = [part for part in parts if part[0]["name"] == str(select)]
        if not parts:
            raise ValueError(f"cpu has no table {select!r:.60}; give select one of {_listed(tables)}")
    return [table for table, _ in parts], [part for _, part in parts if isinstance(part, Cpu)]


def _one(cpu: Any, name: str, keywords: Mapping[str, Any]) -> Table:
    """The table that a dictionary has under `name`."""
    if isinstance(cpu, Cpu):
        return cpu._table | {"name": name}
    reading = {key: keywords[key] for key in ("voltage", *Dialect.__annotations__) if key in keywords}
    try:
        return take_tables(reading | {"cpu": () if cpu is None else cpu}, False)[0] | {"name": name}
    except ValueError as error:
        raise ValueError(f"in table {name!r}: {error}") from None


def _listed(tables: list[Table]) -> str:
    return f"{', '.join(repr(table['name']) for table in tables):.600}"


def _as_columns(cpu: Any) -> Any:
    # Columns go by their names, since in another order they would be misread.
    named = headings(cpu)
    if {"speed", "power"} <= set(named):
        return cpu
    is_two = isinstance(cpu, tuple) and len(cpu) == 2
    if is_two and all(isinstance(part, list | range) or hasattr(part, "__array__") for part in cpu):
        raise ValueError(
            'cpu could be two columns or two points; give {"speed": ..., "power": ...}, or a list of pairs'
        )
    try:
        speeds, powers = zip(*(() if named else cpu), strict=True)
    except (TypeError, ValueError):
        raise ValueError(
            "cpu must be a path, what read_cpu returned, (speed, power) pairs, or columns with those names"
        ) from None
    return {"speed": speeds, "power": powers}


def _of_columns(cpu: Any) -> Table:
    speed, power = (
        column(cpu[it], f"cpu's {it}").require("number").values.tolist() for it in ("speed", "power")
    )
    frequency, limit = (_setting(cpu, name, len(speed)) for name in ("frequency", "power_limit"))
    if any(len(values) != len(speed) for values in (power, frequency, limit)):
        raise ValueError("the columns of cpu differ in length; give one value of each for every row")
    rows = list(zip(speed, power, frequency, limit, strict=True))
    idle = {row[1] for row in rows if row[0] == 0}
    if len(idle) > 1:
        raise ValueError("cpu has rows of speed 0 with different powers; keep one, as the idle power")
    points = [row for row in rows if row[0] != 0]
    return {
        "name": "",
        "points": points,
        "idle_power": min(idle, default=None),
        "speed_unit": None,
        "nodes": None,
        "host_cores": None,
        "uses_voltage": False,
        "notes": [],
    }


def _setting(cpu: Any, name: str, rows: int) -> list[float | None]:
    """An optional column, with None for an empty cell."""
    if name not in headings(cpu):
        return [None] * rows
    values = floats_with_gaps(cpu[name], f"cpu's {name}")
    bad = np.flatnonzero((values < 0) | np.isinf(values))
    if len(bad):
        raise ValueError(f"cpu's {name} is {values[bad[0]]} at index {bad[0]}; give a finite number from 0")
    return [None if np.isnan(value) else value for value in values.tolist()]
