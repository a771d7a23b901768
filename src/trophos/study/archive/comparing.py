"""Set an archived study's tables beside those computed again."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as parquet

from trophos.base.errors import counted
from trophos.report.wording import point
from trophos.results.agreement import differing
from trophos.results.columns import names_of
from trophos.results.summary import Summariser
from trophos.results.tables import swept_values
from trophos.study.archive.recomputing import Wanted
from trophos.study.archive.stored_rows import by_point
from trophos.study.archive.tally import Tally, shown
from trophos.study.running.tables.aggregate import rows_of_point
from trophos.study.running.tables.collected import Collected
from trophos.study.running.tables.derived import Deriver, derived_tables

Rows = dict[str, list[pd.DataFrame]]  # by table


def compare_design(tally: Tally, planned: list[dict[str, Any]], replicates: int) -> None:
    """The study file must give the very points, and `runs` a row for each of their replicates."""
    stored = swept_values(tally.results)
    rows = parquet.read_metadata(tally.results.path("runs")).num_rows
    if (len(stored), rows) != (len(planned), len(planned) * replicates):
        tally.mismatch(
            f"runs: {rows:,} rows at {len(stored):,} points are archived, but the study file gives "
            f"{len(planned) * replicates:,} at {len(planned):,}"
        )
        return
    if list(planned[0]) != list(tally.results.swept):
        tally.mismatch(f"runs: the study file sweeps other columns: {', '.join(planned[0])}")
        return
    for name in planned[0]:
        before, now = ([values[name] for values in points] for points in (stored, planned))
        for place in np.flatnonzero(differing(before, now).real):
            if not str(before[place]).startswith("/"):  # a stored study makes such paths relative
                tally.mismatch(
                    f"runs, row {place * replicates}, column {name}: archived "
                    f"{shown(before[place])}, but the study file gives {shown(now[place])}"
                )


def compare_tables(tally: Tally, collected: Collected, wanted: Wanted) -> None:
    """Compare the replicates' own rows; and the statistics too, if all were computed."""
    study = collected.reader.plan.study
    _compare_contents(tally, collected)
    statistics = [table for table in derived_tables(study) if table in tally.results.tables]
    if sum(map(len, wanted.values())) == len(study.points) * study.replicates:
        again = _compare_replicates(tally, collected, wanted, Deriver(collected))
        for table in statistics:
            tally.compare(table, tally.results[table], _joined(again[table]))
    else:
        _compare_replicates(tally, collected, wanted, None)
        _compare_summary(tally, collected, wanted)
        tally.passed_over |= dict.fromkeys(table for table in statistics if table != "summary")


def _compare_contents(tally: Tally, collected: Collected) -> None:
    results = tally.results
    given = {table: schema.names for table, schema in collected.schemas.items()}
    for table, columns in derived_tables(collected.reader.plan.study).items():
        given[table] = list(names_of(columns))
    for table in set(results.tables) - given.keys():
        tally.mismatch(f"the table {table} is archived, but the study file does not give it")
    for table, names in given.items():
        if table not in results.tables:
            tally.lacks(f"the table {table}")
            continue
        archived = parquet.read_schema(results.path(table)).names
        for name in names:
            if name not in archived:
                tally.lacks(f"the column {name} of {table}")


def _compare_replicates(
    tally: Tally, collected: Collected, wanted: Wanted, deriver: Deriver | None
) -> Rows:
    """Go through the points, holding one at a time. Give the statistics that the deriver finds."""
    results = tally.results
    points = swept_values(results)
    own_tables = [table for table in results.tables if table in collected.schemas]
    stored = {table: by_point(results, table, wanted) for table in own_tables}
    again: Rows = defaultdict(list)
    for place in wanted:
        for table, rows in rows_of_point(collected, deriver, place):
            again[table].append(rows.to_pandas().assign(**points[place]))
        at = f", at {point(points[place])}" if points[place] else ""
        for table in collected.schemas:
            computed = _joined(again.pop(table, []))
            if table in stored:
                tally.compare(table, next(stored[table]), computed, at)
    return again


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


def _compare_summary(tally: Tally, collected: Collected, wanted: Wanted) -> None:
    """At the sampled points, the summary must follow from the archived runs.

    Those do not say what was measured before a blow-up, so points that have one are passed over.
    """
    results = tally.results
    replicates = collected.reader.plan.study.replicates
    schema = parquet.read_schema(results.path("runs"))
    schema = pa.schema([column for column in schema if column.name not in results.swept])
    summaries = results.summary.groupby(results.summary.groupby("metric").cumcount())
    points = swept_values(results)
    wrecked = 0
    whole = by_point(results, "runs", dict.fromkeys(wanted, range(replicates)))
    for place, runs in zip(wanted, whole, strict=True):
        if runs.filter(regex="outcome$").eq("diverged").any(axis=None):
            wrecked += 1
            continue
        summariser = Summariser(schema, collected.declared["runs"])
        summariser.add(pa.Table.from_pandas(runs, schema, preserve_index=False), None)
        again = pd.DataFrame(
            [sample.row() for sample in summariser.samples(collected.measured(place))]
        )
        stored = summaries.get_group(place)
        again = again[again.metric.isin(stored.metric)]
        tally.compare("summary", stored, again.assign(**points[place]))
    if wrecked:
        tally.passed_over[f"the summary at {counted(wrecked, 'point')} with a blow-up"] = None
