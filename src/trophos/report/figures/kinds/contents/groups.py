"""Sort a figure's replicates into its points, boxes or cells, and describe each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from trophos.report.figures.kinds.contents.naming import column_words, conditions_note, spoken
from trophos.report.figures.kinds.contents.selection import POINT, Selection
from trophos.report.figures.kinds.fitting import require_few_facets
from trophos.report.figures.style import spaced_by_ratio
from trophos.report.replicates import by_setting
from trophos.report.wording import count_span
from trophos.results.summary import QUANTILES, describe_clustered

MEANS = ("n", "mean", "ci_low", "ci_high")
VALUE = "trophos:value"
REPLICATE = "trophos:replicate"
SIZE = "trophos:size"
SAMPLED = "trophos:sampled"  # which point of the sample a replicate is of
MOST_DISTINCT = 50  # values of a measured or sampled number, past which it is binned
BINS = {"x": 12, "y": 12, "color": 4, "facet": 4}


@dataclass(frozen=True)
class Groups:
    """`table` has a column for each role, then the statistics, and `SIZE`: n at its fullest."""

    table: pd.DataFrame
    roles: list[str]
    note: str  # on what stands behind them
    rows: pd.DataFrame | None = None  # the replicates' own values, where they were read

    @property
    def partial(self) -> bool:
        return bool(((self.table.n > 0) & (self.table.n < self.table[SIZE])).any())

    @property
    def with_intervals(self) -> str:
        """The words to follow "means", if any has an interval."""
        known = self.table.ci_low[np.isfinite(self.table["mean"])].notna()
        if not known.any():
            return ""
        words = ", with 95% intervals"
        if not known.all():
            words += " except where one replicate or one sampled point stands alone"
        return words

    def numbers(self, selection: Selection, statistics: Sequence[str] = MEANS) -> pd.DataFrame:
        """Give the table as its CSV file has it."""
        return headed(self.table[[*self.roles, *statistics]], selection.chosen.columns)


def headed(table: pd.DataFrame, names: dict[str, str]) -> pd.DataFrame:
    """Head each role's column by the name that stands in it, unless another column has that."""
    headings: list[str] = []
    for column in table:
        name = names.get(column, column)
        taken = name in headings or (name in table and name not in names)
        headings.append(f"{column}_{name}" if column in names and taken else name)
    return table.set_axis(headings, axis=1)


def grouped(
    selection: Selection, metric: str, roles: Sequence[str], with_rows: bool = False
) -> Groups:
    """Describe a metric at each combination of those of the roles that are filled."""
    columns = {role: name for role, name in selection.chosen.columns.items() if role in roles}
    swept = selection.results.swept
    sampled = selection.results.provenance["sampled"]
    on_grid = all(name in swept and name not in sampled for name in columns.values())
    summary = selection.summary_of(metric)
    whole_points = on_grid and not selection.unshown and not selection.conditions
    if whole_points and len(summary) and not with_rows:
        found = _of_points(selection, summary.loc[selection.points.index], columns)
    else:
        found = _of_replicates(selection, metric, columns)
    if "facet" in columns:
        require_few_facets(selection.chosen, found.table["facet"].nunique(dropna=False))
    infinite = (found.table.n > 0) & ~np.isfinite(found.table["mean"])
    if infinite.any():
        return replace(found, note=f"{found.note} An infinite value leaves no mean.")
    return found


def _of_points(selection: Selection, summary: pd.DataFrame, columns: dict[str, str]) -> Groups:
    coverage = selection.coverage
    roles = {role: summary[name] for role, name in columns.items()}
    table = summary[[*MEANS, *QUANTILES]].assign(**roles)
    table[SIZE] = coverage.replicates
    total = coverage.replicates * len(table)
    note = _counts_note(table.n, total, coverage.reasons(summary))
    note += conditions_note(selection, selection.chosen.where)
    return Groups(table.reset_index(drop=True), list(columns), note)


def _of_replicates(selection: Selection, metric: str, columns: dict[str, str]) -> Groups:
    used, reasons = selection.left_out([metric, *columns.values()])
    rows, binned = _placed_rows(selection, columns)
    rows[VALUE] = selection.values(metric).astype(float).where(used)
    parts = by_setting(rows, list(columns))
    share = selection.is_share(metric)
    pools_a_sample = any(part[SAMPLED].nunique() > 1 for _, part in parts)
    clusters = [REPLICATE, SAMPLED] if pools_a_sample else [REPLICATE]
    described = [values | _described(part, clusters, share) for values, part in parts]
    table = pd.DataFrame(described, columns=[*columns, *MEANS, *QUANTILES, SIZE])
    table = table.astype(dict.fromkeys([*MEANS[1:], *QUANTILES], float))
    note = _counts_note(table.n, len(used), reasons) + rows_note(selection)
    if binned:
        note += f" Values stand at the middles of bins: {spoken(binned)}."
    return Groups(table, list(columns), note, rows[rows[VALUE].notna()])


def _placed_rows(selection: Selection, columns: dict[str, str]) -> tuple[pd.DataFrame, list[str]]:
    """Give the wanted replicates that have a value in each role, and say which were binned."""
    rows = pd.DataFrame({REPLICATE: selection.rows.replicate, SAMPLED: 0})
    if sampled := selection.results.provenance["sampled"]:
        points = selection.all_points.groupby(sampled, sort=False).ngroup()
        rows[SAMPLED] = points.to_numpy()[selection.rows[POINT]]
    placed = selection.wanted.copy()
    binned = []
    for role, name in columns.items():
        rows[role] = values = selection.values(name)
        placed &= values.notna().to_numpy() | (not selection.is_measured(name))
        if _is_continuous(selection, name, values[placed]):
            numbers = values.astype(float).where(placed)
            rows[role] = _binned(numbers, BINS[role], on_log_scale(selection, role))
            binned.append(f"{column_words(selection, name)} in {BINS[role]}")
    return rows[placed].copy(), binned


def _described(rows: pd.DataFrame, clusters: list[str], share: bool) -> dict[str, Any]:
    known = rows[rows[VALUE].notna()]
    arrays = (known[name].to_numpy() for name in (VALUE, *clusters))
    return describe_clustered(*arrays, share=share) | {SIZE: len(rows)}


def rows_note(selection: Selection) -> str:
    """Say which replicates were read, where that is not every one of one point."""
    note = conditions_note(selection, selection.chosen.where)
    if selection.unshown:
        names = [column_words(selection, name) for name in selection.unshown]
        note += f" Replicates are pooled over {spoken(names)}."
    named = {*selection.unshown, *selection.chosen.columns.values()}
    if hidden := [name for name in selection.results.provenance["sampled"] if name not in named]:
        names = [column_words(selection, name) for name in hidden]
        note += f" The sample also varies {spoken(names)}."
    if selection.replicates_read < selection.coverage.replicates:
        note += f" Only the first {selection.replicates_read:,} replicates of each setting count."
    return note


def _counts_note(counts: pd.Series, total: int, reasons: dict[str, int]) -> str:
    span = count_span(counts) if len(counts) else "0"
    each = " each" if len(counts) > 1 else ""
    return f"n = {span}{each}.{left_out_note(total, reasons)}"


def left_out_note(total: int, reasons: dict[str, int]) -> str:
    counts = "; ".join(f"{count:,} {reason}" for reason, count in reasons.items())
    return f" Left out, of {total:,} in all: {counts}." if reasons else ""


def on_log_scale(selection: Selection, role: str) -> bool:
    """Follow `log`. Without it, a parameter that was swept by ratios gets a log scale."""
    chosen = selection.chosen
    if role in (chosen.log or ()):
        return True
    name = chosen.columns.get(role)
    is_free = chosen.log is None or role in ("color", "facet")
    if not is_free or name not in selection.results.swept:
        return False
    values = selection.points[name]
    return values.dtype.kind in "if" and spaced_by_ratio(values.dropna())


def _is_continuous(selection: Selection, name: str, values: pd.Series) -> bool:
    if not (selection.is_measured(name) or name in selection.results.provenance["sampled"]):
        return False
    offered = selection.offered.get(name)
    is_number = offered is not None and offered.kind in (int, float)
    return is_number and bool(values.nunique() > MOST_DISTINCT)


def _binned(values: pd.Series, count: int, log: bool) -> pd.Series:
    """Replace values by the middles of equal bins. Those that no bin can hold stay as they are."""
    fits = np.isfinite(values) & ((values > 0) | (not log))
    if not fits.any():
        return values
    scaled = np.log(values[fits]) if log else values[fits]
    low = scaled.min()
    width = (scaled.max() - scaled.min()) / count or 1.0
    middles = low + width * (np.minimum((scaled - low) // width, count - 1) + 0.5)
    return values.mask(fits, np.exp(middles) if log else middles)
