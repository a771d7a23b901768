"""Immigration assembly with lists, dictionaries and SciPy. It takes the same random draws."""

import numpy as np
from scipy.integrate import solve_ivp

from trophos.assembly.immigration import Model

MODEL = Model(
    interval=1.0, supply=1000.0, resources=1, efficiency=0.5, competition=0.9, p_copy=0.0,
    p_delete=0.2, p_new=0.2, threshold=1.0, founder=2.0, decay=1.0, max_strength=2.0,
    mutation=0.05, mutation_floor=-1.0, noise=0.0, noise_time=0.1, tolerance=1e-10,
)  # fmt: skip


def history(rng, model, count):
    """Yield the densities, by id, after each event."""
    order = list(range(-model.resources, 0))
    density, links = dict.fromkeys(order, model.supply), {}  # links[consumer, prey]
    for newcomer in range(count):
        arrive(rng.random((len(order) + 1, 3)), model, order, links, newcomer)
        density[newcomer] = model.founder * model.threshold
        spells = round(model.interval / model.noise_time) if model.noise else 1
        everyone = list(order)
        for _ in range(spells):
            noise = rng.standard_normal(len(everyone)) if model.noise else np.zeros(len(everyone))
            factors = dict(zip(everyone, 1 + model.noise * noise, strict=True))
            pass_time(model, everyone, links, density, factors, model.interval / spells)
        order = [species for species in order if species in density]
        links = {pair: value for pair, value in links.items() if set(pair) <= set(order)}
        yield {species: density[species] for species in order}


def arrive(draws, m, order, links, daughter):
    if len(order) == m.resources:
        links[daughter, order[int(draws[-1, 1] * len(order))]] = m.max_strength * draws[-1, 2]
        order.append(daughter)
        return
    place = m.resources + int(draws[-1, 0] * (len(order) - m.resources))
    mother, below, above = order[place], order[: place + 1], order[place + 1 :]
    for other, (fate, pick, strength) in zip(order, draws, strict=False):
        old = links.get((mother, other)) or links.get((other, mother))
        upward = bool(above) and draws[-1, 1] < 0.5 if other == mother else other in above
        if old and fate < m.p_copy:
            xi = m.mutation_floor + (1 - m.mutation_floor) * strength
            pair = (other, daughter) if upward else (daughter, other)
            links[pair] = (old + m.mutation * m.max_strength * xi) / (1 + m.mutation)
            if links[pair] <= 0:
                del links[pair]
        elif (other == mother and fate < m.p_new) or (old and fate >= m.p_copy + m.p_delete):
            pool = above if upward else below
            if m.other_partner and other != mother:
                pool = [species for species in pool if species != other]
            if pool:
                partner = pool[int(pick * len(pool))]
                pair = (partner, daughter) if upward else (daughter, partner)
                links.setdefault(pair, m.max_strength * strength)
    order.insert(place + 1, daughter)


def equations(m, order, links):
    prey = {i: {j for j in order if (i, j) in links} for i in order}
    level = {}
    for i in order:
        level[i] = 0 if i < 0 else 1 + min((level[j] for j in prey[i]), default=np.inf)
    matrix = -np.eye(len(order))
    for a, i in enumerate(order):
        for b, j in enumerate(order):
            matrix[a, b] += m.efficiency * links.get((i, j), 0) - links.get((j, i), 0)
            if i != j and prey[i] & prey[j] and (level[i] == level[j] or not m.within_levels):
                overlap = len(prey[i] & prey[j]) / np.sqrt(len(prey[i]) * len(prey[j]))
                matrix[a, b] -= m.competition * overlap
    return np.array([m.supply if i < 0 else -m.decay for i in order]), matrix


def pass_time(m, order, links, density, factors, duration):
    """Integrate, stopping at each extinction to take the species out and renew the competition."""
    for _ in order:
        alive = [i for i in order if i in density]
        growth, matrix = equations(m, alive, links)
        growth, mortal = growth * [factors[i] for i in alive], np.array(alive) >= 0

        def extinction(t, y, mortal=mortal):
            return np.where(mortal, y - np.log(m.threshold), 1).min()

        extinction.terminal = True
        found = solve_ivp(
            lambda t, y, r=growth, a=matrix: r + a @ np.exp(y), (0, duration),
            np.log([density[i] for i in alive]), method="LSODA",
            jac=lambda t, y, a=matrix: a * np.exp(y),
            events=extinction, rtol=1e-11, atol=1e-11,
        )  # fmt: skip
        density.update(zip(alive, np.exp(found.y[:, -1]), strict=True))
        if found.status == 0:
            return
        del density[alive[np.where(mortal, found.y[:, -1], np.inf).argmin()]]
        duration -= found.t[-1]
