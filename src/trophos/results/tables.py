"""Result tables in Parquet: writing them with their provenance, and opening them again."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as parquet

from trophos.base.errors import InputError, listing, unknown
from trophos.results.columns import conformed

if TYPE_CHECKING:
    import pandas

FORMAT_VERSION = 1
ROW_GROUP = 2**17
METHODS, REFERENCES = "methods.md", "references.bib"  # beside the tables


class TableWriter:
    """Streams rows into one Parquet file, holding at most about one row group."""

    def __init__(self, path: Path, schema: pa.Schema, provenance: dict[str, Any]) -> None:
        stamped = {"format_version": FORMAT_VERSION} | provenance
        self.schema = schema
        self.file = parquet.ParquetWriter(
            path,
            schema.with_metadata({"trophos": json.dumps(stamped)}),
            compression="zstd",
            # Replicates seldom repeat, so a dictionary of them is slow and large.
            use_dictionary=[name for name in schema.names if name != "replicate"],
        )
        self.waiting: list[pa.Table] = []
        self.rows = 0

    def __enter__(self) -> "TableWriter":
        return self

    def __exit__(self, error: object, *_: object) -> None:
        if error is None:
            self.flush()
        self.file.close()

    def write(self, table: pa.Table, constants: dict[str, pa.Scalar]) -> None:
        """Add rows, with constant columns, and nulls for those they lack."""
        whole = conformed(table, self.schema, constants)
        self.waiting.append(whole)
        self.rows += len(whole)
        if self.rows >= ROW_GROUP:
            self.flush()

    def flush(self) -> None:
        if self.rows:
            self.file.write_table(pa.concat_tables(self.waiting).combine_chunks())
        self.waiting = []
        self.rows = 0


@dataclass(frozen=True)
class Results:
    """One study's tables. Each is a pandas DataFrame, read on first use: `results.runs`."""

    folder: Path
    provenance: dict[str, Any] = field(repr=False)
    _read: dict[str, "pandas.DataFrame"] = field(default_factory=dict, repr=False, compare=False)

    @property
    def tables(self) -> tuple[str, ...]:
        """The names of the study's tables."""
        return tuple(self.provenance["tables"])

    @property
    def swept(self) -> tuple[str, ...]:
        """The names of the swept parameters."""
        return tuple(self.provenance["swept"])

    def path(self, table: str) -> Path:
        """Name a table's file."""
        if table not in self.tables:
            raise InputError(f"{self.folder}: {unknown('table', table, self.tables)}")
        return self.folder / f"{table}.parquet"

    def __getitem__(self, table: str) -> "pandas.DataFrame":
        if table not in self._read:
            self._read[table] = parquet.ParquetFile(self.path(table)).read().to_pandas()
        return self._read[table]

    def __getattr__(self, table: str) -> "pandas.DataFrame":
        if table.startswith("_") or table == "provenance":
            raise AttributeError(table)
        try:
            return self[table]
        except InputError as error:
            raise AttributeError(f"{error}; name it under `keep` to have it written") from None


def load(path: str | Path) -> Results:
    """Open a study's results, given its folder, such as `results/richness`."""
    folder = Path(path)
    folder = folder.parent if folder.suffix == ".parquet" else folder
    if not (folder / "runs.parquet").is_file():
        studies = sorted(str(found.parent) for found in folder.glob("*/runs.parquet"))
        hint = f"open one of {listing(studies)}" if studies else "give a folder under results/"
        raise InputError(f"{folder}: there is no runs.parquet here; {hint}")
    results = Results(folder, _provenance(folder / "runs.parquet"))
    for table in results.tables:
        if _provenance(results.path(table))["identity"] != results.provenance["identity"]:
            raise InputError(
                f"{folder}: {table}.parquet and runs.parquet come from different runs; "
                "run the workflow again to finish the study"
            )
    return results


def opened(results: Results, table: str) -> parquet.ParquetFile:
    """Open a table to read it in parts. With `pre_buffer`, each part would stay in memory."""
    return parquet.ParquetFile(results.path(table), pre_buffer=False)


def swept_values(results: Results) -> list[dict[str, Any]]:
    """List the sweep points in the tables' order."""
    summary = parquet.ParquetFile(results.path("summary")).read([*results.swept, "metric"])
    rows = (row for row in summary.to_pylist() if row.pop("metric") == "richness")
    return list(rows)


def _provenance(path: Path) -> dict[str, Any]:
    damaged = InputError(
        f"{path}: missing, damaged or not written by Trophos; run the workflow again"
    )
    try:
        provenance = dict(json.loads(parquet.read_schema(path).metadata[b"trophos"]))
    except (OSError, pa.ArrowException, KeyError, TypeError, ValueError, RecursionError):
        raise damaged from None
    if (version := provenance.get("format_version")) != FORMAT_VERSION:
        raise InputError(
            f"{path}: the results have format version {version}, but this Trophos reads version "
            f"{FORMAT_VERSION}; upgrade Trophos to open them"
        )
    tables = provenance.get("tables")
    if "identity" not in provenance or not isinstance(tables, list) or "/" in str(tables):
        raise damaged
    return provenance
