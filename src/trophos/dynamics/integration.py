"""Follow a community through time, and say how it ended."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from trophos.base.compiled import kernel
from trophos.base.errors import ReplicateFailed
from trophos.base.types import Floats, Ints
from trophos.model.community import Community

STEADY = 1e-6  # a growth rate, relative to the sum of the sizes of its terms
TOLERANCE = 1e-9
MAX_STEPS = 10_000_000
NO_TIMES = np.empty(0)


@dataclass(frozen=True)
class Course:
    outcome: Literal["steady", "unsettled", "diverged"]
    time: float  # at which it ended
    density: Floats  # 0 for the extinct
    extinction_times: Floats  # NaN for the living
    times: Floats
    samples: Floats  # a row for each of `times`


def integrate(
    community: Community,
    initial: Floats,
    t_end: float,
    *,
    threshold: float,
    tolerance: float = TOLERANCE,
    times: Floats = NO_TIMES,
    max_steps: int = MAX_STEPS,
) -> Course:
    """Integrate until `t_end` or a blow-up. A species below `threshold` is gone for good.

    `tolerance` bounds each step's relative error. The outcome is steady only if every living
    population's growth rate vanishes, which never happens on a cycle.
    """
    from trophos.dynamics.solvers import stepping

    rates = community.growth, community.rows, community.columns, community.strengths
    density, samples = np.array(initial, dtype=float), np.empty((len(times), len(initial)))
    thresholds = np.zeros(len(density))
    thresholds[: community.web.richness] = threshold
    ending, time, died = stepping.advance(
        rates,
        density,
        thresholds,
        np.zeros(len(density), bool),
        float(t_end),
        tolerance,
        max_steps,
        times,
        samples,
    )
    if ending == stepping.OUT_OF_STEPS:
        raise ReplicateFailed(f"{max_steps:,} steps reached only t = {time:.6g} of {t_end:.6g}")
    if ending == stepping.DIVERGED:
        return Course("diverged", time, density, died, times[times <= time], samples[times <= time])
    steady = _imbalance(*rates, density) <= min(max(STEADY, 10 * tolerance), 1e-4)
    return Course("steady" if steady else "unsettled", time, density, died, times, samples)


def time_grid(t_end: float, points: int, scale: str) -> Floats:
    """Space times from 0 to `t_end`: evenly, or after 0 by equal ratios over six decades."""
    if scale == "linear" or points == 2:
        return np.linspace(0, t_end, points)
    return np.append(0, np.geomspace(t_end * 1e-6, t_end, points - 1))


@kernel
def _imbalance(growth: Floats, rows: Ints, columns: Ints, strengths: Floats, x: Floats) -> float:
    net, gross = growth.copy(), np.abs(growth)
    for k in range(len(rows)):
        net[rows[k]] += strengths[k] * x[columns[k]]
        gross[rows[k]] += abs(strengths[k]) * x[columns[k]]
    worst = 0.0
    for i in range(len(x)):
        if x[i] > 0 and gross[i] > 0:
            worst = max(worst, abs(net[i]) / gross[i])
    return worst
