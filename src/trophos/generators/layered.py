"""Webs with sharp trophic levels (Haerter et al. 2016)."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from trophos.base.types import Ints
from trophos.generators.acceptance import Links
from trophos.theory.levels import pairs_below


def link_range(counts: Sequence[int]) -> tuple[int, int]:
    """Give the fewest links that feed every consumer, and the most that fit between levels."""
    return sum(counts[1:]), sum(a * b for a, b in pairwise(counts))


def layered_links(rng: np.random.Generator, counts: Sequence[int], links: int) -> Links:
    """Give each consumer one prey from the level below, and place the other links uniformly."""
    starts = np.cumsum([0, *counts])
    level = np.repeat(np.arange(len(counts) - 1), counts[1:])  # of each consumer's prey
    pool = np.asarray(counts)[level]
    consumers = np.arange(counts[0], starts[-1])
    first = rng.integers(pool)
    bounds = np.cumsum(np.append(0, pool - 1))
    picks = rng.choice(bounds[-1], links - len(first), replace=False)
    eater = np.searchsorted(bounds, picks, side="right") - 1
    prey = picks - bounds[eater]
    prey += prey >= first[eater]  # skip the prey that it has
    eaters = np.append(np.arange(len(first)), eater)
    return starts[level[eaters]] + np.append(first, prey), consumers[eaters]


def paired_resources(rng: np.random.Generator, counts: Sequence[int], nutrients: int) -> Ints:
    """Build a tree with a pairing from counts that pass the rules. Nutrients are -1, -2, ...

    At each level the first species pair downward, each with one of the last species below.
    """
    starts = np.cumsum([0, *counts])
    resources = []
    for level, (count, paired) in enumerate(zip(counts, pairs_below(counts), strict=True)):
        low, high = (starts[level - 1], starts[level]) if level else (-nutrients, 0)
        resources += [np.arange(high - paired, high), rng.integers(low, high, count - paired)]
    return np.concatenate(resources)
