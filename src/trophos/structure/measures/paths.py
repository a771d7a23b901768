"""Distances and clustering in an undirected graph."""

from dataclasses import dataclass

import numpy as np

from trophos.base.kernels.compiled import kernel
from trophos.base.types import Ints
from trophos.model.graph import component_labels, distances, grouped


@dataclass(frozen=True)
class GraphMeasures:
    edges: int
    components: int
    connected_pairs: int
    total_distance: int  # over the connected pairs
    diameter: int
    clustering: float | None  # a node with fewer than two neighbours counts as 0

    @property
    def mean_distance(self) -> float | None:
        return self.total_distance / self.connected_pairs if self.connected_pairs else None


def graph_measures(size: int, first: Ints, second: Ints) -> GraphMeasures:
    """Measure a graph, ignoring direction, repeated edges and self-links."""
    apart = first != second
    first, second = first[apart], second[apart]
    codes = np.unique(np.concatenate([first * size + second, second * size + first]))
    starts, neighbours = grouped(size, codes // max(size, 1), codes % max(size, 1))
    pairs, total, diameter = _all_distances(starts, neighbours)
    degree = np.diff(starts)
    local = _closed_paths(starts, neighbours) / np.maximum(degree * (degree - 1), 1)
    components = len(np.unique(component_labels(size, first, second)))
    clustering = float(local.mean()) if size else None
    return GraphMeasures(len(codes) // 2, components, pairs // 2, total // 2, diameter, clustering)


@kernel
def _all_distances(starts: Ints, neighbours: Ints) -> tuple[int, int, int]:
    size = len(starts) - 1
    source = np.zeros(size, np.bool_)
    everywhere = np.ones(size, np.bool_)
    pairs = total = diameter = 0
    for node in range(size):
        source[node] = True
        for distance in distances(starts, neighbours, source, everywhere):
            if distance > 0:
                pairs += 1
                total += distance
                diameter = max(diameter, distance)
        source[node] = False
    return pairs, total, diameter


@kernel
def _closed_paths(starts: Ints, neighbours: Ints) -> Ints:
    """Count, for each node, the ordered pairs of its neighbours that are neighbours."""
    size = len(starts) - 1
    closed = np.zeros(size, np.int64)
    beside = np.full(size, -1, np.int64)  # the last node to which each was a neighbour
    for node in range(size):
        for k in range(starts[node], starts[node + 1]):
            beside[neighbours[k]] = node
        for k in range(starts[node], starts[node + 1]):
            for far in range(starts[neighbours[k]], starts[neighbours[k] + 1]):
                closed[node] += beside[neighbours[far]] == node
    return closed
