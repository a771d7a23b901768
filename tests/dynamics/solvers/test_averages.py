"""Time averages over the window, and a threshold for each species."""

import numpy as np
import pytest
from scipy.integrate import simpson, solve_ivp

import trophos
from trophos import Community

CYCLE = Community.from_matrix([1, -0.5], [[0, -1], [0.5, 0]])
MEASURES = ("mean_biomass", "biomass_cv", "mean_species_cv")


def integrated(community, keep=(), **options):
    return trophos.run(community, simulate={"integrate": options}, keep=keep)


def measures(community, **options):
    columns = integrated(community, **options).columns
    return [columns[name] for name in MEASURES]


def twin(community, initial, t_end, window, method):
    growth, matrix = community.growth, community.interactions
    times = np.linspace(t_end * (1 - window), t_end, 40_001)
    logs = solve_ivp(
        lambda t, logs: growth + matrix @ np.exp(logs),
        (0, t_end), np.log(initial), method, times, rtol=1e-12, atol=1e-12,
    ).y  # fmt: skip
    series = np.vstack([np.exp(logs), np.exp(logs).sum(axis=0)])
    means = simpson(series, x=times) / (t_end * window)
    cvs = np.sqrt(simpson((series - means[:, None]) ** 2, x=times) / (t_end * window)) / means
    return means[-1], cvs[-1], cvs[:-1].mean()


@pytest.mark.parametrize("initial", [[1.5, 1], [8, 0.5]])
@pytest.mark.parametrize("window", [0.25, 1, 0.003])
def test_a_cycle(initial, window):
    found = measures(CYCLE, initial=initial, t_end=90, window=window)
    assert found == pytest.approx(twin(CYCLE, initial, 90, window, "DOP853"), rel=1e-6)


def test_a_stiff_community():
    stiff = Community.from_matrix([1e4, -0.01], [[-1e4, -2e3], [0.02, 0]])
    found = measures(stiff, initial=[1, 0.01], t_end=900, window=0.8, max_steps=3000)
    assert found == pytest.approx(twin(stiff, [1, 0.01], 900, 0.8, "LSODA"), rel=1e-6)


def test_many_species():
    tree = trophos.run(simulate={"tree_assembly": {"min_decay": 0.05}}).community
    initial = tree.density * np.random.default_rng(0).uniform(0.7, 1.3, len(tree.density))
    found = measures(tree, initial=initial, t_end=400)
    assert found == pytest.approx(twin(tree, initial, 400, 0.25, "DOP853"), rel=1e-6)


@pytest.mark.parametrize("unit", [1, 1e-200, 1e100])
def test_a_steep_decline_in_any_unit(unit):
    """For exp(−t) over a time T, the mean is 1 / T and the squared CV is T / 2 − 1."""
    fading = Community.from_matrix([-1], [[0]])
    found = measures(fading, initial=unit, t_end=100, window=1, threshold=0)
    assert found == pytest.approx([unit / 100, 7, 7], rel=1e-9, abs=0)


def test_a_species_that_dies_counts_in_the_total_until_then():
    pair = Community.from_matrix([0, -1], np.zeros((2, 2)))
    columns = integrated(pair, initial=1, t_end=10, window=1, threshold=0.5).columns
    assert columns["mean_biomass"] == pytest.approx(1.05)
    assert (columns["persistence"], columns["mean_species_cv"]) == (
        0.5,
        pytest.approx(0, abs=1e-12),
    )


def test_nothing_but_the_window_changes_them():
    usual = integrated(CYCLE, initial=[2, 1]).columns
    for options in ({"points": 2}, {"points": 5000, "time_scale": "log"}):
        assert integrated(CYCLE, "trajectory", initial=[2, 1], **options).columns == usual
    other = integrated(CYCLE, initial=[2, 1], window=0.5)
    assert other.columns["biomass_cv"] != usual["biomass_cv"]
    assert (other.community.density == integrated(CYCLE, initial=[2, 1]).community.density).all()


def test_external_resources_are_no_biomass():
    island = trophos.run(simulate={"immigration_assembly": {"events": 30}}).community
    made = integrated(island, t_end=500)
    species = made.community.density[: made.web.richness]
    assert made.columns["mean_biomass"] == pytest.approx(species.sum(), rel=1e-6)


def test_a_steady_community_does_not_vary():
    damped = Community.from_matrix([1, -0.1], [[-1, -1], [0.5, 0]])
    assert measures(damped, initial=0.3) == [pytest.approx(1), 0, 0]


def test_a_list_of_thresholds_stays_with_its_species():
    fading = Community.from_matrix([-1, -1, 0], np.zeros((3, 3)))
    first = {"integrate": {"initial": [0, 1, 1], "t_end": 1e-9}}
    second = {"integrate": {"threshold": [0.5, 0.1, 0]}}
    lost = trophos.run(fading, simulate=[first, second], keep="extinctions").tables["extinctions"]
    assert lost.time.tolist() == [pytest.approx(np.log(10))]


def test_persistence_leaves_out_the_absent():
    three = Community.from_matrix([1, -1, 1], -np.eye(3))
    assert integrated(three, initial=[1, 1, 0]).columns["persistence"] == 0.5
    dead = integrated(three, initial=[0, 1, 0]).columns
    assert [dead[name] for name in ("persistence", *MEASURES)] == [0, 0, None, None]


@pytest.mark.parametrize("threshold", [[0.1, 1e-9, 1e-3], {"a": 0.1, "c": 1e-3}])
def test_each_species_dies_at_its_own_threshold(threshold):
    web = trophos.FoodWeb(3, [], [], ("a", "b", "c"))
    fading = Community.from_matrix(-np.ones(3), np.zeros((3, 3)), web=web)
    lost = integrated(fading, "extinctions", initial=1, threshold=threshold).tables["extinctions"]
    assert lost.name.tolist() == ["a", "b", "c"]
    assert lost.time.tolist() == pytest.approx(np.log([10, 1e9, 1e3]))
