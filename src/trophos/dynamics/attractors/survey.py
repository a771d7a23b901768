"""Follow a community beside a slightly displaced shadow of itself (Benettin et al. 1980)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from trophos.base.errors import ReplicateFailed
from trophos.base.types import Bools, Floats
from trophos.dynamics.integration import Course, integrate
from trophos.dynamics.solvers.multistep.turns import MAXIMUM, MINIMUM, Turns
from trophos.model.community import Community
from trophos.model.equations.evaluation import evaluated

BLOCKS = 20  # of equal length
FIRST_MEASURED, FIRST_FINAL = 5, 15  # the blocks that start the second and the last quarter
NUDGE = 100  # tolerances: enough for the solver to follow a course off an unstable state
NOISE = 1000  # tolerances: a smaller swing is no oscillation
FIRST_LEG = 10  # in the time of the fastest rate
# The shadow is brought back after each leg. Legs keep the log of its stretch between these sizes.
LITTLE_STRETCH, MUCH_STRETCH = 1.0, 3.0
LEG_GROWTH = 1.5
SLACK = 1.01  # a leg may be this much longer, rather than leave a sliver of its block


@dataclass(frozen=True)
class Survey:
    t_end: float
    end: Course  # the last leg
    stretches: Floats  # the log of the factor by which the shadow drew away, in each block
    states: Floats  # the densities at each end of each block
    speeds: Floats  # the norm of the per-capita growth rates then
    first_block: int  # after the transient and the last extinction
    turns: Turns

    @property
    def stretches_beyond_speed(self) -> Floats:
        """Each block's stretch, less that by which the motion itself gathered speed."""
        return self.stretches - np.diff(np.log(np.maximum(self.speeds, np.finfo(float).tiny)))

    def start_of(self, block: int) -> float:
        return self.t_end * block / BLOCKS


def surveyed(
    community: Community,
    start: Floats,
    rng: np.random.Generator,
    *,
    t_end: float,
    threshold: float | Floats,
    tolerance: float,
    max_steps: int,
) -> Survey | None:
    """Give None after a blow-up, or once no species is left."""
    follow = partial(integrate, community, tolerance=tolerance, max_steps=max_steps)
    turns = Turns.none_yet(len(start), NOISE * tolerance)
    direction = rng.uniform(-1, 1, len(start))
    stretch = np.inf
    stretches = np.zeros(BLOCKS)
    now, density = 0.0, start
    states = [start]
    leg = _first_leg(community, start, t_end)
    block = steps = 0
    first_block = FIRST_MEASURED
    while block < BLOCKS:
        if steps >= max_steps:
            raise ReplicateFailed(f"{max_steps:,} steps reached only t = {now:.6g} of {t_end:.6g}")
        block_end = t_end * (block + 1) / BLOCKS
        ends_block = now + SLACK * leg >= block_end
        length = block_end - now if ends_block else leg
        direction = _unit(direction, density > 0)
        if stretch > LITTLE_STRETCH:
            density = density * np.exp(NUDGE * tolerance * direction)
        course = follow(density, length, threshold=threshold, turns=turns._replace(start=now))
        if course.outcome == "diverged" or not course.density[: community.web.richness].any():
            return None
        stretch, direction = _stretch(follow, density, course, direction, np.sqrt(tolerance))
        if np.count_nonzero(course.density) < np.count_nonzero(density):
            first_block = max(first_block, block + 1)
        stretches[block] += stretch
        steps += course.steps or 1
        density = course.density
        now = block_end if ends_block else now + length
        leg = _next_leg(leg, course, stretch)
        if ends_block:
            block += 1
            states.append(density)
            if block == FIRST_FINAL:
                turns = _watching_the_widest(turns, density, since=now / 2)
    speeds = [np.linalg.norm(evaluated(community, state).rate[state > 0]) for state in states]
    return Survey(t_end, course, stretches, np.array(states), np.array(speeds), first_block, turns)


def _unit(direction: Floats, alive: Bools) -> Floats:
    """Give a direction of length 1 among the living: this one, unless it moves none of them."""
    direction = np.where(alive, direction if direction[alive].any() else 1.0, 0.0)
    return np.asarray(direction / np.linalg.norm(direction))


def _stretch(
    follow: Callable[..., Course], start: Floats, course: Course, direction: Floats, gap: float
) -> tuple[float, Floats]:
    """Follow the shadow for one leg. Give the log of its stretch, and its new direction."""
    alive = course.density > 0
    shadow = follow(start * np.exp(gap * direction), course.time, threshold=0.0)
    apart = np.zeros(len(start))
    if shadow.density[alive].all():
        apart[alive] = np.log(shadow.density[alive] / course.density[alive]) / gap
    if not apart.any():  # the two have met, to the last digit
        return float(np.log(np.finfo(float).eps / gap)), direction
    return float(np.log(np.linalg.norm(apart))), apart


def _first_leg(community: Community, start: Floats, t_end: float) -> float:
    fastest: float = evaluated(community, start).gross.max()
    return min(FIRST_LEG / fastest, t_end) if fastest else t_end


def _next_leg(leg: float, course: Course, stretch: float) -> float:
    """At rest the shadow may close in as far as it likes, since an eigenvalue will say how fast."""
    size = stretch if course.outcome == "steady" else abs(stretch)
    if size > MUCH_STRETCH:
        return course.time / 2
    return LEG_GROWTH * leg if size < LITTLE_STRETCH and course.time >= leg else leg


def log_range(turns: Turns, population: int, since: float) -> tuple[float, float]:
    """Give a log density's lowest and highest turn since some time; zeros without both kinds."""
    lows, highs = (turns.logs_since(kind, population, since) for kind in (MINIMUM, MAXIMUM))
    return (lows.min(), highs.max()) if len(lows) and len(highs) else (0.0, 0.0)


def _watching_the_widest(turns: Turns, density: Floats, since: float) -> Turns:
    """Watch for the returns of the population that swings most, at the middle of its swing."""
    ranges = {i: log_range(turns, i, since) for i in np.flatnonzero(density).tolist()}
    widest = max(ranges, key=lambda i: ranges[i][1] - ranges[i][0])
    low, high = ranges[widest]
    return turns._replace(watched=widest, level=float(low + high) / 2) if low < high else turns
