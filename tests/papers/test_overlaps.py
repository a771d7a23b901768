"""The extensions in Palamara et al. (2011) and Bastolla et al. (2005)."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import trophos
from tests.helpers import assert_mean, compute, measure, page_of, step, web
from tests.twins.immigration import MODEL
from trophos.assembly import immigration
from trophos.assembly.census import Census, effective_levels
from trophos.structure.overlap import competition_kernel

CHESAPEAKE = {"catalog": {"web": "chesapeake"}}
WEIGHED = web((0, 2), (1, 2), (1, 3), weights=[1, 2, 3])
WEIGHTED = {"projection": {"weighted": True}}


@pytest.mark.parametrize(
    ("dimensions", "diameter", "weight"), [(1, 4.32, 0.083), (2, 3.49, 0.065), (3, 3.29, 0.056)]
)
def test_several_niche_axes(dimensions, diameter, weight):
    rng, given = np.random.default_rng(8), {"species": 50, "connectance": 0.1}
    draw = step("multi_dimensional_niche")
    drawn = [draw(rng, dimensions=dimensions, **given).subject for _ in range(400)]
    rows = [step("projection")(one, frozenset()).columns for one in drawn]
    assert_mean([row["predator_diameter"] for row in rows], diameter, 0.03)
    assert_mean([row["predator_mean_weight"] for row in rows], weight, 0.001)


def test_a_null_model_of_another_size():
    generate = [
        {"layered": {"levels": [5, 5]}},
        {"null_model": {"model": "niche", "scaled_to": 40}},
    ]
    row = trophos.run(generate=generate).columns
    assert (row["richness"], row["link_count"]) == (40, 100)
    generate[1]["null_model"]["scaled_to"] = 4
    assert "needs less than 0.5" in trophos.run(generate=generate).columns["reason"]


def test_weighted_projections():
    row = measure(WEIGHED, WEIGHTED)
    assert (row["predator_mean_weight"], row["prey_mean_weight"]) == (0.75, 0.25)
    assert measure(replace(WEIGHED, weights=[10, 20, 30]), WEIGHTED) == row
    bare = replace(WEIGHED, weights=None)
    assert measure(bare, WEIGHTED) == measure(bare, "projection") == measure(WEIGHED, "projection")
    assert "1 link of 3" in measure(replace(WEIGHED, weights=[1, np.nan, 3]), WEIGHTED)["reason"]


def test_the_report_says_where_there_are_no_weights(tmp_path):
    study = "{generate: {layered: {levels: [2, 2]}}, check: {projection: {weighted: true}}}"
    compute(tmp_path, f"studies: {{bare: {study}}}")
    assert "the web has no weights" in page_of(trophos.load(tmp_path / "results/bare"))


def test_node_weights(data):
    row = trophos.run(generate=CHESAPEAKE, check="projection").columns
    sums = row["predator_node_weight"], row["prey_node_weight"]
    assert sums == pytest.approx((0.487, 0.300), abs=5e-4)


def test_the_resource_of_chesapeake_settles(data):
    simulate = ["overlap_competition", {"follow_resource": {"t_end": 200, "initial": 0.5}}]
    row = trophos.run(generate=CHESAPEAKE, simulate=simulate).columns
    assert row["log_resource"] == pytest.approx(0.730228, abs=1e-6)
    assert (row["resource_growth"], row["outcome"]) == (pytest.approx(0, abs=1e-9), "steady")


def test_the_resource_agrees_with_scipy():
    endings = set()
    for replicate in range(12):
        made = trophos.run(
            generate={"niche": {"species": 25, "connectance": 0.16}},
            simulate={"overlap_competition": {"spread": 0.6}},
            replicate=replicate,
        )
        rates, supply, basal = made.community, made.columns["renewability"], made.web.basal
        row = trophos.run(rates, simulate={"follow_resource": {"t_end": 150}}).columns
        if row["outcome"] == "diverged":
            endings.add("diverged")
            assert row["log_resource"] is row["resource_growth"] is None
            continue

        def change(t, y, r=rates.growth, a=rates.interactions, supply=supply, basal=basal):
            return np.append(r + a @ np.exp(y[:-1]), supply - 0.1 * np.exp(y[:-1])[basal].sum())

        start = np.append(np.log(rates.density), 0)
        end = solve_ivp(change, (0, 150), start, "DOP853", rtol=1e-10, atol=1e-10).y[:, -1]
        assert row["log_resource"] == pytest.approx(end[-1], rel=1e-6, abs=1e-6)
        assert row["resource_growth"] == pytest.approx(change(0, end)[-1], abs=1e-6)
        endings.add("with extinctions" if row["persistence"] < 1 else "whole")
    assert endings >= {"diverged", "with extinctions"}


def test_the_resource_needs_the_overlap_kernel():
    with pytest.raises(trophos.InputError, match="but here it follows integrate"):
        trophos.run(WEIGHED, simulate=["overlap_competition", "integrate", "follow_resource"])


def test_the_resource_keeps_the_cautions_of_integrate(tmp_path):
    simulate = "[{overlap_competition: {capacity: 1e-12}}, follow_resource]"
    compute(
        tmp_path,
        f"studies: {{tiny: {{generate: {{layered: {{levels: [2, 1]}}}}, simulate: {simulate}}}}}",
    )
    page = page_of(trophos.load(tmp_path / "results/tiny"))
    assert "Lower <code>threshold</code>" in page and "no longer balances" in page


def test_unequal_species(data):
    growths, capacities = [], []
    for replicate in range(8):
        unequal = {"overlap_competition": {"spread": 0.9, "growth": 2, "capacity": 3}}
        made = trophos.run(generate=CHESAPEAKE, simulate=unequal, replicate=replicate)
        growth, matrix = made.community.growth, made.community.interactions
        capacity, kernel = -growth / matrix.diagonal(), competition_kernel(made.web)
        np.testing.assert_allclose(matrix, -(growth / capacity)[:, None] * kernel)
        basal = np.linalg.solve(kernel, capacity)[made.web.basal]
        assert made.columns["renewability"] == pytest.approx(0.1 * basal.sum())
        assert trophos.run(made.community, simulate="integrate").columns["outcome"] != "diverged"
        growths += list(growth / 2)
        capacities += list(capacity / 3)
    for shares in (np.array(growths), np.array(capacities)):
        assert_mean(shares, 1)
        assert_mean((shares - 1) ** 2, 0.9**2 / 3)
    assert_mean((np.array(growths) - 1) * (np.array(capacities) - 1), 0)


def zero_overlaps(count, pool):
    row = trophos.run(simulate={"random_overlap": {"prey_count": count, "prey_pool": pool}}).columns
    return row["printed_zero_overlap"], row["exact_zero_overlap"]


def test_zero_overlaps():
    assert zero_overlaps(3, 17) == pytest.approx((0.8382, 0.5353), abs=5e-5)
    for count in range(1, 8):
        missing = [min(diet) >= count for diet in combinations(range(7), count)]
        assert zero_overlaps(count, 7)[1] == pytest.approx(np.mean(missing))
    with pytest.raises(trophos.InputError, match="prey_pool holds only 2"):
        zero_overlaps(3, 2)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"model": "mean_field"}, (1.3840, 0.9762)),
        ({"density_length": 1.5}, (1.5, 1)),
        ({"supply": 10}, (None, None)),
    ],
)
def test_densities_fall_exponentially(given, expected):
    row = trophos.run(simulate={"biodiversity_profile": given}).columns
    assert (row["fitted_density_length"], row["density_fit"]) == pytest.approx(expected, abs=5e-5)


def test_competition_within_a_level():
    attack = np.zeros((4, 4))  # the resource, then a, b and c
    attack[[1, 2, 2, 3], [0, 0, 1, 1]] = 1
    for within, expected in ((False, -0.9 / 2**0.5), (True, 0)):
        _, rows, columns, strengths = immigration.equations(
            attack, replace(MODEL, within_levels=within)
        )
        assert strengths[(rows == 2) & (columns == 3)].sum() == pytest.approx(expected)


def test_a_redirected_link_leaves_its_partner():
    def most_at_level_one(redirect):
        given = {"events": 2, "p_new": 0, "p_delete": 0, "interval": 0.01, "redirect": redirect}
        rng = np.random.default_rng(9)
        made = (step("immigration_assembly")(rng, frozenset(), **given) for _ in range(30))
        return max(one.columns["level_one_richness"] for one in made)

    assert (most_at_level_one("any"), most_at_level_one("other")) == (2, 1)


def test_the_effective_bound_by_hand():
    attack = np.array([[0, 0, 0], [1.0, 0, 0], [2.0, 0, 0]])
    island = immigration.Island(attack, np.array([100.0, 10, 10]), np.array([-1, 0, 1]))
    ((_, growth, overlap),) = effective_levels(island, MODEL, np.array([0, 1, 1]))
    assert growth == pytest.approx([407.4, 576.8], abs=0.05)
    assert overlap == pytest.approx(0.8957, abs=5e-5)
    # The first grazer lies 17.2% below the mean. Competition allows 5.0%, and arrivals the rest.
    for interval, within in ((0.017, 0.5), (0.016, 1.0)):
        census = Census(replace(MODEL, interval=interval), 1)
        census.add(island)
        assert census.columns()["effective_bound_fraction"] == within
    variance = np.var(growth / growth.mean(), ddof=1)
    assert census.columns()["effective_variance"] == pytest.approx(variance)
    seen = census.tables()["productivity"]
    assert seen["productivity"][seen["effective_sightings"] > 0] == pytest.approx([0.8375, 1.1625])


def test_effective_rates_are_a_schur_complement():
    model = replace(MODEL, p_new=0.6, competition=0.7)
    *_, event = immigration.events(np.random.default_rng(10), model, 300)
    growth, rows, columns, strengths = immigration.equations(event.island.attack, model)
    matrix = np.zeros((len(growth), len(growth)))
    matrix[rows, columns] = -strengths
    level = immigration.island_levels(event.island.attack, 1)
    found = list(effective_levels(event.island, model, level))
    assert len(found) > 1
    for number, rates, overlap in found:
        here = level == number
        through = matrix[here][:, ~here] @ np.linalg.inv(matrix[~here][:, ~here])
        competition = matrix[here][:, here] - through @ matrix[~here][:, here]
        root = np.sqrt(competition.diagonal())
        assert rates == pytest.approx((growth[here] - through @ growth[~here]) / root)
        apart = ~np.eye(len(root), dtype=bool)
        assert overlap == pytest.approx((competition / np.outer(root, root))[apart].mean())
