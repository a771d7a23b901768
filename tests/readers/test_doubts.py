"""What is warned of, refused as no web, or passed over in a table."""

import numpy as np
import pandas as pd
import pytest

import trophos
from tests.helpers import links_of
from tests.readers.pond import LINKS, SPECIES, assert_pond, said, weights_of, workbook
from trophos.readers.web import read

POND = trophos.FoodWeb.from_links(LINKS, species=SPECIES)
MATRIX = pd.DataFrame(POND.to_numpy() * 1.0, SPECIES, SPECIES)
DIETS = (MATRIX / MATRIX.sum()).fillna(0)


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (MATRIX.assign(Gewicht=[0.1, 0.2, 4, 8, 50, 300]), "only 0 and 1"),
        (DIETS.assign(Gewicht=[0.1, 0.2, 4, 8, 50, 300]), "only fractions"),
        (MATRIX.assign(Gewicht=MATRIX.sum(axis=1)), "sum of the others"),
        (MATRIX.assign(Gewicht=1), "nearly full"),
    ],
)
def test_a_line_unlike_the_rest_is_a_warning(frame, words):
    assert words in said(read(frame))[1].partition("column 'Gewicht'")[2]
    assert words in said(read(frame.T, first="consumer"))[1].partition("row 'Gewicht'")[2]


@pytest.mark.parametrize("seed", range(20))
def test_ordinary_matrices_raise_no_doubt(seed):
    one = trophos.run(generate={"niche": {"species": 12, "connectance": 0.15}}, seed=seed).web
    names = [f"sp {letter}" for letter in "abcdefghijkl"]
    links = pd.DataFrame(one.to_numpy() * 1.0, names, names)
    flows = links * np.random.default_rng(seed).lognormal(0, 1, links.shape)
    for frame in (links, (flows / flows.sum()).fillna(0), flows):
        assert not read(frame).warnings


def test_a_misspelt_label_is_a_warning():
    frame = MATRIX.iloc[:-1].rename(columns={"Brumlet": "Brumlett"})
    assert "row 'Brumlet' and column 'Brumlett'" in said(read(frame))[1]


@pytest.mark.parametrize(
    "text",
    [
        "Prey,Number\nQuillop,41\nSnarvet,17\nBrumlet,6\n",
        "Item,%N,%F,%W,IRI\nQuillop,41,3,4,100\nSnarvet,17,2,1,40\nBrumlet,6,1,1,9\n",
        "Taxon,N,F,W\nQuillop,41,3,4\nSnarvet,17,2,1\nBrumlet,6,1,1\nTindrel,1,1,1\n",
        "Prey,Spring,Summer,Autumn\nQuillop,4,3,4\nSnarvet,1,2,1\nBrumlet,6,1,1\nTindrel,1,1,1\n",
        ",Group name,Trophic level,Area,B in area,Production / biomass,BA,Ecotrophic Efficiency\n"
        + "".join(f"{n},{name},3,1,2,0.5,0,0.9\n" for n, name in enumerate(SPECIES, 1)),
        "Quillop,0.5\nSnarvet,0.3\nBrumlet,0.2\n",
    ],
)
def test_a_table_of_measurements_is_no_web(reading, text):
    with pytest.raises(trophos.InputError, match=r"not a web|holds amounts"):
        reading(text, first="resource")


def test_plants_by_herbivores_are_a_web(reading):
    for header in ("Plant,Aphid,Weevil,Moth", "Plant,A,B,N", "Plant,Aphid,Weevil,Total"):
        found = reading(f"{header}\nOak,1,0,1\nAsh,0,2,2\n").web
        assert found.link_count == (2 if "Total" in header else 4)
    assert reading("Prey,Pike,Perch\nRoach,0.5,0\nFlea,0.5,1\n").web.link_count == 3


def test_names_beside_whole_numbers_are_links_with_a_warning(reading):
    found = reading("plant,insect\nOak,101\nAsh,102\nElm,101\n", first="resource")
    assert found.web.richness == 5 and "If they are amounts" in said(found)[1]


def test_codes_and_stage_ids_stay_species(reading):
    assert reading(",FO,SD,TP\nTL,1,0,1\nSE,0,1,1\nEE,1,0,0\nQB,0,1,0\n").web.richness == 7
    found = reading(",4.1,5.1,5.2\n1.1,1,1,0\n2.1,1,0,0\n3.1,0,0,1\n", first="resource").web
    assert ("3.1", "5.2") in links_of(found)


def test_remarks_beside_a_table(reading, tmp_path):
    for frame, index in ((MATRIX, True), (POND.to_pandas(), False)):
        with pd.ExcelWriter(tmp_path / "web.xlsx", engine="openpyxl") as book:
            frame.to_excel(book, index=index)
            book.sheets["Sheet1"]["K3"] = "look again"
        found = read(tmp_path / "web.xlsx")
        assert_pond(found.web)
        assert "'look again' on line 3" in said(found)[0]
        saved = pd.read_excel(tmp_path / "web.xlsx", header=None, engine="openpyxl").to_csv(
            header=False, index=False
        )
        assert_pond(reading(saved).web)


@pytest.mark.parametrize(
    ("separator", "written", "meant", "doubted"),
    [
        ("\t", ("1,234", "0,5"), (1.234, 0.5), False),
        (";", ("1,234", "0.5"), (1234, 0.5), False),
        (";", ("1,234", "2"), (1.234, 2), False),
        ("\t", ("1,234", "2"), (1234, 2), True),
        (";", ("1.234", "0,5"), (1234, 0.5), True),
        (";", ("1.234", "2"), (1.234, 2), False),
    ],
)
def test_a_number_with_two_readings_follows_its_neighbours(
    reading, separator, written, meant, doubted
):
    for rows in (
        [("prey", "predator", "weight"), ("a", "b", written[0]), ("b", "c", written[1])],
        [("", "b", "c"), ("a", written[0], "0"), ("b", "0", written[1])],
    ):
        found = reading("\n".join(map(separator.join, rows)), first="resource")
        assert weights_of(found.web) == {("a", "b"): meant[0], ("b", "c"): meant[1]}
        assert ("If that mark is decimal" in said(found)[1]) == doubted


def test_a_column_of_weights_that_are_all_unreadable(reading):
    assert "'2 g', '3 g'" in said(reading("prey,predator,weight\na,b,2 g\nb,c,3 g\n"))[1]


def test_unused_numbers_are_named(reading):
    assert "under 'depth'" in said(reading("prey,predator,depth,who\na,b,2,x\nb,c,3,y\n"))[0]


def test_the_encoding_option(reading):
    text = "prey,predator\nрак,щука\n"
    assert links_of(reading(text.encode("koi8-r"), encoding="KOI8-R").web) == {("рак", "щука")}
    assert reading(text.encode("utf-16"), encoding="koi8-r").web.labels == ("рак", "щука")
    assert "looks like UTF-8" in said(reading(text, encoding="koi8-r"))[1]
    for encoding, words in (("klingon", "not known"), ("hex", "not known"), ("ascii", ":2: this")):
        with pytest.raises(trophos.InputError, match=words):
            reading(text, encoding=encoding)


def test_the_effort_of_sampling_is_no_parasite(reading):
    found = reading(",Num. of hosts sampled,Flea,Louse,Tick\nVole,120,0,3,1\nShrew,80,2,1,0\n")
    assert found.web.richness == 5 and "Num. of hosts sampled" in said(found)[0]


def test_a_taxon_column_that_holds_only_groups(reading):
    header = "Predator,Predator taxon,Prey,Prey taxon\n"
    found = reading(header + "Cod,fish,Herring,fish\nSeal,mammal,Cod,fish\n")
    assert found.web.labels == ("Cod", "Herring", "Seal") and "fewer names" in said(found)[1]
    found = reading(header + "Cod,Gadus,Herring,Clupea\n")
    assert found.web.labels == ("Gadus", "Clupea") and not found.warnings


def test_what_may_or_may_not_mean_no_link(reading):
    assert reading("prey,predator,percent\na,b,100\na,c,0\n").web.link_count == 1
    found = reading("prey,predator,Anteil\na,b,100\na,c,0\n")
    assert found.web.link_count == 2 and "0 under 'Anteil'" in said(found)[1]
    assert reading("prey,predator,weight\na,b,strong\nb,c,weak\na,c,-\n").web.link_count == 3


def test_concurrent_predation_is_concomitant(reading):
    text = "prey,predator,LinkType\na,b,predation\nc,b,concurrent predation on symbionts\n"
    assert reading(text).web.kinds.tolist() == [0, 2]


def test_a_parquet_file_with_a_damaged_name(reading):
    with pytest.raises(trophos.InputError, match="damaged"):
        reading(POND.to_pandas().to_parquet().replace(b"consumer", b"consum\xff\xff"))


def test_a_failed_formula_is_not_an_empty_cell(reading):
    def matrix(entry):
        return workbook([None, "a", "b", "c"], ["a", 0, 1, entry], ["b", 0, 0, 1], ["c", 0, 0, 0])

    with pytest.raises(trophos.InputError, match=":2: column 4 holds '#DIV/0!'"):
        reading(matrix("#DIV/0!"))
    assert reading(matrix("#N/A")).web.link_count == 2
    links = [["a", "b", 2], ["b", "c", "#VALUE!"], ["a", "c", 3], ["c", "#REF!", 4]]
    found = reading(workbook(["prey", "predator", "weight"], *links))
    assert found.web.labels == ("a", "b", "c")
    assert "no number: '#VALUE!'" in said(found)[1] and "two names: line 5" in said(found)[1]


@pytest.mark.parametrize(
    ("weights", "expected", "warned"),
    [
        (("1,234", "0,5"), 1.234, False),
        ((1.234, 0.5), 1.234, False),
        (("1,234", 0.5), 1234, True),
        (("1.500", "0,5"), 1.5, True),
    ],
)
def test_marks_in_workbooks_and_graphs(reading, weights, expected, warned):
    sheet = workbook(["prey", "predator", "weight"], [1, 2, weights[0]], [2, 3, weights[1]])
    for content in (sheet, "*Vertices 3\n*Arcs\n1 2 {}\n2 3 {}\n".format(*weights)):
        found = reading(content)
        assert (weights_of(found.web)["1", "2"], bool(found.warnings)) == (expected, warned)


def test_a_workbook_with_both_marks_is_doubted(reading):
    links = [["a", "b", "1.500"], ["b", "c", "0,5"], ["a", "c", 0.5]]
    assert "Read 1.500 with" in said(reading(workbook(["prey", "predator", "weight"], *links)))[1]


@pytest.mark.parametrize(
    "text", ["Algae,Flea\nMoss,Flea\nAlgae,Snail,0\nFlea,Roach\n", ",Total\nAlgae,1,0\nMoss,2,0\n"]
)
def test_zeros_under_no_heading_are_refused(reading, text):
    with pytest.raises(trophos.InputError, match=r":\d: no species heads a column"):
        reading(text, first="resource")
