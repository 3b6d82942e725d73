"""`fit` and its result."""

import json
import os
from typing import Any, TypedDict, Unpack

import numpy as np

from . import _native
from ._call import Call
from ._cpu import Cpus, TableSet, is_for_the_reader, tables_in_memory
from ._frames import as_file, options_for, path_of
from ._keywords import Dialect, PowerFile, spelled_out
from ._lazy import lazy
from ._summary import Summarized, figure
from ._types import Amount, Columns, FilePath, Frame


class FitKeywords(PowerFile, Dialect, total=False):
    select: str | None
    voltage: Amount | None


class FittedPoint(TypedDict):
    frequency: float
    speed: float
    power: float
    time: float
    energy: float
    measured: bool
    extrapolated: bool


class FittedTable(TypedDict):
    name: str
    stall_share: float
    leave_one_out: dict[str, float] | None
    points: list[FittedPoint]


class Fit(Summarized, TableSet):
    """A table for each workload, to be passed as `cpu`. Made by `fit`."""

    __module__ = "joulepace"

    tables = figure[list[FittedTable]](
        "Each workload's `name`, `stall_share`, `leave_one_out` error in energy, and `points`."
    )
    idle_power = figure[float | None]("Watts while no job runs, if the runs or the machine's curve tell.")

    def __init__(self, call: Call, fitted: tuple[str, str, list[str], str]) -> None:
        figures, self._summary, self._notes, self._file = fitted
        self._call, self._figures = call, json.loads(figures)

    def points(self) -> Columns:
        """All tables' points: `table`, `frequency`, `speed` in runs a second, `power`, and so on."""
        rows = [{"table": table["name"], **point} for table in self.tables for point in table["points"]]
        return {
            key: np.array([row[key] for row in rows], object if key == "table" else None) for key in rows[0]
        }

    def write(self, path: FilePath) -> None:
        """Write the tables as a power file, for `cpu` and `kind`."""
        _native.write_text(path, self._call.inputs, self._file)

    @lazy
    def _tables(self) -> list[dict[str, Any]]:
        with as_file(self._file.encode(), "the fit") as path:
            return _native.read_tables(path, {}, all=True)

    def __repr__(self) -> str:
        return f"Fit({', '.join(repr(table['name']) for table in self.tables)})"


@spelled_out
def fit(
    runs: FilePath | Frame,
    *,
    cpu: Cpus | None = None,
    output: FilePath | None = None,
    **keywords: Unpack[FitKeywords],
) -> Fit:
    """Predict each workload's time and power at every frequency, from two or more measured runs.

    Args:
        runs: A file's path or a data frame, with the columns `workload`, `frequency`, `time`, and
            `power` or `energy`. Headings may name units, as in `frequency_mhz`.
        cpu: The machine's power at each frequency, in any form that `plan` takes. Without it the
            shape of power comes from the other workloads, or is generic.
        output: Where to write the tables, as `Fit.write` does.

    Raises:
        ValueError: A value or a file's content is wrong, or the runs cannot be fitted.
        OSError: A file cannot be opened or written.
    """
    call, given = Call.of("fit", {"path": runs, "cpu": cpu, **keywords}), options_for([runs, cpu], keywords)
    with path_of(runs, "runs") as path:
        if cpu is None or isinstance(cpu, str | os.PathLike):
            result = Fit(call, _native.fit(path, cpu, None, given))
        elif is_for_the_reader(cpu):
            with path_of(cpu, "cpu") as machine:
                result = Fit(call, _native.fit(path, machine, None, given))
        else:
            result = Fit(call, _native.fit(path, None, tables_in_memory(cpu, given)[0], given))
    if output is not None:
        result.write(output)
    return result
