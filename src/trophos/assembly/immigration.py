"""Assembly by immigration and speciation (Bastolla et al. 2005, Section 2).

Populations stand in cascade order, the external resources first. Each eats only earlier ones.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trophos.assembly.speciation import arrival
from trophos.base.errors import ReplicateFailed
from trophos.base.kernels.compiled import kernel
from trophos.base.types import Bools, Floats, Ints
from trophos.dynamics.integration import MAX_STEPS, NO_TIMES
from trophos.model.community import Community
from trophos.model.web import FoodWeb

MOST_SPECIES = 2000
LEAST_RESOURCE = 1e-200  # a density from which it can grow back
ROUNDING = 1e-9  # of a spell of noise: an interval that is longer by less gets no further one
_NO_SAMPLES = np.empty((0, 0))


@dataclass(frozen=True)
class Model:
    interval: float
    supply: float
    resources: int
    efficiency: float
    competition: float
    p_copy: float
    p_delete: float
    p_new: float
    threshold: float
    founder: float  # a multiple of the threshold
    decay: float
    max_strength: float
    mutation: float
    mutation_floor: float  # the low end of ξ
    noise: float
    noise_time: float
    tolerance: float
    within_levels: bool = False  # whether only species of one level compete
    other_partner: bool = False  # whether a redirected link must change its partner


class Island(NamedTuple):
    attack: Floats  # attack[i, j] is the strength with which i eats j
    density: Floats
    ids: Ints  # the number of the event that brought each species; negative for resources


class Event(NamedTuple):
    """One arrival, and the interval that follows it."""

    island: Island  # at the end of the interval
    mother: int  # the id of the newcomer's mother; -1 on an empty island
    lost: Ints  # ids
    lost_after: Floats  # the time since this arrival


def events(rng: np.random.Generator, model: Model, count: int) -> Iterator[Event]:
    """Yield each event, starting from the bare resources."""
    bare = model.resources
    island = Island(np.zeros((bare, bare)), np.full(bare, model.supply), np.arange(-bare, 0))
    for number in range(count):
        if len(island.ids) - bare >= MOST_SPECIES:
            raise ReplicateFailed(f"the community passed {MOST_SPECIES:,} species")
        event = next_event(rng, model, island, number)
        island = event.island
        yield event


def next_event(rng: np.random.Generator, model: Model, island: Island, number: int) -> Event:
    """Bring in one species, and let the interval pass."""
    draws = rng.random((len(island.ids) + 1, 3))
    fates = model.p_copy, model.p_delete, model.p_new
    strengths = model.max_strength, model.mutation, model.mutation_floor
    changes = *fates, *strengths, model.other_partner
    founder = model.founder * model.threshold
    attack, density, ids, mother = arrival(
        *island, model.resources, draws, changes, founder, number
    )
    died = _pass_the_interval(rng, model, attack, density, number)
    attack, density, kept, lost, lost_after = _without_dead(attack, density, ids, died)
    return Event(Island(attack, density, kept), mother, lost, lost_after)


def _pass_the_interval(
    rng: np.random.Generator, model: Model, attack: Floats, density: Floats, number: int
) -> Floats:
    """Change `attack` and `density` in place, and give the time of each death (NaN for none).

    Competition follows who is present.
    """
    from trophos.dynamics.solvers import averages, endings
    from trophos.dynamics.solvers.linear import stepping

    size = len(density)
    thresholds = np.full(size, model.threshold)
    thresholds[: model.resources] = 0
    died = np.full(size, np.nan)
    growth, rows, columns, strengths = equations(attack, model)
    eaten = _eaten(attack)
    spells = int(np.ceil(model.interval / model.noise_time - ROUNDING)) if model.noise else 1
    now = 0.0
    for spell in range(1, spells + 1):
        rates = growth * (1 + model.noise * rng.standard_normal(size)) if model.noise else growth
        end = model.interval * spell / spells
        while now < end:  # each round but the last ends with a death, which changes some diets
            ending, taken, during = stepping.advance(
                (rates, rows, columns, strengths),
                density,
                thresholds,
                eaten,
                end - now,
                model.tolerance,
                MAX_STEPS,
                NO_TIMES,
                _NO_SAMPLES,
                averages.NO_WINDOW,
            )
            if ending not in (endings.FINISHED, endings.HALTED):
                raise ReplicateFailed(f"event {number} could not be integrated to its end")
            _bury(attack, density, died, during, now, model.resources)
            if ending == endings.FINISHED:
                now = end
            else:
                now += taken
                _, rows, columns, strengths = equations(attack, model)
                eaten = _eaten(attack)
    return died


def equations(attack: Floats, model: Model) -> tuple[Floats, Ints, Ints, Floats]:
    """Give the growth rates and the interaction entries of Eq. 1."""
    rates = model.supply, model.decay, model.efficiency, model.competition
    return _equations(attack, model.resources, *rates, model.within_levels)


def as_community(island: Island, model: Model) -> Community:
    """Give the island with its species first, and levels as shortest paths to a resource."""
    bare = model.resources
    size = len(island.ids)
    growth, rows, columns, strengths = equations(island.attack, model)
    consumers, resources = np.nonzero(island.attack[bare:, bare:])
    levels = island_levels(island.attack, bare)[bare:]
    web = FoodWeb(
        size - bare,
        resources,
        consumers,
        ids=island.ids[bare:],
        stated_levels=np.where(levels > 0, levels, np.nan),
        stated_basal=levels == 1,
        weights=island.attack[bare:, bare:][consumers, resources],
    )
    growth = np.roll(growth, -bare)
    density = np.roll(island.density, -bare)
    decay = np.where(np.arange(size) < size - bare, model.decay, 0)
    return Community(
        web, growth, (rows - bare) % size, (columns - bare) % size, strengths, density, decay
    )


@kernel
def island_levels(attack: Floats, resources: int) -> Ints:
    """Count links to the nearest resource: 0 for resources, -1 where there is no path."""
    level = np.full(len(attack), -1, np.int64)
    for i in range(len(attack)):
        if i < resources:
            level[i] = 0
        for j in range(i):
            if attack[i, j] > 0 and level[j] >= 0 and not 0 <= level[i] <= level[j] + 1:
                level[i] = level[j] + 1
    return level


@kernel
def overlaps(attack: Floats) -> Floats:
    """Give the predation overlap q of each pair (Eq. 2), and 0 on the diagonal."""
    size = len(attack)
    weight = np.zeros(size)  # 1 over the root of each one's number of prey
    for i in range(size):
        for j in range(i):
            weight[i] += attack[i, j] > 0
        weight[i] = 1 / np.sqrt(weight[i])
    shared = np.zeros((size, size))
    eaters = np.empty(size, np.int64)
    for prey in range(size):
        count = 0
        for i in range(prey + 1, size):
            if attack[i, prey] > 0:
                for other in eaters[:count]:
                    shared[i, other] += weight[i] * weight[other]
                    shared[other, i] = shared[i, other]
                eaters[count] = i
                count += 1
    return shared


@kernel
def _equations(
    attack: Floats,
    resources: int,
    supply: float,
    decay: float,
    efficiency: float,
    competition: float,
    within_levels: bool,
) -> tuple[Floats, Ints, Ints, Floats]:
    size = len(attack)
    matrix = overlaps(attack)  # each overlap gives way to its entry
    level = island_levels(attack, resources) if within_levels else np.zeros(size, np.int64)
    count = size
    for i in range(size):
        matrix[i, i] = -1.0
        for j in range(i):
            if attack[i, j] or matrix[i, j]:
                rivalry = competition * matrix[i, j] if level[i] == level[j] else 0.0
                matrix[i, j] = gain = efficiency * attack[i, j] - rivalry
                matrix[j, i] = loss = -attack[i, j] - rivalry
                count += (gain != 0) + (loss != 0)
    rows, columns, strengths = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count)
    count = 0
    for i in range(size):
        for j in range(size):
            if matrix[i, j]:
                rows[count], columns[count], strengths[count] = i, j, matrix[i, j]
                count += 1
    growth = np.empty(size)
    for i in range(size):
        growth[i] = supply if i < resources else -decay
    return growth, rows, columns, strengths


@kernel
def _eaten(attack: Floats) -> Bools:
    eaten = np.zeros(len(attack), np.bool_)
    for i in range(len(attack)):
        for j in range(i):
            eaten[j] |= attack[i, j] > 0
    return eaten


@kernel
def _bury(
    attack: Floats, density: Floats, died: Floats, during: Floats, began: float, resources: int
) -> None:
    """Note new deaths and cut their links. A resource is never lost, however low it is grazed."""
    for i in range(len(died)):
        if i < resources:
            density[i] = max(density[i], LEAST_RESOURCE)
        elif np.isnan(died[i]) and not np.isnan(during[i]):
            died[i] = began + during[i]
            for j in range(len(died)):
                attack[i, j] = attack[j, i] = 0.0


@kernel
def _without_dead(
    attack: Floats, density: Floats, ids: Ints, died: Floats
) -> tuple[Floats, Floats, Ints, Ints, Floats]:
    kept = np.flatnonzero(np.isnan(died))
    lost = np.flatnonzero(~np.isnan(died))
    smaller = np.zeros((len(kept), len(kept)))
    for i in range(len(kept)):
        for j in range(i):
            smaller[i, j] = attack[kept[i], kept[j]]
    return smaller, density[kept], ids[kept], ids[lost], died[lost]
