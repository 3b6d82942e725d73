"""The types in public signatures."""

import os
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any, Protocol, SupportsFloat, TypeAlias

import numpy as np
from numpy.typing import NDArray


class HasArray(Protocol):
    """A NumPy array, or a column of pandas, polars or Arrow."""

    def __array__(self) -> Any: ...


class HasColumns(Protocol):
    """A data frame, or a mapping from names to columns."""

    def __getitem__(self, name: str, /) -> Any: ...


Values: TypeAlias = Sequence[Any] | HasArray
#: A data frame, a mapping of columns, or a list of records.
Frame: TypeAlias = HasColumns | Sequence[Mapping[str, Any]]
Columns: TypeAlias = dict[str, NDArray[Any]]
Floats: TypeAlias = NDArray[np.float64]
FilePath: TypeAlias = str | os.PathLike[str]

Amount: TypeAlias = SupportsFloat | str
Duration: TypeAlias = Amount | timedelta | np.timedelta64
#: Its power, and the energy and perhaps the time to wake.
SleepState: TypeAlias = str | tuple[Amount, Amount] | tuple[Amount, Amount, Duration]
When: TypeAlias = Duration | date | np.datetime64
#: A float, datetime, datetime64 or timedelta64: whichever suits the releases.
Instant: TypeAlias = Any
