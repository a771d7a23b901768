"""A point against its baseline, replicate by replicate."""

import math
from typing import Any

import numpy as np
import scipy

from trophos.results.columns import Column
from trophos.results.comparison import TIE
from trophos.results.summary import Sample, describe

CONTRASTS = (
    Column("metric", str, "as in `summary`"),
    Column("n", int, "replicates that have a value both at this point and at its baseline"),
    Column("difference", float, "the mean of this point's value less the baseline's, over those"),
    Column("ci_low", float, "lower end of its 95% interval (Student's t)"),
    Column("ci_high", float, "upper end of that interval"),
    Column("p_value", float, "of the two-sided paired t-test; null if no two differences differ"),
    Column("baseline_mean", float, "the baseline's mean over the same replicates"),
)


def contrast(treated: Sample, baseline: Sample) -> dict[str, Any]:
    """Give one metric's row of `contrasts`."""
    values = treated.by_replicate()
    reference = baseline.by_replicate()
    both = ~np.isnan(values) & ~np.isnan(reference)
    values = values[both]
    reference = reference[both]
    largest = max(np.abs(values).max(initial=0), np.abs(reference).max(initial=0))
    with np.errstate(invalid="ignore", over="ignore"):
        differences = np.subtract(values, reference, out=values)
    found = describe(differences)
    row = {"metric": treated.metric, "n": found["n"], "difference": found.get("mean")}
    row |= {end: found.get(end) for end in ("ci_low", "ci_high")}
    row["baseline_mean"] = describe(reference).get("mean")
    spread = found.get("sd", math.nan)
    if math.isfinite(spread) and spread > TIE * largest:
        t = found["mean"] / spread * math.sqrt(found["n"])
        row["p_value"] = 2 * float(scipy.special.stdtr(found["n"] - 1, -abs(t)))
    return row
