"""Knockouts as a user of SciPy would write them."""

import numpy as np
from scipy.integrate import odeint, solve_ivp

LOOKS = 100  # times at which `by_odeint` looks for extinctions


def by_events(community, t_end, threshold):
    """Stop at each extinction. Give each knockout's count, change in biomass, and losses' times."""
    growth, matrix = community.growth, community.interactions

    def follow(density):
        now = 0.0
        died = {}
        while now < t_end and (alive := np.flatnonzero(density)).size:
            r, a = growth[alive], matrix[np.ix_(alive, alive)]

            def falls(t, logs):
                return logs.min() - np.log(threshold)

            falls.terminal = True
            found = solve_ivp(
                lambda t, logs, r=r, a=a: r + a @ np.exp(logs),
                (now, t_end), np.log(density[alive]), "DOP853",
                events=falls, rtol=1e-11, atol=1e-11,
            )  # fmt: skip
            now = found.t[-1]
            density[alive] = np.exp(found.y[:, -1])
            if found.status == 1:
                victim = alive[density[alive].argmin()]
                density[victim] = 0
                died[victim] = now
        return density, died

    return _each_in_turn(community, follow)


def by_odeint(community, t_end, threshold, tolerance):
    """Give the counts and changes in biomass, with one call for each run. It cannot stop, so a
    species is only counted as lost if a look finds it below the threshold."""
    growth, matrix = community.growth, community.interactions
    times = np.linspace(0, t_end, LOOKS + 1)

    def follow(density):
        alive = np.flatnonzero(density)
        r, a = growth[alive], matrix[np.ix_(alive, alive)]
        logs = odeint(
            lambda logs, t: r + a.dot(np.exp(logs)),
            np.log(density[alive]), times, rtol=tolerance, atol=tolerance, mxstep=10**6,
        )  # fmt: skip
        density[alive] = np.where(logs.min(axis=0) < np.log(threshold), 0, np.exp(logs[-1]))
        return density, {}

    return _each_in_turn(community, follow)[:2]


def _each_in_turn(community, follow):
    control, _ = follow(community.density.copy())
    counts = []
    changes = []
    losses = {}
    for species in range(len(control)):
        start = community.density.copy()
        start[species] = 0
        end, died = follow(start)
        lost = [n for n in range(len(end)) if n != species and control[n] > 0 and end[n] == 0]
        counts.append(len(lost))
        changes.append(end.sum() - control.sum())
        losses |= {(species, other): died.get(other) for other in lost}
    return np.array(counts), np.array(changes), losses
