"""Paired treatments share their draws, and a study that wants that is told so."""

from types import SimpleNamespace

import numpy as np
import pytest
import scipy.stats

import trophos
from tests.helpers import ROOT, compute, tables
from tests.study.design.studies import DYNAMICS, LAKE, NICHE, computed, planned, study_text
from trophos.base.streams import PairedGenerator, uniform_for
from trophos.cli.project import replay

PAIRED = "replicates: 20\npaired: true\n"
WEB = {"niche": {"species": 12, "connectance": 0.15}}
DICE = """
    @trophos.step("check")
    def dice(rng: np.random.Generator, *, sides: int = 6) -> dict:
        return {"thrown": rng.random()}
"""


def test_draws_by_id_are_those_of_splitmix64():
    class Fixed(PairedGenerator):
        bit_generator = SimpleNamespace(random_raw=lambda size: np.array([1234567], np.uint64))

    reference = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    drawn = uniform_for(Fixed(np.random.Philox(0)), np.arange(1, 4))
    assert drawn.tolist() == [(bits >> 11) / 2**53 for bits in reference]


def test_draws_for_links_are_uniform_and_unrelated():
    ids = (np.arange(200)[:, None] << 32 | np.arange(200)).ravel()
    drawn = uniform_for(PairedGenerator(np.random.Philox(1)), ids)
    assert scipy.stats.kstest(drawn, "uniform").pvalue > 1e-3
    for lag in (1, 200):
        assert abs(np.corrcoef(drawn[:-lag], drawn[lag:])[0, 1]) < 4 / len(drawn) ** 0.5


@pytest.mark.parametrize("sham", ["perturb", "{remove_species: {count: 0}}"])
def test_a_sham_differs_by_exactly_0(tmp_path, sham):
    body = NICHE + "simulate: [random_rates, {integrate: {t_end: 50}}]\ncheck: [removals, dice]\n"
    body += (
        f"cases: {{a: {{}}, b: {{simulate: [random_rates, {sham}, {{integrate: {{t_end: 50}}}}], "
    )
    body += "sides: 8}}\nbaseline: a\n"
    rows = computed(tmp_path, PAIRED + body, DICE).contrasts.query("n > 0")
    assert {"mean_biomass", "r50", "thrown"} <= set(rows.metric)
    assert (rows[["difference", "ci_low", "ci_high"]] == 0).all(axis=None)
    assert rows.p_value.isna().all()
    unpaired = computed(tmp_path, "replicates: 20\n" + body, DICE).contrasts.set_index("metric")
    assert unpaired.difference["mean_biomass"] != 0


@pytest.mark.parametrize("stage", ["generate", "simulate"])
def test_removing_a_harmless_species_loses_no_other(stage):
    """The first species touches nobody, so the rest must go exactly as they would have."""
    lake = trophos.read_web(ROOT / "config/examples/lake.csv")
    links = lake.to_pandas().to_numpy()
    web = trophos.FoodWeb.from_links(links, species=["Moss"])
    removal, run = {"remove_species": {"names": ["Moss"]}}, {"integrate": {"t_end": 500}}
    treated = {"simulate": ["random_rates", removal, run]}
    if stage == "generate":
        treated = {"generate": removal, "simulate": ["random_rates", run]}
    for replicate in range(10):
        control, without = (
            trophos.run(web, **steps, paired=True, replicate=replicate).community
            for steps in ({"simulate": ["random_rates", run]}, treated)
        )
        assert without.web.labels == control.web.labels[1:]
        assert without.density == pytest.approx(control.density[1:], rel=1e-5)


def test_a_longer_run_extends_the_shorter():
    def course(t_end):
        simulate = ["random_rates", {"integrate": {"t_end": t_end, "points": t_end + 1}}]
        made = trophos.run(generate=WEB, simulate=simulate, keep="trajectory", paired=True)
        return made.tables["trajectory"].query("time <= 40").density.to_numpy()

    assert course(100) == pytest.approx(course(40), rel=1e-6)


@pytest.mark.parametrize("name", ["invasion_assembly", "immigration_assembly"])
def test_more_events_extend_the_assembly(name):
    short, long = (
        trophos.run(simulate={name: {"events": n}}, keep="history", paired=True).tables["history"]
        for n in (40, 80)
    )
    assert short.equals(long.head(len(short)))


def test_a_stream_depends_on_seed_replicate_and_occurrence_alone(tmp_path):
    study_text(tmp_path, "", DICE)

    def thrown(check=("dice",), **options):
        made = trophos.run(check=check, plugins=[tmp_path / "mine.py"], paired=True, **options)
        return [value for name, value in made.columns.items() if name.endswith("thrown")]

    (usual,) = thrown()
    assert thrown([{"dice": {"sides": 8, "as": "x"}}], generate=WEB) == [usual]
    first, second = thrown([{"dice": {"as": "x"}}, "dice"])
    assert usual == first
    assert len({first, second, *thrown(seed=1), *thrown(replicate=1)}) == 4


def test_pairing_is_not_mixed_up_with_stored_work_and_replays(tmp_path):
    unpaired = computed(tmp_path, "replicates: 20\n" + DYNAMICS).runs
    paired = computed(tmp_path, PAIRED + DYNAMICS).runs
    assert (unpaired.mean_biomass != paired.mean_biomass).all()
    assert (
        replay("s", 7, 0, tmp_path / "results", None, None)["mean_biomass"]
        == paired.mean_biomass[7]
    )


def test_tables_are_equal_for_any_shard_size(tmp_path):
    body = (
        "replicates: 7\npaired: true\ngenerate: [{file: {path: lake.csv}}, {removals: {as: a}}]\n"
    )
    body += "simulate: [random_rates, {integrate: {as: b}}, remove_species]\ncheck: knockouts\n"
    body += "cases: {a: {count: 0}, b: {names: Smelt}}\nbaseline: a\n"
    body += "keep: [a_robustness, b_extinctions]\n"
    body += "sample: {size: 5, ranges: {efficiency: {from: 0.2, to: 1}}}\n"
    for size in (2, 7):
        folder = tmp_path / str(size)
        compute(folder, study_text(folder, body + f"shard_size: {size}"))
    found = tables(tmp_path / "2/results")
    assert found == tables(tmp_path / "7/results")
    assert len(found) == 9 and all(any(table.values()) for table in found.values())


EARLY = "generate: [{file: {path: lake.csv}}, remove_species]\nsimulate: %s\n"


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (DYNAMICS + "sweep: {t_end: [1, 2]}", "Each value of t_end gets other random draws"),
        (DYNAMICS + "cases: {a: {}, b: {threshold: 0.1}}", "Each value of threshold"),
        ("simulate: invasion_assembly\nsweep: {events: [1, 2]}", "Each value of events"),
        (EARLY % "random_rates", "after random_rates, and add `paired: true`"),
        (DYNAMICS + "sweep: {efficiency: [0.5, 1]}\nbaseline: {efficiency: 1}", "Treatments get"),
    ],
)
def test_a_study_that_wants_pairing_is_told_in_one_line(tmp_path, body, words):
    (line,) = planned(tmp_path, body).advice
    assert words in line and "paired" in line
    assert not planned(tmp_path, "paired: true\n" + body).advice


def test_other_advice(tmp_path):
    assert not planned(tmp_path, DYNAMICS + "sweep: {efficiency: [0.5, 1]}").advice
    body = DYNAMICS + "check: overlap\ncases: {a: , b: {above_level: 1}}\nbaseline: a"
    assert not planned(tmp_path, body).advice
    body = (
        LAKE + "simulate: [random_rates, {perturb: {growth: -1}}]\ncases: {a: , b: {names: Pike}}"
    )
    idle, everyone = planned(tmp_path, body).advice
    assert "Nothing follows perturb" in idle and "at case = a, so it changes every" in everyone
    (line,) = planned(tmp_path, "paired: true\n" + EARLY % "sustainable_rates").advice
    assert line.endswith("after sustainable_rates.")
    body = LAKE + "simulate: remove_species\npaired: true\nsweep: {names: [[], [Pike]]}"
    assert "removes one species at random" in planned(tmp_path, body).advice[0]
