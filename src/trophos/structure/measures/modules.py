"""Search for the partition of the undirected web with the highest Q (Newman and Girvan 2004).

The Louvain method (Blondel et al. 2008) moves nodes between modules, merges each module into one
node, and repeats. Here each search then dissolves a module and runs again, for as long as that
helps. Gains are whole numbers, so that no choice rests on rounding.
"""

from typing import NamedTuple

import numpy as np

from trophos.base.kernels.compiled import kernel
from trophos.base.kernels.uniform import State, uniform
from trophos.base.types import Ints
from trophos.model.graph import component_labels, grouped
from trophos.model.web import FoodWeb
from trophos.structure.neighbours import Neighbours, neighbours

NO_MODULE = -1
PATIENCE = 3  # dissolved modules in a row that bring no gain, before a search ends
MOST_ROUNDS = 12

# Each node's neighbours and the links to them, and its degree with the links inside it.
Graph = tuple[Ints, Ints, Ints, Ints]


class Partition(NamedTuple):
    modularity: float
    module: Ints  # from 0 for the largest; `NO_MODULE` for a species without neighbours


def best_partition(web: FoodWeb, rng: np.random.Generator, restarts: int) -> Partition | None:
    """Keep the best of some searches; more never give a lower Q. None without any link."""
    graph = neighbours(web)
    if not len(graph.others):
        return None
    degree = np.diff(graph.starts)
    weighted = graph.starts, graph.others, np.ones(len(graph.others), np.int64), degree
    found = _search(weighted, restarts, rng.bit_generator.random_raw(4))
    inside = found[graph.owners] == found[graph.others]
    parts = component_labels(web.richness, graph.owners[inside], graph.others[inside])
    module = np.full(web.richness, NO_MODULE)
    _, number, sizes = np.unique(parts[degree > 0], return_inverse=True, return_counts=True)
    module[degree > 0] = np.argsort(np.argsort(-sizes, kind="stable"))[number]
    return Partition(modularity_of(graph, module), module)


def modularity_of(graph: Neighbours, module: Ints) -> float:
    """Give Q: the share of links within modules, less what the degrees would lead one to expect."""
    ends = len(graph.others)
    own = module[graph.owners]
    within = int((own == module[graph.others]).sum())
    return (ends * within - int((np.bincount(own) ** 2).sum())) / ends**2


@kernel
def _search(graph: Graph, restarts: int, state: State) -> Ints:
    _, _, _, degree = graph
    size = len(degree)
    best = np.arange(size)
    best_score = _score(graph, best)
    for _ in range(restarts):
        module = _louvain(graph, np.arange(size), state)
        score = _score(graph, module)
        idle = 0
        for _ in range(MOST_ROUNDS):
            trial = _louvain(graph, _dissolved(module, state), state)
            trial_score = _score(graph, trial)
            idle = 0 if trial_score > score else idle + 1
            if trial_score >= score:
                module, score = trial, trial_score
            if idle == PATIENCE:
                break
        if score > best_score:
            best, best_score = module, score
    return best


@kernel
def _score(graph: Graph, module: Ints) -> int:
    """Give Q times the squared sum of the degrees."""
    starts, others, _, degree = graph
    totals = np.zeros(len(degree), np.int64)
    score = 0
    for node in range(len(degree)):
        totals[module[node]] += degree[node]
        for k in range(starts[node], starts[node + 1]):
            score += len(others) * (module[others[k]] == module[node])
    for total in totals:
        score -= int(total * total)
    return score


@kernel
def _dissolved(module: Ints, state: State) -> Ints:
    """Put each member of a random node's module into a module of its own."""
    chosen = module[int(uniform(state) * len(module))]
    trial = module.copy()
    spare = _renumber(trial)
    for node in range(len(module)):
        if module[node] == chosen:
            trial[node] = spare
            spare += 1
    _renumber(trial)
    return trial


@kernel
def _renumber(module: Ints) -> int:
    """Number the modules from 0 without a break, and count them."""
    number = np.full(2 * len(module), -1, np.int64)
    count = 0
    for node in range(len(module)):
        if number[module[node]] < 0:
            number[module[node]] = count
            count += 1
        module[node] = number[module[node]]
    return count


@kernel
def _louvain(graph: Graph, module: Ints, state: State) -> Ints:
    """Improve a partition by moving nodes, then whole modules, until none gains by it."""
    found = np.arange(len(module))
    for depth in range(len(found)):
        _move_nodes(graph, module, state)
        count = _renumber(module)
        for species in range(len(found)):
            found[species] = module[found[species]]
        if count == len(module) and depth > 0:
            break
        graph = _merged(graph, module, count)
        module = np.arange(count)
    return found


@kernel
def _move_nodes(graph: Graph, module: Ints, state: State) -> None:
    """Move nodes, in random order, to the neighbouring module that gains most.

    A node is looked at again only after a neighbour has moved. Each move raises Q, so this ends.
    """
    starts, others, links, degree = graph
    size = len(degree)
    ends = 0
    totals = np.zeros(size, np.int64)  # of the degrees in each module
    for node in range(size):
        totals[module[node]] += degree[node]
        ends += degree[node]
    links_to = np.zeros(size, np.int64)  # from one node to each module
    near = np.empty(size + 1, np.int64)  # the modules to which it has any
    queue = _random_order(size, state)
    queued = np.ones(size, np.bool_)
    head = 0
    waiting = size
    while waiting:
        node = queue[head]
        head = (head + 1) % size
        waiting -= 1
        queued[node] = False
        count = 0
        for k in range(starts[node], starts[node + 1]):
            near[count] = beside = module[others[k]]
            so_far = links_to[beside]
            links_to[beside] = so_far + links[k]
            count += so_far == 0
        home = best = module[node]
        totals[home] -= degree[node]
        best_gain = ends * links_to[home] - degree[node] * totals[home]
        for candidate in near[:count]:
            gain = ends * links_to[candidate] - degree[node] * totals[candidate]
            links_to[candidate] = 0
            if gain > best_gain:
                best, best_gain = candidate, gain
        totals[best] += degree[node]
        module[node] = best
        if best == home:
            continue
        for other in others[starts[node] : starts[node + 1]]:
            if not queued[other] and module[other] != best:
                queue[(head + waiting) % size] = other
                queued[other] = True
                waiting += 1


@kernel
def _random_order(size: int, state: State) -> Ints:
    order = np.zeros(size, np.int64)
    for node in range(size):
        place = int(uniform(state) * (node + 1))
        order[node] = order[place]
        order[place] = node
    return order


@kernel
def _merged(graph: Graph, module: Ints, count: int) -> Graph:
    """Make each module one node."""
    starts, others, links, degree = graph
    member_starts, members = grouped(count, module, np.arange(len(module)))
    new_starts = np.zeros(count + 1, np.int64)
    new_degree = np.zeros(count, np.int64)
    new_others = np.empty(len(others), np.int64)
    new_links = np.empty(len(others), np.int64)
    place = np.full(count, -1, np.int64)
    listed = 0
    for merged in range(count):
        for node in members[member_starts[merged] : member_starts[merged + 1]]:
            new_degree[merged] += degree[node]
            for k in range(starts[node], starts[node + 1]):
                other = module[others[k]]
                if other == merged:
                    continue
                if place[other] < new_starts[merged]:
                    place[other] = listed
                    new_others[listed], new_links[listed] = other, 0
                    listed += 1
                new_links[place[other]] += links[k]
        new_starts[merged + 1] = listed
    return new_starts, new_others[:listed], new_links[:listed], new_degree
