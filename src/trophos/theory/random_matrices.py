"""Where large random communities turn unstable (May 1972; Allesina and Tang 2012)."""

from math import pi, sqrt
from typing import Literal

Kind = Literal["random", "predator_prey", "mixture", "competition", "mutualism"]


def critical_complexity(kind: Kind, species: int, connectance: float) -> float:
    """Give the σ√(SC)/d below which such a matrix is stable, for many species and C above 0."""
    if kind == "competition":
        spread = sqrt(1 - 2 * connectance / pi)
        stretch = 1 + (2 - 2 * connectance) / (pi - 2 * connectance)
        return 1 / (spread * stretch + sqrt(2 * connectance / (pi * species)))
    if kind == "mutualism":
        return sqrt(pi * species / (2 * connectance)) / (species - 1)
    return {"random": 1.0, "predator_prey": pi / (pi - 2), "mixture": pi / (pi + 2)}[kind]
