"""Stream a plan's shards into the study's Parquet tables."""

import json
from collections.abc import Iterator
from contextlib import ExitStack

import pyarrow as pa

from trophos.base.errors import InputError
from trophos.base.files import atomic, write_text
from trophos.results.columns import schema_of
from trophos.results.tables import TableWriter, load
from trophos.study.model import Study
from trophos.study.running.cleanup import withdraw_drawn
from trophos.study.running.plan import Plan, Store
from trophos.study.running.shard_reader import ShardReader
from trophos.study.running.tables.cautions import cautions
from trophos.study.running.tables.collected import Collected
from trophos.study.running.tables.derived import Deriver
from trophos.study.running.tables.provenance import provenance
from trophos.study.running.worker import plan_steps


def aggregate(store: Store, plan: Plan) -> None:
    """Write the study's tables. The earlier ones stay until all the new ones are whole."""
    study = plan.study
    folder = store.root / plan.study.name
    collected = Collected(ShardReader(store, plan), plan_steps(plan))
    deriver = Deriver(collected)
    swept = _swept(study)
    schemas = collected.schemas | {t: schema_of(c, []) for t, c in deriver.tables.items()}
    about = provenance(collected, list(schemas)) | cautions(collected)
    with ExitStack() as renames:
        with ExitStack() as files:
            writers = {}
            for table, schema in schemas.items():
                partial = renames.enter_context(atomic(folder / f"{table}.parquet"))
                keys = swept.drop_columns(study.sampled) if table == "sensitivity" else swept
                whole = pa.schema([*keys.schema, *schema])
                writers[table] = files.enter_context(TableWriter(partial, whole, about))
            for place in range(len(study.points)):
                constants = {name: swept[name][place] for name in swept.column_names}
                for table, rows in rows_of_point(collected, deriver, place):
                    writers[table].write(rows, constants)
        outdated = _withdraw(store, plan) - set(schemas)
    for table in outdated:
        (folder / f"{table}.parquet").unlink(missing_ok=True)
    sizes = {f"{table}.parquet": (folder / f"{table}.parquet").stat().st_size for table in schemas}
    write_text(store.stamp(study.name, plan.name), json.dumps(sizes))


def _swept(study: Study) -> pa.Table:
    """Give the values of each point, a row for each."""
    swept = pa.Table.from_pylist([point.values for point in study.points])
    fields = [f.with_type(pa.float64()) if f.type == pa.null() else f for f in swept.schema]
    return swept.cast(pa.schema(fields))


def rows_of_point(
    collected: Collected, deriver: Deriver | None, place: int
) -> Iterator[tuple[str, pa.Table]]:
    """Yield a point's rows of each table. Without a deriver there are no statistics."""
    summariser = collected.summariser()
    yield from (("runs", rows) for rows in collected.runs(place, summariser))
    for table in collected.schemas.keys() - {"runs"}:
        yield from ((table, rows) for rows in collected.rows(place, table))
    if deriver:
        yield from deriver.of_point(place, summariser)


def _withdraw(store: Store, plan: Plan) -> set[str]:
    """Remove all that vouches for the earlier tables or was drawn from them, and name them."""
    folder = store.root / plan.study.name
    for stale in store.stamps(plan.study.name):
        stale.unlink(missing_ok=True)
    withdraw_drawn(store, plan.study.name)
    try:
        return set(load(folder).tables)
    except InputError:
        return set()
