"""The right-hand side and its Jacobian, against a dense twin and finite differences."""

import numba
import numpy as np
import pytest
from hypothesis import given

import trophos
from tests.helpers import web
from tests.rates.models import HASTINGS_POWELL, communities, followed, hopf, niche_web
from tests.twins import bioenergetics as twin
from trophos.base.kernels.lanes import LANES, load, store
from trophos.base.kernels.vectors import exp
from trophos.results import states

MUTUAL = trophos.Community.from_matrix(
    [1, 0.5, -0.1, -0.2],
    [[-1, -0.3, -0.8, 0], [-0.2, -1, 0, -0.6], [1.2, 0, -0.1, -0.3], [0, 0, 0.1, 0]],
    web=web((0, 2), (1, 3), (2, 2), (2, 3), (3, 2)),
)


def close(found, expected, share):
    return np.abs(found - expected).max() <= share * np.abs(expected).max()


@given(communities())
def test_the_derivative_is_the_twins(community):
    density = community.density
    assert close(community.derivative(density), twin.derivative(community, density), 1e-12)


@given(communities())
def test_the_jacobian_agrees_with_finite_differences(community):
    density = community.density
    steps = 1e-6 * np.diag(density)
    ups, downs = ([twin.derivative(community, density + s * x) for x in steps] for s in (1, -1))
    expected = (np.array(ups) - downs).T / (2e-6 * density)
    assert close(community.jacobian(density), expected, 1e-7)


@given(communities())
def test_both_hold_where_some_are_absent(community):
    """A complex step needs no density below 0. It cannot choose among several nutrients."""
    density = community.density.copy()
    density[::3] = 0
    assert close(community.derivative(density), twin.derivative(community, density), 1e-12) or (
        not twin.derivative(community, density).any()
    )
    if len(community.nutrient_supply) < 2:
        steps = 1e-150j * np.eye(len(density))
        expected = (
            np.array([twin.derivative(community, density + x).imag for x in steps]).T / 1e-150
        )
        assert close(community.jacobian(density), expected, 1e-10)


@given(communities())
def test_dropping_species_is_setting_them_to_zero(community):
    gone = np.arange(community.web.richness) % 3 == 1
    kept = np.append(~gone, np.ones(len(community.nutrient_supply), bool))
    left = community.without(gone)
    expected = community.derivative(community.density * kept)[kept]
    assert close(left.derivative(left.density), expected, 1e-13)


@given(communities())
def test_rates_pass_from_one_stage_to_the_next(community):
    subjects = [MUTUAL, community, None, community.web]
    linear, back, failed, bare = states.unpack(states.pack(subjects, [None] * 4))
    assert (linear.linear, failed, type(bare)) == (True, None, trophos.FoodWeb)
    assert (
        back.derivative(back.density).tolist() == community.derivative(community.density).tolist()
    )


def test_lotka_volterra_rates_answer_too():
    density, matrix = np.array([0.3, 0, 2, 1]), MUTUAL.interactions
    rates = MUTUAL.growth + matrix @ density
    assert MUTUAL.derivative(density) == pytest.approx(density * rates)
    assert MUTUAL.jacobian(density) == pytest.approx(np.diag(rates) + density[:, None] * matrix)


def test_nonlinear_rates_have_no_matrix():
    with pytest.raises(trophos.InputError, match="nonlinear"):
        _ = hopf(0.6).interactions
    with pytest.raises(trophos.InputError, match="nonlinear"):
        trophos.lack_of_niches(hopf(0.6))
    with pytest.raises(trophos.InputError, match="2 numbers, each 0 or more"):
        hopf(0.6).derivative([1, -1])


def test_the_exponential():
    @numba.njit
    def of_all(values):
        result = np.empty(len(values))
        for start in range(0, len(values), LANES):
            store(result, start, exp(load(values, start)))
        return result

    values = np.append(np.linspace(-700, 700, 8000), np.linspace(-1, 1, 800))
    assert of_all(values) == pytest.approx(np.exp(values), 1e-15, 0)
    edges = of_all(np.array([-1e300, -np.inf, -710, 0, np.nan, 800, 1, 1]))
    assert edges[:4].tolist() == [0, 0, 0, 1] and np.isnan(edges[4]) and edges[5] > 1e307


def test_saturate_moves_only_the_links_that_feed():
    """Species 3 harms 1 for nothing, and on balance eats 2, which also eats its own kind."""
    made = trophos.run(MUTUAL, simulate={"saturate": {"handling": [9, 9, 0.5, 2]}}).community
    links = made.response
    assert list(zip(links.resources, links.consumers, strict=True)) == [(0, 2), (2, 3)]
    assert links.attack.tolist() == [0.8, 0.3] and links.handling.tolist() == [0.5, 2]
    assert links.efficiency == pytest.approx([1.5, 1 / 3])
    assert made.strengths.tolist() == [-1, -0.3, -0.2, -1, -0.6, -0.1]


@pytest.mark.parametrize("source", ["mutual", "chain", "niche", "island"])
def test_saturate_at_its_defaults_gives_the_lotka_volterra_course(source):
    linear = {
        "mutual": lambda: MUTUAL,
        "chain": lambda: trophos.run(generate=HASTINGS_POWELL).community,
        "niche": lambda: trophos.run(niche_web(1), simulate="random_rates").community,
        "island": lambda: trophos.run(simulate={"immigration_assembly": {"events": 40}}).community,
    }[source]()
    settings = {"t_end": 200, "initial": 0.4, "tolerance": 1e-12, "threshold": 1e-6}
    saturated = trophos.run(linear, simulate="saturate").community
    old, new = (followed(c, ["trajectory", "extinctions"], **settings) for c in (linear, saturated))
    for name, value in old.columns.items():
        assert new.columns[name] == (
            pytest.approx(value, 1e-6, 1e-9) if type(value) is float else value
        )
    for table, column in (("trajectory", "density"), ("extinctions", "time")):
        expected = old.tables[table][column].to_numpy()
        assert new.tables[table][column].to_numpy() == pytest.approx(expected, 1e-6, 0)
