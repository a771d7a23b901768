"""Diet tables and flow matrices, laid out as their programs write them. All are invented."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given

import trophos
from tests.helpers import links_of, webs
from tests.readers.pond import CASES, said
from trophos.readers.flows.names import is_dead_pool
from trophos.readers.web import read

DIETS = {("Perch", "Pike"), ("Flea", "Perch"), ("Algae", "Flea"), ("Detritus", "Flea")}
ECOPATH = (
    ",Prey \\ predator,1,2,4\n1,Pike,,,\n2,Perch,0.7,,\n3,Algae,,,0.6\n4,Flea,,1,\n"
    "5,Detritus,,,0.4\n6,Import,0.3,,\n7,Sum,1,1,1\n8,(1 - Sum),0,0,0\n"
)
RPATH = (
    "Group,Pike,Perch,Flea,Algae\nPike,,,,\nPerch,0.7,,,\nFlea,,1,,\nAlgae,,,0.6,\n"
    "Detritus,,,0.4,\nImport,0.3,0,0,0\n"
)
FLOWS = (
    ",Algae,Flea,Perch,Pike,Detritus,{}\nAlgae,0,6,0,0,2,1,1\nFlea,0,0,3,0,1,1,1\n"
    "Perch,0,0,0,1,1,0,1\nPike,0,0,0,0,0.5,0,0.5\nDetritus,0,4,0,0,0,1,0\n{},9,0,0,0,0,0,0\n"
)


@pytest.mark.parametrize(
    "text",
    [
        ECOPATH,
        ECOPATH.replace("6,I", ",I").replace("7,S", ",S").replace("8,(", ",("),
        ECOPATH.replace("0.7", '"0,700"').replace("0.3", '"0,300"'),
        "\n".join(line.partition(",")[2] for line in ECOPATH.split("\n")),
        RPATH,
        RPATH.replace("Group", "DIETS").replace("Import", "Diet import"),
        RPATH.replace(",,", ",NA,").replace(",,", ",NA,").replace(",\n", ",NA\n"),
        FLOWS.format("Export,Respiration", "Import"),
        FLOWS.format("Sedimentation,CO2", "CO2"),
        FLOWS.format("FleaExport,CO2", "AlgaeInput"),
        FLOWS.format("Outflow (t/km2),Dissipation", "Inflows"),
        ",Algae,Flea,Perch,Pike,Detritus,Export\nAlgae,0,6,0,0,2,1\nFlea,0,0,3,0,1,1\n"
        "Perch,0,0,0,1,1,0\nPike,0,0,0,0,0.5,0\nDetritus,0,4,0,0,0,1\nImport,9,0,0,0,0,0\n",
        ",Algae,Flea,Perch,Pike,Detritus,Import,Export,TL,P/B\nAlgae,0,6,0,0,2,9,1,1,50\n"
        "Flea,0,0,3,0,1,0,1,2,9\nPerch,0,0,0,1,1,0,0,3,1\nPike,0,0,0,0,0.5,0,1,4,0.2\n"
        "Detritus,0,4,0,0,0,0,1,1,\n",
        "predator,prey,proportion\nPike,Import,0.3\n" + "".join(f"{b},{a},0.5\n" for a, b in DIETS),
    ],
)
def test_only_feeding_among_species_is_kept(reading, text):
    found = reading(text)
    assert (links_of(found.web), found.web.richness) == (DIETS, 5)
    assert not found.warnings


def test_a_turned_diet_table_is_asked_about(reading):
    rows = [line.split(",") for line in RPATH.split()]
    turned = "\n".join(map(",".join, zip(*rows, strict=True)))
    with pytest.raises(trophos.InputError, match="Import would eat"):
        reading(turned)
    assert links_of(reading(turned, first="consumer").web) == DIETS
    assert "upside down" in said(reading(turned, first="resource"))[1]


def test_rpaths_groups_are_a_species_table_and_no_web(reading, tmp_path):
    groups = (
        "Group,Type,Biomass,PB,QB,EE,Detritus,Trawlers,Seiners,Dredgers,Potters,Liners\n"
        + "".join(f"{name},0,2,1,3,,1,0,0,0,0,0\n" for name in ("Pike", "Perch", "Flea", "Algae"))
        + "Detritus,2,,,,,0,0,0,0,0,0\nTrawlers,3,,,,,1,,,,,\n"
    )
    (tmp_path / "groups.csv").write_text(groups)
    found = reading(RPATH, species_table=tmp_path / "groups.csv").web
    assert found.richness == 5 and np.nansum(found.biomass) == 8
    with pytest.raises(trophos.InputError, match="not a web"):
        reading(groups)


def test_pools_known_only_by_name(reading, tmp_path):
    flows = ",Algae,Flea,Detritus\nAlgae,0,6,2\nFlea,0,0,3\nDetritus,0,4,0\n"
    found = reading(flows)
    assert found.web.link_count == 2 and "Left out 2 flows" in said(found)[1]
    found = reading(flows.translate(str.maketrans("2346", "1111")))
    assert found.web.link_count == 4 and "Counted as consumers" in said(found)[1]
    (tmp_path / "alive.csv").write_text("name,alive\nAlgae,yes\nFlea,yes\nDetritus,yes\n")
    found = reading(flows, species_table=tmp_path / "alive.csv")
    assert found.web.link_count == 4 and not found.warnings


def test_names_that_only_sound_dead_or_foreign(reading):
    dead = ("Detritus", "Susp POC", "Detritus-POC", "sediment organic matter", "Bay detritus")
    alive = (
        "Detritus feeders",
        "Bacteria in sediment POC",
        "Carrion crow",
        "Detritivores",
        "Plant",
    )
    assert all(map(is_dead_pool, dead)) and not any(map(is_dead_pool, alive))
    found = reading("resource,consumer\nImport crab,Gull\nGrass,Grazing\nLeaf input,Gull\n")
    assert found.web.richness == 5 and not found.warnings


@given(webs(most=8))
def test_any_web_survives_being_a_flow_model(tmp_path_factory, one):
    names = [f"sp {n}" for n in range(one.richness)]
    frame = pd.DataFrame(one.to_numpy() * 2.5, names, names).rename_axis("Names")
    frame = frame.assign(Mulm=0.5, IsAlive=1.0, Biomass=3.0, Export=0.1, Respiration=0.4)
    frame.loc["Mulm"] = frame.loc["Import"] = 0.0
    frame.loc["Import", names[0]] = 9.0
    frame.to_csv(path := tmp_path_factory.getbasetemp() / "flows.csv", sep=";")
    found = read(path).web
    assert found.labels == (*names, "Mulm")
    np.testing.assert_array_equal(found.to_numpy()[:-1, :-1], one.to_numpy())
    assert found.link_count == one.link_count


def test_a_title_does_not_hide_the_sheet_of_compartments(tmp_path):
    book = openpyxl.load_workbook(CASES / "flows_alive.xlsx")
    book["Node properties"].insert_rows(1, 2)
    book["Node properties"]["A1"] = "The pond in spring"
    book.save(tmp_path / "titled.xlsx")
    plain, titled = (
        read(path).web for path in (CASES / "flows_alive.xlsx", tmp_path / "titled.xlsx")
    )
    assert links_of(titled) == links_of(plain)
    assert titled.biomass.tolist() == plain.biomass.tolist()
