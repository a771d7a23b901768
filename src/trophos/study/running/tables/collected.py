"""Find each table's columns, and read its rows for one point from the shards."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from trophos.base.errors import InputError
from trophos.base.types import Table
from trophos.model.community import web_of
from trophos.model.web import TRAITS
from trophos.results import states
from trophos.results.columns import (
    SOUND,
    Column,
    Columns,
    arrow_table,
    conformed,
    joined,
    schema_of,
)
from trophos.results.summary import Summariser
from trophos.steps.definition import Step
from trophos.study.model import Point
from trophos.study.running import precedence
from trophos.study.running.chunks import declared_tables
from trophos.study.running.shard_reader import ShardReader

FROM_STATES = ("species", "links")


@dataclass(frozen=True)
class Collected:
    """The tables that hold rows of single replicates."""

    reader: ShardReader
    steps: Mapping[str, Step]

    @cached_property
    def claimed(self) -> set[str]:
        """The built-in columns whose names a plug-in's column or a swept parameter has."""
        names = (name for types in self._plugin_types("runs") for name in types)
        swept = self.reader.plan.study.points[0].values.keys() & precedence.recent_columns()
        return precedence.claimed_by_plugins(names) | swept

    @cached_property
    def declared(self) -> dict[str, Columns]:
        """Each table's declared columns, over all points."""
        study = self.reader.plan.study
        unasked = (table for point in study.points for call in point.calls for table in call.tables)
        tables: dict[str, dict[Column, None]] = {
            table: {} for table in ("runs", "levels", *study.keep, *unasked)
        }
        for point in study.points:
            for table, columns in declared_tables(point.calls, self.steps).items():
                if table in tables:
                    tables[table] |= dict.fromkeys(columns)
        declared: dict[str, Columns] = {table: tuple(found) for table, found in tables.items()}
        runs = tuple(column for column in declared["runs"] if column.name not in self.claimed)
        if study.nonlinear:
            runs = tuple(column.with_nonlinear_rates() for column in runs)
        if "species" in declared:  # a plug-in could sweep a `mass` before species had one
            swept = study.points[0].values.keys() & set(TRAITS)
            declared["species"] = tuple(c for c in declared["species"] if c.name not in swept)
        return declared | {"runs": runs}

    @cached_property
    def schemas(self) -> dict[str, pa.Schema]:
        schemas = {}
        for table, declared in self.declared.items():
            claimed = self.claimed if table == "runs" else ()
            found = [precedence.settled(types, claimed) for types in self._plugin_types(table)]
            found += [{column.name: "double"} for column in declared if column.kind is float]
            schemas[table] = schema_of(declared, found)
        swept = self.reader.plan.study.points[0].values
        if clash := {name for schema in schemas.values() for name in schema.names} & set(swept):
            raise InputError(
                f"{self.reader.plan.study.name}: {min(clash)!r} is both a column of the design and "
                "a step's column; rename the step's, or write the sweep's key as step.parameter"
            )
        return schemas

    def measured(self, place: int) -> set[str]:
        """Name the columns that a point's steps declare."""
        calls = self.reader.plan.study.points[place].calls
        return {column.name for call in calls for column in call.step_among(self.steps).columns}

    def summariser(self) -> Summariser:
        return Summariser(self.schemas["runs"], self.declared["runs"], self.reader.store.work)

    def runs(self, place: int, summariser: Summariser) -> Iterator[pa.Table]:
        """Yield a point's rows of `runs`, showing each chunk to a summariser."""
        for stored in self.rows(place, "runs"):
            chunk = precedence.settled_runs(stored, self.claimed)
            rows = conformed(chunk, self.schemas["runs"])
            summariser.add(rows, chunk[SOUND] if SOUND in chunk.column_names else None)
            yield rows

    def rows(self, place: int, table: str) -> Iterator[pa.Table]:
        plan = self.reader.plan
        if (stage := _source(plan.study.points[place], table)) is None:
            return
        written = any(table in call.tables for call in plan.study.points[place].calls)
        stored = states.SUBJECTS if table in FROM_STATES and not written else table
        for chunk in self.reader.read(plan.chains[place][stage], stored, 0, plan.study.replicates):
            if stored == table:
                yield chunk
            elif parts := _from_states(chunk, table):
                yield arrow_table(joined(parts), self.declared[table])

    def _plugin_types(self, table: str) -> list[Mapping[str, str]]:
        """List the types that a table's columns have in the shards of points with plug-ins."""
        plan = self.reader.plan
        found: list[Mapping[str, str]] = []
        for point, chains in zip(plan.study.points, plan.chains, strict=True):
            if (stage := _source(point, table)) and any(call.code for call in point.calls):
                for schema in self.reader.schemas(chains[stage], table):
                    if schema not in found:
                        found.append(schema)
        return found


def _source(point: Point, table: str) -> str | None:
    """Name the stage whose shards hold a table for a point."""
    if table == "runs":
        return point.stages[-1]
    writers = [call.stage for call in point.calls if table in call.tables]
    if not writers and table in ("levels", *FROM_STATES):
        writers = [stage for stage in point.stages if stage != "check"]
    return writers[-1] if writers else None


def _from_states(stored: pa.Table, table: str) -> list[Table]:
    """Give each replicate's rows of `species` or `links`."""
    parts = []
    replicates = stored["replicate"].to_pylist()
    levels = states.stored_levels(stored)
    for replicate, subject, level in zip(replicates, states.unpack(stored), levels, strict=True):
        if subject is not None:
            if table == "species":
                part = states.species_table(subject, level)
            else:
                part = states.links_table(web_of(subject))
            rows = len(next(iter(part.values())))
            parts.append({"replicate": np.full(rows, replicate)} | part)
    return parts
