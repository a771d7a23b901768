"""A large study of trees that runs in batches has the very tables that it has one by one."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.helpers import compute, tables, write
from trophos.steps import built_in_steps
from trophos.study.reading.config import read_config
from trophos.study.running import batching, pieces, planner
from trophos.study.running.plan import Store

STUDY = """
studies:
  s:
    replicates: {replicates}
    simulate: {{tree_assembly: {tree}}}
    check: {checks}
    {more}
"""
CHECKS = "[assembly_rules, feasibility]"
SMALLEST_BATCHED = 20


def study(replicates=SMALLEST_BATCHED, tree="{efficiency: 0.5}", checks=CHECKS, more=""):
    return STUDY.format(replicates=replicates, tree=tree, checks=checks, more=more)


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(batching, "BATCHED_FROM", SMALLEST_BATCHED)
    monkeypatch.setattr(batching, "TREE_SPECIES", 200)
    monkeypatch.setattr(pieces, "UNSTORED_CHUNK", 17)


def stages(computed):
    return {stage for _, stage, _ in computed}


def assert_same_both_ways(folder, text):
    assert len(stages(compute(folder / "batched", text))) == 1
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batching, "BATCHED_FROM", 10**9)
        compute(folder / "single", text)
    assert tables(folder / "batched/results") == tables(folder / "single/results")


@settings(max_examples=25)
@given(
    efficiency=st.sampled_from([0.01, 0.1, 0.37, 0.8, 1]),
    min_decay=st.sampled_from([0.9, 0.5, 0.13, 0.02, 0.003]),
    nutrients=st.integers(1, 4),
    max_species=st.sampled_from(["null", 1, 2, 30]),
    rules=st.sampled_from(
        ["{}", "{nutrients: own}", "{nutrients: shared}", "{response: saturating}"]
    ),
    more=st.sampled_from(["", "paired: true", "shard_size: 7"]),
)
def test_any_trees(tmp_path_factory, efficiency, min_decay, nutrients, max_species, rules, more):
    tree = f"efficiency: {efficiency}, min_decay: {min_decay}, nutrients: {nutrients}"
    tree = f"{{{tree}, max_species: {max_species}}}"
    text = study(tree=tree, checks=f"[feasibility, {{assembly_rules: {rules}}}]", more=more)
    assert_same_both_ways(tmp_path_factory.mktemp("trees"), text)


def test_designs_and_a_study_without_checks(tmp_path):
    design = "sweep: {min_decay: [0.02, 0.05]}\n    baseline: {min_decay: 0.05}"
    assert_same_both_ways(tmp_path / "design", study(more=design))
    assert_same_both_ways(tmp_path / "bare", study(checks="[]"))


def test_batches_do_the_work_and_those_that_decline_are_run_singly(tmp_path, monkeypatch):
    steps, taken = built_in_steps(), []
    original = steps["feasibility"].batch

    def every_other(p, batch, streams):
        outcome = original.work(p, batch, streams)
        taken.append(outcome is not None)
        return outcome if len(taken) % 2 else None

    form = replace(original, work=every_other)
    monkeypatch.setitem(steps, "feasibility", replace(steps["feasibility"], batch=form))
    assert_same_both_ways(tmp_path, study(replicates=60))
    assert len(taken) > 3 and all(taken)


def test_only_new_replicates_are_computed(tmp_path):
    assert compute(tmp_path, study(30)) == [("s", "check", 30)]
    assert compute(tmp_path, study(45)) == [("s", "check", 15)]
    compute(tmp_path / "afresh", study(45))
    assert tables(tmp_path / "results") == tables(tmp_path / "afresh/results")


def test_work_that_was_done_stage_by_stage_is_kept(tmp_path):
    assert stages(compute(tmp_path, study(more="keep: species"))) == {"simulate", "check"}
    assert compute(tmp_path, study()) == []


@pytest.mark.parametrize(
    "text",
    [
        study(replicates=SMALLEST_BATCHED - 1),
        study(more="keep: species"),
        study(more="keep: pairing"),
        study(more="figures: {one: {kind: web}}"),
        study(checks="[feasibility, level_rules]"),
        study(checks="{feasibility: {as: late}}"),
    ],
)
def test_other_studies_go_stage_by_stage(tmp_path, text):
    assert stages(compute(tmp_path, text)) == {"simulate", "check"}


def test_a_run_that_stops_early_has_a_job_for_each_stage(tmp_path):
    planned = read_config(write(tmp_path / "study.yaml", study())).studies["s"]
    plan = planner.Planner(Store(tmp_path), 30, stage_by_stage=True).plan(planned)
    assert [name.partition("-")[0] for name in plan.shards] == ["simulate", "check"]


@pytest.mark.parametrize("stage", ["simulate", "check"])
def test_forcing_any_stage_computes_a_batched_study_again(tmp_path, stage):
    compute(tmp_path, study())
    planned = read_config(tmp_path / "study.yaml").studies["s"]
    store = Store(tmp_path / "results")
    assert not planner.Planner(store, 30).plan(planned, [planner.TABLES]).shards
    assert len(planner.Planner(store, 30).plan(planned, [stage]).shards) == 1
