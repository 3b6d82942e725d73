#!/usr/bin/env python3
"""Prints the table of docs/accuracy.md: how well a few runs predict the energy of the others.

Each `DEVICE.runs.csv` of the folder has the columns workload, frequency_mhz, time_s and power_w, with
two workloads or more, each measured once at each of the same frequencies.
"""

import argparse
import csv
import json
import statistics
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

SUFFIX = ".runs.csv"
METHODS = ["1 / f, one table", "2 runs, no curve", "2 runs", "3 runs", "5 runs"]


class Run(NamedTuple):
    """A row of a runs file."""

    workload: str
    frequency_mhz: float
    time_s: float
    power_w: float


def read_sweeps(path: Path) -> list[list[Run]]:
    """Each workload's runs, by rising frequency."""
    sweeps: dict[str, list[Run]] = {}
    with path.open(newline="") as file:
        for row in csv.DictReader(file):
            run = Run(
                row["workload"], float(row["frequency_mhz"]), float(row["time_s"]), float(row["power_w"])
            )
            sweeps.setdefault(run.workload, []).append(run)
    ordered = [sorted(sweep) for sweep in sweeps.values()]
    if len(ordered) < 2 or len({tuple(run.frequency_mhz for run in sweep) for sweep in ordered}) > 1:
        raise SystemExit(f"{path}: it needs two workloads or more, all run at the same frequencies")
    return ordered


def write(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Path:
    """Saves a CSV file."""
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return path


def fitted_energies(binary: str, runs: list[Run], curve: dict[float, float] | None) -> list[float]:
    """What `joulepace fit` predicts for the first workload of `runs`, by rising frequency."""
    with tempfile.TemporaryDirectory() as folder:
        command: list[str | Path] = [
            binary,
            "fit",
            write(Path(folder, "runs.csv"), Run._fields, runs),
            "--json",
        ]
        if curve is not None:
            command += [
                "--cpu",
                write(Path(folder, "curve.csv"), ["frequency_mhz", "power_w"], curve.items()),
            ]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    return [point["power"] / point["speed"] for point in json.loads(done.stdout)["tables"][0]["points"]]


def errors_of(binary: str, sweep: list[Run], others: list[list[Run]]) -> list[list[float]]:
    """For each method, its relative errors in energy at the frequencies that it was not shown."""
    curve = {
        runs[0].frequency_mhz: statistics.fmean(run.power_w for run in runs)
        for runs in zip(*others, strict=True)
    }
    lowest, top = sweep[0], sweep[-1]

    def errors(energies: list[float], shown: list[Run]) -> list[float]:
        pairs = zip(energies, sweep, strict=True)
        return [abs(energy / (run.time_s * run.power_w) - 1) for energy, run in pairs if run not in shown]

    plain = [top.time_s * top.frequency_mhz / frequency * power for frequency, power in curve.items()]
    # With no curve, `fit` predicts at the file's frequencies. These pairs add them, and lend no shape.
    padding = [
        Run(f"at {run.frequency_mhz}", f, 1, 1)
        for run in sweep[1:]
        for f in (lowest.frequency_mhz, run.frequency_mhz)
    ]
    generic = fitted_energies(binary, [lowest, top, *padding], None)
    found = [errors(plain, [lowest, top]), errors(generic, [lowest, top])]
    for count in (2, 3, 5):
        shown = sorted({sweep[round(step * (len(sweep) - 1) / (count - 1))] for step in range(count)})
        found.append(errors(fitted_energies(binary, shown, curve), shown))
    return found


def table_row(name: str, workloads: list[list[list[float]]]) -> str:
    """The median and the worst error of each method, over all points of these workloads."""
    pooled = [[error for errors in method for error in errors] for method in zip(*workloads, strict=True)]
    cells = [f"{statistics.median(errors):.1%} / {max(errors):.0%}" if errors else "" for errors in pooled]
    return "| " + " | ".join([name, str(len(workloads)), *cells]) + " |"


def main() -> None:
    """Prints a row for each device, and one for all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help=f"holds the files DEVICE{SUFFIX}")
    parser.add_argument("binary", help="the joulepace command")
    arguments = parser.parse_args()
    paths = sorted(arguments.folder.glob(f"*{SUFFIX}"))
    if not paths:
        parser.error(f"{arguments.folder} has no file that ends in {SUFFIX}")
    print("| " + " | ".join(["Device", "Workloads", *METHODS]) + " |")
    print("| --- " * (2 + len(METHODS)) + "|")
    everything = []
    for path in paths:
        sweeps = read_sweeps(path)
        workloads = [
            errors_of(arguments.binary, sweep, [it for it in sweeps if it is not sweep]) for sweep in sweeps
        ]
        print(table_row(path.name.removesuffix(SUFFIX), workloads))
        everything += workloads
    print(table_row("all", everything))


if __name__ == "__main__":
    main()
