"""Small models that several of these tests use."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

import trophos
from tests.helpers import web, webs

GRAZING = web((0, 1), mass=[1, 10])
CHAIN = web((0, 1), (1, 2), mass=[1, 1, 1])
HASTINGS_POWELL = {
    "community": {
        "growth": [1, -0.4, -0.01],
        "interactions": [[-1, -5, 0], [5, 0, -0.1], [0, 0.1, 0]],
    }
}
RATE_STEPS = ("allometric_rates", "thermal_rates", "nutrient_rates")


def rated(subject, name="allometric_rates", **parameters):
    return trophos.run(subject, simulate={name: parameters}).community


def followed(community, keep=(), **parameters):
    return trophos.run(community, simulate={"integrate": parameters}, keep=keep)


def final_densities(made, size):
    """Give each species' density by its id, and 0 for the extinct."""
    density = np.zeros(size)
    density[made.web.species_ids] = made.community.density[: made.web.richness]
    return density


def niche_web(replicate, species=20, ratio=100):
    niche = {"niche": {"species": species, "connectance": 0.15, "require": ["fed"]}}
    return trophos.run(generate=[niche, {"body_masses": {"ratio": ratio}}], replicate=replicate).web


def hastings_powell(handling):
    saturate = {"saturate": {"handling": [0, handling, 20]}}
    return trophos.run(generate=HASTINGS_POWELL, simulate=saturate).community


def hopf(capacity):
    return rated(GRAZING, hill=1, capacity=capacity)


def slowly_starving(metabolism):
    chain = replace(CHAIN, mass=[1, 10, 100])
    lists = {"metabolism": [1, 0.314, metabolism], "max_feeding": [1, 8, 0.9]}
    return rated(chain, hill=1, capacity=0.7, **lists)


@st.composite
def communities(draw):
    """Any web of up to two blocks and a bit, with any model and any mix of Hill exponents."""
    found, rng = draw(webs(most=18)), np.random.default_rng(draw(st.integers(0, 10**6)))
    found = replace(found, mass=10 ** rng.uniform(0, 3, found.richness))
    mixed = rng.choice([1, 1.2, 2, 2.7], found.richness).tolist()
    parameters = {
        "hill": draw(st.sampled_from([1, 1.2, 2, mixed])),
        "interference": draw(st.sampled_from([0, rng.random(found.richness).tolist()])),
    }
    name = draw(st.sampled_from(RATE_STEPS if found.producers.any() else RATE_STEPS[1:]))
    if name == "nutrient_rates":
        parameters["content"] = rng.uniform(0.5, 1, draw(st.integers(1, 3))).tolist()
        parameters["supply"] = 5
    else:
        parameters["competition"] = draw(st.sampled_from([0, 0.7]))
    community = rated(found, name, **parameters)
    return community.at(rng.uniform(0.05, 2, len(community.growth)))
