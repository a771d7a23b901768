"""Stream a plan's shards into the study's Parquet tables."""

import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from trophos.base.errors import InputError
from trophos.base.files import atomic, write_text
from trophos.model.community import web_of
from trophos.results import states
from trophos.results.columns import Columns, arrow_table, joined, schema_of
from trophos.results.comparison import COMPARISON, compare
from trophos.results.summary import SUMMARY, Summariser
from trophos.results.tables import TableWriter, load
from trophos.study.model import Point, versions
from trophos.study.running.plan import Plan, Store
from trophos.study.running.worker import ShardReader, declared_tables, plan_steps

FROM_STATES = ("species", "links")
POINTS_IN_METADATA = 100


def aggregate(store: Store, plan: Plan) -> None:
    """Write the study's tables. The earlier ones stay until all the new ones are whole."""
    study, reader = plan.study, ShardReader(store, plan)
    folder = store.root / study.name
    declared = _declared(plan)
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
    model = _null_model_column(plan)
    provenance = _provenance(plan, schemas, declared["runs"])
    with ExitStack() as renames:
        with ExitStack() as files:
            writers = {}
            for table, schema in schemas.items():
                partial = renames.enter_context(atomic(folder / f"{table}.parquet"))
                whole = pa.schema([*swept.schema, *schema])
                writers[table] = files.enter_context(TableWriter(partial, whole, provenance))
            summary: list[dict[str, Any]] = []
            for place in range(len(study.points)):
                constants = {name: swept[name][place] for name in swept.column_names}
                summariser = Summariser(schemas["runs"], declared["runs"])
                for table in schemas:
                    for chunk in _chunks(reader, place, table, declared[table]):
                        written = writers[table].write(chunk, constants)
                        if table == "runs":
                            summariser.add(written)
                rows = list(summariser.rows())
                numbers = {c.name: [row.get(c.name) for row in rows] for c in SUMMARY}
                written = writers["summary"].write(arrow_table(numbers, SUMMARY), constants)
                compared = any(call.step == "null_model" for call in study.points[place].calls)
                summary += written.to_pylist() if model and compared else []
            if model:
                distances = compare(summary, swept.column_names, model)
                writer = writers["comparison"]
                writer.write(pa.Table.from_pylist(distances, writer.schema), {})
        outdated = _withdraw(store, plan) - set(schemas)
    for table in outdated:
        (folder / f"{table}.parquet").unlink(missing_ok=True)
    sizes = {f"{table}.parquet": (folder / f"{table}.parquet").stat().st_size for table in schemas}
    write_text(store.stamp(study.name, plan.name), json.dumps(sizes))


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


def _declared(plan: Plan) -> dict[str, Columns]:
    """Gather each table's declared columns over all sweep points."""
    steps = plan_steps(plan)
    tables: dict[str, dict[Any, None]] = {t: {} for t in ("runs", "levels", *plan.study.keep)}
    for point in plan.study.points:
        for table, columns in declared_tables(point.calls, steps).items():
            if table in tables:
                tables[table] |= dict.fromkeys(columns)
    declared = {table: tuple(columns) for table, columns in tables.items()} | {"summary": SUMMARY}
    return declared | ({"comparison": COMPARISON} if _null_model_column(plan) else {})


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


def _null_model_column(plan: Plan) -> str | None:
    """Find the swept column that sets an observed web beside its null models."""
    points = plan.study.points
    for name in ("model", "null_model.model"):
        models = {point.values.get(name) for point in points}
        if "observed" in models and len(models) > 1:
            return name
    return None


def _provenance(plan: Plan, schemas: Mapping[str, pa.Schema], runs: Columns) -> dict[str, Any]:
    study = plan.study
    known = {column.name: column for column in runs}
    main = [
        name
        for field in schemas["runs"]
        if (name := field.name) not in known or known[name].main
        if name in known or field.type != pa.string()
    ]
    resolved = [
        {"values": point.values, "steps": [{c.step: c.parameters} for c in point.calls]}
        for point in study.points[:POINTS_IN_METADATA]
    ]
    calls = [call for point in study.points for call in point.calls]
    files = {c.parameters[name]: found for c in calls for name, found in c.files.items()}
    files |= {file: found for call in calls for file, found in call.code.items()}
    base = Path(study.file).absolute().parent
    return {
        "name": study.name,
        "seed": study.seed,
        "study": {key: value for key, value in study.written.items() if key != "shard_size"},
        "plugins": [_relative(plugin, base) for plugin in study.plugins],
        "resolved": resolved,
        "points": len(study.points),
        "files": {_relative(file, base): found for file, found in files.items()},
        "notes": study.notes,
        "versions": versions(),
        "code": plan.code,
        "identity": plan.identity,
        "swept": list(study.points[0].values),
        "tables": list(schemas),
        "main_metrics": main,
    }


def _relative(file: str, base: Path) -> str:
    return str(Path(file).relative_to(base)) if Path(file).is_relative_to(base) else file
