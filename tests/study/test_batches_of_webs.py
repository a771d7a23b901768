"""Webs that are drawn, rated and integrated in batches give and store what they do one by one."""

import json
from dataclasses import fields, is_dataclass, replace
from unittest.mock import Mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import trophos
from tests.helpers import compute, tables
from trophos.results import states
from trophos.steps.generate import generators
from trophos.steps.simulate import trials
from trophos.study.reading.config import read_config
from trophos.study.running import batching, pieces, progress
from trophos.study.running.plan import Store
from trophos.study.running.planner import Planner
from trophos.study.running.shard_reader import ShardReader

REPLICATES = 30
NICHE = {"species": 20, "connectance": 0.15, "require": ["fed"]}
COURSE = {"t_end": 500, "threshold": 1e-6, "tolerance": 1e-6}


def study(model="niche", web=None, masses=None, rates=None, course=None, **more):
    steps = {
        "replicates": REPLICATES,
        "generate": [{model: NICHE | (web or {})}, {"body_masses": masses or {}}],
        "simulate": [{"allometric_rates": rates or {}}, {"integrate": COURSE | (course or {})}],
    }
    return json.dumps({"studies": {"s": steps | more}}).replace("1e-06", "1.0e-6")


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(batching, "BATCHED_FROM", 1)
    monkeypatch.setattr(batching, "MOST_WEBS", 13)


def plain(value):
    """Spell out a subject, so that it compares to the last bit and with its types."""
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    return (value.dtype, value.tobytes()) if isinstance(value, np.ndarray) else value


def stored_states(folder):
    store = Store(folder / "results")
    plan = Planner(store, 30).plan(read_config(folder / "study.yaml").studies["s"])
    reader = ShardReader(store, plan)
    return [
        (plain(subject), plain(levels))
        for chains in plan.chains
        for chain in chains.values()
        for chunk in reader.read(chain, states.SUBJECTS, 0, plan.study.replicates)
        for subject, levels in zip(states.unpack(chunk), states.stored_levels(chunk), strict=True)
    ]


def cautions(folder):
    return trophos.load(folder / "results/s").provenance["cautions"]


def same_both_ways(folder, text):
    """Give the rows of `runs`, and how many replicates the batches took at all stages."""
    taken = []
    run_batch = pieces.run_batch

    def counted(*arguments):
        batched = run_batch(*arguments)
        taken.append(len(batched.batch) if batched else 0)
        return batched

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pieces, "run_batch", counted)
        compute(batched := folder / "batched", text)
        patch.setattr(batching, "BATCHED_FROM", 10**9)
        compute(single := folder / "single", text)
    for read in (stored_states, cautions, lambda folder: tables(folder / "results")):
        assert read(batched) == read(single)
    return tables(batched / "results")["s/runs.parquet"], sum(taken)


@settings(max_examples=40)
@given(
    model=st.sampled_from(["niche", "cascade", "random", "generalized_niche", "nested_hierarchy"]),
    species=st.sampled_from([1, 2, 5, 12, 40]),
    web=st.sampled_from([{}, {"require": []}, {"require": ["no_loops"], "max_draws": 2}]),
    masses=st.sampled_from([{}, {"ratio": 3, "base": 0.1}, {"spread": 1.5}]),
    rates=st.sampled_from(
        [{}, {"hill": 1.2, "interference": 0.5}, {"feeding": "ingested", "capacity": 7}]
    ),
    course=st.sampled_from([{}, {"initial": 0.5, "perturbation": 0.3}, {"threshold": 0.2}]),
    more=st.sampled_from([{}, {"paired": True}, {"shard_size": 7}, {"keep": ["species", "links"]}]),
)
def test_any_webs(tmp_path_factory, model, species, web, masses, rates, course, more):
    web = web | {"species": species}
    if model != "random":
        web["species"] = max(species, 2)
    text = study(model, web, masses, rates, course, **more)
    same_both_ways(tmp_path_factory.mktemp("webs"), text)


def test_batches_take_every_sound_replicate(tmp_path):
    text = study(web={"species": 50}, rates={"hill": 1})
    assert same_both_ways(tmp_path, text)[1] == 2 * REPLICATES
    survivors = [subject["web"] for subject, _ in stored_states(tmp_path / "batched")[REPLICATES:]]
    assert {web["stated_basal"] is None for web in survivors} == {True, False}


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (study(web={"require": ["no_loops"], "max_draws": 3}), "niche"),
        (study("random", web={"require": [], "connectance": 0.1}), "body_masses"),
        (study(course={"max_steps": 200}), "integrate"),
    ],
)
def test_failures_are_left_to_run_singly_and_the_rest_stay_in_the_batch(tmp_path, text, reason):
    runs, taken = same_both_ways(tmp_path, text)
    failed = [text for text in runs["reason"] if text]
    assert 0 < len(failed) < REPLICATES
    assert all(text.startswith(reason) for text in failed)
    assert taken == 2 * REPLICATES - len(failed) * (1 if reason == "integrate" else 2)


@pytest.mark.parametrize(
    ("text", "column", "value"),
    [
        (study(course={"threshold": 10}), "richness", 0),
        (study(course={"max_steps": 1}), "status", "failed"),
        (study(masses={"ratio": 10**150}), "status", "failed"),
        (study(course={"t_end": 100_000}), "outcome", "steady"),
        (study(course={"t_end": 0.1}), "outcome", "unsettled"),
    ],
)
def test_extremes(tmp_path, text, column, value):
    runs, _ = same_both_ways(tmp_path, text)
    assert value in runs[column]


@pytest.mark.parametrize(
    "text",
    [
        study(rates={"competition": 1}),
        study(rates={"hill": [2] * 20}),
        study(keep="extinctions"),
        study(simulate=["allometric_rates", {"integrate": COURSE}, {"integrate": COURSE}]),
    ],
)
def test_other_simulations_take_up_the_drawn_webs_singly(tmp_path, text):
    assert same_both_ways(tmp_path, text)[1] == REPLICATES


def test_webs_drawn_singly_are_taken_up_by_batches(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(batching, "BATCHED_FROM", 10**9)
        compute(tmp_path, study(web={"require": []}, simulate=[]))
        compute(tmp_path / "afresh", study(web={"require": []}))
    assert compute(tmp_path, study(web={"require": []})) == [("s", "simulate", REPLICATES)]
    assert tables(tmp_path / "results") == tables(tmp_path / "afresh/results")


def test_a_new_check_takes_up_the_stored_communities(tmp_path):
    compute(tmp_path, study())
    assert compute(tmp_path, study(check="feasibility")) == [("s", "check", REPLICATES)]


def test_a_doubt_about_replicates_that_were_dropped_is_dropped_too(tmp_path, monkeypatch):
    """The shards of the larger study are used again, in part."""
    monkeypatch.setattr(batching, "MOST_WEBS", REPLICATES)
    course = {"t_end": 1_000_000}
    compute(tmp_path, study(course=course))
    assert "fading" in {caution["topic"] for caution in cautions(tmp_path)}
    assert compute(tmp_path, study(course=course, replicates=1)) == []
    assert cautions(tmp_path) == []


def test_a_blow_up_is_left_to_run_singly(tmp_path, monkeypatch):
    """These rates never blow up, so the solver is made to say so of some."""
    integrate = trials.integrate

    def blowing_up(community, *arguments, **options):
        course = integrate(community, *arguments, **options)
        return replace(course, outcome="diverged") if community.web.link_count % 2 else course

    monkeypatch.setattr(trials, "integrate", blowing_up)
    runs, taken = same_both_ways(tmp_path, study())
    assert 0 < runs["outcome"].count("diverged") == 2 * REPLICATES - taken < REPLICATES


@pytest.mark.parametrize("max_steps", [1, 200])
def test_a_course_that_fails_is_not_followed_again(tmp_path, monkeypatch, max_steps):
    integrate = Mock(wraps=trials.integrate)
    monkeypatch.setattr(trials, "integrate", integrate)
    compute(tmp_path, study(course={"max_steps": max_steps}))
    assert integrate.call_count == REPLICATES


def test_a_draw_that_fails_is_not_made_again(tmp_path, monkeypatch):
    accepted_web = Mock(wraps=generators.accepted_web)
    monkeypatch.setattr(generators, "accepted_web", accepted_web)
    compute(tmp_path, study(web={"require": ["no_loops"], "max_draws": 3}))
    assert accepted_web.call_count == REPLICATES


def test_progress_moves_within_a_batch(tmp_path, monkeypatch):
    integrate = trials.integrate
    shown = []

    def watched(*arguments, **options):
        (file,) = tmp_path.glob("results/.work/*/.simulate*.count*")
        shown.append(int(file.read_text()))
        return integrate(*arguments, **options)

    monkeypatch.setattr(progress, "COUNT_SECONDS", 0)
    monkeypatch.setattr(trials, "integrate", watched)
    compute(tmp_path, study())
    assert shown == list(range(REPLICATES))


def test_an_error_in_a_batch_names_its_replicate(tmp_path, monkeypatch):
    monkeypatch.setattr(trials, "integrate", Mock(side_effect=ZeroDivisionError))
    with pytest.raises(ZeroDivisionError) as caught:
        compute(tmp_path, study())
    assert "trophos replay s --replicate 0 " in caught.value.__notes__[0]
