"""Which replicates stand behind each mean, and which metrics never vary."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from trophos.report.wording import OF_ALL, column_of, count_span, metric_label, number
from trophos.results.comparison import TIE
from trophos.results.tables import Results


@dataclass(frozen=True)
class Coverage:
    """A study's summary, seen as to what it leaves out. Each `rows` is part of one metric's."""

    results: Results

    @property
    def replicates(self) -> int:
        """At each sweep point."""
        return int(self.results.provenance["study"]["replicates"])

    def parameter_label(self, name: str) -> str:
        """Name a swept parameter, with a warning if the webs have another value."""
        topics = {caution["topic"] for caution in self.results.provenance["cautions"]}
        is_missed = name.rpartition(".")[2] == "connectance" and "connectance" in topics
        return f"{name} asked for" if is_missed else name

    def label(self, metric: str) -> str:
        """Word a metric for an axis."""
        is_share = metric.removesuffix(OF_ALL) in self._shares
        return metric_label(metric, is_share=is_share) + self.bound(metric)

    def bound(self, metric: str) -> str:
        """Give the words that follow the name of a number from a search; for others, none."""
        about = self.results.provenance
        column = about["repeats"].get(metric, [metric])[0]
        side = about.get("bounds", {}).get(column)
        return f" ({side} bound)" if side else ""

    @cached_property
    def _shares(self) -> set[str]:
        return set(self.results.summary.dropna(subset="share_of_all").metric)

    def undefined(self, metric: str) -> str:
        """Say why a sound replicate may lack a value, to follow the word "with"."""
        return str(self.results.provenance["undefined"].get(column_of(metric), "no value"))

    def reasons(self, rows: pd.DataFrame) -> dict[str, int]:
        """Count the replicates that were left out, by why."""
        counts = {
            "that failed": rows.failed.sum(),
            "that diverged": rows.diverged.sum(),
            f"with {self.undefined(rows.metric.iloc[0])}": rows.undefined.sum(),
        }
        return {reason: int(count) for reason, count in counts.items() if count}

    def left_out(self, rows: pd.DataFrame) -> str:
        return "; ".join(f"{count:,} {reason}" for reason, count in self.reasons(rows).items())

    def note(self, rows: pd.DataFrame) -> str:
        """Say how many replicates count and why others do not; nothing if all do."""
        if rows.n.min() == self.replicates:
            return ""
        span = count_span(rows.n)
        if len(rows) == 1:
            return f"n = {span} of {self.replicates:,}. Left out: {self.left_out(rows)}."
        return (
            f"n = {span} of {self.replicates:,} at each point. Left out, of "
            f"{self.replicates * len(rows):,} in all: {self.left_out(rows)}."
        )

    def notes(self, summary: pd.DataFrame) -> list[str]:
        """Give those notes for many metrics, naming together those that share one."""
        sharing: dict[str, dict[str, None]] = {}
        for metric, rows in summary.groupby("metric", sort=False):
            if note := self.note(rows):
                sharing.setdefault(note, {})[column_of(str(metric))] = None
        return [f"{', '.join(columns)}: {note}" for note, columns in sharing.items()]

    def of_all(self, summary: pd.DataFrame) -> pd.DataFrame:
        """Give the shares over all replicates, as summary rows, for the metrics that need them."""
        shares = summary.dropna(subset="share_of_all")
        shares = shares[shares.metric.isin(shares.metric[shares.n < self.replicates])]
        share = shares.share_of_all
        return shares.assign(
            metric=shares.metric + OF_ALL,
            n=self.replicates,
            mean=share,
            ci_low=shares.share_of_all_low,
            ci_high=shares.share_of_all_high,
            min=np.floor(share),
            max=np.ceil(share),
            failed=0,
            diverged=0,
            undefined=0,
        )

    @cached_property
    def main(self) -> pd.DataFrame:
        """The rows of the metrics that figures show unasked, less categories that never occur."""
        summary = self.results.summary
        main = summary[summary.metric.map(column_of).isin(self.results.provenance["main_metrics"])]
        main = main[main.metric.isin(main.metric[main.n > 0])]
        occurs = main.metric.isin(main.metric[main["mean"] > 0])
        is_category = main.metric.str.contains("=")
        return pd.concat([main[occurs | ~is_category], self.of_all(main[occurs])])

    @cached_property
    def constants(self) -> dict[str, float]:
        """The main metrics that have one value wherever they have any."""
        ends = self.main.groupby("metric", sort=False).agg({"min": "min", "max": "max"})
        return dict(ends["min"][np.isclose(ends["min"], ends["max"], rtol=TIE, atol=0)])

    @cached_property
    def varying(self) -> pd.DataFrame:
        return self.main[~self.main.metric.isin(list(self.constants))]

    def constants_line(self) -> str:
        parts = [self._constant(name) for name in self.constants if not name.endswith(OF_ALL)]
        alone = self.replicates * self.results.provenance["points"] == 1
        lead = "Measured" if alone else "The same in every replicate"
        return f"{lead}: {', '.join(parts)}." if parts else ""

    def _constant(self, metric: str) -> str:
        value = self.constants[metric]
        rows = self.main[self.main.metric == metric]
        column, _, category = metric.partition("=")
        shown = str(bool(value)).lower() if rows.share_of_all.notna().any() else number(value)
        words = f"{column.replace('_', ' ')} {category or shown}{self.bound(metric)}"
        n = int(rows.n.sum())
        total = self.replicates * len(rows)
        if n < total:
            words += f" (only {n:,} of {total:,} replicates have a value)"
        return words

    def shares_of_all(self) -> list[str]:
        """Word the main shares over all replicates, for a study without a sweep."""
        lines = []
        for row in self.main[self.main.metric.str.endswith(OF_ALL)].itertuples():
            line = f"{metric_label(row.metric, is_share=True).capitalize()}: {row.mean:.3g}"
            if self.replicates > 1:
                line += f" (95% interval {row.ci_low:.3g} to {row.ci_high:.3g})."
            lines.append(line)
        return lines
