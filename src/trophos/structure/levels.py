"""Trophic levels. A species unfed from below has no level (NaN).

Only links that feed count: cannibal links and one-way concomitant ones are ignored.
"""

import numpy as np

from trophos.base.kernels.compiled import kernel
from trophos.base.types import Bools, Floats, Ints, Table
from trophos.model.batch import Batch, starts_after
from trophos.model.graph import distances, grouped
from trophos.model.web import FoodWeb
from trophos.structure.feedback import fixed_point, fixed_point_of_each

LEVEL_ROUNDING = 1e-9  # levels closer than this are the same level


def trophic_levels(web: FoodWeb) -> Floats:
    """Give 1 to basal species, and 1 plus the mean level of its prey to every other.

    A species with no path from a basal one gets NaN, and is left out of its consumers' means.
    """
    web = web.without_one_way_links()
    if web.stated_basal is not None:
        return _solve_loops(web, np.full(web.richness, np.nan))
    levels, pending = _levels_below_loops(web.richness, web.resources, web.consumers)
    return _solve_loops(web, levels) if pending else levels


def reported_levels(web: FoodWeb) -> Floats:
    """Give the levels that go into tables: the model's own if it has any, else prey-averaged."""
    return trophic_levels(web) if web.stated_levels is None else web.stated_levels


def levels_of_each(batch: Batch) -> Floats:
    """Give the reported levels of a batch, with the very numbers that each web has alone."""
    web = batch.web
    if batch.levels is not None:
        return batch.levels
    if web.stated_levels is not None:
        return web.stated_levels
    levels, pending = _levels_below_loops(web.richness, web.resources, web.consumers)
    if batch.has_stated_basal is not None:
        levels[batch.has_stated_basal[batch.owners]] = np.nan
    elif not pending:
        return levels
    unsolved, known, rows, columns, shares = _loop_system(
        web.resources, web.consumers, web.basal, levels
    )
    starts = starts_after(unsolved)[batch.starts]
    levels[unsolved] = fixed_point_of_each(known, rows, columns, shares, starts)
    return levels


def shortest_levels(web: FoodWeb) -> Floats:
    """Give 1 plus the fewest links from a basal species."""
    steps = _links_from_base(web)
    return np.where(steps < 0, np.nan, steps + 1.0)


def all_fed(web: FoodWeb) -> bool:
    """Say whether every species has a path from a basal one."""
    return not np.count_nonzero(_links_from_base(web) < 0)


def _links_from_base(web: FoodWeb) -> Ints:
    web = web.without_one_way_links()
    return _steps_up(web.resources, web.consumers, web.basal)


def rounded(levels: Floats) -> Floats:
    """Round to whole levels, halves upward."""
    return np.floor(levels + 0.5 + LEVEL_ROUNDING)


def richness_by_level(levels: Floats) -> Table:
    """Count the species at each whole level from 1 to the highest, then any without a level."""
    level, richness = _count_levels(levels)
    return {"level": level, "richness": richness}


def richness_by_level_of_each(levels: Floats, batch: Batch) -> tuple[Ints, Table]:
    """Give `richness_by_level` of a batch, and say which of its replicates each row is of."""
    owners, level, richness = _count_levels_of_each(levels, batch.starts)
    return owners, {"level": level, "richness": richness}


def level_counts(levels: Floats) -> list[int]:
    """Count the species at each whole level from 1 to the highest."""
    level, richness = _count_levels(levels)
    return list(richness[~np.isnan(level)].tolist())


@kernel
def _count_levels(levels: Floats) -> tuple[Floats, Ints]:
    counts = np.zeros(len(levels) + 2, np.int64)
    top = unfed = 0
    for level in levels:
        if np.isnan(level):
            unfed += 1
            continue
        whole = int(level + 0.5 + LEVEL_ROUNDING)
        if whole >= len(counts) - 1:  # loops can lift a level above the number of species
            counts = np.concatenate((counts, np.zeros(whole + 2, np.int64)))
        counts[whole] += 1
        top = max(top, whole)
    rows = top + (unfed > 0)
    number = np.arange(1.0, rows + 1.0)
    if unfed:
        number[top] = np.nan
        counts[top + 1] = unfed
    return number, counts[1 : rows + 1].copy()


@kernel
def _count_levels_of_each(levels: Floats, starts: Ints) -> tuple[Ints, Floats, Ints]:
    counted = [_count_levels(levels[starts[k] : starts[k + 1]]) for k in range(len(starts) - 1)]
    rows = 0
    for own_levels, _ in counted:
        rows += len(own_levels)
    owners = np.empty(rows, np.int64)
    level = np.empty(rows)
    richness = np.empty(rows, np.int64)
    row = 0
    for owner, (own_levels, own_richness) in enumerate(counted):
        for k in range(len(own_levels)):
            owners[row], level[row], richness[row] = owner, own_levels[k], own_richness[k]
            row += 1
    return owners, level, richness


@kernel
def _levels_below_loops(size: int, resources: Ints, consumers: Ints) -> tuple[Floats, int]:
    """Settle each species once all its prey are settled; count those that loops hold up."""
    starts, eaters = grouped(size, resources, consumers)
    prey = np.zeros(size, np.int64)
    for k in range(len(resources)):
        prey[consumers[k]] += resources[k] != consumers[k]
    waiting = prey.copy()
    total = np.zeros(size)
    levels = np.full(size, np.nan)
    queue = np.empty(size, np.int64)
    head = tail = 0
    for i in range(size):
        if prey[i] == 0:
            levels[i] = 1.0
            queue[tail] = i
            tail += 1
    while head < tail:
        species = queue[head]
        head += 1
        for k in range(starts[species], starts[species + 1]):
            eater = eaters[k]
            if eater != species:
                total[eater] += levels[species]
                waiting[eater] -= 1
                if waiting[eater] == 0:
                    levels[eater] = 1.0 + total[eater] / prey[eater]
                    queue[tail] = eater
                    tail += 1
    return levels, size - tail


def _solve_loops(web: FoodWeb, levels: Floats) -> Floats:
    """Solve the linear system for the fed species in and above loops."""
    unsolved, known, rows, columns, shares = _loop_system(
        web.resources, web.consumers, web.basal, levels
    )
    levels[unsolved] = fixed_point(known, rows, columns, shares)
    return levels


@kernel
def _loop_system(
    resources: Ints, consumers: Ints, basal: Bools, levels: Floats
) -> tuple[Bools, Floats, Ints, Ints, Floats]:
    """Mark the fed species that have no level yet. Give the part of each one's level that is
    known, and the rows, columns and shares of the diets among them."""
    steps = _steps_up(resources, consumers, basal)
    unsolved = np.zeros(len(basal), np.bool_)
    place = np.zeros(len(basal), np.int64)  # among the unsolved
    size = 0
    for i in range(len(basal)):
        unsolved[i] = steps[i] >= 0 and np.isnan(levels[i])
        place[i] = size
        size += int(unsolved[i])

    counted = np.zeros(len(resources), np.bool_)
    prey = np.zeros(len(basal), np.int64)
    for k in range(len(resources)):
        feeds = steps[resources[k]] >= 0 and resources[k] != consumers[k]
        counted[k] = unsolved[consumers[k]] and feeds
        prey[consumers[k]] += int(counted[k])

    known = np.zeros(size)
    rows = np.empty(len(resources), np.int64)
    columns = np.empty(len(resources), np.int64)
    shares = np.empty(len(resources))
    inner = 0
    for k in range(len(resources)):
        if not counted[k]:
            continue
        resource, consumer = resources[k], consumers[k]
        # Food from outside the web counts as one more prey, at level 0.
        share = 1 / (prey[consumer] + int(basal[consumer]))
        if unsolved[resource]:
            rows[inner], columns[inner], shares[inner] = place[consumer], place[resource], share
            inner += 1
        else:
            known[place[consumer]] += share * levels[resource]
    for i in range(size):
        known[i] += 1
    return unsolved, known, rows[:inner], columns[:inner], shares[:inner]


@kernel
def _steps_up(resources: Ints, consumers: Ints, basal: Bools) -> Ints:
    """Count the fewest links from a basal species; -1 where there is no path."""
    starts, eaters = grouped(len(basal), resources, consumers)
    return distances(starts, eaters, basal, np.ones(len(basal), np.bool_))
