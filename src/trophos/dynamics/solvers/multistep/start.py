"""Who is present when a course starts, and what will count as a blow-up."""

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.types import Bools, Floats
from trophos.dynamics.solvers.endings import LOWEST, blow_up_densities, fastest_rate
from trophos.model.equations.layout import Rates

# Of its supply: one that starts at 0 starts here, since it needs a logarithm.
LEAST_NUTRIENT = 1e-14


@kernel
def roll_call(density: Floats, thresholds: Floats, supply: Floats) -> tuple[Bools, Floats]:
    """Mark those that are present. The others get a density and a time of extinction of 0."""
    species = len(density) - len(supply)
    present = np.empty(len(density), np.bool_)
    died = np.empty(len(density))
    for i in range(len(density)):
        present[i] = True
        died[i] = np.nan
        if i >= species:
            density[i] = max(density[i], LEAST_NUTRIENT * supply[i - species])
        elif density[i] < max(thresholds[i], LOWEST):
            present[i] = False
            density[i] = died[i] = 0.0
    return present, died


@kernel
def blow_ups(rates: Rates, density: Floats) -> Floats:
    """Give the densities that count as a blow-up, taking each link for a linear one."""
    (growth, linear_rows, linear_columns, linear_strengths), links, (supply, _, _, content) = rates
    resources, consumers, attack, _, efficiency, _, _ = links
    count = len(linear_rows) + 2 * len(attack)
    rows, columns, strengths = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count)
    for k in range(len(linear_rows)):
        rows[k], columns[k], strengths[k] = linear_rows[k], linear_columns[k], linear_strengths[k]
    for link in range(len(attack)):
        loss = len(linear_rows) + link
        gain = loss + len(attack)
        rows[loss] = columns[gain] = resources[link]
        rows[gain] = columns[loss] = consumers[link]
        strengths[loss] = attack[link]
        strengths[gain] = attack[link] * efficiency[link]
    fastest = fastest_rate(growth, rows, columns, strengths, density)
    most = 0.0  # that a plant, or whoever eats it, could make of a nutrient's supply
    for entry in range(len(content)):
        if content[entry] > 0:
            most = max(most, supply[entry // len(density)] / content[entry])
    scales = np.empty(len(density))
    for i in range(len(density)):
        scales[i] = max(density[i], most)
    return blow_up_densities(growth, rows, columns, strengths, scales, fastest)


@inlined
def sample_the_start(density: Floats, times: Floats, samples: Floats) -> int:
    """Clear the samples, and give 1 if the first is of the start, which it then holds exactly."""
    at_start = len(times) > 0 and times[0] <= 0
    for sample in range(len(times)):
        for i in range(len(density)):
            samples[sample, i] = density[i] if sample == 0 and at_start else 0.0
    return int(at_start)
