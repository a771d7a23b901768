"""The extensions in the two papers by Haerter, Mitarai and Sneppen."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import trophos
from tests.helpers import assert_mean, assert_share, measure, step, web, webs
from trophos.assembly.tree import assemble_tree
from trophos.structure.rules.niches import interaction_pattern

CHAIN = web((0, 1), (1, 2))
SQUARE = web((0, 2), (0, 3), (1, 2), (1, 3))
GRAZED = web((0, 3), (1, 3), (2, 3))
SATURATING = {"assembly_rules": {"response": "saturating"}}


def rates(subject, *steps, replicate=0):
    return trophos.run(subject, simulate=list(steps), replicate=replicate).community


def lack(levels, count):
    generate = [{"layered": {"levels": levels}}, {"add_generalist": {"count": count}}]
    made = trophos.run(generate=generate, check={"assembly_rules": {"nutrients": "shared"}})
    return made.columns["lack_of_niches"]


def test_each_generalist_makes_one_niche():
    assert [lack([2, 3, 2, 2], count) for count in range(3)] == [1, 0, 0]
    assert [lack([2, 6, 2, 2], count) for count in range(6)] == [4, 3, 2, 1, 0, 0]


def test_generalists_eat_the_incoming_web_alone():
    pond = web((0, 1), names=["Alga", "Flea"], parasite=[False, True])
    grown = trophos.run(pond, generate={"add_generalist": {"count": 2}}).web
    assert grown.to_numpy().T.tolist()[2:] == [[True, True, False, False]] * 2
    assert grown.labels[2:] == ("added generalist 2", "added generalist 3")
    assert grown.parasite.tolist() == [False, True, False, False]
    emptied = [{"remove_species": {"names": ["Alga"]}}, "add_generalist"]
    assert "no species" in trophos.run(pond, generate=emptied).columns["reason"]


def test_partly_shared_nutrients():
    given = {"min_decay": 0.1, "max_decay": 0.1, "nutrient_overlap": 0.5, "nutrients": "shared"}
    row = measure(rates(web(size=3), {"random_rates": given}), "feasibility", "stability")
    assert (row["min_density"], row["total_biomass"]) == pytest.approx((0.45, 1.35))
    assert row["leading_eigenvalue"] == pytest.approx(-0.225)


@given(webs(), st.sampled_from([0, 0.3, 0.99, 1]))
def test_below_full_overlap_the_rules_are_those_of_own_nutrients(found, overlap):
    community = step("random_rates")(found, np.random.default_rng(0), nutrient_overlap=overlap)
    expected = trophos.lack_of_niches(found, nutrients="shared" if overlap == 1 else "own")
    assert trophos.lack_of_niches(community) == expected
    assert np.linalg.matrix_rank(community.interactions) == found.richness - expected


def test_sustainable_rates_on_partly_shared_nutrients():
    made = rates(web(size=3), {"sustainable_rates": {"nutrient_overlap": 0.9}})
    assert measure(made, "stability")["stability"] == "stable"
    shared = trophos.run(web(size=3), simulate={"sustainable_rates": {"nutrient_overlap": 1}})
    assert "lack of niches is 2" in shared.columns["reason"]


@given(webs(), st.sampled_from(["own", "shared"]), st.sampled_from(["own", "shared"]))
def test_named_nutrients_replace_those_of_the_rates(found, rated, asked):
    """A lone producer on its own nutrient was once given a lack of 1 under `shared`."""
    community = step("random_rates")(found, np.random.default_rng(0), nutrients=rated)
    expected = trophos.lack_of_niches(found, nutrients=asked)
    assert trophos.lack_of_niches(community, nutrients=asked) == expected


@given(webs(kinds=True), st.sampled_from(["own", "shared"]), st.sampled_from([1.0, 2.0]))
def test_self_pairs_bound_the_rank_of_a_saturating_response(found, nutrients, hill):
    rng = np.random.default_rng(1)
    linear = step("random_rates")(found, rng, nutrients=nutrients)
    saturated = step("saturate")(linear, handling=0.5, hill=hill)
    bound = trophos.lack_of_niches(found, nutrients=nutrients, response="saturating")
    assert trophos.lack_of_niches(saturated, response="saturating") == bound
    assert bound <= step("jacobian_rank")(saturated, rng)["missing_ranks"]
    assert step("jacobian_rank")(linear, rng)["missing_ranks"] == trophos.lack_of_niches(linear)
    matrix, eaten = linear.interactions, found.resources[found.feeds]
    matrix[eaten, eaten] += rng.uniform(0.1, 0.5, len(eaten))
    assert np.linalg.matrix_rank(matrix) == found.richness - bound


@pytest.mark.parametrize(("name", "bound", "lacking"), [("bahia_falsa", 1, 11), ("ythan", 3, 13)])
def test_type_two_in_the_field(data, name, bound, lacking):
    found = trophos.run(generate={"catalog": {"web": name}}).web
    for hill, expected in ((1, lacking), (2, bound)):
        made = rates(found, "random_rates", {"saturate": {"handling": 0.5, "hill": hill}})
        row = measure(made, SATURATING, "jacobian_rank")
        assert (row["lack_of_niches"], row["missing_ranks"]) == (bound, expected)


@pytest.mark.parametrize("name", ["allometric_rates", "nutrient_rates"])
@pytest.mark.parametrize("interference", [0, 1])
def test_the_bound_sees_every_dependence_of_bioenergetic_rates(name, interference):
    rivals = web((0, 1), (0, 2), (0, 3), mass=[1, 10, 100, 1000])
    made = rates(rivals, {name: {"interference": interference}})
    row = measure(made, SATURATING, "jacobian_rank")
    assert row["lack_of_niches"] == row["missing_ranks"] == (0 if interference else 2)
    assert (
        trophos.lack_of_niches(made, nutrients="own", response="saturating") == row["missing_ranks"]
    )
    pattern = interaction_pattern(made, response="saturating")
    slopes = made.jacobian(np.ones(len(made.growth)))
    slopes[pattern.rows, pattern.columns] = 0
    assert not (slopes - np.diag(slopes.diagonal())).any()


def test_the_rank_does_not_depend_on_units():
    made = rates(web((0, 1), (0, 2), (1, 3)), "random_rates")
    for units in ([1, 1, 1, 1], [1e12, 1, 1e-9, 1e5]):
        scaled = trophos.Community.from_matrix(made.growth, made.interactions * units)
        assert measure(scaled, "jacobian_rank")["missing_ranks"] == 0
    doubtful = trophos.Community.from_matrix([1, 1], [[-1, -1], [-1, -1 - 1e-11]])
    assert measure(doubtful, "jacobian_rank")["missing_ranks"] is None


@pytest.mark.parametrize("handling", [None, 0.5])
def test_rare_species_do_not_hide_the_rank(handling):
    """Declining species once turned rounding into ranks."""
    saturate = [{"saturate": {"handling": handling}}] if handling else []
    simulate = [{"random_rates": {"nutrients": "shared"}}, *saturate, "integrate"]
    for replicate in range(25):
        generate = {"niche": {"species": 20, "connectance": 0.1}}
        made = trophos.run(generate=generate, simulate=simulate, replicate=replicate).community
        found, fresh = (measure(c, "jacobian_rank")["missing_ranks"] for c in (made, made.at(None)))
        bound = trophos.lack_of_niches(made, response="saturating" if handling else "linear")
        assert found == fresh and (found >= bound if handling else found == bound)


def test_two_nutrients_hold_two_producers_at_full_rank():
    simulate = ["nutrient_rates", {"integrate": {"t_end": 1e5}}]
    pair = web(size=2, mass=[1, 1])
    rows = [
        trophos.run(pair, simulate=simulate, check="jacobian_rank", replicate=n).columns
        for n in range(20)
    ]
    assert {row["missing_ranks"] for row in rows if row["outcome"] == "steady"} == {0}


def test_a_long_chain_has_full_rank():
    chain, rng = web(*zip(range(199), range(1, 200), strict=True)), np.random.default_rng(2)
    assert (
        measure(step("random_rates")(chain, rng, efficiency=0.1), "jacobian_rank")["missing_ranks"]
        == 0
    )
    equal = rates(SQUARE, {"random_rates": {"min_strength": 1}})
    assert measure(equal, "jacobian_rank")["missing_ranks"] == 1


def test_nonlinear_rates_need_the_saturating_rules():
    with pytest.raises(trophos.InputError, match="response: saturating"):
        trophos.run(CHAIN, simulate=["random_rates", "saturate"], check="assembly_rules")
    with pytest.raises(trophos.InputError, match="saturating"):
        trophos.lack_of_niches(CHAIN, response="saturated")


def test_frequency_dependence_lets_three_producers_share_a_grazer():
    matrix = [[-1, -1, -1, -1]] * 3 + [[1, 1, 1, 0]]
    start = trophos.Community.from_matrix([0.9, 0.8, 0.7, -0.1], matrix, web=GRAZED)
    course = {"integrate": {"t_end": 5000, "initial": 0.3}}
    low, high = (rates(start, {"saturate": {"handling": 0.5, "hill": q}}, course) for q in (1, 2))
    assert low.web.richness == 2
    assert high.density == pytest.approx([0.24687, 0.17891, 0.11095, 1.54896], abs=5e-6)


@pytest.mark.parametrize(
    ("efficiency", "strength", "share", "least", "error"),
    [(1, 0.02, 1, -0.012, 0.001), (1, 0.2, 1, -0.302, 0.004), (0.5, 0.02, 0.12, 0.009, 0.001)],
)
def test_morphing_keeps_the_equilibrium(efficiency, strength, share, least, error):
    rng, verdicts, decays = np.random.default_rng(6), [], []
    for _ in range(100):
        tree = assemble_tree(rng, efficiency=efficiency, min_decay=0.02)
        made = step("weak_links")(tree, rng, strength=strength, keep_equilibrium=True)
        morphed = made.subject
        np.testing.assert_allclose(morphed.derivative(tree.density), 0, atol=1e-13)
        np.testing.assert_allclose(morphed.growth, tree.web.basal - morphed.decay, atol=1e-13)
        verdicts.append(step("stability")(morphed).columns["stability"] != "unstable")
        decays.append(made.columns["least_decay"])
    assert_share(verdicts, share, 150)
    assert_mean(decays, least, error)


def test_morphing_needs_an_equilibrium():
    steps = ["random_rates", {"weak_links": {"keep_equilibrium": True}}]
    assert "no feasible" in trophos.run(web((0, 1), (0, 2)), simulate=steps).columns["reason"]
    lone = trophos.run(web(size=1), simulate=steps).columns
    assert (lone["status"], lone["least_decay"]) == ("ok", None)


def test_equal_strengths():
    equal = {"sustainable_rates": {"equal_strengths": True}}
    made = trophos.run(CHAIN, simulate=equal)
    assert made.columns["rate_margin"] == pytest.approx(1 / 4)
    assert set(np.abs(made.community.strengths)) == {1}
    assert "same prey and predators" in trophos.run(SQUARE, simulate=equal).columns["reason"]


def test_an_efficiency_for_each_link():
    spread = {"random_rates": {"efficiency": 0.8, "efficiency_spread": 0.5}}
    rng, big = np.random.default_rng(7), trophos.run(generate={"layered": {"levels": [30, 30]}}).web
    matrix = step("random_rates")(big, rng, **spread["random_rates"]).interactions
    ratios = -matrix[big.consumers, big.resources] / matrix[big.resources, big.consumers]
    assert 0.4 < ratios.min() < 0.41 and 0.79 < ratios.max() <= 0.8
    assert_mean(ratios, 0.6)
    for found, certified in ((web((0, 1), (0, 2), (1, 3)), True), (SQUARE, False)):
        assert measure(rates(found, spread), "stability")["lyapunov_certificate"] is certified
    assert measure(rates(SQUARE, "random_rates"), "stability")["lyapunov_certificate"]
