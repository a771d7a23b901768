"""Closed forms and published results."""

import numpy as np
import pytest

import trophos
from tests.helpers import assert_mean, measure, step, web
from tests.rates.models import (
    CHAIN,
    followed,
    hastings_powell,
    hopf,
    niche_web,
    rated,
)
from tests.twins import bioenergetics as twin
from trophos.dynamics.integration import integrate
from trophos.generators.by_mass import linked_ratios

HOPF_CAPACITY = 0.5 * 9 / 7  # B₀ (y + 1) / (y - 1)


def test_the_equilibrium_below_the_hopf_point():
    made = trophos.run(hopf(0.6), check=["feasibility", "stability"], keep="equilibrium")
    assert made.tables["equilibrium"].density.tolist() == pytest.approx([0.0714286, 0.160364], 1e-5)
    eigenvalue = made.columns["leading_eigenvalue"], made.columns["leading_frequency"]
    assert eigenvalue == pytest.approx((-0.00446429, 0.368904), 1e-5)


def test_the_hopf_point():
    below, at, above = (measure(hopf(HOPF_CAPACITY * f), "stability") for f in (0.9999, 1, 1.0001))
    assert [c["stability"] for c in (below, at, above)] == ["stable", "neutral", "unstable"]
    assert at["leading_frequency"] == pytest.approx(np.sqrt(0.314 * 10**-0.25 * 7 / 9))


def test_hastings_and_powells_chain():
    start = [0.8, 0.2, 8]
    early = followed(hastings_powell(0.6), initial=start, t_end=100).community.density
    assert early == pytest.approx([0.972542, 0.0222254, 8.37940], 1e-5)
    calm = followed(hastings_powell(0.4), initial=start, t_end=5000)
    assert (calm.columns["outcome"], calm.community.density[2]) == ("steady", pytest.approx(13.75))


@pytest.mark.parametrize(("capacity", "lasting"), [(0.9997, True), (0.9998, False)])
def test_mccann_and_yodzis_crisis(capacity, lasting):
    community = rated(
        CHAIN,
        hill=1,
        capacity=capacity,
        plant_efficiency=1,
        animal_efficiency=1,
        metabolism=[1, 0.4, 0.08],
        max_feeding=[1, 2.009, 2.876],
        half_saturation=[1, 0.16129, 0.5],
    )
    starts = np.array([0.55, 0.35, 0.8]) * np.random.default_rng(0).uniform(0.99, 1.01, (20, 3))
    for start in starts:
        density = start
        for _ in range(20):  # the loss ends it, which saves time
            density = integrate(community, density, 5000, threshold=1e-6, tolerance=1e-8).density
            if not density[2]:
                break
        assert bool(density[2]) == lasting


@pytest.mark.parametrize(
    ("ratio", "share", "error"),
    [(1, 0.580, 0.008), (10, 0.754, 0.008), (100, 0.906, 0.005), (10_000, 0.9987, 0.0003)],
)
def test_persistence_by_body_mass_ratio(ratio, share, error):
    rng, shares = np.random.default_rng(ratio), []
    for _ in range(400):
        found = step("niche")(rng, species=30, connectance=0.15, require=["fed"]).subject
        community = step("allometric_rates")(step("body_masses")(found, rng, ratio=ratio)).subject
        course = integrate(community, np.full(30, 0.5), 2000, threshold=1e-6, tolerance=1e-6)
        shares.append((course.density > 0).mean())
    assert_mean(shares, share, error)


def test_body_masses():
    omnivory = web((0, 1), (0, 2), (1, 2), (2, 2))
    made = trophos.run(omnivory, generate={"body_masses": {"ratio": 100, "base": 3}})
    assert made.web.mass == pytest.approx([3, 300, 3000])
    level = trophos.run(web(size=4000), generate={"body_masses": {"spread": 0.5}}).web
    assert_mean(np.log(level.mass), 0)
    assert_mean(np.log(level.mass) ** 2, 0.25)
    unfed = trophos.run(web((0, 1), (1, 0)), generate="body_masses").columns
    assert unfed["status"] == "failed" and "no trophic level" in unfed["reason"]


@pytest.mark.parametrize(
    ("animals", "links", "error"), [(10, 81.8, 0.7), (30, 329.5, 0.8), (60, 970.6, 1.4)]
)
def test_links_of_allometric_webs(animals, links, error):
    rng = np.random.default_rng(animals)
    drawn = [step("allometric_web")(rng, animals=animals).subject for _ in range(400)]
    assert_mean([found.link_count for found in drawn], links, error)
    for found in drawn[:20]:
        z = found.mass / found.mass[:, None] / 100
        kernel = ((z * np.exp(1 - z)) ** 2 >= 0.01) & (np.arange(found.richness) >= 30)
        assert (found.to_numpy() == kernel).all()
        assert kernel[:30].any(axis=1).all() and kernel[:, 30:].any(axis=0).all()
    assert linked_ratios(100, 2, 0.01) == pytest.approx((3.822, 488.97), 1e-4)


def test_diet_breadth():
    doubling = web((9, 0), mass=2.0 ** np.arange(10), weights=[1])
    usual, keen, keenest = (
        trophos.run(doubling, generate={"adbm": given}).web
        for given in ({}, {"attack": 100}, {"attack": 10_000})
    )
    assert (usual.link_count, keen.link_count, keenest.link_count) == (36, 16, 9)
    assert keen.mass[keen.resources[keen.consumers == 9]].tolist() == [16, 32, 64, 128]
    assert usual.basal.tolist() == [True, True] + [False] * 8 and usual.weights is None


@pytest.mark.parametrize("attack", [0.0189, 10, 1000])
def test_diets_are_the_best_leading_runs(attack):
    mass = 10 ** np.random.default_rng(0).uniform(-2, 3, 40)
    found = trophos.run(web(size=40, mass=mass), generate={"adbm": {"attack": attack}}).web
    for consumer, own in enumerate(mass):
        edible = [i for i in range(40) if mass[i] / own < 0.401]
        ranked = sorted(edible, key=lambda i: -mass[i] * (0.401 - mass[i] / own))
        met = attack * mass[ranked] ** (-0.491 - 0.75) * own**-0.465
        intake = np.cumsum(met * mass[ranked]) / (1 + np.cumsum(met / (0.401 - mass[ranked] / own)))
        best = ranked[: intake.argmax() + 1] if ranked else []
        assert sorted(best) == found.resources[found.consumers == consumer].tolist()


def test_fluxes_at_a_steady_state_are_the_models_own():
    community = rated(niche_web(4, ratio=10), hill=1, feeding="ingested", interference=1)
    settled = followed(community, t_end=1e6, initial=0.5)
    assert settled.columns["outcome"] == "steady" and settled.web.link_count > 5
    check = {"energy_fluxes": {"metabolism": 0.314}}
    flux = trophos.run(settled.community, check=check, keep="links").tables["links"].flux
    flows = twin.flows(settled.community, settled.community.density)
    assert flux.to_numpy() == pytest.approx(
        flows[settled.web.resources, settled.web.consumers], 1e-6
    )


@pytest.mark.parametrize(
    ("biomass", "efficiency", "reason"),
    [([1, 99], 0.85, "would be negative"), ([0, 1], 1, "singular"), ([0, 0], 1, "no food for '1'")],
)
def test_fluxes_that_cannot_balance(biomass, efficiency, reason):
    cannibal = web((0, 1), (1, 1), mass=[1, 1], biomass=biomass)
    columns = measure(cannibal, {"energy_fluxes": {"animal_efficiency": efficiency}})
    assert columns["status"] == "failed" and reason in columns["reason"]
