"""Steps that build and extend tree-like webs (Haerter et al. 2016, 2017)."""

from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Le, Lt

from trophos.assembly.tree import assemble_tree, assemble_trees, tree_history
from trophos.base import limits
from trophos.base.errors import InputError
from trophos.base.types import Efficiency, Richness
from trophos.model.community import Community
from trophos.results.columns import SPECIES_ID, Column
from trophos.steps import methods, sizes
from trophos.steps.batch_forms import BatchForm, Done, Streams
from trophos.steps.definition import Keep, Outcome, step


def _tree_size(p: Any) -> float:
    saturated = p.nutrients * min(1 / p.min_decay, 2 * p.min_decay ** -(0.4 + 0.6 * p.efficiency))
    return float(min(saturated, p.max_species or saturated))


def _least_tree(p: Any, known: sizes.Known) -> sizes.Known:
    """Only at efficiency 1 is the saturated richness known beforehand."""
    saturated = p.nutrients * (int(1 / p.min_decay) - 1) if p.efficiency == 1 else 0
    return sizes.Known(min(saturated, p.max_species or saturated))


def _verify_tree(p: Any, web: object) -> None:
    if p.max_species is None and p.nutrients * (1 / p.min_decay - 1) > limits.SPECIES:
        raise InputError(
            f"min_decay {p.min_decay} allows about {p.nutrients / p.min_decay:,.0f} species, past "
            f"the limit of {limits.SPECIES:,}; raise min_decay or set max_species"
        )


def _many_trees(p: Any, before: None, streams: Streams) -> Done | None:
    trees = assemble_trees(streams.uniform, **vars(p))
    return None if trees is None else Done(trees, {})


_TREE_ASSEMBLY_METHOD = methods.sentences(
    "Tree-like webs were assembled one species at a time [@haerter2017].",
    methods.consumer_resource(
        "every η was 1, and p_ij was 1 for producers on the same nutrient and 0 otherwise"
    ),
    "Starting from one producer, each newcomer took a single resource, drawn uniformly among the "
    "species and nutrients that admitted one, and as its decay rate the smallest multiple of "
    "`min_decay` at which every equilibrium density was strictly positive, a choice that the "
    "source leaves open.",
    "Assembly ended when no resource admitted a newcomer, or at any limit `max_species`.",
)


@step(
    "simulate",
    tables={
        "history": (
            Column("addition", int, "how many species have been added so far"),
            SPECIES_ID,
            Column("resource", int, "id of the species it eats; null for a producer"),
            Column("nutrient", int, "a producer's nutrient, from 1"),
            Column("level", int, "its trophic level"),
            Column("decay", float, "its decay rate"),
            Column("density", float, "its equilibrium density after that addition"),
            Column("role", str, "`controlled` if a free consumer sets its density, else `free`"),
        )
    },
    verify=_verify_tree,
    size=_tree_size,
    leaves=_least_tree,
    seconds=lambda p, size: 4e-5 + 5e-7 * size,
    batch=BatchForm(_many_trees, takes=None, gives="trees"),
    method=_TREE_ASSEMBLY_METHOD,
)
def tree_assembly(
    rng: np.random.Generator,
    keep: Keep,
    *,
    efficiency: Efficiency = 1.0,
    min_decay: Annotated[float, Ge(1e-6), Lt(0.999999)] = 0.02,
    nutrients: Annotated[int, Ge(1), Le(1000)] = 1,
    max_species: Richness | None = None,
) -> Outcome[Community]:
    """Grow a feasible tree-like web, one species at a time, until it is saturated.

    Each newcomer takes a random resource among those that admit one, and the smallest multiple of
    `min_decay` as its decay rate at which every density is positive (Haerter et al. 2017).

    Args:
        efficiency: share of eaten biomass that becomes consumer biomass (β)
        min_decay: the smallest decay rate, and the grid of all others (α_min)
        nutrients: separate nutrients, each with a tree of its own
        max_species: stop at this richness even if more would fit
    """
    tree = assemble_tree(
        rng,
        efficiency=efficiency,
        min_decay=min_decay,
        nutrients=nutrients,
        max_species=max_species,
    )
    return Outcome(tree, {}, {"history": tree_history(tree, efficiency)} if keep else {})
