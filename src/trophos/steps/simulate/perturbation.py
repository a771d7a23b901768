"""Pulses, presses and harvests."""

from dataclasses import replace
from typing import Any

import numpy as np

from trophos.base.errors import InputError
from trophos.base.types import NonNegative
from trophos.dynamics.integration import living
from trophos.model.community import Community
from trophos.results.columns import Column
from trophos.steps import methods, species
from trophos.steps.definition import Outcome, audit_column, counted_doubts, step
from trophos.steps.sizes import Known

NO_DENSITIES = (
    "density multiplies the present densities, but there are none yet; put `integrate` before "
    "perturb (with `initial: equilibrium` it starts at the equilibrium)"
)


def _fits(p: Any, known: Known) -> None:
    species.require_known(() if p.names is None else p.names, known)
    if p.density != 1 and known.densities == "none":
        raise InputError(NO_DENSITIES)


def _leaves(p: Any, known: Known) -> Known:
    if p.density == 1:
        return known
    return replace(known if p.density else Known(labels=known.labels), densities="pulsed")


def _perturb_method(p: Any) -> str:
    whose = "all species" if p.names is None else "the species `names`"
    pulse = (
        f"In a pulse perturbation [@bender1984], the densities of {whose} were multiplied once by "
        "`density`."
    )
    press = (
        "In a press perturbation [@bender1984], `growth` was added permanently to the per-capita "
        f"growth rates of {whose}."
    )
    done = methods.sentences(methods.when(p.density != 1, pulse), methods.when(p.growth, press))
    return done or "As a control, the community was left unperturbed."


@step(
    "simulate",
    columns=(Column("gone_before_perturb", int, "named species that had already gone"),),
    recent=("perturb",),
    fits=_fits,
    leaves=_leaves,
    audit=lambda p, seen: counted_doubts({"gone": species.ALREADY_GONE}, seen),
    seconds=lambda p, size: 1e-4 + 1e-6 * size,
    method=_perturb_method,
)
def perturb(
    community: Community,
    *,
    names: species.Names | None = None,
    density: NonNegative = 1.0,
    growth: float = 0.0,
) -> Outcome[Community]:
    """Change some species' densities once (a pulse), or their growth rates for good (a press).

    Follow it with `integrate` to see what happens. A species that has already gone is skipped.

    Args:
        names: the species to change, by name, or by id in a web without names; by default all
        density: multiply their present densities by this
        growth: add this to their growth rates; below 0 it is a harvest
    """
    web = community.web
    marked, gone = species.named(web, web.labels if names is None else names)
    chosen = np.append(marked, np.zeros(len(community.growth) - web.richness, bool))
    changed = replace(community, growth=community.growth + growth * chosen)
    if density != 1:
        if community.density is None:
            raise InputError(NO_DENSITIES)
        changed = living(changed, np.where(chosen, density, 1) * community.density)
    columns = {"gone_before_perturb": gone}
    if gone:
        columns[audit_column("perturb", "gone")] = True
    return Outcome(changed, columns)
