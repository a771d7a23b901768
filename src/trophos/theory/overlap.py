"""The chance that two random diets share nothing (Bastolla et al. 2005, Section 4)."""

import math


def printed_zero_overlap(prey_count: int, prey_pool: int) -> float:
    """Give the paper's formula, exp(−k / S₁)."""
    return math.exp(-prey_count / prey_pool)


def exact_zero_overlap(prey_count: int, prey_pool: int) -> float:
    """Give the share of diets of k prey among S₁ that miss another such diet."""
    return math.comb(prey_pool - prey_count, prey_count) / math.comb(prey_pool, prey_count)
