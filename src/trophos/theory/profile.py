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


@dataclass(frozen=True)
class Profile:
    """Richness and mean density at levels 1, 2, ...; both are empty if it did not converge."""

    richness: Floats
    density: Floats
    converged: bool = True


def exponential_fit(density: Floats) -> tuple[float, float] | None:
    """Fit Eq. 7 to densities at levels 1, 2, ... by least squares of ln n. Give l₀ and R²."""
    if len(density) < FEWEST_FITTED:
        return None
    levels, logarithms = np.arange(len(density)), np.log(density)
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

    def filled(density: Floats) -> tuple[Floats, Floats, int]:
        """Give richness, the competition that each feels, and the number of viable levels."""
        below, richness, crowding, viable = resources, [], [], len(density)
        for level, mean in enumerate(density.tolist(), 1):
            width = variability * math.exp(min(level / variability_length, 500))
            rarity = threshold / mean if mean > 0 else math.inf
            diet = min(prey_count, below)
            rho = competition * (diet / below if links == "random" else 1)
            if width + rarity > 1:
                viable, rivals = min(viable, level - 1), 1.0
            else:
                rivals = richness_limit(overlap=rho, variability=width, rarity=rarity)
            below = rivals * (1 if links == "random" else below / diet)
            richness.append(below)
            crowding.append(1 - rho + rivals * rho)
        return np.array(richness), np.array(crowding), viable

    if model == "closed_form":
        density = supply * np.exp(-np.arange(1, MOST_LEVELS + 1) / density_length)
        richness, _, viable = filled(density)
        return Profile(richness[:viable], density[:viable])

    def densities(richness: Floats, crowding: Floats) -> Floats:
        diets = strength * np.minimum(prey_count, np.append(resources, richness[:-1]))
        losses = diets[1:] * richness[1:] / richness[:-1]
        matrix = np.diag(crowding) - np.diag(efficiency * diets[1:], -1) + np.diag(losses, 1)
        income = np.full(len(richness), -decay)
        income[0] += efficiency * diets[0] * supply
        return np.asarray(np.linalg.solve(matrix, income))

    best = Profile(np.empty(0), np.empty(0))
    for length in range(1, MOST_LEVELS + 1):
        density = np.append(best.density, best.density[-1] if length > 1 else supply)
        damping, last = 0.5, np.zeros(length)
        for _ in range(max_iterations):
            richness, crowding, viable = filled(density)
            change = densities(richness, crowding) - density
            if (np.abs(change) <= CONVERGED * (np.abs(density) + threshold)).all():
                break
            damping = max(damping / 2, 0.01) if change @ last < 0 else min(damping * 1.1, 0.5)
            density, last = density + damping * change, change
        else:
            return Profile(np.empty(0), np.empty(0), converged=False)
        if viable < length:
            break
        best = Profile(richness, density)
    return best
