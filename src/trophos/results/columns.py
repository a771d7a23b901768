"""What the columns of result tables hold, and how values become Arrow columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pyarrow as pa

from trophos.base.errors import InputError
from trophos.base.types import Table


@dataclass(frozen=True)
class Column:
    """A column's name, type and meaning.

    Figures show the `main` ones unasked. Summaries give the share of each of the `categories`.
    `undefined` says why an `ok` replicate may have no value, and follows the word "with".
    `nonlinear` is the column as it is in a study with nonlinear rates, where that differs.
    A number from a search is only an upper or a lower `bound`, and is called so wherever shown.
    """

    name: str
    kind: type
    meaning: str
    main: bool = False
    categories: tuple[str, ...] = ()
    undefined: str = ""
    nonlinear: "Column | None" = None
    bound: Literal["", "upper", "lower"] = ""

    def if_nonlinear(self, **changes: Any) -> "Column":
        return replace(self, nonlinear=replace(self, **changes))

    def with_nonlinear_rates(self) -> "Column":
        return replace(self.nonlinear, name=self.name) if self.nonlinear else self


Columns = tuple[Column, ...]
ARROW_TYPES = {bool: pa.bool_(), int: pa.int64(), float: pa.float64(), str: pa.string()}

NO_SPECIES = "no species left"
NO_LINKS = "no link"
NO_LEVELS = "no species that has a level"

# Columns that start so travel in shards, but reach no table.
PRIVATE = "trophos:"
# For a replicate that has blown up: the columns that do not describe the wreck, as a JSON list.
SOUND = PRIVATE + "sound"

CASE = Column("case", str, "the case's name, in a study with `cases`")
REPLICATE = Column("replicate", int, "the replicate's number, from 0")
SPECIES_ID = Column("species_id", int, "the species' number; it stays when others are removed")
SPECIES_NAME = Column("name", str, "the species' name, or its id as text")
SIZES = (
    Column("richness", int, "species in the final web, S", main=True),
    Column("link_count", int, "links in the final web, L, cannibal links included"),
    Column("realized_connectance", float, "L / S²", undefined=NO_SPECIES),
)
RUNS = (
    Column("status", str, "`ok`, or `failed` for an expected scientific failure"),
    Column("reason", str, "why the replicate failed"),
    *SIZES,
)
WEB_TABLES = {
    "levels": (
        Column("level", int, "trophic level, rounded, halves up; null for species without one"),
        Column("richness", int, "species at that level"),
    ),
    "species": (
        SPECIES_ID,
        SPECIES_NAME,
        Column("level", float, "trophic level; null without a path from a basal species"),
        Column("density", float, "density at the end of the simulation, where there is one"),
        Column("decay", float, "decay or metabolic rate, where the model has one"),
        Column("parasite", bool, "whether it is a parasite, where the web says"),
        Column("mass", float, "body mass, where the web has it, in its file's unit if read"),
        Column("biomass", float, "observed biomass, where the web has it, in its file's unit"),
    ),
    "links": (
        Column("resource", int, "id of the species eaten"),
        Column("consumer", int, "id of the species that eats it"),
        Column("weight", float, "the link's weight, where the file has one"),
        Column("link_type", str, "`feeding`, `concomitant_two_way` or `concomitant_one_way`"),
    ),
}


def names_of(columns: Columns) -> tuple[str, ...]:
    return tuple(column.name for column in columns)


def arrow_table(table: Table, declared: Columns) -> pa.Table:
    """Convert columns to Arrow: declared ones to their type, others by their values."""
    kinds = {column.name: ARROW_TYPES[column.kind] for column in declared}
    return pa.table({name: _column(name, table[name], kinds.get(name)) for name in table})


def conformed(
    table: pa.Table, schema: pa.Schema, constants: Mapping[str, pa.Scalar] | None = None
) -> pa.Table:
    """Give rows a schema's columns: constant ones, their own, and nulls for those they lack."""
    columns = []
    own = set(table.column_names)
    for column in schema:
        if constants and column.name in constants:
            columns.append(pa.repeat(constants[column.name], len(table)))
        elif column.name in own:
            columns.append(table[column.name].cast(column.type, safe=False))
        else:
            columns.append(pa.nulls(len(table), column.type))
    return pa.table(columns, schema=schema)


def as_columns(rows: Sequence[Mapping[str, Any]]) -> Table:
    """Turn rows into a table. A column that a row lacks is null there."""
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name) for row in rows] for name in names}


def joined(parts: Sequence[Table]) -> Table:
    """Stack tables. A column that a part lacks is null there."""
    stacked: Table = {}
    for name in {name: None for part in parts for name in part}:
        pieces: list[Any] = [
            part[name] if name in part else [None] * len(next(iter(part.values())))
            for part in parts
        ]
        if all(isinstance(piece, np.ndarray) for piece in pieces):
            stacked[name] = np.concatenate(pieces)
        else:
            stacked[name] = [value for piece in pieces for value in piece]
    return stacked


def schema_of(declared: Columns, found: Sequence[Mapping[str, str]]) -> pa.Schema:
    """Settle one schema for all shards: declared columns in order, then the others by name."""
    types: dict[str, set[str]] = {c.name: {str(ARROW_TYPES[c.kind])} for c in declared}
    extra: dict[str, set[str]] = {}
    for columns in found:
        for name, kind in columns.items():
            if not name.startswith(PRIVATE):
                (types if name in types else extra).setdefault(name, set()).add(kind)
    fields = []
    for name, kinds in [*types.items(), *sorted(extra.items())]:
        kinds = kinds - {"null"} - ({"int64"} if "double" in kinds else set())
        if len(kinds) > 1:
            raise InputError(_mixed(name))
        fields.append((name, pa.type_for_alias(kinds.pop() if kinds else "double")))
    return pa.schema(fields)


def _column(name: str, values: Any, kind: pa.DataType | None) -> pa.Array:
    if kind is None and not isinstance(values, np.ndarray):
        values = [value.item() if isinstance(value, np.generic) else value for value in values]
        if {bool, float} <= {type(value) for value in values if value == value}:
            raise InputError(_mixed(name))
    try:
        array = pa.array(values, from_pandas=True)  # NaN becomes null
    except (pa.ArrowException, OverflowError):
        raise InputError(_mixed(name)) from None
    if kind is not None:
        return array.cast(kind)
    if pa.types.is_integer(array.type):
        return array.cast(pa.int64())
    if pa.types.is_floating(array.type):
        return array.cast(pa.float64())
    if array.type not in (pa.null(), pa.bool_(), pa.string()):
        raise InputError(_mixed(name))
    return array


def _mixed(name: str) -> str:
    return (
        f"the column {name!r} must hold single values of one kind (numbers, true/false or text, "
        "and None for undefined); change the step that returns it"
    )
