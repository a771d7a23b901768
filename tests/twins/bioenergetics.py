"""The bioenergetic equations with dense NumPy matrices, and SciPy's solvers on them."""

import warnings

import numpy as np
from scipy.integrate import odeint, solve_ivp


def matrices(community):
    """Give A, and a, h and e with resources in rows."""
    size, response = len(community.growth), community.response
    linear, attack, handling, efficiency = np.zeros((4, size, size))
    linear[community.rows, community.columns] = community.strengths
    links = response.resources, response.consumers
    attack[links], handling[links] = response.attack, response.handling
    efficiency[links] = response.efficiency
    return linear, attack, handling, efficiency


def flows(community, density):
    """Give F, the biomass eaten along each link, as a matrix."""
    _, attack, handling, _ = matrices(community)
    response = community.response
    found = attack * density[:, None] ** response.hill
    return found * density / (1 + response.interference * density + (handling * found).sum(0))


def derivative(community, density):
    linear, _, _, efficiency = matrices(community)
    eaten = flows(community, density)
    change = density * (community.growth + linear @ density)
    change += (efficiency * eaten).sum(0) - eaten.sum(1)
    if (pools := community.pools) is not None:
        count = len(pools.supply)
        amounts = density[-count:, None]
        share = (amounts / (pools.half_saturation.reshape(count, -1) + amounts)).min(0)
        grown = pools.uptake * share * density
        change += grown
        change[-count:] -= community.growth[-count:] * pools.supply
        change[-count:] -= pools.content.reshape(count, -1) @ grown
    return change


def course(community, start, t_end, threshold):
    """Stop at each extinction and start again. Give the final densities and the times of death."""
    density, now = np.array(start, float), 0.0
    died = np.full(len(density), np.nan)
    while now < t_end:
        (alive,) = np.nonzero(density)
        mortal = alive < community.web.richness

        def rates(t, logs, alive=alive):
            whole = np.zeros(len(died))
            whole[alive] = np.exp(logs)
            return derivative(community, whole)[alive] / whole[alive]

        def death(t, logs, mortal=mortal):
            return logs[mortal].min(initial=0) - np.log(threshold)

        death.terminal = True
        logs = np.log(density[alive])
        found = solve_ivp(rates, (now, t_end), logs, "LSODA", events=death, rtol=1e-12, atol=1e-12)
        now, density[alive] = found.t[-1], np.exp(found.y[:, -1])
        dead = alive[mortal & (density[alive] < threshold * (1 + 1e-9))]
        density[dead], died[dead] = 0, now
    return density, died


def by_odeint(community, start, t_end, threshold, tolerance):
    """Integrate as a NumPy user would, for one Hill exponent and no interference or nutrients."""
    linear, attack, handling, efficiency = matrices(community)
    gains, delays = (efficiency * attack).T.copy(), (handling * attack).T.copy()
    growth, hill = community.growth, community.response.hill.max()

    def rates(density, t):
        density = np.where(density < threshold, 0, density)
        power = density**hill
        pressure = density / (1 + delays @ power)
        feeding = pressure * (gains @ power) - power * (attack @ pressure)
        return density * (growth + linear @ density) + feeding

    with warnings.catch_warnings(action="ignore"):
        errors = {"rtol": tolerance, "atol": 1e-3 * tolerance}
        return odeint(rates, start, [0, t_end], mxstep=10**5, **errors)[-1]
