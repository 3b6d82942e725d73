"""Plan a fleet of devices, one trace each, in parallel with Dask.

    pip install . 'dask[distributed]'
    python examples/fleet.py examples/phone-cpu.csv 100ms traces/*.csv

It starts a cluster on this machine's loopback interface. With --scheduler it uses yours instead; those
workers need joulepace, and the traces at the same paths.
"""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from distributed import Client, LocalCluster

import joulepace


class Figures(NamedTuple):
    """A plan would pickle too, but it would bring all of its jobs back from the worker."""

    jobs: int
    energy: float
    racing_energy: float | None


def plan_device(trace: Path, cpu: joulepace.Cpu, max_latency: str) -> Figures:
    # Dask's workers already fill the cores.
    plan = joulepace.plan(trace, cpu=cpu, max_latency=max_latency, threads=1)
    return Figures(plan.jobs, plan.energy, plan.racing_energy)


@contextmanager
def connect(scheduler: str | None) -> Iterator[Client]:
    if scheduler:
        with Client(scheduler) as client:
            yield client
    else:
        with LocalCluster(host="127.0.0.1", dashboard_address=None) as cluster, Client(cluster) as client:
            yield client


def main() -> int:
    parser = argparse.ArgumentParser(description="Plan one trace for each device of a fleet.")
    parser.add_argument("cpu", type=Path, help="the devices' power file")
    parser.add_argument("max_latency", help="the latency limit, such as 100ms")
    parser.add_argument("traces", type=Path, nargs="+", help="a job file for each device")
    parser.add_argument("--scheduler", help="the address of a running Dask scheduler")
    args = parser.parse_args()

    cpu = joulepace.read_cpu(args.cpu)
    traces = [trace.absolute() for trace in args.traces]
    planned = []
    with connect(args.scheduler) as client:
        futures = client.map(plan_device, traces, cpu=cpu, max_latency=args.max_latency, pure=False)
        for trace, future in zip(args.traces, futures, strict=True):
            try:
                figures = future.result()
            except (joulepace.NoPlanError, ValueError, OSError) as error:
                print(f"{trace}: {error}")
            else:
                planned.append(figures)
                print(f"{trace}: {figures.energy:.6g} J for {figures.jobs} jobs")

    energy = sum(figures.energy for figures in planned)
    racing = sum(figures.racing_energy or 0 for figures in planned)
    print(f"{len(planned)} of {len(traces)} devices planned: {energy:.6g} J, and {racing:.6g} J when racing")
    return 0 if len(planned) == len(traces) else 1


if __name__ == "__main__":
    raise SystemExit(main())
