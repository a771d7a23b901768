"""Local stability of a feasible equilibrium."""

from typing import Any

import numpy as np

from trophos.base.types import Floats
from trophos.model.community import Community

NEUTRAL_WITHIN = 1e-12  # of the Jacobian's norm, by default
LOPSIDED = 100  # a ratio of norms past which species cannot be sharing a unit
ROUNDING = 1e-13  # of an eigenvalue, relative to the norm


def local_stability(
    community: Community, density: Floats, *, tolerance: float, certified: bool
) -> dict[str, Any]:
    """Judge by the Jacobian's leading real part, against `tolerance` times the Jacobian's norm.

    Unless species share a unit, each is counted in units of its own equilibrium density for this.
    A certified community cannot be unstable, so there a positive real part is rounding.
    """
    jacobian, unit_free = _jacobians(community, density)
    leading, norm = _leading(jacobian), _norm(jacobian)
    if not community.in_one_unit or norm > LOPSIDED * _norm(unit_free):
        checked, norm = _leading(unit_free), _norm(unit_free)
        if abs(checked.real - leading.real) > ROUNDING * norm:  # the units have cost it digits
            leading = checked
    margin = tolerance * norm
    if leading.real < -margin:
        verdict = "stable"
    elif leading.real > margin and not certified:
        verdict = "unstable"
    else:
        verdict = "neutral"
    return {
        "stability": verdict,
        "leading_eigenvalue": leading.real,
        "leading_frequency": abs(leading.imag),
        "return_time": -1 / leading.real if verdict == "stable" else None,
        "reactivity": np.linalg.eigvalsh(jacobian + jacobian.T)[-1] / 2,
    }


def _jacobians(community: Community, density: Floats) -> tuple[Floats, Floats]:
    """Give the Jacobian at an equilibrium, and that of the log densities, of equal eigenvalues."""
    if community.linear:
        matrix = community.interactions
        return density[:, None] * matrix, matrix * density
    jacobian = community.jacobian(density)
    return jacobian, jacobian * density / density[:, None]


def _leading(matrix: Floats) -> complex:
    eigenvalues = np.linalg.eigvals(matrix)
    return complex(eigenvalues[eigenvalues.real.argmax()])


def _norm(matrix: Floats) -> float:
    return float(np.abs(matrix).sum(axis=1).max())
