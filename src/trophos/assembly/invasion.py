"""Assembly by random invaders, with extinctions: the closing proposal of Haerter et al. 2017."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from trophos.base.types import Floats, Ints
from trophos.dynamics.integration import integrate
from trophos.dynamics.lyapunov import certificate
from trophos.dynamics.uninvadable import uninvadable_equilibrium
from trophos.model.community import Community
from trophos.model.web import FoodWeb, unchecked
from trophos.rates.linear import rated
from trophos.structure.rules.removals import Feeding

FOUNDER = 1e-6
THRESHOLD = 1e-30
NONE = np.empty(0, np.int64)


@dataclass(frozen=True)
class Rules:
    efficiency: float
    min_decay: float
    max_decay: float
    second_prey: float
    self_limitation: float
    settle_time: float
    jump: bool


@dataclass(frozen=True)
class Invasion:
    """What one invader did. Its id is the event's number, from 0."""

    community: Community  # afterwards
    established: bool
    lost: Ints  # ids of the residents that died
    integrated: bool
    settled: bool


def invasions(rng: np.random.Generator, rules: Rules, events: int) -> Iterator[Invasion]:
    """Yield the outcome of each invasion, starting from a bare nutrient."""
    empty = FoodWeb(0, NONE, NONE, ids=NONE)
    community = _rated(empty, np.empty(0), rules).at(np.empty(0))
    settled = True
    for event in range(events):
        web = community.web
        density = community.density
        assert density is not None and community.decay is not None
        eaten, decay = _invader(rng, rules, web.richness)
        if len(eaten):
            income = rules.efficiency * density[eaten].sum()
        else:
            income = 1 - density[web.basal].sum()
        if settled and income <= decay:
            yield Invasion(community, established=False, lost=NONE, integrated=False, settled=True)
            continue
        grown = unchecked(
            FoodWeb,
            richness=web.richness + 1,
            resources=np.append(web.resources, eaten),
            consumers=np.append(web.consumers, np.full(len(eaten), web.richness)),
            ids=np.append(web.species_ids, event),
        )
        invaded = _rated(grown, np.append(community.decay, decay), rules)
        after, integrated, settled = _settle(invaded, np.append(density, FOUNDER), rules)
        alive = Feeding.of(grown).survivors(after > 0)  # or a fading consumer would pass for basal
        community = invaded.at(after).subset(alive)
        lost = web.species_ids[~alive[:-1]]
        yield Invasion(community, bool(alive[-1]), lost, integrated, settled)


def _invader(rng: np.random.Generator, rules: Rules, residents: int) -> tuple[Ints, float]:
    """Draw an invader's prey, of which a producer has none, and its decay rate."""
    first, second, chance, share = rng.random(4)
    prey = set()
    choice = int(first * (residents + 1))  # 0 is the nutrient
    if choice > 0:
        prey.add(choice - 1)
        if chance < rules.second_prey:
            prey.add(int(second * residents))
    decay = rules.min_decay + share * (rules.max_decay - rules.min_decay)
    return np.array(sorted(prey), np.int64), decay


def _rated(web: FoodWeb, decay: Floats, rules: Rules) -> Community:
    options = {"efficiency": rules.efficiency, "self_limitation": rules.self_limitation}
    return rated(web, np.ones(web.link_count), decay, nutrient_overlap=1, **options)


def _settle(invaded: Community, start: Floats, rules: Rules) -> tuple[Floats, bool, bool]:
    """Give the densities afterwards, whether they were integrated, and whether they are at rest."""
    proof = certificate(invaded) if rules.jump else None
    if proof and (density := uninvadable_equilibrium(invaded, proof)) is not None:
        return density, False, True
    course = integrate(invaded, start, rules.settle_time, threshold=THRESHOLD)
    return course.density, True, course.outcome == "steady"
