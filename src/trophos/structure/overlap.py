"""Shared prey and shared predators (Palamara et al. 2011; Bastolla et al. 2005)."""

from typing import Any

import numpy as np

from trophos.base.types import Bools, Floats, Ints, Table
from trophos.model.web import FoodWeb
from trophos.structure.measures.paths import graph_measures

BINS = 20
EDGE_ROUNDING = 1e-9  # of a bin's width: an overlap so little above an edge is on it
CONSUMPTION = 0.1  # of the external resource, by each basal species
SINGULAR_KERNEL = 1e12  # condition number


def overlap_weights(
    web: FoodWeb, strengths: Floats | None = None
) -> dict[str, tuple[Ints, Floats]]:
    """Give the nodes of the `predator` and `prey` graphs, and the weights among them.

    Predators are joined by shared prey over the number of prey species, and prey the other way.
    Each link counts as 1, or as its entry in `strengths`.
    """
    eats = web.to_numpy().astype(float)
    if strengths is not None:
        eats[web.resources, web.consumers] = strengths
    graphs = {}
    for side, matrix in (("predator", eats), ("prey", eats.T)):
        nodes = np.flatnonzero(matrix.any(axis=0))
        weights = matrix[:, nodes].T @ matrix[:, nodes] / max(matrix.any(axis=1).sum(), 1)
        np.fill_diagonal(weights, 0)
        graphs[side] = nodes, weights
    return graphs


def projection_measures(weights: Floats) -> dict[str, Any]:
    """Measure one overlap graph."""
    size = len(weights)
    first, second = (np.ascontiguousarray(end) for end in np.nonzero(np.triu(weights)))
    graph = graph_measures(size, first, second)
    pairs = size * (size - 1) / 2
    return {
        "nodes": size,
        "connectance": graph.edges / pairs if pairs else None,
        "diameter": graph.diameter if size else None,
        "path_all": graph.total_distance / pairs if pairs else None,
        "path_connected": graph.mean_distance,
        "path_ratio": graph.connected_pairs / pairs if pairs else None,
        "clustering": graph.clustering,
        "mean_weight": weights[first, second].mean() if graph.edges else None,
        "components": graph.components,
        "node_weight": weights.sum() / size if size else None,
    }


def competition_kernel(web: FoodWeb) -> Floats:
    """Give predator weights less prey weights, with 1 on the diagonal (Palamara et al., Eq. 10)."""
    kernel = np.eye(web.richness)
    for side, (nodes, weights) in overlap_weights(web).items():
        kernel[np.ix_(nodes, nodes)] += weights if side == "predator" else -weights
    return kernel


def renewability(web: FoodWeb, kernel: Floats, capacity: float | Floats = 1.0) -> float | None:
    """Give the supply y that holds the equilibrium (Eq. 9); None if the kernel is singular."""
    if not len(kernel) or np.linalg.cond(kernel) > SINGULAR_KERNEL:
        return None
    density = np.linalg.solve(kernel, np.full(len(kernel), capacity))
    return float(CONSUMPTION * density[web.basal].sum())


def predation_overlaps(web: FoodWeb, counted: Bools) -> Floats:
    """Give q for each pair of counted consumers (Bastolla et al. 2005, Eq. 2)."""
    eats = web.to_numpy().astype(float)
    eats = eats[:, counted & eats.any(axis=0)]
    shared = eats.T @ eats
    first, second = np.triu_indices(len(shared), 1)
    return np.asarray(
        shared[first, second] / np.sqrt(shared[first, first] * shared[second, second])
    )


def overlap_bins(overlaps: Floats) -> Ints:
    """Count overlaps of exactly 0, then those in each bin of (0, 1], upper edge included."""
    bins = np.ceil(overlaps * BINS - EDGE_ROUNDING).astype(np.int64)
    return np.bincount(bins, minlength=BINS + 1)


def overlap_table(counts: Ints) -> Table:
    return {"overlap": np.arange(BINS + 1) / BINS, "pairs": counts}
