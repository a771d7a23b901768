"""The step that gives a community a random matrix for its Jacobian."""

import math
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Le

from trophos.base import limits
from trophos.base.errors import InputError
from trophos.base.types import Share
from trophos.model.community import Community
from trophos.model.web import FoodWeb
from trophos.rates.random_matrix import (
    at_unit_densities,
    drawn_effects,
    drawn_pairs,
    linked_pairs,
    web_from_signs,
)
from trophos.results.columns import Column, names_of
from trophos.steps import lineage, methods, sizes
from trophos.steps.definition import Outcome, step
from trophos.theory.random_matrices import Kind, critical_complexity

NAME = "random_matrix"
WITHOUT_A_WEB = ("species", "connectance")
MOST_PAIRS = 0.9 * limits.LINKS  # on average, so that no draw passes the limit on links
Rate = Annotated[float, Ge(0), Le(1e100)]
COLUMNS = (
    Column(
        "complexity",
        float,
        "σ√(SC) / d, with C the share of entries off the diagonal that were filled",
        undefined="fewer than two species, or no self-limitation",
    ),
    Column(
        "critical_complexity",
        float,
        "the complexity at which theory has a large matrix of this kind turn unstable",
        undefined="an incoming web, to which the theory does not apply (or no interaction)",
    ),
)


def _fits(p: Any, known: sizes.Known) -> None:
    for name in WITHOUT_A_WEB:
        if known.lineage.begun and getattr(p, name) is not None:
            raise InputError(
                f"{name} cannot go with an incoming web, whose species and links {NAME} keeps; "
                "leave it out, or remove the steps that make the web"
            )
        if not known.lineage.begun and getattr(p, name) is None:
            raise InputError(
                f"{NAME} needs `{name}`, since no step before it makes a web; give it to the "
                "step, or sweep it"
            )
    if p.species and p.connectance * math.comb(p.species, 2) > MOST_PAIRS:
        raise InputError(f"connectance gives more than {MOST_PAIRS:,.0f} pairs; lower it")


def _leaves(p: Any, known: sizes.Known) -> sizes.Known:
    if p.species is None:
        return sizes.made_feasible(p, known)
    return sizes.Known(p.species, labels=sizes.numbered(p.species), whole=True)


_SIGNS = {
    "random": "independent random signs",
    "predator_prey": "opposite signs",
    "mixture": "the same random sign",
    "competition": "negative signs",
    "mutualism": "positive signs",
}


def _random_matrix_method(p: Any) -> str:
    entries = (
        f"two entries with {_SIGNS[p.kind]}, whose sizes were the absolute values of independent "
        "Normal(0, σ²) numbers"
    )
    if p.species is None:
        gains = methods.when(p.kind == "predator_prey", "; the consumer's was the positive one")
        filled = f"Each linked pair of different species in the web had {entries}{gains}."
    elif p.kind == "random":
        filled = "Each other entry was drawn from Normal(0, σ²) with probability C, and was else 0."
    else:
        filled = f"With probability C, a pair of species had {entries}."
    return methods.sentences(
        "A random interaction matrix A was drawn [@may1972; @allesina2012], with −d on its "
        "diagonal.",
        filled,
        "Growth rates in dx_i/dt = x_i (r_i + Σ_j A_ij x_j) were set to r_i = −Σ_j A_ij, so that "
        "densities of 1 were an equilibrium and A was its Jacobian.",
    )


@step(
    "simulate",
    columns=COLUMNS,
    recent=(NAME, *WITHOUT_A_WEB, *names_of(COLUMNS)),
    draws_by_id=True,
    fits=_fits,
    size=lambda p: p.species,
    leaves=_leaves,
    passes=lineage.same_web,
    seconds=lambda p, size: 4e-4 + 1e-7 * size**2,
    method=_random_matrix_method,
)
def random_matrix(
    web: FoodWeb | None,
    rng: np.random.Generator,
    *,
    kind: Kind = "random",
    sigma: Rate,
    self_limitation: Rate = 1.0,
    species: Annotated[int, Ge(1), Le(limits.DENSE_SPECIES)] | None = None,
    connectance: Share | None = None,
) -> Outcome[Community]:
    """Draw a random Jacobian, at densities of 1 (May 1972; Allesina and Tang 2012).

    An incoming web is kept, and each of its linked pairs fills both entries. Without one, a species
    is taken to eat another where it gains and the other loses. Follow it with `stability`.

    Args:
        kind: a pair's signs: any, opposite (the consumer gains), alike, both negative or both
            positive
        sigma: the size of each entry off the diagonal is that of a Normal(0, σ²) number
        self_limitation: d; the diagonal is −d
        species: without an incoming web, their number, S
        connectance: without one, the chance C that a pair interacts; for `random`, that an entry
            is filled
    """
    if web is None:
        size = species or 0
        pairs = drawn_pairs(rng, size, connectance or 0, kind)
    else:
        size = web.richness
        pairs = linked_pairs(web)
    effects = drawn_effects(rng, pairs, kind, sigma)
    filled = int(pairs.affected.sum()) / max(size * (size - 1), 1)
    columns = {}
    if size > 1 and self_limitation:
        columns["complexity"] = sigma * math.sqrt(size * filled) / self_limitation
    if web is None and filled:
        columns["critical_complexity"] = critical_complexity(kind, size, filled)
    if web is None:
        web = web_from_signs(size, pairs, effects)
    return Outcome(at_unit_densities(web, pairs, effects, self_limitation), columns)
