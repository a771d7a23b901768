"""The invasion graph of Hofbauer and Schreiber (2022), judged without being stored."""

from typing import NamedTuple

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.types import Ints
from trophos.dynamics.invasions.subsets import Subsets

MOST_SUBSETS = 20_000  # every pair of them is looked at


class InvasionGraph(NamedTuple):
    edges: int
    acyclic: bool


def invasion_graph(boundary: Subsets) -> InvasionGraph | None:
    """Join U to V if all that V adds invade U, and all that it drops decline at V."""
    if len(boundary.masks) > MOST_SUBSETS:
        return None
    return InvasionGraph(*_sort(boundary.masks, boundary.invaders, boundary.decliners))


@inlined
def _leads(source: int, invaders: int, target: int, decliners: int) -> bool:
    stray = (target & ~source & ~invaders) | (source & ~target & ~decliners)
    return (stray == 0) & (source != target)


@kernel
def _sort(masks: Ints, invaders: Ints, decliners: Ints) -> tuple[int, bool]:
    """Count the edges, and take away nodes that none leads to. Only cycles keep some back."""
    size = len(masks)
    incoming, queue = np.zeros(size, np.int64), np.empty(size, np.int64)
    edges = listed = done = 0
    for target in range(size):
        count = 0
        for source in range(size):
            count += _leads(masks[source], invaders[source], masks[target], decliners[target])
        incoming[target] = count
        edges += count
        if count == 0:
            queue[listed] = target
            listed += 1
    while done < listed:
        source = queue[done]
        done += 1
        for target in range(size):
            if _leads(masks[source], invaders[source], masks[target], decliners[target]):
                incoming[target] -= 1
                if incoming[target] == 0:
                    queue[listed] = target
                    listed += 1
    return edges, done == size
