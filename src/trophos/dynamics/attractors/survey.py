"""Follow a community beside a slightly displaced shadow of itself (Benettin et al. 1980)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from trophos.base.errors import ReplicateFailed
from trophos.base.types import Floats
from trophos.dynamics.integration import Course, integrate
from trophos.dynamics.solvers.multistep.turns import MAXIMUM, MINIMUM, NOBODY, Turns
from trophos.model.community import Community
from trophos.model.equations.evaluation import evaluated

BLOCKS = 20  # of equal length
TRANSIENT_BLOCKS = FINAL_BLOCKS = 5
NUDGE = 100  # tolerances, at the start: so that nothing stays on an unstable equilibrium
FIRST_LEG = 10  # in the time of the fastest rate
# The shadow is brought back after each leg. Legs keep the log of its stretch between these sizes.
LITTLE_STRETCH, MUCH_STRETCH = 1.0, 3.0


@dataclass(frozen=True)
class Survey:
    t_end: float
    end: Course  # the last leg
    stretches: Floats  # the log of the factor by which the shadow drew away, in each block
    speeds: Floats  # the norm of the per-capita growth rates, at each end of each block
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
    direction = rng.uniform(-1, 1, len(start))
    density = start * np.exp(NUDGE * tolerance * direction)
    turns = Turns.none_yet(len(start))
    stretches, speeds = np.zeros(BLOCKS), [_speed(community, density)]
    fastest = evaluated(community, density).gross.max()
    leg = min(FIRST_LEG / fastest, t_end) if fastest else t_end
    now, block, steps, first_block = 0.0, 0, 0, TRANSIENT_BLOCKS
    while block < BLOCKS:
        if steps >= max_steps:
            raise ReplicateFailed(f"{max_steps:,} steps reached only t = {now:.6g} of {t_end:.6g}")
        left = t_end * (block + 1) / BLOCKS - now
        length = min(leg, left)
        course = follow(density, length, threshold=threshold, turns=turns._replace(start=now))
        if course.outcome == "diverged" or not course.density[: community.web.richness].any():
            return None
        stretch, direction = _stretch(follow, density, course, direction, np.sqrt(tolerance))
        if np.count_nonzero(course.density) < np.count_nonzero(density):
            first_block = max(first_block, block + 1)
        stretches[block] += stretch
        density, now, steps = course.density, now + length, steps + (course.steps or 1)
        leg = _next_leg(leg, length, abs(stretch) if course.outcome != "steady" else stretch)
        if length == left:
            block += 1
            speeds.append(_speed(community, density))
            if block == BLOCKS - FINAL_BLOCKS:
                turns = turns._replace(watched=_widest_swing(turns, density, since=now / 2))
    return Survey(t_end, course, stretches, np.array(speeds), first_block, turns)


def _stretch(
    follow: Callable[..., Course], start: Floats, course: Course, direction: Floats, gap: float
) -> tuple[float, Floats]:
    """Follow the shadow for one leg. Give the log of its stretch, and its new direction."""
    alive = course.density > 0
    direction = np.where(alive, direction if direction[alive].any() else 1.0, 0.0)
    direction /= np.linalg.norm(direction)
    shadow = follow(start * np.exp(gap * direction), course.time, threshold=0.0, turns=None)
    apart = np.zeros(len(start))
    if shadow.density[alive].all():
        apart[alive] = np.log(shadow.density[alive] / course.density[alive]) / gap
    if not apart.any():  # the two have met, to the last digit
        return float(np.log(np.finfo(float).eps / gap)), direction
    return float(np.log(np.linalg.norm(apart))), apart


def _next_leg(leg: float, length: float, stretch: float) -> float:
    if stretch > MUCH_STRETCH:
        return length / 2
    return 1.5 * leg if stretch < LITTLE_STRETCH and length == leg else leg


def _speed(community: Community, density: Floats) -> float:
    return float(np.linalg.norm(evaluated(community, density).rate[density > 0]))


def log_swing(turns: Turns, population: int, since: float) -> float:
    """Give the range of a log density between its turns since some time; 0 without both kinds."""
    lows, highs = (
        turns.logs[kind, population, turns.places(kind, population, since)]
        for kind in (MINIMUM, MAXIMUM)
    )
    return float(highs.max() - lows.min()) if len(lows) and len(highs) else 0.0


def _widest_swing(turns: Turns, density: Floats, since: float) -> int:
    swings = [log_swing(turns, i, since) if density[i] else 0.0 for i in range(len(density))]
    return int(np.argmax(swings)) if max(swings) > 0 else NOBODY
