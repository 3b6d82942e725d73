"""What a user would write without joulepace.

Usage: script.py JOBS.csv SECONDS_AFTER_THE_LAST_RELEASE [SCHEDULE.csv]
"""

import sys
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression


def read(path: str) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    with Path(path).open() as file:
        has_dates = "T" in file.read(100)
    if not has_dates:
        jobs = pl.read_csv(path, schema={"release": pl.Float64, "work": pl.Float64})
        return jobs["release"].to_numpy(), jobs["work"].to_numpy()
    # With the format spelled out, polars is several times as fast as with a Datetime in the schema.
    dates = pl.col("release").str.to_datetime("%Y-%m-%dT%H:%M:%S.%6f", time_unit="us", cache=False)
    text = pl.scan_csv(path, schema={"release": pl.String, "work": pl.Float64})
    jobs = text.with_columns(dates).collect(engine="streaming")
    micros = jobs["release"].to_physical().to_numpy()
    return (micros - micros[0]) / 1e6, jobs["work"].to_numpy()


def least_energy(path: str, tail: str, schedule: str | None = None) -> float:
    release, work = read(path)
    gaps = np.diff(release, append=release[-1] + float(tail))
    speed = isotonic_regression(work / gaps, weights=gaps).x
    energy = work * speed * speed
    if schedule:
        end = release[0] + np.cumsum(work / speed)
        columns = {"start": end - work / speed, "end": end, "speed": speed, "work": work, "energy": energy}
        pl.DataFrame(columns).with_row_index("job", offset=1).write_csv(schedule)
    return float(energy.sum())


if __name__ == "__main__":
    print(least_energy(*sys.argv[1:]))
