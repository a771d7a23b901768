"""Tree assembly (Haerter et al. 2017), with interaction strengths and growth rates of 1.

Each nutrient carries a tree whose species are paired, a free consumer with the resource that it
controls. An invader can only settle on an *open* node: the nutrient if it is free, or else the
producer that controls it, and from there upward each free consumer of an open node's consumers.
As the invader grows, every open density falls by the same shift times a weight that depends on
level alone (Eqs 5 to 9), the pairs on the path down to the nutrient change partners, and the nodes
that are open afterwards rise by that same shift. No other density moves, so an addition costs only
as much as there are open nodes, and no system is ever solved.
"""

import math

import numpy as np

from trophos.base import limits
from trophos.base.errors import InputError
from trophos.base.kernels.compiled import kernel
from trophos.base.types import Floats, Ints, Table
from trophos.model.batch import Batch, Draws
from trophos.model.community import Community
from trophos.model.graph import grouped
from trophos.model.web import FoodWeb, unchecked

# In units of min_decay. Densities land exactly on zero all the time, and rounding must not let
# such an invader in. Errors stay near 1e-12.
MARGIN = 1e-9


def assemble_tree(
    rng: np.random.Generator,
    *,
    efficiency: float,
    min_decay: float,
    nutrients: int = 1,
    max_species: int | None = None,
) -> Community:
    """Add species until no resource admits one more, or there are `max_species`."""
    most = max_species or limits.SPECIES + 1
    draws = rng.random(_likely_enough(min_decay, nutrients, most))
    resource, decay, density = _grow(draws, efficiency, min_decay, nutrients)
    while len(resource) == len(draws) < most:  # the guess at the size was too low
        draws = np.append(draws, rng.random(min(len(draws), most - len(draws))))
        resource, decay, density = _grow(draws, efficiency, min_decay, nutrients)
    if len(resource) > limits.SPECIES:
        raise InputError(f"the web passed {limits.SPECIES:,} species; set max_species")
    return tree_community(resource, decay, efficiency, density)


def assemble_trees(
    draws: Draws, *, efficiency: float, min_decay: float, nutrients: int, max_species: int | None
) -> Batch | None:
    """Assemble a tree for each replicate; None if one needs more than its first draws."""
    most = max_species or limits.SPECIES + 1
    count = _likely_enough(min_decay, nutrients, most)
    starts, resource, decay, density = _grow_each(draws(count), efficiency, min_decay, nutrients)
    if np.diff(starts).max() == count != max_species:
        return None
    return Batch(tree_community(resource, decay, efficiency, density), starts)


def _likely_enough(min_decay: float, nutrients: int, most: int) -> int:
    """Guess how many draws a tree takes at most, one for each species."""
    return min(most, nutrients * math.ceil(1 / min_decay))


def tree_community(
    resource: Ints, decay: Floats, efficiency: float, density: Floats | None = None
) -> Community:
    """Build a tree's equations. Species i eats `resource[i]`; -1, -2, ... are the nutrients."""
    resources, consumers, growth, rows, columns, strengths, nutrient = _equations(
        resource, decay, efficiency
    )
    return unchecked(
        Community,
        web=unchecked(FoodWeb, richness=len(decay), resources=resources, consumers=consumers),
        growth=growth,
        rows=rows,
        columns=columns,
        strengths=strengths,
        density=density,
        decay=decay,
        nutrient=nutrient,
    )


def tree_history(tree: Community, efficiency: float) -> Table:
    """List every species' density and role after each addition to an assembled tree."""
    assert tree.nutrient is not None and tree.decay is not None
    resource = -1 - tree.nutrient
    resource[tree.web.consumers] = tree.web.resources
    addition, species = np.tril_indices(tree.web.richness)
    density, controlled, level = _replay(resource, tree.decay, efficiency)
    return {
        "addition": addition + 1,
        "species_id": species,
        "resource": np.where(resource < 0, np.nan, resource)[species],
        "nutrient": np.where(resource < 0, -resource, np.nan)[species],
        "level": level[species],
        "decay": tree.decay[species],
        "density": density,
        "role": np.array(["free", "controlled"])[controlled],
    }


@kernel
def _grow(
    draws: Floats, efficiency: float, min_decay: float, nutrients: int
) -> tuple[Ints, Floats, Floats]:
    """Assemble one species for each draw. Nodes are the nutrients, then the species."""
    room = nutrients + len(draws)
    parent, partner = np.full(room, -1, np.int32), np.full(room, -1, np.int32)
    first_child, sibling = np.full(room, -1, np.int32), np.full(room, -1, np.int32)
    level = np.zeros(room, np.int32)
    weight = np.ones(room)  # density = height * weight * min_decay
    gain = np.ones(room)  # a consumer's decay, in units of min_decay, per height of this node
    height, decay = np.zeros(room), np.zeros(room)
    # For each nutrient: its open nodes, those that admit an invader, and the least height.
    open_nodes = np.empty((nutrients, room), np.int32)
    admitting = np.empty((nutrients, room), np.int32)
    open_count, admit_count = np.ones(nutrients, np.int64), np.ones(nutrients, np.int64)
    lowest = np.full(nutrients, 1 / min_decay)
    for tree in range(nutrients):
        height[tree] = 1 / min_decay
        open_nodes[tree, 0] = admitting[tree, 0] = tree
    choices = nutrients if 1 / min_decay - MARGIN > 1 else 0
    size = nutrients
    while size < room and choices > 0:
        pick = min(int(draws[size - nutrients] * choices), choices - 1) if size > nutrients else 0
        tree = 0
        while pick >= admit_count[tree]:
            pick -= admit_count[tree]
            tree += 1
        host = admitting[tree, pick]
        decay[size] = np.floor(gain[host] * (height[host] - lowest[tree]) + MARGIN) + 1
        shift = height[host] - decay[size] / gain[host]
        for k in range(open_count[tree]):
            height[open_nodes[tree, k]] -= shift

        parent[size], level[size] = host, level[host] + 1
        sibling[size], first_child[host] = first_child[host], size
        weight[size] = weight[host] * (efficiency if level[size] % 2 and level[size] > 1 else 1.0)
        gain[size] = weight[size] * efficiency
        consumer = size
        for _ in range(level[size]):  # pair anew, down to the nutrient
            resource = parent[consumer]
            partner[resource] = consumer
            consumer = parent[resource]
            if consumer < nutrients:
                break
        if consumer >= 0:
            partner[tree] = -1
        size += 1

        open_nodes[tree, 0] = tree if partner[tree] < 0 else partner[tree]
        head, tail, least = 0, 1, np.inf
        while head < tail:
            node = open_nodes[tree, head]
            head += 1
            height[node] += shift
            least = min(least, height[node])
            child = first_child[node]
            while child >= 0:
                open_nodes[tree, tail] = partner[child]
                tail += 1
                child = sibling[child]
        count = 0
        for k in range(tail):
            node = open_nodes[tree, k]
            smallest = np.floor(gain[node] * (height[node] - least) + MARGIN) + 1
            admitting[tree, count] = node
            count += smallest < gain[node] * height[node] - MARGIN
        choices += count - admit_count[tree]
        open_count[tree], admit_count[tree], lowest[tree] = tail, count, least

    eaten = np.empty(size - nutrients, np.int64)
    rates, density = np.empty(size - nutrients), np.empty(size - nutrients)
    for node in range(nutrients, size):
        i = node - nutrients
        eaten[i] = parent[node] - nutrients if parent[node] >= nutrients else -1 - parent[node]
        rates[i], density[i] = decay[node] * min_decay, height[node] * weight[node] * min_decay
    return eaten, rates, density


@kernel
def _grow_each(
    draws: Floats, efficiency: float, min_decay: float, nutrients: int
) -> tuple[Ints, Ints, Floats, Floats]:
    """Grow a tree from each row of draws, and number species and nutrients through them all."""
    starts = np.zeros(len(draws) + 1, np.int64)
    resources = np.empty(draws.size, np.int64)
    decays = np.empty(draws.size)
    densities = np.empty(draws.size)
    end = 0
    for tree in range(len(draws)):
        resource, decay, density = _grow(draws[tree], efficiency, min_decay, nutrients)
        for i in range(len(resource)):
            shift = starts[tree] if resource[i] >= 0 else -tree * nutrients
            resources[end] = resource[i] + shift
            decays[end] = decay[i]
            densities[end] = density[i]
            end += 1
        starts[tree + 1] = end
    return starts, resources[:end], decays[:end], densities[:end]


@kernel
def _equations(
    resource: Ints, decay: Floats, efficiency: float
) -> tuple[Ints, Ints, Floats, Ints, Ints, Floats, Ints]:
    """Give the links, r, A's entries and the nutrients. A lists gains, losses, then competition."""
    size = len(resource)
    growth = np.empty(size)
    nutrient = np.empty(size, np.int64)
    producers = np.empty(size, np.int64)
    pools = np.empty(size, np.int64)  # the nutrient of each of them
    consumers = np.empty(size, np.int64)
    basal = links = nutrients = 0
    for i in range(size):
        if resource[i] < 0:
            growth[i] = 1.0 - decay[i]
            nutrient[i] = pools[basal] = -1 - resource[i]
            producers[basal] = i
            nutrients = max(nutrients, -resource[i])
            basal += 1
        else:
            growth[i] = -decay[i]
            nutrient[i] = -1
            consumers[links] = i
            links += 1
    starts, rivals = grouped(nutrients, pools[:basal], producers[:basal])
    count = 2 * links
    for pool in range(nutrients):
        count += (starts[pool + 1] - starts[pool]) ** 2
    rows = np.empty(count, np.int64)
    columns = np.empty(count, np.int64)
    strengths = np.full(count, -1.0)
    resources = np.empty(links, np.int64)
    for k in range(links):
        resources[k] = resource[consumers[k]]
        rows[k], columns[k], strengths[k] = consumers[k], resources[k], efficiency
        rows[links + k], columns[links + k] = resources[k], consumers[k]
    count = 2 * links
    for i in producers[:basal]:
        for k in range(starts[nutrient[i]], starts[nutrient[i] + 1]):
            rows[count], columns[count] = i, rivals[k]
            count += 1
    return resources, consumers[:links], growth, rows, columns, strengths, nutrient


@kernel
def _replay(resource: Ints, decay: Floats, efficiency: float) -> tuple[Floats, Ints, Ints]:
    """Solve each stage of a tree by Eqs 5 to 9: controlled species downward, then free upward."""
    size = len(resource)
    nutrients = -resource.min()
    density = np.empty(size * (size + 1) // 2)
    controlled = np.zeros(len(density), np.int64)
    level = np.ones(size, np.int64)
    for stage in range(1, size + 1):
        if resource[stage - 1] >= 0:
            level[stage - 1] = level[resource[stage - 1]] + 1
        first = stage * (stage - 1) // 2
        x, held = density[first : first + stage], controlled[first : first + stage]
        loss = decay[:stage].copy()
        left = np.ones(nutrients)  # of each nutrient
        for i in range(stage - 1, -1, -1):
            if held[i] and resource[i] >= 0:
                loss[resource[i]] += x[i]
            elif held[i]:
                left[-1 - resource[i]] -= x[i]
            elif resource[i] >= 0:
                held[resource[i]], x[resource[i]] = 1, loss[i] / efficiency
        for i in range(stage):
            if resource[i] < 0 and not held[i]:
                x[i] = left[-1 - resource[i]] - loss[i]
                left[-1 - resource[i]] = loss[i]
        for i in range(stage):
            prey = resource[i]
            if prey >= 0 and not held[i]:
                below = resource[prey]
                x[i] = (left[-1 - below] if below < 0 else efficiency * x[below]) - loss[prey]
    return density, controlled, level
