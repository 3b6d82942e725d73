"""What a user would write without joulepace.

Usage: script.py JOBS.csv SECONDS_AFTER_THE_LAST_RELEASE [SCHEDULE.csv]
"""

import sys
from pathlib import Path

import numpy as np
import polars as pl
from scipy.optimize import isotonic_regression


def main(path: str, tail: str, schedule: str | None = None) -> None:
    with Path(path).open() as file:
        has_dates = "T" in file.read(100)
    jobs = pl.read_csv(
        path, schema={"release": pl.Datetime("us") if has_dates else pl.Float64, "work": pl.Float64}
    )
    column = jobs["release"]
    release = (
        (column - column[0]).dt.total_microseconds().to_numpy() / 1e6 if has_dates else column.to_numpy()
    )
    work = jobs["work"].to_numpy()
    gaps = np.diff(release, append=release[-1] + float(tail))
    speed = isotonic_regression(work / gaps, weights=gaps).x
    energy = work * speed * speed
    print(energy.sum())
    if schedule:
        end = release[0] + np.cumsum(work / speed)
        columns = {"start": end - work / speed, "end": end, "speed": speed, "work": work, "energy": energy}
        pl.DataFrame(columns).with_row_index("job", offset=1).write_csv(schedule)


if __name__ == "__main__":
    main(*sys.argv[1:])
