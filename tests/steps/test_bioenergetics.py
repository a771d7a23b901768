"""Bioenergetic steps in study files: what is refused, what is written and what is drawn."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import trophos
from tests.helpers import (
    assert_valid_or_refused_with_its_line,
    compute,
    damaged,
    drawn,
    page_of,
    tables,
    web,
    write,
)
from tests.rates.models import CHAIN as THREE
from tests.rates.models import GRAZING, followed, rated
from trophos.study.design.axes.ranges import stepped_values
from trophos.study.reading.config import read_config
from trophos.study.reading.source import located

NICHE = "{niche: {species: 12, connectance: 0.15, require: [fed]}}"
MADE = f"generate: [{NICHE}, body_masses]"
LAKE = "generate: {file: {path: lake.csv, species_table: %s.csv}}"
GAP = "{file: {path: lake.csv, species_table: gap.csv}}"
GOOD, RATED = LAKE % "good", f"{MADE}, simulate: allometric_rates"
CHAIN = """generate: {community: {growth: [1, -0.4, -0.01],
    interactions: [[-1, -5, 0], [5, 0, -0.1], [0, 0.1, 0]]}}""".replace("\n", "")


@pytest.fixture
def lake(tmp_path):
    write(tmp_path / "lake.csv", "resource,consumer\nAlga,Flea\nFlea,$Fish$\nAlga,$Fish$\n")
    for name, flea in {
        "good": "0.1,2",
        "zero": "0,2",
        "minus": "-1,2",
        "gap": ",2",
        "thin": "1,",
    }.items():
        write(
            tmp_path / f"{name}.csv",
            f"name,mass (g),biomass\nAlga,0.001,5\nFlea,{flea}\n$Fish$,30,1\n",
        )
    return tmp_path


def study(body, top=""):
    return f"{top}\nstudies:\n  s: {{{body}}}\n"


def results(folder, body, top=""):
    compute(folder, study(body, top))
    return trophos.load(folder / "results/s")


REFUSALS = [
    (f"generate: {NICHE}, simulate: allometric_rates", "allometric_rates needs body masses"),
    (f"generate: [{NICHE}, adbm]", "adbm needs body masses"),
    ("generate: {file: {path: lake.csv}}, check: energy_fluxes", "energy_fluxes needs body masses"),
    (
        "generate: [allometric_web, {null_model: {model: niche}}], simulate: nutrient_rates",
        "needs body",
    ),
    (f"{LAKE % 'zero'}, simulate: thermal_rates", "has none for 'Flea'"),
    (f"{LAKE % 'minus'}, simulate: nutrient_rates", "has none for 'Flea'"),
    (f"{LAKE % 'gap'}, check: energy_fluxes", "has none for 'Flea'"),
    (f"{LAKE % 'thin'}, check: energy_fluxes", "biomass of 0 or more .* 'Flea'"),
    (f"{RATED}, check: energy_fluxes", "needs densities"),
    (f"{MADE}, simulate: {{allometric_rates: {{hill: 0.9}}}}", "hill is 0.9, .* at least 1"),
    (f"{GOOD}, simulate: {{allometric_rates: {{hill: [1, 0.5, 2]}}}}", "hill is 0.5 for 'Flea'"),
    (
        f"{MADE}, simulate: {{allometric_rates: {{hill: {[0.5] * 12}}}}}",
        "hill is 0.5 for species 0",
    ),
    (f"{GOOD}, simulate: {{allometric_rates: {{max_feeding: [1, 0, 2]}}}}", "is 0 for 'Flea'"),
    (
        f"{MADE}, simulate: {{thermal_rates: {{metabolism: [1, 2]}}}}",
        "metabolism has 2 values, .* 12",
    ),
    (
        f"{CHAIN}, simulate: {{saturate: {{handling: [1, 2]}}}}",
        "handling has 2 values, .* 3 species",
    ),
    (
        f"{GOOD}, simulate: {{nutrient_rates: {{supply: [1, 2, 3]}}}}",
        "content is given for 2 nutrients",
    ),
    (f"{GOOD}, simulate: {{nutrient_rates: {{content: [[1, 2], [1, 2]]}}}}", "has 1 producer"),
    (
        f"{GOOD}, simulate: [nutrient_rates, {{integrate: {{initial: [1, 1, 1, 1]}}}}]",
        "then 2 nutrients",
    ),
    ("generate: {allometric_web: {plant_masses: [6, 0]}}", "put the lower end first"),
    ("generate: {allometric_web: {animal_masses: [-3, -2]}}", "none can eat one"),
    ("generate: {allometric_web: {plants: 1500, animals: 501}}, simulate: nutrient_rates", "2,000"),
    (f"{RATED}, check: feasibility_volume", "but allometric_rates has made them nonlinear"),
    (f"{RATED}, check: assembly_rules", "give it `nutrients: own`"),
    (f"{CHAIN}, simulate: [saturate, integrate, weak_links]", "weak_links needs .* saturate has"),
    (f"{CHAIN}, simulate: [saturate, uninvadable_equilibrium]", "needs linear rates"),
    (f"{MADE}, simulate: [thermal_rates, remove_species, saturate]", "but thermal_rates has"),
    (f"{GOOD}, simulate: [energy_fluxes, remove_species], keep: links", "keep `before_links`"),
    (
        f"{CHAIN}, simulate: saturate, sweep: {{hill: {{from: [1], to: [1, 2], steps: 3}}}}",
        "same length",
    ),
    (
        f"generate: [{NICHE}, body_masses, {{add_parasites: {{count: 2}}}}, adbm]",
        "that adds species",
    ),
    ("generate: allometric_web, simulate: {nutrient_rates: {content: [[1], [1]]}}", "30 producers"),
    ("generate: {allometric_web: {plant_masses: [1]}}", "of length 2"),
    (f"{GOOD}, simulate: {{allometric_rates: {{metabolism: {{Flee: 1}}}}}}", "did you mean 'Flea'"),
]


@pytest.mark.parametrize(("body", "words"), REFUSALS)
def test_refused_before_any_job(lake, body, words):
    with pytest.raises(trophos.InputError, match=rf"study\.yaml:2: .*{words}"):
        read_config(write(lake / "study.yaml", study(body)))


@pytest.mark.parametrize(
    "body",
    [
        f"{RATED}, check: {{assembly_rules: {{nutrients: own}}}}",
        f"{MADE}, simulate: [allometric_rates, random_rates], check: feasibility_volume",
        f"{GOOD}, simulate: {{allometric_rates: {{hill: [0, 1, 2], metabolism: [0, 1, 1]}}}}",
        f"generate: [{GAP}, body_masses], simulate: allometric_rates",
        f"generate: [{GAP}, {{remove_species: {{names: Flea}}}}, adbm]",
    ],
)
def test_not_refused(lake, body):
    assert results(lake, body).runs.status.tolist() == ["ok"]


def test_too_large_a_web_in_python_is_refused():
    with pytest.raises(trophos.InputError, match="limited to 2,000 species"):
        rated(web(size=2001, mass=[1] * 2001))


def test_the_workflow_gives_the_numbers_of_one_replicate_in_any_shards(tmp_path):
    steps = {
        "generate": {"allometric_web": {"plants": 4, "animals": 8, "animal_masses": [2, 6]}},
        "simulate": [
            "nutrient_rates",
            "integrate",
            "remove_species",
            {"perturb": {"density": 0.5}},
        ],
        "check": ["stability", "knockouts", "energy_fluxes", {"attractor": {"t_end": 500}}],
    }
    body = str(steps | {"replicates": 3, "keep": ["species", "links", "extremes"]})[1:-1]
    runs = results(tmp_path / "whole", body).runs
    results(tmp_path / "cut", f"{body}, shard_size: 1")
    assert tables(tmp_path / "whole/results") == tables(tmp_path / "cut/results")
    alone = trophos.run(**steps, replicate=2).columns
    for name in ("mean_biomass", "total_flux", "mean_secondary_count", "attractor", "stability"):
        assert runs[name][2] == alone[name]


def test_a_replicate_that_runs_out_of_steps_fails_alone(tmp_path):
    course = "{integrate: {max_steps: 500, tolerance: 1e-6}}"
    body = f"replicates: 20, {MADE}, simulate: [{{allometric_rates: {{hill: 1.2}}}}, {course}]"
    assert set(results(tmp_path, body).runs.status) == {"ok", "failed"}


def test_not_found_is_counted_only_where_rates_are_nonlinear(lake):
    poor = "{simulate: {allometric_rates: {capacity: 0.01}}}"
    cases = f"cases: {{linear: {{simulate: random_rates}}, poor: {poor}}}"
    mixed = results(lake, f"{GOOD}, check: [feasibility, stability], {cases}")
    poor = mixed.summary.query("case == 'poor'").set_index("metric")["mean"]
    assert (poor["equilibrium=not_found"], poor["equilibrium=infeasible"]) == (1, 0)
    assert mixed.runs.stability.tolist()[1] == "not_found" and poor.isna()["stability=stable"]
    assert "feasible" not in mixed.provenance["main_metrics"]
    assert "does not prove that there is none" in page_of(mixed)
    linear = results(lake, f"{GOOD}, simulate: random_rates, check: [feasibility, stability]")
    assert not linear.summary.metric.str.contains("not_found").any()


def test_too_short_a_time_gets_a_warning(lake):
    def remarks(t_end):
        body = f"{GOOD}, simulate: [thermal_rates, {{integrate: {{t_end: {t_end}}}}}]"
        about = results(lake, body).provenance
        return len(about["advice"]), [caution["topic"] for caution in about["cautions"]]

    assert [remarks(t) for t in (1000, 1e5, 1e13)] == [(1, ["short"]), (0, ["short"]), (0, [])]
    with pytest.warns(UserWarning, match="counts in seconds, so the t_end of knockouts"):
        trophos.run(GRAZING, simulate="thermal_rates", check="knockouts")


def test_links_gain_their_fluxes_and_a_figure(lake):
    found = results(lake, f"{GOOD}, check: energy_fluxes, keep: [species, links]")
    fish = 0.71 * 30**-0.25 / (0.45 * 5 / 7 + 0.85 * 2 / 7)
    flea = (0.71 * 0.1**-0.25 * 2 + fish * 2 / 7) / 0.45
    assert sorted(found.links.flux) == pytest.approx([fish * 2 / 7, fish * 5 / 7, flea])
    assert found.species.mass.tolist() == [0.001, 0.1, 30]
    bars = drawn(found)["fluxes"].figure.axes[1]
    assert [bar.get_width() for bar in bars.patches] == sorted(found.links.flux, reverse=True)
    assert bars.get_yticklabels()[1].get_text() == r"Alga → \$Fish\$"


def test_a_sweep_that_keeps_extremes_draws_a_bifurcation_diagram(tmp_path):
    sweep = "sweep: {handling: {from: [0, 0.4, 20], to: [0, 0.46, 20], steps: 3}}"
    steps = "simulate: [saturate, {integrate: {initial: [0.8, 0.2, 8]}}], check: attractor"
    found = results(tmp_path, f"{CHAIN}, {steps}, {sweep}, keep: extremes")
    top = drawn(found)["bifurcation"].figure.axes[2]
    dots = top.collections[0].get_offsets()
    assert top.get_xlabel() == "handling, entry 2 of 3" and set(dots[:, 0]) == {0.4, 0.43, 0.46}
    assert sorted(dots[:, 1]) == sorted(found.extremes.query("species_id == 2").density)


def test_plugins_work_with_both_kinds(tmp_path):
    write(tmp_path / "mine.py", """
        import dataclasses, numpy as np, trophos

        @trophos.step("simulate")
        def harvest(community: trophos.Community) -> trophos.Community:
            return dataclasses.replace(community, growth=community.growth - 0.001)

        @trophos.step("check")
        def leading(community: trophos.Community) -> dict:
            return {"own": np.linalg.eigvals(community.jacobian(community.density)).real.max()}

        @trophos.step("check", linear=True)
        def trace(community: trophos.Community) -> dict:
            return {"trace": community.interactions.trace()}
    """)  # fmt: skip
    steps = "simulate: [saturate, harvest, {integrate: {t_end: 1e5, initial: [0.8, 0.2, 8]}}]"
    body = f"{CHAIN}, {steps}, check: [leading, stability], sweep: {{handling: [0, [0, 0.4, 20]]}}"
    runs = results(tmp_path, body, "plugins: mine.py").runs
    assert runs.own.tolist() == pytest.approx(runs.leading_eigenvalue.tolist(), 1e-5)
    with pytest.raises(trophos.InputError, match="trace needs linear rates, but saturate"):
        results(tmp_path, f"{CHAIN}, {steps}, check: trace", "plugins: mine.py")


def test_values_by_name(lake):
    found = trophos.read_web(lake / "lake.csv", species_table=lake / "good.csv")
    named = rated(found, metabolism={"$Fish$": 0.88}, hill={"Flea": 1})
    listed = rated(found, metabolism=[0, 0.314, 0.88], hill=[0, 1, 2])
    assert named.derivative([1, 2, 3]).tolist() == listed.derivative([1, 2, 3]).tolist()


@pytest.mark.parametrize("first", ["allometric_rates", "nutrient_rates"])
@pytest.mark.parametrize("second", ["thermal_rates", "nutrient_rates"])
def test_new_rates_keep_the_densities(first, second):
    settled = followed(rated(THREE, first), t_end=5).community
    again = rated(settled, second)
    nutrients = settled.density[3:] if first == second else again.nutrient_supply
    assert again.density.tolist() == [*settled.density[:3], *nutrients]


def test_masses_that_may_not_be_grams_get_a_warning(lake):
    write(lake / "kilos.csv", (lake / "good.csv").read_text().replace("(g)", "(kg)"))
    (advice,) = results(lake, f"{LAKE % 'kilos'}, simulate: thermal_rates").provenance["advice"]
    assert "from 'mass (kg)' for grams" in advice


@pytest.mark.parametrize(
    ("rates", "course", "topics"),
    [
        ("capacity: 0.6", "t_end: 1e4, initial: 0.2", []),
        ("capacity: 1", "t_end: 1e4, initial: 0.2", ["moving"]),
        ("capacity: 0.7", "t_end: 1e4, initial: equilibrium", ["unstable"]),
        ("capacity: 0.0705", "t_end: 2000, initial: 0.2", ["fading"]),
    ],
)
def test_cautions_on_a_course_that_has_not_ended_as_it_seems(tmp_path, rates, course, topics):
    write(tmp_path / "two.csv", "resource,consumer\ngrass,hare\n")
    generate = "generate: [{file: {path: two.csv}}, {body_masses: {ratio: 10}}]"
    simulate = f"[{{allometric_rates: {{hill: 1, {rates}}}}}, {{integrate: {{{course}}}}}]"
    about = results(tmp_path, f"{generate}, simulate: {simulate}, check: energy_fluxes").provenance
    assert [caution["topic"] for caution in about["cautions"]] == topics


@given(st.lists(st.tuples(*[st.integers(0, 50)] * 2), min_size=1, max_size=5), st.integers(2, 9))
def test_a_range_of_lists_steps_each_entry(ends, steps):
    first, last = np.array(ends).T.tolist()
    written = located({"from": first, "to": last, "steps": steps}, "f.yaml")
    values = [[entry.value for entry in row] for row in stepped_values(written, whole=False)]
    assert np.array(values) == pytest.approx(np.linspace(first, last, steps))


RANGED = """studies:
  s:
    generate: [{allometric_web: {plants: 1, animals: 1, animal_masses: [2, 3]}}]
    simulate: {nutrient_rates: {content: [[1], [2]], metabolism: {1: 0.5}}}
    sweep: {hill: {from: [1, 1], to: [1, 2], steps: 3, scale: log}}
"""


@given(damaged(RANGED))
def test_a_damaged_study_is_valid_or_refused_with_its_line(text):
    assert_valid_or_refused_with_its_line(text)
