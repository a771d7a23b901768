"""Published webs, by name."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, get_args

import numpy as np

from trophos.base.errors import InputError, unknown
from trophos.model.web import FEEDING, ONE_WAY, FoodWeb
from trophos.readers.draft import distinct
from trophos.readers.files.content import read_bytes
from trophos.readers.published.download import R_FILE, WORKBOOK, data_file
from trophos.readers.r.values import RValue, r_objects
from trophos.readers.sheets.cells import text_of

Version = Literal["free", "par", "parcon"]
VERSIONS: tuple[Version, ...] = get_args(Version)
PARASITE = 2  # in the workbook's column of types
# The workbook sets its lists side by side, with an empty column after each.
SPECIES_COLUMNS = 4  # id, type and name, for each web
LINK_COLUMNS = 3  # consumer and resource, for each version


@dataclass(frozen=True)
class Entry:
    file: str
    key: str  # the web's name inside that file
    study: str
    richness: int  # of the free-living taxa

    @property
    def versions(self) -> tuple[Version, ...]:
        return VERSIONS if self.file == WORKBOOK else VERSIONS[:1]

    @property
    def citation(self) -> str:
        compiler = (
            "Dunne et al. 2013, PLoS Biol 11:e1001579" if self.file == WORKBOOK else "J. Borrelli"
        )
        return f"{self.study}; compiled by {compiler}"


CATALOG = {  # the workbook's webs are in the order of its species lists
    "bahia_falsa": Entry(WORKBOOK, "Bahia Falsa", "Hechinger et al. 2011", 119),
    "carpinteria": Entry(WORKBOOK, "Carpinteria Salt Marsh", "Hechinger et al. 2011", 107),
    "punta_banda": Entry(WORKBOOK, "Estero de Punta Banda", "Hechinger et al. 2011", 138),
    "flensburg": Entry(WORKBOOK, "Flensburg Fjord", "Zander et al. 2011", 77),
    "otago": Entry(WORKBOOK, "Otago Harbor", "Mouritsen et al. 2011", 123),
    "sylt": Entry(WORKBOOK, "Sylt Tidal Basin", "Thieltges et al. 2011", 126),
    "ythan": Entry(WORKBOOK, "Ythan Estuary", "Huxham et al. 1996", 91),
    "skipwith": Entry(R_FILE, "skipwith", "Warren 1989, Oikos 55:299", 35),
    "little_rock": Entry(R_FILE, "littlerock", "Martinez 1991, Ecol Monogr 61:367", 181),
    "bridge_brook": Entry(R_FILE, "bridgebrook", "Havens 1992, Science 257:1107", 75),
    "chesapeake": Entry(R_FILE, "chesapeake", "Baird & Ulanowicz 1989, Ecol Monogr 59:329", 33),
    "coachella": Entry(R_FILE, "coachella", "Polis 1991, Am Nat 138:123", 30),
    "st_martin": Entry(R_FILE, "stmartin", "Goldwasser & Roughgarden 1993, Ecology 74:1216", 44),
    "ythan_classic": Entry(
        R_FILE, "ythan_nopar96", "Hall & Raffaelli 1991, J Anim Ecol 60:823", 92
    ),
    "silwood": Entry(R_FILE, "broom", "Memmott et al. 2000, J Anim Ecol 69:1", 154),
}


def catalog_entry(name: str, version: str) -> Entry:
    """Look a web up, without opening any file."""
    if name not in CATALOG:
        raise InputError(f"{unknown('catalog web', name, CATALOG)} (`trophos webs` lists them)")
    if version not in CATALOG[name].versions:
        raise InputError(
            f"version is {version!r}, but {name} comes only as {', '.join(CATALOG[name].versions)}"
        )
    return CATALOG[name]


@cache
def catalog_web(name: str, version: str) -> FoodWeb:
    """Give a published web. The concomitant links of `parcon` are all one-way."""
    entry = catalog_entry(name, version)
    if entry.file == R_FILE:
        size, _, tails, heads = (part.numbers for part in _classic_webs()[entry.key].items[:4])
        return FoodWeb(int(size[0]), tails, heads)
    return _workbook_web(name, version)


def _workbook_web(name: str, version: str) -> FoodWeb:
    sheets = _workbook()
    left = SPECIES_COLUMNS * list(CATALOG).index(name)
    listed = [row[left : left + 3] for row in sheets["Species Lists"][2:] if row[left] != ""]
    if version == "free":
        listed = [row for row in listed if row[1] != PARASITE]
    place = {row[0]: number for number, row in enumerate(listed)}

    def links(version: str) -> list[tuple[int, int]]:
        column = LINK_COLUMNS * VERSIONS.index(version)
        pairs = (row[column : column + 2] for row in sheets[f"{CATALOG[name].key} links"][1:])
        return sorted((place[prey], place[eater]) for eater, prey in pairs if prey != "")

    pairs = links(version)
    kinds = None
    if version == "parcon":
        feeding = set(links("par"))
        kinds = np.array([FEEDING if pair in feeding else ONE_WAY for pair in pairs])
    ends = np.array(pairs)
    return FoodWeb(
        len(listed),
        ends[:, 0],
        ends[:, 1],
        names=distinct([text_of(row[2]) for row in listed]),
        parasite=np.array([row[1] == PARASITE for row in listed]),
        kinds=kinds,
    )


@cache
def _workbook() -> dict[str, list[list[Any]]]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_path(data_file(WORKBOOK))
    return {
        name.strip(): book.get_sheet_by_name(name).to_python(False) for name in book.sheet_names
    }


@cache
def _classic_webs() -> dict[str, RValue]:
    return r_objects(R_FILE, read_bytes(data_file(R_FILE))).members["web.graphs"].members
