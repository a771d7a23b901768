"""Where an island's newcomer comes from: it is a resident's daughter, with some links changed."""

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.types import Floats, Ints

NOBODY = -1
# The chances of each fate of a link; its greatest strength, and the size and floor of a mutation;
# and whether a redirected link must change its partner.
Changes = tuple[float, float, float, float, float, float, bool]


@kernel
def arrival(
    attack: Floats,
    density: Floats,
    ids: Ints,
    resources: int,
    draws: Floats,
    changes: Changes,
    founder: float,
    number: int,
) -> tuple[Floats, Floats, Ints, int]:
    """Put a daughter just after a random mother. Give the island then, and the mother's id."""
    mother, links = _daughter(attack, resources, draws, changes)
    size = len(ids)
    new = mother + 1
    grown = np.zeros((size + 1, size + 1))
    densities = np.empty(size + 1)
    numbers = np.empty(size + 1, np.int64)
    for i in range(size):
        row = i + (i >= new)
        densities[row], numbers[row] = density[i], ids[i]
        for j in range(i):
            grown[row, j + (j >= new)] = attack[i, j]
        grown[max(row, new), min(row, new)] = links[i]
    densities[new], numbers[new] = founder, number
    return grown, densities, numbers, max(ids[mother], NOBODY)


@kernel
def _daughter(
    attack: Floats, resources: int, draws: Floats, changes: Changes
) -> tuple[int, Floats]:
    """Pick a mother, and give her place and her daughter's link with each population.

    Those up to the mother are the daughter's prey, and the rest her predators. Row j of `draws`
    decides the fate, the new partner and the strength of the mother's link with population j; her
    own row does so for the new link, and the last row picks her.
    """
    p_copy, p_delete, p_new, max_strength, mutation, mutation_floor, other_partner = changes
    size = len(attack)
    links = np.zeros(size)
    if size == resources:
        links[int(draws[size, 1] * size)] = max_strength * draws[size, 2]
        return size - 1, links
    mother = resources + int(draws[size, 0] * (size - resources))
    prey = mother + 1
    predators = size - mother - 1
    for j in range(size):
        fate = draws[j, 0]
        pick = draws[j, 1]
        strength = draws[j, 2]
        old = attack[mother, j] + attack[j, mother]
        if old > 0 and fate < p_copy:
            change = mutation * max_strength * (mutation_floor + (1 - mutation_floor) * strength)
            links[j] = max((old + change) / (1 + mutation), 0.0)
            continue
        if j == mother:
            needs_partner = fate < p_new
            upward = predators > 0 and draws[size, 1] < 0.5
        else:
            needs_partner = old > 0 and fate >= p_copy + p_delete
            upward = j > mother
        if needs_partner:
            first, choices = (prey, predators) if upward else (0, prey)
            shunned = j if other_partner and j != mother else NOBODY
            partner = _partner(pick, first, choices, shunned)
            if partner != NOBODY and links[partner] == 0:
                links[partner] = max_strength * strength
    return mother, links


@inlined
def _partner(pick: float, first: int, choices: int, shunned: int) -> int:
    """Turn a uniform draw into one of so many places from `first`, other than `shunned`."""
    if shunned == NOBODY:
        return first + int(pick * choices)
    if choices == 1:
        return NOBODY
    partner = first + int(pick * (choices - 1))
    return partner + 1 if partner >= shunned else partner
