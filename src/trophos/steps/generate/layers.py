"""Steps that build webs with sharp trophic levels."""

from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Le, MinLen

from trophos.base import limits
from trophos.base.errors import InputError
from trophos.base.types import Count, Richness
from trophos.generators.acceptance import Target, accepted_web, refuse_impossible
from trophos.generators.layered import layered_links, link_range, paired_resources
from trophos.model.web import FoodWeb
from trophos.steps import methods, sizes
from trophos.steps.definition import Outcome, step
from trophos.steps.generate import model_texts
from trophos.steps.generate.generators import ACCEPTANCE, DRAWS, MAX_DRAWS, Draws, Require
from trophos.theory.levels import level_rules


def _verify_size(counts: list[int]) -> None:
    if sum(counts) > limits.SPECIES:
        raise InputError(f"levels add up to {sum(counts):,}, past the limit of {limits.SPECIES:,}")


def _least_layers(p: Any, known: sizes.Known) -> sizes.Known:
    links = link_range(p.levels)[1] if p.links is None else p.links
    return sizes.Known(sum(p.levels), treelike=links <= sum(p.levels))


def _verify_layered(p: Any, web: object) -> None:
    smallest = p.levels
    largest = p.max_levels or p.levels
    if len(largest) != len(smallest) or any(a > b for a, b in zip(smallest, largest, strict=True)):
        raise InputError("max_levels needs one count for each of levels, and none below it")
    _verify_size(largest)
    fewest, _ = link_range(largest)
    _, most = link_range(smallest)
    if p.links is not None and not fewest <= p.links <= most:
        raise InputError(f"links is {p.links:,}, but these levels need {fewest:,} to {most:,}")
    links = link_range(largest)[1] if p.links is None else p.links
    if links > limits.LINKS / 2:
        raise InputError(f"links would be {links:,}, past the limit of {limits.LINKS // 2:,}")
    if p.max_levels is None:
        refuse_impossible(Target.of(sum(largest), links, 0), p.require)


def _layered_method(p: Any) -> str:
    links = "Each consumer ate every species of that level."
    if p.links is not None:
        links = (
            "Each consumer was given one random prey, and the remaining links were placed "
            "uniformly among the other pairs of species at adjacent levels."
        )
    return methods.sentences(
        "Webs were built with sharp trophic levels, so that consumers ate only from the level "
        "below their own [@haerter2016, Fig. 6].",
        methods.when(
            p.max_levels,
            "Each level's number of species was uniform between `levels` and `max_levels`.",
        ),
        links,
        model_texts.rejection(p.require),
    )


@step(
    "generate",
    columns=DRAWS,
    meanings=ACCEPTANCE,
    verify=_verify_layered,
    size=lambda p: sum(p.max_levels or p.levels),
    leaves=_least_layers,
    seconds=lambda p, size: 3e-4 + 3e-6 * size,
    method=_layered_method,
)
def layered(
    rng: np.random.Generator,
    *,
    levels: Annotated[list[Richness], MinLen(1)],
    links: Count | None = None,
    max_levels: list[Richness] | None = None,
    require: Require = (),
    max_draws: Draws = MAX_DRAWS,
) -> Outcome[FoodWeb]:
    """Each consumer eats only from the level below it (Haerter et al. 2016, Fig. 6).

    Args:
        levels: the number of species at each level, from the basal one up
        links: the number of links; by default all that are possible
        max_levels: draw each level's count uniformly between `levels` and this
    """
    counts = rng.integers(levels, max_levels, endpoint=True).tolist() if max_levels else levels
    total = link_range(counts)[1] if links is None else links
    target = Target.of(sum(counts), total, 0)
    web, draws = accepted_web(
        rng, lambda *_: (layered_links(rng, counts, total), 1), target, require, max_draws
    )
    return Outcome(web, {"draws": draws})


def _verify_paired(p: Any, web: object) -> None:
    _verify_size(p.levels)
    if broken := level_rules(p.levels, nutrients=p.nutrients).broken:
        raise InputError(f"levels break the assembly rules, so no such tree exists ({broken})")


_PAIRED_TREE_METHOD = (
    "Random tree-like webs, in which each species has a single resource, were built with given "
    "numbers of species at each trophic level, so as to have a non-overlapping pairing "
    "[@haerter2016]. Each species that those numbers required to pair downward took a partner of "
    "its own as its resource, at the level below or among the nutrients, and every other species "
    "took a random resource there."
)


@step(
    "generate",
    verify=_verify_paired,
    size=lambda p: sum(p.levels),
    leaves=lambda p, known: sizes.Known(sum(p.levels), treelike=True),
    seconds=lambda p, size: 3e-4,
    method=_PAIRED_TREE_METHOD,
)
def paired_tree(
    rng: np.random.Generator,
    *,
    levels: Annotated[list[Richness], MinLen(1)],
    nutrients: Annotated[int, Ge(1), Le(1000)] = 1,
) -> FoodWeb:
    """Build a random tree with a non-overlapping pairing, from counts that pass the level rules.

    Args:
        levels: the number of species at each level, from the basal one up
        nutrients: separate nutrients. A web does not record them: check a tree built for one
            with `nutrients: shared`, and others with `own`
    """
    resource = paired_resources(rng, levels, nutrients)
    return FoodWeb(len(resource), resource[resource >= 0], np.flatnonzero(resource >= 0))
