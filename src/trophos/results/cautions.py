"""The cautions in a study's provenance, in words."""

import json
from collections.abc import Mapping
from typing import Any

import pyarrow.parquet as parquet

from trophos.base.errors import counted
from trophos.results.tables import Results


def worded_cautions(about: Mapping[str, Any], most: int | None = None) -> list[str]:
    """Give the first cautions, each with its sweep point, and count the rest."""
    lines = []
    for caution in about["cautions"][:most]:
        where = ", ".join(f"{name} = {_shown(value)}" for name, value in caution["where"].items())
        lines.append(f"At {where}: {caution['text']}" if where else caution["text"])
    if more := about["caution_count"] - len(lines):
        lines.append(f"And {counted(more, 'more such caution')}, at other sweep points.")
    return lines


def worded_failures(results: Results) -> list[str]:
    """Say how many replicates failed, if any, and why the first did."""
    file = parquet.ParquetFile(results.path("runs"))
    count, first = 0, ""
    for batch in file.iter_batches(columns=["reason"]):
        reasons = batch["reason"].drop_null()
        count += len(reasons)
        first = first or next((reason.as_py() for reason in reasons), "")
    share = f"{count:,} of {counted(file.metadata.num_rows, 'replicate')}"
    return [f"{share} failed. The first reason is: {first[:300]}"] * bool(count)


def _shown(value: Any) -> str:
    if isinstance(value, float):
        value = float(f"{value:.6g}")
    return value if isinstance(value, str) else json.dumps(value)
