"""Whether all species of a pool recover from any rarity."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import scipy

from trophos.base.errors import ReplicateFailed
from trophos.base.types import Floats
from trophos.dynamics.invasions.bounds import proven_bounded
from trophos.dynamics.invasions.invasion_graph import InvasionGraph, invasion_graph
from trophos.dynamics.invasions.subsets import feasible_subsets
from trophos.dynamics.uninvadable import MARGINAL

Verdict = Literal["permanent", "impermanent", "undecided"]
MARGIN_IS_NECESSARY = 3  # up to this many species


class Margin(NamedTuple):
    value: float
    sign: int  # as far as it is proven; else 0


@dataclass(frozen=True)
class Permanence:
    pool: int
    feasible: bool  # the whole pool
    boundary_count: int
    uninvadable_count: int
    ties: bool  # among the invasion rates at the boundary
    margin: Margin
    graph: InvasionGraph | None
    bounded: bool

    @property
    def verdict(self) -> Verdict:
        attracts = self.pool <= MARGIN_IS_NECESSARY and self.margin.sign < 0
        if not self.feasible or self.uninvadable_count or attracts:
            return "impermanent"
        acyclic = self.graph is not None and self.graph.acyclic and not self.ties
        return "permanent" if self.bounded and (self.margin.sign > 0 or acyclic) else "undecided"


def permanence(growth: Floats, matrix: Floats) -> Permanence:
    """Judge by every feasible proper subset, the unstable and the empty ones too."""
    subsets = feasible_subsets(growth, matrix)
    boundary = subsets.where(subsets.masks != subsets.whole)
    absent = boundary.whole & ~boundary.masks
    return Permanence(
        pool=len(growth),
        feasible=bool(subsets.masks[-1] == subsets.whole),
        boundary_count=len(boundary.masks),
        uninvadable_count=int((boundary.decliners == absent).sum()),
        ties=bool((boundary.invaders | boundary.decliners != absent).any()),
        margin=jansen_margin(boundary.rates),
        graph=invasion_graph(boundary),
        bounded=proven_bounded(growth, matrix),
    )


def jansen_margin(rates: Floats) -> Margin:
    """Find the largest z that some average of the species' rates reaches in every row.

    The solver works to about 1e-7 (Jansen's 1987 linear program), so its sign is not trusted. The
    weights that it gives must prove z > 0, and those of the dual program z < 0. If neither do, a
    slow species may be the cause, and each species is then taken at its own pace.
    """
    sizes = np.abs(rates)
    own_paces = np.where(sizes.any(axis=0), sizes.max(axis=0), 1.0)
    for paces in (np.full(rates.shape[1], sizes.max() or 1.0), own_paces):
        weights, dual = _best_weights(rates / paces)
        weights /= paces
        averages = rates @ weights
        least = float(averages.min() / weights.sum())
        if (averages > MARGINAL * sizes @ weights).all():
            return Margin(least, 1)
        if (dual @ rates < -MARGINAL * dual @ sizes).all():
            return Margin(least, -1)
    return Margin(0.0, 0)


def _best_weights(rates: Floats) -> tuple[Floats, Floats]:
    """Give the weights of the species, and those of the rows in the dual program."""
    count, size = rates.shape
    found = scipy.optimize.linprog(
        np.append(np.zeros(size), -1.0),
        A_ub=np.column_stack([-rates, np.ones(count)]),
        b_ub=np.zeros(count),
        A_eq=[[1.0] * size + [0.0]],
        b_eq=[1.0],
        bounds=[(0, None)] * size + [(None, None)],
    )
    if not found.success:
        raise ReplicateFailed(f"the linear program for the margin failed: {found.message}")
    return np.maximum(found.x[:size], 0), np.maximum(-found.ineqlin.marginals, 0)
