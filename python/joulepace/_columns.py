"""Users' lists, arrays and data frame columns, with every digit kept and nothing copied needlessly."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, tzinfo
from fractions import Fraction
from numbers import Integral
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from ._scalars import SECOND, Kind, is_null, kind_of, nanos, with_fixed_unit
from ._types import Floats

_INT64 = range(-(2**63), 2**63)


@dataclass(frozen=True)
class Column:
    """Quantities of one kind. Times are counts of ticks."""

    name: str
    values: NDArray[Any]
    kind: Kind = "number"
    #: Nanoseconds in one unit of `values`.
    tick: int | Fraction = SECOND
    zone: tzinfo | None = None

    def in_unit(self, tick: int) -> "Column":
        """Give bare numbers a unit of time."""
        return replace(self, tick=tick) if self.kind == "number" else self

    def require(self, *kinds: Kind) -> "Column":
        if self.kind not in kinds and len(self.values):
            raise ValueError(f"{self.name} holds {self.kind}s; give {' or '.join(f'{k}s' for k in kinds)}")
        return self

    def seconds(self, origin: int = 0) -> Floats:
        """The values in seconds after `origin` nanoseconds, which is subtracted before any rounding."""
        whole, rest = divmod(origin, self.tick)
        ticks = _minus(self.values, whole) if whole else floats(self.values)
        if self.tick == SECOND and not rest:
            return ticks
        with np.errstate(over="ignore"):
            return (ticks * float(self.tick) - float(rest)) / SECOND


def floats(values: NDArray[Any]) -> Floats:
    """What the planner can read in place; `values` itself if it is that already."""
    with np.errstate(over="ignore"):
        return np.require(values, np.float64, ["C_CONTIGUOUS", "ALIGNED", "ENSUREARRAY"])


def _minus(values: NDArray[Any], whole: int) -> Floats:
    is_exact = values.dtype.kind != "f" and len(values)
    if is_exact and int(values.min()) - whole in _INT64 and int(values.max()) - whole in _INT64:
        return floats((values.astype(np.uint64) - np.uint64(whole % 2**64)).view(np.int64))
    return floats(values) - float(whole)


def column(given: Any, name: str) -> Column:
    """Refuses nulls, except NaN in an array of floats: finding that is left to the planner's pass."""
    found, missing = column_with_gaps(given, name)
    if missing is not None:
        raise _missing(name, int(missing.argmax()))
    return found


def finite(found: Column) -> Column:
    """Refuses NaN and infinity, in a column that the planner's pass does not cover."""
    bad = np.flatnonzero(~np.isfinite(found.values))
    if len(bad):
        raise ValueError(f"{found.name} is {found.values[bad[0]]} at index {bad[0]}; give a finite number")
    return found


def column_with_gaps(given: Any, name: str) -> tuple[Column, NDArray[np.bool_] | None]:
    """The values that are there, and where the others are missing, if any is."""
    zone = _zone_of(given)
    if zone is not None and isinstance(getattr(getattr(given, "dtype", None), "unit", None), str):
        given = given.to_numpy(dtype=f"datetime64[{given.dtype.unit}]")  # pandas would make objects
    values = _one_dimensional(given, name)
    if isinstance(values, Sequence):
        return _of_items(values, name)
    missing = np.ma.getmaskarray(given) if np.ma.isMaskedArray(given) else None
    kind = kind_of(values.dtype.type)
    if kind is None:
        raise _not_a_quantity(name, values[0].item() if len(values) else values.dtype, 0)
    found = Column(name, values)
    if kind != "number":
        missing = np.isnat(values) if missing is None else missing | np.isnat(values)
        values, tick = with_fixed_unit(values, name)
        found = Column(name, values.astype(np.int64), kind, tick, zone)
    if missing is None or not missing.any():
        return found, None
    return replace(found, values=found.values[~missing]), missing


def floats_with_gaps(given: Any, name: str) -> Floats:
    """Numbers, with NaN where one is missing."""
    present, missing = column_with_gaps(given, name)
    known = present.require("number").seconds()
    if missing is None:
        return known
    values = np.full(len(missing), np.nan)
    values[~missing] = known
    return values


def _one_dimensional(given: Any, name: str) -> NDArray[Any] | Sequence[Any]:
    """An array, or the items where an array would hide what they are."""
    if isinstance(given, Sequence) and not isinstance(given, str | bytes | bytearray):
        return given
    values = np.asarray(given) if hasattr(given, "__array__") else None
    if values is None or values.ndim != 1:
        found = f"is of type {type(given).__name__}" if values is None else f"has shape {values.shape}"
        raise ValueError(f"{name} {found}; give a list, a one-dimensional array or a data frame's column")
    if values.dtype.kind in "OT":
        items: list[Any] = (given if np.ma.isMaskedArray(given) else values).tolist()
        return items
    # Data frames turn integers into floats to make room for nulls.
    if values.dtype.kind == "f" and "int" in str(getattr(given, "dtype", getattr(given, "type", ""))).lower():
        return given.to_pylist() if hasattr(given, "to_pylist") else list(given)
    return values


def _zone_of(given: Any) -> tzinfo | None:
    """Where pandas, polars and Arrow keep a column's zone."""
    dtype = getattr(given, "dtype", getattr(given, "type", None))
    zone = getattr(dtype, "tz", getattr(dtype, "time_zone", None))
    if not isinstance(zone, str):
        return zone
    try:
        return datetime.strptime(zone, "%z").tzinfo if zone[0] in "+-" else ZoneInfo(zone)
    except (KeyError, ValueError):
        return UTC  # the instants are right in any zone


def _of_items(items: Sequence[Any], name: str) -> tuple[Column, NDArray[np.bool_] | None]:
    classes = set(map(type, items))
    if classes <= {float, np.float64} or classes == {int}:
        return Column(name, _numbers(items, classes, name)), None
    missing = np.fromiter(map(is_null, items), np.bool_, len(items))
    rows = np.flatnonzero(~missing).tolist()
    present = [items[row] for row in rows]
    kinds = {cls: kind_of(cls) for cls in set(map(type, present))}
    kind = kinds[type(present[0])] if present else "number"
    for row, item in zip(rows, present, strict=True):
        if kinds[type(item)] is None:
            raise _not_a_quantity(name, item, row)
        if kinds[type(item)] != kind:
            raise ValueError(f"{name} holds {kind}s, but {item!r} at index {row}; give one kind of value")
    if kind == "timedelta" or kind == "datetime":
        found = _times(present, kind, name)
    else:
        found = Column(name, _numbers(present, set(kinds), name))
    return found, missing if len(present) < len(items) else None


def _numbers(items: Sequence[Any], classes: set[type], name: str) -> NDArray[Any]:
    if items and all(issubclass(cls, Integral) for cls in classes):
        low, high = int(min(items)), int(max(items))
        if low in _INT64 and high in _INT64:
            return np.array(items, np.int64)
        if low >= 0 and high < 2**64:
            return np.array(items, np.uint64)
    try:
        return np.array(items, np.float64)
    except OverflowError:
        raise ValueError(f"{name} has a number that is too large for a float; scale it down") from None


def _times(items: list[Any], kind: Kind, name: str) -> Column:
    zones = [getattr(item, "tzinfo", None) for item in items]
    if len({zone is None for zone in zones}) > 1:
        raise ValueError(f"{name} has datetimes with and without a time zone; give all a zone, or none")
    counts, tick = [nanos(item, name) for item in items], 1
    while max(map(abs, counts)) // tick not in _INT64:
        tick *= 1000
    return Column(name, np.array([count // tick for count in counts], np.int64), kind, tick, zones[0])


def headings(given: Any) -> list[Any]:
    """The names of a data frame's or mapping's columns."""
    if isinstance(given, np.ndarray):
        return list(given.dtype.names or ())
    for attribute in ("column_names", "columns", "keys"):
        if hasattr(given, attribute):
            found = getattr(given, attribute)
            return list(found() if callable(found) else found)
    return []


def core_numbers(given: Any) -> NDArray[np.uint32]:
    values = column(given, "core").require("number").values
    bad = np.flatnonzero(~((values >= 0) & (floats(values) < 2**32) & (values == np.floor(values))))
    if len(bad):
        raise ValueError(f"core is {values[bad[0]]} at index {bad[0]}; give a whole number from 0")
    return values.astype(np.uint32)


def items(given: Any, name: str) -> Sequence[Any]:
    values = _one_dimensional(given, name)
    if isinstance(values, Sequence):
        return values
    source = given if np.ma.isMaskedArray(given) else values
    return list(source) if values.dtype.kind in "mM" else list(source.tolist())


def names(given: Any, name: str) -> tuple[list[str], bool]:
    """Ids as texts, and whether any was given as one."""
    values = items(given, name)
    classes = set(map(type, values))
    if classes <= {int, str}:
        return list(map(str, values)), str in classes
    return [_name(item, name, row) for row, item in enumerate(values)], not all(map(kind_of, classes))


def _name(item: object, name: str, row: int) -> str:
    if is_null(item):
        raise _missing(name, row)
    if isinstance(item, bytes):
        return item.decode(errors="backslashreplace")
    # A data frame turns whole numbers into floats, and back.
    return str(int(item) if isinstance(item, float | np.floating) and float(item).is_integer() else item)


def _missing(name: str, row: int) -> ValueError:
    return ValueError(f"{name} has no value at index {row}; fill it in or leave the row out")


def _not_a_quantity(name: str, item: object, row: int) -> ValueError:
    remedy = (
        "; convert texts first, as with pandas.to_datetime or to_numeric" if isinstance(item, str) else ""
    )
    return ValueError(f"{name} is {item!r:.60} at index {row}, which is no number or time{remedy}")
