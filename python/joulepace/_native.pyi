"""The module that crates/joulepace-py builds."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NotRequired, Self, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

from ._types import Columns, FilePath, Floats

__all__ = [
    "VERSION",
    "Comparison",
    "Curve",
    "NoPlan",
    "Plan",
    "Schedule",
    "Study",
    "Workload",
    "describe_cpu",
    "read_cpu",
    "read_cpus",
    "run",
    "unit_seconds",
    "with_keywords",
]

VERSION: str

@type_check_only
class Facts(TypedDict):
    origin_nanos: int
    is_dates: bool
    zone_offset: int | None
    time_unit: str
    work_is_runtime: bool
    notes: list[str]

@type_check_only
class Table(TypedDict):
    name: str
    points: Sequence[tuple[float, float, float | None, float | None]]
    idle_power: float | None
    speed_unit: str | None
    notes: list[str]

@type_check_only
class Rows(TypedDict):
    job: list[str]
    start: Floats
    end: Floats
    speed: Floats
    core: NDArray[np.uint32]

@type_check_only
class Known(TypedDict):
    cores: int
    start: float
    finish: float
    makespan: float
    energy: float
    unspent: float | None
    optimal: bool
    lower_bound: float | None

@type_check_only
class Counted(TypedDict):
    max_latency: float
    mean_latency: float
    blocks: int
    switches: int
    racing_energy: NotRequired[float]
    gap: NotRequired[float]

@type_check_only
class Checked(TypedDict):
    valid: bool
    violations: list[dict[str, Any]]
    energy: float
    energy_bound: float | None
    gap: float | None
    makespan: float
    max_latency: float
    mean_latency: float
    missed: int
    switches: int

@type_check_only
class Compared(TypedDict):
    optimal: bool
    policies: list[dict[str, Any]]
    left_out: list[dict[str, str]]
    conclusion: str

class NoPlan(Exception): ...  # noqa: N818

@final
class Workload:
    def __new__(
        cls,
        facts: Facts,
        release: Floats,
        work: Floats,
        deadline: Floats | None,
        core: NDArray[np.uint32] | None,
        names: list[str] | None,
    ) -> Self: ...
    @staticmethod
    def read(path: FilePath, words: list[str]) -> Workload: ...
    @property
    def jobs(self) -> int: ...
    @property
    def skipped(self) -> int: ...
    def facts(self) -> Facts: ...
    def columns(self) -> dict[str, Any]: ...
    def names(self) -> list[str]: ...
    def numbers(self) -> NDArray[np.int64] | None: ...

@final
class Study:
    def __new__(cls, workload: Workload, table: Table | None, words: list[str]) -> Self: ...
    @property
    def notes(self) -> list[str]: ...

@final
class Plan:
    def __new__(cls, study: Study) -> Self: ...
    def known(self) -> Known: ...
    def json(self) -> str: ...
    def summary(self) -> str: ...
    def report(self, to: tuple[FilePath, list[Path], str]) -> None: ...
    def schedule(self) -> Columns: ...
    def speeds(self) -> Columns: ...

@final
class Curve:
    def __new__(cls, study: Study, points: int | None, budgets: Floats | list[str] | None) -> Self: ...
    @property
    def objective(self) -> str: ...
    def is_optimal(self) -> bool: ...
    def at_budget(self, budgets: Floats | list[str]) -> Columns: ...
    def at_time(self, times: Floats | list[str]) -> Columns: ...
    def points(self, count: int | None) -> Columns: ...
    def breakpoints(self) -> Columns: ...
    def summary(self) -> str: ...
    def report(self, to: tuple[FilePath, list[Path], str]) -> None: ...

@final
class Schedule:
    def __new__(cls, pieces: list[tuple[int, int, float, float, float]], tolerance: float) -> Self: ...
    @staticmethod
    def of_columns(study: Study, given: Rows, in_nanos: bool) -> Schedule: ...
    @staticmethod
    def read(study: Study, path: FilePath, in_nanos: bool) -> Schedule: ...
    @property
    def notes(self) -> list[str]: ...
    def check(self, study: Study) -> tuple[str, str, float]: ...

@final
class Comparison:
    def __new__(cls, study: Study, against: Schedule | None) -> Self: ...
    def describe(self) -> tuple[str, str]: ...
    def report(self, to: tuple[FilePath, list[Path], str]) -> None: ...
    def schedule(self, name: str) -> Columns: ...

def run(words: list[str]) -> int: ...
def read_cpu(path: FilePath, words: list[str]) -> Table: ...
def read_cpus(path: FilePath, words: list[str]) -> list[Table]: ...
def describe_cpu(table: Table, words: list[str]) -> tuple[str, str]: ...
def unit_seconds(name: str) -> float: ...
def with_keywords(message: str) -> str: ...
