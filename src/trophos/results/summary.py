"""Summaries of one sweep point's replicates."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import scipy

from trophos.base.types import Floats
from trophos.results.columns import Column, Columns

QUANTILES = {"min": 0, "q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95, "max": 1}
SUMMARY = (
    Column("metric", str, "a column of `runs`; `column=value` for the share of a category"),
    Column("n", int, "`ok` replicates in which the metric is defined"),
    Column("failed", int, "`failed` replicates at this sweep point"),
    Column("mean", float, "the mean; for true/false and categories, the share"),
    Column("sd", float, "standard deviation, with n − 1"),
    Column(
        "ci_low", float, "lower end of the mean's 95% interval (Student's t; Wilson for shares)"
    ),
    Column("ci_high", float, "upper end of that interval"),
    *(Column(name, float, f"the {q:.0%} quantile") for name, q in QUANTILES.items()),
)


class Summariser:
    """Collects the metrics of `ok` runs, chunk by chunk; the result ignores how they were cut."""

    def __init__(self, schema: pa.Schema, declared: Columns) -> None:
        self.categories = {c.name: c.categories for c in declared if c.categories}
        self.values: dict[str, list[Floats]] = {
            field.name: []
            for field in schema
            if field.name in self.categories
            or (field.type != pa.string() and field.name != "replicate")
        }
        self.shares = {field.name for field in schema if field.type == pa.bool_()}
        self.failed = 0

    def add(self, runs: pa.Table) -> None:
        import pyarrow.compute as compute

        ok = runs.filter(compute.equal(runs["status"], "ok"))
        self.failed += len(runs) - len(ok)
        for name, parts in self.values.items():
            column = ok[name].drop_null()
            if name in self.categories:
                column = compute.index_in(column, pa.array(self.categories[name]))
            parts.append(column.to_numpy().astype(float))

    def rows(self) -> Iterator[dict[str, Any]]:
        for name, parts in self.values.items():
            values = _joined(parts)
            for code, category in enumerate(self.categories.get(name, ())):
                share = describe((values == code).astype(float), share=True)
                yield {"metric": f"{name}={category}", "failed": self.failed} | share
            if name not in self.categories:
                numbers = describe(values, share=name in self.shares)
                yield {"metric": name, "failed": self.failed} | numbers


def describe(values: Floats, *, share: bool = False) -> dict[str, Any]:
    """Give n, the mean with its 95% interval, the sd and quantiles. Undefined ones are left out."""
    n = len(values)
    if n == 0:
        return {"n": 0}
    with np.errstate(invalid="ignore", over="ignore"):
        quantiles = np.quantile(values, list(QUANTILES.values())).tolist()
        constant = quantiles[0] == quantiles[-1]
        mean = quantiles[0] if constant else float(values.mean())
        row = {"n": n, "mean": mean} | dict(zip(QUANTILES, quantiles, strict=True))
        if n > 1:
            row["sd"] = sd = 0.0 if constant else float(values.std(ddof=1))
            half = scipy.special.stdtrit(n - 1, 0.975) * sd / math.sqrt(n)
            row["ci_low"], row["ci_high"] = (
                _wilson(mean, n) if share else (mean - half, mean + half)
            )
    return row


def _wilson(share: float, n: int) -> tuple[float, float]:
    z2 = float(scipy.special.ndtri(0.975)) ** 2
    centre = (n * share + z2 / 2) / (n + z2)
    half = math.sqrt(z2 * (n * share * (1 - share) + z2 / 4)) / (n + z2)
    return max(0.0, min(share, centre - half)), min(1.0, max(share, centre + half))


def _joined(parts: Sequence[Floats]) -> Floats:
    return np.concatenate(parts) if parts else np.empty(0)
