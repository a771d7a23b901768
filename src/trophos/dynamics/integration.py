"""Follow a community through time, and say how it ended."""

from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from trophos.base.errors import ReplicateFailed
from trophos.base.kernels.compiled import kernel
from trophos.base.types import Floats, Ints
from trophos.model.batch import Batch, starts_after
from trophos.model.community import Community
from trophos.model.web import FoodWeb, unchecked

if TYPE_CHECKING:
    from trophos.dynamics.solvers.multistep.turns import Turns

STEADY = 1e-6  # a growth rate, relative to the sum of the sizes of its terms
STEADY_TOLERANCES = 10  # or this many times the solver's tolerance, if that is more
LOOSEST_STEADY = 1e-4
LOG_SPAN = 1e-6  # the first time of a logarithmic grid, as a share of the last
TOLERANCE = 1e-9
MAX_STEPS = 10_000_000
WINDOW = 0.25
NO_TIMES = np.empty(0)

Ending = Literal["steady", "unsettled", "diverged"]
_Advanced = tuple[int, float, Floats, int | None, float, Floats | None]


@dataclass(frozen=True)
class Course:
    outcome: Ending
    time: float  # at which it ended
    density: Floats  # 0 for the extinct
    extinction_times: Floats  # NaN for the living
    times: Floats
    samples: Floats  # a row for each of `times`
    means: Floats  # over the window, of each population and then of the species' total
    squared_cvs: Floats  # their variances over time, divided by the squares of those means
    steps: int | None  # where the solver counts them
    final_growth: Floats | None  # per capita, where the solver gives it

    @property
    def mean_biomass(self) -> float:
        return float(self.means[-1])


def integrate(
    community: Community,
    initial: Floats,
    t_end: float,
    *,
    threshold: float | Floats,
    tolerance: float = TOLERANCE,
    times: Floats = NO_TIMES,
    max_steps: int = MAX_STEPS,
    window: float = 0.0,
    turns: "Turns | None" = None,
) -> Course:
    """Integrate until `t_end` or a blow-up. A species below `threshold` is gone for good.

    `tolerance` bounds each step's relative error. The outcome is steady only if every living
    population's growth rate vanishes, which never happens on a cycle. Time averages are taken over
    the last `window` of the time, as a share. `turns` is filled with the latest extremes.
    """
    from trophos.dynamics.solvers import averages, endings

    size = len(initial)
    richness = community.web.richness
    density = np.array(initial, dtype=float)
    samples = np.empty((len(times), size))
    thresholds = np.zeros(size)
    moments = np.zeros((2, size + 1))
    thresholds[:richness] = threshold
    averaged = float(t_end) * (1 - window), richness, moments
    request = float(t_end), tolerance, max_steps, times, samples, averaged
    if community.linear and turns is None:
        found = _linear(community, density, thresholds, request)
    else:
        from trophos.dynamics.solvers.multistep.stepping import advance

        found = advance(community, density, thresholds, turns, *request)
    ending, time, died, steps, imbalance, growth = found
    if ending == endings.OUT_OF_STEPS:
        raise ReplicateFailed(f"{max_steps:,} steps reached only t = {time:.6g} of {t_end:.6g}")
    if ending == endings.STUCK:
        raise ReplicateFailed(
            f"no step succeeds, however short, after a time of {time:.6g}; some growth rate may "
            "be past the range of numbers"
        )
    steady = imbalance <= min(max(STEADY, STEADY_TOLERANCES * tolerance), LOOSEST_STEADY)
    outcome: Ending = "steady" if steady else "unsettled"
    if ending == endings.DIVERGED:
        outcome = "diverged"
        kept = times <= time
        times = times[kept]
        samples = samples[kept]
    means = moments[averages.MEAN]
    squared_cvs = moments[averages.SQUARED_CV]
    return Course(outcome, time, density, died, times, samples, means, squared_cvs, steps, growth)


def _linear(community: Community, density: Floats, thresholds: Floats, request: Any) -> _Advanced:
    from trophos.dynamics.solvers.linear.stepping import advance

    rates = community.growth, community.rows, community.columns, community.strengths
    ending, time, died = advance(rates, density, thresholds, np.zeros(len(density), bool), *request)
    return ending, time, died, None, _imbalance(*rates, density), None


def living(community: Community, density: Floats) -> Community:
    """Drop the extinct. A consumer that outlives its last prey does not become basal."""
    web = community.web
    alive = density[: web.richness] > 0
    left = community.at(density).without(~alive)
    basal = web.basal[alive]
    if not np.count_nonzero(basal != left.web.basal):
        return left
    web = unchecked(FoodWeb, **vars(left.web) | {"stated_basal": basal})
    return unchecked(Community, **vars(left) | {"web": web})


def living_of_each(batch: Batch, density: Floats) -> Batch:
    """Do as `living` does, for a batch in which no species has died before."""
    whole = batch.community
    # With these ids, the survivors and the departed keep the numbers that they have in their webs.
    numbered = unchecked(FoodWeb, **vars(whole.web) | {"ids": batch.places})
    left = living(unchecked(Community, **vars(whole) | {"web": numbered}), density)
    starts = starts_after(density > 0)[batch.starts]
    dead_before = (batch.starts - starts).tolist()
    departed = [left.web.departed[first:last] for first, last in pairwise(dead_before)]
    eating_nothing = unchecked(FoodWeb, **vars(left.web) | {"stated_basal": None}).basal
    has_stated_basal = Batch(left, starts).with_any(eating_nothing != left.web.basal)
    return Batch(left, starts, departed=departed, has_stated_basal=has_stated_basal)


def time_grid(t_end: float, points: int, scale: str) -> Floats:
    """Space times from 0 to `t_end`: evenly, or after 0 by equal ratios over six decades."""
    if scale == "linear" or points == 2:
        return np.linspace(0, t_end, points)
    return np.append(0, np.geomspace(t_end * LOG_SPAN, t_end, points - 1))


@kernel
def _imbalance(growth: Floats, rows: Ints, columns: Ints, strengths: Floats, x: Floats) -> float:
    net = growth.copy()
    gross = np.abs(growth)
    for k in range(len(rows)):
        net[rows[k]] += strengths[k] * x[columns[k]]
        gross[rows[k]] += abs(strengths[k]) * x[columns[k]]
    worst = 0.0
    for i in range(len(x)):
        if x[i] > 0 and gross[i] > 0:
            worst = max(worst, abs(net[i]) / gross[i])
    return worst
