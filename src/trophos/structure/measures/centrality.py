"""How central each species is. Weights and cannibal links are ignored."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from trophos.base.kernels.bits import WORD, bit_count
from trophos.base.kernels.compiled import kernel
from trophos.base.types import Floats, Ints
from trophos.model.graph import component_labels, grouped
from trophos.model.web import FoodWeb
from trophos.structure.feedback import fixed_point
from trophos.structure.neighbours import neighbours

DAMPING = 0.85
TIE = 1e-9  # of two components' leading eigenvalues, relative to the higher
LARGEST_DENSE = 400
LANCZOS_VECTORS = 60


def betweenness(web: FoodWeb) -> Floats:
    """Sum each species' share of the shortest paths between two others, along the links."""
    starts, consumers = grouped(web.richness, web.resources, web.consumers)
    return _dependencies(starts, consumers.astype(np.uint16))  # `limits.SPECIES` fits in these


def closeness(web: FoodWeb) -> Floats:
    """Average 1 / distance over all others, ignoring direction. NaN for a lone species."""
    if web.richness < 2:
        return np.full(web.richness, np.nan)
    graph = neighbours(web)
    return _summed_nearness(graph.starts, graph.others) / (web.richness - 1)


def pagerank(web: FoodWeb, damping: float = DAMPING) -> Floats:
    """Give the share of time at each species of a walk from consumer to prey.

    The walk jumps anywhere from a species without prey, and else with chance 1 − `damping`.
    """
    apart = web.resources != web.consumers
    prey, consumers = web.resources[apart], web.consumers[apart]
    onward = damping / np.bincount(consumers)[consumers]
    visits = fixed_point(np.ones(web.richness), prey, consumers, onward)
    return np.asarray(visits / visits.sum())


def eigenvector_centrality(web: FoodWeb) -> Floats:
    """Give the undirected web's leading eigenvector, the highest 1; NaN if it is not unique."""
    vector, tied = leading_eigenvectors(web)
    return np.full(web.richness, np.nan) if tied else vector


def leading_eigenvectors(web: FoodWeb) -> tuple[Floats, bool]:
    """Give that of each component with the highest eigenvalue, and whether there are several."""
    import scipy

    size = web.richness
    graph = neighbours(web)
    entries = np.ones(len(graph.others)), graph.others, graph.starts
    matrix = scipy.sparse.csr_array(entries, shape=(size, size))
    label = component_labels(size, web.resources, web.consumers)
    degree = np.diff(graph.starts)
    # The eigenvalue lies between a component's highest degree and that degree's square root.
    contenders = np.unique(label[degree**2 >= degree.max()])
    values = np.zeros(size)
    vector = np.zeros(size)
    for component in contenders:
        members = np.flatnonzero(label == component)
        values[members], vector[members] = _leading_pair(matrix[members][:, members])
    highest = values >= values.max() * (1 - TIE)
    return np.where(highest, vector, 0.0), len(np.unique(label[highest])) > 1


def _leading_pair(matrix: Any) -> tuple[float, Floats]:
    import scipy

    size = matrix.shape[0]
    if size <= LARGEST_DENSE:
        values, vectors = np.linalg.eigh(matrix.toarray())
    else:
        options = {"which": "LA", "v0": np.ones(size), "ncv": LANCZOS_VECTORS}
        values, vectors = scipy.sparse.linalg.eigsh(matrix, k=1, **options)
    vector = np.abs(vectors[:, -1])
    return values[-1], vector / vector.max()


@kernel
def _dependencies(starts: Ints, targets: NDArray[np.uint16]) -> Floats:
    """Brandes's (2001) method: search from each source, and share its paths out on the way back."""
    size = len(starts) - 1
    total = np.zeros(size)
    paths = np.zeros(size)
    pull = np.zeros(size)
    distance = np.full(size, -1, np.int16)
    queue = np.empty(size, np.uint16)
    # The links that lie on shortest paths, in the order in which they are met.
    tails = np.empty_like(targets)
    heads = np.empty_like(targets)
    for source in range(size):
        queue[0] = source
        distance[source] = 0
        paths[source] = 1.0
        done = 0
        reached = 1
        used = 0
        while done < reached:
            node = queue[done]
            done += 1
            for target in targets[starts[node] : starts[node + 1]]:
                if distance[target] < 0:
                    distance[target] = distance[node] + 1
                    queue[reached] = target
                    reached += 1
                tails[used], heads[used] = node, target
                used += distance[target] > distance[node]
        for k in range(used):
            paths[heads[k]] += paths[tails[k]]
        for k in range(used - 1, -1, -1):
            pull[tails[k]] += pull[heads[k]] + 1 / paths[heads[k]]
        pull[source] = 0.0
        for node in queue[:reached]:
            total[node] += pull[node] * paths[node]
            distance[node] = -1
            paths[node] = 0.0
            pull[node] = 0.0
    return total


@kernel
def _summed_nearness(starts: Ints, others: Ints) -> Floats:
    """Sum 1 / distance. Searches from 64 sources go side by side, each as one bit of a word."""
    size = len(starts) - 1
    total = np.zeros(size)
    for first in range(0, size, WORD):
        seen = np.zeros(size, np.int64)
        front = np.zeros(size, np.int64)
        for source in range(first, min(first + WORD, size)):
            seen[source] = front[source] = 1 << (source - first)
        for distance in range(1, size):
            arrived = np.zeros(size, np.int64)
            moving = False
            for node in range(size):
                if front[node]:
                    for other in others[starts[node] : starts[node + 1]]:
                        arrived[other] |= front[node]
            for node in range(size):
                front[node] = arrived[node] & ~seen[node]
                if front[node]:
                    seen[node] |= front[node]
                    total[node] += bit_count(front[node]) / distance
                    moving = True
            if not moving:
                break
    return total
