"""Parasites with a list of possible hosts, and a call of `choice`, for each."""

import numpy as np

from trophos.structure.levels import rounded, trophic_levels


def added_links(web, rng, count, links, hosts, hyper):
    """List the (host, parasite) pairs, for a web without parasites in which they all fit."""
    level = np.nan_to_num(rounded(trophic_levels(web)))
    allowed = [i for i in range(web.richness) if hosts != "upper" or level[i] >= 3]
    parasites = range(web.richness, web.richness + count)
    firsts = rng.choice(allowed, count)
    among_parasites = rng.binomial(links - count, hyper) if count > 1 else 0
    free_living = [
        [i for i in allowed if i != first and (hosts != "same_level" or level[i] == level[first])]
        for first in firsts
    ]
    others = [[other for other in parasites if other != parasite] for parasite in parasites]
    pairs = list(zip(firsts, parasites, strict=True))
    for pools, number in (free_living, links - count - among_parasites), (others, among_parasites):
        room = np.array([len(pool) for pool in pools])
        shares = np.zeros(count, int)
        while shares.sum() < number:
            chances = (shares < room) / (shares < room).sum()
            shares = np.minimum(shares + rng.multinomial(number - shares.sum(), chances), room)
        for parasite, pool, share in zip(parasites, pools, shares, strict=True):
            pairs += [(host, parasite) for host in rng.choice(pool, share, replace=False)]
    return pairs
