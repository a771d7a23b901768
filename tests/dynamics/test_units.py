"""No verdict depends on the units in which a species is counted."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import trophos
from tests.helpers import measure, step, webs
from trophos import Community
from trophos.assembly.tree import assemble_tree, tree_community
from trophos.dynamics.equilibrium import equilibrium
from trophos.dynamics.lyapunov import certificate

CHECKS = ("feasibility", "stability", "assembly_rules", "removals")
VERDICTS = ("feasible", "equilibrium", "stability", "lyapunov_certificate", "lack_of_niches")
VERDICTS += ("mean_starved", "status")
SEEDS = st.integers(0, 2**32)


def rescaled(community, units):
    """Count each species so that its densities are `units` times as large."""
    return Community.from_matrix(community.growth, community.interactions / units)


def random_units(rng, size):
    return 10.0 ** rng.uniform(-15, 15, size)


def random_community(rng):
    """Sparse or dense, damped or not, and feasible more often than not."""
    size = rng.integers(2, 9)
    matrix = rng.normal(size=(size, size)) * (rng.random((size, size)) < rng.uniform(0.3, 1))
    np.fill_diagonal(matrix, -rng.uniform(0, 4, size) * (rng.random(size) < 0.9))
    return Community.from_matrix(-matrix @ rng.uniform(-0.1, 1, size), matrix)


def assert_same_verdicts(community, units):
    plain, other = (measure(rescaled(community, u), *CHECKS) for u in (1, units))
    assert [other[name] for name in VERDICTS] == [plain[name] for name in VERDICTS]
    assert other["leading_eigenvalue"] == pytest.approx(plain["leading_eigenvalue"], abs=1e-7)


def test_prey_counted_in_cells():
    pair = Community.from_matrix([1, -0.1], [[-1e-13, -1], [5e-14, 0]])
    made = trophos.run(pair, simulate="integrate", check=["feasibility", "stability"])
    row = made.columns
    assert (row["outcome"], row["equilibrium"], row["stability"]) == (
        "steady",
        "feasible",
        "stable",
    )
    assert made.community.density == pytest.approx([2e12, 0.8])
    assert (row["leading_eigenvalue"], row["leading_frequency"]) == pytest.approx((-0.1, 0.07**0.5))
    row = measure(Community.from_matrix([1, -0.1], [[1e-12, -1], [5e-14, 0]]), "stability")
    assert (row["stability"], row["leading_eigenvalue"]) == (
        "unstable",
        pytest.approx(1 + 0.7**0.5),
    )


@given(SEEDS)
def test_verdicts_on_random_matrices(seed):
    rng = np.random.default_rng(seed)
    community = random_community(rng)
    assert_same_verdicts(community, random_units(rng, len(community.growth)))


@given(webs(), st.sampled_from([0, 0.05, 2]), st.sampled_from(["own", "shared"]), SEEDS)
def test_verdicts_on_food_webs(one, damping, nutrients, seed):
    rng = np.random.default_rng(seed)
    community = step("random_rates")(one, rng, self_limitation=damping, nutrients=nutrients)
    assert_same_verdicts(community, random_units(rng, one.richness))


def test_verdicts_on_trees_and_long_chains():
    rng = np.random.default_rng(1)
    neutral = tree_community(np.array([-1, -1, 0, 1]), np.full(4, 0.1), 1.0)
    trees = [assemble_tree(rng, efficiency=e, min_decay=0.02) for e in (0.3, 1.0) * 10]
    for tree in (neutral, *trees):
        assert_same_verdicts(tree, random_units(rng, len(tree.growth)))
    matrix = np.eye(30, k=-1) - np.eye(30, k=1) - 0.1 * np.eye(30)
    chain = Community.from_matrix(-matrix.sum(axis=1), matrix)
    assert_same_verdicts(chain, 100.0 ** np.arange(30))


@given(SEEDS)
def test_courses_end_alike(seed):
    rng = np.random.default_rng(seed)
    community = random_community(rng)
    start = rng.uniform(0.1, 1, len(community.growth))
    units = random_units(rng, len(community.growth))
    assume(community.interactions.any(axis=0).all())  # else a species has no scale of its own
    options = {"t_end": 20, "threshold": 0}
    plain, other = (
        trophos.run(
            rescaled(community, u), simulate={"integrate": options | {"initial": start * u}}
        ).columns
        for u in (1, units)
    )
    assert other["outcome"] == plain["outcome"]
    assert other["end_time"] == pytest.approx(plain["end_time"], rel=1e-5)


@given(SEEDS)
def test_the_same_species_hold_the_uninvadable_equilibrium(seed):
    rng = np.random.default_rng(seed)
    noise = rng.normal(size=(6, 6))
    units = random_units(rng, 6)
    damping = np.linalg.eigvalsh(noise + noise.T).max() / 2 + 0.01
    community = Community.from_matrix(rng.normal(size=6), noise - damping * np.eye(6))
    plain, other = (
        trophos.run(rescaled(community, u), simulate="uninvadable_equilibrium").community
        for u in (1, units)
    )
    assert other.web.ids.tolist() == plain.web.ids.tolist()
    np.testing.assert_allclose(other.density, plain.density * units[plain.web.ids], rtol=1e-8)


@given(SEEDS)
def test_a_certificate_that_was_searched_for_is_valid(seed):
    community = random_community(np.random.default_rng(seed))
    if proof := certificate(community):
        weighted = proof.weights[:, None] * community.interactions
        assert np.linalg.eigvalsh(weighted + weighted.T).max() < 1e-9 * np.abs(weighted).max()


def test_the_search_agrees_with_the_closed_form_for_a_loop_of_three():
    """Such a loop has a certificate exactly if the product of its strengths is below 8."""
    for product, exists in ((7.9, True), (8.1, False)):
        loop = [[-1, 0, -product / 50], [100, -1, 0], [0, 0.5, -1]]
        assert (certificate(Community.from_matrix(np.ones(3), loop)) is not None) == exists


def exact_solution(matrix, right):
    rows = [[*row, value] for row, value in zip(matrix, right, strict=True)]
    for k in range(len(rows)):
        rows[k:] = sorted(rows[k:], key=lambda row, k=k: row[k] == 0)
        rows[k] = [value / rows[k][k] for value in rows[k]]
        for i in set(range(len(rows))) - {k}:
            rows[i] = [a - rows[i][k] * b for a, b in zip(rows[i], rows[k], strict=True)]
    return [row[-1] for row in rows]


@pytest.mark.parametrize("grid", [10, 20, 30])
def test_densities_that_land_on_zero_count_as_zero(grid):
    """Add each possible invader to a tree, and judge it in exact fractions."""
    rng = np.random.default_rng(grid)
    zeros = 0
    tree = assemble_tree(rng, efficiency=1.0, min_decay=1 / grid, max_species=grid // 3)
    eaten = np.full(tree.web.richness, -1)
    eaten[tree.web.consumers] = tree.web.resources
    for host in range(-1, tree.web.richness):
        for steps in range(1, grid):
            decay = np.append(tree.decay, steps * (1 / grid))
            grown = tree_community(np.append(eaten, host), decay, 1.0)
            if (found := equilibrium(grown)) is None:
                break
            matrix = [[Fraction(int(value)) for value in row] for row in grown.interactions]
            least = min(exact_solution(matrix, [-round(r * grid) for r in grown.growth]))
            other = equilibrium(rescaled(grown, random_units(rng, len(decay))))
            assert found.feasible == other.feasible == (least > 0)
            zeros += least == 0
    assert zeros


def test_errors_that_cancel_cast_no_doubt():
    """Substitution alone would double the doubt at each of these 80 species."""
    matrix = -np.tril(np.ones((80, 80)))
    assert equilibrium(Community.from_matrix(-matrix @ np.full(80, 0.3), matrix)).feasible


@pytest.mark.parametrize("efficiency", [0.5, 1.0])
def test_rounding_does_not_steer_the_feasibility_volume(efficiency):
    """Another processor rounds otherwise, which these last-digit changes stand in for."""
    rng = np.random.default_rng(2)
    tree = assemble_tree(rng, efficiency=efficiency, min_decay=0.02, max_species=15)
    for matrix in (tree.interactions, -0.5 - 0.5 * np.eye(6) + np.eye(6, k=1) / 4):
        found = [
            measure(
                Community.from_matrix(np.ones(len(matrix)), matrix * (1 + 1e-15 * noise)),
                {"feasibility_volume": {"samples": 256}},
            )["feasibility_volume"]
            for noise in rng.normal(size=(6, *matrix.shape))
        ]
        np.testing.assert_allclose(found, found[0], rtol=1e-7)


@pytest.mark.parametrize(
    ("growth", "interactions", "start", "outcome"),
    [
        ([0, 0], [[0, 0], [1, -1]], [1, 1e-13], "steady"),
        ([0, 0, 0], [[0, 1, -1], [-1, 0, 1], [1, -1, 0]], [1, 1, 1e-13], "unsettled"),
        ([-0.1, -0.1], [[0, 0], [4, 0]], [1, 1e-8], "unsettled"),
    ],
)
def test_the_rise_of_a_rare_species_is_no_blow_up(growth, interactions, start, outcome):
    options = {"initial": start, "threshold": 0, "t_end": 200}
    made = trophos.run(Community.from_matrix(growth, interactions), simulate={"integrate": options})
    assert made.columns["outcome"] == outcome


def test_a_slow_species_is_not_taken_for_a_small_unit():
    slow = Community.from_matrix([1, 1e-11, -1], np.diag([-1, -1e-11, -1]))
    assert trophos.run(slow, simulate="uninvadable_equilibrium").columns["survivors"] == 2


def test_decay_rates_of_your_own_say_nothing_of_units():
    loop = np.array([[-1, 0, -0.5], [0.5, -1, 0], [0, 0.5, -1]]) / [1, 1000, 1]
    assert certificate(Community.from_matrix(np.ones(3), loop, decay=np.full(3, 0.1)))
