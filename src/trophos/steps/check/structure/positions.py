"""Checks of each species' place in the web: its degrees, its motifs and its centrality."""

from typing import Annotated, Any

from annotated_types import Ge, Le

from trophos.base.errors import in_series
from trophos.model.web import FoodWeb
from trophos.results.columns import (
    NO_LINKS,
    NO_SPECIES,
    SPECIES_ID,
    SPECIES_NAME,
    Column,
    names_of,
)
from trophos.results.states import by_species
from trophos.steps import methods
from trophos.steps.definition import Keep, Outcome, step
from trophos.structure.measures import centrality as central
from trophos.structure.measures.degrees import (
    degree_distributions,
    degree_statistics,
    generality,
    vulnerability,
)
from trophos.structure.measures.motifs import MOTIFS, motif_counts

DEGREES = (
    Column(
        "mean_generality",
        float,
        "mean number of prey, over species with any",
        main=True,
        undefined=NO_LINKS,
    ),
    Column(
        "mean_vulnerability",
        float,
        "mean number of predators, over species with any",
        main=True,
        undefined=NO_LINKS,
    ),
    Column("max_generality", int, "the most prey that a species has", undefined=NO_SPECIES),
    Column("max_vulnerability", int, "the most predators", undefined=NO_SPECIES),
    Column(
        "degree_correlation",
        float,
        "Pearson's correlation between species' numbers of prey and of predators",
        main=True,
        undefined="equal numbers of prey, or of predators, for all species",
    ),
)


_DEGREES_METHOD = (
    "Each species' generality and vulnerability were its numbers of prey and of predators, with a "
    "cannibal link counting as one of each. Their means were taken over the species that had any, "
    "and their Pearson correlation over all species."
)


@step(
    "check",
    columns=DEGREES,
    tables={
        "degrees": (
            Column("direction", str, "`prey`, `predators`, or `both` for their sum"),
            Column("degree", int, "a number of those, from 0 to the highest"),
            Column("species_count", int, "species with that number"),
            Column("cumulative_fraction", float, "share of species with that number or more"),
        )
    },
    recent=("degrees", *names_of(DEGREES)),
    seconds=lambda p, size: 2e-4 + 1e-6 * size,
    method=_DEGREES_METHOD,
)
def degrees(web: FoodWeb, keep: Keep) -> Outcome[None]:
    """Count each species' prey and predators. A cannibal link is one of each."""
    if not web.richness:
        return Outcome(None)
    tables = {"degrees": degree_distributions(web)} if keep else {}
    return Outcome(None, degree_statistics(web), tables)


MOTIF_COLUMNS = tuple(
    Column(
        f"motif_{name}",
        int,
        f"triples with just the links {', '.join(map('→'.join, motif.links.split()))}, from "
        f"resource to consumer ({motif.label} of Stouffer et al. 2007)",
        main=motif.label.startswith("S"),
    )
    for name, motif in MOTIFS.items()
)


_MOTIFS_METHOD = (
    "The thirteen motifs of three connected species were counted [@milo2002; @stouffer2007]. Each "
    "triple counted once, by all the links among its members, and cannibal links were ignored."
)


@step(
    "check",
    columns=MOTIF_COLUMNS,
    recent=("motifs", *names_of(MOTIF_COLUMNS)),
    seconds=lambda p, size: 5e-5 + 1e-6 * size,
    method=_MOTIFS_METHOD,
)
def motifs(web: FoodWeb) -> dict[str, Any]:
    """Count the thirteen patterns of three connected species (Stouffer et al. 2007).

    Each triple counts once, by all its links, and cannibal links are ignored. To see which are in
    excess, put `null_model` before it, and sweep `model` over `observed` and `rewire`.
    """
    return {f"motif_{name}": count for name, count in motif_counts(web).items()}


CENTRALITIES = (
    Column("max_betweenness", float, "the highest betweenness", main=True, undefined=NO_SPECIES),
    Column(
        "mean_closeness", float, "mean closeness", main=True, undefined="fewer than two species"
    ),
)


_MEASURES = in_series(list(methods.CENTRALITIES.values()))
_CENTRALITY_METHOD = (
    f"Each species' centrality was measured as its {_MEASURES}. Link weights and cannibal links "
    "were ignored, and betweenness was not normalised."
)


@step(
    "check",
    columns=CENTRALITIES,
    tables={
        "centrality": (
            SPECIES_ID,
            SPECIES_NAME,
            Column("generality", int, "its prey, itself included if a cannibal"),
            Column("vulnerability", int, "its predators, likewise"),
            Column(
                "betweenness",
                float,
                "its share of the shortest paths along the links, summed over pairs of others",
            ),
            Column(
                "closeness",
                float,
                "mean of 1 / distance to the others, ignoring direction; 0 for one out of reach",
            ),
            Column(
                "eigenvector_centrality",
                float,
                "ignoring direction, with the highest at 1; null if two components tie",
            ),
            Column("pagerank", float, "share of visits by a walk from consumer to prey"),
        )
    },
    recent=("centrality", *names_of(CENTRALITIES)),
    seconds=lambda p, size: 1e-3 + 5e-8 * size**2,
    method=_CENTRALITY_METHOD,
)
def centrality(
    web: FoodWeb, keep: Keep, *, damping: Annotated[float, Ge(0), Le(0.999)] = central.DAMPING
) -> Outcome[None]:
    """Measure how central each species is, ignoring weights and cannibal links.

    Args:
        damping: the chance that PageRank's walk goes on to a prey, and does not jump anywhere
    """
    if not web.richness:
        return Outcome(None)
    betweenness = central.betweenness(web)
    closeness = central.closeness(web)
    columns = {"max_betweenness": betweenness.max(), "mean_closeness": closeness.mean()}
    if not keep:
        return Outcome(None, columns)
    table = {
        "generality": generality(web),
        "vulnerability": vulnerability(web),
        "betweenness": betweenness,
        "closeness": closeness,
        "eigenvector_centrality": central.eigenvector_centrality(web),
        "pagerank": central.pagerank(web, damping),
    }
    return Outcome(None, columns, {"centrality": by_species(web, table)})
