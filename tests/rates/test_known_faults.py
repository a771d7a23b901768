"""Faults that the trackers and change logs of similar tools record."""

from dataclasses import replace

import numpy as np
import pytest

import trophos
from tests.helpers import web
from tests.rates.models import (
    GRAZING,
    RATE_STEPS,
    final_densities,
    followed,
    niche_web,
    rated,
)
from trophos.steps import built_in_steps

TWO_GRAZERS = web((0, 1), (0, 2), mass=[1, 1, 1])
OTHER_VALUES = {"feeding": "ingested", "divide_by_mass": True, "uptake_half_saturation": 0.5}


@pytest.mark.parametrize(("t_end", "tolerance"), [(1e5, 1e-6), (2000, 1e-13)])
def test_the_extinct_stay_at_zero_and_die_once(t_end, tolerance):
    settings = {"t_end": t_end, "tolerance": tolerance, "threshold": 1e-6, "time_scale": "log"}
    made = followed(rated(niche_web(0, ratio=10)), ["trajectory", "extinctions"], **settings)
    deaths = made.tables["extinctions"].set_index("species_id").time
    rows = made.tables["trajectory"]
    assert deaths.index.is_unique and len(deaths) == 20 - made.columns["survivors"] > 0
    assert ((rows.density == 0) == (rows.time > rows.species_id.map(deaths))).all()


def test_a_slow_exclusion_is_not_called_steady():
    community = rated(TWO_GRAZERS, max_feeding=[1, 7.992, 8])
    settings = {"initial": 0.5, "threshold": 1e-6}
    for t_end in (1000, 10_000, 39_000):
        for tolerance in (1e-9, 1e-6, 1e-4):
            made = followed(community, t_end=t_end, tolerance=tolerance, **settings)
            assert made.columns["outcome"] == "unsettled"
    death = followed(community, "extinctions", t_end=1e5, **settings).tables["extinctions"]
    assert death.species_id.tolist() == [1] and death.time[0] == pytest.approx(39_174, abs=1)


@pytest.mark.parametrize("replicate", range(6))
def test_hill_just_above_one_gives_no_negative_density_and_no_stall(replicate):
    community = rated(niche_web(replicate, ratio=10), hill=1.2)
    made = followed(
        community, "trajectory", t_end=5000, threshold=0, tolerance=1e-6, max_steps=50_000
    )
    assert made.columns["status"] == "ok" and (made.tables["trajectory"].density >= 0).all()


@pytest.mark.parametrize("name", ["allometric_rates", "nutrient_rates"])
def test_starting_at_zero_is_removal_after_rates_are_set(name):
    community = rated(web((0, 2), (1, 2), (1, 3), (2, 3), mass=[1, 2, 100, 3000]), name)
    absent = followed(community, initial=[0.5, 0, 0.5, 0.5])
    steps = [{"remove_species": {"names": 1}}, {"integrate": {"initial": 0.5}}]
    removed = trophos.run(community, simulate=steps)
    assert absent.community.density.tolist() == removed.community.density.tolist()
    assert absent.web.labels == removed.web.labels


@pytest.mark.parametrize("name", RATE_STEPS)
def test_a_users_masses_give_finite_rates_or_are_refused_by_name(name):
    lake = trophos.FoodWeb.from_links([("alga", "flea"), ("flea", "whale"), ("alga", "alga")])
    community = rated(replace(lake, mass=[1e-14, 1e-4, 1e8]), name)
    assert np.isfinite(community.jacobian(np.ones(len(community.growth)))).all()
    for bad in (0, -1, np.nan):
        with pytest.raises(trophos.InputError, match=f"{name} needs a mass above 0 .* for 'flea';"):
            rated(replace(lake, mass=[1, bad, 1]), name)


@pytest.mark.parametrize(("name", "t_end"), list(zip(RATE_STEPS, (1e4, 1e12, 1e4), strict=True)))
def test_consumers_cut_off_from_every_producer_starve(name, t_end):
    loop = web((0, 1), (1, 2), (2, 3), (3, 1), (2, 2), mass=[1, 10, 20, 30])
    made = followed(rated(loop, name, animal_efficiency=1), initial=[0, 5, 5, 5], t_end=t_end)
    assert made.columns["survivors"] == 0


@pytest.mark.parametrize("count", [1, 2, 9])
def test_producers_that_compete_fully_share_one_capacity(count):
    plants = web(size=count, mass=np.arange(1.0, count + 1))
    made = followed(rated(plants, capacity=3, competition=1))
    assert made.community.density.sum() == pytest.approx(3)


@pytest.mark.parametrize(("feeding", "most"), [("assimilated", 8 / 0.45), ("ingested", 8)])
def test_a_links_gain_is_its_efficiency_times_its_loss(feeding, most):
    community, density = rated(GRAZING, feeding=feeding, capacity=1e300), np.array([1e4, 1.0])
    loss, gain = community.derivative(density) - community.growth * density
    assert gain == pytest.approx(-0.45 * loss)
    assert -loss == pytest.approx(most * 0.314 * 10**-0.25)


@pytest.mark.parametrize("name", ["allometric_rates", "nutrient_rates"])
def test_the_order_of_species_does_not_matter(name):
    found = trophos.run(generate={"allometric_web": {"plants": 6, "animals": 14}}).web
    order = np.append(1 + np.random.default_rng(0).permutation(19), 0)  # the lightest plant last
    place = np.argsort(order)
    shuffled = trophos.FoodWeb(
        20, place[found.resources], place[found.consumers], mass=found.mass[order]
    )
    given = {"uptake_half_saturation": 0.15} if name == "nutrient_rates" else {}
    first, second = (
        final_densities(followed(rated(w, name, **given), initial=0.5, t_end=500), 20)
        for w in (found, shuffled)
    )
    assert second == pytest.approx(first[order], 1e-6)


@pytest.mark.parametrize("amount", [0, 1e-9])
def test_a_nutrient_below_the_threshold_recovers(amount):
    community = rated(web(size=1, mass=[1]), "nutrient_rates")
    empty = followed(community, initial=[0, amount, 10], threshold=1e-6, t_end=4)
    assert empty.community.density == pytest.approx([10 * (1 - np.exp(-1)), 10])
    grown = followed(community, initial=[1, amount, amount], threshold=1e-6)
    assert [grown.columns[n] for n in ("outcome", "survivors", "richness")] == ["steady", 1, 1]
    assert grown.columns["mean_biomass"] == pytest.approx(grown.community.density[0])


def test_what_warming_does():
    def rates(temperature):
        made = rated(GRAZING, "thermal_rates", temperature=temperature)
        capacity = -made.growth[0] / made.strengths[0]
        links = made.response
        return np.array(
            [links.attack[0], made.growth[0], -made.growth[1], links.handling[0], capacity]
        )

    assert (rates(25) > rates(15)).tolist() == [True, True, True, False, False]
    usual = [np.exp(-13.1) * 10**-0.8, np.exp(-15.68), np.exp(-16.54) * 10**-0.31]
    assert rates(20) == pytest.approx([*usual, np.exp(9.66) * 10**0.47, 3], 1e-12, 0)


@pytest.mark.parametrize("name", RATE_STEPS)
def test_every_parameter_takes_effect(name):
    found = web((0, 2), (1, 2), (2, 3), mass=[1, 3, 200, 9000])
    base = {"temperature": 30} if name == "thermal_rates" else {}

    def derivative(**given):
        community = rated(found, name, **base | given)
        return community.derivative(np.full(len(community.growth), 0.7)).tolist()

    for key, parameter in built_in_steps()[name].parameters.items():
        other = OTHER_VALUES.get(key) or (np.array(parameter.default) * 0.9 + 0.01).tolist()
        assert derivative(**{key: other}) != derivative(), key
