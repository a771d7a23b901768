import tracemalloc
from dataclasses import replace

import networkx
import numpy as np
import pytest

import trophos
from tests.helpers import assert_share, step
from tests.twins import immigration as twin
from tests.twins.immigration import MODEL
from trophos import theory
from trophos.assembly import immigration
from trophos.assembly.census import Census, stationarity


def run(keep=(), replicate=0, **options):
    return trophos.run(
        simulate={"immigration_assembly": {"events": 400} | options}, keep=keep, replicate=replicate
    )


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"p_copy": 0.6, "p_new": 0.8, "resources": 3},
        {"interval": 0.05, "p_copy": 0.3, "p_new": 0.7, "mutation_floor": 0.0},
        {"noise": 0.3, "interval": 0.3, "supply": 200.0, "p_new": 0.6},
        {"supply": 4.0},
        {"within_levels": True, "p_new": 0.9, "competition": 0.7},
        {"other_partner": True, "p_new": 0.7, "resources": 2},
        {"other_partner": True, "within_levels": True, "p_new": 0.6, "p_delete": 0.0},
    ],
)
def test_histories_agree_with_the_twin(changes):
    model = replace(MODEL, **changes)
    ours, theirs = (
        immigration.events(np.random.default_rng(1), model, 60),
        twin.history(np.random.default_rng(1), model, 60),
    )
    lost = 0
    for event, expected in zip(ours, theirs, strict=True):
        assert event.island.ids.tolist() == list(expected)
        np.testing.assert_allclose(event.island.density, list(expected.values()), rtol=1e-5)
        assert not np.triu(event.island.attack).any()
        lost += len(event.lost)
    assert lost > 10


def test_records_agree_with_each_other():
    made = run(["history", "lifetimes", "profile", "overlaps"], burn_in=0.25)
    history, lives = made.tables["history"].query("event >= 100"), made.tables["lifetimes"]
    assert made.columns["mean_richness"] == pytest.approx(
        history.groupby("event").richness.sum().mean()
    )
    assert made.columns["level_one_richness"] == pytest.approx(
        history.query("level == 1").richness.mean()
    )
    assert made.tables["profile"].mean_richness[0] == made.columns["level_one_richness"]
    assert set(lives.species_id[lives.lifetime.isna()]) == set(made.web.ids)
    daughters = lives.merge(
        lives, left_on="mother_id", right_on="species_id", suffixes=("", "_mother")
    )
    assert not (daughters.arrived > daughters.arrived_mother + daughters.lifetime_mother).any()
    pairs = made.tables["overlaps"].pairs
    assert made.columns["stationary_zero_overlap"] == pairs[0] / pairs.sum()
    assert len(made.community.growth) == made.web.richness + 1


def test_productivity_and_the_bound_by_hand():
    attack = np.array([[0, 0, 0], [2.0, 0, 0], [1.0, 0, 0]])
    for interval, within in ((1.0, 0.5), (0.01, 1.0)):
        census = Census(replace(MODEL, interval=interval), 1)
        census.add(immigration.Island(attack, np.array([100.0, 10, 10]), np.array([-1, 0, 1])))
        assert census.columns()["productivity_variance"] == pytest.approx(
            np.var([99 / 74, 49 / 74], ddof=1)
        )
        assert census.columns()["within_bound_fraction"] == within


def test_stationarity_is_measured():
    rng = np.random.default_rng(2)
    assert_share(
        [stationarity(rng.normal(size=20))["stationary"] for _ in range(2000)], 0.99, 10**9
    )
    assert run(events=60, interval=0.001, burn_in=0).columns["stationary"] is False
    assert run(events=20).columns["stationary"] is None


def test_area_sets_the_interval_and_the_threshold():
    rng, function = np.random.default_rng, step("immigration_assembly")
    by_area = function(rng(3), frozenset(), events=200, area=4.0, base_rate=2.0, area_rate=3.0)
    assert (
        by_area.columns
        == function(rng(3), frozenset(), events=200, interval=1 / 8, threshold=0.25).columns
    )


def test_noise_is_off_by_default_and_follows_the_seed():
    assert run().columns == run(noise=0).columns != run(noise=0.2).columns == run(noise=0.2).columns


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"p_copy": 0.9}, "add up to 1.1"),
        ({"area": 2, "interval": 1}, "set by `area`"),
        ({"base_rate": 1}, "needs `area`"),
    ],
)
def test_contradictions_are_refused(given, words):
    with pytest.raises(trophos.InputError, match=words):
        run(**given)


def test_memory_does_not_grow_with_events():
    peaks = []
    for events in (10, 1000, 10_000):
        tracemalloc.start()
        step("immigration_assembly")(
            np.random.default_rng(4), frozenset(), events=events, supply=30.0
        )
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 50_000


def test_closed_forms_of_the_profile():
    assert theory.biodiversity_profile().richness == pytest.approx(
        [3.9591, 2.9102, 1.2894, 1.1658, 1.0676], abs=5e-5
    )
    assert theory.biodiversity_profile(links="clustered").richness == pytest.approx(
        [2.2438, 1.4551, 1.2894, 1.1658, 1.0676], abs=5e-5
    )
    assert theory.richness_limit(overlap=0.5, variability=0.1, rarity=0.4) == pytest.approx(6)
    assert trophos.run(simulate="biodiversity_profile").columns["web_length"] == 5


@pytest.mark.parametrize("competition", [0.4, 0.9])
def test_mean_field_solves_both_equations(competition):
    profile = theory.biodiversity_profile(model="mean_field", competition=competition)
    richness, density = np.array([4, *profile.richness, 0]), np.array([1000, *profile.density, 0])
    assert len(profile.richness) > 2
    for level in range(1, len(richness) - 1):
        diet, above = np.minimum(3, richness[level - 1 : level + 1])
        rho, width = competition * diet / richness[level - 1], 0.1 * np.exp(level / 3)
        assert richness[level] == pytest.approx(
            1 + (1 - rho) / rho * (1 - width - 1 / density[level]) / width
        )
        income = (
            0.5 * diet * density[level - 1]
            - above * richness[level + 1] / richness[level] * density[level + 1]
            - 1
        )
        assert density[level] == pytest.approx(income / (1 - rho + richness[level] * rho))


def test_failure_to_converge_is_reported():
    row = trophos.run(
        simulate={"biodiversity_profile": {"model": "mean_field", "max_iterations": 2}}
    ).columns
    assert (row["converged"], row["web_length"]) == (False, None)


def test_chain_values():
    rows = trophos.run(simulate="chain_perturbation").tables["levels"]
    assert rows.productivity.tolist() == pytest.approx([332.6667, 124, 44.3636, 15.5333], abs=5e-5)
    assert (100 * rows.relative_change).tolist() == pytest.approx(
        [1.002, 1.0081, 1.0246, 1.073], abs=5e-5
    )


def test_chain_agrees_with_a_direct_solve():
    def solve(levels, supply):
        matrix = (
            np.eye(levels + 1)
            + 0.7 * np.eye(levels + 1, k=1)
            - 0.3 * 0.7 * np.eye(levels + 1, k=-1)
        )
        matrix[0, 0] = 2
        return np.linalg.solve(matrix, [2 * supply] + [-0.4] * levels)

    chain = theory.chain_perturbation(
        levels=4, supply=5000, resource_damping=2, efficiency=0.3, strength=0.7, decay=0.4
    )
    assert chain.density == pytest.approx(solve(4, 5000)[1:])
    for level in range(1, 5):
        assert 0.01 * chain.amplification[level - 1] == pytest.approx(
            solve(level, 5050)[-1] / solve(level, 5000)[-1] - 1
        )


def test_later_steps_know_who_eats_the_resource():
    mixed = 0
    for replicate in range(6):
        island = run(replicate=replicate, p_new=0.6).community
        made = trophos.run(island, check=["removals", "structure"], keep="removals")
        graph, resource = networkx.DiGraph(island.interactions.T > 0), island.web.richness
        fed = networkx.descendants(graph, resource)
        for gone in sorted(fed):
            still = networkx.descendants(graph.subgraph(set(graph) - {gone}), resource)
            assert made.tables["removals"].starved[gone] == len(fed - still) - 1
        assert made.columns["basal_fraction"] == len(graph[resource]) / resource
        mixed += island.web.basal[island.web.consumers].any()
    assert mixed
