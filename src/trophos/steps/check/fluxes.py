"""The check that estimates the energy flowing along each link."""

from typing import Any, Literal

import numpy as np

from trophos.base.errors import InputError
from trophos.base.types import Efficiency, Floats, Positive
from trophos.model.community import Community, Subject, web_of
from trophos.model.web import FoodWeb
from trophos.rates.allometric import Diets
from trophos.rates.fluxes import link_fluxes
from trophos.results.columns import NO_SPECIES, WEB_TABLES, Column
from trophos.results.states import links_table
from trophos.steps import consumers, masses, methods, sizes
from trophos.steps.definition import Keep, Outcome, counted_doubts, step
from trophos.steps.simulate.rates.nonlinear import (
    ANIMAL_EFFICIENCY,
    DOUBTS,
    PLANT_EFFICIENCY,
    doubts,
)

NAME = "energy_fluxes"
METABOLISM = 0.71
FLUX = Column("flux", float, "energy eaten along it per time, in the unit of `metabolism`")
STEADY_ENOUGH = 0.01  # a growth rate, relative to the sum of the sizes of its terms
MOVING = (
    "the community was far from the steady state that energy_fluxes assumes, so the fluxes are of "
    "one arbitrary moment. Integrate for longer, or leave out what is `unsettled`."
)
NO_BIOMASS = (
    f"{NAME} needs densities, but there are none yet; put `integrate` before it, or give `file` a "
    "`species_table` with a column `biomass`"
)


def _fits(p: Any, known: sizes.Known) -> None:
    lineage = known.lineage
    masses.require_masses(lineage, NAME)
    consumers.require_lists(p, known, ("metabolism",))
    if lineage.rated and known.densities != "none":
        return
    if "biomass" not in lineage.traits:
        raise InputError(NO_BIOMASS)
    if lineage.web is not None:
        _observed_biomass(lineage.web)


def _moving(community: Community) -> bool:
    from trophos.model.equations.evaluation import evaluated

    if community.density is None:
        return False
    now = evaluated(community, community.density)
    return bool(((np.abs(now.rate) > STEADY_ENOUGH * now.gross) & (now.density > 0)).any())


def _observed_biomass(web: FoodWeb) -> Floats:
    if web.biomass is None:
        raise InputError(NO_BIOMASS)
    unusable = ~(np.isfinite(web.biomass) & (web.biomass >= 0))
    if unusable.any():
        raise InputError(
            f"{NAME} needs a biomass of 0 or more for every species, but has none for "
            f"{masses.named(web, unusable)}; give each one, or take them out with `remove_species`"
        )
    return web.biomass


def _energy_fluxes_method(p: Any) -> str:
    shares = "in proportion to their biomass" if p.preference == "biomass" else "in equal shares"
    return methods.sentences(
        "Energy fluxes were estimated under the assumption of a steady state [@gauzens2019], from "
        "body masses m and biomasses B, which were the simulated densities where there were any "
        "and otherwise the observed ones.",
        "The intakes I solved e_i I_i = `metabolism` · m_i^−0.25 B_i + Σ_j W_ij I_j, where W_ij "
        "is the share of i in the diet of j, and e_i is the mean assimilation efficiency of the "
        "diet of i, or 1 for a producer.",
        f"Consumers took their prey {shares}, and the flux from i to j was W_ij I_j.",
    )


@step(
    "check",
    columns=(
        Column(
            "total_flux", float, "the sum of all links' fluxes", main=True, undefined=NO_SPECIES
        ),
        Column("herbivory", float, "the part out of producers", main=True, undefined=NO_SPECIES),
        Column("carnivory", float, "the part out of consumers", main=True, undefined=NO_SPECIES),
    ),
    tables={"links": (*WEB_TABLES["links"], FLUX)},
    recent=(NAME,),
    meanings=consumers.MEANINGS,
    fits=_fits,
    matrix=sizes.every_species,
    audit=lambda p, seen: counted_doubts(DOUBTS | {"moving": MOVING}, seen),
    seconds=lambda p, size: 2e-4 + 1e-10 * size**3,
    method=_energy_fluxes_method,
)
def energy_fluxes(
    subject: Subject,
    keep: Keep,
    *,
    metabolism: Positive | list[Positive] | dict[str, Positive] = METABOLISM,
    preference: Literal["biomass", "equal"] = "biomass",
    plant_efficiency: Efficiency = PLANT_EFFICIENCY,
    animal_efficiency: Efficiency = ANIMAL_EFFICIENCY,
) -> Outcome[None]:
    """Find the fluxes that would hold every biomass steady (Gauzens et al. 2019).

    It takes the present densities, or else the web's observed biomasses. It uses no rates of an
    earlier step. Where no fluxes balance, the replicate is a `failed` row.

    Args:
        metabolism: the loss per time of a unit of biomass at mass 1; it falls with mass^−0.25. One
            value, a list with one for each species, or `{name: value}` for some
        preference: whether a consumer takes its prey in proportion to their biomass, or equally
    """
    web = web_of(subject)
    if not web.richness:
        return Outcome(None)
    masses.masses_of(web, NAME)
    present = subject.density if isinstance(subject, Community) else None
    biomass = _observed_biomass(web) if present is None else present[: web.richness]
    diets = Diets.of(web, plant_efficiency, animal_efficiency)
    losses = consumers.for_each(
        web, "metabolism", metabolism, np.ones(web.richness, bool), METABOLISM
    )
    flux = np.zeros(web.link_count)
    flux[diets.used] = link_fluxes(diets, biomass, losses, preference == "biomass")
    of_plants = diets.producers[web.resources]
    columns = {
        "total_flux": flux.sum(),
        "herbivory": flux[of_plants].sum(),
        "carnivory": flux[~of_plants].sum(),
        **doubts(NAME, diets, moving=isinstance(subject, Community) and _moving(subject)),
    }
    return Outcome(None, columns, {"links": links_table(web) | {"flux": flux}} if keep else {})
