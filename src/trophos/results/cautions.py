"""The cautions in a study's provenance, and its failed replicates, in words."""

import json
import re
from collections.abc import Mapping
from typing import Any

import pyarrow.compute as compute
import pyarrow.parquet as parquet

from trophos.base.errors import counted
from trophos.results.tables import Results, opened

BATCH = 2**18
MOST_PLACES = 3  # that one caution names
COUNT = re.compile(r"\bIn ([\d,]+) replicates?\b")


def worded_cautions(about: Mapping[str, Any], most: int | None = None) -> list[str]:
    """Give the first cautions, each once with its sweep points, and count the rest."""
    alike: dict[str, list[Mapping[str, Any]]] = {}
    for caution in about["cautions"]:
        alike.setdefault(COUNT.sub("", caution["text"], count=1), []).append(caution)
    shown = list(alike.values())[:most]
    lines = [_merged(cautions) for cautions in shown]
    if more := about["caution_count"] - sum(map(len, shown)):
        lines.append(f"And {counted(more, 'more such caution')}, at other sweep points.")
    return lines


def _merged(cautions: list[Mapping[str, Any]]) -> str:
    """Word cautions that differ only in their points and in how many replicates they concern."""
    text = str(cautions[0]["text"])
    counts = {
        int(found[1].replace(",", "")) for c in cautions if (found := COUNT.search(c["text"]))
    }
    if len(counts) > 1:
        text = COUNT.sub(f"In {min(counts):,} to {max(counts):,} replicates", text, count=1)
    places = [
        ", ".join(f"{name} = {_shown(value)}" for name, value in caution["where"].items())
        for caution in cautions
    ]
    if not all(places):
        return text
    more = len(places[MOST_PLACES:])
    ending = f"; and {counted(more, 'more point')}" if more else ""
    return f"At {'each of ' * (len(places) > 1)}{'; '.join(places[:MOST_PLACES])}{ending}: {text}"


def failures(runs: parquet.ParquetFile, columns: list[str], most: int) -> tuple[int, list[Any]]:
    """Count the failed replicates, and give some columns of the first few."""
    count = 0
    examples: list[dict[str, Any]] = []
    for batch in runs.iter_batches(BATCH, columns=[*columns, "status"]):
        failed = batch.filter(compute.equal(batch["status"], "failed")).select(columns)
        count += len(failed)
        examples += failed.slice(0, most - len(examples)).to_pylist()
    return count, examples


def worded_failures(results: Results) -> list[str]:
    """Say how many replicates failed, if any, and why the first did."""
    runs = opened(results, "runs")
    count, examples = failures(runs, ["reason"], 1)
    share = f"{count:,} of {counted(runs.metadata.num_rows, 'replicate')}"
    return [f"{share} failed. The first reason is: {row['reason'][:300]}" for row in examples]


def _shown(value: Any) -> str:
    if isinstance(value, float):
        value = float(f"{value:.6g}")
    return value if isinstance(value, str) else json.dumps(value)
