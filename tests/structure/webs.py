"""Webs on which the measures of structure are tested."""

import numpy as np

import trophos
from tests.helpers import web

FILES = ("TL84.RData", "FW_001.csv", "Alaska_Prince_William_Sound.scor")
PUBLISHED = (*FILES, "chesapeake", "skipwith", "silwood", "coachella", "little_rock")
AWKWARD = {
    "one species": web(size=1),
    "one cannibal": web((0, 0)),
    "no links": web(size=4),
    "isolated species": web((0, 1), (1, 2), size=5),
    "cannibals": web((0, 0), (0, 1), (1, 1), (1, 2)),
    "an unfed loop": web((0, 1), (2, 3), (3, 2), (3, 4)),
    "only a loop": web((0, 1), (1, 2), (2, 0)),
}


def published(data, name):
    if name in FILES:
        return trophos.read_web(data / "formats" / name)
    return trophos.run(generate={"catalog": {"web": name}}).web


def pairs(one):
    return set(zip(one.resources.tolist(), one.consumers.tolist(), strict=True))


def with_quantities(one, seed=0):
    """Add random flows, masses and biomasses."""
    rng = np.random.default_rng(seed)
    mass, biomass = rng.lognormal(0, 2, (2, one.richness))
    flows = rng.lognormal(0, 1, one.link_count)
    return trophos.FoodWeb(
        one.richness, one.resources, one.consumers, weights=flows, mass=mass, biomass=biomass
    )


def random_web(seed, size, connectance):
    linked = np.random.default_rng(seed).random((size, size)) < connectance
    return trophos.FoodWeb(size, *np.nonzero(linked))
