"""Communities whose Jacobian is a random matrix (May 1972; Allesina and Tang 2012)."""

from typing import NamedTuple

import numpy as np
import scipy

from trophos.base.streams import uniform_for
from trophos.base.types import Bools, Floats, Ints
from trophos.model.community import Community
from trophos.model.web import FoodWeb
from trophos.structure.neighbours import neighbours
from trophos.theory.random_matrices import Kind

Rng = np.random.Generator


class Pairs(NamedTuple):
    """Pairs of species that interact. Arrays of two rows are about the first and the second."""

    species: Ints  # two rows
    ids: Ints  # of the pairs, for draws that stay with them
    affected: Bools  # two rows: whether the other one has an effect on it
    directed: Bools  # whether the second is known to be the consumer


def drawn_pairs(rng: Rng, size: int, connectance: float, kind: Kind) -> Pairs:
    """Let each pair interact with one chance; under `random`, each entry on its own."""
    first, second = np.triu_indices(size, 1)
    ids = first << 32 | second
    affected = np.array([uniform_for(rng, ids) < connectance for _ in range(2)])
    if kind != "random":
        affected[1] = affected[0]
    chosen = affected.any(axis=0)
    species = np.array([first[chosen], second[chosen]])
    return Pairs(species, ids[chosen], affected[:, chosen], np.zeros(chosen.sum(), bool))


def linked_pairs(web: FoodWeb) -> Pairs:
    """Take each linked pair once. Cannibal links make none."""
    single, mutual = neighbours(web).pairs()
    species = np.hstack([single, mutual])
    directed = np.arange(species.shape[1]) < single.shape[1]
    first, second = web.species_ids[species]
    return Pairs(species, first << 32 | second, np.ones(species.shape, bool), directed)


def drawn_effects(rng: Rng, pairs: Pairs, kind: Kind, sigma: float) -> Floats:
    """Give two rows: the effects on the first and on the second species of each pair."""
    shares = np.array([uniform_for(rng, pairs.ids) for _ in range(2)])
    sizes = -sigma * scipy.special.ndtri((1 - shares) / 2)  # |Normal(0, σ²)|
    sign, other_sign = (np.where(uniform_for(rng, pairs.ids) < 0.5, -1, 1) for _ in range(2))
    of_second = np.where(pairs.directed, 1, sign)
    signs = {
        "random": np.array([sign, other_sign]),
        "predator_prey": np.array([-of_second, of_second]),
        "mixture": sign,
        "competition": -1,
        "mutualism": 1,
    }
    return np.asarray(sizes * signs[kind] * pairs.affected)


def web_from_signs(size: int, pairs: Pairs, effects: Floats) -> FoodWeb:
    """Take a species to eat another where it gains and the other loses."""
    eats = (effects > 0) & (effects[::-1] < 0)
    return FoodWeb(size, pairs.species[::-1][eats], pairs.species[eats])


def at_unit_densities(web: FoodWeb, pairs: Pairs, effects: Floats, damping: float) -> Community:
    """Choose r = −A·1, so that densities of 1 are the equilibrium and A is its Jacobian."""
    size = web.richness
    diagonal = np.arange(size)
    rows = np.append(pairs.species, diagonal)
    columns = np.append(pairs.species[::-1], diagonal)
    strengths = np.append(effects, np.full(size, -damping))
    growth = -np.bincount(rows, strengths, size).astype(float)
    return Community(web, growth, rows, columns, strengths, density=np.ones(size))
