"""The page's tables, as rows under the headings that a reader sees."""

from typing import Any

import pandas as pd

from trophos.report.comparisons import Compared
from trophos.report.coverage import Coverage
from trophos.report.wording import number, setting

Row = dict[str, Any]


def summary_rows(coverage: Coverage, most: int) -> list[Row]:
    results = coverage.results
    summary = results.summary.head(most)
    model = results.provenance["null_model"]
    partial = summary.n < coverage.replicates
    rows = []
    for place, found in enumerate(summary.to_dict("records")):
        row: Row = {name: setting(found[name]) for name in results.swept}
        row |= {
            "metric": _metric(found, coverage),
            "n": _count(found["n"], coverage),
            "mean": found["mean"],
        }
        if coverage.replicates > 1:
            one_web = found.get(model) == "observed" and found["sd"] == 0  # measured many times
            interval = None if one_web else _span(found["ci_low"], found["ci_high"])
            row |= {"95% interval of the mean": interval, "sd": found["sd"]}
            row["median"] = found["median"] if pd.isna(found["share_of_all"]) else None
        if summary.share_of_all[partial].notna().any():
            row["share of all"] = found["share_of_all"]
        if partial.any():
            row["left out"] = _left_out(summary, place, coverage)
        rows.append(row)
    return rows


def comparison_rows(web: Compared, coverage: Coverage) -> list[Row]:
    order = pd.Index(web.rows.metric.unique()).get_indexer(web.rows.metric)
    table = web.rows.iloc[order.argsort(kind="stable")]
    rows = []
    for place, found in enumerate(table.to_dict("records")):
        row = {
            "metric": _metric(found, coverage),
            "model": found["model"],
            "observed": found["observed"],
            "model mean": found["model_mean"],
            "central 95% of webs": _span(found["model_low"], found["model_high"]),
            "z": "sd is 0" if found["model_sd"] == 0 else _rounded(found["z_score"], ".3g"),
            "p": _rounded(found["p_value"], ".2g"),
            "n": _count(found["n"], coverage),
        }
        if table.left_out.any():
            row["left out"] = _left_out(table, place, coverage)
        rows.append(row)
    return rows


def contrast_rows(coverage: Coverage, most: int) -> list[Row]:
    """Leave out the metrics that a point or its baseline never has."""
    results = coverage.results
    return [
        {name: setting(found[name]) for name in results.swept}
        | {
            "metric": _metric(found, coverage),
            "baseline's mean": found["baseline_mean"],
            "difference": found["difference"],
            "95% interval": _span(found["ci_low"], found["ci_high"]),
            "p": _rounded(found["p_value"], ".2g"),
            "n": _count(found["n"], coverage),
        }
        for found in results.contrasts[results.contrasts.n > 0].head(most).to_dict("records")
    ]


def sensitivity_rows(coverage: Coverage, most: int) -> list[Row]:
    """Leave out the correlations that are undefined."""
    results = coverage.results
    keys = [name for name in results.swept if name not in results.provenance["sampled"]]
    return [
        {name: setting(found[name]) for name in keys}
        | {"metric": _metric(found, coverage)}
        | {name: found[name] for name in ("parameter", "correlation")}
        | {"95% interval": _span(found["ci_low"], found["ci_high"]), "points": found["n"]}
        for found in results.sensitivity.dropna(subset="correlation").head(most).to_dict("records")
    ]


def _metric(row: Row, coverage: Coverage) -> str:
    return f"{row['metric']}{coverage.bound(row['metric'])}"


def _count(n: int, coverage: Coverage) -> str:
    return f"{n:,} of {coverage.replicates:,}" if n < coverage.replicates else f"{n:,}"


def _left_out(rows: pd.DataFrame, place: int, coverage: Coverage) -> str:
    if rows.n.iloc[place] == coverage.replicates:
        return ""
    return coverage.left_out(rows.iloc[[place]]).replace("`", "")


def _span(low: float, high: float) -> str | None:
    return None if pd.isna(low) else f"{number(low)} to {number(high)}"


def _rounded(value: float, form: str) -> str | None:
    return None if pd.isna(value) else format(value, form)
