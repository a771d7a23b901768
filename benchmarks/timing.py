import os
import time
from contextlib import contextmanager
from dataclasses import dataclass

CORES = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None


@dataclass(frozen=True)
class Result:
    work: str
    baseline: str
    ours: float
    theirs: float
    target: float | None = None
    growth: bool = False  # the ratio is a growth in cost, and the target its upper limit

    def __str__(self):
        ratio = self.ours / self.theirs if self.growth else self.theirs / self.ours
        target = ""
        if self.target:
            met = ratio <= self.target if self.growth else ratio >= self.target
            target = f"{'≤ ' * self.growth}{self.target:g}×{'' if met else ', missed'}"
        shown = f"{ratio:,.0f}×" if ratio >= 20 else f"{ratio:.3g}×"
        cells = self.work, self.baseline, duration(self.ours), duration(self.theirs), shown, target
        return f"| {' | '.join(cells)} |"


def duration(seconds):
    unit, scale = next(
        (u, s) for u, s in (("s", 1), ("ms", 1e3), ("µs", 1e6)) if seconds * s >= 0.9995 or s == 1e6
    )
    return f"{seconds * scale:.3g} {unit}" if seconds < 999 else f"{seconds:,.0f} s"


def seconds(work, calls=1, rounds=5):
    """Give the mean time of a call in the best of some rounds, after one call to warm up."""
    work()
    best = float("inf")
    for _ in range(rounds):
        began = time.perf_counter()
        for _ in range(calls):
            work()
        best = min(best, time.perf_counter() - began)
    return best / calls


def at_error(solve, error, allowed):
    """Time `solve(tolerance)` at the loosest tolerance whose `error` is allowed; None if none is."""
    for exponent in range(12, 53):
        tolerance = 10 ** (-exponent / 4)
        if error(solve(tolerance)) <= allowed:
            return seconds(lambda tolerance=tolerance: solve(tolerance))
    return None


@contextmanager
def on_cores(count):
    if CORES is None:
        yield
        return
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, CORES[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, before)
