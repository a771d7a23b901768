"""Read a web from whatever holds it, and say how."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from trophos.base.errors import InputError, unknown
from trophos.base.types import Role
from trophos.model.web import FoodWeb
from trophos.readers.choice import WebName, Webs
from trophos.readers.files.encodings import require_encoding
from trophos.readers.flows.feeding import feeding_part
from trophos.readers.flows.names import outside_among
from trophos.readers.kinds import open_webs
from trophos.readers.orientation import how_read, settled_role
from trophos.readers.remarks import link_warnings, name_warnings, web_notes
from trophos.readers.species.table import add_species_table, species_grid

CATALOG_PREFIX = "catalog:"


@dataclass(frozen=True)
class Reading:
    """A web, how it was read, and what its owner should look at."""

    web: FoodWeb
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()


def read_web(
    source: Any,
    *,
    first: Role | None = None,
    sheet: str | int | None = None,
    columns: Sequence[str | int] | None = None,
    species_table: Any = None,
    web: WebName | None = None,
    encoding: str | None = None,
) -> FoodWeb:
    """Read a file, `catalog:NAME:VERSION`, a NumPy array, a DataFrame or a networkx graph.

    `first` is the role of the first column, of a matrix's rows or of an edge's source. `columns`
    names the resource's and the consumer's column. `species_table` gives names, masses, biomasses,
    parasite flags and species without links. `web` picks one of several webs, and `encoding` names
    that of text which is not Unicode. Raises `InputError` where the direction of links is in doubt,
    and warns of anything else that deserves a look. Concomitant links are one-way unless marked.
    """
    reading = read(
        source,
        first=first,
        sheet=sheet,
        columns=columns,
        species_table=species_table,
        web=web,
        encoding=encoding,
    )
    for warning in reading.warnings:
        warnings.warn(warning, stacklevel=2)
    return reading.web


def read(source: Any, **options: Any) -> Reading:
    """Read a web as `read_web` does, and say how."""
    if isinstance(source, str) and source.startswith(CATALOG_PREFIX):
        if any(value is not None for value in options.values()):
            raise InputError(
                f"{source}: a catalog web takes no options for reading; leave them out"
            )
        return _from_catalog(source)
    sheet = options.pop("sheet", None)
    columns = options.pop("columns", None)
    return chosen_from(opened(source, sheet, columns, options.get("encoding")), **options)


def _from_catalog(source: str) -> Reading:
    from trophos.readers.published.catalog import CATALOG, catalog_web

    name, _, version = source.removeprefix(CATALOG_PREFIX).partition(":")
    web = catalog_web(name, version or "free")
    return Reading(web, (f"From the catalog: {CATALOG[name].citation}.",))


def opened(
    source: Any, sheet: str | int | None, columns: Sequence[str | int] | None, encoding: str | None
) -> Webs:
    """Read a source once, so that any number of webs can be chosen from it."""
    if columns is not None and (isinstance(columns, str) or len(set(columns)) != 2):
        raise InputError("columns must name two columns: the resource's, then the consumer's")
    if encoding is not None:
        require_encoding(encoding)
    return open_webs(source, sheet, columns, encoding)


def chosen_from(
    webs: Webs,
    web: WebName | None = None,
    first: Role | None = None,
    species_table: Any = None,
    encoding: str | None = None,
) -> Reading:
    """Finish one web: join its species, settle its direction, and keep only what is feeding."""
    if first not in (None, "resource", "consumer"):
        raise InputError(unknown("value of first", first, ["resource", "consumer"]))
    draft = webs.draft(web)
    if species_table is not None:
        add_species_table(draft, species_grid(species_table, encoding))
    draft.outside |= outside_among(draft.names)
    if len(draft.names) == len(draft.outside):
        left_out = [note for note in draft.notes if note.startswith("Left out")]
        problem = f"{draft.source}: it has no row with two species; check the columns"
        raise InputError(". ".join([problem, *left_out]))
    role = settled_role(draft, first)
    feeding = feeding_part(draft, role)
    found = feeding.web(role)
    notes = [how_read(feeding, found, role, first is not None), *feeding.notes]
    doubts = [*feeding.warnings, *name_warnings(feeding.names), *link_warnings(found)]
    return Reading(found, (*notes, *web_notes(feeding, found)), tuple(dict.fromkeys(doubts)))
