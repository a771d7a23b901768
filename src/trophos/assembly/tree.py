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
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from trophos.base import limits
from trophos.base.errors import InputError
from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.types import Floats, Ints, Table
from trophos.model.batch import Batch
from trophos.model.community import Community
from trophos.model.graph import grouped
from trophos.model.web import FoodWeb, unchecked

# In units of min_decay. Densities land exactly on zero all the time, and rounding must not let
# such an invader in. Errors stay near 1e-12.
MARGIN = 1e-9
NONE = -1


class _Nodes(NamedTuple):
    """The nutrients, and then the species in the order of their coming."""

    parent: Any  # the node that it eats
    partner: Any  # the consumer that controls it
    first_child: Any
    sibling: Any
    level: Any
    weight: Floats  # density = height * weight * min_decay
    gain: Floats  # a consumer's decay, in units of min_decay, per height of this node
    height: Floats
    decay: Floats  # in units of min_decay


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
    draws: Callable[[int], Floats],
    *,
    efficiency: float,
    min_decay: float,
    nutrients: int,
    max_species: int | None,
) -> Batch | None:
    """Assemble a tree for each replicate; None if one needs more than its first draws.

    `draws(n)` gives the first n uniform numbers of each replicate's stream, in a row for each.
    """
    most = max_species or limits.SPECIES + 1
    count = _likely_enough(min_decay, nutrients, most)
    starts, resource, decay, density = _grow_each(draws(count), efficiency, min_decay, nutrients)
    used_all_draws = np.diff(starts).max() == count
    if used_all_draws and count != max_species:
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
    """Assemble one species for each draw. Give each one's resource, decay rate and density."""
    room = nutrients + len(draws)
    nodes = _new_nodes(room)
    # For each nutrient: its open nodes, those that admit an invader, and the least height.
    open_nodes = np.empty((nutrients, room), np.int32)
    admitting = np.empty((nutrients, room), np.int32)
    open_count = np.ones(nutrients, np.int64)
    admit_count = np.ones(nutrients, np.int64)
    lowest = np.full(nutrients, 1 / min_decay)
    for tree in range(nutrients):
        nodes.height[tree] = 1 / min_decay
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
        nodes.decay[size] = _least_decay(nodes, host, lowest[tree])
        shift = nodes.height[host] - nodes.decay[size] / nodes.gain[host]
        for k in range(open_count[tree]):
            nodes.height[open_nodes[tree, k]] -= shift
        _attach(nodes, size, host, efficiency)
        _pair_anew(nodes, size, tree, nutrients)
        open_count[tree], lowest[tree] = _reopen(nodes, tree, shift, open_nodes)
        count = _list_admitting(nodes, tree, open_nodes, open_count[tree], lowest[tree], admitting)
        choices += count - admit_count[tree]
        admit_count[tree] = count
        size += 1
    return _species(nodes, nutrients, size, min_decay)


@kernel
def _new_nodes(room: int) -> _Nodes:
    others = np.full((4, room), NONE, np.int32)  # an allocation costs as much as an addition
    factors = np.ones((2, room))
    amounts = np.zeros((2, room))
    return _Nodes(
        parent=others[0],
        partner=others[1],
        first_child=others[2],
        sibling=others[3],
        level=np.zeros(room, np.int32),
        weight=factors[0],
        gain=factors[1],
        height=amounts[0],
        decay=amounts[1],
    )


@inlined
def _least_decay(nodes: _Nodes, host: int, lowest: float) -> float:
    """Give the smallest decay at which an invader of `host` leaves every open node alive."""
    return np.floor(nodes.gain[host] * (nodes.height[host] - lowest) + MARGIN) + 1


@inlined
def _attach(nodes: _Nodes, new: int, host: int, efficiency: float) -> None:
    level = nodes.level[host] + 1
    nodes.level[new] = level
    nodes.parent[new] = host
    nodes.sibling[new] = nodes.first_child[host]
    nodes.first_child[host] = new
    nodes.weight[new] = nodes.weight[host] * (efficiency if level % 2 and level > 1 else 1.0)
    nodes.gain[new] = nodes.weight[new] * efficiency


@inlined
def _pair_anew(nodes: _Nodes, new: int, tree: int, nutrients: int) -> None:
    """Let the newcomer control its resource, and so on in pairs down to the nutrient."""
    consumer = new
    for _ in range(nodes.level[new]):
        resource = nodes.parent[consumer]
        nodes.partner[resource] = consumer
        consumer = nodes.parent[resource]
        if consumer < nutrients:
            break
    if consumer != NONE:
        nodes.partner[tree] = NONE


@inlined
def _reopen(nodes: _Nodes, tree: int, shift: float, open_nodes: Any) -> tuple[int, float]:
    """List a tree's open nodes, and raise them. Give their number and their least height."""
    open_nodes[tree, 0] = tree if nodes.partner[tree] == NONE else nodes.partner[tree]
    done = 0
    count = 1
    lowest = np.inf
    while done < count:
        node = open_nodes[tree, done]
        done += 1
        nodes.height[node] += shift
        lowest = min(lowest, nodes.height[node])
        child = nodes.first_child[node]
        while child != NONE:
            open_nodes[tree, count] = nodes.partner[child]
            count += 1
            child = nodes.sibling[child]
    return count, lowest


@inlined
def _list_admitting(
    nodes: _Nodes, tree: int, open_nodes: Any, open_count: int, lowest: float, admitting: Any
) -> int:
    """List the open nodes on which an invader could live at its least decay, and count them."""
    count = 0
    for k in range(open_count):
        node = open_nodes[tree, k]
        admitting[tree, count] = node
        count += _least_decay(nodes, node, lowest) < nodes.gain[node] * nodes.height[node] - MARGIN
    return count


@kernel
def _species(
    nodes: _Nodes, nutrients: int, size: int, min_decay: float
) -> tuple[Ints, Floats, Floats]:
    resource = np.empty(size - nutrients, np.int64)
    decay = np.empty(size - nutrients)
    density = np.empty(size - nutrients)
    for i in range(size - nutrients):
        node = nutrients + i
        parent = nodes.parent[node]
        resource[i] = parent - nutrients if parent >= nutrients else -1 - parent
        decay[i] = nodes.decay[node] * min_decay
        density[i] = nodes.height[node] * nodes.weight[node] * min_decay
    return resource, decay, density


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
        x = density[first : first + stage]
        held = controlled[first : first + stage]
        loss = decay[:stage].copy()
        left = np.ones(nutrients)  # of each nutrient
        for i in range(stage - 1, -1, -1):
            if held[i] and resource[i] >= 0:
                loss[resource[i]] += x[i]
            elif held[i]:
                left[-1 - resource[i]] -= x[i]
            elif resource[i] >= 0:
                held[resource[i]] = 1
                x[resource[i]] = loss[i] / efficiency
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
