import os
import time
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

ROUND_SECONDS = 0.03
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


def race(*works, rounds=15):
    """Give each work's mean time in its best round. They take turns, so noise hits all alike."""
    calls = [max(1, round(ROUND_SECONDS / min(_timed(work, 1), _timed(work, 1)))) for work in works]
    times = [[_timed(work, n) for work, n in zip(works, calls, strict=True)] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def _timed(work, calls):
    began = time.perf_counter()
    for _ in range(calls):
        work()
    return (time.perf_counter() - began) / calls


def at_error(solve, error, allowed):
    """Fix `solve` at the loosest tolerance, in quarter decades, whose `error` is allowed."""
    for exponent in range(12, 53):
        work = partial(solve, 10 ** (-exponent / 4))
        if error(work()) <= allowed:
            return work
    raise RuntimeError("no tolerance is accurate enough")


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
