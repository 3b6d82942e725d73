"""`audit` and its result."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypedDict, Unpack

from . import _native
from ._call import Call
from ._keywords import Dialect, PowerFile, options, spelled_out
from ._lazy import lazy
from ._summary import Summarized, figure
from ._types import Amount, Duration, FilePath


class AuditKeywords(PowerFile, Dialect, total=False):
    slack: Duration | None
    threads: int | None
    stall: str | None
    governor: str | Sequence[str] | None
    select: str | None
    static_power: Amount | None
    idle_power: Amount | None
    voltage: Amount | None


class Least(TypedDict):
    energy: float | None
    lower_bound: float | None
    saving: float
    max_saving: float


class SlackRow(Least):
    slack: float


class CpuRow(TypedDict):
    cpu: int
    busy: float
    cycles: float | None


class ResidencyRow(TypedDict):
    frequency: float
    power: float | None
    recorded: float
    optimal: float


class ClusterRow(Least):
    cpus: list[int]
    model: str
    idle_power: float | None
    jobs: int
    share: float
    recorded_energy: float | None
    slacks: list[SlackRow]
    residency: list[ResidencyRow]


class ThreadRow(TypedDict):
    name: str
    pid: int
    jobs: int
    recorded_energy: float | None
    gain: float | None
    saving: float


class StretchRow(TypedDict):
    cluster: int
    start: float
    end: float
    gain: float | None
    saving: float


class Simulated(TypedDict):
    energy: float | None
    saving: float
    missed: int
    max_lateness: float
    median_lateness: float


class GovernedCluster(Simulated):
    cpus: list[int]
    mean_frequency: float | None
    residency: list[dict[str, float]]


class GovernorRow(Simulated):
    name: str
    clusters: list[GovernedCluster]


class Doubts(TypedDict):
    lost_events: float
    before_first_frequency: float
    no_frequency: float
    open_ended: float


class Audit(Summarized):
    """A kernel trace beside the best that was possible. Made by `audit`.

    Energies are None without a power model in watts. A data frame takes each list as it is.
    """

    __module__ = "joulepace"

    format = figure[str]("The trace's format.")
    start = figure[float]("The first scheduling event, in seconds on the trace's clock.")
    duration = figure[float]("Seconds from then to the last one; energy is counted for this long.")
    jobs = figure[int]("How many jobs were audited.")
    slack = figure[float]("Seconds that each job may finish later than it did.")
    stall_share = figure[float]("The share of each job's time at top speed that was taken for a `stall`.")
    recorded_energy = figure[float | None]("Joules of what was recorded, idling included.")
    energy = figure[float | None]("Joules of the best schedule found.")
    lower_bound = figure[float | None]("Joules that no schedule can go below.")
    saving = figure[float]("The share of the recorded energy that the best schedule found saves.")
    max_saving = figure[float]("The share that no schedule can save more than.")
    conclusion = figure[str]("The saving, in words.")
    assumption = figure[str]("What the saving assumes, in words.")
    slacks = figure[list[SlackRow]]("The energy and the saving at 0, 1, 4 and 16 ms, and at `slack`.")
    cpus = figure[list[CpuRow]]("The seconds and the cycles that each CPU ran.")
    clusters = figure[list[ClusterRow]]("The same figures for each cluster, and its time at each frequency.")
    threads = figure[list[ThreadRow]]("The threads with the most to gain.")
    stretches = figure[list[StretchRow]]("The stretches of time with the most to gain.")
    governors = figure[list[GovernorRow]]("The energy and the lateness of each simulated `governor`.")
    doubts = figure[Doubts]("The shares of the running time that the trace leaves in doubt.")

    def __init__(self, call: Call, trace: FilePath, cpu: FilePath | None, keywords: dict[str, Any]) -> None:
        self._call, self._arguments = call, (trace, cpu, keywords)
        self._solved = _native.Audit(*self._arguments)
        figures, self._summary, self._notes = self._solved.describe()
        self._figures = json.loads(figures)
        self._arguments = (Path(trace).absolute(), None if cpu is None else Path(cpu).absolute(), keywords)

    @lazy
    def _solved(self) -> _native.Audit:
        """Once unpickled, an audit has to read its files again."""
        solved = _native.Audit(*self._arguments)
        if json.loads(solved.describe()[0]) != self._figures:
            raise ValueError("the trace or the power file has changed since this audit; call audit again")
        return solved

    def write_jobs(self, path: FilePath) -> None:
        """Write the trace's jobs, due at `slack`, as a CSV file that `plan` reads."""
        self._solved.write_jobs(path, self._call.inputs)

    def report(self, path: FilePath) -> None:
        """Write a page with charts, as one HTML file that works offline."""
        self._solved.report((path, self._call.inputs, self._call.text))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_solved"}

    def __repr__(self) -> str:
        return self._repr("jobs", "slack", "recorded_energy", "energy", "saving")


@spelled_out
def audit(
    trace: FilePath,
    *,
    cpu: FilePath | None = None,
    clusters: str | Sequence[Sequence[int]] | None = None,
    jobs: FilePath | None = None,
    **keywords: Unpack[AuditKeywords],
) -> Audit:
    """Find how far the governor in a kernel trace is from the least possible energy.

    Args:
        trace: The path of a Perfetto, ftrace, systrace, trace-cmd or perf script recording.
        cpu: The path of a power file with each cluster's table. Without it there are shares, and no joules.
        clusters: The CPUs that share each clock, such as "0-3,4-7" or [[0, 3], [1, 2]].
        stall: The share of each job's time at top speed that no speed shortens, such as "30%".
        jobs: Where to write the trace's jobs, as `Audit.write_jobs` does.

    Raises:
        ValueError: A value or a file's content is wrong, or the power file does not fit the trace.
        OSError: A file cannot be opened or written.
    """
    for name, path in {"trace": trace, "cpu": "" if cpu is None else cpu}.items():
        if not isinstance(path, str | os.PathLike):
            raise ValueError(f"{name} cannot be {path!r:.60}; give the path of a file")
    given = {"clusters": clusters, **keywords}
    result = Audit(Call.of("audit", {"path": trace, "cpu": cpu} | given), trace, cpu, options(given))
    if jobs is not None:
        result.write_jobs(jobs)
    return result
