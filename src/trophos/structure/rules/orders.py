"""The orders in which species can be removed."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from trophos.base.types import Bools, Floats, Ints
from trophos.model.web import FoodWeb
from trophos.structure.measures import centrality, degrees

Order = Literal[
    "random", "most_connected", "least_connected",
    "highest_mass", "lowest_mass",
    "highest_generality", "lowest_generality",
    "highest_vulnerability", "lowest_vulnerability",
    "highest_betweenness", "lowest_betweenness",
    "highest_closeness", "lowest_closeness",
    "highest_eigenvector_centrality", "lowest_eigenvector_centrality",
    "highest_pagerank", "lowest_pagerank",
]  # fmt: skip

TIE = 1e-10  # of the highest centrality: what rounding can make of equal ones
_SIGNS = {"most": 1, "highest": 1, "least": -1, "lowest": -1}
_CENTRALITIES: dict[str, Callable[[FoodWeb], Floats | Ints]] = {
    "generality": degrees.generality,
    "vulnerability": degrees.vulnerability,
    "betweenness": centrality.betweenness,
    "closeness": centrality.closeness,
    # Removals often leave components that tie. Each then counts with its own vector.
    "eigenvector_centrality": lambda web: centrality.leading_eigenvectors(web)[0],
    "pagerank": centrality.pagerank,
}


def by_mass(order: Order) -> bool:
    return order.endswith("_mass")


def by_centrality(order: Order) -> bool:
    return order.partition("_")[2] in _CENTRALITIES


def next_to_go(web: FoodWeb, present: Bools, order: Order, lots: Floats) -> int:
    """Choose among those present, measured in the web that they form. The highest lot wins ties."""
    places = np.flatnonzero(present)
    if order != "random" and len(places) > 1:
        extreme, _, measure = order.partition("_")
        scores = _SIGNS[extreme] * _scores(web, present, measure)
        slack = TIE * np.abs(scores).max() if by_centrality(order) else 0
        places = places[~(scores < scores.max() - slack)]
    return int(places[lots[places].argmax()])


def _scores(web: FoodWeb, present: Bools, measure: str) -> Floats | Ints:
    if measure == "mass":
        return web.traits["mass"][present]
    if measure in _CENTRALITIES:
        return _CENTRALITIES[measure](web.subset(present))
    alive = present[web.resources] & present[web.consumers]
    ends = np.concatenate([web.resources[alive], web.consumers[alive]])
    return np.bincount(ends, minlength=web.richness)[present]
