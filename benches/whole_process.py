"""A file to an answer, from the start of the process to its end."""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
import script
import workloads
from measure import costs, faster, heading, require_agreement, row, side_by_side

MILLION = 1_000_000
TAIL = 10.0
EARLIER_RELEASE = "7a90d69"

# A child's peak starts from its parent's, so a small process of its own starts the command.
PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024))"""


def run(*words: object) -> str:
    return subprocess.run([str(word) for word in words], check=True, capture_output=True, text=True).stdout


def write_trace(path: Path, count: int, form: str = "full") -> float:
    """Writes steady arrivals, and returns the seconds from the first release to the last."""
    release, work = workloads.steady(count)
    micros = np.round(release * 1e6).astype(np.int64)
    if form == "dates":
        dates = np.datetime64("2024-01-01", "us") + micros.astype("timedelta64[us]")
        pl.DataFrame({"release": dates, "work": work.round(6)}).write_csv(path)
    else:
        jobs = pl.DataFrame({"release": release, "work": work})
        jobs = jobs.sample(fraction=1, shuffle=True, seed=1) if form == "shuffled" else jobs
        jobs.write_csv(path, float_precision=6 if form == "short" else None)
    return float(release[-1] - release[0])


def files(command: Path) -> None:
    heading("A CSV file of 10 million jobs to its answer")
    cases = [("17-digit numbers", "full"), ("6 decimals", "short"), ("ISO timestamps", "dates")]
    with tempfile.TemporaryDirectory() as folder:
        trace, schedule = Path(folder, "jobs.csv"), Path(folder, "schedule.csv")
        for name, form in cases:
            span = write_trace(trace, 10 * MILLION, form)
            ours = partial(run, command, "plan", trace, f"--finish-by=+{span + TAIL}", "--json")
            warm = partial(script.least_energy, str(trace), str(TAIL))
            cold = partial(run, sys.executable, script.__file__, trace, TAIL)
            require_agreement(json.loads(ours())["energy"], warm(), 1e-9)
            our_time, warm_time, cold_time = side_by_side(ours, warm, cold)
            faster(name, our_time, "polars and scipy, already imported", warm_time, 2.5)
            faster(name, our_time, "the same with Python's start-up", cold_time)
            if form == "full":
                our_time, warm_time = side_by_side(
                    partial(ours, "--schedule", schedule), partial(warm, str(schedule))
                )
                faster("and writing the schedule", our_time, "polars and scipy, already imported", warm_time)
    nested_files(command)


def earlier_command(target: Path) -> Path | None:
    """Builds the earlier release under `target`, once. None if git does not have it."""
    folder = target.resolve() / f"release-{EARLIER_RELEASE}"
    command = folder / "target" / "release" / "joulepace"
    if command.exists():
        return command
    folder.mkdir(parents=True, exist_ok=True)
    source = folder / "source.tar"
    try:
        run("git", "-C", Path(__file__).resolve().parents[1], "archive", "--output", source, EARLIER_RELEASE)
    except (FileNotFoundError, subprocess.CalledProcessError):
        return None
    run("tar", "-xf", source, "-C", folder)
    build = ["cargo", "build", "--quiet", "--release", "--locked", "-p", "joulepace-cli"]
    subprocess.run([*build, "--target-dir", "target"], cwd=folder, check=True)
    return command


def nested_files(command: Path) -> None:
    earlier = earlier_command(command.parent.parent)
    if earlier is None:
        print(f"\nSkipped the files of nested deadlines: git's history here lacks {EARLIER_RELEASE}.")
        return
    heading("A CSV file of a million nested deadlines to its answer")
    with tempfile.TemporaryDirectory() as folder:
        trace = Path(folder, "jobs.csv")
        for name, windows in workloads.NESTINGS.items():
            release, work, deadline = windows(MILLION)
            pl.DataFrame({"release": release, "work": work, "deadline": deadline}).write_csv(trace)
            ours, theirs = (partial(run, binary, "plan", trace, "--json") for binary in (command, earlier))
            require_agreement(json.loads(ours())["energy"], json.loads(theirs())["energy"], 1e-9)
            our_time, their_time = side_by_side(ours, theirs)
            faster(name, our_time, f"release {EARLIER_RELEASE}", their_time, 2)


def policies(command: Path) -> None:
    heading("`compare` on a CSV file of a million jobs, with a latency limit of 20 s")
    with tempfile.TemporaryDirectory() as folder:
        trace, table = Path(folder, "jobs.csv"), Path(folder, "cpu.csv")
        write_trace(trace, MILLION)
        pl.DataFrame(workloads.TABLE, schema=["speed", "power"], orient="row").write_csv(table)
        for name, model in [("speed³", []), ("table", [f"--cpu={table}", "--idle-power=0.3"])]:
            words = [trace, "--max-latency=20", "--json", *model]
            compared, planned = side_by_side(
                partial(run, command, "compare", *words), partial(run, command, "plan", *words)
            )
            costs(name, compared, "`plan`", planned, 30)


def cores(command: Path) -> None:
    heading("A CSV file of a million jobs on 16 cores")
    with tempfile.TemporaryDirectory() as folder:
        trace = Path(folder, "jobs.csv")
        span = write_trace(trace, MILLION)
        for name, goal in [
            ("finish time", f"--finish-by=+{span + 100}"),
            ("budget", "--budget=5000"),
            ("latency limit", "--max-latency=100"),
        ]:
            plan = partial(run, command, "plan", trace, goal, "--json")
            gap = json.loads(plan("--cores=16")).get("gap", 0.0)
            many, one = side_by_side(partial(plan, "--cores=16"), plan)
            costs(f"{name} (gap {gap:.3%})", many, "one core", one, 50)


def memory(command: Path) -> None:
    print("\n### Peak memory of the summary\n")
    row("case", "peak", "target: 32 bytes a job + 64 MB")
    row("---", "---", "---")
    with tempfile.TemporaryDirectory() as folder:
        trace = Path(folder, "jobs.csv")
        for millions, form, goal in [
            (10, "short", "--budget=1.2e7"),
            (10, "short", "--max-latency=1"),
            (10, "shuffled", "--budget=1.2e7"),
            (100, "short", "--budget=1.2e8"),
        ]:
            write_trace(trace, millions * MILLION, form)
            peak = int(run(sys.executable, "-c", PEAK, command, "plan", trace, goal)) / 1e6
            order, allowed = "shuffled" if form == "shuffled" else "sorted", 32 * millions + 64
            case = f"{millions} million jobs, {order}, `{goal.partition('=')[0]}`"
            row(case, f"{peak:,.0f} MB", f"{allowed:,} MB" + ("" if peak <= allowed else ", missed"))
