from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import trophos
from tests.helpers import assert_mean, links_of, measure, step, web, webs
from tests.twins import rules as twin
from trophos.assembly.tree import tree_community
from trophos.base.kernels.compiled import interpreted
from trophos.generators.layered import paired_resources
from trophos.structure.rules import suggestions
from trophos.structure.rules.removals import Feeding, single_removals
from trophos.theory import level_rules

NUTRIENTS = st.sampled_from(["own", "shared"])


def suggested_links(one, nutrients):
    found = trophos.pairing(one, nutrients=nutrients)
    return suggestions.suggested_links(one, nutrients, found, trophos.trophic_levels(one))


@pytest.mark.parametrize(
    ("name", "lacks", "surplus"),
    [
        ("bahia_falsa", [16, 3, 3, 0], 58),
        ("carpinteria", [0, 1, 1, 0], 0),
        ("flensburg", [15, 10, 10, 9], 46),
        ("ythan", [17, 21, 12, 7], 48),
    ],
)
def test_field_table(data, name, lacks, surplus):
    found = [
        trophos.run(
            generate={"catalog": {"web": name, "version": v, "symmetric": s}},
            check="assembly_rules",
        ).columns
        for v, s in (("free", 0), ("par", 0), ("parcon", 0), ("parcon", 1))
    ]
    assert [row["lack_of_niches"] for row in found] == lacks
    assert found[0]["surplus_count"] == surplus


def test_a_fifth_of_concomitant_links_are_two_way_by_default(data):
    kinds = trophos.run(generate={"catalog": {"web": "ythan", "version": "parcon"}}).web.kinds
    assert np.bincount(kinds).tolist() == [597, 159, 635]


@pytest.mark.parametrize(
    ("hosts", "hyper", "expected"),
    [
        ("any", 0, [21.7, 5.3, 0, 0, 0]),
        ("same_level", 0, [24.6, 15.9, 12.0, 12.5, 12.4]),
        ("upper", 0, [41.7, 30.8, 19.7, 19.0, 19.0]),
        ("upper", 0.05, [41.9, 28.1, 8.3, 0.1, 0]),
    ],
)
def test_parasite_table(hosts, hyper, expected):
    rng = np.random.default_rng(1)
    for links, reference in zip((1, 2, 5, 10, 20), expected, strict=True):
        lacks = []
        for _ in range(100):
            free = step("layered")(rng, levels=[9, 41, 35, 25], links=994).subject
            grown = step("add_parasites")(
                free, rng, count=47, links_per_parasite=links, hosts=hosts, hyperparasitism=hyper
            )
            assert (trophos.lack_of_niches(free), grown.link_count) == (22, 994 + 47 * links)
            lacks.append(trophos.lack_of_niches(grown))
        assert_mean(lacks, reference, max(np.std(lacks) / 60**0.5, 0.05))


@pytest.mark.parametrize("model", ["niche", "cascade"])
def test_model_webs_lack_no_niches(model):
    rng = np.random.default_rng(2)
    drawn = (
        step(model)(rng, species=119, connectance=0.076, tolerance=0.03).subject for _ in range(400)
    )
    assert np.mean([trophos.lack_of_niches(one) for one in drawn]) < 0.1


@given(webs(kinds=True), NUTRIENTS)
def test_lack_is_the_nullity_and_surplus_rows_are_the_dependent_ones(one, nutrients):
    matrix = twin.random_matrix(one, np.random.default_rng(0), nutrients)
    found = trophos.pairing(one, nutrients=nutrients)
    assert found.lack_of_niches == twin.nullity(matrix)
    rank = len(matrix) - found.lack_of_niches
    spare = (
        [np.linalg.matrix_rank(np.delete(matrix, row, 0)) == rank for row in range(len(matrix))]
        if rank
        else [True] * len(matrix)
    )
    assert found.surplus.tolist() == spare
    with interpreted():
        assert trophos.lack_of_niches(one, nutrients=nutrients) == found.lack_of_niches


@given(webs(), NUTRIENTS)
def test_pairing_and_proofs_can_be_checked_by_hand(one, nutrients):
    found = trophos.pairing(one, nutrients=nutrients)
    matrix = twin.random_matrix(one, np.random.default_rng(0), nutrients)
    members = [node for group in found.groups for node in group]
    assert len(members) == len(set(members)) == len(found.partner) - found.lack_of_niches
    for group in found.groups:
        if max(group) < one.richness:
            assert all(matrix[a, b] for a, b in zip(group, np.roll(group, -1), strict=True))
    assert sum(len(p.members) - len(p.niches) for p in found.bottlenecks) == found.lack_of_niches
    for proof in found.bottlenecks if nutrients == "own" else ():
        touched = np.flatnonzero(matrix[[int(name) for name in proof.members]].any(axis=0))
        assert set(map(str, touched)) == set(proof.niches)


def test_omnivory_closes_a_loop():
    triangle = web((0, 1), (0, 2), (1, 2), (0, 3), (3, 4), (3, 5), (4, 5), (3, 6), (6, 5))
    assert trophos.lack_of_niches(triangle) == 0
    ring = web((0, 1), (1, 2), (1, 3), (2, 3), (0, 4))
    assert sorted(map(len, trophos.pairing(ring).groups)) == [2, 3]


@given(webs(kinds=True), NUTRIENTS)
def test_suggestions_close_the_gap(one, nutrients):
    found = suggested_links(one, nutrients)
    ends = np.array(found.links, int).reshape(-1, 2)
    mended = one.with_links(ends[:, 0], ends[:, 1])
    assert (
        twin.nullity(twin.random_matrix(mended, np.random.default_rng(0), nutrients))
        == found.remaining
        == 0
    )


@given(webs(most=7))
def test_no_smaller_set_of_links_would_do(one):
    found = suggested_links(one, "own")
    assert found.smallest
    absent = np.argwhere(~one.to_numpy())
    for chosen in combinations(absent, len(found.links) - 1) if found.links else ():
        ends = np.array(chosen, int).reshape(-1, 2)
        assert trophos.lack_of_niches(one.with_links(ends[:, 0], ends[:, 1])) > 0


def test_suggestions_prefer_a_consumer_above_its_resource():
    pond = web((0, 1), (0, 2), (0, 3), (1, 4), (1, 5), (1, 6), (7, 8), (8, 9))
    levels = trophos.trophic_levels(pond)
    (resource, consumer), *_ = suggested_links(pond, "own").links
    assert levels[consumer] == levels[resource] + 1


@given(webs(kinds=True), NUTRIENTS)
def test_removals_agree_with_recomputing(one, nutrients):
    found = single_removals(trophos.pairing(one, nutrients=nutrients), Feeding.of(one))
    matrix = twin.random_matrix(one, np.random.default_rng(0), nutrients)
    for gone in range(one.richness):
        alive = twin.survivors(one, [gone])
        lack = twin.nullity(matrix[np.ix_(alive, alive)])
        assert (found.starved[gone], found.lack_of_niches[gone]) == (
            one.richness - 1 - alive.sum(),
            lack,
        )
        assert found.forced_out[gone] == max(lack - twin.nullity(matrix), 0)


def test_starvation_in_tuesday_lake(data):
    lake = trophos.read_web(data / "formats/TL84.RData")
    gone = lake.basal & (lake.degrees > 0)
    still_fed = np.isin(np.arange(56), lake.consumers[~gone[lake.resources]]) | lake.basal
    assert (gone.sum(), (~gone).sum(), (~gone & still_fed).sum()) == (25, 31, 14)
    left = trophos.run(
        lake, generate={"remove_species": {"names": [lake.labels[i] for i in np.flatnonzero(gone)]}}
    )
    assert (left.web.richness, left.columns["starved_count"]) == (6, 25)


def test_removal_by_degree_and_robustness():
    star = web((0, 1), (0, 2), (0, 3), (4, 5), names="abcdef")
    left = trophos.run(star, generate={"remove_species": {"order": "most_connected"}}).web
    assert (left.labels, left.ids.tolist()) == (("e", "f"), [4, 5])
    made = trophos.run(
        star, check={"removals": {"order": "most_connected"}}, keep=["removals", "robustness"]
    )
    assert made.columns["r50"] == 1 / 6
    assert made.tables["robustness"].richness.tolist()[:2] == [6, 2]
    assert made.tables["removals"].starved_species.tolist() == ["b; c; d", "", "", "", "f", ""]
    assert Feeding.of(star).starving(4).tolist() == [5]


def test_level_rules_on_the_published_examples():
    assert "Eq. 5" in level_rules([2, 1, 1]).broken
    assert not level_rules([1, 2, 1, 1]).hold
    assert "level 2" in level_rules([3, 1, 1, 3]).broken
    rules = level_rules([1])
    assert (rules.limitation, rules.addable, rules.removable) == ("resource", (2,), (1,))
    assert (level_rules([1, 1]).limitation, level_rules([1, 1]).addable) == ("consumer", (1, 3))
    assert measure(web((0, 1), (0, 2)), "level_rules")["addable_levels"] == "1, 3"


@pytest.mark.parametrize("nutrients", [1, 2, 3])
def test_counts_pass_exactly_when_some_web_has_full_rank(nutrients):
    rng = np.random.default_rng(3)
    for counts in (c for n in range(1, 6) for c in product(range(1, 4), repeat=n)):
        level = np.repeat(np.arange(len(counts)), counts)
        matrix = (abs(level - level[:, None]) == 1) * rng.normal(size=(len(level),) * 2)
        matrix[: counts[0], : counts[0]] = rng.normal(size=(counts[0], nutrients)) @ rng.normal(
            size=(nutrients, counts[0])
        )
        passes = level_rules(counts, nutrients=nutrients).hold
        assert passes == (twin.nullity(matrix) == 0)
        if passes:
            tree = tree_community(
                paired_resources(rng, counts, nutrients), np.full(len(level), 0.1), 1.0
            )
            assert twin.nullity(tree.interactions) == 0
            assert (trophos.trophic_levels(tree.web) == level + 1).all()


def test_paired_tree_can_be_given_rates():
    made = trophos.run(
        generate={"paired_tree": {"levels": [3, 6, 5, 2]}},
        simulate={"sustainable_rates": {"nutrients": "shared", "efficiency": 0.3}},
        check=["feasibility", "stability"],
    )
    assert (
        made.columns["link_count"],
        made.columns["feasible"],
        made.columns["lyapunov_certificate"],
    ) == (13, True, True)


def test_added_omnivory_and_concomitant_links():
    chain = web((0, 1), (1, 2), (2, 3))
    assert links_of(
        trophos.run(chain, generate={"add_omnivory": {"count": 2, "at_level": 4}}).web
    ) - links_of(chain) == {("0", "3"), ("1", "3")}
    assert (
        "4 omnivorous links"
        in trophos.run(chain, generate={"add_omnivory": {"count": 4}}).columns["reason"]
    )
    infected = web((0, 1), (1, 2), (1, 3), parasite=[0, 0, 0, 1])
    grown = trophos.run(infected, generate={"add_concomitant": {"symmetric": 0}}).web
    assert (links_of(grown) - links_of(infected), grown.kinds.tolist()) == (
        {("3", "2")},
        [0, 0, 0, 2],
    )


def test_all_the_rules_take_a_community_as_it_is():
    checks = ["assembly_rules", "level_rules", "suggest_links", "removals"]
    columns = ("lack_of_niches", "level_rules_hold", "suggested_link_count")
    rivals = trophos.run(
        web(size=3), simulate={"random_rates": {"nutrients": "shared"}}, check=checks
    )
    assert [rivals.columns[name] for name in columns] == [2, False, 1]
    damped = trophos.run(
        web((0, 1), (0, 2)), simulate={"random_rates": {"self_limitation": 1}}, check=checks
    )
    assert (damped.columns["lack_of_niches"], damped.columns["suggested_link_count"]) == (0, 0)
    tree = trophos.run(simulate="tree_assembly", check="removals", keep="removals")
    left = [twin.survivors(tree.web, [gone]) for gone in range(49)]
    lacks = [twin.nullity(tree.community.interactions[np.ix_(alive, alive)]) for alive in left]
    assert tree.tables["removals"].lack_of_niches.tolist() == lacks


@pytest.mark.parametrize("removal", [{"names": [0]}, {"order": "most_connected"}])
def test_a_consumer_that_grows_by_itself_does_not_starve(removal):
    pair = trophos.Community.from_matrix([1, 0.2], [[-1, -1], [0.5, -1]])
    made = trophos.run(pair, generate={"remove_species": removal}, check="feasibility")
    assert (made.columns["richness"], made.columns["starved_count"]) == (1, 0)
    assert made.columns["min_density"] == (0.2 if made.web.ids[0] == 1 else 1)
    assert measure(pair, "removals")["mean_starved"] == 0


@pytest.mark.parametrize(
    ("growth", "interactions", "starved"),
    [
        ([1, -0.2], [[-1, -1], [0.5, -1]], [1, 0]),
        ([1, 0], [[-1, -1], [0.5, -1]], [1, 0]),  # it fades away
        ([1, 0], [[-1, -1], [0.5, 0]], [0, 0]),  # it stays as it is
        ([1, -0.2], [[-1, 0], [0.5, -1]], [1, 0]),  # it lives off another without harming it
        ([1, 1, -0.2], [[-1, 0, -1], [0, -1, 0.1], [0.5, 0.5, -1]], [0, 0, 0]),  # a mutualist
        ([1, 0.2, -0.1], [[-1, -1, 0], [0.5, -1, -1], [0, 1, 0]], [0, 1, 0]),
    ],
)
def test_rates_decide_who_starves(growth, interactions, starved):
    community = trophos.Community.from_matrix(growth, interactions)
    table = trophos.run(community, check="removals", keep="removals").tables["removals"]
    assert table.starved.tolist() == starved


@given(webs(kinds=True))
def test_rates_that_follow_the_links_starve_the_same_species(one):
    rates = step("random_rates")(one, np.random.default_rng(0))
    for gone in range(one.richness):
        assert Feeding.of(rates).starving(gone).tolist() == Feeding.of(one).starving(gone).tolist()


def test_an_external_resource_feeds_its_consumers():
    island = trophos.run(simulate={"immigration_assembly": {"events": 200}}).community
    matrix, size = island.interactions, island.web.richness
    grazers = matrix[:size, size] > 0
    assert grazers.any() and (island.growth[:size] < 0).all()
    assert (Feeding.of(island).survivors(grazers) == grazers).all()
