"""The states that a pool can form, and where each invasion leads (Serván and Allesina 2021)."""

from dataclasses import dataclass

import numpy as np
import scipy

from trophos.base.errors import ReplicateFailed
from trophos.base.kernels.compiled import kernel
from trophos.base.types import Bools, Floats, Ints
from trophos.dynamics.integration import WINDOW, integrate
from trophos.dynamics.invasions.subsets import Subsets, as_marks, feasible_subsets
from trophos.dynamics.lyapunov import certificate
from trophos.dynamics.stability import NEUTRAL_WITHIN
from trophos.model.community import Community

UNRESOLVED = NO_CYCLE = -1
MAX_STEPS = 200_000  # of one integration
LOST = 1e-30  # of the founders' density: far lower than usual, since the rules know no threshold
NEAR = 0.05  # of a state's densities, for the time averages of a course that has reached it
NEGLIGIBLE = 1e-3  # of the terms of a growth rate, for the effect of those that it has lost


@dataclass(frozen=True)
class AssemblyGraph:
    """States are named by their row in `states`. Each invasion has a source, invader and target."""

    states: Subsets
    sources: Ints
    invaders: Ints
    targets: Ints  # or `UNRESOLVED`
    integrated: int
    reachable: Bools  # from the empty state
    cycle: Ints  # the number of the state's strongly connected set, or `NO_CYCLE`

    @property
    def ends(self) -> Bools:
        return np.asarray(self.states.invaders == 0)

    @property
    def end_cycles(self) -> set[int]:
        """The cycles that no invasion leaves, and in which none is unresolved."""
        start, end = self.cycle[self.sources], self.cycle[self.targets]
        leaving = (start != end) | (self.targets == UNRESOLVED)
        return set(self.cycle.tolist()) - {NO_CYCLE, *start[leaving].tolist()}


def assembly_graph(community: Community, founder: float, settle_time: float) -> AssemblyGraph:
    """Take an invasion's lone candidate for its outcome, and integrate where there are several."""
    subsets = feasible_subsets(community.growth, community.interactions)
    states = subsets if certificate(community) else subsets.where(~_unstable(community, subsets))
    sources, invaders = np.nonzero(states.rates > 0)
    present = states.masks[sources] | (1 << invaders)
    counts, last = _candidates(states.masks, states.invaders, states.whole)
    targets = np.where(counts[present] == 1, last[present], UNRESOLVED)
    several = np.flatnonzero(counts[present] > 1)
    for k in several:
        start = states.density[sources[k]].copy()
        start[invaders[k]] = founder
        targets[k] = _reached(community, states, present[k], start, founder, settle_time)
    reachable, cycle = _reach_and_cycles(len(states.masks), sources, targets)
    return AssemblyGraph(states, sources, invaders, targets, len(several), reachable, cycle)


def _unstable(community: Community, subsets: Subsets) -> Bools:
    """Judge by the Jacobian of the log densities, for all subsets of one size at a time."""
    matrix = community.interactions
    present = subsets.density > 0
    sizes = present.sum(axis=1)
    unstable = np.zeros(len(present), bool)
    for size in np.unique(sizes[1:]):
        rows = np.flatnonzero(sizes == size)
        members = np.nonzero(present[rows])[1].reshape(-1, size)
        density = subsets.density[rows[:, None], members]
        jacobians = matrix[members[:, :, None], members[:, None, :]] * density[:, None, :]
        norms = np.abs(jacobians).sum(axis=2).max(axis=1)
        unstable[rows] = np.linalg.eigvals(jacobians).real.max(axis=1) > NEUTRAL_WITHIN * norms
    return unstable


@kernel
def _candidates(masks: Ints, invaders: Ints, whole: int) -> tuple[Ints, Ints]:
    """For each set of species, count the states within it that none of it invades, and name one."""
    counts, last = np.zeros(whole + 1, np.int64), np.zeros(whole + 1, np.int64)
    for state in range(len(masks)):
        harmless = whole & ~masks[state] & ~invaders[state]
        others = harmless
        while True:  # through all subsets of the harmless, down to the empty one
            counts[masks[state] | others] += 1
            last[masks[state] | others] = state
            if others == 0:
                break
            others = (others - 1) & harmless
    return counts, last


def _reached(
    community: Community, states: Subsets, present: int, start: Floats, founder: float, time: float
) -> int:
    """Integrate one invasion, and give the candidate at which it has arrived, if any."""
    try:
        course = integrate(
            community, start, time, threshold=LOST * founder, max_steps=MAX_STEPS, window=WINDOW
        )
    except ReplicateFailed:
        return UNRESOLVED
    if course.outcome == "diverged":
        return UNRESOLVED
    means = course.means[: len(start)]
    sizes = np.abs(community.interactions)
    rows = as_marks(present, len(start))
    candidates = (states.masks & ~present == 0) & (states.invaders & present == 0)
    for state in np.flatnonzero(candidates):
        density = states.density[state]
        members = density > 0
        terms = np.abs(community.growth) + sizes @ density
        of_others = sizes @ np.where(members, 0.0, course.density)
        near = np.abs(means - density) <= NEAR * density
        if near[members].all() and (of_others <= NEGLIGIBLE * terms)[rows].all():
            return int(state)
    return UNRESOLVED


def _reach_and_cycles(size: int, sources: Ints, targets: Ints) -> tuple[Bools, Ints]:
    resolved = targets != UNRESOLVED
    edges = np.ones(resolved.sum()), (sources[resolved], targets[resolved])
    graph = scipy.sparse.csr_array(edges, shape=(size, size))
    routines = scipy.sparse.csgraph
    reachable = np.zeros(size, bool)
    reachable[routines.breadth_first_order(graph, 0, return_predecessors=False)] = True
    label = routines.connected_components(graph, connection="strong")[1]
    cycling = np.bincount(label)[label] > 1
    lowest = np.unique(label, return_index=True)[1][label]  # cycles are numbered in its order
    cycle = np.full(size, NO_CYCLE)
    cycle[cycling] = np.unique(lowest[cycling], return_inverse=True)[1]
    return reachable, cycle
