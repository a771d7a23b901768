"""The thirteen ways in which three species can be connected.

Only triangles are visited. The open triples follow from the degrees, less those that are closed.
"""

from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from trophos.base.kernels.compiled import kernel
from trophos.base.types import Ints
from trophos.model.web import FoodWeb
from trophos.structure.neighbours import MUTUAL, PREDATOR, PREY, neighbours

UNLINKED = 0
RELATIONS = 4


class Motif(NamedTuple):
    links: str  # "ab" means that b eats a
    label: str  # in Stouffer et al. 2007


MOTIFS = {
    "chain": Motif("ab bc", "S1"),
    "omnivory": Motif("ab bc ac", "S2"),
    "loop": Motif("ab bc ca", "S3"),
    "shared_prey": Motif("ab ac", "S4"),
    "shared_predator": Motif("ac bc", "S5"),
    "mutual_shared_prey": Motif("ab ba ca cb", "D1"),
    "mutual_shared_predator": Motif("ab ba ac bc", "D2"),
    "mutual_one_prey": Motif("ab ba ca", "D3"),
    "mutual_one_predator": Motif("ab ba ac", "D4"),
    "mutual_loop": Motif("ab ba ac cb", "D5"),
    "all_mutual": Motif("ab ba bc cb ac ca", "D6"),
    "two_mutual_closed": Motif("ab ba bc cb ac", "D7"),
    "two_mutual_open": Motif("ab ba bc cb", "D8"),
}


def motif_counts(web: FoodWeb) -> dict[str, int]:
    """Count each connected triple once, by all its links. Cannibal links are ignored."""
    counts = _membership() @ _triples(*neighbours(web)).ravel()
    return dict(zip(MOTIFS, counts.tolist(), strict=True))


@cache
def _membership() -> Ints:
    """Mark, for each motif, the entries of `_triples` that are one."""
    marks = np.zeros((len(MOTIFS), RELATIONS, RELATIONS, RELATIONS), np.int64)
    for mark, motif in zip(marks, MOTIFS.values(), strict=True):
        for x, y, z in permutations("abc"):
            mark[_relation(motif, x, y), _relation(motif, x, z), _relation(motif, y, z)] = 1
    return marks.reshape(len(MOTIFS), -1)


def _relation(motif: Motif, species: str, other: str) -> int:
    links = motif.links.split()
    return PREY * (other + species in links) + PREDATOR * (species + other in links)


@kernel
def _triples(starts: Ints, others: Ints, relations: Ints) -> Ints:
    """Count the triples x, y, z by what y is to x, z is to x, and z is to y."""
    counts = _triangles(*_towards_hubs(starts, others, relations))
    for species in range(len(starts) - 1):
        _add_pairs_of_neighbours(counts, relations[starts[species] : starts[species + 1]])
    for xy in range(PREY, RELATIONS):
        for xz in range(PREY, RELATIONS):
            for yz in range(PREY, RELATIONS):  # a triangle closes a pair at each of its corners
                counts[xy, xz, UNLINKED] -= counts[xy, xz, yz]
                counts[_reversed(xy), yz, UNLINKED] -= counts[xy, xz, yz]
                counts[_reversed(xz), _reversed(yz), UNLINKED] -= counts[xy, xz, yz]
    return counts


@kernel
def _reversed(relation: int) -> int:
    return relation if relation == MUTUAL else PREY + PREDATOR - relation


@kernel
def _add_pairs_of_neighbours(counts: Ints, relations: Ints) -> None:
    seen = np.zeros(RELATIONS, np.int64)
    for relation in relations:
        seen[relation] += 1
    for first in range(PREY, RELATIONS):
        counts[first, first, UNLINKED] += seen[first] * (seen[first] - 1) // 2
        for second in range(first + 1, RELATIONS):
            counts[first, second, UNLINKED] += seen[first] * seen[second]


@kernel
def _towards_hubs(starts: Ints, others: Ints, relations: Ints) -> tuple[Ints, Ints, Ints]:
    """List each pair only at the species with fewer neighbours, which keeps every list short."""
    size = len(starts) - 1
    kept_starts = starts.copy()
    kept = others.copy()
    kept_relations = relations.copy()
    count = 0
    for species in range(size):
        rank = (starts[species + 1] - starts[species]) * size + species
        for k in range(starts[species], starts[species + 1]):
            other = others[k]
            if rank < (starts[other + 1] - starts[other]) * size + other:
                kept[count] = other
                kept_relations[count] = relations[k]
                count += 1
        kept_starts[species + 1] = count
    return kept_starts, kept, kept_relations


@kernel
def _triangles(starts: Ints, others: Ints, relations: Ints) -> Ints:
    counts = np.zeros((RELATIONS, RELATIONS, RELATIONS), np.int64)
    to_x = np.zeros(len(starts) - 1, np.int64)
    for x in range(len(to_x)):
        for xz in range(starts[x], starts[x + 1]):
            to_x[others[xz]] = relations[xz]
        for xy in range(starts[x], starts[x + 1]):
            y = others[xy]
            for yz in range(starts[y], starts[y + 1]):
                if to_x[others[yz]] != UNLINKED:
                    counts[relations[xy], to_x[others[yz]], relations[yz]] += 1
        for xz in range(starts[x], starts[x + 1]):
            to_x[others[xz]] = UNLINKED
    return counts
