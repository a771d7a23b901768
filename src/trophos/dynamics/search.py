"""Look for an equilibrium of nonlinear rates, at which every population is present.

The search is bounded and works in log densities. So what it finds is feasible, but there may be
others, and to find none proves nothing.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np
import scipy

from trophos.base.errors import ReplicateFailed
from trophos.base.types import Floats
from trophos.dynamics.integration import integrate
from trophos.model.community import Community

MOST_ROUNDS, MOST_HALVINGS = 60, 10
LONGEST_MOVE = 2.0  # in log density, in one round
BALANCED = 1e-11  # a growth rate, relative to the sum of the sizes of its terms
ARRIVED = 1e-6  # the next move must be smaller, or the search is only sliding towards an edge
SINGULAR = 1e-13  # a singular value, relative to the largest

# Further starts are time averages over the second half of a course, as long as so many lifetimes
# of the slowest and then of the fastest species.
SLOWEST_LIFETIMES, FASTEST_LIFETIMES = 100, 300
COURSE_TOLERANCE, COURSE_STEPS = 1e-5, 20_000


def searched_equilibrium(community: Community) -> Floats | None:
    """Search from the present densities, and then from the averages of what follows them."""
    found = (nearby_equilibrium(community, start) for start in _starts(community))
    return next((density for density in found if density is not None), None)


def _starts(community: Community) -> Iterator[Floats]:
    """Without densities the averages come first, since they lead to where the community goes."""
    supply = community.nutrient_supply
    plain = np.append(np.ones(len(community.growth) - len(supply)), supply)
    if community.density is None:
        yield from _averages(community, plain)
        yield plain
        return
    present = np.where(community.density > 0, community.density, plain)
    yield present
    yield from _averages(community, present)


def _averages(community: Community, start: Floats) -> Iterator[Floats]:
    paces = np.abs(community.growth[community.growth != 0])
    if not len(paces):
        return
    follow = partial(integrate, tolerance=COURSE_TOLERANCE, max_steps=COURSE_STEPS, window=0.5)
    for span in (SLOWEST_LIFETIMES / paces.min(), FASTEST_LIFETIMES / paces.max()):
        with suppress(ReplicateFailed):
            course = follow(community, start, span, threshold=0.0)
            if course.outcome != "diverged" and course.density.all():
                yield course.means[:-1]


@np.errstate(all="ignore")
def nearby_equilibrium(community: Community, start: Floats) -> Floats | None:
    """Take Newton's steps, shortened until they lessen the growth rates."""
    from trophos.model.equations.evaluation import evaluated

    density = start
    for _ in range(MOST_ROUNDS):
        here = evaluated(community, density, slopes=True)
        scale = np.where(here.gross > 0, here.gross, 1.0)
        imbalance, slopes = here.rate / scale, here.log_jacobian / scale[:, None]
        if not (np.isfinite(slopes).all() and np.isfinite(imbalance).all() and density.all()):
            return None
        move = scipy.linalg.lstsq(slopes, -imbalance, SINGULAR, lapack_driver="gelsy")[0]
        longest = np.abs(move).max()
        if np.abs(imbalance).max() < BALANCED:
            return density * np.exp(move) if longest < ARRIVED else None
        move *= min(1.0, LONGEST_MOVE / longest)
        for halving in range(MOST_HALVINGS):
            tried = density * np.exp(move / 2**halving)
            if np.linalg.norm(evaluated(community, tried).rate / scale) < np.linalg.norm(imbalance):
                break
        else:
            return None
        density = tried
    return None
