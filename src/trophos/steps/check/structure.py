"""Checks that measure a web's structure."""

from dataclasses import replace
from typing import Any

import numpy as np

from trophos.base.types import Count, Table, Unseeded
from trophos.model.web import FoodWeb
from trophos.results.columns import NO_LEVELS, NO_SPECIES, Column
from trophos.steps import sizes
from trophos.steps.definition import Keep, Outcome, step
from trophos.structure import measures
from trophos.structure import overlap as overlaps
from trophos.structure.chains import food_chains, in_loops
from trophos.structure.levels import reported_levels, trophic_levels
from trophos.structure.merging import linked_trophic_species
from trophos.structure.paths import graph_measures

TOO_MANY_CHAINS = "too many chains to count within `max_chain_steps` (or no chain)"
NO_PAIRS, NO_EDGES = "fewer than two species in the graph", "no edge in the graph"
OVERLAPS = (
    Column("overlap", float, "upper edge of a bin 0.05 wide; 0 for an overlap of exactly 0"),
    Column("pairs", int, "pairs of consumers in that bin"),
)


@step(
    "check",
    columns=(
        Column("links_per_species", float, "L / S", undefined=NO_SPECIES),
        Column(
            "top_fraction",
            float,
            "share eaten by none, itself included",
            main=True,
            undefined=NO_SPECIES,
        ),
        Column(
            "intermediate_fraction",
            float,
            "share that is neither top nor basal",
            undefined=NO_SPECIES,
        ),
        Column(
            "basal_fraction",
            float,
            "share that eats no other species",
            main=True,
            undefined=NO_SPECIES,
        ),
        Column(
            "generality_sd",
            float,
            "sd (n − 1) of the number of prey, over L / S",
            undefined="no link between two species",
        ),
        Column(
            "vulnerability_sd",
            float,
            "sd (n − 1) of the number of predators, over L / S",
            undefined="no link between two species",
        ),
        Column(
            "max_similarity",
            float,
            "mean of each species' greatest Jaccard similarity to another, in prey and predators",
            undefined="fewer than two species",
        ),
        Column("cannibal_fraction", float, "share that eats itself", undefined=NO_SPECIES),
        Column(
            "loop_fraction",
            float,
            "share on a feeding loop of two or more species",
            undefined=NO_SPECIES,
        ),
        Column(
            "omnivore_fraction",
            float,
            "share whose prey differ in level",
            main=True,
            undefined=NO_LEVELS,
        ),
        Column(
            "omnivory",
            float,
            "mean, over consumers, of the population sd of their prey's levels",
            undefined="no consumer that has a level",
        ),
        Column("mean_level", float, "mean prey-averaged level", undefined=NO_LEVELS),
        Column("max_level", float, "highest prey-averaged level", main=True, undefined=NO_LEVELS),
        Column(
            "mean_shortest_level",
            float,
            "mean of 1 + the fewest links from a basal species",
            undefined=NO_LEVELS,
        ),
        Column("max_shortest_level", int, "the highest of those", undefined=NO_LEVELS),
        Column(
            "unfed_count",
            int,
            "species without a level; measures of levels leave them out",
            undefined=NO_SPECIES,
        ),
        Column(
            "incoherence",
            float,
            "population sd of level differences over the links that feed",
            main=True,
            undefined="no consumer that has a level",
        ),
        Column(
            "chain_count",
            float,
            "paths from a basal species that repeat none and cannot go on; null past "
            "`max_chain_steps`, or above 10³⁰⁸",
            undefined="too many chains to count within `max_chain_steps` (or no species)",
        ),
        Column(
            "log10_chain_count",
            float,
            "its logarithm, which does not overflow",
            undefined=TOO_MANY_CHAINS,
        ),
        Column("mean_chain_length", float, "their mean number of links", undefined=TOO_MANY_CHAINS),
        Column(
            "chain_length_sd",
            float,
            "the sd (n − 1) of that number",
            undefined="too many chains to count within `max_chain_steps` (or just one)",
        ),
        Column(
            "mean_path_length",
            float,
            "mean distance between connected pairs, ignoring direction",
            undefined="no link between two species",
        ),
        Column(
            "clustering",
            float,
            "mean local clustering, ignoring direction; 0 for fewer than two neighbours",
            undefined=NO_SPECIES,
        ),
        Column("components", int, "separate parts, ignoring direction", undefined=NO_SPECIES),
    ),
    seconds=lambda p, size: 5e-4 + 5e-7 * size**2,
)
def structure(web: FoodWeb, *, max_chain_steps: Unseeded[Count] = 1_000_000) -> dict[str, Any]:
    """Measure composition, levels, omnivory, food chains and distances.

    Args:
        max_chain_steps: the effort to spend on walking food chains inside loops
    """
    if not web.richness:
        return {}
    graph = graph_measures(web.richness, web.resources, web.consumers)
    columns = measures.composition(web) | measures.level_measures(web, trophic_levels(web))
    if chains := food_chains(web, max_chain_steps):
        columns |= {
            "chain_count": chains.number,
            "log10_chain_count": chains.log10_number,
            "mean_chain_length": chains.mean_length,
            "chain_length_sd": chains.length_sd,
        }
    return columns | {
        "max_similarity": measures.max_similarity(web),
        "loop_fraction": in_loops(web).mean(),
        "mean_path_length": graph.mean_distance,
        "clustering": graph.clustering,
        "components": graph.components,
    }


_PROJECTION = (
    Column("nodes", int, "species in the {} graph"),
    Column("connectance", float, "share of their pairs that are joined", undefined=NO_PAIRS),
    Column(
        "diameter",
        int,
        "longest distance between connected pairs",
        main=True,
        undefined="an empty graph",
    ),
    Column(
        "path_all",
        float,
        "sum of distances over all pairs, taking 0 if not connected, l_G",
        undefined=NO_PAIRS,
    ),
    Column(
        "path_connected", float, "mean distance between connected pairs, l_R", undefined=NO_EDGES
    ),
    Column(
        "path_ratio",
        float,
        "l_G / l_R, the share of pairs that are connected",
        main=True,
        undefined=NO_PAIRS,
    ),
    Column("clustering", float, "mean local clustering", main=True, undefined="an empty graph"),
    Column(
        "mean_weight", float, "mean weight of the edges that exist", main=True, undefined=NO_EDGES
    ),
    Column("components", int, "separate parts"),
)


@step(
    "check",
    columns=tuple(
        replace(c, name=f"{side}_{c.name}", meaning=c.meaning.format(side))
        for side in ("predator", "prey")
        for c in _PROJECTION
    ),
    tables={
        "projection": (
            Column("graph", str, "`predator` or `prey`"),
            Column("species_id", int, "one end of an edge"),
            Column("other_id", int, "its other end; null for a node without edges"),
            Column(
                "weight", float, "shared prey over prey species, or shared predators over predators"
            ),
        )
    },
    matrix=sizes.unless_merged,
    seconds=lambda p, size: 6e-4 + 2e-9 * size**3,
)
def projection(web: FoodWeb, keep: Keep, *, merge: bool = True) -> Outcome[None]:
    """Measure the graphs of shared prey and of shared predators (Palamara et al. 2011).

    Args:
        merge: first merge trophic species, as the paper does
    """
    web = linked_trophic_species(web) if merge else web
    columns: dict[str, Any] = {}
    edges: Table = {"graph": [], "species_id": [], "other_id": [], "weight": []}
    for side, (nodes, weights) in overlaps.overlap_weights(web).items():
        found = overlaps.projection_measures(weights)
        columns |= {f"{side}_{name}": value for name, value in found.items()}
        if keep:
            ids = web.species_ids[nodes]
            first, second = np.nonzero(np.triu(weights))
            alone = ids[~weights.any(axis=0)].tolist()
            edges["graph"] += [side] * (len(first) + len(alone))
            edges["species_id"] += ids[first].tolist() + alone
            edges["other_id"] += ids[second].tolist() + [None] * len(alone)
            edges["weight"] += weights[first, second].tolist() + [None] * len(alone)
    return Outcome(None, columns, {"projection": edges})


@step(
    "check",
    columns=(
        Column(
            "mean_overlap",
            float,
            "mean predation overlap q over pairs of consumers",
            main=True,
            undefined="fewer than two consumers",
        ),
        Column(
            "zero_overlap_fraction",
            float,
            "share of those pairs with no common prey",
            main=True,
            undefined="fewer than two consumers",
        ),
    ),
    tables={"overlaps": OVERLAPS},
    matrix=sizes.every_species,
    seconds=lambda p, size: 2e-4 + 3e-8 * size**2,
)
def overlap(web: FoodWeb, *, above_level: Count = 0) -> Outcome[None]:
    """Measure shared prey over the geometric mean of two diets (Bastolla et al. 2005, Eq. 2).

    Args:
        above_level: count only consumers above this level
    """
    counted = reported_levels(web) > above_level if above_level else np.ones(web.richness, bool)
    values = overlaps.predation_overlaps(web, counted)
    table = overlaps.overlap_table(overlaps.overlap_bins(values))
    columns = (
        {"mean_overlap": values.mean(), "zero_overlap_fraction": (values == 0).mean()}
        if len(values)
        else {}
    )
    return Outcome(None, columns, {"overlaps": table})
