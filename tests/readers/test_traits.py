"""Masses and biomasses: from a file, through every step, to the table of species."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import trophos
from tests.helpers import compute, web, write
from tests.readers.pond import BIOMASS, CASES, MASS, SPECIES, assert_pond, assert_trait, said
from trophos.readers.web import read
from trophos.steps import built_in_steps
from trophos.structure.merging import merged

TRAITS = (CASES / "pond_traits.csv").read_text()
RESAVED = {
    "decimal commas": lambda t: t.replace(",", ";").replace(".", ",").encode(),
    "tabs and decimal commas": lambda t: t.replace(",", "\t").replace(".", ",").encode("utf-16"),
    "Excel's exponents": lambda t: t.replace("e-06", ".00E-06").encode("utf-8-sig"),
    "units": lambda t: t.replace(",mass,biomass", ",Body mass (g),Biomass [g/m²]").encode(),
    "R's headings": lambda t: t.replace(",mass,biomass", ",mean.mass.g.,biomass.g.m2").encode(),
    "row names": lambda t: t.replace("species", "").encode(),
    "no corner": lambda t: t.replace("species,", "").replace(",\n", ",NA\n").encode(),
    "title and footnote": lambda t: (
        f"Pond traits\n\n{t}Total,30.5,7.1\nSource: Smith, 2001\n".encode()
    ),
    "unknown": lambda t: t.replace(",\n", ",-999\n").encode(),
    "fenced": lambda t: f"```csv\n{t}```\n".encode(),
    "spaces": lambda t: t.replace(",", " , ").encode(),
}


def with_table(tmp_path, content):
    (tmp_path / "traits").write_bytes(content.encode() if isinstance(content, str) else content)
    return read(CASES / "pond.csv", species_table=tmp_path / "traits")


@pytest.mark.parametrize("change", RESAVED)
def test_a_resaved_species_table(tmp_path, change):
    found = with_table(tmp_path, RESAVED[change](TRAITS))
    assert_pond(found.web)
    assert_trait(found.web, "mass", MASS)
    assert_trait(found.web, "biomass", BIOMASS)
    assert not found.warnings


@given(
    st.lists(st.floats(1e-12, 1e9) | st.integers(1, 10**7), min_size=6, max_size=6),
    st.sampled_from([(",", "."), (";", ","), ("\t", ".")]),
)
def test_any_masses_go_out_and_come_back(tmp_path_factory, masses, marks):
    frame = pd.DataFrame({"name": SPECIES, "mass": masses})[::-1]
    text = frame.to_csv(sep=marks[0], decimal=marks[1], index=False)
    found = with_table(tmp_path_factory.getbasetemp(), text).web
    assert_trait(found, "mass", dict(zip(SPECIES, masses, strict=True)))


@pytest.mark.parametrize("written", ["ca. 30", "30 g", "0", "-1", "20-40"])
def test_an_impossible_mass_is_unknown_with_a_warning(tmp_path, written):
    found = with_table(tmp_path, TRAITS.replace(",30,", f",{written},"))
    assert_trait(found.web, "mass", MASS | {"Orrowick": None})
    assert f"'{written}' (for Orrowick)" in said(found)[1]


def test_columns_that_only_look_like_masses(tmp_path):
    for heading in (
        *("log10 mass", "mass (log g)", "max mass", "body size (mm)", "mass ratio", "M (1/year)"),
        *("dry mass (g/m2)", "population mass", "mass (standard error)", "mass (g) CV"),
    ):
        found = with_table(tmp_path, TRAITS.replace(",mass", f",{heading}"))
        assert found.web.mass is None and f"under '{heading}'" in said(found)[0]
    logs = with_table(tmp_path, TRAITS.replace("0.008", "-2.1").replace("0.004", "-2.4"))
    assert logs.web.mass is None and "logarithms" in said(logs)[1]
    mixed = TRAITS.replace("biomass", "unit").replace(",0.3", ",kg").replace(",0.8", ",g")
    assert "units differ" in said(with_table(tmp_path, mixed))[1]


def test_a_bare_row_may_be_a_remark(tmp_path):
    assert "line 8 ('Data from Smith')" in said(with_table(tmp_path, TRAITS + "Data from Smith"))[1]


@pytest.mark.parametrize("header", ["name,unit,mass", "name,mass unit,body mass"])
def test_a_column_of_units_is_found_wherever_it_stands(reading, tmp_path, header):
    table = write(tmp_path / "traits.csv", f"{header}\na,mg,6\nb,Mg,7\n")
    found = reading("prey,predator\na,b\n", species_table=table)
    assert found.web.mass is None and "units differ (Mg, mg)" in said(found)[1]


def test_a_species_table_replaces_the_masses_beside_the_links(reading, tmp_path):
    table = write(tmp_path / "traits.csv", "name,mass,living\na,,attached\nb,30,free\n")
    found = reading("prey,predator,prey_mass,predator_mass\na,b,1,2\n", species_table=table)
    assert_trait(found.web, "mass", {"a": None, "b": 30})
    assert "gives none for a" in said(found)[1]


@pytest.mark.parametrize("file", ["exponent.gml", "igraph.rds", "default.graphml"])
def test_a_table_joins_a_graph_by_names_before_its_own_numbers(tmp_path, file):
    table = pd.read_csv(CASES / "pond_traits.csv").rename_axis("id")
    table.to_csv(tmp_path / "traits.csv")
    found = read(CASES / file, species_table=tmp_path / "traits.csv").web
    assert_pond(found)
    assert_trait(found, "mass", MASS)


def test_an_unquoted_decimal_comma_is_refused(tmp_path):
    with pytest.raises(trophos.InputError, match=":3: this row has 4 cells"):
        with_table(tmp_path, TRAITS.replace("0.5", "0,5"))


@pytest.mark.parametrize(
    ("headings", "mass"),
    [
        ("prey,predator,prey_mass,predator_mass", [1, 2]),
        ("Prey,Predator,Mass of predator (g),Mass of prey (g)", [2, 1]),
        ("resource,consumer,resource.M,consumer.M", [1, 2]),
        ("res.taxonomy,con.taxonomy,res.mass.mean(g),con.mass.max(g)", [1, np.nan]),
        ("prey,predator,prey_mass_mg,predator_mass_g", None),
        ("prey,predator,prey weight,predator length", None),
    ],
)
def test_masses_beside_the_links(reading, headings, mass):
    found = reading(f"{headings}\na,b,1,2\n").web.mass
    assert found is None if mass is None else np.array_equal(found, mass, equal_nan=True)


def test_masses_in_the_margins_of_a_matrix():
    matrix = pd.DataFrame([[0, 1, 0], [0, 0, 1], [0, 0, 0]], [*"abc"], [*"abc"])
    matrix["Body mass (g)"] = [0.1, 2, 30]
    assert read(matrix).web.mass.tolist() == [0.1, 2, 30]
    assert read(matrix.T, first="consumer").web.mass.tolist() == [0.1, 2, 30]


def test_merging_adds_biomasses_and_takes_the_geometric_mean_of_masses():
    traits = {"mass": [0.1, 2, 8, np.nan, 3], "biomass": [np.nan, 1, 2, 4, 0]}
    found = merged(web((0, 1), (0, 2), (0, 3), (1, 4), (2, 4), (3, 4), **traits))
    assert found.mass.tolist() == [0.1, pytest.approx(4), 3]
    np.testing.assert_array_equal(found.biomass, [np.nan, 7, 0])


NEED_EVERY_MASS = ("adbm", "allometric_rates", "thermal_rates", "nutrient_rates")
CHANGES = {
    "add_parasites": {"count": 2},
    "add_concomitant": {},
    "null_model": {"model": "observed"},
    "remove_species": {"names": ["Quillop"]},
    "random_matrix": {"sigma": 0.1},
    "perturb": {"growth": 0.1},
}


@pytest.mark.parametrize(
    "name",
    [name for name, step in built_in_steps().items() if step.needs and step.stage != "check"],
)
def test_every_step_that_keeps_species_keeps_their_traits(name):
    step = built_in_steps()[name]
    pond = trophos.read_web(CASES / "community")
    start = trophos.run(pond, generate={"add_parasites": {"count": 1}}).web
    if name in NEED_EVERY_MASS:
        start = pond
    if step.needs == "community":
        limited = {"random_rates": {"self_limitation": 1}}
        start = trophos.run(pond, simulate=limited).community
    found = trophos.run(start, **{step.stage: {name: CHANGES.get(name, {})}}).web
    assert found.richness
    if name != "body_masses":
        assert_trait(found, "mass", {label: MASS.get(label) for label in found.labels})
    assert_trait(found, "biomass", {label: BIOMASS.get(label) for label in found.labels})


def test_the_table_of_species(tmp_path):
    compute(
        tmp_path,
        f"""
        studies:
          pond:
            generate:
              - file: {{path: {CASES / "pond.csv"}, species_table: {CASES / "pond_traits.csv"}}}
              - remove_species: {{names: [Brumlet]}}
            simulate: random_rates
            keep: [species]
        """,
    )
    species = pd.read_parquet(tmp_path / "results/pond/species.parquet").set_index("name")
    assert species.mass.to_dict() == {name: MASS[name] for name in SPECIES if name != "Brumlet"}
    assert species.biomass.isna().to_dict() == {name: name == "Tindrel" for name in species.index}


def test_a_plugin_keeps_its_swept_mass_and_web(tmp_path):
    write(
        tmp_path / "mine.py",
        """
        from trophos import FoodWeb, step

        @step("check")
        def weigh(found: FoodWeb, *, mass: float = 1, web: int = 0) -> dict:
            return {"weighed": mass * web}
        """,
    )
    compute(
        tmp_path,
        f"""
        plugins: [mine.py]
        studies:
          pond:
            generate: {{file: {{path: {CASES / "community"}}}}}
            check: weigh
            sweep: {{mass: [5, 7], web: [2]}}
            keep: [species]
        """,
    )
    assert pd.read_parquet(tmp_path / "results/pond/runs.parquet").weighed.tolist() == [10, 14]
    assert set(pd.read_parquet(tmp_path / "results/pond/species.parquet").mass) == {5, 7}
