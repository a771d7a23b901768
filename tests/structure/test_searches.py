"""A searched number comes with its proof, and is the best one where all answers can be listed."""

import networkx
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings

import trophos
from tests.helpers import measure, web, webs, write
from tests.structure.test_twins import graph_of
from tests.structure.webs import pairs, random_web
from tests.study.design.studies import computed
from tests.twins import measures as twin

SHORT = {"intervality": {"restarts": 2, "moves": 3000}}


def partitions(species):
    if not species:
        yield []
        return
    for rest in partitions(species[1:]):
        for place, block in enumerate([*rest, []]):
            yield [*rest[:place], [species[0], *block], *rest[place + 1 :]]


@given(webs())
@example(random_web(1, 150, 0.05))
def test_the_orders_prove_the_gaps(one):
    made = trophos.run(one, check={"intervality": {"restarts": 2, "moves": 500}})
    for side, links in (("diet", pairs(one)), ("consumer", {(b, a) for a, b in pairs(one)})):
        position = made.tables["gap_orders"][f"{side}_position"]
        assert sorted(position) == list(range(one.richness))
        assert made.columns[f"{side}_gaps"] == twin.gaps(position, links)


@pytest.mark.parametrize("seed", range(6))
def test_small_webs_get_their_fewest_gaps(seed):
    one = random_web(seed, 6, 0.5)
    row = measure(one, SHORT)
    assert row["diet_gaps"] == twin.fewest_gaps(6, pairs(one))
    assert row["consumer_gaps"] == twin.fewest_gaps(6, {(b, a) for a, b in pairs(one)})


def test_a_shuffled_niche_web_has_no_gaps_in_its_diets():
    one = trophos.run(generate={"niche": {"species": 50, "connectance": 0.15}}).web
    new = np.random.default_rng(1).permutation(50)
    shuffled = trophos.FoodWeb(50, new[one.resources], new[one.consumers])
    assert twin.gaps(range(50), pairs(shuffled)) > 500
    assert measure(shuffled, {"intervality": {"restarts": 2}})["diet_gaps"] == 0


@pytest.mark.parametrize(("moves", "warned"), [(100, True), (1000, False)])
def test_too_few_moves_for_the_size_are_named(tmp_path, moves, warned):
    write(tmp_path / "web.csv", "resource,consumer\na,x\nb,x\nb,y\nc,y\nc,z\na,z\n")
    body = f"generate: {{file: {{path: web.csv}}}}\ncheck: {{intervality: {{moves: {moves}}}}}"
    assert bool(computed(tmp_path, body).provenance["cautions"]) == warned


@settings(max_examples=60)
@given(webs())
@example(random_web(2, 300, 0.004))
def test_the_partition_proves_the_modularity(one):
    made = trophos.run(one, check="modularity")
    graph = graph_of(one).to_undirected()
    module = pd.Series(made.tables["modules"]["module"])
    assert set(module.index[module.isna()]) == set(networkx.isolates(graph))
    blocks = [set(block) for block in module.groupby(module).groups.values()]
    assert made.columns["module_count"] == len(blocks)
    assert [len(block) for block in blocks] == sorted(map(len, blocks), reverse=True)
    linked = graph.subgraph(module.dropna().index)
    expected = networkx.community.modularity(linked, blocks) if blocks else None
    assert made.columns["modularity"] == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(4))
def test_small_webs_get_their_highest_modularity(seed):
    one = random_web(seed, 7, 0.25)
    graph = graph_of(one).to_undirected()
    best = max(networkx.community.modularity(graph, p) for p in partitions(list(graph)))
    assert measure(one, "modularity")["modularity"] == pytest.approx(best)


def test_two_triangles_joined_by_a_link():
    row = measure(web((0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5), (2, 3)), "modularity")
    assert (row["modularity"], row["module_count"]) == (pytest.approx(6 / 7 - 1 / 2), 2)


def test_more_restarts_never_give_a_worse_bound():
    one = random_web(3, 60, 0.1)
    rows = pd.DataFrame(
        measure(one, {"modularity": {"restarts": n}}, {"intervality": {"restarts": n, "moves": 99}})
        for n in range(1, 16)
    )
    for improving in (rows.modularity, -rows.diet_gaps, -rows.consumer_gaps):
        assert improving.is_monotonic_increasing and improving.nunique() > 1
