"""Measures joulepace beside its peers, and prints the tables of docs/performance.md."""

import argparse
import os
import platform
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

import in_memory
import kernel_traces
import own_curves
import prices
import several_cores
import sleeping
import small
import whole_process

SECTIONS: dict[str, Callable[[Path], None]] = {
    "budget": lambda _: in_memory.budget(),
    "latency": lambda _: in_memory.latency(),
    "nested": lambda _: in_memory.nested(),
    "searches": lambda _: in_memory.searches(),
    "mean-latency": lambda _: in_memory.mean_latency(),
    "small": lambda _: small.three_jobs(),
    "sleep": lambda _: sleeping.sleep(),
    "stalls": lambda _: own_curves.own_curves(),
    "prices": lambda _: prices.prices(),
    "cvxpy": lambda _: in_memory.general_solver(),
    "files": whole_process.files,
    "compare": whole_process.policies,
    "cores": whole_process.cores,
    "gaps": lambda _: several_cores.gaps(),
    "memory": whole_process.memory,
    "audit": kernel_traces.audit,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    parser.add_argument("--command", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; all by default")
    own = "a kernel trace and its power file, for `audit` to set beside HiGHS"
    parser.add_argument("--trace", nargs=2, type=Path, metavar=("TRACE", "CPU"), help=own)
    arguments = parser.parse_args()
    sections = SECTIONS | {"audit": partial(kernel_traces.audit, own=arguments.trace)}
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no section is named {', '.join(sorted(unknown))}; choose from {', '.join(SECTIONS)}")
    packages = ", ".join(
        f"{name} {version(name)}" for name in ("numpy", "scipy", "polars", "cvxpy", "clarabel")
    )
    print(f"{platform.machine()}, {os.cpu_count()} cores; Python {platform.python_version()}, {packages}")
    for name in arguments.sections or SECTIONS:
        sections[name](arguments.command)


if __name__ == "__main__":
    main()
