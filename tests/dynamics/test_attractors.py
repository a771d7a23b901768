"""Fixed points, cycles and chaos, and the search for an equilibrium."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import trophos
from tests.helpers import assert_mean, measure, web
from tests.rates.models import (
    followed,
    hastings_powell,
    hopf,
    niche_web,
    rated,
    slowly_starving,
)
from tests.twins import bioenergetics as twin

PREDATOR_PREY = trophos.Community.from_matrix([1, -1], [[0, -1], [1, 0]])
# Vano et al. (2006): four competitors in chaos, with a largest exponent of 0.0203.
VANO_GROWTH = np.array([1, 0.72, 1.53, 1.27])
VANO = [[1, 1.09, 1.52, 0], [0, 1, 0.44, 1.36], [2.33, 0, 1, 0.47], [1.21, 0.51, 0.35, 1]]


def attractor(community, start, replicate=0, **parameters):
    at = community.at(np.array(start, float))
    return trophos.run(at, check={"attractor": parameters}, keep="extremes", replicate=replicate)


def test_a_fixed_point():
    made = attractor(hopf(0.6), [0.5, 0.5])
    columns = made.columns
    extremes = made.tables["extremes"]
    assert (columns["attractor"], columns["period"]) == ("fixed_point", None)
    assert columns["lyapunov_exponent"] == pytest.approx(-0.00446429, 1e-5)
    assert extremes.kind.tolist() == ["minimum", "maximum"] * 2
    assert extremes.density.tolist() == pytest.approx([0.0714286] * 2 + [0.160364] * 2, 1e-5)
    assert made.community.density.tolist() == [0.5, 0.5]


@pytest.mark.parametrize("capacity", [0.64, 0.642, 0.6428, 0.64285])
def test_a_slowly_damped_spiral_is_no_cycle(capacity):
    for start in ([0.5, 0.5], [0.072, 0.162]):
        columns = attractor(hopf(capacity), start).columns
        assert columns["attractor"] in ("undecided", "fixed_point") and columns["period"] is None


def test_a_cycle_has_scipys_period_and_extremes():
    community = hopf(0.8)
    turning = lambda t, x: twin.derivative(community, x)[0]  # noqa: E731
    rates = lambda t, x: twin.derivative(community, x)  # noqa: E731
    exact = solve_ivp(
        rates, (0, 1000), np.array([0.2, 0.2]), "DOP853", events=turning, rtol=1e-10, atol=1e-13
    )
    made = attractor(community, [0.2, 0.2])
    columns = made.columns
    plant = made.tables["extremes"].query("species_id == 0")
    assert columns["attractor"] == "cycle"
    assert columns["period"] == pytest.approx(exact.t_events[0][-1] - exact.t_events[0][-3])
    assert columns["lyapunov_exponent"] == 0
    for kind, value in zip(("minimum", "maximum"), sorted(exact.y_events[0][-2:, 0]), strict=True):
        assert plant.density[plant.kind == kind].to_numpy() == pytest.approx(value, 1e-6)


def test_an_unstable_equilibrium_is_left():
    at_rest = followed(hopf(0.8), initial="equilibrium", t_end=10).community
    assert measure(at_rest, "attractor")["attractor"] == "cycle"


def test_slowly_leaving_an_equilibrium_is_no_chaos():
    """The spiral grows e¹³-fold in this time, and nearby courses draw apart as fast."""
    at_rest = followed(hopf(0.656), initial="equilibrium", t_end=10).community
    columns = measure(at_rest, "attractor")
    assert columns["lyapunov_exponent"] > 10 * columns["lyapunov_error"]
    assert columns["attractor"] == "undecided"


@pytest.mark.parametrize(("handling", "peaks"), [(0.45, 1), (0.466, 2), (0.478, 4)])
def test_a_period_takes_in_all_its_peaks(handling, peaks):
    made = attractor(hastings_powell(handling), [0.8, 0.2, 8], t_end=30_000)
    maxima = made.tables["extremes"].query("species_id == 2 and kind == 'maximum'").density
    assert made.columns["attractor"] == "cycle" and maxima.round(3).nunique() == peaks
    assert made.columns["period"] == pytest.approx(peaks * 7500 / len(maxima), 0.02)


def test_chaos_in_hastings_and_powells_chain():
    runs = [attractor(hastings_powell(0.6), [0.8, 0.2, 8], n, t_end=100_000) for n in range(6)]
    assert {made.columns["attractor"] for made in runs} == {"chaos"}
    exponents = [made.columns["lyapunov_exponent"] for made in runs]
    assert_mean(exponents, 0.0068, 0.0001)
    assert 0.3 < np.std(exponents, ddof=1) / runs[0].columns["lyapunov_error"] < 3
    top = np.concatenate(
        [made.tables["extremes"].query("species_id == 2").density for made in runs]
    )
    assert (top.min(), top.max()) == pytest.approx((7.451, 10.455), abs=0.003)
    assert set(runs[0].tables["extremes"].groupby(["species_id", "kind"]).size()) == {200}


def test_the_default_time_finds_that_chaos():
    verdicts = [
        attractor(hastings_powell(0.6), [0.8, 0.2, 8], n).columns["attractor"] for n in range(10)
    ]
    assert verdicts.count("chaos") >= 9 and set(verdicts) <= {"chaos", "undecided"}


def test_lotka_volterra_communities():
    small = attractor(PREDATOR_PREY, [1.001, 1]).columns
    assert (small["attractor"], small["period"]) == ("cycle", pytest.approx(2 * np.pi))
    assert attractor(PREDATOR_PREY, [5, 1]).columns["attractor"] == "cycle"
    assert attractor(PREDATOR_PREY, [1, 1]).columns["attractor"] == "fixed_point"
    four = trophos.Community.from_matrix(VANO_GROWTH, -VANO_GROWTH[:, None] * VANO)
    columns = attractor(four, [0.3, 0.4, 0.1, 0.3], t_end=50_000).columns
    assert columns["attractor"] == "chaos"
    assert columns["lyapunov_exponent"] == pytest.approx(0.0203, abs=4 * columns["lyapunov_error"])


def test_a_torus_is_neither_cycle_nor_chaos():
    pair = PREDATOR_PREY.interactions
    matrix = np.block([[pair, 0 * pair], [0 * pair, pair * 2**0.5]])
    two = trophos.Community.from_matrix([1, -1, 2**0.5, -(2**0.5)], matrix)
    assert attractor(two, [4, 1, 3, 1], t_end=3000).columns["attractor"] == "undecided"


def test_the_exponent_is_of_the_living():
    """The second grazer is excluded early, and would have an exponent of its own."""
    grazers = rated(
        web((0, 1), (0, 2), mass=[1, 10, 10]), hill=1, capacity=0.6, max_feeding=[1, 8, 4]
    )
    made = attractor(grazers, [0.5, 0.5, 0.5])
    assert made.columns["lyapunov_exponent"] == pytest.approx(-0.00446429, 1e-5)
    assert set(made.tables["extremes"].species_id) == {0, 1} and made.columns["richness"] == 3


def test_a_blow_up_has_no_attractor_and_steps_are_bounded():
    assert attractor(trophos.Community.from_matrix([1], [[1]]), [1]).columns["attractor"] is None
    assert "steps reached only" in attractor(hopf(1), [0.2, 0.2], max_steps=2000).columns["reason"]


def test_the_search_finds_the_equilibrium_inside_chaos():
    """Hastings and Powell's chain rests where y = 1/8, 1 - x = 5 y / (1 + 3 x), and z follows."""
    x = (2 + np.sqrt(4 + 12 * 0.375)) / 6
    z = (5 * x / (1 + 3 * x) - 0.4) * 12.5
    for t_end in np.linspace(100, 500, 15):
        moving = followed(hastings_powell(0.6), initial=[0.8, 0.2, 8], t_end=t_end).community
        made = trophos.run(moving, check=["feasibility", "stability"], keep="equilibrium")
        assert made.tables["equilibrium"].density.tolist() == pytest.approx([x, 0.125, z], 1e-10)
        assert made.columns["stability"] == "unstable"


@pytest.mark.parametrize("name", ["allometric_rates", "nutrient_rates"])
def test_the_search_finds_where_a_web_settles(name):
    generate = {"allometric_web": {"plants": 4, "animals": 6, "animal_masses": [2, 6]}}
    found = (
        niche_web(1, ratio=10) if name == "allometric_rates" else trophos.run(generate=generate).web
    )
    settled = followed(rated(found, name, interference=5), t_end=1e7)
    assert settled.columns["outcome"] == "steady"
    pushed = trophos.run(settled.community, simulate={"perturb": {"density": 1.5}}).community
    columns = measure(pushed, "feasibility", "stability")
    assert columns["total_biomass"] == pytest.approx(settled.columns["mean_biomass"])
    assert (columns["stability"], columns["lyapunov_certificate"]) == ("stable", None)


def test_none_found_is_not_infeasible():
    """Below a capacity of 1/14 the grazer cannot live, and just there it dwindles for ever."""
    for capacity in (0.05, 1 / 14):
        columns = measure(hopf(capacity), "feasibility", "stability")
        found = [columns[name] for name in ("feasible", "equilibrium", "stability")]
        assert found == [None, "not_found", "not_found"]


@pytest.mark.parametrize("t_end", [3667, 3717, 4024, 8449, 10_119])
def test_any_length_of_time_can_be_cut_into_legs(t_end):
    assert attractor(hastings_powell(0.6), [0.8, 0.2, 8], t_end=t_end).columns["status"] == "ok"


def test_an_equilibrium_that_turns_unstable_is_left():
    """A top predator holds the others at rest while it starves. Alone, they cycle."""
    made = attractor(slowly_starving(1e-3), [0.1, 0.15, 500], t_end=200_000)
    period = attractor(hopf(0.7), [0.1, 0.15]).columns["period"]
    assert (made.columns["attractor"], made.columns["period"]) == ("cycle", pytest.approx(period))


def test_noise_on_a_plateau_makes_no_turns():
    """The prey waits at its capacity for most of each cycle. The period is SciPy's."""
    made = attractor(hopf(20), [0.5, 0.5], threshold=0, t_end=20_000)
    assert (made.columns["attractor"], made.columns["period"]) == ("cycle", pytest.approx(440.0456))
    prey = made.tables["extremes"].query("species_id == 0").groupby("kind").density
    assert prey.max()["minimum"] < 1e-6 and prey.min()["maximum"] == pytest.approx(20)


def test_a_species_at_rest_beside_chaos_has_one_density():
    growth = np.append(VANO_GROWTH, 1)
    matrix = np.pad(-VANO_GROWTH[:, None] * VANO, (0, 1))
    matrix[4, 4] = -0.5
    made = attractor(trophos.Community.from_matrix(growth, matrix), [0.3, 0.4, 0.1, 0.3, 1])
    assert made.tables["extremes"].query("species_id == 4").density.tolist() == pytest.approx(
        [2, 2]
    )
