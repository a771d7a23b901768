"""The step that lets plants compete for nutrients."""

from typing import Annotated, Any

import numpy as np
from annotated_types import MaxLen, MinLen

from trophos.base.errors import InputError, counted
from trophos.base.streams import uniform_for
from trophos.base.types import Efficiency, Floats, NonNegative, Positive
from trophos.model.community import Community, Subject
from trophos.model.web import FoodWeb
from trophos.rates.nutrients import Chemostat, Foraging, nutrient_limited, ricker
from trophos.steps import methods
from trophos.steps.consumers import Hill, NonNegativeEach, PositiveEach
from trophos.steps.definition import Outcome
from trophos.steps.masses import Exponents
from trophos.steps.simulate.rates.nonlinear import (
    ANIMAL_EFFICIENCY,
    EQUATIONS,
    PLANT_EFFICIENCY,
    PREY_COUNT,
    carried_on,
    diets_of,
    doubts,
    each,
    mass_step,
)
from trophos.steps.sizes import Known

NAME = "nutrient_rates"
MOST_NUTRIENTS = 100
Supply = Positive | Annotated[list[Positive], MinLen(1), MaxLen(MOST_NUTRIENTS)]
ByNutrient = Annotated[list[Positive] | list[list[Positive]], MinLen(1), MaxLen(MOST_NUTRIENTS)]
HALF_SATURATIONS = 0.1, 0.2  # the range that they are drawn from
HOPELESS = 0.01  # the success of a consumer's best attack
TABLES = ("content", "uptake_half_saturation")


def _nutrient_count(supply: Any, content: Any) -> int:
    return len(supply if isinstance(supply, list) else content)


def _fits(p: Any, known: Known) -> None:
    web = known.lineage.web
    producers = known.lineage.producers if web is None else int(web.producers.sum())
    for name in TABLES:
        if isinstance(given := getattr(p, name), list):
            _require_shape(name, given, _nutrient_count(p.supply, p.content), producers)


def _require_shape(name: str, given: list[Any], nutrients: int, producers: int | None) -> None:
    if len(given) != nutrients:
        raise InputError(
            f"{name} is given for {counted(len(given), 'nutrient')}, but there are {nutrients}; "
            "give `supply` and `content` an entry for each"
        )
    if not isinstance(given[0], list):
        return
    lengths = {len(row) for row in given}
    if len(lengths) > 1:
        raise InputError(f"{name} has rows of different lengths; give each a value per producer")
    if producers is not None and lengths != {producers}:
        raise InputError(
            f"{name} has rows of {counted(len(given[0]), 'value')}, but the web has "
            f"{counted(producers, 'producer')}; give each row a value for each"
        )


def _by_plant(name: str, given: Any, nutrients: int, web: FoodWeb) -> Floats:
    """Give a row for each nutrient, and a column for each producer."""
    shape = nutrients, int(web.producers.sum())
    if not isinstance(given, list):
        return np.full(shape, given)
    _require_shape(name, given, *shape)
    return np.broadcast_to(np.array(given, float).reshape(nutrients, -1), shape)


def _nutrient_rates_method(p: Any) -> str:
    drawn = ", and each half-saturation K_ni was drawn uniformly between {:g} and {:g}"
    halves = methods.when(p.uptake_half_saturation is None, drawn.format(*HALF_SATURATIONS))
    return methods.sentences(
        f"In the model of @schneider2016, {EQUATIONS}.",
        "For body masses m, a consumer had g_j = −`metabolism` · m_j^−0.25 and a producer "
        "g_i = (G_i − `producer_metabolism`) m_i^−0.25, where G_i is the least of "
        "N_n / (K_ni + N_n) over the nutrients, which followed dN_n/dt = D (S_n − N_n) − Σ_i v_ni "
        f"m_i^−0.25 G_i B_i{halves}.",
        "Attack rates were a_ij = b_i m_j^(w − 1) L_ij / n_j, where b_i is `plant_attack` for a "
        "producer and otherwise `attack` · m_i^u, u and w are the `attack_exponents`, "
        f"L_ij = (z exp(1 − z))^`width` with z = m_j / (m_i · `optimal_ratio`), and {PREY_COUNT}.",
        "Handling times were h_ij = `handling` · m_i^s m_j^(t + 1), with the `handling_exponents` "
        "s and t; the exponents, q, c and the supplies S were given values, whereas the source "
        "draws them for each web.",
    )


@mass_step(
    "hill",
    "interference",
    "metabolism",
    nutrients=lambda p: _nutrient_count(p.supply, p.content),
    also_fits=_fits,
    draws_by_id=True,
    method=_nutrient_rates_method,
)
def nutrient_rates(
    subject: Subject,
    rng: np.random.Generator,
    *,
    hill: Hill = 1.5,
    interference: NonNegativeEach = 0.8,
    metabolism: PositiveEach = 0.314,
    producer_metabolism: NonNegative = 0.138,
    supply: Supply = [10.0, 10.0],  # noqa: B006
    turnover: Positive = 0.25,
    content: ByNutrient = [1.0, 0.5],  # noqa: B006
    uptake_half_saturation: Positive | ByNutrient | None = None,
    attack: Positive = 50.0,
    plant_attack: Positive = 1000.0,
    attack_exponents: Exponents = (0.15, 0.47),
    handling: NonNegative = 0.4,
    handling_exponents: Exponents = (-0.66, -0.48),
    optimal_ratio: Positive = 100.0,
    width: NonNegative = 2.0,
    plant_efficiency: Efficiency = PLANT_EFFICIENCY,
    animal_efficiency: Efficiency = ANIMAL_EFFICIENCY,
) -> Outcome[Community]:
    """Let plants compete for nutrients, and animals feed by size (Schneider et al. 2016).

    Nutrients start at their supply, never go extinct, and do not count as species.

    Args:
        metabolism: that of a consumer of mass 1; given as `hill` is
        producer_metabolism: that of a producer of mass 1, whose greatest growth rate is 1
        supply: each nutrient's concentration in the inflow, S; or one value for all
        turnover: the rate at which nutrients are replaced, D
        content: how much of each nutrient a unit of plant takes, v; or a row for each nutrient,
            with a value for each producer
        uptake_half_saturation: the concentration at which a plant grows at half its most, K; one
            value, or given as `content` is. By default each is drawn between 0.1 and 0.2
        attack: the attack rate on animals, at masses of 1
        plant_attack: that on plants, whatever their mass
        attack_exponents: of the resource's and of the consumer's mass in the attack rate
        handling: the handling time at masses of 1
        handling_exponents: of the resource's and of the consumer's mass in it
    """
    diets = diets_of(NAME, subject, plant_efficiency, animal_efficiency)
    web = diets.web
    count = _nutrient_count(supply, content)
    if uptake_half_saturation is None:
        low, high = HALF_SATURATIONS
        plants = web.species_ids[diets.producers]
        halves = low + (high - low) * np.array([uniform_for(rng, plants) for _ in range(count)])
    else:
        halves = _by_plant("uptake_half_saturation", uptake_half_saturation, count, web)
    contents = _by_plant("content", content, count, web)
    chemostat = Chemostat(np.full(count, supply, float), turnover, halves, contents)
    mass_ratio = diets.mass[diets.consumers] / diets.mass[diets.resources]
    success = ricker(mass_ratio, optimal_ratio, width)
    foraging = Foraging(
        attack, plant_attack, attack_exponents, handling, handling_exponents, success
    )
    by_species = each(NAME, diets, hill=hill, interference=interference, metabolism=metabolism)
    community = nutrient_limited(
        diets, chemostat, foraging, producer_metabolism=producer_metabolism, **by_species
    )
    fed = np.bincount(diets.consumers, success >= HOPELESS, web.richness) > 0
    hopeless = not (fed | diets.producers).all()
    return Outcome(carried_on(subject, community), doubts(NAME, diets, hopeless=hopeless))
