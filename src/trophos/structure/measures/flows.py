"""Descriptors of a web whose links carry flows (Bersier et al. 2002)."""

from typing import NamedTuple

import numpy as np
import scipy

from trophos.base.types import Floats, Ints
from trophos.model.web import FoodWeb

WHOLE_DIETS = (1.0, 100.0)  # what shares and percentages add up to
DIET_ROUNDING = 0.02


class Side(NamedTuple):
    """Each species' inflows, or its outflows. NaN if one of them has no weight."""

    total: Floats
    partners: Floats  # the exponential of their entropy; 0 without any


def known_weights(web: FoodWeb) -> Floats:
    """Give each link's weight, or NaN where it has none that could be a flow."""
    if web.weights is None:
        return np.full(web.link_count, np.nan)
    return np.where(np.isfinite(web.weights) & (web.weights >= 0), web.weights, np.nan)


def flow_sides(web: FoodWeb) -> tuple[Side, Side]:
    """Describe the inflows and the outflows."""
    weights = known_weights(web)
    return _side(web.richness, web.consumers, weights), _side(web.richness, web.resources, weights)


def _side(size: int, species: Ints, weights: Floats) -> Side:
    total = np.bincount(species, weights, size).astype(float)
    shares = weights / np.where(total == 0, 1.0, total)[species]
    entropy = np.bincount(species, scipy.special.entr(shares), size)
    return Side(total, np.where(total == 0, 0.0, np.exp(entropy)))


def flow_descriptors(inflows: Side, outflows: Side) -> dict[str, float]:
    """Give none unless every link has a weight, since a mean over the rest would be biased."""
    if not inflows.total.sum() > 0:
        return {}
    size = len(inflows.total)
    found = {}
    for name, side in (("generality", inflows), ("vulnerability", outflows)):
        found[f"quantitative_{name}"] = side.partners[side.total > 0].mean()
        found[f"weighted_{name}"] = np.average(side.partners, weights=side.total)
    densities = {
        "quantitative": (inflows.partners.sum() + outflows.partners.sum()) / (2 * size),
        "weighted": (found["weighted_generality"] + found["weighted_vulnerability"]) / 2,
    }
    for kind, density in densities.items():
        found[f"{kind}_link_density"] = density
        found[f"{kind}_connectance"] = density / size
    return found


def look_like_diet_shares(inflows: Side) -> bool:
    """Say whether most consumers' weights add up to a whole diet."""
    intakes = inflows.total[inflows.partners > 1]
    return len(intakes) > 1 and any(
        np.isclose(intakes, whole, rtol=DIET_ROUNDING).mean() > 0.5 for whole in WHOLE_DIETS
    )
