"""A web together with what its list says of the species, as cheddar, fluxweb and Rpath save it."""

from collections.abc import Hashable, Mapping
from copy import deepcopy
from dataclasses import replace

from trophos.base.errors import InputError, listing
from trophos.readers.draft import Draft
from trophos.readers.r.matrices import Matrix, labels_of
from trophos.readers.r.tables import frame_grid
from trophos.readers.r.values import RValue
from trophos.readers.sheets.cells import species_key, squeezed, tidy
from trophos.readers.sheets.grid import Grid, Row
from trophos.readers.species.columns import add_properties
from trophos.readers.species.headings import trait_heading
from trophos.readers.species.table import add_species_table, describes_species, names_column
from trophos.readers.species.traits import note_unused, numeric_headings

_NAMES = ("names", "name", "species", "speciesnames", "spnames", "taxa", "labels", "nodes")
_SPECIES_TABLES = ("nodes", "vertices", "species", "traits")
_FITS_AND_PLOTS = ("lm", "nls", "lme", "htest", "prcomp", "cca", "gg")  # full of other matrices
_TABLES_AND_GRAPHS = ("data.frame", "igraph", "network")
_RPATH_WEBS = {"Rpath.params": "diet", "Rpath": "DC"}

Members = Mapping[str, RValue]


def candidates(bundle: RValue) -> dict[str, RValue]:
    """Give the members of a list that may be webs."""
    if bundle.inherits(*_FITS_AND_PLOTS):
        return {}
    members = bundle.members
    known = [name for kind, name in _RPATH_WEBS.items() if bundle.inherits(kind)]
    for name in (*known, "trophic.links"):
        if name in members:
            return {name: members[name]}
    table = _species_table(members)
    return {name: member for name, member in members.items() if name != table}


def named(matrix: Matrix, beside: Members) -> Matrix:
    """Label a square matrix by the names that stand beside it, in a vector or in a table."""
    if matrix.down or matrix.across or matrix.shape[0] != matrix.shape[1]:
        return matrix
    vectors = [member for name, member in beside.items() if squeezed(name) in _NAMES]
    if table := _species_table(beside):
        columns = beside[table].members
        if (column := names_column(list(columns))) is not None:
            vectors.append(list(columns.values())[column])
    names = next((vector.cells for vector in vectors if len(vector.cells) == matrix.shape[0]), [])
    return replace(matrix, down=names, across=names)


def add_vectors(beside: Members, matrix: Matrix, draft: Draft) -> None:
    """Take traits from the vectors beside a matrix: by their names, or else in the rows' order."""
    labels = matrix.down or matrix.across or [str(n) for n in range(1, matrix.shape[0] + 1)]
    keys: list[Hashable] = [species_key(tidy(label)) for label in labels]
    if len(set(keys)) < len(keys):  # such species were kept apart, in the rows' order
        keys = [*draft.index][: len(keys)]
    in_order = [draft.index.get(key) for key in keys]
    columns: dict[str, dict[int | None, str]] = {}
    for name, vector in beside.items():
        if not vector.is_numeric or len(vector.shape) > 1:
            continue
        if (names := _names_in(vector)) and (matrix.down or matrix.across):
            columns[name] = _by_name(draft, name, dict(zip(names, vector.cells, strict=False)))
        elif len(vector.cells) == len(labels) and _fits_only(matrix, beside, name, draft):
            columns[name] = dict(zip(in_order, vector.cells, strict=True))
    rows = {
        species: Row(species + 1, [column.get(species, "") for column in columns.values()])
        for species in range(len(draft.names))
    }
    used = add_properties(draft, Grid(draft.source), list(columns), rows)
    note_unused(draft, numeric_headings(list(columns), list(rows.values()), used))


def _names_in(vector: RValue) -> list[str]:
    """A vector from `tapply` or `table` has its names as those of its one dimension."""
    return vector.attribute("names") or labels_of(vector.attributes.get("dimnames"))[0]


def _by_name(draft: Draft, name: str, values: dict[str, str]) -> dict[int | None, str]:
    found = {draft.index.get(species_key(tidy(label))): text for label, text in values.items()}
    lacking = [label for species, label in enumerate(draft.names) if species not in found]
    if lacking and trait_heading(name):
        draft.warnings.append(f"The vector {name!r} has no element called {listing(lacking)}.")
    return found


def _fits_only(matrix: Matrix, beside: Members, name: str, draft: Draft) -> bool:
    """A vector without names cannot serve matrices whose rows are different species."""
    others = (labels_of(member.attributes.get("dimnames"))[0] for member in beside.values())
    if not any(len(rows) == len(matrix.down) and rows != matrix.down for rows in others if rows):
        return True
    if trait_heading(name):
        draft.warnings.append(
            f"Did not use the vector {name!r}, which may belong to another web; give it names."
        )
    return False


def add_table(beside: Members, draft: Draft) -> None:
    """Join the data frame that lists the species. Only cheddar and Rpath promise that it fits."""
    if not (name := _species_table(beside)):
        return
    grid = frame_grid(f"the R table {name!r}", beside[name])
    if "trophic.links" in beside:
        draft.form = "a cheddar community"
    if "trophic.links" in beside or "diet" in beside:
        add_species_table(draft, grid)
        return
    tables = [
        member
        for member in beside.values()
        if member.shape[1:] or member.inherits(*_TABLES_AND_GRAPHS)
    ]
    joined = deepcopy(draft)
    if len(tables) > 2 and joined.picked_by is None:
        joined.picked_by = {}
    try:
        add_species_table(joined, grid)
    except InputError as error:
        draft.warnings.append(f"Did not use {error}.")
    else:
        vars(draft).update(vars(joined), picked_by=draft.picked_by)


def _species_table(members: Members) -> str | None:
    """Find the data frame about species, by its name or else by its columns."""
    if len(members) < 2:
        return None
    names = (*_SPECIES_TABLES, "model") if "diet" in members else _SPECIES_TABLES
    frames = {name: member for name, member in members.items() if member.inherits("data.frame")}
    called = [name for name in frames if name.casefold() in names]
    shaped = [name for name, frame in frames.items() if _is_about_species(frame)]
    if called:
        return called[0]
    return shaped[0] if len(shaped) == 1 else None


def _is_about_species(frame: RValue) -> bool:
    """A matrix with a column of masses has names and a trait too, but its names head columns."""
    header = list(frame.members)
    if not describes_species(header):
        return False
    return not set(header) & set(frame.items[names_column(header) or 0].cells)
