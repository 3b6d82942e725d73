"""Between a user's instants and the planner's seconds from an origin."""

import math
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._columns import Column
from ._scalars import EPOCH, SECOND, Kind, is_null, kind_of, nanos
from ._types import Floats, Instant

#: NumPy's units from the finest, with the ticks in a second.
_UNITS = {"ns": SECOND, "us": 10**6, "ms": 10**3, "s": 1}
#: A little inside an int64, to leave room for rounding.
_MOST_TICKS = 9.2e18


@dataclass(frozen=True)
class Clock:
    kind: Kind
    #: Nanoseconds from the clock's zero, which for datetimes is the Unix epoch.
    origin: int
    zone: tzinfo | None

    @staticmethod
    def of(release: Column) -> "Clock":
        """Starts at the first release, unless the releases can be planned as they are."""
        values = release.values
        if not len(values) or (values.dtype.kind == "f" and release.tick == SECOND):
            return Clock(release.kind, 0, release.zone)
        first = values.min().item()
        origin = math.floor(math.floor(first) * release.tick) if abs(first) < 2**64 else 0
        return Clock(release.kind, origin, release.zone)

    @staticmethod
    def of_native(origin: int, is_dates: bool, zone_offset: int | None) -> "Clock":
        zone = None if zone_offset is None else timezone(timedelta(seconds=zone_offset))
        return Clock("datetime" if is_dates else "number", origin, zone)

    def zone_offset(self) -> int | None:
        """Seconds ahead of UTC at the origin."""
        if self.zone is None:
            return None
        try:
            ahead = (EPOCH + timedelta(seconds=self.origin // SECOND)).astimezone(self.zone).utcoffset()
        except OverflowError:
            return 0
        return int(ahead.total_seconds()) if ahead else 0

    def offsets(self, instants: Column) -> Floats:
        """Seconds from the origin, for a column that must be on this clock."""
        if len(instants.values):
            self._require_own(instants.name, instants.kind, instants.zone)
        return instants.seconds(self.origin)

    def _require_own(self, name: str, kind: Kind, zone: tzinfo | None) -> None:
        if kind != self.kind and (kind, self.kind) != ("number", "timedelta"):
            remedy = " (for a time after each release, use max_latency)" if kind == "timedelta" else ""
            raise ValueError(f"{name} must be a {self.kind} as the releases are, not a {kind}{remedy}")
        if (zone is None) != (self.zone is None):
            has, lacks = ("release", name) if zone is None else (name, "release")
            raise ValueError(f"{has} has a time zone and {lacks} has none; give both a zone, or neither")

    def finish_by(self, when: Any) -> Any:
        """A datetime or timedelta as a text, which keeps all of its digits. Other values stay as they are."""
        kind = kind_of(type(when))
        if kind in (None, "number") or is_null(when):
            return when
        count = nanos(when, "finish_by")
        if kind == "timedelta":
            return f"{count}ns" if self.kind == kind else f"+{count}ns"
        zone = self.zone if isinstance(when, np.datetime64) else getattr(when, "tzinfo", None)
        self._require_own("finish_by", "datetime", zone)
        return date_text(count, zone)

    def instants(self, offsets: Floats) -> NDArray[Any]:
        """A column on this clock. NumPy has no zones, so zoned datetimes are in UTC."""
        seconds, fraction = divmod(self.origin, SECOND)
        if self.kind == "number":
            return offsets + fraction / SECOND + float(seconds) if self.origin else offsets
        missing = np.isnan(offsets)
        offsets = np.where(missing, 0.0, offsets)
        unit = _finest_unit(abs(seconds) + np.abs(offsets).max(initial=0))
        whole, scale = np.floor(offsets), _UNITS[unit]
        ticks = (whole.astype(np.int64) + seconds) * scale
        ticks += np.rint((offsets - whole + fraction / SECOND) * scale).astype(np.int64)
        times = ticks.view(f"{self.kind}64[{unit}]")
        times[missing] = "NaT"
        return times

    def instant(self, offset: float) -> Instant:
        """One instant on this clock, as near as its type allows."""
        return self._at(Fraction(self.origin, SECOND) + Fraction(offset), up=False)

    def instant_at_least(self, offset: float) -> Instant:
        """An instant that is no earlier than `offset` when it is passed back."""
        return self._at(Fraction(self.origin, SECOND) + Fraction(repr(offset)), up=True)

    def _at(self, seconds: Fraction, *, up: bool) -> Instant:
        if self.kind == "number":
            near = float(seconds)
            return math.nextafter(near, math.inf) if up and Fraction(repr(near)) < seconds else near
        unit = "us" if self.zone else _finest_unit(abs(float(seconds)))
        ticks = math.ceil(seconds * _UNITS[unit]) if up else round(seconds * _UNITS[unit])
        if self.zone is None:
            return np.int64(ticks).view(f"{self.kind}64[{unit}]")
        try:
            return (EPOCH + timedelta(microseconds=ticks)).astimezone(self.zone)
        except OverflowError:
            raise _too_far() from None


def date_text(count: int, zone: tzinfo | None) -> str:
    """Unix nanoseconds as an ISO date in `zone`, with all digits."""
    ahead = Clock("datetime", count, zone).zone_offset() or 0
    ahead = 0 if ahead % 60 else ahead
    seconds, fraction = divmod(count, SECOND)
    text = f"{np.datetime64(seconds + ahead, 's')}" + (f".{fraction:09}" if fraction else "")
    hours, minutes = divmod(abs(ahead) // 60, 60)
    return text if zone is None else f"{text}{'-' if ahead < 0 else '+'}{hours:02}:{minutes:02}"


def to_text(when: Any, name: str) -> Any:
    """A datetime as a text. Other values stay as they are."""
    if kind_of(type(when)) != "datetime" or is_null(when):
        return when
    return date_text(nanos(when, name), getattr(when, "tzinfo", None))


def _finest_unit(seconds: float) -> str:
    for unit, scale in _UNITS.items():
        if seconds * scale < _MOST_TICKS:
            return unit
    raise _too_far()


def _too_far() -> ValueError:
    return ValueError("the instant is too far off for a date; read the makespan, or give releases as numbers")
