"""Stream a plan's shards into the study's Parquet tables."""

import json
import shutil
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from trophos.base.errors import InputError
from trophos.base.files import atomic, write_text
from trophos.base.types import Floats
from trophos.model.community import web_of
from trophos.results import states
from trophos.results.columns import SOUND, Columns, arrow_table, conformed, joined, schema_of
from trophos.results.comparison import COMPARISON, compare
from trophos.results.summary import SUMMARY, Summariser
from trophos.results.tables import TableWriter, load
from trophos.steps.definition import Step
from trophos.study.model import Point
from trophos.study.running.cautions import cautions
from trophos.study.running.plan import Plan, Store
from trophos.study.running.provenance import provenance
from trophos.study.running.worker import ShardReader, declared_tables, plan_steps

FROM_STATES = ("species", "links")


def aggregate(store: Store, plan: Plan) -> None:
    """Write the study's tables. The earlier ones stay until all the new ones are whole."""
    study, reader, steps = plan.study, ShardReader(store, plan), plan_steps(plan)
    folder = store.root / study.name
    declared = _declared(plan, steps)
    swept = pa.Table.from_pylist([point.values for point in study.points])
    swept = swept.cast(
        pa.schema([f.with_type(pa.float64()) if f.type == pa.null() else f for f in swept.schema])
    )
    schemas = {table: _schema(reader, table, columns) for table, columns in declared.items()}
    if clash := {name for s in schemas.values() for name in s.names} & set(swept.column_names):
        raise InputError(
            f"{study.name}: {min(clash)!r} is both a swept parameter and a step's column; "
            "write the sweep's key as step.parameter"
        )
    about = provenance(plan, steps, schemas) | cautions(reader, steps)
    tables = _Tables(reader, steps, declared, schemas)
    with ExitStack() as renames:
        with ExitStack() as files:
            writers = {}
            for table, schema in schemas.items():
                partial = renames.enter_context(atomic(folder / f"{table}.parquet"))
                whole = pa.schema([*swept.schema, *schema])
                writers[table] = files.enter_context(TableWriter(partial, whole, about))
            for place in range(len(study.points)):
                constants = {name: swept[name][place] for name in swept.column_names}
                for table, rows in tables.of_point(place):
                    writers[table].write(rows, constants)
        outdated = _withdraw(store, plan) - set(schemas)
    for table in outdated:
        (folder / f"{table}.parquet").unlink(missing_ok=True)
    sizes = {f"{table}.parquet": (folder / f"{table}.parquet").stat().st_size for table in schemas}
    write_text(store.stamp(study.name, plan.name), json.dumps(sizes))


@dataclass(frozen=True)
class _Tables:
    """Turns shards into the rows of each table, one sweep point at a time."""

    reader: ShardReader
    steps: Mapping[str, Step]
    declared: Mapping[str, Columns]
    schemas: Mapping[str, pa.Schema]

    def of_point(self, place: int) -> Iterator[tuple[str, pa.Table]]:
        point = self.reader.plan.study.points[place]
        summariser = Summariser(self.schemas["runs"], self.declared["runs"])
        yield from (("runs", rows) for rows in self._runs(place, summariser))
        for table in self.schemas.keys() - {"runs"}:
            for rows in _chunks(self.reader, place, table, self.declared[table]):
                yield table, rows
        observed = self._observed(point)
        summary, comparison = [], []
        for sample in summariser.samples(self._measured(point)):
            summary.append(sample.row())
            if observed:
                comparison.append(compare(observed[sample.metric], sample.values, summary[-1]))
        yield "summary", _from_rows(summary, SUMMARY)
        if comparison:
            yield "comparison", _from_rows(comparison, COMPARISON)

    def _runs(self, place: int, summariser: Summariser) -> Iterator[pa.Table]:
        for chunk in _chunks(self.reader, place, "runs", self.declared["runs"]):
            rows = conformed(chunk, self.schemas["runs"])
            summariser.add(rows, chunk[SOUND] if SOUND in chunk.column_names else None)
            yield rows

    def _measured(self, point: Point) -> set[str]:
        return {column.name for call in point.calls for column in self.steps[call.step].columns}

    @cached_property
    def _model_column(self) -> str | None:
        return self.reader.plan.study.null_model_column

    def _model(self, point: Point) -> str | None:
        """Name a point's null model, or `observed`; None if it is in no comparison."""
        if self._model_column is None or all(call.step != "null_model" for call in point.calls):
            return None
        return str(point.values[self._model_column])

    def _web(self, point: Point) -> tuple[Any, ...]:
        """Give what a model's point shares with the observed web's."""
        return tuple(value for name, value in point.values.items() if name != self._model_column)

    @cached_property
    def _observed_places(self) -> dict[tuple[Any, ...], int]:
        points = enumerate(self.reader.plan.study.points)
        return {self._web(p): at for at, p in points if self._model(p) == "observed"}

    def _observed(self, point: Point) -> dict[str, Floats]:
        """Give each metric's values in the observed web that a model's point is compared with."""
        if self._model(point) in (None, "observed"):
            return {}
        summariser = Summariser(self.schemas["runs"], self.declared["runs"])
        deque(self._runs(self._observed_places[self._web(point)], summariser), maxlen=0)
        return {sample.metric: sample.values for sample in summariser.samples(measured=())}


def _from_rows(rows: Sequence[Mapping[str, Any]], columns: Columns) -> pa.Table:
    return arrow_table({c.name: [row.get(c.name) for row in rows] for c in columns}, columns)


def _withdraw(store: Store, plan: Plan) -> set[str]:
    """Remove all that vouches for the earlier tables or was drawn from them, and name them."""
    folder = store.root / plan.study.name
    for stale in (*store.stamps(plan.study.name), store.root / "report.html"):
        stale.unlink(missing_ok=True)
    shutil.rmtree(folder / "figures", ignore_errors=True)
    try:
        return set(load(folder).tables)
    except InputError:
        return set()


def _declared(plan: Plan, steps: Mapping[str, Step]) -> dict[str, Columns]:
    """Gather each table's declared columns over all sweep points."""
    tables: dict[str, dict[Any, None]] = {t: {} for t in ("runs", "levels", *plan.study.keep)}
    for point in plan.study.points:
        for table, columns in declared_tables(point.calls, steps).items():
            if table in tables:
                tables[table] |= dict.fromkeys(columns)
    declared = {table: tuple(columns) for table, columns in tables.items()} | {"summary": SUMMARY}
    return declared | ({"comparison": COMPARISON} if plan.study.null_model_column else {})


def _source(point: Point, table: str) -> str | None:
    """Name the stage whose shards hold a table for a point."""
    if table == "runs":
        return point.stages[-1]
    writers = [call.stage for call in point.calls if table in call.tables]
    if not writers and table in ("levels", *FROM_STATES):
        writers = [stage for stage in point.stages if stage != "check"]
    return writers[-1] if writers else None


def _schema(reader: ShardReader, table: str, declared: Columns) -> pa.Schema:
    plan = reader.plan
    found: list[Mapping[str, str]] = []
    for point, chains in zip(plan.study.points, plan.chains, strict=True):
        if (stage := _source(point, table)) and any(call.code for call in point.calls):
            for segment in plan.covering(chains[stage], 0, plan.study.replicates):
                types = reader.shard(segment.plan, segment.shard).types[chains[stage]]
                found += [schema for schema in types.get(table, []) if schema not in found]
    found += [{column.name: "double"} for column in declared if column.kind is float]
    return schema_of(declared, found)


def _chunks(reader: ShardReader, place: int, table: str, declared: Columns) -> Iterator[pa.Table]:
    plan = reader.plan
    if (stage := _source(plan.study.points[place], table)) is None:
        return
    chain = plan.chains[place][stage]
    if table not in FROM_STATES:
        yield from reader.read(chain, table, 0, plan.study.replicates)
        return
    for stored in reader.read(chain, "states", 0, plan.study.replicates):
        parts = []
        replicates, levels = stored["replicate"].to_pylist(), states.stored_levels(stored)
        for replicate, subject, level in zip(
            replicates, states.unpack(stored), levels, strict=True
        ):
            if subject is not None:
                species = table == "species"
                web = web_of(subject)
                part = states.species_table(subject, level) if species else states.links_table(web)
                rows = web.richness if species else web.link_count
                parts.append({"replicate": np.full(rows, replicate)} | part)
        if parts:
            yield arrow_table(joined(parts), declared)
