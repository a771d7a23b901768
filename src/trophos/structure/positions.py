"""Where each species stands in the food chains that hold it, without listing the chains.

The chains through a species are the paths up to it, each with all the ways to complete it. One
sweep down the web counts the completions, and one sweep up the paths. Counts are kept as their
logarithms, since they can pass the range of floats.
"""

from typing import NamedTuple

import numpy as np

from trophos.base.kernels.compiled import kernel
from trophos.base.types import Bools, Floats, Ints
from trophos.model.graph import grouped
from trophos.model.web import FoodWeb
from trophos.structure.chains import loop_labels

NONE = -np.inf  # the logarithm of a count of 0
# A tally has a row for each species, about some paths: their count, and its position in them.
LOG_COUNT, MEAN, HIGHEST = range(3)

Lists = tuple[Ints, Ints]


class Positions(NamedTuple):
    """From 1; NaN for a species that no chain holds."""

    mean: Floats
    highest: Floats


def chain_positions(web: FoodWeb, fed: Bools, max_steps: int) -> Positions | None:
    """Give None where `food_chains` does: if walking the loops takes more than `max_steps`.

    `fed` marks the species that have a path from a basal one.
    """
    size = web.richness
    apart = web.resources != web.consumers
    resources, consumers = web.resources[apart], web.consumers[apart]
    label = loop_labels(web)
    inside = label[resources] == label[consumers]
    entering = ~inside & fed[resources]
    loops = grouped(size, resources[inside], consumers[inside])
    entries = grouped(size, consumers[entering], resources[entering])
    top_first = np.argsort(label)
    roots = top_first[(web.basal | (np.diff(entries[0]) > 0))[top_first]]
    holding, finished = _chain_tally(loops, entries, roots, web.basal, max_steps)
    if not finished:
        return None
    holding[~fed] = np.nan
    return Positions(holding[:, MEAN].copy(), holding[:, HIGHEST].copy())


@kernel
def _chain_tally(
    loops: Lists, entries: Lists, roots: Ints, basal: Bools, most: int
) -> tuple[Floats, bool]:
    """Tally the whole chains. `roots` are the species at which chains start or enter a loop."""
    size = len(basal)
    starts, prey = entries
    stack = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size)
    on_path = np.zeros(size, np.bool_)
    arriving = _tally(size)
    reaching = _tally(size)
    holding = _tally(size)
    leaving = np.full(size, NONE)  # the completions that go straight out of a species' own loop
    tallies = arriving, reaching, holding
    steps = most
    for root in roots:  # nothing is `arriving` yet, so this only counts
        completions, steps = _walk(root, loops, leaving, tallies, stack, on_path, steps)
        if steps < 0:
            return holding, False
        for below in prey[starts[root] : starts[root + 1]]:
            leaving[below] = np.logaddexp(leaving[below], completions)
    for root in roots[::-1]:
        if basal[root]:
            _add(arriving, root, 0.0, 1.0, 1.0)
        for below in prey[starts[root] : starts[root + 1]]:
            paths = reaching[below]
            _add(arriving, root, paths[LOG_COUNT], paths[MEAN] + 1, paths[HIGHEST] + 1)
        _walk(root, loops, leaving, tallies, stack, on_path, most)
    return holding, True


@kernel
def _walk(
    root: int,
    loops: Lists,
    leaving: Floats,
    tallies: tuple[Floats, Floats, Floats],
    stack: tuple[Ints, Ints, Floats],
    on_path: Bools,
    steps: int,
) -> tuple[float, int]:
    """Walk every path from `root` within its loop. Give its completions, and the steps left."""
    starts, within = loops
    arriving, reaching, holding = tallies
    path, cursor, completions = stack
    paths = arriving[root, LOG_COUNT]
    mean = arriving[root, MEAN]
    highest = arriving[root, HIGHEST]
    depth = 0
    path[0] = root
    cursor[0] = starts[root]
    completions[0] = leaving[root]
    while steps >= 0:
        node = path[depth]
        on_path[node] = True
        if cursor[depth] < starts[node + 1]:
            onward = within[cursor[depth]]
            cursor[depth] += 1
            steps -= 1
            if not on_path[onward]:
                depth += 1
                path[depth] = onward
                cursor[depth] = starts[onward]
                completions[depth] = leaving[onward]
            continue
        ways = max(completions[depth], 0.0)  # a path that cannot go on is one whole chain
        _add(reaching, node, paths, mean + depth, highest + depth)
        _add(holding, node, paths + ways, mean + depth, highest + depth)
        on_path[node] = False
        if depth == 0:
            return ways, steps
        depth -= 1
        completions[depth] = np.logaddexp(completions[depth], ways)
    return NONE, steps


@kernel
def _tally(size: int) -> Floats:
    tally = np.zeros((size, 3))
    for species in range(size):
        tally[species, LOG_COUNT] = NONE
    return tally


@kernel
def _add(tally: Floats, species: int, log_count: float, mean: float, highest: float) -> None:
    if log_count == NONE:
        return
    total = np.logaddexp(tally[species, LOG_COUNT], log_count)
    tally[species, LOG_COUNT] = total
    tally[species, MEAN] += (mean - tally[species, MEAN]) * np.exp(log_count - total)
    tally[species, HIGHEST] = max(tally[species, HIGHEST], highest)
