"""Checks that measure shared prey and shared predators."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from trophos.base.errors import ReplicateFailed, counted
from trophos.base.types import Count, Floats, Ints, Table
from trophos.model.web import FoodWeb
from trophos.results.columns import Column
from trophos.steps import methods, sizes
from trophos.steps.definition import Keep, Outcome, audit_column, counted_doubts, step
from trophos.structure import overlap as overlaps
from trophos.structure.levels import reported_levels
from trophos.structure.merging import linked_trophic_species

SIDES = "predator", "prey"
NO_PAIRS = "fewer than two species in the graph"
NO_EDGES = "no edge in the graph"
OVERLAPS = (
    Column("overlap", float, "upper edge of a bin 0.05 wide; 0 for an overlap of exactly 0"),
    Column("pairs", int, "pairs of consumers in that bin"),
)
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
_NODE_WEIGHT = Column(
    "node_weight", float, "mean over nodes of the sum of their weights", undefined="an empty graph"
)


def _for_each_side(*columns: Column) -> tuple[Column, ...]:
    return tuple(
        replace(column, name=f"{side}_{column.name}", meaning=column.meaning.format(side))
        for side in SIDES
        for column in columns
    )


def _audit_projection(p: Any, seen: Mapping[str, Floats]) -> dict[str, str]:
    text = "the web has no weights, so `weighted` changed nothing."
    return counted_doubts({"unweighted": text}, seen)


def _relative_weights(web: FoodWeb) -> Floats | None:
    """Give each link's weight over their mean; None for a web without any."""
    if web.weights is None or np.isnan(web.weights).all():
        return None
    if lacking := int((~(web.weights > 0)).sum()):
        raise ReplicateFailed(
            f"there is no positive weight for {counted(lacking, 'link')} of {web.link_count:,}; "
            "give every link one, or leave out `weighted`"
        )
    return np.asarray(web.weights / web.weights.mean())


def _projection_method(p: Any) -> str:
    return methods.sentences(
        methods.when(p.merge, "Trophic species were merged, and those without links dropped."),
        "The web was projected onto two overlap graphs [@palamara2011]: predators were joined "
        "with a weight equal to their shared prey over the number of species that are prey, and "
        "prey with their shared predators over the number of species that are predators, cannibal "
        "links included.",
        methods.when(
            p.weighted,
            "Where links had weights, each counted as its weight over the mean weight, not as 1.",
        ),
        "Each graph's connectance, diameter, path lengths, clustering and components were "
        "measured on its unweighted edges, and its weights were averaged by edge and by node.",
    )


@step(
    "check",
    columns=(*_for_each_side(*_PROJECTION), *_for_each_side(_NODE_WEIGHT)),
    recent=("weighted", "predator_node_weight", "prey_node_weight"),
    audit=_audit_projection,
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
    method=_projection_method,
)
def projection(
    web: FoodWeb, keep: Keep, *, merge: bool = True, weighted: bool = False
) -> Outcome[None]:
    """Measure the graphs of shared prey and of shared predators (Palamara et al. 2011).

    Args:
        merge: first merge trophic species, as the paper does
        weighted: count each link as its weight over the mean weight, and not as 1
    """
    web = linked_trophic_species(web) if merge else web
    strengths = _relative_weights(web) if weighted else None
    columns: dict[str, Any] = {}
    if weighted and strengths is None:
        columns[audit_column("projection", "unweighted")] = True
    edges: Table = {"graph": [], "species_id": [], "other_id": [], "weight": []}
    for side, (nodes, weights) in overlaps.overlap_weights(web, strengths).items():
        found = overlaps.projection_measures(weights)
        columns |= {f"{side}_{name}": value for name, value in found.items()}
        if keep:
            _add_edges(edges, side, web.species_ids[nodes], weights)
    return Outcome(None, columns, {"projection": edges})


def _add_edges(edges: Table, side: str, ids: Ints, weights: Floats) -> None:
    """Add a row for each edge of one graph, and then for each node without any."""
    first, second = np.nonzero(np.triu(weights))
    alone = ids[~weights.any(axis=0)].tolist()
    edges["graph"] += [side] * (len(first) + len(alone))
    edges["species_id"] += ids[first].tolist() + alone
    edges["other_id"] += ids[second].tolist() + [None] * len(alone)
    edges["weight"] += weights[first, second].tolist() + [None] * len(alone)


def _overlap_method(p: Any) -> str:
    above = methods.when(p.above_level, " above the trophic level `above_level`")
    return (
        "The predation overlap of two consumers was their number of shared prey over the geometric "
        "mean of their numbers of prey [@bastolla2005, Eq. 2]. Its mean and its share of zeros "
        f"were taken over all pairs of consumers{above}."
    )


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
    method=_overlap_method,
)
def overlap(web: FoodWeb, *, above_level: Count = 0) -> Outcome[None]:
    """Measure shared prey over the geometric mean of two diets (Bastolla et al. 2005, Eq. 2).

    Args:
        above_level: count only consumers above this level
    """
    chosen = reported_levels(web) > above_level if above_level else np.ones(web.richness, bool)
    values = overlaps.predation_overlaps(web, chosen)
    table = overlaps.overlap_table(overlaps.overlap_bins(values))
    columns = {}
    if len(values):
        columns = {"mean_overlap": values.mean(), "zero_overlap_fraction": (values == 0).mean()}
    return Outcome(None, columns, {"overlaps": table})
