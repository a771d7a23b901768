"""The multistep solver, against SciPy and closed forms."""

import tracemalloc
from math import comb

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import trophos
from tests.helpers import web
from tests.rates.models import followed, hopf, niche_web, rated
from tests.twins import bioenergetics as twin
from trophos.dynamics.integration import integrate
from trophos.dynamics.solvers.multistep import blocks, formulas


def test_the_formulas_have_the_textbook_coefficients():
    adams, backward = formulas.ADAMS, formulas.BACKWARD
    assert formulas.WEIGHTS[adams, 1:5, 0] == pytest.approx([1, 1 / 2, 5 / 12, 3 / 8])
    assert formulas.WEIGHTS[backward, 1:6, 0] == pytest.approx(
        [1, 2 / 3, 6 / 11, 12 / 25, 60 / 137]
    )
    assert formulas.ERROR_CONSTANTS[adams, 1:5] == pytest.approx([1 / 2, 1 / 12, 1 / 24, 19 / 720])


@pytest.mark.parametrize("order", range(1, 10))
def test_adams_steps_are_stable_within_their_reach(order):
    weights = formulas.WEIGHTS[formulas.ADAMS, order, : order + 1]
    shift = np.array([[comb(j, i) for j in range(order + 1)] for i in range(order + 1)])

    def growth(step_times_rate):
        correction = 0
        for _ in range(2):
            correction = step_times_rate * (shift[0] + weights[0] * correction) - shift[1]
        return np.abs(np.linalg.eigvals(shift + np.outer(weights, correction))).max()

    modes = formulas.ADAMS_REACH[order] * np.exp(1j * np.radians([100, 120, 150, 180]))
    assert max(map(growth, modes)) < 1 < max(map(growth, 1.5 * modes))


def test_elimination_in_blocks():
    rng = np.random.default_rng(0)
    matrix, right = rng.normal(size=(24, 24)), rng.normal(size=24)
    matrix[0, 0] = 0
    factors, found = matrix.T.ravel().copy(), right.copy()
    blocks.factorise(factors, 24)
    blocks.solve(factors, 24, found)
    assert found == pytest.approx(np.linalg.solve(matrix, right), rel=1e-9)


@pytest.mark.parametrize(
    ("hill", "ratio", "threshold"), [(2, 1, 1e-6), (1.2, 10, 1e-6), (1, 1, 1e-6), (2, 10, 0.05)]
)
def test_courses_and_deaths_are_scipys(hill, ratio, threshold):
    community, start = rated(niche_web(0, 14, ratio), hill=hill), np.full(14, 0.5)
    expected, died = twin.course(community, start, 400, threshold)
    assert np.isfinite(died).any()
    for tolerance in (1e-7, 1e-10):
        course = integrate(community, start, 400, threshold=threshold, tolerance=tolerance)
        assert course.density == pytest.approx(expected, 1000 * tolerance, 0)
        assert course.extinction_times == pytest.approx(died, rel=1000 * tolerance, nan_ok=True)


def test_samples_and_time_averages_on_a_cycle():
    community, times = hopf(1.0), np.linspace(0, 200, 41)

    def with_integrals(t, x):
        total, counted = x[:2].sum(), t > 150
        return [*twin.derivative(community, x[:2]), total * counted, total**2 * counted]

    exact = solve_ivp(
        with_integrals, (0, 200), [0.5, 0.5, 0, 0], "DOP853", times, rtol=1e-12, atol=1e-14
    )
    made = followed(community, "trajectory", t_end=200, initial=0.5, points=41, tolerance=1e-11)
    assert made.tables["trajectory"].density.to_numpy() == pytest.approx(
        exact.y[:2].T.ravel(), 1e-6
    )
    mean, square = exact.y[2:, -1] / 50
    assert made.columns["mean_biomass"] == pytest.approx(mean)
    assert made.columns["biomass_cv"] == pytest.approx(np.sqrt(square - mean**2) / mean)


def test_what_is_kept_changes_no_step():
    community = rated(niche_web(3))
    plain, kept = (followed(community, keep, initial=0.5) for keep in ((), "trajectory"))
    assert plain.community.density.tolist() == kept.community.density.tolist()


@pytest.mark.parametrize("tolerance", [1e-4, 1e-6, 1e-9])
def test_a_settled_community_costs_few_steps_however_long(tolerance):
    """At capacity 0.64 the spiral is so weakly damped that high orders would keep it alive."""
    for community in (hopf(0.64), *(rated(niche_web(n, ratio=10)) for n in range(5))):
        start = np.full(community.web.richness, 0.2)
        course = integrate(
            community, start, 1e14, threshold=1e-6, tolerance=tolerance, max_steps=500_000
        )
        assert course.outcome == "steady"


def test_a_blow_up_is_timed():
    """x' = x (1 + x) from 1 is infinite at ln 2; x' = x passes 10¹² at 12 ln 10."""
    for feedback, time in ((1, np.log(2)), (0, 12 * np.log(10))):
        community = rated(trophos.Community.from_matrix([1], [[feedback]]), "saturate")
        columns = followed(community, initial=1).columns
        assert (columns["outcome"], columns["end_time"]) == ("diverged", pytest.approx(time))


def test_nobody_at_the_start_or_at_the_end():
    starving = rated(web((0, 1), (1, 0), mass=[1, 1]), "nutrient_rates")
    for community, initial in ((starving, 1), (starving, [0, 0]), (hopf(1), [0, 0])):
        made = trophos.run(
            community,
            simulate=[{"integrate": {"initial": initial}}, {"integrate": {"as": "again"}}],
            check=["feasibility", "stability", "attractor", "knockouts", "energy_fluxes"],
        )
        assert [made.columns[n] for n in ("status", "survivors", "attractor")] == ["ok", 0, None]


def test_too_many_steps_fail_the_replicate():
    columns = followed(hopf(1), max_steps=50).columns
    assert columns["status"] == "failed" and "50 steps reached only" in columns["reason"]


def test_memory_does_not_grow_with_time():
    peaks = []
    for t_end in (10, 100, 30_000):
        tracemalloc.start()
        integrate(hopf(1), np.ones(2), t_end, threshold=0, tolerance=1e-6, window=0.25)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def test_a_web_of_500_species():
    community, start = rated(niche_web(0, 500)), np.full(500, 0.5)
    course = integrate(
        community, start, 2000, threshold=1e-6, tolerance=1e-6, times=np.array([20.0])
    )
    early = twin.by_odeint(community, start, 20, 1e-6, 1e-8)
    assert course.time == 2000 and course.samples[0] == pytest.approx(early, 1e-3, 2e-6)


def test_a_rich_supply_is_no_blow_up():
    plant = rated(web(size=1, mass=[1]), "nutrient_rates", supply=1e13)
    columns = followed(plant, initial=1).columns
    assert (columns["outcome"], columns["mean_biomass"]) == (
        "steady",
        pytest.approx(0.25e13 / 0.138),
    )
