import numpy as np

from benchmarks.timing import Result, seconds
from trophos.steps.generators import niche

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


def results():
    rng = np.random.default_rng(0)

    def ours():
        web = niche(rng, species=SPECIES, connectance=CONNECTANCE, tolerance=TOLERANCE).subject
        return web.resources, web.consumers

    first, second = (
        [[len(ends[0]), len(set(ends[1]))] for ends in (draw() for _ in range(500))]
        for draw in (ours, lambda: numpy_niche(rng))
    )
    error = np.sqrt((np.var(first, axis=0) + np.var(second, axis=0)) / 500)
    assert (abs(np.mean(first, axis=0) - np.mean(second, axis=0)) < 4 * error).all()
    yield Result(
        "an accepted 100-species niche web",
        "vectorised NumPy rejection",
        seconds(ours, 3000),
        seconds(lambda: numpy_niche(rng), 1000),
        5,
    )
