"""Slow, obvious twins of the measures of structure. A web is a set of (resource, consumer)."""

from itertools import combinations, permutations
from math import exp, log, nan
from statistics import mean

import numpy as np

TRIADS = {
    "chain": "021C", "omnivory": "030T", "loop": "030C", "shared_prey": "021D",
    "shared_predator": "021U", "mutual_shared_prey": "120D", "mutual_shared_predator": "120U",
    "mutual_one_prey": "111D", "mutual_one_predator": "111U", "mutual_loop": "120C",
    "all_mutual": "300", "two_mutual_closed": "210", "two_mutual_open": "201",
}  # fmt: skip


def basal(size, links):
    return [s for s in range(size) if all(a == b for a, b in links if b == s)]


def chains(size, links):
    """List the paths from a basal species that repeat none and cannot go on."""
    done = []
    growing = [[species] for species in basal(size, links)]
    while growing:
        path = growing.pop()
        longer = [[*path, b] for a, b in links if a == path[-1] and b not in path]
        growing += longer
        if not longer:
            done.append(path)
    return done


def chain_levels(size, links):
    every = chains(size, links)
    places = [[chain.index(s) + 1 for chain in every if s in chain] for s in range(size)]
    rules = {"shortest_level": min, "longest_level": max, "chain_averaged_level": mean}
    return {name: [rule(p) if p else nan for p in places] for name, rule in rules.items()}


def diet_levels(size, weights, cannibals):
    """Solve for 1 plus the weighted mean level of the fed prey."""
    fed = {species for chain in chains(size, weights) for species in chain}
    diets = np.zeros((size, size))
    for (a, b), weight in weights.items():
        if a in fed and b not in basal(size, weights) and (a != b or cannibals):
            diets[b, a] = weight
    diets /= np.maximum(diets.sum(axis=1, keepdims=True), 1e-300)
    levels = np.linalg.solve(np.eye(size) - diets, np.ones(size))
    return [levels[species] if species in fed else nan for species in range(size)]


def gaps(position, links):
    diets = [[position[a] for a, b in links if b == eater] for eater in {b for _, b in links}]
    return sum(max(diet) - min(diet) + 1 - len(diet) for diet in diets)


def fewest_gaps(size, links):
    return min(gaps(order, links) for order in permutations(range(size)))


def nestedness(links):
    scores = []
    for side in (links, {(b, a) for a, b in links}):
        rows = [{b for a, b in side if a == row} for row in {a for a, _ in side}]
        for pair in combinations(rows, 2):
            poorer, richer = sorted(pair, key=len)
            scores.append(100 * len(poorer & richer) / len(poorer) * (len(poorer) < len(richer)))
    return mean(scores) if scores else None


def effective_number(flows):
    return exp(-sum(f / sum(flows) * log(f / sum(flows)) for f in flows)) if flows else 0


def degrees_kept(size, links):
    """Give each species' single prey, single predators, mutual partners and cannibal link."""
    single = {(a, b) for a, b in links if (b, a) not in links}
    return [
        (
            sum(b == s for _, b in single),
            sum(a == s for a, _ in single),
            sum(a == s != b for a, b in links - single),
            (s, s) in links,
        )
        for s in range(size)
    ]
