"""Read an archived table point by point, without trusting its size or its order."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np
import pandas as pd
import pyarrow.parquet as parquet

from trophos.base.errors import InputError
from trophos.report.replicates import BATCH
from trophos.results.tables import Results, opened
from trophos.study.archive import layout
from trophos.study.archive.recomputing import Wanted
from trophos.study.model import Study
from trophos.study.running.tables.derived import derived_tables

PLACE = "trophos:place"
METRICS_PER_COLUMN = 10  # at most; a column of categories has a metric for each
INFLATION, VALUES_PER_BYTE = 1000, 2000  # far above those of any honest table


def require_plausible_sizes(results: Results, study: Study) -> None:
    """Parquet is compressed too, so a small file can stand for a huge table."""
    columns = len(parquet.read_schema(results.path("runs")))
    statistics = len(study.points) * columns * METRICS_PER_COLUMN * max(len(study.sampled), 1)
    for table in results.tables:
        path = results.path(table)
        about = parquet.read_metadata(path)
        size = path.stat().st_size
        unpacked = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
        most_rows = statistics if table in derived_tables(study) else VALUES_PER_BYTE * size
        if about.num_rows > most_rows or unpacked > max(layout.UNPACKED_BYTES, INFLATION * size):
            raise InputError(
                f"{path}: it would unpack to {about.num_rows:,} rows and {unpacked / 1e6:,.0f} MB, "
                "which is past the limit for its study and its size"
            )


def by_point(results: Results, table: str, wanted: Wanted) -> Iterator[pd.DataFrame]:
    """Yield a table's wanted rows for each wanted point, indexed by their numbers in the file."""
    empty = parquet.read_schema(results.path(table)).empty_table().to_pandas()
    parts = groupby(_wanted_parts(results, table, wanted), lambda part: part[0])
    found = next(parts, None)
    for place in wanted:
        if found and found[0] == place:
            yield pd.concat([rows for _, rows in found[1]])
            found = next(parts, None)
        else:
            yield empty


def _wanted_parts(
    results: Results, table: str, wanted: Wanted
) -> Iterator[tuple[int, pd.DataFrame]]:
    for place, rows in _parts(results, table):
        replicates = wanted.get(place, ())
        if isinstance(replicates, range):
            yield place, rows
        elif replicates:
            yield place, rows[rows.replicate.isin(replicates)]


def _parts(results: Results, table: str) -> Iterator[tuple[int, pd.DataFrame]]:
    """Yield runs of rows, each with its point's number.

    Points stand in order. A row out of order, or of no known point, goes with the rows before it,
    where it will show as a mismatch.
    """
    swept = list(results.swept)
    start = reached = 0
    points = pd.DataFrame(results.summary.query("metric == 'richness'")[swept])
    points[PLACE] = range(len(points))
    for batch in opened(results, table).iter_batches(BATCH):
        rows = batch.to_pandas().set_axis(range(start, start + len(batch)))
        start += len(batch)
        places = np.zeros(len(rows), int)
        if swept:
            places = rows[swept].merge(points, "left")[PLACE].fillna(0).to_numpy(int)
        places = np.maximum.accumulate(np.maximum(places, reached))
        reached = places.max(initial=reached)
        yield from ((int(place), part) for place, part in rows.groupby(places))
