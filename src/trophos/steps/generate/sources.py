"""Steps that bring in a web or a community from outside."""

from functools import lru_cache
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated, Any

import numpy as np
from annotated_types import MaxLen, MinLen

from trophos.base.errors import InputError
from trophos.base.files import file_digest
from trophos.base.types import Role, Share, Unseeded
from trophos.generators.additions import with_two_way_share
from trophos.model.community import Community
from trophos.model.web import FoodWeb
from trophos.readers.choice import Webs
from trophos.readers.published.catalog import CATALOG, Version, catalog_entry, catalog_web
from trophos.readers.published.download import WORKBOOK
from trophos.readers.rates import GivenRates, read_rates
from trophos.readers.web import Reading, chosen_from, opened
from trophos.steps import methods, sizes
from trophos.steps.definition import step


def _stamp(path: Path | None) -> object:
    """Give something that changes when the file does, for a cache's key."""
    if path is None:
        return None
    if path.is_dir():
        return file_digest(path)
    found = path.stat()
    return found.st_mtime_ns, found.st_ctime_ns, found.st_size


@lru_cache(maxsize=2)  # a database is large
def _opened_once(path: Path, stamp: object, sheet: Any, columns: Any, encoding: Any) -> Webs:
    return opened(path, sheet, columns, encoding)


def _file_key(p: Any) -> tuple[Any, ...]:
    columns = None if p.columns is None else tuple(p.columns)
    return p.path, _stamp(p.path), p.sheet, columns, p.encoding


@lru_cache(maxsize=16)
def _read_once(file_key: tuple[Any, ...], table_stamp: object, **options: Any) -> Reading:
    return chosen_from(_opened_once(*file_key), **options)


def _reading(p: Any) -> Reading:
    options = {name: getattr(p, name) for name in ("web", "first", "species_table", "encoding")}
    return _read_once(_file_key(p), _stamp(p.species_table), **options)


def _file_method(p: Any) -> str:
    return methods.sentences(
        "The food web was read from a file.",
        methods.when(p.species_table, "Data on its species were read from a separate table."),
        methods.when(
            p.symmetric,
            "A random share `symmetric` of any one-way concomitant links, which harm a parasite "
            "but do not feed the predator that eats it along with its host, was made two-way.",
        ),
    )


@step(
    "generate",
    size=lambda p: _reading(p).web,
    notes=lambda p: [f"{p.path}: {note}" for note in _reading(p).notes],
    warnings=lambda p: [f"{p.path}: {warning}" for warning in _reading(p).warnings],
    choices={"web": lambda p: _opened_once(*_file_key(p)).names()},
    recent=("web", "encoding"),
    seconds=lambda p, size: 1e-4 + 2e-6 * size,
    method=_file_method,
)
def file(
    rng: np.random.Generator,
    *,
    path: Path,
    first: Unseeded[Role | None] = None,
    sheet: Unseeded[str | int | None] = None,
    columns: Unseeded[Annotated[list[str | int], MinLen(2), MaxLen(2)] | None] = None,
    species_table: Path | None = None,
    symmetric: Share = 0.0,
    web: str | int | float | None = None,
    encoding: Unseeded[str | None] = None,
) -> FoodWeb:
    """Read your own web from a file. `trophos check FILE` shows how it is read.

    Args:
        path: an edge list, a matrix, a workbook, a network file or an R file
        first: the role of the first column, of a matrix's rows or of an edge's source
        sheet: a workbook's sheet, by name or by number from 1
        columns: the resource's and the consumer's column, by name or by number from 1
        species_table: a table of names, masses, biomasses, parasite flags and species without links
        symmetric: the share of one-way concomitant links to make two-way, at random
        web: which of several webs in the file; `sweep: {web: all}` makes a point of each
        encoding: that of text which is not Unicode, such as `cp1251`; by default it is guessed
    """
    given = SimpleNamespace(
        path=path,
        first=first,
        sheet=sheet,
        columns=columns,
        species_table=species_table,
        web=web,
        encoding=encoding,
    )
    return with_two_way_share(_reading(given).web, rng, symmetric)


_COLLECTED = {
    "bahia_falsa": "Bahia Falsa [@hechinger2011]",
    "carpinteria": "Carpinteria Salt Marsh [@hechinger2011]",
    "punta_banda": "Estero de Punta Banda [@hechinger2011]",
    "flensburg": "Flensburg Fjord [@zander2011]",
    "otago": "Otago Harbor [@mouritsen2011]",
    "sylt": "the Sylt Tidal Basin [@thieltges2011]",
    "ythan": "the Ythan Estuary [@huxham1996]",
    "skipwith": "Skipwith Pond [@warren1989]",
    "little_rock": "Little Rock Lake [@martinez1991]",
    "bridge_brook": "Bridge Brook Lake [@havens1992]",
    "chesapeake": "Chesapeake Bay [@baird1989]",
    "coachella": "the Coachella Valley [@polis1991]",
    "st_martin": "the island of St Martin [@goldwasser1993]",
    "ythan_classic": "the Ythan Estuary without its parasites [@hall1991; @huxham1996]",
    "silwood": "Scotch broom at Silwood Park [@memmott2000]",
}
_VERSIONS = {
    "free": "with free-living species only",
    "par": "with parasites, but without concomitant links",
    "parcon": (
        "with parasites and concomitant links, in which a predator eats a parasite along with its "
        "host. As in @haerter2016, a random share `symmetric` of those links also fed the "
        "predator, and the others only harmed the parasite"
    ),
}


def _catalog_method(p: Any) -> str:
    taken = f"The food web of {_COLLECTED[p.web]} was taken from the compilation of"
    if CATALOG[p.web].file == WORKBOOK:
        return f"{taken} @dunne2013, in the version {_VERSIONS[p.version]}."
    return f"{taken} @borrelli2015."


@step(
    "generate",
    size=lambda p: catalog_entry(p.web, p.version).richness * (1 if p.version == "free" else 1.5),
    downloads=lambda p: CATALOG[p.web].file,
    notes=lambda p: [f"{p.web}: {CATALOG[p.web].citation}."],
    choices={"web": lambda p: [n for n, entry in CATALOG.items() if p.version in entry.versions]},
    seconds=lambda p, size: 1e-3,
    method=_catalog_method,
)
def catalog(
    rng: np.random.Generator, *, web: str, version: Version = "free", symmetric: Share = 0.2
) -> FoodWeb:
    """Take a published web. It is downloaded on first use.

    Args:
        web: its name; `trophos webs` lists them, and `sweep: {web: all}` takes each
        version: free-living species only, with parasites (`par`), or with concomitant links too
        symmetric: the share of concomitant links that are two-way, chosen at random
    """
    return with_two_way_share(catalog_web(web, version), rng, symmetric)


@lru_cache(maxsize=16)
def _rates_once(growth: Any, interactions: Any, stamps: object) -> GivenRates:
    return read_rates(growth, interactions)


def _rates(growth: Any, interactions: Any) -> GivenRates:
    stamps = tuple(_stamp(given) for given in (growth, interactions) if isinstance(given, Path))
    if not isinstance(interactions, Path):
        if len({len(row) for row in interactions}) > 1:
            raise InputError("interactions has rows of different lengths; make it square")
        interactions = tuple(map(tuple, interactions))
    if not isinstance(growth, Path):
        growth = tuple(growth)
    return _rates_once(growth, interactions, stamps)


_COMMUNITY_METHOD = (
    "Densities x followed the generalized Lotka-Volterra equations dx_i/dt = x_i "
    "(r_i + Σ_j A_ij x_j), with given growth rates r and interaction matrix A. Species i was taken "
    "to eat j where i gained from j and j lost to i."
)


@step(
    "generate",
    size=lambda p: _rates(p.growth, p.interactions).community.web,
    warnings=lambda p: _rates(p.growth, p.interactions).warnings,
    leaves=sizes.without_densities,
    seconds=lambda p, size: 1e-4 + 1e-7 * size**2,
    method=_COMMUNITY_METHOD,
)
def community(
    *, growth: Annotated[list[float], MinLen(1)] | Path, interactions: list[list[float]] | Path
) -> Community:
    """Use your own rates in dx_i/dt = x_i (r_i + Σ_j A_ij x_j).

    Species i is taken to eat j where i gains from j and j loses to i. A file may label its rows
    and columns, and those labels name the species.

    Args:
        growth: the growth rates r, as a list or a file with one row or column
        interactions: the matrix A, as a list of rows or a file; row i holds the effects on i
    """
    return _rates(growth, interactions).community
