"""The tables of statistics over replicates: summary, comparison, contrasts and sensitivity."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from trophos.base.types import Floats
from trophos.results.columns import Columns, arrow_table
from trophos.results.comparison import COMPARISON, compare
from trophos.results.contrasts import CONTRASTS, contrast
from trophos.results.sensitivity import SENSITIVITY, group_pulls, sensitivities
from trophos.results.summary import SUMMARY, Sample, Summariser
from trophos.study.model import Point, Study
from trophos.study.running.streams import sample_shares_draws
from trophos.study.running.tables.collected import Collected

Rows = list[dict[str, Any]]


def derived_tables(study: Study) -> dict[str, Columns]:
    tables = {"summary": SUMMARY}
    if study.null_model_column:
        tables["comparison"] = COMPARISON
    if study.baseline:
        tables["contrasts"] = CONTRASTS
    if study.sampled:
        tables["sensitivity"] = SENSITIVITY
    return tables


class Deriver:
    """Takes the points in order. It holds one metric of two points at most."""

    def __init__(self, collected: Collected) -> None:
        self.collected = collected
        self.study = study = collected.reader.plan.study
        self.tables = derived_tables(study)
        self.model_column = study.null_model_column
        self.places = {tuple(point.values.values()): at for at, point in enumerate(study.points)}
        self.sample_size = len({self._sampled_values(point) for point in study.points})
        self.means: dict[str, list[float]] = {}  # of each metric, at the sample's points so far
        self.pulls: dict[str, list[Floats]] = {}  # likewise, if those points share their draws
        self.shares_draws = sample_shares_draws(study, collected.steps)

    def of_point(self, place: int, summariser: Summariser) -> Iterator[tuple[str, pa.Table]]:
        """Yield the rows that a point completes, given a summariser that has seen its `runs`."""
        point = self.study.points[place]
        summary = [sample.row() for sample in summariser.samples(self.collected.measured(place))]
        found = {
            "summary": summary,
            "comparison": self._comparison(point, summariser, summary),
            "contrasts": self._contrasts(point, summariser),
            "sensitivity": self._sensitivity(place, summariser, summary),
        }
        for table, rows in found.items():
            if rows:
                yield table, _from_rows(rows, self.tables[table])

    def _comparison(self, point: Point, summariser: Summariser, summary: Rows) -> Rows:
        column = self.model_column
        if column is None or point.values[column] == "observed":
            return []
        if all(call.step != "null_model" for call in point.calls):
            return []
        observed = self._samples_at(point.values | {column: "observed"})
        early = self._checked_before_the_model(point)
        return [
            compare(seen.values(), drawn.values(), row)
            for seen, drawn, row in zip(observed, summariser.samples(), summary, strict=True)
            if row["metric"].partition("=")[0] not in early
        ]

    def _checked_before_the_model(self, point: Point) -> set[str]:
        """Name the columns that are of the observed web at every `model`: they compare nothing."""
        used = [call.step_among(self.collected.steps) for call in point.calls]
        place = [step.name for step in used].index("null_model")
        early = {c.name for step in used[:place] if step.stage == "check" for c in step.columns}
        return early - {column.name for step in used[place:] for column in step.columns}

    def _contrasts(self, point: Point, summariser: Summariser) -> Rows:
        if (reference := point.values | self.study.baseline) == point.values:
            return []
        pairs = zip(summariser.samples(), self._samples_at(reference), strict=True)
        return [contrast(treated, baseline) for treated, baseline in pairs]

    def _sensitivity(self, place: int, summariser: Summariser, summary: Rows) -> Rows:
        if not self.study.sampled:
            return []
        for row in summary:
            self.means.setdefault(row["metric"], []).append(row.get("mean", math.nan))
        if self.shares_draws:
            for sample in summariser.samples():
                self.pulls.setdefault(sample.metric, []).append(group_pulls(sample.by_replicate()))
        if (place + 1) % self.sample_size:
            return []
        values = [self._sampled_values(point) for point in self.study.points[: self.sample_size]]
        parameters = dict(zip(self.study.sampled, np.array(values, float).T, strict=True))
        rows: Rows = []
        for metric, means in self.means.items():
            pulls = np.array(self.pulls[metric]) if metric in self.pulls else None
            rows += sensitivities(parameters, metric, np.array(means), pulls)
        self.means.clear()
        self.pulls.clear()
        return rows

    def _sampled_values(self, point: Point) -> tuple[float, ...]:
        return tuple(point.values[name] for name in self.study.sampled)

    def _samples_at(self, values: Mapping[str, Any]) -> Iterator[Sample]:
        summariser = self.collected.summariser()
        for _ in self.collected.runs(self.places[tuple(values.values())], summariser):
            pass
        return summariser.samples()


def _from_rows(rows: Sequence[Mapping[str, Any]], columns: Columns) -> pa.Table:
    return arrow_table({c.name: [row.get(c.name) for row in rows] for c in columns}, columns)
