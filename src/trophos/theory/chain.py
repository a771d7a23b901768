"""How a perturbation grows along a food chain (Bastolla et al. 2005, Eqs 11 to 15)."""

from dataclasses import dataclass

import numpy as np

from trophos.base.types import Floats


@dataclass(frozen=True)
class Chain:
    """Values at levels 1, 2, ..."""

    productivity: Floats  # p
    damping: Floats  # B
    density: Floats  # n
    amplification: Floats  # the relative change in p, over that at level 0


def chain_perturbation(
    *,
    levels: int = 4,
    supply: float = 1000.0,
    resource_damping: float = 1.0,
    efficiency: float = 0.5,
    strength: float = 1.0,
    decay: float = 1.0,
) -> Chain:
    """Solve a chain with one species at each level. It ends early where no consumer can live."""
    upkeep = decay / (efficiency * strength)
    productivity = [supply]
    damping = [resource_damping]
    amplification = [1.0]
    while len(productivity) <= levels and productivity[-1] > upkeep:
        below = productivity[-1]
        productivity.append(
            (below - upkeep) / (strength / damping[-1] + 1 / (efficiency * strength))
        )
        damping.append(1 + efficiency * strength**2 / damping[-1])
        amplification.append(amplification[-1] / (1 - upkeep / below))
    density = np.array(productivity)
    for level in range(len(density) - 2, 0, -1):
        density[level] -= strength * density[level + 1] / damping[level]
    return Chain(
        np.array(productivity[1:]), np.array(damping[1:]), density[1:], np.array(amplification[1:])
    )
