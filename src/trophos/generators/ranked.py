"""Models that first draw how many prey each species has, and then which."""

import numpy as np

from trophos.base.errors import ReplicateFailed
from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.types import Bools, Ints
from trophos.generators.acceptance import Links, Target

Drawn = tuple[Links | None, int]
ROUNDING = 1e-9  # by which a mean chance may lie outside 0 to 1
LEAST_SHARE = 1e-12  # so that any consumer can take the links that others have no room for
# Where the nested-hierarchy model looks for a prey, from the first choice to the last.
OF_THE_GROUP, FREE_BELOW, NOT_BELOW, ANY_OTHER = range(4)


def random(rng: np.random.Generator, target: Target, most: int) -> Drawn:
    """Any species eats any, with one probability."""
    return _uniform(rng, target, most, np.full(target.species, target.species), varied=False)


def cascade(rng: np.random.Generator, target: Target, most: int) -> Drawn:
    """Each species eats those of lower rank, with one probability."""
    return _uniform(rng, target, most, np.arange(target.species), varied=False)


def generalized_cascade(rng: np.random.Generator, target: Target, most: int) -> Drawn:
    """Each species but the first eats those up to its own rank, with a probability of its own."""
    rank = np.arange(target.species)
    return _uniform(rng, target, most, rank + (rank > 0), varied=True)


def preferential_preying(
    rng: np.random.Generator, target: Target, most: int, basal: int, temperature: float
) -> Drawn:
    """Each newcomer takes one prey at random, and prefers further prey near that one's level."""
    rank = np.arange(target.species)
    first = (rank >= basal).astype(np.int64)
    diets, draws = _diet_sizes(rng, target, most, first * (rank - 1), first, varied=True)
    if diets is None:
        return None, draws
    return _links(_preferred_prey(rng, diets, temperature), diets), draws


def nested_hierarchy(rng: np.random.Generator, target: Target, most: int) -> Drawn:
    """Diets are sized as in the niche model, and filled from consumers with shared prey."""
    size = target.species
    total = min(max(int(target.links + rng.random()), target.fewest), target.most)
    shape = size**2 / (2 * target.links) - 1
    share = np.sort(rng.random(size)) * rng.beta(1, shape, size) + LEAST_SHARE
    diets = np.zeros(size, np.int64)
    for _ in range(size):  # share out the links; what overfills a diet goes round again
        share[(diets >= size - 1) | (np.arange(size) == 0)] = 0
        if diets.sum() == total or not share.any():
            break
        marks = np.floor(np.cumsum(share) / share.sum() * (total - diets.sum()) + 0.5)
        diets = np.minimum(diets + np.diff(marks, prepend=0).astype(np.int64), size - 1)
    if not target.fewest <= diets.sum() <= target.most:
        return None, 1
    return _links(_nested_prey(rng, diets), diets), 1


def _links(prey: Ints, diets: Ints) -> Links:
    return prey, np.repeat(np.arange(len(diets)), diets)


def _uniform(
    rng: np.random.Generator, target: Target, most: int, pool: Ints, varied: bool
) -> Drawn:
    diets, draws = _diet_sizes(rng, target, most, pool, np.zeros_like(pool), varied)
    if diets is None:
        return None, draws
    return _links(_uniform_prey(rng, diets, pool), diets), draws


def _diet_sizes(
    rng: np.random.Generator, target: Target, most: int, pool: Ints, least: Ints, varied: bool
) -> tuple[Ints | None, int]:
    """Draw binomial diets whose mean total is the target; `varied` chances are Beta(1, b)."""
    mean = (target.links - least.sum()) / max(pool.sum(), 1)
    if not -ROUNDING <= mean <= 1 + ROUNDING:
        raise ReplicateFailed(f"the model cannot have {target.links:,.0f} links")
    mean = min(max(mean, 0.0), 1.0)
    for draw in range(1, most + 1):
        chance = rng.beta(1, 1 / mean - 1, len(pool)) if varied and 0 < mean < 1 else mean
        diets = least + rng.binomial(pool, chance)
        if target.fewest <= diets.sum() <= target.most:
            return diets, draw
    return None, most


@kernel
def _uniform_prey(rng: np.random.Generator, diets: Ints, pool: Ints) -> Ints:
    """Floyd's sampling without replacement."""
    prey = np.empty(diets.sum(), np.int64)
    eaten_by = np.full(len(diets), -1, np.int64)
    count = 0
    for i in range(len(diets)):
        for last in range(pool[i] - diets[i], pool[i]):
            pick = int(rng.random() * (last + 1))
            if eaten_by[pick] == i:
                pick = last
            prey[count] = pick
            eaten_by[pick] = i
            count += 1
    return prey


@kernel
def _preferred_prey(rng: np.random.Generator, diets: Ints, temperature: float) -> Ints:
    prey = np.empty(diets.sum(), np.int64)
    level = np.ones(len(diets))
    count = 0
    for i in range(len(diets)):
        if diets[i]:
            first = int(rng.random() * i)
            keys = np.empty(i)  # the smallest keys are a weighted sample without replacement
            for j in range(i):
                keys[j] = abs(level[j] - level[first]) / temperature
                keys[j] += np.log(rng.standard_exponential())
            keys[first] = -np.inf
            for pick in np.argsort(keys)[: diets[i]]:
                prey[count] = pick
                level[i] += level[pick] / diets[i]
                count += 1
    return prey


@kernel
def _nested_prey(rng: np.random.Generator, diets: Ints) -> Ints:
    """A consumer's group are those with which it shares a prey so far. Their prey are pooled."""
    size = len(diets)
    prey = np.empty(diets.sum(), np.int64)
    owner = np.empty(diets.sum(), np.int64)
    starts = np.zeros(size + 1, np.int64)
    latest = np.full(size, -1, np.int64)  # the last link to each prey
    earlier = np.empty(diets.sum(), np.int64)  # the link before this one to the same prey
    for i in range(size):
        starts[i + 1] = starts[i] + diets[i]
        taken = np.zeros(size, np.bool_)
        grouped = np.zeros(size, np.bool_)
        pooled = np.zeros(size, np.bool_)
        has_group = False
        for link in range(starts[i], starts[i + 1]):
            pick = _next_prey(rng, i, taken, pooled, latest, has_group)
            other = latest[pick]
            while other >= 0:
                if not grouped[owner[other]]:
                    grouped[owner[other]] = has_group = True
                    for k in range(starts[owner[other]], starts[owner[other] + 1]):
                        pooled[prey[k]] = True
                other = earlier[other]
            prey[link] = pick
            owner[link] = i
            earlier[link] = latest[pick]
            taken[pick] = True
            latest[pick] = link
    return prey


@inlined
def _next_prey(
    rng: np.random.Generator, eater: int, taken: Bools, pooled: Bools, latest: Ints, has_group: bool
) -> int:
    """Pick uniformly among the species of the best choice that are not yet taken."""
    pick = -1
    best = ANY_OTHER
    ties = 0
    for species in range(len(taken)):
        if taken[species]:
            continue
        if pooled[species]:
            choice = OF_THE_GROUP
        elif species >= eater:
            choice = NOT_BELOW
        elif latest[species] < 0 or not has_group:
            choice = FREE_BELOW
        else:
            choice = ANY_OTHER
        if choice < best:
            best = choice
            ties = 0
        if choice == best:
            ties += 1
            if rng.random() * ties < 1:
                pick = species
    return pick
