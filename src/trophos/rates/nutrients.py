"""Plants that compete for nutrients, and animals that eat by size (Schneider et al. 2016)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trophos.base.types import Floats
from trophos.model.community import Community
from trophos.model.nonlinear import Pools
from trophos.rates.allometric import NO_ENTRIES, QUARTER_POWER, Diets


@dataclass(frozen=True)
class Chemostat:
    """`half_saturation` and `content` have a row for each nutrient, and a column for each plant."""

    supply: Floats
    turnover: float
    half_saturation: Floats
    content: Floats


@dataclass(frozen=True)
class Foraging:
    """Exponents are the resource's, then the consumer's."""

    attack: float
    plant_attack: float
    attack_exponents: Sequence[float]
    handling: float
    handling_exponents: Sequence[float]
    success: Floats  # of an attack along each link


@np.errstate(all="ignore")
def ricker(mass_ratio: Floats, optimal_ratio: float, width: float) -> Floats:
    """Give the success of an attack by a consumer that is so many times its resource's mass."""
    relative = mass_ratio / optimal_ratio
    return np.asarray((relative * np.exp(1 - relative)) ** width)


@np.errstate(all="ignore")
def nutrient_limited(
    diets: Diets,
    chemostat: Chemostat,
    foraging: Foraging,
    *,
    hill: Floats,
    interference: Floats,
    metabolism: Floats,
    producer_metabolism: float,
) -> Community:
    """Give a community whose last populations are the nutrients."""
    producers = diets.producers
    count = len(chemostat.supply)
    pace = diets.mass**QUARTER_POWER
    decay = pace * np.where(producers, producer_metabolism, metabolism)
    decay = np.append(decay, np.full(count, chemostat.turnover))
    attack, handling = _feeding_rates(diets, foraging)
    plants = np.flatnonzero(producers)
    half_saturation = np.ones((count, len(decay)))  # 1 in place of a constant that only plants have
    half_saturation[:, plants] = chemostat.half_saturation
    content = np.zeros((count, len(decay)))
    content[:, plants] = chemostat.content
    uptake = np.append(pace * producers, np.zeros(count))
    return diets.community(
        -decay,
        NO_ENTRIES,
        decay,
        attack=attack,
        handling=handling,
        hill=np.append(hill, np.ones(count)),
        interference=np.append(interference, np.zeros(count)),
        pools=Pools(chemostat.supply, uptake, half_saturation.ravel(), content.ravel()),
    )


def _feeding_rates(diets: Diets, foraging: Foraging) -> tuple[Floats, Floats]:
    """Give each link's attack and handling, for a unit of the consumer's biomass."""
    prey, consumer = diets.mass[diets.resources], diets.mass[diets.consumers]
    of_prey, of_consumer = foraging.attack_exponents
    on_plant = diets.producers[diets.resources]
    capture = np.where(on_plant, foraging.plant_attack, foraging.attack * prey**of_prey)
    attack = capture * consumer**of_consumer * foraging.success / diets.prey_count
    of_prey, of_consumer = foraging.handling_exponents
    handling = foraging.handling * prey**of_prey * consumer**of_consumer
    return attack / consumer, handling * consumer
