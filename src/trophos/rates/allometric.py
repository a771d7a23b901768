"""Rates that follow from body masses. Each model only fills the arrays of one set of equations."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from trophos.base.errors import ReplicateFailed
from trophos.base.types import Bools, Floats, Ints
from trophos.model.community import Community
from trophos.model.nonlinear import Pools, Response
from trophos.model.web import ONE_WAY, FoodWeb, unchecked

QUARTER_POWER = -0.25  # of mass, for rates per unit of biomass

Entries = tuple[Ints, Ints, Floats]
NO_ENTRIES: Entries = np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)


@dataclass(frozen=True)
class Diets:
    """The links along which consumers feed: all but one-way links, and those of producers."""

    web: FoodWeb
    producers: Bools
    used: Bools  # which of the web's links these are
    resources: Ints
    consumers: Ints
    efficiency: Floats

    @classmethod
    def of(cls, web: FoodWeb, plant_efficiency: float, animal_efficiency: float) -> "Diets":
        producers = web.producers
        used = ~producers[web.consumers]
        if web.kinds is not None:
            used &= web.kinds != ONE_WAY
        resources = web.resources[used]
        efficiency = np.where(producers, plant_efficiency, animal_efficiency)[resources]
        return cls(web, producers, used, resources, web.consumers[used], efficiency)

    @property
    def mass(self) -> Floats:
        assert self.web.mass is not None
        return self.web.mass

    @cached_property
    def prey_count(self) -> Ints:
        """The number of prey of each link's consumer."""
        return np.bincount(self.consumers)[self.consumers]

    def community(
        self,
        growth: Floats,
        linear: Entries,
        decay: Floats,
        *,
        attack: Floats,
        handling: Floats,
        hill: Floats,
        interference: Floats,
        pools: Pools | None = None,
    ) -> Community:
        """Put a model's arrays together, refusing rates that have overflowed."""
        if not np.isfinite(np.concatenate([growth, linear[2], attack * handling])).all():
            raise ReplicateFailed(
                "these masses and parameters give rates past the range of numbers"
            )
        links = self.resources, self.consumers, attack, handling, self.efficiency
        fields: dict[str, Any] = dict(zip(("rows", "columns", "strengths"), linear, strict=True))
        response = Response(*links, hill, interference)
        return unchecked(
            Community,
            web=self.web,
            growth=growth,
            decay=decay,
            response=response,
            pools=pools,
            **fields,
        )


def logistic_entries(producers: Bools, limitation: Floats, competition: float) -> Entries:
    """Give A's entries: each producer's self-limitation, and a share of it from every other."""
    (places,) = np.nonzero(producers)
    if not competition:
        return places, places, -limitation[places]
    rows, columns = np.repeat(places, len(places)), np.tile(places, len(places))
    return rows, columns, -limitation[rows] * np.where(rows == columns, 1, competition)


@np.errstate(all="ignore")
def allometric(
    diets: Diets,
    *,
    hill: Floats,
    interference: Floats,
    metabolism: Floats,
    max_feeding: Floats,
    half_saturation: Floats,
    capacity: float,
    competition: float,
    producer_metabolism: float,
    caps_assimilation: bool,
    unit_mass: Floats | None = None,
) -> Community:
    """Give the rates of Yodzis and Innes (1992), in the lightest producer's unit of time.

    For webs side by side, `unit_mass` gives each species that producer's mass in its own web.
    """
    producers = diets.producers
    consumers = diets.consumers
    if not producers.any():
        raise ReplicateFailed("the web has no producer, whose growth would set the unit of time")
    lightest = diets.mass[producers].min() if unit_mass is None else unit_mass
    pace = (diets.mass / lightest) ** QUARTER_POWER
    decay = pace * np.where(producers, producer_metabolism, metabolism)
    handling = 1 / (decay * max_feeding)[consumers]
    if caps_assimilation:
        handling *= diets.efficiency
    return diets.community(
        pace * producers - decay,
        logistic_entries(producers, pace / capacity, competition),
        decay,
        attack=1 / (handling * diets.prey_count * (half_saturation**hill)[consumers]),
        handling=handling,
        hill=hill,
        interference=interference,
    )
