"""The replicates that a figure shows, and why it leaves out the others."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as parquet

from trophos.base.types import Bools
from trophos.report.coverage import Coverage
from trophos.report.figures.kinds.choice import Chosen
from trophos.report.figures.kinds.fitting import Offered, split_metric
from trophos.report.wording import column_of
from trophos.results.tables import Results, opened

MOST_ROWS = 5_000_000  # past this, each point gives only its first replicates
SAME = 1e-9  # the relative difference within which `where` takes a measured number as equal
POINT = "trophos:point"
FAILED = "trophos:failed"
WRECKED = "trophos:wrecked:"
OF_EVERY_ROW = ("replicate", "status", "reason")
KINDS = {pa.bool_(): bool, pa.int64(): int, pa.float64(): float}


@dataclass(frozen=True)
class Selection:
    results: Results
    chosen: Chosen

    @cached_property
    def coverage(self) -> Coverage:
        return Coverage(self.results)

    @cached_property
    def offered(self) -> dict[str, Offered]:
        """The columns of `runs`."""
        categories: dict[str, list[Any]] = {"status": ["ok", "failed"]}
        for metric in self.results.summary.metric.unique():
            if "=" in metric:
                categories.setdefault(column_of(metric), []).append(metric.partition("=")[2])
        swept = {name: list(self.all_points[name].unique()) for name in self.results.swept}
        values = categories | swept
        return {
            field.name: Offered(
                KINDS.get(field.type, str), values.get(field.name, ()), field.name in swept
            )
            for field in parquet.read_schema(self.results.path("runs"))
        }

    @cached_property
    def all_points(self) -> pd.DataFrame:
        return self.summary_of("richness")[list(self.results.swept)]

    @cached_property
    def points(self) -> pd.DataFrame:
        """The swept values of the points that `where` keeps, by the points' numbers."""
        points = self.all_points
        for name in self.chosen.where.keys() & set(self.results.swept):
            points = points[_matching(points[name], self.chosen.where[name], tolerance=0)]
        return points

    @cached_property
    def unshown(self) -> list[str]:
        """The swept columns that vary among those points, but stand in no role."""
        names = [name for name in self.results.swept if name not in self.chosen.columns.values()]
        if shown := [name for name in self.results.swept if name not in names]:
            groups = self.points.groupby(shown, dropna=False)
            return [name for name in names if (groups[name].nunique(dropna=False) > 1).any()]
        return [name for name in names if self.points[name].nunique(dropna=False) > 1]

    @property
    def conditions(self) -> dict[str, Any]:
        """The part of `where` that is about single replicates."""
        where = self.chosen.where
        return {name: where[name] for name in where if name not in self.results.swept}

    @property
    def replicates_read(self) -> int:
        """At each point."""
        return min(self.coverage.replicates, MOST_ROWS // max(len(self.points), 1))

    def summary_of(self, metric: str) -> pd.DataFrame:
        """Give a metric's rows of `summary`, by the points' numbers."""
        summary = self.results.summary
        return pd.DataFrame(summary[summary.metric == metric].reset_index(drop=True))

    def is_share(self, metric: str) -> bool:
        column, category = split_metric(metric, self.offered)
        return category is not None or self.offered[column].kind is bool

    def is_measured(self, metric: str) -> bool:
        return split_metric(metric, self.offered)[0] not in (*self.results.swept, *OF_EVERY_ROW)

    def values(self, metric: str) -> pd.Series:
        """Give a value for each of `rows`; null where the summary would leave one out."""
        column, category = split_metric(metric, self.offered)
        if column in self.results.swept:
            values = self.all_points[column].take(self.rows[POINT]).reset_index(drop=True)
        else:
            values = self.rows[column]
        if category is not None:
            values = (values == category).astype(object).where(values.notna())
        if not self.is_measured(metric):
            return values
        return values.where(~(self.failed | self._diverged(column)))

    @cached_property
    def failed(self) -> Bools:
        """Mark the rows that failed, unless they had diverged first."""
        wrecked = self.rows.filter(like=WRECKED).any(axis=1)
        return np.asarray(self.rows[FAILED] & ~wrecked)

    @cached_property
    def wanted(self) -> Bools:
        """Mark the rows that meet `conditions`."""
        found = np.ones(len(self.rows), bool)
        for name, wanted in self.conditions.items():
            found &= _matching(self.values(name), wanted, SAME)
        return found

    def left_out(self, metrics: list[str]) -> tuple[Bools, dict[str, int]]:
        """Mark the rows that are wanted and have every value. Count the others, by why."""
        measured = [metric for metric in metrics if self.is_measured(metric)]
        tested = [*measured, *filter(self.is_measured, self.conditions)]
        causes = {"that failed": self.failed} if tested else {}
        for column in (split_metric(metric, self.offered)[0] for metric in tested):
            causes["that diverged"] = causes.get("that diverged", False) | self._diverged(column)
        causes["that do not meet the condition"] = ~self.wanted
        for metric in measured:
            cause = f"with {self.coverage.undefined(metric)}"
            causes[cause] = causes.get(cause, False) | self.values(metric).isna().to_numpy()
        used = np.ones(len(self.rows), bool)
        counts = {}
        for cause, marked in causes.items():
            counts[cause] = int((used & marked).sum())
            used &= ~marked
        return used, {cause: count for cause, count in counts.items() if count}

    def _diverged(self, column: str) -> Bools:
        """Mark the rows that blew up before a column was measured.

        `runs` does not say when that was, but the summary counts such rows at each point. They
        are those of the `outcome` that has as many. The summary lacks a plug-in's text, so there
        the provenance names the outcomes.
        """
        about = self.results.provenance
        wrecks = self.rows.filter(like=WRECKED)
        found = wrecks.any(axis=1).to_numpy(copy=True)
        if not found.any():
            return np.asarray(found)
        names = self.results.summary.metric.unique()
        metric = next((name for name in names if column in (name, column_of(name))), None)
        if metric is None:
            spoilers = about["spoilers"].get(column, about["outcomes"])
            return np.asarray(wrecks[[WRECKED + name for name in spoilers]].any(axis=1), bool)
        counts = self.summary_of(metric).diverged.to_numpy()[self.rows[POINT]]
        for outcome in about["outcomes"]:
            shares = self.summary_of(f"{outcome}=diverged")
            same = (shares["mean"] * shares.n).round().to_numpy()[self.rows[POINT]] == counts
            found[same] = wrecks[WRECKED + outcome].to_numpy()[same]
        return np.asarray(found & (counts > 0))

    @cached_property
    def rows(self) -> pd.DataFrame:
        """The columns that the figure names, for each replicate of its points."""
        file = opened(self.results, "runs")
        rows = pd.concat(self._row_groups(file), ignore_index=True)
        return rows.astype({name: float for name in _integers_with_nulls(file) if name in rows})

    def _row_groups(self, file: parquet.ParquetFile) -> Iterator[pd.DataFrame]:
        """Read only those that hold a wanted row, and the first, which gives the columns."""
        named = [*self.chosen.columns.values(), *self.chosen.where, "replicate"]
        own = {split_metric(name, self.offered)[0] for name in named} - set(self.results.swept)
        outcomes = self.results.provenance["outcomes"]
        sizes = (file.metadata.row_group(group).num_rows for group in range(file.num_row_groups))
        for group, (start, stop) in enumerate(pairwise(accumulate(sizes, initial=0))):
            point, replicate = np.divmod(np.arange(start, stop), self.coverage.replicates)
            kept = np.isin(point, self.points.index) & (replicate < self.replicates_read)
            if group > 0 and not kept.any():
                continue
            rows = file.read_row_group(group, list({*own, *outcomes, "status"})).to_pandas()
            marks = {WRECKED + name: rows[name] == "diverged" for name in outcomes}
            marks |= {POINT: point, FAILED: rows.status != "ok"}
            yield rows[sorted(own)].assign(**marks)[kept]


def _integers_with_nulls(file: parquet.ParquetFile) -> Iterator[str]:
    """These are floats if the table is read whole, and so must be whichever parts are read."""
    groups = [file.metadata.row_group(group) for group in range(file.num_row_groups)]
    for place, field in enumerate(file.schema_arrow):
        null_counts = (group.column(place).statistics.null_count for group in groups)
        if field.type == pa.int64() and any(null_counts):
            yield field.name


def _matching(values: pd.Series, wanted: Any, tolerance: float) -> Bools:
    if isinstance(wanted, dict):
        return np.asarray(values.between(wanted.get("from", -np.inf), wanted.get("to", np.inf)))
    known = [value for value in wanted if value is not None]
    found = values.isin(known).to_numpy(copy=True)
    if values.dtype.kind == "f":
        for value in known:
            found |= np.isclose(values, value, rtol=tolerance, atol=0)
    if None in wanted:
        found |= values.isna().to_numpy()
    return np.asarray(found)
