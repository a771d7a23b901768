from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

import trophos
from tests.helpers import assert_share, measure, step, web, webs
from trophos import Community
from trophos.assembly import invasion
from trophos.assembly.tree import assemble_tree, tree_community
from trophos.dynamics.integration import integrate
from trophos.dynamics.lyapunov import certificate
from trophos.dynamics.uninvadable import uninvadable_equilibrium


def globally_stable(rng, size):
    noise = rng.normal(size=(size, size))
    damping = np.abs(np.linalg.eigvalsh(noise + noise.T)).max() / 2 + 0.1
    return Community.from_matrix(rng.normal(size=size), noise - damping * np.eye(size))


def test_the_neutral_web():
    neutral = tree_community(np.array([-1, -1, 0, 1]), np.full(4, 0.1), 1.0)
    row = measure(neutral, "stability", "feasibility")
    assert (row["stability"], row["lyapunov_certificate"], row["return_time"]) == (
        "neutral",
        True,
        None,
    )
    assert (row["leading_frequency"], row["total_biomass"]) == pytest.approx(
        (0.264575, 1.6), abs=1e-6
    )
    assert integrate(neutral, [0.15, 0.05, 0.7, 0.7], 1e5, threshold=0).outcome == "unsettled"


def test_closed_forms_of_two_species():
    row = measure(Community.from_matrix([5, 2], [[-1, -4], [0, -2]]), "stability")
    assert (row["stability"], row["leading_eigenvalue"], row["return_time"]) == ("stable", -1, 1)
    assert row["reactivity"] == pytest.approx((17**0.5 - 3) / 2)
    row = measure(Community.from_matrix([3, 3], [[-1, -2], [-2, -1]]), "stability")
    assert (row["stability"], row["leading_eigenvalue"], row["lyapunov_certificate"]) == (
        "unstable",
        pytest.approx(1),
        False,
    )
    assert measure(Community.from_matrix([-1], [[-1]]), "stability")["stability"] is None


@pytest.mark.parametrize("efficiency", [0.3, 1.0])
def test_trees_are_certified_by_powers_of_the_efficiency(efficiency):
    rng = np.random.default_rng(1)
    for _ in range(20):
        tree = assemble_tree(rng, efficiency=efficiency, min_decay=0.01)
        np.testing.assert_allclose(
            certificate(tree).weights, efficiency ** (1 - trophos.trophic_levels(tree.web))
        )
        assert step("stability")(tree).columns["stability"] != "unstable"


def test_lossy_omnivory_has_no_certificate():
    for efficiency, found in ((0.5, False), (1.0, True)):
        made = trophos.run(
            web((0, 1), (1, 2), (0, 2)),
            simulate={"random_rates": {"efficiency": efficiency}},
            check="stability",
        )
        assert made.columns["lyapunov_certificate"] is found


@given(
    webs(kinds=True),
    st.sampled_from([0.4, 1.0]),
    st.sampled_from([0, 0.05, 2]),
    st.sampled_from(["own", "shared"]),
)
def test_a_certificate_is_always_valid(one, efficiency, damping, nutrients):
    community = step("random_rates")(
        one,
        np.random.default_rng(0),
        efficiency=efficiency,
        self_limitation=damping,
        nutrients=nutrients,
    )
    proof = certificate(community)
    matrix = community.interactions
    if efficiency == 1 and not (one.kinds == 2).any():
        assert proof
    if proof:
        weighted = proof.weights[:, None] * matrix
        assert np.linalg.eigvalsh(weighted + weighted.T).max() < 1e-9
    if efficiency < 1:  # at 1, gains and losses cancel round an odd loop
        assert trophos.lack_of_niches(community) == len(matrix) - np.linalg.matrix_rank(matrix)


def test_lyapunov_function_falls_along_a_course():
    made = trophos.run(
        simulate=[{"tree_assembly": {"efficiency": 0.5}}, {"integrate": {"perturbation": 0.5}}],
        keep="lyapunov",
    )
    values = made.tables["lyapunov"].lyapunov
    assert values.diff().max() < 1e-9 and values.iloc[0] - values.iloc[-1] > 1e-3


def test_uninvadable_equilibrium_agrees_with_trying_every_subset():
    rng = np.random.default_rng(2)
    for _ in range(60):
        community = globally_stable(rng, 5)
        matrix = community.interactions
        growth = community.growth
        solutions = []
        for present in map(np.array, product([False, True], repeat=5)):
            density = np.zeros(5)
            density[present] = np.linalg.solve(matrix[np.ix_(present, present)], -growth[present])
            if (density[present] > 0).all() and (growth + matrix @ density < 1e-12).all():
                solutions.append(density)
        (expected,) = solutions
        np.testing.assert_allclose(
            uninvadable_equilibrium(community, certificate(community)), expected, atol=1e-10
        )


def test_a_tie_has_no_unique_equilibrium():
    row = trophos.run(
        Community.from_matrix([1, 1], -np.ones((2, 2))), simulate="uninvadable_equilibrium"
    ).columns
    assert "no unique" in row["reason"]


def test_survivors_are_binomial():
    rng = np.random.default_rng(3)
    survivors = []
    for trial in range(1500):
        community = globally_stable(rng, 8)
        survivors.append(step("uninvadable_equilibrium")(community).columns["survivors"])
        if trial < 200:
            assert (
                integrate(community, np.ones(8), 1e9, threshold=1e-30).density > 0
            ).sum() == survivors[-1]
    for count in range(9):
        assert_share(np.equal(survivors, count), binom.pmf(count, 8, 0.5), 10**9)


@pytest.mark.parametrize(
    ("size", "coupling", "expected"),
    [
        (1, 0, 0.5),
        (7, 0, 2.0**-7),
        (40, 0, 2.0**-40),
        (2, 0.5, 0.102416),
        (3, 0.5, 0.0123513),
        (5, 0.5, 6.526e-5),
    ],
)
def test_feasibility_volume(size, coupling, expected):
    row = measure(
        Community.from_matrix(np.ones(size), -coupling - (1 - coupling) * np.eye(size)),
        "feasibility_volume",
    )
    assert (
        abs(row["feasibility_volume"] - expected)
        <= 4 * row["feasibility_volume_error"] + 1e-4 * expected
    )
    assert row["feasibility_volume_error"] < 0.005 * expected


def test_volume_of_an_asymmetric_matrix_agrees_with_counting():
    rng = np.random.default_rng(4)
    matrix = rng.normal(size=(4, 4)) - np.eye(4)
    feasible = (np.linalg.solve(matrix, -rng.normal(size=(4, 400_000))) > 0).all(axis=0)
    volume = measure(Community.from_matrix(np.ones(4), matrix), "feasibility_volume")[
        "feasibility_volume"
    ]
    assert abs(feasible.mean() - volume) < 4 * (volume / 400_000) ** 0.5


@pytest.mark.parametrize(
    ("name", "richness", "links"), [("carpinteria", 107, 970), ("punta_banda", 138, 1657)]
)
def test_field_webs_get_feasible_certified_rates(data, name, richness, links):
    made = trophos.run(
        generate={"catalog": {"web": name}},
        simulate="sustainable_rates",
        check=["feasibility", "stability"],
    )
    assert [
        made.columns[c] for c in ("richness", "link_count", "feasible", "lyapunov_certificate")
    ] == [richness, links, True, True]
    matrix = made.community.interactions
    assert matrix[made.web.resources, made.web.consumers].all() and made.community.decay.min() > 0
    assert np.linalg.solve(matrix, -made.community.growth).min() > 0


def test_sustainable_rates_say_why_not():
    assert (
        "lack of niches is 1"
        in trophos.run(web((0, 1), (0, 2)), simulate="sustainable_rates").columns["reason"]
    )
    ring = web((0, 1), (1, 2), (1, 3), (2, 3), (0, 4))
    assert (
        "lower the efficiency" in trophos.run(ring, simulate="sustainable_rates").columns["reason"]
    )
    assert trophos.run(
        ring, simulate={"sustainable_rates": {"efficiency": 0.5}}, check="feasibility"
    ).columns["feasible"]
    assert (
        "unfed" in trophos.run(web((0, 1), (1, 0)), simulate="sustainable_rates").columns["reason"]
    )


@pytest.mark.parametrize(("efficiency", "second_prey"), [(0.5, 0.0), (1.0, 0.4)])
def test_jumping_and_integrating_agree(efficiency, second_prey):
    routes = (
        invasion.Rules(efficiency, 0.01, 0.2, second_prey, 0.05, 1e8, jump)
        for jump in (True, False)
    )
    jumped, integrated = (
        list(invasion.invasions(np.random.default_rng(5), rules, 80)) for rules in routes
    )
    for one, other in zip(jumped, integrated, strict=True):
        assert one.community.web.ids.tolist() == other.community.web.ids.tolist()
        np.testing.assert_allclose(one.community.density, other.community.density, rtol=1e-5)
    assert not any(e.integrated for e in jumped) and sum(len(e.lost) for e in jumped) > 10


def test_invasion_records_add_up():
    made = trophos.run(
        simulate={"invasion_assembly": {"events": 300, "burn_in": 0}},
        check="feasibility",
        keep=["history", "lifetimes"],
    )
    history, lives = made.tables["history"], made.tables["lifetimes"]
    assert ((history.established.astype(int) - history.cascade).cumsum() == history.richness).all()
    assert set(lives.species_id[lives.lifetime.isna()]) == set(made.web.ids)
    assert made.columns["mean_lifetime"] == pytest.approx(lives.lifetime.mean())
    assert made.columns["feasible"] and made.columns["max_cascade"] == history.cascade.max() > 1
