"""Removals, pulses, presses and knockouts."""

import numpy as np
import pytest

import trophos
from tests.helpers import ROOT
from tests.study.design.studies import CHAIN, LAKE, NICHE, computed, planned
from tests.twins import knockouts as twin
from trophos import Community

# A predator holds back the better of two competitors, which would exclude the other.
KEYSTONE = Community.from_matrix(
    [1, 1, -0.1],
    [[-1, -0.5, -1], [-1.5, -1, 0], [0.5, 0, 0]],
    web=trophos.FoodWeb(3, [0], [2], ("Mussel", "Barnacle", "Starfish")),
)
FOOD_CHAIN = Community.from_matrix(**CHAIN)
SETTLE = {"integrate": {"initial": "equilibrium", "t_end": 1, "as": "settled"}}
RATED = LAKE + "simulate: [random_rates, %s]"


def knocked(community, simulate=(), **options):
    made = trophos.run(community, simulate=[SETTLE, *simulate], check={"knockouts": options})
    return made, made.tables["knockouts"], made.tables["knockout_losses"]


def assert_like_the_twin(made, t_end):
    counts, changes, losses = twin.by_events(made.community, t_end, 1e-9)
    table, lost = made.tables["knockouts"], made.tables["knockout_losses"]
    assert table.secondary_count.tolist() == counts.tolist()
    assert table.biomass_change.to_numpy() == pytest.approx(changes, abs=1e-5)
    place = list(table.species_id).index
    found = {(place(row.species_id), place(row.lost_id)): row.time for row in lost.itertuples()}
    assert found == pytest.approx(losses, rel=1e-5)


def test_a_keystone_predator():
    made, table, lost = knocked(KEYSTONE, t_end=1000)
    assert_like_the_twin(made, 1000)
    assert lost[["name", "lost_name"]].to_numpy().tolist() == [
        ["Mussel", "Starfish"],
        ["Starfish", "Barnacle"],
    ]
    # Together they stand at 0.2, 0.7 and 0.45; without the starfish, the mussel alone at 1.
    assert table.biomass_change[2] == pytest.approx(1 - 1.35)
    assert table.mean_biomass_change[2] == pytest.approx(1 - 1.35)


def test_an_exploited_chain():
    harvest = {"perturb": {"names": [2], "growth": -0.05}}
    for simulate in ([], [harvest]):
        made, table, _ = knocked(FOOD_CHAIN, simulate, t_end=1000)
        assert table.secondary_count.tolist() == [2, 1, 0]
        assert_like_the_twin(made, 1000)


@pytest.mark.parametrize("replicate", range(3))
def test_losses_of_the_control_are_not_secondary(replicate):
    made = trophos.run(
        generate={"file": {"path": ROOT / "config/examples/lake.csv"}},
        simulate=[{"random_rates": {"self_limitation": 0.05}}, {"integrate": {"t_end": 1}}],
        check={"knockouts": {"t_end": 1500}},
        replicate=replicate,
    )
    assert made.columns["control_losses"] > 0
    assert_like_the_twin(made, 1500)


def test_knockouts_start_from_the_equilibrium_if_they_must():
    assert trophos.run(KEYSTONE, check="knockouts").columns["max_secondary_count"] == 1
    doomed = trophos.run(Community.from_matrix([-1], [[-1]]), check="knockouts")
    assert (doomed.columns["status"], doomed.columns["max_secondary_count"]) == ("ok", None)


def test_knockouts_warn_of_blow_ups_and_slow_losses(tmp_path):
    body = "generate: {community: {growth: [1, -0.1], interactions: [[0.01, -1], [0.5, -0.5]]}}\n"
    results = computed(tmp_path, body + "check: {knockouts: {t_end: 100}}")
    assert results.knockouts.outcome.tolist() == ["unsettled", "diverged"]
    assert results.knockouts.secondary_count.isna().tolist() == [False, True]
    assert [caution["topic"] for caution in results.provenance["cautions"]] == [
        "fading",
        "diverged",
    ]


@pytest.mark.parametrize(
    ("body", "topic"),
    [
        (
            "generate: {community: {growth: [1, -0.0005], interactions: [[-1, -1], [0.5, 0]]}}",
            "fading",
        ),
        (LAKE + "simulate: random_rates", "start"),
        (RATED % "{remove_species: {names: Algae}}, integrate", "starved"),
    ],
)
def test_cautions(tmp_path, body, topic):
    results = computed(tmp_path, body + "\ncheck: knockouts")
    assert topic in [caution["topic"] for caution in results.provenance["cautions"]]


def test_a_press_moves_the_equilibrium_by_the_inverse():
    press = {"perturb": {"names": "Starfish", "growth": -0.02}}
    made = trophos.run(KEYSTONE, simulate=[SETTLE, press, {"integrate": {"t_end": 5000}}])
    shift = -np.linalg.solve(KEYSTONE.interactions, [0, 0, -0.02])
    assert made.community.density == pytest.approx([0.2, 0.7, 0.45] + shift)  # noqa: RUF005


@pytest.mark.parametrize(
    ("names", "expected"),
    [(None, [0.1, 0.35, 0.225]), (["Barnacle"], [0.2, 0.35, 0.45]), ([], [0.2, 0.7, 0.45])],
)
def test_a_pulse_changes_densities_alone(names, expected):
    made = trophos.run(KEYSTONE, simulate=[SETTLE, {"perturb": {"names": names, "density": 0.5}}])
    assert made.community.density == pytest.approx(expected)
    assert (made.community.growth == KEYSTONE.growth).all()


def test_the_others_keep_their_rates_and_densities():
    before = trophos.run(KEYSTONE, simulate=SETTLE).community
    after = trophos.run(before, simulate={"remove_species": {"names": ["Barnacle"]}}).community
    assert (after.interactions == before.interactions[::2, ::2]).all()
    assert (after.density == before.density[::2]).all()


def test_a_species_that_has_died_out_is_no_error(tmp_path):
    """The name must outlast the hand-over from one stage to the next."""
    body = "generate: [{file: {path: lake.csv}}, {remove_species: {names: Perch, as: early}}]\n"
    body += "simulate:\n  - random_rates\n  - integrate: {threshold: {Smelt: 5}, t_end: 1}\n"
    body += "  - perturb: {names: [Smelt, Perch, Roach], density: 2}\n"
    results = computed(tmp_path, body + "  - remove_species: {names: [Smelt, Vendace]}")
    columns = ["status", "gone_before_perturb", "gone_before_removal", "richness"]
    assert results.runs[columns].to_numpy().tolist() == [["ok", 2, 1, 7]]
    assert [caution["topic"] for caution in results.provenance["cautions"]] == ["gone"] * 2


def test_so_it_is_after_a_plugin_or_a_sequence(tmp_path):
    plugin = """
        @trophos.step("generate")
        def thinned(web: trophos.FoodWeb) -> trophos.FoodWeb:
            links = web.to_pandas().query("consumer != 'Pike'")
            return trophos.FoodWeb.from_links(links.to_numpy())
    """
    for body in (
        "generate: [{file: {path: lake.csv}}, thinned, {remove_species: {names: Pike}}]",
        "simulate:\n- sequential_addition: {resources: [0, 0, 0], decay: [0.3, 0.1, 0.05]}\n"
        "- remove_species: {names: 0}",
    ):
        assert computed(tmp_path, body, plugin).runs.gone_before_removal.tolist() == [1]


def test_so_it_is_in_a_web_without_names():
    steps = [{"integrate": {"initial": [1, 1, 0]}}, {"remove_species": {"names": 2}}]
    columns = trophos.run(FOOD_CHAIN, simulate=steps).columns
    assert (columns["status"], columns["gone_before_removal"], columns["richness"]) == ("ok", 1, 2)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (RATED % "integrate, {remove_species: {names: [pike]}}", "did you mean 'Pike'"),
        (RATED % "integrate, {perturb: {names: flea}}", "did you mean .*'Water flea'"),
        (RATED % "{integrate: {threshold: {Pyke: 1}}}", "threshold has .* did you mean 'Pike'"),
        (RATED % "{integrate: {threshold: [1, 2]}}", "2 values, but there are 10 species"),
        (RATED % "{perturb: {density: 0.5}}", "there are none yet"),
        (RATED % "integrate, {perturb: {density: 2}}, {integrate: {initial: 1}}", "would replace"),
        (
            "generate: [{file: {path: lake.csv}}, {add_parasites: {count: 2}}]\n"
            "simulate: {remove_species: {names: Pyke}}",
            "did you mean 'Pike'",
        ),
        (NICHE + "simulate: {remove_species: {names: 12}}", "unknown species '12'"),
    ],
)
def test_refusals_before_any_job(tmp_path, body, words):
    with pytest.raises(trophos.InputError, match=rf"study.yaml:4: .*{words}"):
        planned(tmp_path, body)


def test_a_name_is_checked_when_the_web_is_known_only_later():
    with pytest.raises(trophos.InputError, match="did you mean 'Mussel'"):
        trophos.run(KEYSTONE, simulate={"perturb": {"names": "Musel"}})
