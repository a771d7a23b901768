"""An undefined value is null, and a step that lacks its weights or masses is refused."""

import numpy as np
import pandas as pd
import pytest

import trophos
from tests.helpers import measure, page_of, web, write
from tests.structure.webs import AWKWARD, with_quantities
from tests.study.design.studies import LAKE, NICHE, computed, planned

CHECKS = [
    "structure", "level_measures", "degrees", {"intervality": {"moves": 200}}, "motifs",
    "modularity", "centrality", "size_structure",
]  # fmt: skip
TABLES = ["level_measures", "degrees", "centrality"]
EXPECTED = {
    "one species": {
        "isolated_fraction": 1, "mean_longest_level": 1, "mean_generality": None,
        "max_generality": 0, "degree_correlation": None, "diet_gaps": 0, "motif_chain": 0,
        "modularity": None, "module_count": 0, "nestedness": None, "max_betweenness": 0,
        "mean_closeness": None, "mean_log10_mass_ratio": None, "abundance_mass_slope": None,
    },
    "one cannibal": {
        "isolated_fraction": 1, "mean_prey_averaged_level": 1, "mean_generality": 1,
        "modularity": None, "nestedness": None, "larger_prey_fraction": None,
    },
    "no links": {"mean_closeness": 0, "modularity": None, "degree_correlation": None},
    "isolated species": {
        "isolated_fraction": 2 / 5, "mean_shortest_level": 8 / 5, "mean_generality": 1,
        "module_count": 1, "modularity": 0, "mean_closeness": 5 / 20,
    },
    "cannibals": {
        "mean_prey_averaged_level": 2, "max_generality": 2, "motif_chain": 1, "max_betweenness": 1,
    },
    "an unfed loop": {"mean_chain_averaged_level": 1.5, "motif_mutual_one_predator": 1},
    "only a loop": {
        "mean_shortest_level": None, "max_longest_level": None, "mean_flow_level": None,
        "degree_correlation": None, "motif_loop": 1, "nestedness": 0,
    },
}  # fmt: skip
MASSES = "name,mass\nalga,1\nmoss,2\nsnail,30\nfish,400\n"
WEIGHED = "{file: {path: flows.csv, species_table: masses.csv}}"
FLOWS = "resource,consumer,flow\nalga,snail,{}\nmoss,snail,{}\nalga,fish,{}\nsnail,fish,{}\n"


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_webs(name):
    one = with_quantities(AWKWARD[name])
    checks = [*CHECKS, "weighted_structure"] if one.link_count else CHECKS
    row = trophos.run(one, check=checks, keep=TABLES).columns
    assert row["status"] == "ok"
    assert {column: row[column] for column in EXPECTED[name]} == pytest.approx(EXPECTED[name])
    assert not any(isinstance(value, float) and np.isnan(value) for value in row.values())


def test_a_web_that_has_lost_every_species():
    row = trophos.run(
        with_quantities(web((0, 1))),
        generate={"remove_species": {"names": [0]}},
        check=[*CHECKS, "weighted_structure"],
        keep=TABLES,
    ).columns
    assert (row["status"], row["richness"], row["motif_chain"]) == ("ok", 0, 0)
    for name in ("mean_flow_level", "diet_gaps", "module_count", "weighted_generality"):
        assert row[name] is None


def test_a_link_without_a_weight_leaves_null_whatever_needs_it():
    one = web((0, 2), (1, 2), (2, 3), (0, 4), (1, 4), weights=np.array([1, np.nan, 1, 1, 3]))
    tables = ["level_measures", "effective_partners"]
    made = trophos.run(one, check=["level_measures", "weighted_structure"], keep=tables)
    np.testing.assert_array_equal(made.tables[tables[0]]["flow_level"], [1, 1, np.nan, np.nan, 2])
    unknown = pd.DataFrame(made.tables[tables[1]]).isna()
    assert unknown.index[unknown.effective_prey].tolist() == [2]
    assert unknown.index[unknown.effective_predators].tolist() == [1]
    assert made.columns["mean_flow_level"] is made.columns["weighted_connectance"] is None


def test_abundance_against_mass():
    mass = np.array([1e-3, 1, 1e2, np.nan, 5])
    biomass = np.append(100 * mass[:3] ** 0.25, [7, 0])
    row = measure(web((0, 1), (2, 1), (1, 3), size=5, mass=mass, biomass=biomass), "size_structure")
    line = [row[f"abundance_mass_{name}"] for name in ("slope", "intercept", "r2")]
    assert line == pytest.approx([-0.75, 2, 1])
    assert (row["mean_log10_mass_ratio"], row["larger_prey_fraction"]) == (0.5, 0.5)
    assert measure(web((0, 1), size=5, mass=mass), "size_structure")["abundance_mass_r2"] is None


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (NICHE + "check: weighted_structure", "needs flows as link weights, but this web has none"),
        (LAKE + "check: weighted_structure", "needs flows as link weights, but this web has none"),
        (
            "generate: [{file: {path: flows.csv}}, rewire]\ncheck: weighted_structure",
            "rewire leaves none",
        ),
        (
            "generate: [{file: {path: flows.csv}}, null_model]\ncheck: weighted_structure\n"
            "sweep: {model: [observed, rewire]}",
            "null_model leaves none",
        ),
        (
            f"generate: [{WEIGHED}, {{null_model: {{model: niche}}}}]\ncheck: size_structure",
            "the niche model's webs have none; use the model rewire",
        ),
        (LAKE + "check: nestedness", "no step, but a column of modularity"),
        (NICHE + "check: size_structure", "size_structure needs body masses"),
        (NICHE + "check: {removals: {order: highest_mass}}", "highest_mass needs body masses"),
        (
            "generate: [{file: {path: flows.csv}},\n  {remove_species: {order: lowest_mass}}]",
            "lowest_mass needs body masses",
        ),
    ],
)
def test_refusals_come_before_any_job(tmp_path, body, words):
    write(tmp_path / "flows.csv", FLOWS.format(1, 2, 3, 4))
    write(tmp_path / "masses.csv", MASSES)
    with pytest.raises(trophos.InputError, match=rf"study.yaml:4: .*{words}"):
        planned(tmp_path, body)


def test_measured_masses_are_not_silently_replaced(tmp_path):
    write(tmp_path / "flows.csv", FLOWS.format(1, 2, 3, 4))
    write(tmp_path / "masses.csv", MASSES)
    (advice,) = planned(tmp_path, f"generate: [{WEIGHED}, body_masses]").advice
    assert advice.startswith("body_masses replaces the masses from 'mass'")


@pytest.mark.parametrize(("flows", "warned"), [((1, 2, 3, 4), False), ((0.3, 0.7, 0.5, 0.5), True)])
def test_diet_shares_are_not_silently_taken_for_flows(tmp_path, flows, warned):
    write(tmp_path / "flows.csv", FLOWS.format(*flows))
    results = computed(tmp_path, "generate: {file: {path: flows.csv}}\ncheck: weighted_structure")
    assert ("seem to be diet shares" in page_of(results)) == warned
