"""The measures of published webs, against cheddar 0.1-639, igraph 1.3.5 and vegan 2.6-4."""

import numpy as np
import pandas as pd
import pytest

import trophos
from tests.helpers import measure
from tests.structure.webs import PUBLISHED, published

ALWAYS = ["level_measures", "degrees", "motifs", "centrality"]
SEARCHED = {"diet_gaps", "consumer_gaps", "modularity", "module_count"}
DIGITS = {"rel": 1e-6, "abs": 1e-9}  # the references have seven


def references(data, name):
    rows = pd.read_csv(data / "structure.csv", keep_default_na=False)
    assert set(rows.web) == set(PUBLISHED)
    return rows[rows.web == name]


def exact_measures(web):
    """Give each value under the species, column and note that the references have for it."""
    checks = ALWAYS if web.mass is None else [*ALWAYS, "size_structure"]
    tables = ["level_measures", "centrality"]
    if web.weights is not None:
        checks, tables = [*checks, "weighted_structure"], [*tables, "effective_partners"]
    made = trophos.run(web, check=checks, keep=[*tables, "degrees"])
    columns = measure(web, "structure", {"modularity": {"restarts": 1}}) | made.columns
    found = {("", column, ""): value for column, value in columns.items()}
    found["", "quantitative_vulnerability", "cheddar gives 4.2082"] = columns.get(
        "quantitative_vulnerability"
    )
    counted = measure(web, {"level_measures": {"count_cannibalism": True}})
    found |= {("", column, "count_cannibalism"): value for column, value in counted.items()}
    degrees = pd.DataFrame(made.tables["degrees"]).set_index(["direction", "degree"])
    share = degrees.cumulative_fraction["both", 10]
    found["", "cumulative_fraction", "direction both and degree 10"] = share
    for table in tables:
        for row in pd.DataFrame(made.tables[table]).to_dict("records"):
            found |= {(row["name"], column, ""): value for column, value in row.items()}
    return found


@pytest.mark.parametrize("name", PUBLISHED)
def test_exact_measures(data, name):
    rows = references(data, name).query("column not in @SEARCHED")
    expected = {(row.species, row.column, row.note): row.value for row in rows.itertuples()}
    assert len(expected) == len(rows) > 20
    found = exact_measures(published(data, name))
    assert {key: found[key] for key in expected} == pytest.approx(expected, **DIGITS)


@pytest.mark.parametrize("name", PUBLISHED)
def test_searches_do_as_well(data, name):
    rows = references(data, name).query("column in @SEARCHED")
    gaps = rows[rows.column.str.endswith("_gaps")]
    checks = ["modularity", "intervality"] if len(gaps) else ["modularity"]
    found = measure(published(data, name), *checks)
    for row in gaps.itertuples():
        assert found[row.column] <= row.value, row
    best = rows.set_index("column").value
    assert found["modularity"] >= best["modularity"] * (1 - DIGITS["rel"])
    if found["modularity"] == pytest.approx(best["modularity"], **DIGITS):
        assert found["module_count"] == best["module_count"]


def test_skipwiths_millions_of_chains_take_thousands_of_steps(data):
    pond = published(data, "skipwith")
    assert measure(pond, "structure")["chain_count"] == 2_538_119
    enough, short = (
        measure(pond, {"level_measures": {"max_chain_steps": n}}) for n in (10_000, 100)
    )
    assert enough == measure(pond, "level_measures") and enough["max_longest_level"]
    lost = {name for name in enough if short[name] != enough[name]}
    kinds = {"mean_longest", "mean_chain_averaged", "mean_long_weighted", "max_longest"}
    assert lost == {f"{kind}_level" for kind in kinds}
    assert [short[name] for name in lost] == [None] * 4


def test_cheddars_mass_ratio_differs_only_by_the_cannibals(data):
    lake = published(data, "TL84.RData")
    row = measure(lake, "size_structure")
    between_two = np.count_nonzero(lake.resources != lake.consumers)
    assert (between_two, row["larger_prey_fraction"]) == (264, 2 / 264)
    with_cannibals = row["mean_log10_mass_ratio"] * between_two / lake.link_count
    assert with_cannibals == pytest.approx(3.2479, abs=5e-5)


def test_cheddars_vulnerability_differs_only_by_a_species_that_only_it_eats(data):
    river = published(data, "FW_001.csv")
    with_predators = len(set(river.resources))
    with_others = len(set(river.resources[river.resources != river.consumers]))
    ours = measure(river, "weighted_structure")["quantitative_vulnerability"]
    assert (ours, ours * with_predators / with_others) == pytest.approx((4.1030, 4.2082), abs=5e-5)
