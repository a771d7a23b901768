"""The shares of each kind of species, omnivory and similarity."""

from typing import Any

import numpy as np

from trophos.base.kernels.compiled import kernel
from trophos.base.types import Bools, Floats, Ints
from trophos.model.graph import grouped
from trophos.model.web import FoodWeb
from trophos.structure.levels import LEVEL_ROUNDING, shortest_levels
from trophos.structure.measures.degrees import generality, vulnerability


def composition(web: FoodWeb) -> dict[str, Any]:
    """Give the shares of each kind of species, and how unevenly links are spread."""
    size = web.richness
    prey, predators = generality(web), vulnerability(web)
    top = predators == 0
    basal = web.basal
    per_species = web.link_count / size
    columns = {
        "links_per_species": per_species,
        "top_fraction": top.mean(),
        "intermediate_fraction": (~top & ~basal).mean(),
        "basal_fraction": basal.mean(),
        "cannibal_fraction": (web.resources == web.consumers).sum() / size,
    }
    if size > 1 and per_species:
        columns["generality_sd"] = prey.std(ddof=1) / per_species
        columns["vulnerability_sd"] = predators.std(ddof=1) / per_species
    return columns


def isolated(web: FoodWeb) -> Bools:
    """Mark the species that have no link to another."""
    apart = web.resources != web.consumers
    alone = np.ones(web.richness, bool)
    alone[web.resources[apart]] = alone[web.consumers[apart]] = False
    return alone


def level_statistics(web: FoodWeb, levels: Floats) -> dict[str, Any]:
    """Measure levels, omnivory and incoherence, over the species that have a level."""
    web = web.without_one_way_links()
    shortest = shortest_levels(web)
    fed = ~np.isnan(levels)
    columns: dict[str, Any] = {"unfed_count": int((~fed).sum())}
    if not fed.any():
        return columns
    links = fed[web.resources] & fed[web.consumers]
    resources, consumers = web.resources[links], web.consumers[links]
    gaps = levels[consumers] - levels[resources]
    apart = resources != consumers
    diets = np.bincount(consumers[apart], minlength=web.richness)
    squares = np.bincount(consumers[apart], (gaps[apart] - 1) ** 2, web.richness).astype(float)
    mixed = web.basal & (diets > 0)  # they also eat from outside the web, at level 0
    squares[mixed] += (levels[mixed] - 1) ** 2
    diets += mixed
    spread = np.sqrt(squares[diets > 0] / diets[diets > 0])  # the mean gap is 1 for each consumer
    spread[spread < LEVEL_ROUNDING] = 0
    return columns | {
        "mean_level": levels[fed].mean(),
        "max_level": levels[fed].max(),
        "mean_shortest_level": shortest[fed].mean(),
        "max_shortest_level": int(shortest[fed].max()),
        "omnivore_fraction": (spread > 0).sum() / web.richness,
        "omnivory": spread.mean() if len(spread) else None,
        "incoherence": gaps[apart].std() if apart.any() else None,
    }


def max_similarity(web: FoodWeb) -> float | None:
    """Average each species' greatest Jaccard similarity to another, over prey and predators."""
    size = web.richness
    if size < 2:
        return None
    species = np.concatenate([web.consumers, web.resources])
    partners = np.concatenate([web.resources, web.consumers + size])
    by_species = grouped(size, species, partners)
    by_partner = grouped(2 * size, partners, species)
    return float(_greatest_similarity(*by_species, *by_partner).mean())


@kernel
def _greatest_similarity(starts: Ints, partners: Ints, back_starts: Ints, back: Ints) -> Floats:
    size = len(starts) - 1
    best = np.zeros(size)
    shared = np.zeros(size, np.int64)
    for i in range(size):
        for k in range(starts[i], starts[i + 1]):
            for far in range(back_starts[partners[k]], back_starts[partners[k] + 1]):
                shared[back[far]] += 1
        for j in range(size):
            if shared[j] and j != i:
                either = starts[i + 1] - starts[i] + starts[j + 1] - starts[j] - shared[j]
                best[i] = max(best[i], shared[j] / either)
            shared[j] = 0
    return best
