"""How an equilibrium shifts under a press (Bender et al. 1984; Yodzis 1988)."""

from typing import NamedTuple

import numpy as np

from trophos.base.types import Floats
from trophos.dynamics.equilibrium import feasible_equilibrium
from trophos.dynamics.factors import factorised
from trophos.dynamics.lyapunov import certificate
from trophos.dynamics.stability import NEUTRAL_WITHIN, local_stability
from trophos.model.community import Community

NEGLIGIBLE = 1e-10  # of the largest net effect


class Effects(NamedTuple):
    """Among the species; row i holds the effects on i."""

    direct: Floats  # on its growth rate per capita, of a unit of density
    net: Floats  # on its equilibrium density, of a unit of growth rate
    lopsided: bool  # some net effect was negligible, though more than rounding


def press_effects(community: Community) -> Effects | None:
    """Give A and N = −A⁻¹; None unless there is a feasible equilibrium that is not unstable.

    For nonlinear rates, A holds the slopes of the growth rates at that equilibrium.
    """
    if (density := feasible_equilibrium(community)) is None or _unstable(community, density):
        return None
    if community.linear:
        direct = community.interactions
    else:
        direct = community.jacobian(density) / density[:, None]
    if (factors := factorised(direct)) is None:
        return None
    net = -factors.inverse()
    sizes = np.abs(net)
    species = slice(community.web.richness)
    negligible = sizes < NEGLIGIBLE * sizes[species, species].max()
    suspect = (negligible & (sizes > 0))[species, species]
    if suspect.any():
        suspect &= (sizes > _rounding(direct, net))[species, species]
    net[negligible] = 0.0
    return Effects(direct[species, species], net[species, species], bool(suspect.any()))


def _rounding(direct: Floats, net: Floats) -> Floats:
    """Bound the error of each net effect, as `equilibrium.py` does that of a density."""
    residual = np.abs(np.eye(len(net)) + direct @ net)
    return np.asarray(np.abs(net) @ (NEGLIGIBLE * np.abs(direct) @ np.abs(net) + 2 * residual))


def _unstable(community: Community, density: Floats) -> bool:
    """Judge as the check `stability` does."""
    found = local_stability(community, density, tolerance=NEUTRAL_WITHIN, certified=False)
    if found["stability"] != "unstable":
        return False
    return not community.linear or certificate(community) is None
