"""Timing, and the rows that the benchmark prints."""

import time
from collections.abc import Callable

ROUNDS = 5
# A slow peer is not run again once it has had this many seconds.
PATIENCE = 6.0


def side_by_side(*calls: Callable[[], object]) -> list[float]:
    """Each call's best time. They take turns, so that a busy spell hits all of them."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(ROUNDS):
        for call, so_far in zip(calls, times, strict=True):
            if sum(so_far) < PATIENCE:
                start = time.perf_counter()
                call()
                so_far.append(time.perf_counter() - start)
    return [min(so_far) for so_far in times]


def require_agreement(ours: float, theirs: float, tolerance: float) -> None:
    if abs(ours / theirs - 1) > tolerance:
        raise SystemExit(f"the answers differ: joulepace has {ours}, its peer {theirs}")


def heading(title: str) -> None:
    print(
        f"\n### {title}\n\n| case | joulepace | beside | its time | ratio | target |\n" + "| --- " * 6 + "|"
    )


def faster(case: str, ours: float, peer: str, theirs: float, at_least: float | None = None) -> None:
    ratio = theirs / ours
    target = "" if at_least is None else f"≥ {at_least:,}" + _verdict(ratio >= at_least)
    row(case, _seconds(ours), peer, _seconds(theirs), f"{_digits(ratio)}× as fast", target)


def costs(case: str, ours: float, peer: str, theirs: float, at_most: float | None = None) -> None:
    ratio = ours / theirs
    target = "" if at_most is None else f"≤ {at_most:,}" + _verdict(ratio <= at_most)
    row(case, _seconds(ours), peer, _seconds(theirs), f"{_digits(ratio)}× the time", target)


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def _verdict(is_met: bool) -> str:
    return "" if is_met else ", missed"


def _digits(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.2g}" if value < 10 else f"{value:.0f}"


def _seconds(value: float) -> str:
    return f"{_digits(value)} s" if value >= 1 else f"{_digits(value * 1e3)} ms"
