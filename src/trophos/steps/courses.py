"""What the steps that follow a community through time have in common."""

import math
from typing import Any

import numpy as np

from trophos.base.errors import InputError, ReplicateFailed
from trophos.base.streams import uniform_for
from trophos.base.types import Floats
from trophos.dynamics.equilibrium import feasible_equilibrium
from trophos.dynamics.integration import Course, living
from trophos.model.community import Community

SHORT = 0.5  # times the inverse of the fastest species' own rate
LEAST_FALL, MOST_FALL = 0.1, 30.0  # in log density, over the window, of one that is fading
FAIR_MATCH = 0.25
ESCAPE = 20.0  # the log of the growth of a disturbance


def starting_densities(community: Community, rng: np.random.Generator, initial: Any) -> Floats:
    """Read `initial`. Nutrients start at their supply, unless a list goes on to them."""
    supply = community.nutrient_supply
    others = len(community.growth) - len(supply)
    if initial is None and community.density is not None:
        return community.density
    if initial == "equilibrium":
        if (density := feasible_equilibrium(community)) is None:
            lack = (
                "there is no feasible equilibrium"
                if community.linear
                else "no equilibrium was found"
            )
            raise ReplicateFailed(f"{lack} to start from")
        return density
    if initial in (None, "random"):
        start = 1 - uniform_for(rng, community.population_ids[:others])
    elif isinstance(initial, list):
        require_densities(initial, others, len(supply))
        start = np.array(initial, dtype=float)
    else:
        start = np.full(others, initial, dtype=float)
    return start if len(start) == len(community.growth) else np.append(start, supply)


def require_densities(initial: list[float], populations: int, nutrients: int = 0) -> None:
    if len(initial) not in (populations, populations + nutrients):
        there = f"{populations} species, and then {nutrients} nutrients"
        there = there if nutrients else f"{populations} populations"
        raise InputError(f"initial has {len(initial)} densities, but there are {there}")


def too_short(community: Community, t_end: float) -> bool:
    """Say whether nonlinear rates, which may count in seconds, can hardly act within `t_end`."""
    return not community.linear and 0 < t_end * np.abs(community.growth).max(initial=0) < SHORT


def too_short_text(step: str, t_end: float) -> str:
    return (
        f"t_end = {t_end:g} was too short for even the fastest species to grow or starve much, so "
        f"{step} says little. Raise it. After thermal_rates, time is in seconds: a year is 3.2e7."
    )


def nonlinear_seconds(p: Any, size: float) -> float:
    """Guess the cost of one course. Once a community has settled, more time costs little."""
    effort = (1e-6 / p.tolerance) ** (1 / 7)  # the order of the formulas is about 6
    return float(effort * (2e-4 + 3e-7 * size**2 + 2e-9 * size**3))


def fading(course: Course, richness: int, span: float) -> bool:
    """Say whether a survivor of nonlinear rates fell steadily all through the last `span` of time.

    Its mean is then what its present rate of decline implies, which on a cycle it seldom is.
    """
    if course.final_growth is None or course.outcome != "unsettled":
        return False
    for place, growth in enumerate(course.final_growth[:richness].tolist()):
        fall = -span * growth
        if LEAST_FALL < fall < MOST_FALL:
            implied = math.expm1(fall) / fall - 1
            seen = course.means[place] / course.density[place] - 1
            if abs(seen - implied) < FAIR_MATCH * implied:
                return True
    return False


def rests_unstably(community: Community, course: Course, span: float) -> bool:
    """Say whether nonlinear rates at rest would magnify a rounding error to full size in a span."""
    if community.linear or course.outcome != "steady":
        return False
    left = living(community, course.density)
    if left.density is None or not left.web.richness:
        return False
    return bool(np.linalg.eigvals(left.jacobian(left.density)).real.max() * span > ESCAPE)
