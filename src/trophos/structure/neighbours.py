"""A web as an undirected graph: no cannibal links, and a mutual pair once."""

from typing import NamedTuple

import numpy as np

from trophos.base.kernels.compiled import kernel
from trophos.base.types import Ints
from trophos.model.graph import grouped
from trophos.model.web import FoodWeb

# What a neighbour is to a species. The first two are bits, and the third is both.
PREY = 1
PREDATOR = 2
MUTUAL = 3


class Neighbours(NamedTuple):
    """Species i's neighbours are `others[starts[i]:starts[i + 1]]`."""

    starts: Ints
    others: Ints
    relations: Ints

    @property
    def owners(self) -> Ints:
        """The species to which each of `others` is a neighbour."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    def pairs(self) -> tuple[Ints, Ints]:
        """List the single links, resources above consumers; and likewise each mutual pair once."""
        ends = np.array([self.owners, self.others])
        mutual = (self.relations == MUTUAL) & (ends[0] < ends[1])
        return ends[:, self.relations == PREDATOR], ends[:, mutual]


def neighbours(web: FoodWeb) -> Neighbours:
    return Neighbours(*_merged_lists(web.richness, web.resources, web.consumers))


@kernel
def _merged_lists(size: int, resources: Ints, consumers: Ints) -> tuple[Ints, Ints, Ints]:
    prey_starts, prey = grouped(size, consumers, resources)
    predator_starts, predators = grouped(size, resources, consumers)
    starts = np.zeros(size + 1, np.int64)
    others = np.empty(2 * len(resources), np.int64)
    relations = np.empty(2 * len(resources), np.int64)
    place = np.full(size, -1, np.int64)  # where each species was last listed as a prey
    count = 0
    for species in range(size):
        for other in prey[prey_starts[species] : prey_starts[species + 1]]:
            if other != species:
                others[count], relations[count] = other, PREY
                place[other] = count
                count += 1
        for other in predators[predator_starts[species] : predator_starts[species + 1]]:
            if place[other] >= starts[species]:
                relations[place[other]] = MUTUAL
            elif other != species:
                others[count], relations[count] = other, PREDATOR
                count += 1
        starts[species + 1] = count
    return starts, others[:count], relations[:count]
