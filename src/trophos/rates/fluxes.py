"""The flows of energy that would hold every biomass steady (Gauzens et al. 2019)."""

import numpy as np

from trophos.base.errors import ReplicateFailed, listing
from trophos.base.types import Bools, Floats
from trophos.dynamics.factors import factorised
from trophos.model.web import require_dense
from trophos.rates.allometric import QUARTER_POWER, Diets

ROUNDING = 1e-12  # of the largest intake: what may be negative and still be 0


def link_fluxes(diets: Diets, biomass: Floats, metabolism: Floats, by_biomass: bool) -> Floats:
    """Give the flux along each link, such that what each species assimilates covers its losses."""
    size = len(biomass)
    resources, consumers = diets.resources, diets.consumers
    require_dense(size, "energy_fluxes")
    preference = biomass[resources] if by_biomass else np.ones(len(resources))
    totals = np.bincount(consumers, preference, size)
    unfed = ~diets.producers & (totals == 0)
    if unfed.any():
        raise ReplicateFailed(f"no fluxes balance: there is no food for {_names(diets, unfed)}")
    shares = preference / totals[consumers]
    assimilated = np.bincount(consumers, shares * diets.efficiency, size) + diets.producers
    balance = np.diag(assimilated.astype(float))
    balance[resources, consumers] -= shares
    if (factors := factorised(balance)) is None:
        raise ReplicateFailed("no fluxes balance: their equations are singular")
    intake = factors.solve(metabolism * diets.mass**QUARTER_POWER * biomass)
    negative = intake < -ROUNDING * np.abs(intake).max()
    if negative.any():
        raise ReplicateFailed(
            f"no fluxes balance: the intake of {_names(diets, negative)} would be negative, since "
            "a loop or a cannibal loses more than it assimilates"
        )
    return np.asarray(shares * intake.clip(0)[consumers])


def _names(diets: Diets, marked: Bools) -> str:
    return listing([repr(diets.web.labels[place]) for place in np.flatnonzero(marked)], 3)
