"""Add a tree's species one by one, and follow each stage in time (Haerter et al. 2016, Fig. 3)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from trophos.base.types import Floats
from trophos.dynamics.integration import Course, integrate
from trophos.dynamics.lyapunov import certificate
from trophos.dynamics.uninvadable import uninvadable_equilibrium
from trophos.model.community import Community


@dataclass(frozen=True)
class Stage:
    community: Community  # those present at its start
    course: Course


def additions(tree: Community, founder: float, threshold: float, times: Floats) -> Iterator[Stage]:
    """Yield each stage, integrated over `times`."""
    density = np.zeros(tree.web.richness)
    for newcomer in range(tree.web.richness):
        density[newcomer] = founder
        present = density > 0
        community = tree.subset(present)
        course = integrate(community, density[present], times[-1], threshold=threshold, times=times)
        density[present] = course.density
        yield Stage(community, course)


def lyapunov_values(community: Community, course: Course) -> Floats:
    """Give V at each sampled time, about the equilibrium that those present at the start approach.

    It is NaN without a certificate or a unique such equilibrium.
    """
    if not community.linear:
        return np.full(len(course.times), np.nan)
    present = course.extinction_times != 0
    inside = community.subset(present)
    proof = certificate(inside) if present.any() else None
    target = uninvadable_equilibrium(inside, proof) if proof else None
    if proof is None or target is None:
        return np.full(len(course.times), np.nan)
    values = proof.value(target, course.samples[:, present])
    return np.where(np.isfinite(values), values, np.nan)
