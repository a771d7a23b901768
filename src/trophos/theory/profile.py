"""Richness by level under competition and fluctuation (Bastolla et al. 2005, Eqs 5 to 10)."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from trophos.base.errors import InputError, unknown
from trophos.base.types import Floats

Links = Literal["random", "clustered"]
MOST_LEVELS = 100
CONVERGED = 1e-10
FEWEST_FITTED = 3  # a line fits any two levels
LARGEST_EXPONENT = 500  # short of overflow
# The share of each change that the iteration takes. It is halved on a reversal, and else recovers.
LONGEST_STRIDE = 0.5
SHORTEST_STRIDE = 0.01
RECOVERY = 1.1


@dataclass(frozen=True)
class Profile:
    """Richness and mean density at levels 1, 2, ...; both are empty if it did not converge."""

    richness: Floats
    density: Floats
    converged: bool = True


@dataclass(frozen=True)
class _Model:
    """The parameters of `biodiversity_profile` that Eqs 5 and 6 use."""

    links: Links
    resources: float
    prey_count: float
    competition: float
    variability: float
    variability_length: float
    supply: float
    threshold: float
    efficiency: float
    strength: float
    decay: float


def exponential_fit(density: Floats) -> tuple[float, float] | None:
    """Fit Eq. 7 to densities at levels 1, 2, ... by least squares of ln n. Give l₀ and R²."""
    if len(density) < FEWEST_FITTED:
        return None
    levels = np.arange(len(density))
    logarithms = np.log(density)
    (level_spread, shared), (_, density_spread) = np.cov(levels, logarithms)
    if not shared:
        return None
    return float(-level_spread / shared), min(1.0, shared**2 / (level_spread * density_spread))


def richness_limit(*, overlap: float, variability: float, rarity: float = 0.0) -> float:
    """Give the most species that can share a level (Eq. 5).

    `overlap` is ρ, `variability` Δ, and `rarity` the extinction threshold over the mean density.
    """
    return 1 + (1 - overlap) / overlap * (1 - variability - rarity) / variability


def biodiversity_profile(
    *,
    model: Literal["closed_form", "mean_field"] = "closed_form",
    links: Links = "random",
    resources: float = 4.0,
    prey_count: float = 3.0,
    competition: float = 0.9,
    variability: float = 0.1,
    variability_length: float = 3.0,
    density_length: float = 1.0,
    supply: float = 1000.0,
    threshold: float = 1.0,
    efficiency: float = 0.5,
    strength: float = 1.0,
    decay: float = 1.0,
    max_iterations: int = 5000,
) -> Profile:
    """Fill each level to the limit of Eq. 5, up to the last one that holds a species.

    Densities fall as in Eq. 7 (`closed_form`, giving Eqs 9 and 10), or solve Eq. 6 together with
    the richness (`mean_field`). The parameters are those of the step of the same name.
    """
    for name, value, known in (
        ("model", model, ("closed_form", "mean_field")),
        ("links", links, ("random", "clustered")),
    ):
        if value not in known:
            raise InputError(unknown(f"value of {name}", value, known))
    parameters = _Model(
        links=links,
        resources=resources,
        prey_count=prey_count,
        competition=competition,
        variability=variability,
        variability_length=variability_length,
        supply=supply,
        threshold=threshold,
        efficiency=efficiency,
        strength=strength,
        decay=decay,
    )
    if model == "mean_field":
        return _mean_field(parameters, max_iterations)
    density = supply * np.exp(-np.arange(1, MOST_LEVELS + 1) / density_length)
    richness, _, viable = _filled(parameters, density)
    return Profile(richness[:viable], density[:viable])


def _filled(model: _Model, density: Floats) -> tuple[Floats, Floats, int]:
    """Give richness, the competition that each feels, and the number of viable levels."""
    richness, crowding = [], []
    below = model.resources
    viable = len(density)
    for level, mean in enumerate(density.tolist(), 1):
        exponent = min(level / model.variability_length, LARGEST_EXPONENT)
        width = model.variability * math.exp(exponent)
        rarity = model.threshold / mean if mean > 0 else math.inf
        diet = min(model.prey_count, below)
        if model.links == "random":
            overlap = model.competition * (diet / below)
            clusters = 1.0
        else:
            overlap = model.competition
            clusters = below / diet
        if width + rarity > 1:
            viable = min(viable, level - 1)
            rivals = 1.0
        else:
            rivals = richness_limit(overlap=overlap, variability=width, rarity=rarity)
        below = rivals * clusters
        richness.append(below)
        crowding.append(1 - overlap + rivals * overlap)
    return np.array(richness), np.array(crowding), viable


def _mean_field(model: _Model, max_iterations: int) -> Profile:
    """Add one level at a time, for as long as all are viable."""
    best = Profile(np.empty(0), np.empty(0))
    for length in range(1, MOST_LEVELS + 1):
        start = np.append(best.density, best.density[-1] if length > 1 else model.supply)
        density = _self_consistent(model, start, max_iterations)
        if density is None:
            return Profile(np.empty(0), np.empty(0), converged=False)
        richness, _, viable = _filled(model, density)
        if viable < length:
            break
        best = Profile(richness, density)
    return best


def _self_consistent(model: _Model, density: Floats, max_iterations: int) -> Floats | None:
    """Iterate to densities that solve Eq. 6 for the very richness that they allow."""
    stride = LONGEST_STRIDE
    last = np.zeros(len(density))
    for _ in range(max_iterations):
        richness, crowding, _ = _filled(model, density)
        change = _densities(model, richness, crowding) - density
        if (np.abs(change) <= CONVERGED * (np.abs(density) + model.threshold)).all():
            return density
        if change @ last < 0:
            stride = max(stride / 2, SHORTEST_STRIDE)
        else:
            stride = min(stride * RECOVERY, LONGEST_STRIDE)
        density = density + stride * change
        last = change
    return None


def _densities(model: _Model, richness: Floats, crowding: Floats) -> Floats:
    """Solve Eq. 6."""
    diets = model.strength * np.minimum(model.prey_count, np.append(model.resources, richness[:-1]))
    losses = diets[1:] * richness[1:] / richness[:-1]
    matrix = np.diag(crowding) - np.diag(model.efficiency * diets[1:], -1) + np.diag(losses, 1)
    income = np.full(len(richness), -model.decay)
    income[0] += model.efficiency * diets[0] * model.supply
    return np.asarray(np.linalg.solve(matrix, income))
