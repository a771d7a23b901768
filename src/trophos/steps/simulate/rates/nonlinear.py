"""Steps that give saturating responses, and rates that follow from body masses."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Ge, Le

from trophos.base.types import Efficiency, Floats, NonNegative, Positive
from trophos.model.community import Community, Subject, web_of
from trophos.rates import thermal
from trophos.rates.allometric import Diets, allometric
from trophos.rates.saturation import saturated
from trophos.steps import built_in_steps, consumers, lineage, masses, sizes
from trophos.steps.consumers import EACH, Hill, NonNegativeEach, PositiveEach
from trophos.steps.definition import Outcome, audit_column, counted_doubts, step

PLANT_EFFICIENCY, ANIMAL_EFFICIENCY = 0.45, 0.85
MEANINGS = consumers.MEANINGS | {
    "competition": "each producer's effect on another, as a share of its effect on itself; at 1 "
    "they share one capacity"
}
DOUBTS = {
    "unused": "some links were given no rates: they are one-way concomitant links, or lead to a "
    "species that counts as a producer.",
    "hopeless": "some consumer had no prey near `optimal_ratio`, so that under 1% of its attacks "
    "succeed. Make the web with `allometric_web`, or lower `width`.",
}


def mass_step(
    *lists: str,
    nutrients: Callable[[Any], int] = lambda p: 0,
    also_fits: Callable[[Any, sizes.Known], None] = lambda p, known: None,
    **details: Any,
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Mark a step that gives rates from masses. `lists` are its parameters for each species."""

    def mark(function: Callable[..., Any]) -> Callable[..., Any]:
        name = function.__name__

        def fits(p: Any, known: sizes.Known) -> None:
            consumers.require_size(name, known.species)
            masses.require_masses(known.lineage, name)
            consumers.require_lists(p, known, lists)
            also_fits(p, known)

        return step(
            "simulate",
            recent=(name,),
            meanings=MEANINGS | masses.RICKER,
            fits=fits,
            leaves=lambda p, known: (
                known if known.lineage.rated else sizes.without_densities(p, known)
            ),
            passes=lineage.made_nonlinear(name, nutrients),
            audit=lambda p, seen: counted_doubts(DOUBTS, seen),
            seconds=lambda p, size: 1e-4 + 1e-6 * size,
            **details,
        )(function)

    return mark


def diets_of(
    name: str, subject: Subject, plant_efficiency: float, animal_efficiency: float
) -> Diets:
    web = web_of(subject)
    consumers.require_size(name, web.richness)
    masses.masses_of(web, name)
    return Diets.of(web, plant_efficiency, animal_efficiency)


def each(step_name: str, diets: Diets, **given: Any) -> dict[str, Floats]:
    """Give each parameter's value for each species."""
    web, eating, parameters = diets.web, ~diets.producers, built_in_steps()[step_name].parameters
    return {
        name: consumers.for_each(web, name, value, eating, parameters[name].default)
        for name, value in given.items()
    }


def carried_on(before: Subject, rated: Community) -> Community:
    """Keep any densities that the species have, and those of as many nutrients."""
    if not isinstance(before, Community) or before.density is None:
        return rated
    supply = rated.nutrient_supply
    if len(supply) and len(supply) == len(before.nutrient_supply):
        return rated.at(before.density)
    return rated.at(np.append(before.density[: rated.web.richness], supply))


def doubts(name: str, diets: Diets, **others: bool) -> Mapping[str, bool]:
    web = diets.web
    unused = not diets.used.all() and (web.resources != web.consumers)[~diets.used].any()
    raised = {"unused": unused, **others}
    return {audit_column(name, topic): True for topic in raised if raised[topic]}


@mass_step("hill", "interference", "half_saturation", "metabolism", "max_feeding")
def allometric_rates(
    subject: Subject,
    *,
    hill: Hill = 2.0,
    interference: NonNegativeEach = 0.0,
    capacity: Positive = 1.0,
    competition: NonNegative = 0.0,
    half_saturation: PositiveEach = 0.5,
    metabolism: PositiveEach = 0.314,
    producer_metabolism: NonNegative = 0.0,
    max_feeding: PositiveEach = 8.0,
    feeding: Literal["assimilated", "ingested"] = "assimilated",
    plant_efficiency: Efficiency = PLANT_EFFICIENCY,
    animal_efficiency: Efficiency = ANIMAL_EFFICIENCY,
) -> Outcome[Community]:
    """Give the bioenergetic model's rates (Yodzis and Innes 1992; Delmas et al. 2017).

    The unit of time is 1 over the lightest producer's growth rate, so only ratios of masses matter.

    Args:
        capacity: each producer's carrying capacity
        half_saturation: the density of prey at which a consumer feeds at half its most, B₀; given
            as `hill` is
        metabolism: that of a consumer as light as the lightest producer; 0.88 suits ectotherm
            vertebrates. Given as `hill` is
        producer_metabolism: the share of its growth that a producer loses
        max_feeding: the most that a consumer feeds, in multiples of its metabolism, y; 4 suits
            ectotherm vertebrates. Given as `hill` is
        feeding: what `max_feeding` caps
    """
    diets = diets_of("allometric_rates", subject, plant_efficiency, animal_efficiency)
    of_each = each(
        "allometric_rates",
        diets,
        hill=hill,
        interference=interference,
        half_saturation=half_saturation,
        metabolism=metabolism,
        max_feeding=max_feeding,
    )
    community = allometric(
        diets,
        capacity=capacity,
        competition=competition,
        producer_metabolism=producer_metabolism,
        caps_assimilation=feeding == "assimilated",
        **of_each,
    )
    return Outcome(carried_on(subject, community), doubts("allometric_rates", diets))


@mass_step("hill", "interference", "metabolism")
def thermal_rates(
    subject: Subject,
    *,
    temperature: Annotated[float, Ge(-50), Le(100)] = 20.0,
    hill: Hill = 1.2,
    interference: NonNegativeEach = 0.0,
    capacity: Positive = 3.0,
    competition: NonNegative = 0.0,
    metabolism: PositiveEach = thermal.USUAL_METABOLISM,
    producer_metabolism: NonNegative = 0.0,
    handling_energy: float = thermal.HANDLING.energy,
    divide_by_mass: bool = False,
    plant_efficiency: Efficiency = PLANT_EFFICIENCY,
    animal_efficiency: Efficiency = ANIMAL_EFFICIENCY,
) -> Outcome[Community]:
    """Give rates that depend on temperature and on body mass (Binzer et al. 2016).

    Masses are in grams, densities in grams per square metre, and time in seconds: a year is 3.2e7.

    Args:
        temperature: in degrees Celsius
        capacity: the carrying capacity of a producer of 1 g at 20 °C
        metabolism: per second, of a consumer of 1 g at 20 °C; given as `hill` is
        producer_metabolism: the same for a producer
        handling_energy: the activation energy of handling time in eV; above 0, warming shortens it
        divide_by_mass: divide feeding by the consumer's mass
    """
    diets = diets_of("thermal_rates", subject, plant_efficiency, animal_efficiency)
    community = thermal.thermal(
        diets,
        temperature=temperature,
        producer_metabolism=producer_metabolism,
        capacity=capacity,
        competition=competition,
        handling=replace(thermal.HANDLING, energy=handling_energy),
        divide_by_mass=divide_by_mass,
        **each("thermal_rates", diets, hill=hill, interference=interference, metabolism=metabolism),
    )
    return Outcome(carried_on(subject, community), doubts("thermal_rates", diets))


def _fits_saturation(p: Any, known: sizes.Known) -> None:
    consumers.require_size("saturate", known.species)
    consumers.require_lists(p, known, ("handling", "hill"))


@step(
    "simulate",
    recent=("saturate",),
    linear=True,
    meanings=MEANINGS | {"handling": "the time to handle one unit of prey, h" + EACH},
    fits=_fits_saturation,
    leaves=sizes.same_species,
    passes=lineage.made_nonlinear("saturate"),
    seconds=lambda p, size: 2e-4 + 1e-8 * size**2,
)
def saturate(
    community: Community, *, handling: NonNegativeEach = 0.0, hill: Hill = 1.0
) -> Community:
    """Give the feeding links of Lotka-Volterra rates a saturating response.

    Competition, cannibalism and one-way links stay linear. The defaults change no equation.
    """
    web = community.web
    consumers.require_size("saturate", web.richness)
    eating = np.bincount(web.consumers[web.feeds], minlength=web.richness) > 0
    return saturated(
        community,
        consumers.for_each(web, "handling", handling, eating, default=0.0),
        consumers.for_each(web, "hill", hill, eating),
    )
