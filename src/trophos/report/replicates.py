"""Read the rows of one replicate, or sums over all, without loading a whole table."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as compute

from trophos.base.types import Bools, Ints
from trophos.report.wording import at, point
from trophos.results.cautions import failures
from trophos.results.tables import Results, opened

MOST_ROWS = 500_000  # of one replicate
BATCH = 2**16
SUMMED_BATCH = 2**19
MOST_WRECKS = 50  # that are passed over in looking for a replicate to show
Key = dict[str, Any]  # a replicate's swept values and its number


def batches(
    results: Results, table: str, columns: Sequence[str] | None = None, size: int = BATCH
) -> Iterator[pa.RecordBatch]:
    """Yield a table's rows, with those of `columns` that it has."""
    file = opened(results, table)
    if columns is not None:
        columns = [name for name in dict.fromkeys(columns) if name in file.schema_arrow.names]
    yield from file.iter_batches(size, columns=columns)


def failed_replicates(results: Results, columns: list[str], most: int) -> tuple[int, list[Any]]:
    """Count the replicates that failed, and give some columns of the first few."""
    if _all_sound(results):
        return 0, []
    return failures(opened(results, "runs"), columns, most)


def tables_like(results: Results, kind: str) -> dict[str, str]:
    """Find a built-in step's table under its own name and under any `as`. Give each one's prefix.

    A plug-in's table may have the same name, but need not mean the same.
    """
    built_in = [t for t in results.tables if t not in results.provenance.get("plugin_tables", [])]
    found = [table for table in built_in if f"_{table}".endswith(f"_{kind}")]
    return {table: table.removesuffix(kind) for table in found}


def shown_key(results: Results, table: str) -> Key | None:
    """Find the first replicate that has rows and did not diverge; the observed web's, if any."""
    model = results.provenance["null_model"]
    keys = _key_columns(results)
    wrecks = 0
    for batch in batches(results, table, keys):
        rows = batch.filter(compute.field(model) == "observed") if model else batch
        for key in pa.table(rows).group_by(keys, use_threads=False).aggregate([]).to_pylist():
            if not diverged(results, key):
                return dict(key)
            wrecks += 1
            if wrecks == MOST_WRECKS:
                return None
    return None


def first_key(results: Results, table: str) -> Key | None:
    rows = batches(results, table, _key_columns(results), size=1)
    return next((row.to_pylist()[0] for row in rows), None)


def first_intact(results: Results) -> Key | None:
    """Find the first replicate that has species left, and neither failed nor diverged."""
    keys = _key_columns(results)
    intact = _sound(results) & (compute.field("richness") > 0)
    for batch in batches(results, "runs", [*keys, *_fate_columns(results), "richness"]):
        if len(found := pa.table(batch).filter(intact)):
            return dict(found.select(keys).slice(0, 1).to_pylist()[0])
    return None


def _key_columns(results: Results) -> list[str]:
    return [*results.swept, "replicate"]


def _fate_columns(results: Results) -> list[str]:
    return ["status", *results.provenance["outcomes"]]


def _all_sound(results: Results) -> bool:
    return not results.summary[["failed", "diverged"]].any(axis=None)


def _sound(results: Results) -> compute.Expression:
    sound = compute.field("status") == "ok"
    for outcome in map(compute.field, results.provenance["outcomes"]):
        sound &= outcome.is_null() | (outcome != "diverged")
    return sound


def by_setting(
    rows: pd.DataFrame, names: Sequence[str]
) -> list[tuple[dict[str, Any], pd.DataFrame]]:
    """Split rows by their values of some swept parameters, in order. Without any, they are one."""
    if not names:
        return [({}, rows)]
    groups = rows.groupby(list(names), sort=False, dropna=False)
    return [(dict(zip(names, values, strict=True)), part) for values, part in groups]


def summed(
    results: Results, table: str, keys: Sequence[str], values: Sequence[str], *, sound_only: bool
) -> pd.DataFrame:
    """Add up some columns over the replicates, and the rows as `_count`. A sum of nulls is null.

    `sound_only` leaves out the replicates that failed or diverged.
    """
    spoilt = _spoilt(results) if sound_only and not _all_sound(results) else None
    columns = [*keys, *values] if spoilt is None else [*keys, *values, *_key_columns(results)]
    sums = []
    for batch in batches(results, table, columns, SUMMED_BATCH):
        rows = batch.to_pandas()
        if spoilt is not None:
            rows = rows[~spoilt[_places(results, rows)]]
        groups = rows.groupby(list(keys), sort=False, dropna=False)
        present = [name for name in values if name in rows]
        totals = groups[present].sum(min_count=1).reindex(columns=values)
        sums.append(totals.assign(_count=groups.size().to_numpy()))
    if not sums:
        return pd.DataFrame(columns=[*keys, *values, "_count"])
    groups = pd.concat(sums).groupby(level=list(keys), sort=False, dropna=False)
    return groups.sum(min_count=1).reset_index()


def _spoilt(results: Results) -> Bools:
    """Mark the replicates that failed or diverged, by their `_places`."""
    keys = _key_columns(results)
    spoilt = np.zeros(opened(results, "runs").metadata.num_rows, bool)
    for batch in batches(results, "runs", [*keys, *_fate_columns(results)], SUMMED_BATCH):
        found = pa.table(batch).filter(~_sound(results)).select(keys)
        if len(found):
            spoilt[_places(results, found.to_pandas())] = True
    return spoilt


def _places(results: Results, rows: pd.DataFrame) -> Ints:
    """Number each row's replicate among all those of the study."""
    places = rows.replicate.to_numpy()
    if swept := list(results.swept):
        settings = results.summary[swept].drop_duplicates()
        starts = np.arange(len(settings)) * int(results.provenance["study"]["replicates"])
        places = places + rows[swept].merge(settings.assign(_start=starts), "left")["_start"]
    return np.asarray(places)


def diverged(results: Results, key: Key) -> bool:
    if not results.summary.diverged.any():
        return False
    outcomes = rows_of(results, "runs", key)[results.provenance["outcomes"]]
    return bool((outcomes == "diverged").any(axis=None))


def matching(key: Key) -> compute.Expression:
    wanted = compute.scalar(True)
    for name, value in key.items():
        wanted &= compute.field(name).is_null() if value is None else compute.field(name) == value
    return wanted


def rows_of(results: Results, table: str, key: Key) -> pd.DataFrame:
    """Give one replicate's rows, which stand together; at most a batch more than `MOST_ROWS`."""
    wanted = matching(key)
    parts: list[pd.DataFrame] = []
    for batch in batches(results, table):
        if len(found := pa.table(batch).filter(wanted)):
            parts.append(found.to_pandas())
        if parts and (not len(found) or sum(map(len, parts)) > MOST_ROWS):
            break
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


def named(key: Key) -> str:
    where = point({name: value for name, value in key.items() if name != "replicate"})
    return f"replicate {key['replicate']}{at(where)}"
