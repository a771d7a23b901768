"""An observed web against its null models (Williams and Martinez 2000)."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from trophos.base.types import Floats
from trophos.results.columns import Column

TIE = 1e-12  # values that differ by this share differ only by rounding
SPREAD = (
    Column("model_low", float, "the 2.5% quantile of the model's webs"),
    Column("model_high", float, "their 97.5% quantile"),
    Column(
        "p_value",
        float,
        "min(1, 2 (k + 1) / (n + 1)), where k model webs lie at or beyond the observed value on "
        "its rarer side",
    ),
)
COMPARISON = (
    Column("metric", str, "as in `summary`"),
    Column("observed", float, "the observed web's value; its mean, if it varies by replicate"),
    Column("model_mean", float, "the mean over the model's webs"),
    Column("model_sd", float, "their standard deviation"),
    Column("n", int, "the model's webs that have a value; `summary` counts those left out"),
    Column("z_score", float, "(observed − model mean) / model sd; null where the sd is 0"),
    *SPREAD,
)


def compare(observed: float | None, values: Floats, summary: Mapping[str, Any]) -> dict[str, Any]:
    """Set one metric's observed value beside its `values` in a model's webs and their `summary`."""
    mean, sd = summary.get("mean"), summary.get("sd")
    row = {"metric": summary["metric"], "n": len(values), "observed": observed}
    row |= {"model_mean": mean, "model_sd": sd}
    if mean is None:
        return row
    with np.errstate(invalid="ignore"):
        row["model_low"], row["model_high"] = np.quantile(values, [0.025, 0.975]).tolist()
        if observed is None:
            return row
        tied = np.isclose(values, observed, rtol=TIE, atol=0)
    if sd and sd > TIE * abs(mean):
        row["z_score"] = (observed - mean) / sd
    beyond = min(int((side | tied).sum()) for side in (values > observed, values < observed))
    return row | {"p_value": min(1.0, 2 * (beyond + 1) / (len(values) + 1))}
