"""Numbers of prey and of predators. A cannibal link is one of each."""

from typing import Any

import numpy as np

from trophos.base.types import Ints, Table
from trophos.model.web import FoodWeb

DIRECTIONS = ("prey", "predators", "both")


def generality(web: FoodWeb) -> Ints:
    return np.bincount(web.consumers, minlength=web.richness)


def vulnerability(web: FoodWeb) -> Ints:
    return np.bincount(web.resources, minlength=web.richness)


def degree_statistics(web: FoodWeb) -> dict[str, Any]:
    prey, predators = generality(web), vulnerability(web)
    found = {"max_generality": prey.max(), "max_vulnerability": predators.max()}
    if web.link_count:
        found["mean_generality"] = web.link_count / np.count_nonzero(prey)
        found["mean_vulnerability"] = web.link_count / np.count_nonzero(predators)
    if np.ptp(prey) and np.ptp(predators):
        found["degree_correlation"] = np.corrcoef(prey, predators)[0, 1]
    return found


def degree_distributions(web: FoodWeb) -> Table:
    """Count the species of each degree, from 0 to the highest, in each of the `DIRECTIONS`."""
    counts = [np.bincount(found) for found in (generality(web), vulnerability(web), web.degrees)]
    at_least = [count[::-1].cumsum()[::-1] for count in counts]
    return {
        "direction": np.repeat(DIRECTIONS, [len(count) for count in counts]).tolist(),
        "degree": np.concatenate([np.arange(len(count)) for count in counts]),
        "species_count": np.concatenate(counts),
        "cumulative_fraction": np.concatenate(at_least) / web.richness,
    }
