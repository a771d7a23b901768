"""Parquet files and pandas DataFrames."""

import io
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from trophos.base import limits
from trophos.base.errors import InputError
from trophos.readers.files.content import too_large
from trophos.readers.sheets.grid import Grid, value_grid

PARQUET = b"PAR1"


def frame_grid(source: str, frame: Any) -> Grid:
    """Make a grid from a pandas DataFrame. An index that only counts rows is left out."""
    values = frame.astype(object).where(frame.notna(), None)
    counts = frame.index.dtype.kind == "i" and not frame.index.equals(frame.columns)
    header = [*frame.columns] if counts else [frame.index.name, *frame.columns]
    return value_grid(source, chain([header], values.itertuples(index=not counts, name=None)))


def parquet_grid(source: str, data: bytes) -> Grid:
    import pyarrow as pa
    import pyarrow.parquet as parquet

    def rows() -> Iterator[Sequence[object]]:
        try:
            file = parquet.ParquetFile(io.BytesIO(data))
            about = file.metadata
            size = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
            if size > limits.FILE_BYTES:
                raise too_large(source)
            if about.num_rows > limits.LINKS:
                raise InputError(
                    f"{source}: it has more than {limits.LINKS:,} rows, which is the limit; "
                    "save the web alone"
                )
            # pandas stores a matrix's row labels last.
            index = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
            names = sorted(file.schema_arrow.names, key=lambda name: name not in index)
            yield ["" if name.startswith("__index_level_") else name for name in names]
            for batch in file.iter_batches():
                yield from zip(*(batch[name].to_pylist() for name in names), strict=True)
        except (pa.ArrowException, OSError, KeyError, UnicodeError, OverflowError):
            raise InputError(f"{source}: this Parquet file is damaged; get a new copy") from None

    return value_grid(source, rows())
