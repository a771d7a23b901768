"""Rates that depend on temperature and body mass, in grams, square metres and seconds."""

from dataclasses import dataclass

import numpy as np

from trophos.base.types import Floats
from trophos.model.community import Community
from trophos.rates.allometric import Diets, logistic_entries

ZERO_CELSIUS = 273.15  # in kelvin
REFERENCE_TEMPERATURE = 293.15
BOLTZMANN = 8.6173324e-5  # eV per kelvin


@dataclass(frozen=True)
class Scaling:
    """A rate's value at 1 g and 20 °C, and how it depends on masses and on temperature."""

    intercept: float
    exponent: float  # of the species' own mass, or of the resource's
    energy: float  # in eV; below 0, warming raises the rate
    consumer_exponent: float = 0.0

    def at(self, celsius: float, mass: Floats, consumer_mass: Floats | float = 1.0) -> Floats:
        kelvin = celsius + ZERO_CELSIUS
        cold = (REFERENCE_TEMPERATURE - kelvin) / (BOLTZMANN * kelvin * REFERENCE_TEMPERATURE)
        by_mass = mass**self.exponent * consumer_mass**self.consumer_exponent
        return np.asarray(self.intercept * np.exp(self.energy * cold) * by_mass)


# Binzer et al. (2016). An intercept of 1 is a parameter of the step.
GROWTH = Scaling(np.exp(-15.68), -0.25, -0.84)
METABOLISM = Scaling(1.0, -0.31, -0.69)
CAPACITY = Scaling(1.0, 0.28, 0.71)
ATTACK = Scaling(np.exp(-13.1), 0.25, -0.38, consumer_exponent=-0.8)
HANDLING = Scaling(np.exp(9.66), -0.45, 0.26, consumer_exponent=0.47)
USUAL_METABOLISM = float(np.exp(-16.54))


@np.errstate(all="ignore")
def thermal(
    diets: Diets,
    *,
    temperature: float,
    hill: Floats,
    interference: Floats,
    metabolism: Floats,
    producer_metabolism: float,
    capacity: float,
    competition: float,
    handling: Scaling,
    divide_by_mass: bool,
) -> Community:
    """Give the rates of Binzer et al. (2016) at a temperature in degrees Celsius."""
    producers = diets.producers
    mass = diets.mass
    growth = GROWTH.at(temperature, mass) * producers
    decay = np.where(producers, producer_metabolism, metabolism) * METABOLISM.at(temperature, mass)
    limitation = growth / (capacity * CAPACITY.at(temperature, mass))
    masses = mass[diets.resources], mass[diets.consumers]
    divisor = masses[1] if divide_by_mass else 1.0
    return diets.community(
        growth - decay,
        logistic_entries(producers, limitation, competition),
        decay,
        attack=ATTACK.at(temperature, *masses) / divisor,
        handling=handling.at(temperature, *masses) * divisor,
        hill=hill,
        interference=interference,
    )
