"""Count the values that match, and name the first that do not."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from trophos.base.errors import counted, listing
from trophos.base.version import __version__
from trophos.report.wording import point
from trophos.results.agreement import NOISE, differing
from trophos.results.tables import Results

MOST_NAMED = 10  # mismatches of one study
HARD_TO_SEE = 0.01  # a relative difference below this is spelled out


@dataclass
class Tally:
    """What comparing one study has found so far."""

    results: Results
    tolerance: float
    values: int = 0
    slight: int = 0
    largest_slight: float = 0.0
    near_zero: int = 0  # of the slight ones
    real: int = 0
    mismatches: list[str] = field(default_factory=list)  # the first few, in words
    tables: dict[str, None] = field(default_factory=dict)
    passed_over: dict[str, None] = field(default_factory=dict)  # what was not compared, in words

    def mismatch(self, words: str, count: int = 1) -> None:
        self.real += count
        if len(self.mismatches) < MOST_NAMED:
            self.mismatches.append(words)

    def compare(self, table: str, stored: pd.DataFrame, again: pd.DataFrame, at: str = "") -> None:
        """`stored` is indexed by its rows' numbers."""
        self.tables[table] = None
        if len(stored) != len(again):
            self.mismatch(f"{table}{at}: {_unequal_lengths(stored, again)}")
            return
        for column in stored:
            new = again[column] if column in again else [None] * len(stored)
            self._compare_column(table, stored, column, new)

    def _compare_column(self, table: str, stored: pd.DataFrame, column: str, new: Any) -> None:
        found = differing(stored[column], new, self.tolerance)
        self.values += len(stored)
        self.slight += int(found.slight.sum())
        close = found.relative[found.slight & (found.relative <= self.tolerance)]
        self.near_zero += int(found.slight.sum()) - len(close)
        self.largest_slight = max([self.largest_slight, *close])
        if not found.real.any():
            return
        row = int(found.real.argmax())
        before = stored[column].iloc[row]
        now = pd.Series(new).iloc[row]
        where = f"{table}, row {stored.index[row]} ({self._row(stored, row)})"
        words = f"{where}, column {column}: archived {shown(before)}, computed {shown(now)}"
        if found.relative[row] < HARD_TO_SEE:
            words += f" (a relative difference of {found.relative[row]:.1g})"
        self.mismatch(words, int(found.real.sum()))

    def lacks(self, what: str) -> None:
        """Note what the study gives but the archive has not. An earlier release may not have."""
        is_ours = self.results.provenance["versions"]["trophos"] == __version__
        if is_ours and what not in self.passed_over:
            self.mismatch(f"{what} is not in the archive")
        self.passed_over[what] = None

    def matches(self) -> str:
        """Word what matched."""
        verb = "match" if self.slight else "are equal"
        words = f"{self.values:,} values {verb}, in {', '.join(self.tables)}."
        if close := self.slight - self.near_zero:
            words += f" Last digits differ in {counted(close, 'value')}"
            words += f", by a relative {self.largest_slight:.1g} at most."
        if self.near_zero:
            words += f" {counted(self.near_zero, 'pair')} below {NOISE:g} counted as 0."
        if self.passed_over:
            words += f" Not compared: {listing(list(self.passed_over))}."
        return words

    def _row(self, rows: pd.DataFrame, row: int) -> str:
        keys = [name for name in (*self.results.swept, "replicate", "metric") if name in rows]
        return point({name: rows[name].iloc[row] for name in keys})


def shown(value: Any) -> str:
    value = value.item() if isinstance(value, np.generic) else value
    return "no value" if pd.isna(value) else repr(value)[:80]


def _unequal_lengths(stored: pd.DataFrame, again: pd.DataFrame) -> str:
    if "replicate" not in stored:
        return f"{len(stored):,} rows archived, {len(again):,} computed"
    counts = [
        rows.reindex(columns=["replicate"]).replicate.value_counts() for rows in (stored, again)
    ]
    both = pd.concat(counts, axis=1, keys=["stored", "again"]).fillna(0).astype(int).sort_index()
    first = next(both[both.stored != both.again].itertuples())
    return f"replicate {first.Index} has {first.stored:,} rows archived, {first.again:,} computed"
