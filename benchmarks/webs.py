from functools import partial

import numpy as np

from benchmarks.timing import Result, race
from trophos.steps.generate.generators import niche

SPECIES, CONNECTANCE, TOLERANCE = 100, 0.15, 0.03


def numpy_niche(rng):
    for _ in range(100_000):
        value = np.sort(rng.random(SPECIES))
        width = value * rng.beta(1, 1 / (2 * CONNECTANCE) - 1, SPECIES)
        width[0] = 0
        low = rng.random(SPECIES) * (np.minimum(value, 1 - width / 2) - width / 2)
        eats = (value[:, None] >= low) & (value[:, None] < low + width)
        if abs(np.count_nonzero(eats) / SPECIES**2 / CONNECTANCE - 1) <= TOLERANCE + 1e-12:
            return np.nonzero(eats)
    raise RuntimeError("no web was accepted")


def ours(rng):
    web = niche(rng, species=SPECIES, connectance=CONNECTANCE, tolerance=TOLERANCE).subject
    return web.resources, web.consumers


def many(draw):
    rng = np.random.default_rng(0)
    for _ in range(300):
        draw(rng)


def results():
    rng = np.random.default_rng(0)
    samples = ([draw(rng) for _ in range(500)] for draw in (ours, numpy_niche))
    first, second = ([[len(prey), len(set(eaters))] for prey, eaters in webs] for webs in samples)
    error = np.sqrt((np.var(first, axis=0) + np.var(second, axis=0)) / 500)
    assert (abs(np.mean(first, axis=0) - np.mean(second, axis=0)) < 4 * error).all()
    # The same 300 draws in every round, since the best of some random rounds would be a lucky one.
    times = race(*(partial(many, draw) for draw in (ours, numpy_niche)))
    yield Result(
        "an accepted 100-species niche web",
        "vectorised NumPy rejection",
        *(t / 300 for t in times),
        5,
    )
