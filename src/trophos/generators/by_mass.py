"""Webs whose links follow from body masses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from trophos.base import limits
from trophos.base.errors import ReplicateFailed
from trophos.base.types import Floats
from trophos.model.web import FoodWeb, unchecked

ABUNDANCE_EXPONENT = -0.75  # of a prey's mass, in the rate at which it is met


def linked_ratios(optimal_ratio: float, width: float, cutoff: float) -> tuple[float, float]:
    """Give the least and the greatest mass ratio at which the Ricker kernel reaches `cutoff`."""
    level = -(cutoff ** (1 / width)) / np.e
    if not level:
        return 0.0, np.inf
    low, high = (-scipy.special.lambertw(level, branch).real for branch in (0, -1))
    return optimal_ratio * low, optimal_ratio * high


def allometric_web(
    rng: np.random.Generator,
    counts: tuple[int, int],
    log_masses: tuple[Sequence[float], Sequence[float]],
    ratios: tuple[float, float],
    max_draws: int,
) -> tuple[FoodWeb, int]:
    """Draw plants and then animals, each from light to heavy, until none lacks a link.

    An animal eats all that it outweighs by one of the `ratios` (Schneider et al. 2016). Give the
    web and the number of draws.
    """
    plants = counts[0]
    for draw in range(1, max_draws + 1):
        plant_mass, animal_mass = (
            np.sort(10 ** rng.uniform(low, high, count))
            for count, (low, high) in zip(counts, log_masses, strict=True)
        )
        mass = np.append(plant_mass, animal_mass)
        with np.errstate(divide="ignore"):
            lightest, heaviest = animal_mass / ratios[1], animal_mass / ratios[0]
        eaters = _count_within(animal_mass, plant_mass * ratios[0], plant_mass * ratios[1])
        prey = _count_within(np.sort(mass), lightest, heaviest) - (ratios[0] <= 1 <= ratios[1])
        if eaters.all() and prey.all():
            _require_few_links(int(prey.sum()))
            resources, animals = np.nonzero(
                (lightest <= mass[:, None]) & (mass[:, None] <= heaviest)
            )
            links = {"resources": resources.copy(), "consumers": animals + plants}
            return unchecked(FoodWeb, richness=len(mass), mass=mass, **links), draw
    raise ReplicateFailed(
        f"in {max_draws:,} draws, some animal always lacked prey or some plant was not eaten; "
        "add animals, or widen the kernel"
    )


def _count_within(ordered: Floats, low: Floats, high: Floats) -> np.ndarray:
    return np.asarray(np.searchsorted(ordered, high, "right") - np.searchsorted(ordered, low))


@dataclass(frozen=True)
class DietBreadth:
    """The allometric diet breadth model (Petchey et al. 2008)."""

    attack: float
    attack_exponents: Sequence[float]  # the resource's, then the consumer's
    max_ratio: float

    def rewired(self, web: FoodWeb, mass: Floats) -> FoodWeb:
        """Replace a web's links, and forget all that rested on them."""
        diets = []
        count = 0
        for consumer in mass:
            diets.append(self._diet(mass, consumer))
            _require_few_links(count := count + len(diets[-1]))
        return replace(
            web,
            resources=np.concatenate([np.empty(0, np.int64), *diets]),
            consumers=np.repeat(np.arange(len(mass)), [len(diet) for diet in diets]),
            weights=None,
            kinds=None,
            stated_levels=None,
            stated_basal=None,
        )

    @np.errstate(all="ignore")
    def _diet(self, mass: Floats, consumer: float) -> np.ndarray:
        """Take prey in order of profit, while each yields at least what those before it do."""
        (edible,) = np.nonzero(mass / consumer < self.max_ratio)
        handling = 1 / (self.max_ratio - mass[edible] / consumer)
        ranking = np.argsort(-mass[edible] / handling, kind="stable")
        edible = edible[ranking]
        handling = handling[ranking]
        of_prey, of_consumer = self.attack_exponents
        prey = mass[edible]
        met = self.attack * prey ** (of_prey + ABUNDANCE_EXPONENT) * consumer**of_consumer
        intake = np.cumsum(met * prey) / (1 + np.cumsum(met * handling))
        if not np.isfinite(intake).all():
            raise ReplicateFailed("these masses and exponents give rates past the range of numbers")
        profit = prey / handling
        # The first prey's own profit is never below the intake, whatever rounding makes of that.
        worthwhile = profit[1:] >= np.minimum(intake, profit)[:-1]
        return np.sort(edible[: 1 + np.logical_and.accumulate(worthwhile).sum()])


def _require_few_links(count: int) -> None:
    if count > limits.LINKS:
        raise ReplicateFailed(f"the web has more than {limits.LINKS:,} links; use fewer species")
