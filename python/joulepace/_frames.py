"""Whole tables in memory. They go through the readers of files, so that headings mean the same in both."""

import json
import math
import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ._clock import date_text, to_text
from ._columns import column_with_gaps, headings, items
from ._keywords import options
from ._scalars import is_null, kind_of, nanos


def is_table(given: object) -> bool:
    """Whether `given` is a data frame, a mapping of columns, or a list of records."""
    if isinstance(given, list | tuple):
        return bool(given) and isinstance(given[0], Mapping)
    if isinstance(given, Mapping):
        return True
    has_fields = getattr(getattr(given, "dtype", None), "names", None) is not None
    return has_fields or (hasattr(given, "columns") and not callable(given.columns))


def columns_of(table: Any, name: str, *, with_index: bool = True) -> dict[str, Any]:
    """A table's columns by their headings, with the levels of a pandas index that have names."""
    if isinstance(table, list | tuple):
        for row, record in enumerate(table):
            if not isinstance(record, Mapping):
                raise ValueError(f"{name} has {record!r:.60} at index {row}; give a dictionary for each row")
        keys = dict.fromkeys(key for record in table for key in record)
        return {str(key): [record.get(key) for record in table] for key in keys}
    found = headings(table)
    columns = {str(heading): table[heading] for heading in found}
    if len(columns) < len(found):
        raise ValueError(f"{name} has two columns with the same heading; rename or drop one")
    levels = getattr(getattr(table, "index", None), "names", ()) if with_index else ()
    named = [level for level in levels if level is not None and str(level) not in columns]
    return {str(level): table.index.get_level_values(level) for level in named} | columns


def as_records(columns: Mapping[str, Any], name: str) -> str:
    """JSON Lines, in which line 1 is the first row."""
    cells = [_cells(values, f"column {heading} of {name}") for heading, values in columns.items()]
    if len(set(map(len, cells))) > 1:
        raise ValueError(f"the columns of {name} differ in length; give one value of each for every row")
    if not cells or not cells[0]:
        raise ValueError(f"{name} has no rows; give at least one")
    return "".join(
        json.dumps(dict(zip(columns, row, strict=True))) + "\n" for row in zip(*cells, strict=True)
    )


@contextmanager
def as_file(content: bytes, name: str) -> Iterator[Path]:
    """A temporary file, which errors call `name`."""
    with tempfile.TemporaryDirectory(prefix="joulepace-") as folder:
        path = Path(folder, name)
        path.write_bytes(content)
        try:
            yield path
        except ValueError as error:
            raise ValueError(str(error).replace(folder + os.sep, "")) from None


@contextmanager
def path_of(given: Any, name: str) -> Iterator[Any]:
    """A path as it is, or that of a temporary file with a table's rows."""
    if isinstance(given, str | os.PathLike):
        yield given
    elif is_table(given):
        with as_file(as_records(columns_of(given, name), name).encode(), name) as path:
            yield path
    else:
        raise ValueError(f"{name} cannot be {given!r:.60}; give a path, a data frame or a mapping of columns")


def options_for(sources: Sequence[Any], keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The options for reading `sources`. A `sheet` is meant for another input if none of them is a file."""
    has_file = any(isinstance(source, str | os.PathLike) for source in sources)
    return options(keywords if has_file else {**keywords, "sheet": None})


def _cells(given: Any, name: str) -> Sequence[Any]:
    try:
        found, missing = column_with_gaps(given, name)
    except ValueError:  # texts, or values of several kinds
        is_nested = hasattr(given, "to_list") and np.ndim(given.to_numpy()) > 1
        return [_cell(item, name) for item in (given.to_list() if is_nested else items(given, name))]
    present: Iterator[Any]
    if found.kind == "number":
        present = map(_number, found.values.tolist())
    else:
        counts = (round(ticks * found.tick) for ticks in found.values.tolist())
        present = (f"{it}ns" if found.kind == "timedelta" else date_text(it, found.zone) for it in counts)
    return list(present) if missing is None else [None if gap else next(present) for gap in missing]


def _cell(item: Any, name: str) -> Any:
    kind = kind_of(type(item))
    if is_null(item):
        return None
    if kind == "number":
        return _number(item if isinstance(item, int) else float(item))
    if kind == "timedelta":
        return f"{nanos(item, name)}ns"
    return item.decode(errors="backslashreplace") if isinstance(item, bytes) else str(to_text(item, name))


def _number(number: float) -> float | str | None:
    if isinstance(number, int):
        return number
    if not math.isfinite(number):
        return None if math.isnan(number) else str(number)
    # A data frame turns whole numbers, such as ids, into floats.
    return int(number) if number.is_integer() and abs(number) < 2**53 else number
