"""`as`, checks in earlier stages, and names that a plug-in had first."""

import pytest

import trophos
from tests.helpers import drawn
from tests.study.design.studies import DYNAMICS, LAKE, computed, planned

WEB = {"niche": {"species": 15, "connectance": 0.15}}
RUN = ["random_rates", "integrate"]


@pytest.mark.parametrize("paired", [False, True])
def test_an_early_check_measures_there_and_changes_no_draws(paired):
    early = [{"removals": {"as": "before"}}, {"structure": {"as": "before"}}]
    options = {"check": ["structure", "removals"], "paired": paired}
    plain = trophos.run(generate=WEB, simulate=RUN, **options).columns
    simulate = ["random_rates", "feasibility_volume", "integrate"]
    checked = trophos.run(generate=[WEB, *early], simulate=simulate, **options).columns
    assert plain.items() <= checked.items()
    unpruned = trophos.run(generate=WEB, check="structure", paired=paired).columns
    assert unpruned["richness"] > plain["richness"]
    for name in unpruned.keys() - {"status", "reason", "draws"}:
        assert checked[f"before_{name}"] == unpruned[name]


def test_as_changes_only_names(tmp_path):
    steps = "replicates: 4\n" + LAKE + "simulate: [random_rates, {integrate: {%s}}, integrate]\n"
    once = computed(tmp_path / "a", "replicates: 4\n" + DYNAMICS + "keep: trajectory")
    lossy = computed(tmp_path / "b", steps % "" + "keep: trajectory")
    both = computed(tmp_path / "c", steps % "as: one" + "keep: [one_trajectory, trajectory]")
    assert both.one_trajectory.equals(once.trajectory) and both.trajectory.equals(lossy.trajectory)
    assert both.runs.one_mean_biomass.tolist() == once.runs.mean_biomass.tolist()
    assert both.runs[list(lossy.runs)].equals(lossy.runs)
    (advice,) = lossy.provenance["advice"]
    assert "integrate is used twice" in advice and "table trajectory" in advice
    assert not both.provenance["advice"]
    assert "one_trajectory_density" in drawn(both)


def test_a_blow_up_under_as_is_left_out_of_what_follows(tmp_path):
    body = "generate: {community: {growth: [1, 1], interactions: [[-1, 0], [0, -1]]}}\n"
    body = (
        "cases: {wild: {generate: {community: {growth: [1], interactions: [[1]]}}}, tame: }\n"
        + body
    )
    body += "simulate: [{structure: {as: a}}, {integrate: {as: b}}, integrate]\ncheck: knockouts\n"
    results = computed(tmp_path, body)
    wild = results.summary.query("case == 'wild'").set_index("metric")
    assert (
        wild["mean"][["a_richness", "b_outcome=diverged", "outcome=diverged"]].tolist() == [1] * 3
    )
    left_out = ["b_survivors", "b_persistence", "b_mean_biomass", "persistence", "control_losses"]
    assert wild.diverged[left_out].tolist() == [1] * 5
    assert set(results.knockouts.case) == {"tame"}


def test_as_loses_no_table(tmp_path):
    body = "generate: [{file: {path: lake.csv}}, {null_model: {as: n}}]\n"
    assert len(computed(tmp_path, body + "sweep: {n.model: [observed, niche]}").comparison)
    (advice,) = planned(tmp_path, body + "cases: {a: {model: observed}, b: {model: niche}}").advice
    assert "under `sweep`" in advice
    assert len(computed(tmp_path, "simulate: {biodiversity_profile: {as: p}}").p_levels)


def test_a_check_that_fails_early_fails_the_replicate(tmp_path):
    plugin = """
        @trophos.step("check")
        def fussy(web: trophos.FoodWeb) -> dict:
            raise trophos.ReplicateFailed("no")
    """
    body = "generate: [{file: {path: lake.csv}}, {fussy: {as: a}}]\nsimulate: random_rates"
    runs = computed(tmp_path, body, plugin).runs
    assert runs.reason.tolist() == ["fussy as a: no"] and runs.richness.isna().all()


def test_a_plugin_twice(tmp_path):
    plugin = """
        @trophos.step("check")
        def size(web: trophos.FoodWeb) -> dict:
            return {"count": web.richness}
    """
    body = LAKE + "simulate: [{size: {as: %s}}, {remove_species: {names: Smelt}}]\ncheck: size"
    assert computed(tmp_path, body % "old", plugin).runs[["old_count", "count"]].sum().tolist() == [
        10,
        9,
    ]
    assert trophos.load(tmp_path / "results/s").provenance["repeats"]["count"] == [
        "old_count",
        "count",
    ]
    with pytest.raises(trophos.InputError, match=r"'link_count'.*another name"):
        computed(tmp_path, body % "link", plugin)


OLD_PLUGIN = """
    Web = trophos.FoodWeb

    @trophos.step("check")
    def knockouts(web: trophos.FoodWeb, rng: np.random.Generator, *, window: int = 5) -> dict:
        return {"persistence": f"{window} years"} if rng.random() < 0.5 else {}

    @trophos.step("generate")
    def weighed(web: Web, *, biomass_cv: float = 0.0) -> trophos.Outcome[Web]:
        return trophos.Outcome(web, {"mean_biomass": -1})
"""


def test_a_plugin_keeps_the_names_that_it_had_first(tmp_path):
    body = "replicates: 10\ngenerate: [{file: {path: lake.csv}}, weighed]\n"
    body += "simulate: [random_rates, integrate]\ncheck: knockouts\n"
    results = computed(tmp_path, body + "sweep: {window: [50], biomass_cv: [7]}", OLD_PLUGIN)
    runs = results.runs
    assert set(runs.persistence.fillna("none")) == {"50 years", "none"}
    assert set(runs.mean_biomass) == {-1} and set(runs.biomass_cv) == {7}
    assert runs.mean_species_cv.notna().all()
    assert [c["topic"] for c in results.provenance["cautions"]] == ["column"] * 3
    assert "your plug-in's step" in results.provenance["advice"][0]
    steps = {"generate": [WEB, "weighed"], "simulate": RUN, "plugins": [tmp_path / "mine.py"]}
    assert trophos.run(**steps).columns["mean_biomass"] == -1


def test_a_plugins_table_is_not_taken_for_a_later_built_in_one(tmp_path):
    kept = ["degrees", "my_degrees", "modules", "gap_orders", "net_effects", "states", "robustness"]
    plugin = f"""
        @trophos.step("check", tables=dict.fromkeys({kept}, ()))
        def mine(web: trophos.FoodWeb) -> trophos.Outcome:
            return trophos.Outcome(None, {{}}, dict.fromkeys({kept}, {{"y": [1, 2]}}))
    """
    results = computed(tmp_path, LAKE + f"check: mine\nkeep: {kept}", plugin)
    assert set(results.tables) == {"runs", "levels", "summary", *kept}
    assert results.modules.y.tolist() == [1, 2] and list(drawn(results)) == ["levels"]


def test_a_plugin_may_not_take_a_name_of_release_1_0(tmp_path):
    with pytest.raises(trophos.InputError, match="already a step called 'removals'"):
        planned(tmp_path, LAKE, OLD_PLUGIN.replace("knockouts", "removals"))
