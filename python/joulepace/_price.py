"""A price or a carbon intensity over time, from a file or from memory."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from . import _native
from ._clock import Clock
from ._columns import Column, column, floats_with_gaps
from ._frames import as_file, columns_of, is_table
from ._keywords import Dialect, options
from ._types import FilePath, Floats, Frame, Values

Prices: TypeAlias = FilePath | Frame | Values

_READING = ("price_column", "price_zone", "price_unit", *Dialect.__annotations__)
_STARTS = ("start", "time", "timestamp", "datetime")


class PriceFile:
    """A pickle holds the file's bytes, since a worker may lack the file, or find it changed."""

    def __init__(self, path: FilePath, reading: dict[str, Any]) -> None:
        self.native = _native.Signal.read(path, reading)
        file = Path(path)
        self._state = file.name, file.read_bytes() if file.is_file() else None, reading

    def require_zone(self, clock: Clock) -> None:
        """A file's stamps that have no zone take that of the jobs."""

    def __getstate__(self) -> tuple[Any, ...]:
        if self._state[1] is None:
            raise ValueError("the price came from a pipe, so this result cannot be pickled; give a file")
        return self._state

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        name, content, reading = self._state = state
        with as_file(content, name) as path:
            self.native = _native.Signal.read(path, reading)


class PriceSeries:
    def __init__(self, given: Any, reading: dict[str, Any]) -> None:
        starts, ends, name, values = _parts(given, reading)
        start = column(starts, "the times of price")
        end = None if ends is None else column(ends, "the ends of price")
        if end is not None and (end.kind, end.zone is None) != (start.kind, start.zone is None):
            raise ValueError(
                "the starts and ends of price differ in type or in having a zone; make them alike"
            )
        if start.zone is not None and "price_zone" in reading:
            raise ValueError("the times of price have a zone already; leave out price_zone")
        is_dated = start.kind == "datetime"
        self._lacks_zone = is_dated and start.zone is None and "price_zone" not in reading
        if start.zone is not None:
            reading = reading | {"price_zone": "UTC"}
        prices = floats_with_gaps(values, "price").copy()
        self._steps = _times(start), None if end is None else _times(end), prices, is_dated, name, reading

    @property
    def native(self) -> _native.Signal:
        return _native.Signal.of_steps(*self._steps)

    def require_zone(self, clock: Clock) -> None:
        if self._lacks_zone and clock.zone is not None:
            raise ValueError(
                'the jobs have a time zone and price has none; give price_zone, such as "Europe/Berlin"'
            )


def take_signal(keywords: dict[str, Any]) -> PriceFile | PriceSeries | None:
    """Remove `price` from `keywords`, which hold no None, and return its signal."""
    price = keywords.pop("price", None)
    if price is None:
        return None
    reading = options({name: keywords.get(name) for name in _READING})
    return PriceFile(price, reading) if isinstance(price, str | os.PathLike) else PriceSeries(price, reading)


def _times(times: Column) -> Floats:
    """Unix nanoseconds for dates, and otherwise seconds."""
    if times.kind == "datetime":
        return times.values.astype(np.float64) * float(times.tick)
    return times.seconds().copy()


def _parts(given: Any, reading: dict[str, Any]) -> tuple[Any, Any, str, Any]:
    """The starts, any ends, the name of the series and its values."""
    if is_table(given):
        return _of_table(given, reading)
    if hasattr(given, "index") and hasattr(given, "name"):
        return *_of_index(given.index), given.name if isinstance(given.name, str) else "", given
    rows = given if isinstance(given, Sequence) or np.ndim(given) == 2 else ()
    widths = {len(row) if isinstance(row, tuple | list | np.ndarray) else 0 for row in rows}
    if widths not in ({2}, {3}):
        raise ValueError(
            "price must be a path, a pandas Series over time, a data frame, or rows of "
            "(start, end, price) or (time, price)"
        )
    starts, *ends, values = zip(*rows, strict=True)
    return starts, ends[0] if ends else None, "", values


def _of_index(index: Any) -> tuple[Any, Any]:
    if hasattr(index, "left"):
        return index.left, index.right
    if hasattr(index, "start_time"):
        return index.start_time, (index + 1).start_time
    return index, None


def _of_table(table: Any, reading: dict[str, Any]) -> tuple[Any, Any, str, Any]:
    """Takes `price_column` from `reading`."""
    columns = columns_of(table, "price", with_index=False)
    keys = {heading.strip().lower(): heading for heading in columns}
    start = next((keys[name] for name in _STARTS if name in keys), None)
    if start is not None:
        starts, ends = columns.pop(start), None
    elif hasattr(table, "set_index") and not table.index.equals(table.reset_index(drop=True).index):
        starts, ends = _of_index(table.index)
    else:
        raise ValueError(
            "price has no column of times; name its columns start, end and price, or time and price"
        )
    ends = columns.pop(keys["end"]) if "end" in keys else ends
    name = reading.pop("price_column", next(iter(columns)) if len(columns) == 1 else keys.get("price"))
    if name is None or str(name) not in columns:
        raise ValueError(f"give price_column one of the other columns of price: {list(columns)!r:.400}")
    return starts, ends, str(name), columns[str(name)]
