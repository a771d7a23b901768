"""Many small samples without replacement, from one call to the random generator.

`Generator.choice` spends far longer on its arguments than on a few draws. These samples are the
very ones that a call of it for each would give, and they leave the stream where it would.
"""

import numpy as np

from trophos.base.types import Ints

LARGEST_POOL = 10_000  # beyond it, `choice` may use another method than Floyd's
LARGEST_SAMPLE = 24  # beyond it, `choice` is the faster


def distinct_picks(rng: np.random.Generator, pools: Ints, counts: Ints) -> Ints:
    """Pick `counts[i]` different numbers below `pools[i]`, for each i in turn."""
    wanted = counts > 0
    samples = list(zip(pools[wanted].tolist(), counts[wanted].tolist(), strict=True))
    if not samples:
        return np.empty(0, np.int64)
    if pools.max() > LARGEST_POOL or counts.max() > LARGEST_SAMPLE:
        return np.concatenate([rng.choice(pool, count, replace=False) for pool, count in samples])
    return _by_floyd(rng, samples)


def _by_floyd(rng: np.random.Generator, samples: list[tuple[int, int]]) -> Ints:
    """Floyd's method and then a shuffle. The bounds of their draws are known beforehand."""
    bounds: list[int] = []
    for pool, count in samples:
        bounds += range(pool - count + 1, pool + 1)
        bounds += range(count, 1, -1)
    draws = iter(rng.integers(np.array(bounds)).tolist())
    picks: list[int] = []
    for pool, count in samples:
        sample: list[int] = []
        for highest in range(pool - count, pool):
            pick = next(draws)
            sample.append(highest if pick in sample else pick)
        for place in range(count - 1, 0, -1):
            other = next(draws)
            sample[place], sample[other] = sample[other], sample[place]
        picks += sample
    return np.array(picks)
