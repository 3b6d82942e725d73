"""Single values: what kind they are, and times as exact nanoseconds."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any, Literal, TypeAlias

import numpy as np

Kind: TypeAlias = Literal["number"] | Literal["timedelta", "datetime"]

SECOND = 10**9
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

_UNIT_NANOS: dict[str, int | Fraction] = {
    "W": 604_800 * SECOND,
    "D": 86_400 * SECOND,
    "h": 3600 * SECOND,
    "m": 60 * SECOND,
    "s": SECOND,
    "ms": 10**6,
    "us": 10**3,
    "ns": 1,
    "ps": Fraction(1, 10**3),
    "fs": Fraction(1, 10**6),
    "as": Fraction(1, 10**9),
}


def kind_of(cls: type) -> Kind | None:
    """None for booleans, texts and whatever else is no quantity."""
    # To NumPy a timedelta is an integer, and to Python a boolean is one.
    if issubclass(cls, timedelta | np.timedelta64):
        return "timedelta"
    if issubclass(cls, date | np.datetime64):
        return "datetime"
    return "number" if cls is not bool and issubclass(cls, Real | Decimal) else None


def is_null(value: object) -> bool:
    """Whether `value` is None, NaN, NaT, pandas' NA or NumPy's masked."""
    if kind_of(type(value)):
        return bool(value != value)
    return value is None or value is np.ma.masked or type(value).__name__ == "NAType"


def with_fixed_unit(times: Any, name: str) -> tuple[Any, int | Fraction]:
    """NumPy times in a unit that is always equally long, and that length in nanoseconds."""
    unit, count = np.datetime_data(times.dtype)
    if unit in _UNIT_NANOS:
        return times, count * _UNIT_NANOS[unit]
    if times.dtype.kind == "M" or np.isnat(times).all():
        return with_fixed_unit(times.astype(f"{times.dtype.kind}8[D]"), name)
    raise ValueError(f"{name} is {times.dtype}, which has no fixed length; give days or a smaller unit")


def nanos(time: Any, name: str) -> int:
    """A timedelta's length, or a datetime's Unix time. One without a zone counts as UTC."""
    time = getattr(time, "asm8", time)  # pandas' own types have more digits than their base classes
    if isinstance(time, np.datetime64 | np.timedelta64):
        time, tick = with_fixed_unit(time, name)
        return round(int(time.astype(np.int64)) * tick)
    if isinstance(time, datetime):
        time = time - (EPOCH.replace(tzinfo=None) if time.utcoffset() is None else EPOCH)
    elif isinstance(time, date):
        time = time - EPOCH.date()
    return int(time // timedelta(microseconds=1)) * 1000
