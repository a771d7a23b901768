"""What follows when species are removed: starvation, and exclusion by the assembly rules.

A consumer starves when it loses its last prey, or its last path from a basal species. It never
becomes basal. Cannibalism and one-way concomitant links feed nobody. Where there are rates, they
say who lives without prey, and any species that raises another's growth rate counts as its prey.
"""

from dataclasses import dataclass

import numpy as np

from trophos.base.kernels.compiled import kernel
from trophos.base.types import Bools, Ints
from trophos.model.community import Community, Subject, web_of
from trophos.model.graph import distances, grouped
from trophos.model.web import FoodWeb
from trophos.structure.rules.matching import complete_matching
from trophos.structure.rules.niches import Pairing
from trophos.structure.rules.orders import Order, next_to_go


@dataclass(frozen=True)
class Feeding:
    """Who feeds whom, arranged for repeated removals."""

    starts: Ints
    eaters: Ints
    diets: Ints  # how many prey each species has
    depth: Ints  # links from the nearest basal species; -1 for none

    @classmethod
    def of(cls, subject: Subject) -> "Feeding":
        web = web_of(subject)
        prey, consumers = web.resources[web.feeds], web.consumers[web.feeds]
        producers = web.producers
        if isinstance(subject, Community):
            pairs = np.append([prey, consumers], _gains(subject), axis=1)
            prey, consumers = np.unique(pairs, axis=1).copy()
            producers = _needing_no_prey(subject)
        starts, eaters = grouped(web.richness, prey, consumers)
        depth = distances(starts, eaters, producers, np.ones(web.richness, bool))
        return cls(starts, eaters, np.bincount(eaters, minlength=web.richness), depth)

    def survivors(self, present: Bools) -> Bools:
        """Mark who is left of those present once starvation has run its course."""
        return _survivors(self.starts, self.eaters, self.diets, self.depth, present)

    def starving(self, gone: int) -> Ints:
        """List who starves if one species goes."""
        others = np.arange(len(self.diets)) != gone
        return np.flatnonzero(others & ~self.survivors(others))


@dataclass(frozen=True)
class Removals:
    """For each species, what its removal alone does."""

    starved: Ints
    lack_of_niches: Ints  # of the web that is left
    forced_out: Ints  # the rise in the lack of niches, if any


def _gains(community: Community) -> tuple[Ints, Ints]:
    """List the pairs of species in which the first raises the second's growth rate."""
    size = community.web.richness
    rows = community.rows
    columns = community.columns
    gains = (community.strengths > 0) & (rows != columns) & (rows < size) & (columns < size)
    return columns[gains], rows[gains]


def _needing_no_prey(community: Community) -> Bools:
    """Mark the species that do not decline when alone, or that draw on an external resource."""
    size = community.web.richness
    rows = community.rows
    columns = community.columns
    limited = np.zeros(len(community.growth), bool)
    limited[rows[(rows == columns) & (community.strengths < 0)]] = True
    marked = (community.growth > 0) | ((community.growth == 0) & ~limited)
    marked[rows[(columns >= size) & (community.strengths > 0)]] = True
    if community.pools is not None:
        marked |= community.pools.uptake > 0
    return np.asarray(marked[:size])


def single_removals(found: Pairing, feeding: Feeding) -> Removals:
    """Remove each species in turn. Each matching starts from the whole web's."""
    lists = feeding.starts, feeding.eaters, feeding.diets, feeding.depth
    starved, lack = _remove_each(*lists, *found.pattern, found.partner)
    return Removals(starved, lack, np.maximum(lack - found.lack_of_niches, 0))


def removal_sequence(
    web: FoodWeb, feeding: Feeding, rng: np.random.Generator, order: Order, count: int
) -> tuple[Bools, Ints]:
    """Remove up to `count` species one by one, letting others starve in between.

    Give who is left at the end, and how many were left after each removal, starting with none.
    """
    present = np.ones(web.richness, bool)
    lots = rng.random(web.richness)
    left = [web.richness]
    while len(left) <= count and left[-1]:
        present[next_to_go(web, present, order, lots)] = False
        present = feeding.survivors(present)
        left.append(int(present.sum()))
    return present, np.array(left)


@kernel
def _survivors(starts: Ints, eaters: Ints, diets: Ints, depth: Ints, present: Bools) -> Bools:
    reached = distances(starts, eaters, depth == 0, present) >= 0
    alive = reached | (present & (depth < 0))
    # Loops that were never fed from below go only when they run out of prey.
    prey = np.zeros(len(alive), np.int64)
    unfed = np.flatnonzero(alive & (depth < 0))
    for species in unfed:
        for k in range(starts[species], starts[species + 1]):
            prey[eaters[k]] += 1
    doomed = [species for species in unfed if prey[species] == 0 < diets[species]]
    while doomed:
        species = doomed.pop()
        alive[species] = False
        for k in range(starts[species], starts[species + 1]):
            prey[eaters[k]] -= 1
            if prey[eaters[k]] == 0 and alive[eaters[k]] and depth[eaters[k]] < 0:
                doomed.append(eaters[k])
    return alive


@kernel
def _remove_each(
    starts: Ints, eaters: Ints, diets: Ints, depth: Ints, rows: Ints, columns: Ints, partner: Ints
) -> tuple[Ints, Ints]:
    size = len(diets)
    supports = np.zeros(size, np.int64)  # prey that lie nearer the base
    for prey in range(size):
        for k in range(starts[prey], starts[prey + 1]):
            supports[eaters[k]] += 0 <= depth[prey] < depth[eaters[k]]
    starved = np.zeros(size, np.int64)
    lack = np.zeros(size, np.int64)
    kept = np.empty(len(partner), np.int64)  # the pairs that a removal leaves
    for gone in range(size):
        present = np.ones(len(partner), np.bool_)
        present[gone] = False
        needed = depth[gone] < 0
        for k in range(starts[gone], starts[gone + 1]):
            needed |= supports[eaters[k]] == 1 and depth[gone] < depth[eaters[k]]
        if needed:
            alive = _survivors(starts, eaters, diets, depth, present[:size])
            for species in range(size):
                starved[gone] += present[species] and not alive[species]
                present[species] = alive[species]
        for node in range(len(partner)):
            kept[node] = partner[node] if present[node] and present[partner[node]] else -1
        lack[gone] = complete_matching(rows, columns, present, kept)
    return starved, lack
