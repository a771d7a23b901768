"""What the paper claims of productivity. It means effective rates; we also judge the raw ones."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from trophos.papers.bastolla2005.settings import (
    PAPER,
    against_level_one,
    at_each_rate,
    over_level_one,
    over_rates,
    slope_on_rate,
    suffixed,
)
from trophos.papers.claim import LINE, POSITIVE, Claim, Measure
from trophos.papers.rows import slope, straightness

VARIANCES = {"effective": "effective_variance", "raw": "productivity_variance"}
BOUNDS = {"effective": "effective_bound_fraction", "raw": "within_bound_fraction"}


def _both_forms(columns: dict[str, str], scan: Callable[[str], list[Measure]]) -> list[Measure]:
    return [one for form, column in columns.items() for one in suffixed(scan(column), f", {form}")]


def _inverse_variance(fit: Callable[[pd.Series], float], column: str) -> list[Measure]:
    """Fit the inverse of the variance to the richness at level one."""

    def statistic(rows: pd.DataFrame) -> float:
        return fit(1 / against_level_one(rows, column))

    label = f"N_c varies: {PAPER}, rate {{base_rate:g}}"
    return [*over_level_one(statistic), Measure("paper_area", statistic, label, by=("base_rate",))]


CLAIMS = (
    Claim(
        "variance_falls",
        "Fig. 1, inset",
        "The variance of productivity falls as level one gets richer.",
        "the slope of its inverse on S₁ is above 0",
        POSITIVE,
        _both_forms(VARIANCES, partial(_inverse_variance, lambda means: slope(means.index, means))),
        figure="productivity",
        note="The figure's three curves differ only in how species originate, so the sweeps of λ "
        "and N_c go beyond it. We added those, and the effective rates that the paper means, after "
        "the first run.",
    ),
    Claim(
        "variance_inverse_linear",
        "Fig. 1, inset",
        "The inverse of that variance is well fitted by a linear function of S₁.",
        "a rising line explains at least 95% of the variance of that inverse",
        LINE,
        _both_forms(VARIANCES, partial(_inverse_variance, straightness)),
        figure="productivity",
        note="We added this claim after the first run, with the same scan as the one before.",
    ),
    Claim(
        "immigration_widens",
        "Section 3",
        "Faster immigration widens the distribution of productivity.",
        "the slope of its variance on the log of the rate is above 0",
        POSITIVE,
        _both_forms(VARIANCES, lambda column: over_rates(slope_on_rate(column))),
        figure="productivity",
        note="We added the effective rates, which the paper means, after the first run.",
    ),
    Claim(
        "coexistence_bound",
        "Eq. 4",
        "The species of the transient community meet the coexistence bound.",
        "at least 95% do",
        (0.95, 1),
        _both_forms(BOUNDS, lambda column: at_each_rate(lambda r: r[column].mean())),
        figure="coexistence_bound",
        note="Eq. 4 is a mean-field approximation. It means effective growth rates and overlaps, "
        "with the other levels eliminated; the raw ones ignore that feedback.",
    ),
)
