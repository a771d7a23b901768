"""Steps that give saturating responses, and rates that follow from body masses."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Ge, Le

from trophos.base.types import Efficiency, Floats, NonNegative, Positive
from trophos.model.batch import Batch
from trophos.model.community import Community, Subject, web_of
from trophos.rates import thermal
from trophos.rates.allometric import Diets, allometric
from trophos.rates.saturation import saturated
from trophos.steps import built_in_steps, consumers, lineage, masses, methods, sizes
from trophos.steps.batch_forms import BatchForm, Done, Streams
from trophos.steps.consumers import EACH, Hill, NonNegativeEach, PositiveEach
from trophos.steps.definition import Outcome, counted_doubts, raised_doubts, step

PLANT_EFFICIENCY = 0.45
ANIMAL_EFFICIENCY = 0.85
ALLOMETRIC_LISTS = ("hill", "interference", "half_saturation", "metabolism", "max_feeding")
MEANINGS = consumers.MEANINGS | {
    "competition": "each producer's effect on another, as a share of its effect on itself; at 1 "
    "they share one capacity"
}
EQUATIONS = (
    "biomass densities B followed dB_i/dt = g_i B_i + Σ_k e_ki F_ki − Σ_j F_ij, where consumer j "
    "ate resource i at the rate F_ij = a_ij B_i^q B_j / (1 + c B_j + Σ_k h_kj a_kj B_k^q), with "
    "the Hill exponent q, the interference c, and an assimilation efficiency e_ij that depended on "
    "whether i was a producer (a basal species)"
)
PREY_COUNT = "n_j is the number of j's prey, which was not updated after extinctions"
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
    web = diets.web
    eating = ~diets.producers
    parameters = built_in_steps()[step_name].parameters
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
    return raised_doubts(name, {"unused": unused, **others})


def _allometric_rates_method(p: Any) -> str:
    handling = {
        "assimilated": "e_ij / (x_j y), so that the maximum feeding rate y capped assimilation",
        "ingested": (
            "1 / (x_j y), so that the maximum feeding rate y capped ingestion, whereas in "
            "@delmas2017 it caps assimilation"
        ),
    }
    return methods.sentences(
        f"In the bioenergetic model [@yodzis1992; @brose2006; @delmas2017], {EQUATIONS}.",
        "Rates scaled with body mass m as s_i = (m_i/m_0)^−0.25, where m_0 is the mass of the "
        "lightest producer: a consumer had g_j = −x_j, with x_j = `metabolism` · s_j, and a "
        "producer g_i = s_i (1 − `producer_metabolism` − (B_i + `competition` · Σ_k "
        "B_k) / `capacity`), summed over the other producers.",
        f"Handling times were h_ij = {handling[p.feeding]}.",
        "Attack rates were a_ij = 1 / (h_ij n_j B₀^q), where B₀ is the half-saturation density "
        f"and {PREY_COUNT}.",
    )


def _allometric_suits_batches(p: Any) -> bool:
    """`competition` would join all the producers of a batch."""
    return not p.competition and all(np.isscalar(getattr(p, name)) for name in ALLOMETRIC_LISTS)


def _allometric_rates_of_many(p: Any, batch: Batch, streams: Streams) -> Done:
    """No doubt can arise, since the only links that drawn webs leave unused are cannibal ones."""
    diets = Diets.of(batch.web, p.plant_efficiency, p.animal_efficiency)
    lightest = np.minimum.reduceat(np.where(diets.producers, diets.mass, np.inf), batch.starts[:-1])
    community = allometric(
        diets,
        capacity=p.capacity,
        competition=p.competition,
        producer_metabolism=p.producer_metabolism,
        caps_assimilation=p.feeding == "assimilated",
        unit_mass=lightest[batch.owners],
        **each("allometric_rates", diets, **{name: getattr(p, name) for name in ALLOMETRIC_LISTS}),
    )
    return Done(replace(batch, subject=community), {})


@mass_step(
    *ALLOMETRIC_LISTS,
    batch=BatchForm(
        _allometric_rates_of_many,
        takes="webs with masses",
        gives="rated webs",
        suits=_allometric_suits_batches,
    ),
    method=_allometric_rates_method,
)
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


def _thermal_rates_method(p: Any) -> str:
    divided = ", after which a_ij was divided and h_ij multiplied by m_j"
    return methods.sentences(
        f"In a bioenergetic model with temperature [@binzer2016], {EQUATIONS}.",
        "Rates, in seconds and square metres, depended on body mass m in grams and on the "
        "absolute temperature T through θ(E) = exp(E (T₀ − T) / (k T T₀)), with T₀ = 293.15 K, "
        "Boltzmann's constant k and energies E in eV.",
        "A consumer had g_j = −x_j and a producer g_i = r_i "
        "(1 − (B_i + `competition` · Σ_k B_k) / K_i) − x_i, summed over the other producers, with "
        "r_i = exp(−15.68) m_i^−0.25 θ(−0.84), K_i = `capacity` · m_i^0.28 θ(0.71) and x_i = x₀ "
        "m_i^−0.31 θ(−0.69), where x₀ is `metabolism` or `producer_metabolism`.",
        "Attack rates were a_ij = exp(−13.1) m_i^0.25 m_j^−0.8 θ(−0.38) and handling times "
        "h_ij = exp(9.66) m_i^−0.45 m_j^0.47 "
        f"θ(`handling_energy`){methods.when(p.divide_by_mass, divided)}.",
    )


@mass_step("hill", "interference", "metabolism", method=_thermal_rates_method)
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


_SATURATE_METHOD = (
    "Feeding links were given a saturating functional response [@holling1959; @real1977], under "
    "which consumer j ate resource i at the rate F_ij = a_ij x_i^q x_j / (1 + h Σ_k a_kj x_k^q), "
    "for densities x, handling time h and Hill exponent q. Each link with A_ij < 0 < A_ji in the "
    "Lotka-Volterra interaction matrix A was taken out of that matrix, and had the attack rate "
    "a_ij = −A_ij; the resource lost F_ij and the consumer gained F_ij A_ji / a_ij. Competition, "
    "cannibalism and one-way links stayed linear."
)


@step(
    "simulate",
    recent=("saturate",),
    linear=True,
    meanings=MEANINGS | {"handling": "the time to handle one unit of prey, h" + EACH},
    fits=_fits_saturation,
    leaves=sizes.same_species,
    passes=lineage.made_nonlinear("saturate"),
    seconds=lambda p, size: 2e-4 + 1e-8 * size**2,
    method=_SATURATE_METHOD,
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
