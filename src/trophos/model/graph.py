"""Adjacency lists, and the one graph search that most of the package shares."""

import numpy as np

from trophos.base.kernels.compiled import kernel
from trophos.base.types import Bools, Ints


@kernel
def grouped(size: int, keys: Ints, values: Ints) -> tuple[Ints, Ints]:
    """Sort values by key: those of key i are `result[starts[i]:starts[i + 1]]`, in order."""
    starts = np.zeros(size + 2, np.int64)
    for key in keys:
        starts[key + 2] += 1
    for i in range(size):
        starts[i + 2] += starts[i + 1]
    result = np.empty(len(keys), np.int64)
    for k in range(len(keys)):
        result[starts[keys[k] + 1]] = values[k]
        starts[keys[k] + 1] += 1
    return starts[: size + 1], result


@kernel
def distances(starts: Ints, targets: Ints, sources: Bools, allowed: Bools) -> Ints:
    """Count steps from the nearest source, through allowed nodes; -1 where there is no way."""
    size = len(sources)
    distance = np.full(size, -1, np.int64)
    queue = np.empty(size, np.int64)
    head = tail = 0
    for i in range(size):
        if sources[i] and allowed[i]:
            distance[i] = 0
            queue[tail] = i
            tail += 1
    while head < tail:
        node = queue[head]
        head += 1
        for k in range(starts[node], starts[node + 1]):
            target = targets[k]
            if distance[target] < 0 and allowed[target]:
                distance[target] = distance[node] + 1
                queue[tail] = target
                tail += 1
    return distance


@kernel
def component_labels(size: int, first: Ints, second: Ints) -> Ints:
    """Label each node with the lowest node it is connected to, whatever the links' direction."""
    root = np.arange(size)
    for k in range(len(first)):
        a, b = first[k], second[k]
        while root[a] != a:
            root[a] = root[root[a]]
            a = root[a]
        while root[b] != b:
            root[b] = root[root[b]]
            b = root[b]
        root[max(a, b)] = min(a, b)
    for i in range(size):
        root[i] = root[root[i]]
    return root
