"""Assembly graphs and permanence, against closed forms and a slow twin."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import trophos
from tests.dynamics.pools import chain, competitors, may_leonard, pair
from tests.helpers import measure, step
from tests.structure.webs import AWKWARD
from tests.study.design.studies import planned
from tests.twins import pools as twin
from trophos import Community
from trophos.dynamics.equilibrium import feasible_equilibrium
from trophos.dynamics.invasions import invasion_graph
from trophos.dynamics.invasions.subsets import feasible_subsets

BOTH = ["assembly_graph", "permanence"]
COUNTS = ("state", "transition", "end_state", "cycle", "unresolved")
SEEDS = st.integers(0, 2**32)
quick = settings(max_examples=40)


def graph_of(pool, **parameters):
    """Give the columns, and the transitions as the twin does."""
    made = trophos.run(pool, check={"assembly_graph": parameters}, keep=["states", "transitions"])
    rows = pd.DataFrame(made.tables["transitions"]).itertuples()
    moves = {(r.state, r.invader): None if pd.isna(r.next_state) else r.next_state for r in rows}
    return made.columns | {"transitions": moves}


def assert_as_the_twin(found, function, pool):
    expected = function(pool.growth, pool.interactions)
    assert found.get("transitions") == expected.pop("transitions", None)
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("pool", "counts", "margin", "acyclic", "verdict"),
    [
        (may_leonard(0.5, 1.3), [5, 6, 1, 1, 0], 1 / 15, False, "permanent"),
        (may_leonard(0.8, 1.4), [4, 6, 0, 1, 0], -1 / 15, False, "impermanent"),
        (chain(), [4, 3, 1, 0, 0], 0.12, True, "permanent"),
        (pair(-2), [3, 2, 2, 0, 0], -0.5, True, "impermanent"),
        (pair(2), [3, 2, 0, 0, 2], 1, True, "impermanent"),
    ],
)
def test_five_pools(pool, counts, margin, acyclic, verdict):
    row = measure(pool, *BOTH)
    assert [row[f"{name}_count"] for name in COUNTS] == counts
    assert row["permanence_margin"] == pytest.approx(margin)
    assert (row["invasion_graph_acyclic"], row["permanence"]) == (acyclic, verdict)


def test_an_end_state_that_assembly_cannot_reach():
    made = trophos.run(may_leonard(0.5, 1.3), check="assembly_graph", keep="states")
    states = pd.DataFrame(made.tables["states"]).set_index("members")
    assert states.state.to_dict() == {"": 0, "0": 1, "1": 2, "2": 4, "0; 1; 2": 7}
    assert states.end_state.tolist() == (~states.reachable).tolist() == [False] * 4 + [True]
    assert states.dropna().state.tolist() == [1, 2, 4]
    assert (made.columns["reachable_count"], made.columns["reachable_end_count"]) == (4, 0)


@quick
@given(st.floats(0.05, 0.95), st.floats(1.05, 1.95))
def test_the_margin_of_may_and_leonard(alpha, beta):
    row = measure(may_leonard(alpha, beta), "permanence")
    margin = (2 - alpha - beta) / 3
    assert row["permanence_margin"] == pytest.approx(margin, abs=1e-7)
    if abs(margin) > 1e-6:
        assert row["permanence"] == ("permanent" if margin > 0 else "impermanent")


def test_assembly_can_end_in_a_cycle_unless_an_invader_breaks_it():
    assert measure(may_leonard(0.8, 1.4), "assembly_graph")["end_cycle_count"] == 1
    matrix = -np.eye(4)
    matrix[:3, :3] = may_leonard(0.8, 1.4).interactions
    matrix[:3, 3] = -2
    row = measure(Community.from_matrix(np.ones(4), matrix), "assembly_graph")
    assert (row["cycle_count"], row["end_cycle_count"], row["end_state_count"]) == (1, 0, 1)


def test_a_slow_species_does_not_hide_the_sign_of_the_margin():
    pool = may_leonard(0.8, 1.4)
    pace = np.array([1, 1, 1e-9])
    row = measure(Community.from_matrix(pace, pool.interactions * pace[:, None]), "permanence")
    assert row["permanence"] == "impermanent" and -1e-9 < row["permanence_margin"] < 0


def test_what_elimination_makes_of_an_exact_zero_is_not_feasible():
    row = measure(Community.from_matrix([0, 1], [[-0.8, 0], [-1.4, -0.3]]), *BOTH)
    assert (row["state_count"], row["end_state_count"], row["permanence"]) == (2, 1, "impermanent")
    for matrix in np.random.default_rng(0).normal(size=(300, 4, 4)).round(1):
        matrix[:2, 2:] = 0  # nothing lifts the first two above 0
        pool = Community.from_matrix([0, 0, 1, 1], matrix)
        assert feasible_equilibrium(pool) is None
        assert not (feasible_subsets(pool.growth, matrix).masks & 0b11).any()


def test_a_neutral_cycle_is_undecided():
    row = measure(may_leonard(0.7, 1.3), "permanence")
    assert (row["permanence"], row["permanence_margin"]) == ("undecided", 0)


def test_no_verdict_of_permanence_without_a_bound():
    row = measure(Community.from_matrix([1, -1], [[0, -1], [1, 0]]), "permanence")
    assert (row["proven_bounded"], row["permanence"]) == (False, "undecided")


@quick
@given(SEEDS, st.floats(0.3, 1.6))
def test_symmetric_competition_has_no_cycle(seed, strength):
    pool = competitors(np.random.default_rng(seed), 6, strength, symmetric=True)
    row = measure(pool, "assembly_graph")
    assert row["cycle_count"] == 0 < row["reachable_end_count"]
    assert row["end_state_count"] == 1 or np.linalg.eigvalsh(pool.interactions).max() > 0


def any_pool(rng):
    """Competitors, a food web, any signs, or integers, which give ties and singular subsets."""
    size, kind = rng.integers(1, 7), rng.integers(4)
    if kind == 0:
        return competitors(rng, size, rng.uniform(0.2, 2))
    if kind == 1:
        losses = np.triu(rng.random((size, size)) * (rng.random((size, size)) < 0.6), 1)
        matrix = losses.T / 2 - losses - np.diag(rng.choice([0, 0.2, 1], size))
        return Community.from_matrix(np.where(losses.any(axis=0), -0.05, 1), matrix)
    matrix = rng.normal(0, 0.6, (size, size)) if kind == 2 else rng.integers(-1, 2, (size, size))
    return Community.from_matrix(rng.integers(-1, 3, size), matrix - np.eye(size))


@given(SEEDS)
def test_permanence_against_the_twin(seed):
    pool = any_pool(np.random.default_rng(seed))
    assert_as_the_twin(measure(pool, "permanence"), twin.permanence, pool)


@given(SEEDS)
def test_assembly_without_integration_against_the_twin(seed):
    pool = any_pool(np.random.default_rng(seed))
    if not (found := graph_of(pool))["integrated_count"]:
        assert_as_the_twin(found, twin.assembly_graph, pool)


def contested(count):
    """Give pools in which some invasion has several candidates."""
    rng = np.random.default_rng(1)
    pools = (competitors(rng, 5, 1.8) for _ in range(100 * count))
    chosen = (pool for pool in pools if measure(pool, "assembly_graph")["integrated_count"])
    return [next(chosen) for _ in range(count)]


def test_integrated_invasions_against_the_twin():
    for pool in contested(4):
        assert_as_the_twin(graph_of(pool), twin.assembly_graph, pool)


def test_an_invasion_that_has_not_settled_stays_unresolved():
    pool = next(pool for pool in contested(4) if not graph_of(pool)["unresolved_count"])
    row = graph_of(pool, settle_time=1)
    assert row["unresolved_count"] == row["integrated_count"]
    assert list(row["transitions"].values()).count(None) == row["unresolved_count"]


def test_a_lone_candidate_is_nearly_always_where_the_dynamics_end():
    """The manual's rate is 5 in 3,021."""
    rng = np.random.default_rng(2)
    misses = []
    for pool in (competitors(rng, 5, 1.2) for _ in range(12)):
        rates = pool.growth, pool.interactions
        size = len(pool.growth)
        densities = {sum(2**s for s in state): x for state, x in twin.equilibria(*rates).items()}
        for (state, invader), end in graph_of(pool)["transitions"].items():
            start = densities[state] + 1e-6 * (np.arange(size) == invader)
            invaded = Community.from_matrix(*rates, density=start)
            left = trophos.run(invaded, simulate={"integrate": {"t_end": 1e4}}).web.species_ids
            misses.append(sum(2**left) != end)
    expected = len(misses) * 5 / 3021
    assert len(misses) > 300 and sum(misses) <= expected + 4 * expected**0.5


@quick
@given(SEEDS)
def test_neither_units_nor_labels_change_a_count_or_a_verdict(seed):
    rng = np.random.default_rng(seed)
    pool = any_pool(rng)
    size = len(pool.growth)
    order = rng.permutation(size)
    units = 10.0 ** rng.uniform(-9, 9, size)
    other = Community.from_matrix(pool.growth[order], pool.interactions[order][:, order] / units)
    before, after = (measure(one, *BOTH) for one in (pool, other))
    if before["integrated_count"]:  # `founder` has a unit
        before, after = (measure(one, "permanence") for one in (pool, other))
    assert after == pytest.approx(before, abs=1e-7)


@pytest.mark.parametrize("check", BOTH)
def test_too_large_a_pool_fails_at_once(check):
    row = measure(Community.from_matrix(np.ones(60), -np.eye(60)), check)
    assert row["status"] == "failed" and "2^60 subsets" in row["reason"]
    assert "raise `max_pool`" in measure(chain(), {check: {"max_pool": 2}})["reason"]


def test_past_its_limit_the_invasion_graph_is_null(monkeypatch):
    monkeypatch.setattr(invasion_graph, "MOST_SUBSETS", 6)
    row = measure(Community.from_matrix(np.ones(3), -np.eye(3)), "permanence")
    assert row["invasion_edge_count"] is row["invasion_graph_acyclic"] is None
    assert (row["boundary_count"], row["permanence"]) == (7, "permanent")


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_webs(name):
    pool = step("random_rates")(AWKWARD[name], np.random.default_rng(1))
    row = measure(pool, *BOTH, "press")
    assert_as_the_twin(row, twin.permanence, pool)
    assert row["state_count"] == twin.assembly_graph(pool.growth, pool.interactions)["state_count"]


@pytest.mark.parametrize("check", BOTH)
def test_nonlinear_rates_are_refused_before_any_job(tmp_path, check):
    body = "generate: [{file: {path: lake.csv}}, body_masses]\nsimulate: allometric_rates\n"
    with pytest.raises(trophos.InputError, match=r"study.yaml:5: .*needs linear rates"):
        planned(tmp_path, body + f"check: {check}")
