"""Random webs in which every species keeps its numbers of prey, predators and mutual partners."""

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.kernels.uniform import State, uniform
from trophos.base.types import Bools, Ints
from trophos.model.web import FoodWeb, unchecked
from trophos.structure.neighbours import neighbours


def rewired_links(web: FoodWeb, rng: np.random.Generator, swaps_per_link: int) -> tuple[Ints, Ints]:
    """Swap the ends of random pairs of links. Give the resources and consumers, sorted."""
    size = web.richness
    graph = neighbours(web)
    single, mutual = graph.pairs()
    singles = single.shape[1]
    first, second = np.append(single[0], mutual[0]), np.append(single[1], mutual[1])
    closed = np.eye(size, dtype=bool)  # the pairs that a new link may not join
    closed[graph.owners, graph.others] = True
    if len(first):
        attempts = swaps_per_link * web.link_count
        _swap(first, second, singles, closed, attempts, rng.bit_generator.random_raw(4))
    cannibals = web.resources[web.resources == web.consumers]
    resources = np.concatenate([first, second[singles:], cannibals])
    consumers = np.concatenate([second, first[singles:], cannibals])
    return np.divmod(np.sort(resources * size + consumers), max(size, 1))


def relinked(web: FoodWeb, resources: Ints, consumers: Ints) -> FoodWeb:
    """Give the same species other links, without weights or kinds."""
    dropped = dict.fromkeys(("weights", "kinds", "stated_levels"))
    links = {"resources": resources, "consumers": consumers}
    return unchecked(FoodWeb, **vars(web) | dropped | links)


@kernel
def _swap(
    first: Ints, second: Ints, singles: int, closed: Bools, attempts: int, state: State
) -> None:
    """Turn a→b and c→d into a→d and c→b. Mutual pairs follow the single links in the lists.

    A refused swap counts as an attempt. Otherwise webs that allow many swaps would be favoured.
    """
    pairs = len(first) - singles
    for _ in range(attempts):
        one = int(uniform(state) * (singles + 2 * pairs))
        if one < singles:
            two = int(uniform(state) * singles)
        else:
            turned = (one - singles) % 2
            one = singles + (one - singles) // 2
            two = singles + int(uniform(state) * pairs)
            if turned:  # a mutual pair has no direction, so two can be joined in two ways
                first[one], second[one] = second[one], first[one]
        a = first[one]
        b = second[one]
        c = first[two]
        d = second[two]
        if closed[a, d] | closed[c, b]:
            continue
        _mark(closed, a, b, False)
        _mark(closed, c, d, False)
        _mark(closed, a, d, True)
        _mark(closed, c, b, True)
        second[one], second[two] = d, b


@inlined
def _mark(closed: Bools, a: int, b: int, linked: bool) -> None:
    closed[a, b] = closed[b, a] = linked
