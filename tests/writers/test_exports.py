"""One replicate again, and results in other tools' formats."""

import shutil

import networkx
import numpy as np
import openpyxl
import pandas as pd
import pyarrow.parquet as parquet
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import trophos
from tests.awkward_study import NAMES
from tests.helpers import ROOT, links_of, write
from tests.study.design.studies import DYNAMICS, computed
from trophos.results.states import links_table, species_table
from trophos.study.export import Export
from trophos.writers import workbook
from trophos.writers.text import write_csv
from trophos.writers.webs import CHEDDAR_FILES, NamedWeb, cheddar_tables, write_graphml


def test_a_replicate_is_computed_again_as_it_was(mixed):
    row = mixed.runs.query("status == 'ok' and connectance == 0.1 and shift == 5").iloc[2]
    made = mixed.replicate(row.replicate, connectance=0.1, shift=5)
    assert made.columns == {n: None if pd.isna(row[n]) else row[n] for n in made.columns}
    assert len(made.columns) > 50 and "trajectory" in made.tables


@pytest.mark.parametrize(
    ("arguments", "values", "words"),
    [
        (7, {"connectance": 0.1}, "2 points fit; also give `shift`"),
        (7, {"connectance": 0.2}, "no point has connectance = 0.2; choose from 0.06"),
        (7, {"shfit": 0}, "did you mean 'shift'"),
        (24, {"connectance": 0.1, "shift": 0}, "choose 0 to 23"),
        (-1, {"connectance": 0.1, "shift": 0}, "no replicate -1"),
    ],
)
def test_a_replicate_that_is_not_there(mixed, arguments, values, words):
    with pytest.raises(trophos.InputError, match=words):
        mixed.replicate(arguments, **values)


def test_its_files_are_found_after_a_move_and_refused_after_a_change(tmp_path):
    body = DYNAMICS + "paired: true\nsweep: {efficiency: {from: 0.1, to: 0.4, steps: 4}}"
    computed(tmp_path / "old", body)
    home = shutil.move(tmp_path / "old", tmp_path / "new")
    shutil.rmtree(home / "results/.work")
    results = trophos.load(home / "results/s")
    assert results.replicate(efficiency=0.3).columns["mean_biomass"] == results.runs.mean_biomass[2]
    runs = parquet.read_table(path := results.path("runs"))
    place = runs.column_names.index("richness")
    parquet.write_table(runs.set_column(place, "richness", [[99] * 4]), path)
    with pytest.warns(UserWarning, match="differs from its row in richness"):
        results.replicate(efficiency=0.3)
    write(home / "lake.csv", "resource,consumer\na,b\n")
    with pytest.raises(trophos.InputError, match=r"lake\.csv has changed since"):
        trophos.load(home / "results/s").replicate(efficiency=0.3)
    (home / "lake.csv").unlink()
    with pytest.raises(trophos.InputError, match=r"from lake\.csv, which is not in"):
        trophos.load(home / "results/s").replicate(efficiency=0.3)


def test_csv_holds_every_digit_and_warns_of_formulas(odd, tmp_path):
    said = Export(odd, tmp_path / "out").to("csv")
    assert "'=1+1' as a formula" in said[-1]
    for table in odd.tables:
        read = pd.read_csv(tmp_path / f"out/{table}.csv")
        filled = odd[table].dropna(axis=1, how="all")
        pd.testing.assert_frame_equal(
            read[list(filled)], filled, check_dtype=False, check_exact=True
        )
    Export(odd, tmp_path / "one.csv", point=1, replicate=2).to("csv")
    assert pd.read_csv(tmp_path / "one.csv")[["case", "replicate"]].to_numpy().tolist() == [
        ["$poor$ <i>", 2]
    ]


def test_a_workbook_has_no_formula(odd, mixed, tmp_path):
    Export(odd, tmp_path / "a.xlsx", tables=["followed", "runs"]).to("xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= set("snb")
    assert [row[-1].value for row in book["followed"]][1:] == list(odd.followed.name)
    assert set(odd.followed.name) == set(NAMES)
    Export(mixed, tmp_path / "b.xlsx", tables=["runs"]).to("xlsx")
    read = pd.read_excel(tmp_path / "b.xlsx", engine="openpyxl")
    np.testing.assert_allclose(
        read[["noise", "wild"]].astype(float), mixed.runs[["noise", "wild"]], 1e-15
    )


def test_sheet_names_are_ones_that_excel_takes():
    taken = set(workbook.RESERVED)
    names = [workbook._sheet_name(name, taken) for name in ("history", "a" * 40, "a" * 41)]
    assert names == ["history_1", "a" * 31, "a" * 27 + "_1"]


def test_a_table_too_long_for_a_sheet_is_refused_and_never_cut(odd, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "ROWS", 2000)
    with pytest.raises(trophos.InputError, match=r"trajectory has 7,236 rows.*use `--to csv`"):
        Export(odd, tmp_path / "a.xlsx").to("xlsx")
    assert not list(tmp_path.iterdir())
    Export(odd, tmp_path / "a.xlsx", point=0, replicate=0).to("xlsx")


@pytest.mark.parametrize(
    ("form", "out", "there"),
    [
        ("csv", "d", "d/species.csv"),
        ("cheddar", "d", "d/nodes.csv"),
        ("xlsx", "a", "a"),
        ("graphml", "a", "a"),
    ],
)
def test_nothing_is_overwritten_unasked(odd, tmp_path, form, out, there):
    mine = write(tmp_path / there, "mine")
    with pytest.raises(trophos.InputError, match=r"exists already.*--overwrite"):
        Export(odd, tmp_path / out, replicate=0).to(form)
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [mine]
    Export(odd, tmp_path / out, replicate=0, overwrite=True).to(form)
    assert mine.read_bytes() != b"mine"


@pytest.mark.parametrize("form", ["graphml", "cheddar"])
def test_a_kept_web_reads_back(odd, tmp_path, form):
    Export(odd, out := tmp_path / f"web.{form}", replicate=1).to(form)
    web = odd.replicate(1, case="control").web
    assert links_of(trophos.read_web(out)) == links_of(web) != set()
    if form == "graphml":
        assert set(networkx.read_graphml(out).edges) == links_of(web)


def test_a_web_that_was_not_kept_is_computed_again(tmp_path):
    results = computed(tmp_path, "replicates: 2\nsimulate: tree_assembly")
    said = Export(results, tmp_path / "c", replicate=1).to("cheddar")
    made = results.replicate(1)
    assert links_of(trophos.read_web(tmp_path / "c")) == {
        (f"species {a}", f"species {b}") for a, b in links_of(made.web)
    }
    nodes = pd.read_csv(tmp_path / "c/nodes.csv")
    assert list(nodes.density) == list(made.community.density[:49]) and "species 0" in said[1]


def test_a_replicate_without_a_web_says_why(mixed, tmp_path):
    row = mixed.runs.index[mixed.runs.richness.isna()][0]
    with pytest.raises(trophos.InputError, match=r"has no web: it failed \(niche"):
        Export(mixed, tmp_path / "a", *map(int, divmod(row, 24))).to("graphml")
    with pytest.raises(trophos.InputError, match="no point 6; choose 0 to 5"):
        Export(mixed, tmp_path / "a", point=6).to("csv")


NAME = st.text("ab Z=+-\"',;<>&$é藻#", min_size=1, max_size=6).map(
    lambda text: "s" + " ".join(text.split())
)


@st.composite
def named_webs(draw):
    names = draw(st.lists(NAME, min_size=2, max_size=6, unique_by=str.lower))
    size, positive = len(names), st.floats(1e-9, 1e9)
    pairs = draw(st.lists(st.tuples(*[st.integers(0, size - 1)] * 2), min_size=1, unique=True))

    def optional(values, count):
        return draw(st.none() | st.lists(values, min_size=count, max_size=count))

    kinds = optional(st.integers(0, 2), len(pairs))
    return trophos.FoodWeb(
        size, *zip(*pairs, strict=True), names, weights=optional(positive, len(pairs)),
        kinds=kinds and [kind * (a != b) for kind, (a, b) in zip(kinds, pairs, strict=True)],
        parasite=optional(st.booleans(), size), mass=optional(positive, size),
        biomass=optional(positive, size),
    )  # fmt: skip


def facts(web):
    def by_name(values, default):
        return dict(
            zip(
                web.labels,
                [default] * web.richness if values is None else values.tolist(),
                strict=True,
            )
        )

    links = web.to_pandas().reindex(columns=["resource", "consumer", "weight", "link_type"])
    links = links.astype(object).fillna({"weight": 1.0, "link_type": "feeding"})
    return (
        set(map(tuple, links.to_numpy())),
        by_name(web.parasite, False),
        by_name(web.mass, None),
        by_name(web.biomass, None),
    )


@pytest.mark.filterwarnings("ignore::UserWarning")  # on names that look alike
@settings(max_examples=40)
@given(web=named_webs())
def test_any_web_reads_back_the_same(web, tmp_path_factory):
    folder = tmp_path_factory.mktemp("web")
    species = pd.DataFrame(species_table(web, trophos.trophic_levels(web)))
    named = NamedWeb.of("invented", species, pd.DataFrame(links_table(web)))
    write_graphml(folder / "web.graphml", named)
    for name, table in zip(CHEDDAR_FILES, cheddar_tables(named), strict=True):
        write_csv(folder / name, table.schema, [table])
    graph = networkx.read_graphml(folder / "web.graphml")
    for source in (folder / "web.graphml", folder, graph):
        assert facts(trophos.read_web(source)) == facts(web)


def test_results_of_the_first_release_export(tmp_path):
    results = trophos.load(ROOT / "tests/format_1/sample")
    Export(results, tmp_path / "a.xlsx").to("xlsx")
    Export(results, tmp_path / "a.graphml").to("graphml")
    assert trophos.read_web(tmp_path / "a.graphml").richness == results.runs.richness[0]
    first = {name: results.runs[name][0] for name in results.swept}
    assert results.replicate(0, **first).columns["richness"] == results.runs.richness[0]


def test_names_that_cheddar_would_join_are_refused():
    species = pd.DataFrame({"species_id": [0, 1], "name": ["Eel", "eel"]})
    links = pd.DataFrame({"resource": [0], "consumer": [1]})
    with pytest.raises(trophos.InputError, match="cheddar ignores their capitals"):
        cheddar_tables(NamedWeb.of("t", species, links))
