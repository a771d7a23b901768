"""An observed web against its null models (Williams and Martinez 2000)."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from trophos.base.types import Floats
from trophos.results.columns import Column
from trophos.results.summary import BLOCK, describe

TIE = 1e-12  # values that differ by this share differ only by rounding
CENTRAL = 0.025, 0.975
SPREAD = (
    Column("model_low", float, "the 2.5% quantile of the model's webs"),
    Column("model_high", float, "their 97.5% quantile"),
    Column(
        "p_value",
        float,
        "min(1, 2 (k + 1) / (n + 1)), where k model webs lie at or beyond the observed value on "
        "its rarer side; k is averaged over replicates if that value varies",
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


def compare(observed: Floats, values: Floats, summary: Mapping[str, Any]) -> dict[str, Any]:
    """Set one metric's `observed` values beside its `values` in a model's webs and their `summary`.

    The observed web has a value in each replicate, which differ if a step on it is random.
    `values` is left sorted.
    """
    mean, sd = summary.get("mean"), summary.get("sd")
    value = describe(observed).get("mean")
    row = {"metric": summary["metric"], "n": len(values), "observed": value}
    row |= {"model_mean": mean, "model_sd": sd}
    if mean is None:
        return row
    with np.errstate(invalid="ignore"):
        row["model_low"], row["model_high"] = np.quantile(values, CENTRAL).tolist()
    if value is None:
        return row
    if sd and sd > TIE * abs(mean):
        row["z_score"] = (value - mean) / sd
    values.sort()
    beyond = _on_rarer_side(observed, values)
    return row | {"p_value": min(1.0, 2 * (beyond + 1) / (len(values) + 1))}


def _on_rarer_side(observed: Floats, ordered: Floats) -> float:
    """Count the values at or beyond an observed one, on average, on the side that has fewer.

    The observed mean is not ranked instead: among true/false or skewed values it would lie in a
    tail even if the observed webs came from the model.
    """
    below = above = 0
    for start in range(0, len(observed), BLOCK):
        block = np.sort(observed[start : start + BLOCK])  # searches in order are far quicker
        slack = np.where(np.isfinite(block), TIE * np.abs(block), 0)
        below += int(np.searchsorted(ordered, block + slack, side="right").sum())
        above += int((len(ordered) - np.searchsorted(ordered, block - slack, side="left")).sum())
    return min(below, above) / len(observed)
