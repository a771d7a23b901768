"""Local stability of a feasible equilibrium."""

from typing import Any

import numpy as np

from trophos.base.types import Floats
from trophos.model.community import Community


def local_stability(
    community: Community, density: Floats, *, tolerance: float, certified: bool
) -> dict[str, Any]:
    """Judge by the Jacobian's leading real part, against `tolerance` times the Jacobian's norm.

    A certified community cannot be unstable, so there a positive real part is rounding.
    """
    jacobian = density[:, None] * community.interactions
    eigenvalues = np.linalg.eigvals(jacobian)
    leading = eigenvalues[eigenvalues.real.argmax()]
    margin = tolerance * np.abs(jacobian).sum(axis=1).max()
    verdict = "stable" if leading.real < -margin else "neutral"
    if leading.real > margin and not certified:
        verdict = "unstable"
    return {
        "stability": verdict,
        "leading_eigenvalue": leading.real,
        "leading_frequency": abs(leading.imag),
        "return_time": -1 / leading.real if verdict == "stable" else None,
        "reactivity": np.linalg.eigvalsh(jacobian + jacobian.T)[-1] / 2,
    }
