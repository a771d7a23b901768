"""Tree assembly with a full matrix inverse for each addition."""

import numpy as np


def equations(resource, decay, efficiency):
    """Species i eats `resource[i]`; a negative one is a nutrient."""
    resource = np.asarray(resource)
    producer, eaters = resource < 0, np.flatnonzero(resource >= 0)
    matrix = -1.0 * (producer & (resource[:, None] == resource))
    matrix[eaters, resource[eaters]] = efficiency
    matrix[resource[eaters], eaters] = -1
    return producer - np.asarray(decay), matrix


def admitted(resource, decay, efficiency, min_decay):
    """Give each host that admits an invader (-1 for the nutrient) with its smallest decay rate.

    An invader of density t moves the residents along a line, and its decay is linear in t.
    """
    growth, matrix = equations(resource, decay, efficiency)
    inverse, producer = np.linalg.inv(matrix), np.asarray(resource) < 0
    density = -inverse @ growth
    shifts = np.column_stack([inverse, inverse @ producer])  # of each density, per unit of t
    income = np.append(efficiency * density, 1 - density[producer].sum())
    fall = np.append(-efficiency * np.diag(inverse), 1 + shifts[producer, -1].sum())
    with np.errstate(divide="ignore"):
        most = np.where(shifts < -1e-12, density[:, None] / -shifts, np.inf).min(axis=0)
    lowest = np.where(
        fall > 1e-12, np.maximum(income - np.abs(fall) * np.minimum(most, 1e9), 0), np.inf
    )
    rate = (np.floor(lowest / min_decay + 1e-7) + 1) * min_decay
    hosts = np.flatnonzero(rate < income - 1e-9)
    return np.where(hosts == len(density), -1, hosts), rate[hosts]


def assemble(rng, efficiency, min_decay):
    resource, decay = [-1], [min_decay]
    for _ in range(10_000):
        hosts, rates = admitted(resource, decay, efficiency, min_decay)
        if not len(hosts):
            break
        pick = rng.integers(len(hosts))
        resource.append(hosts[pick])
        decay.append(rates[pick])
    return resource, decay


def admitted_by_search(resource, decay, efficiency, min_decay):
    """The same as `admitted`, by trying every host and every decay rate."""
    found = {}
    for host in range(-1, len(resource)):
        for multiple in range(1, int(1 / min_decay) + 1):
            growth, matrix = equations(
                [*resource, host], [*decay, multiple * min_decay], efficiency
            )
            if np.linalg.cond(matrix) > 1e12:
                break
            if np.linalg.solve(matrix, -growth).min() > 1e-9:
                found[host] = multiple * min_decay
                break
    return found
