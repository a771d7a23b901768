"""Put consumer-resource rates on a web (Haerter et al. 2016, Eqs 1 and 2)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy

from trophos.base.errors import ReplicateFailed, counted
from trophos.base.types import Bools, Floats, Ints
from trophos.dynamics.equilibrium import equilibrium, feasible_equilibrium
from trophos.model.community import Community
from trophos.model.web import FoodWeb, require_dense, unchecked
from trophos.structure.levels import reported_levels, rounded
from trophos.structure.rules.niches import lack_of_niches
from trophos.structure.rules.removals import Feeding

WEAKENINGS = (1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-6)  # tried in turn on links that point down in level
STRENGTHS = 0.5, 1.5  # the range that they are drawn from
AMPLE_MARGIN = 1e-4
LEAST_MARGIN = 1e-10
CLEARLY_WIDER = 2  # the factor by which a margin must beat one that had stronger links


def rated(
    web: FoodWeb,
    strength: Floats,
    decay: Floats,
    *,
    efficiency: float | Floats,
    nutrient_overlap: float,
    self_limitation: float = 0.0,
) -> Community:
    """Build the equations from each link's strength and each species' decay rate.

    Producers grow at rate 1 towards a capacity of 1, and each uses `nutrient_overlap` of the
    others' nutrient. Cannibalism acts as self-limitation, and a one-way link only harms its
    resource. There is one `efficiency` for all links, or one for each.
    """
    size = web.richness
    everyone = np.arange(size)
    feeds = web.feeds
    basal = web.producers
    limited = rivals = producers = np.flatnonzero(basal)
    if nutrient_overlap:
        require_dense(len(producers), "a nutrient that all producers share")
        limited, rivals = np.repeat(producers, len(producers)), np.tile(producers, len(producers))
    entries = _summed(
        size,
        (web.resources, web.consumers, -strength),
        (web.consumers[feeds], web.resources[feeds], (efficiency * strength)[feeds]),
        (limited, rivals, np.where(limited == rivals, -1.0, -nutrient_overlap)),
        (everyone, everyone, np.full(size, -self_limitation)),
    )
    nutrient = np.where(basal & (nutrient_overlap == 1), 0, -1)
    return unchecked(
        Community, web=web, growth=basal - decay, decay=decay, nutrient=nutrient, **entries
    )


def _summed(size: int, *parts: tuple[Ints, Ints, Floats]) -> dict[str, np.ndarray]:
    rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
    codes, place = np.unique(rows * size + columns, return_inverse=True)
    sums = np.bincount(place, values, len(codes)).astype(float)
    codes = codes[sums != 0]
    return {
        "rows": codes // max(size, 1),
        "columns": codes % max(size, 1),
        "strengths": sums[sums != 0],
    }


def sustainable(
    web: FoodWeb,
    rng: np.random.Generator,
    *,
    efficiency: float,
    nutrient_overlap: float,
    equal_strengths: bool,
) -> tuple[Community, float]:
    """Construct rates under which every species coexists; give them and their smallest margin.

    With strengths fixed, decay rates are linear in the densities, so a linear program finds the
    densities that make the least density or decay as large as it can be.
    """
    if not web.richness:
        raise ReplicateFailed("the web has no species")
    if lack := lack_of_niches(web, nutrients="shared" if nutrient_overlap == 1 else "own"):
        raise ReplicateFailed(f"no rates can sustain this web: its lack of niches is {lack}")
    depth = Feeding.of(web).depth
    if unfed := int((depth < 0).sum()):
        raise ReplicateFailed(f"no rates can sustain {counted(unfed, 'species')} unfed from below")
    downward = depth[web.consumers] < depth[web.resources]
    best: tuple[Community, float] | None = None
    no_decay = np.zeros(web.richness)
    needed = LEAST_MARGIN
    tries = [np.ones(web.link_count)] if equal_strengths else _strengths(rng, downward)
    for strength in tries:
        free = rated(
            web, strength, no_decay, efficiency=efficiency, nutrient_overlap=nutrient_overlap
        )
        decay, margin = _widest_margin(free)
        if margin > needed:
            community = replace(free, growth=free.growth - decay, decay=decay)
            if (density := feasible_equilibrium(community)) is not None:
                best = community.at(density), margin
                needed = CLEARLY_WIDER * margin
                if margin > AMPLE_MARGIN:
                    break
    if best is None:
        raise ReplicateFailed(_why_unsustained(free, efficiency, equal_strengths))
    return best


def _strengths(rng: np.random.Generator, downward: Bools) -> Iterator[Floats]:
    for weakening in WEAKENINGS:
        yield rng.uniform(*STRENGTHS, len(downward)) * np.where(downward, weakening, 1)


def _why_unsustained(free: Community, efficiency: float, equal_strengths: bool) -> str:
    singular = equilibrium(free) is None
    if equal_strengths and singular:
        return (
            "with equal strengths there is no unique equilibrium, as where two species have the "
            "same prey and predators; leave out equal_strengths"
        )
    if equal_strengths:
        return "with equal strengths no decay rates were found; leave out equal_strengths"
    if singular and efficiency == 1:
        return (
            "at efficiency 1, gains and losses cancel round a loop that the pairing needs; lower "
            "the efficiency"
        )
    return "rates exist in principle, but none were found that rounding spares"


def _widest_margin(free: Community) -> tuple[Floats, float]:
    size = len(free.growth)
    sparse = scipy.sparse
    matrix = sparse.csr_array((free.strengths, (free.rows, free.columns)), shape=(size, size))
    bounds = sparse.hstack(
        [-sparse.vstack([matrix, sparse.eye_array(size)]), np.ones((2 * size, 1))]
    )
    unit = 1e4  # lifts small margins above the solver's own tolerance
    limit = unit * np.append(free.growth, np.zeros(size))
    found = scipy.optimize.linprog(np.append(np.zeros(size), -1), bounds, limit, bounds=(0, unit))
    if not found.success:
        return np.zeros(size), 0.0
    density = found.x[:size] / unit
    decay = free.growth + matrix @ density
    return decay, float(min(density.min(), decay.min()))


def with_weak_links(
    community: Community,
    rng: np.random.Generator,
    strength: float,
    adjacent: bool,
    efficiency: float | None,
    keep_equilibrium: bool,
) -> Community:
    """Let each species eat those below it that it does not yet. Levels stay as they were."""
    web = community.web
    matrix = community.interactions
    levels = reported_levels(web)
    resources, consumers = _unlinked_pairs(web, rounded(levels), adjacent)
    losses = -matrix[web.resources, web.consumers]
    gains = matrix[web.consumers, web.resources]
    if efficiency is None:
        efficiency = _median_efficiency(losses, gains)
    weak = strength * rng.random(len(resources))
    resources = resources[weak > 0]
    consumers = consumers[weak > 0]
    weak = weak[weak > 0]
    entries = _summed(
        len(community.growth),
        (community.rows, community.columns, community.strengths),
        (resources, consumers, -weak),
        (consumers, resources, efficiency * weak),
    )
    grown = replace(
        web.with_links(resources, consumers), weights=np.append(losses, weak), stated_levels=levels
    )
    changed = unchecked(Community, **vars(community) | entries | {"web": grown})
    before = feasible_equilibrium(community)
    if keep_equilibrium:
        if before is None:
            raise ReplicateFailed("there is no feasible equilibrium to keep")
        return _with_gains_spent(changed, (changed.interactions - matrix) @ before)
    after = feasible_equilibrium(changed)
    if before is None or after is None or community.density is None:
        return changed
    return changed.at(after) if np.allclose(community.density, before, atol=0) else changed


def _unlinked_pairs(web: FoodWeb, level: Floats, adjacent: bool) -> tuple[Ints, ...]:
    """List the resources and the consumers of the links that may be added."""
    linked = web.to_numpy()
    gap = level - level[:, None]
    wanted = gap == 1 if adjacent else (gap > 0) | np.triu((gap == 0) & (level > 1), 1)
    return np.nonzero(wanted & ~linked & ~linked.T)


def _median_efficiency(losses: Floats, gains: Floats) -> float:
    feeding = (losses > 0) & (gains > 0)
    return float(np.median(gains[feeding] / losses[feeding])) if feeding.any() else 1.0


def _with_gains_spent(community: Community, gains: Floats) -> Community:
    """Raise each decay rate by what its species gains."""
    decay = None if community.decay is None else community.decay + gains
    return replace(community, growth=community.growth - gains, decay=decay)
