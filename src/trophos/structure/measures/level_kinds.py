"""The kinds of trophic level that Williams and Martinez (2004) compare. NaN is no level."""

import numpy as np

from trophos.base.types import Bools, Floats, Ints
from trophos.model.graph import distances, grouped
from trophos.model.web import FoodWeb
from trophos.structure.feedback import fixed_point
from trophos.structure.levels import shortest_levels, trophic_levels
from trophos.structure.measures.flows import known_weights
from trophos.structure.positions import Positions, chain_positions


def level_kinds(web: FoodWeb, *, count_cannibalism: bool, max_steps: int) -> dict[str, Floats]:
    """Give each kind by name. As in all levels, one-way concomitant links do not count."""
    web = web.without_one_way_links()
    unknown = np.full(web.richness, np.nan)
    shortest = shortest_levels(web)
    fed = ~np.isnan(shortest)
    chains = chain_positions(web, fed, max_steps) or Positions(unknown, unknown)
    if count_cannibalism:
        averaged = _diet_levels(web, fed, np.ones(web.link_count), 1.0, count_cannibalism)
    else:
        averaged = trophic_levels(web)
    weights = known_weights(web)
    flow = unknown
    if not np.isnan(weights).all():
        flow = _diet_levels(web, fed, weights, np.nan, count_cannibalism)
    return {
        "shortest_level": shortest,
        "longest_level": chains.highest,
        "chain_averaged_level": chains.mean,
        "prey_averaged_level": averaged,
        "short_weighted_level": (shortest + averaged) / 2,
        "long_weighted_level": (chains.highest + averaged) / 2,
        "flow_level": flow,
    }


def _diet_levels(
    web: FoodWeb, fed: Bools, weights: Floats, outside_weight: float, count_cannibalism: bool
) -> Floats:
    """Give 1 plus the weighted mean level of each species' fed prey.

    A basal species that also has prey gets `outside_weight` from outside the web, at level 0.
    An unknown weight leaves its consumer without a level, and so every species above that one.
    """
    size = web.richness
    basal = web.basal
    eaten = fed[web.resources] & (weights != 0)
    apart = web.resources != web.consumers
    has_prey = np.bincount(web.consumers[eaten & apart], minlength=size) > 0
    eaten &= has_prey[web.consumers] & (apart | count_cannibalism)
    resources, consumers = web.resources[eaten], web.consumers[eaten]
    intake = np.bincount(consumers, weights[eaten], size) + np.where(basal, outside_weight, 0)
    shares = weights[eaten] / intake[consumers]
    sole_prey = ~basal & (np.bincount(consumers, minlength=size) == 1)
    shares[sole_prey[consumers]] = 1.0

    doubtful = ~_at_or_above(basal, resources, consumers)
    doubtful[consumers[np.isnan(shares)]] = True
    solved = ~_at_or_above(doubtful, resources, consumers)
    used = solved[consumers]
    levels = fixed_point(np.ones(size), consumers[used], resources[used], shares[used])
    levels[~has_prey] = 1.0  # to the last digit
    return np.where(solved, levels, np.nan)


def _at_or_above(marked: Bools, resources: Ints, consumers: Ints) -> Bools:
    size = len(marked)
    steps = distances(*grouped(size, resources, consumers), marked, np.ones(size, bool))
    return np.asarray(steps >= 0)
