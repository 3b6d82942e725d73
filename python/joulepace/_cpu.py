"""Measured power tables."""

import json
import os
from typing import Any

import numpy as np

from . import _native
from ._call import Call
from ._columns import column, column_with_gaps, headings
from ._summary import Summarized
from ._types import Amount, Columns, FilePath
from ._words import DIALECT_KEYWORDS, words

_FILE_KEYWORDS = ("select", "voltage", "power_unit", "cpu_format")
_POWER_KEYWORDS = ("static_power", "idle_power", "min_speed", "max_speed")

#: Tells the flags' definitions that there is a table, so that they refuse what does not go with one.
HAS_TABLE = "--cpu=table"


class Cpu(Summarized):
    """One table of a power file, to be passed as `cpu`. Made by `read_cpu`."""

    __module__ = "joulepace"

    def __init__(self, table: "_native.Table", keywords: dict[str, Any]) -> None:
        self._table = table
        self._call = Call.of("read_cpu", keywords)
        self._settings = {name: keywords[name] for name in _POWER_KEYWORDS}
        figures, self._summary = _native.describe_cpu(table, words(self._settings))
        self._figures = json.loads(figures)["tables"][0]

    @property
    def name(self) -> str:
        """What `select` calls the table."""
        return self._table["name"]

    @property
    def speed_unit(self) -> str | None:
        """Such as "Hz" or "iter/s", if the file tells."""
        return self._table["speed_unit"]

    @property
    def idle_power(self) -> float:
        """Watts while no job runs."""
        return float(self._figures["idle_power"])

    @property
    def critical_speed(self) -> float:
        """The speed below which slowing down stops paying."""
        return float(self._figures["critical_speed"])

    @property
    def notes(self) -> list[str]:
        """What the file's format lacks, and what was assumed."""
        return list(self._table["notes"])

    def points(self) -> Columns:
        """`speed`, `power`, `energy_per_work`, `efficient`, and any `frequency` and `power_limit`."""
        points = self._figures["points"]
        keys = dict.fromkeys(key for point in points for key in point)
        return {key: np.array([point.get(key, np.nan) for point in points]) for key in keys}

    def __repr__(self) -> str:
        return self._repr("name", "idle_power", "critical_speed")

    def _text(self) -> str:
        return self._summary


def read_cpu(
    path: FilePath,
    *,
    select: str | None = None,
    voltage: Amount | None = None,
    power_unit: str | None = None,
    cpu_format: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    static_power: Amount | None = None,
    idle_power: Amount | None = None,
    min_speed: Amount | None = None,
    max_speed: Amount | None = None,
) -> Cpu:
    """Read one table of a power file: CSV, freqbench, device tree, energy model, Android, SimGrid or Zeus.

    Args:
        path: The file, or the folder of a Linux energy model.
        select: Which table to read, by name. If there is a choice, leaving it out shows the names.
        voltage: The battery voltage, for an Android profile's currents.
        power_unit, cpu_format, decimal, encoding, sheet: Settle what the file leaves open.
        static_power, idle_power, min_speed, max_speed: Adjust the table, unless a later call sets them.

    Raises:
        ValueError: The file or a keyword is wrong.
        OSError: The file cannot be opened.
    """
    keywords = dict(locals())
    return Cpu(_native.read_cpu(path, _file_words(keywords)), keywords)


def read_cpus(
    path: FilePath,
    *,
    voltage: Amount | None = None,
    power_unit: str | None = None,
    cpu_format: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    static_power: Amount | None = None,
    idle_power: Amount | None = None,
    min_speed: Amount | None = None,
    max_speed: Amount | None = None,
) -> dict[str, Cpu]:
    """Read all tables of a power file, such as the clusters of a phone, by name. See `read_cpu`."""
    keywords = dict(locals())
    tables = _native.read_cpus(path, _file_words(keywords))
    return {table["name"]: Cpu(table, keywords | {"select": table["name"]}) for table in tables}


def _file_words(keywords: dict[str, Any]) -> list[str]:
    return [HAS_TABLE, *words({name: keywords.get(name) for name in _FILE_KEYWORDS + DIALECT_KEYWORDS})]


def take_table(keywords: dict[str, Any]) -> "_native.Table | None":
    """Remove from `keywords` those that give a power table, and return it."""
    cpu = keywords.pop("cpu")
    reading = {name: keywords.pop(name) for name in _FILE_KEYWORDS}
    if isinstance(cpu, str | os.PathLike):
        return _native.read_cpu(cpu, _file_words(reading | keywords))
    for name, value in reading.items():
        if value is not None:
            raise ValueError(f"{name} is for reading a power file; give it to read_cpu, or give cpu a path")
    if isinstance(cpu, Cpu):
        keywords.update({name: value for name, value in cpu._settings.items() if keywords[name] is None})
        return cpu._table
    return None if cpu is None else _of_columns(_as_columns(cpu))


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


def _of_columns(cpu: Any) -> "_native.Table":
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
        "notes": [],
    }


def _setting(cpu: Any, name: str, rows: int) -> list[float | None]:
    """An optional column, with None for an empty cell."""
    if name not in headings(cpu):
        return [None] * rows
    present, missing = column_with_gaps(cpu[name], f"cpu's {name}")
    values = present.require("number").seconds()
    if missing is not None:
        values, known = np.full(len(missing), np.nan), values
        values[~missing] = known
    bad = np.flatnonzero((values < 0) | np.isinf(values))
    if len(bad):
        raise ValueError(f"cpu's {name} is {values[bad[0]]} at index {bad[0]}; give a finite number from 0")
    return [None if np.isnan(value) else value for value in values.tolist()]
