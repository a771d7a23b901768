import numpy as np
import pytest
from scipy.integrate import solve_ivp

import trophos
from tests.helpers import assert_share, step
from trophos import Community
from trophos.assembly.tree import assemble_tree
from trophos.dynamics.integration import integrate

PREDATOR_PREY = Community.from_matrix([1, -1], [[0, -1], [1, 0]])


def by_scipy(community, start, times):
    growth, matrix = community.growth, community.interactions
    found = solve_ivp(
        lambda t, y: growth + matrix @ np.exp(y), (0, times[-1]), np.log(start), method="LSODA",
        jac=lambda t, y: matrix * np.exp(y), t_eval=times, rtol=1e-12, atol=1e-12,
    )  # fmt: skip
    return np.exp(found.y.T)


def run(growth, interactions, keep=(), check=(), **options):
    source = {"community": {"growth": growth, "interactions": interactions}}
    return trophos.run(generate=source, simulate={"integrate": options}, keep=keep, check=check)


@pytest.mark.parametrize("scale", ["linear", "log"])
@pytest.mark.parametrize("rate", [0.01, 1.0, 1e4])
def test_logistic_closed_form(rate, scale):
    made = run([rate], [[-rate / 5]], "trajectory", initial=[0.01], t_end=3000, time_scale=scale)
    time, density = (made.tables["trajectory"][column] for column in ("time", "density"))
    np.testing.assert_allclose(density, 5 / (1 + 499 * np.exp(-rate * time)), rtol=1e-7)
    assert (made.columns["outcome"], time.iloc[0], time.iloc[-1], len(time)) == (
        "steady",
        0,
        3000,
        201,
    )


@pytest.mark.parametrize("start", [[3.0, 0.2], [1.001, 1.0], [20.0, 1.0]])
def test_a_cycle_keeps_its_invariant_and_is_never_steady(start):
    course = integrate(PREDATOR_PREY, start, 500, threshold=0, times=np.linspace(0, 500, 77))
    invariant = (course.samples - np.log(course.samples)).sum(axis=1)
    np.testing.assert_allclose(invariant, invariant[0], rtol=1e-6)
    assert course.outcome == "unsettled"


@pytest.mark.parametrize("min_decay", [0.1, 0.02, 0.005])
def test_sparse_trees_agree_with_scipy(min_decay):
    rng = np.random.default_rng(1)
    tree = assemble_tree(rng, efficiency=1.0, min_decay=min_decay)
    start, times = tree.density * rng.uniform(0.5, 1.5, len(tree.growth)), np.linspace(0, 300, 7)
    course = integrate(tree, start, 300, threshold=0, times=times, tolerance=1e-11)
    np.testing.assert_allclose(course.samples, by_scipy(tree, start, times), rtol=1e-7)


@pytest.mark.parametrize(("size", "filled"), [(3, 1), (16, 1), (37, 1), (90, 0.03)])
@pytest.mark.parametrize("stiffness", [1, 1e6])
def test_stiff_or_not_needs_no_choice(size, filled, stiffness):
    rng = np.random.default_rng(size)
    speed = stiffness ** rng.random(size)
    matrix = rng.normal(size=(size, size)) * (rng.random((size, size)) < filled) * 0.4 / (
        size * filled
    ) ** 0.5 - np.eye(size)
    community = Community.from_matrix(
        -speed * (matrix @ rng.uniform(0.5, 1.5, size)), speed[:, None] * matrix
    )
    start, times = rng.uniform(0.5, 1.5, size), np.append(0, np.geomspace(1e-7, 100, 40))
    course = integrate(community, start, 100, threshold=0, times=times, max_steps=5000)
    np.testing.assert_allclose(course.samples, by_scipy(community, start, times), rtol=2e-7)


@pytest.mark.parametrize("companion", [1.0, 1e7])
def test_an_extinction_is_located_and_final(companion):
    made = run(
        [-0.5, companion],
        [[0, 0], [1, -companion]],
        ["extinctions", "trajectory"],
        "structure",
        initial=[1, 1],
        threshold=1e-6,
        t_end=100,
    )
    assert made.tables["extinctions"].time.item() == pytest.approx(2 * np.log(1e6), rel=1e-7)
    dead = made.tables["trajectory"].query("species_id == 0")
    assert ((dead.density == 0) == (dead.time > 2 * np.log(1e6))).all()
    assert [made.columns[c] for c in ("richness", "survivors", "outcome", "components")] == [
        1,
        1,
        "steady",
        1,
    ]
    assert made.web.ids.tolist() == [1]


def test_a_brief_dip_below_the_threshold_is_fatal():
    lowest = by_scipy(PREDATOR_PREY, [3.0, 1.0], np.linspace(0, 5, 20001))[:, 0].min()
    for factor, dies in ((1.0001, True), (0.9999, False)):
        course = integrate(PREDATOR_PREY, [3.0, 1.0], 5, threshold=lowest * factor)
        assert (course.density[0] == 0) == dies


def test_a_species_started_at_zero_is_absent():
    made = run([1, 1], [[-1, 0], [0, -1]], initial=[0, 0.5])
    assert (made.columns["survivors"], made.community.density.tolist()) == (1, [pytest.approx(1)])


def test_densities_stay_positive_however_low():
    course = integrate(
        Community.from_matrix([-50.0], [[0]]), [1.0], 10, threshold=0, times=np.linspace(0, 10, 11)
    )
    np.testing.assert_allclose(course.samples[:, 0], np.exp(-50 * course.times), rtol=1e-6)


def test_a_blow_up_is_a_row():
    row = run([0], [[1]], initial=[0.5], check="feasibility").columns
    assert (row["status"], row["outcome"], row["survivors"]) == ("ok", "diverged", None)
    assert row["end_time"] == pytest.approx(2)
    assert run([0.1], [[0]], initial=[1]).columns["outcome"] == "diverged"
    assert run([1], [[-1e-20]], initial=[1]).columns["outcome"] == "steady"


def test_running_out_of_steps_is_a_failed_row():
    row = run([1, -1], [[0, -1], [1, 0]], initial=[3, 1], t_end=1e9, max_steps=1000).columns
    assert row["status"] == "failed" and "1,000 steps" in row["reason"]


@pytest.mark.parametrize(
    ("require", "shares"),
    [((), [1.00, 0.93, 0.62, 0.22, 0.07]), (("renewable",), [1.00, 0.99, 0.83, 0.30, 0.08])],
)
def test_divergence_table(require, shares):
    rng = np.random.default_rng(2)
    for complexity, expected in enumerate(shares, 1):
        bounded = []
        for _ in range(250):
            drawn = step("niche")(
                rng, species=50, connectance=complexity / 50, require=require
            ).subject
            made = step("overlap_competition")(drawn, rng)
            bounded.append(
                step("integrate")(made.subject, rng, frozenset(), t_end=500).columns["outcome"]
                != "diverged"
            )
            assert bounded[-1] or not made.columns["positive_definite"]
            assert not require or 0 < made.columns["renewability"] < 10
        assert_share(bounded, expected, 1000)


def test_only_chesapeake_stays_bounded(data):
    for name in [
        "skipwith",
        "little_rock",
        "bridge_brook",
        "chesapeake",
        "ythan_classic",
        "coachella",
        "st_martin",
    ]:
        row = trophos.run(
            generate={"catalog": {"web": name}},
            simulate=["overlap_competition", {"integrate": {"t_end": 500}}],
        ).columns
        assert (row["outcome"] != "diverged") == (name == "chesapeake")


def test_a_blow_up_is_located():
    assert run([1], [[0]], initial=[1]).columns["end_time"] == pytest.approx(np.log(1e12), rel=1e-6)


def test_a_consumer_that_outlives_its_prey_is_not_basal():
    rates = [-5, -0.01, 1], [[0, -1, 0], [1, 0, 0], [0, 0, -1]]
    made = run(*rates, check=["structure", "removals"], initial=1, t_end=10)
    np.testing.assert_array_equal(trophos.trophic_levels(made.web), [np.nan, 1])
    columns = ("basal_fraction", "unfed_count", "mean_starved")
    assert [made.columns[name] for name in columns] == [0.5, 1, 0]
