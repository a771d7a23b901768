"""The claims of Bastolla, Lässig, Manrubia and Valleriani 2005.

Simulations use the step's defaults for what the paper leaves open, and mutations as it prints them.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from trophos.papers.claim import ALL, MOST, POSITIVE, Claim, Studies, runs, slope, straightness

FIELD = ["little_rock", "silwood", "ythan"]  # in the order of the study `field_overlap`
LINE = (0.95, 1.0)


def setting(rows: pd.DataFrame, text: str) -> pd.DataFrame:
    """Pick the rows of one alternative of `simulate`."""
    return rows[rows.simulate.str.contains(text, regex=False)]


def _signed(name: str, text: str | None = None) -> Callable[[Studies], pd.DataFrame]:
    def rows(studies: Studies) -> pd.DataFrame:
        found = runs(studies, name).query("mutation_range == 'signed'")
        return setting(found, text) if text else found

    return rows


def _richness(rows: pd.DataFrame, by: str) -> pd.Series:
    return rows.groupby(by).mean_richness.mean()


def _on_level_one(rows: pd.DataFrame, column: str, inverse: bool = False) -> float:
    means = rows.groupby("point")[["level_one_richness", column]].mean().dropna()
    return slope(means.level_one_richness, 1 / means[column] if inverse else means[column])


def _accelerating(rows: pd.DataFrame) -> float:
    steps = np.log(rows.amplification).groupby(rows.supply).diff()
    return float((steps.groupby(rows.supply).diff().dropna() > 0).mean())


CLAIMS = (
    Claim(
        "stationary",
        "Section 3",
        "Richness reaches a stationary state.",
        "more than half of the runs pass the test of stationarity",
        MOST,
        "immigration",
        lambda r: r.stationary.mean(),
    ),
    Claim(
        "immigration_power_law",
        "Section 3",
        "Stationary richness rises as a power of the immigration rate.",
        "a rising line on log-log axes explains at least 95% of the variance, for rates of "
        "0.1 to 100",
        LINE,
        "immigration",
        lambda r: -straightness(_richness(r, "interval"), True, True),
    ),
    Claim(
        "immigration_longer",
        "Section 7",
        "Faster immigration gives longer webs.",
        "the slope of the highest level on the log of the rate is above 0",
        POSITIVE,
        "immigration",
        lambda r: slope(-np.log(r.interval), r.mean_web_length),
    ),
    Claim(
        "supply_logarithm",
        "Section 3",
        "Stationary richness rises as the logarithm of R / N_c.",
        "a rising line against log R explains at least 95% of the variance",
        LINE,
        "supply",
        lambda r: straightness(_richness(r, "supply"), log_x=True),
    ),
    Claim(
        "speciation_richer",
        "Section 3",
        "Stationary richness rises with p_copy.",
        "mean richness at p_copy = 0.8 less that at 0 is above 0",
        POSITIVE,
        _signed("inheritance"),
        lambda r: _richness(r, "p_copy").iloc[[0, -1]].diff().iloc[-1],
    ),
    Claim(
        "level_one_immigration",
        "Fig. 1",
        "With pure immigration, level one holds 5 species.",
        "the mean is within 20% of 5",
        (4, 6),
        _signed("speciation", "p_copy=0,"),
        lambda r: r.level_one_richness.mean(),
    ),
    Claim(
        "level_one_speciation",
        "Fig. 1",
        "With p_copy = 0.8, level one holds 17 species.",
        "the mean is within 20% of 17",
        (13.6, 20.4),
        _signed("speciation", "p_copy=0.8,"),
        lambda r: r.level_one_richness.mean(),
    ),
    Claim(
        "variance_falls",
        "Fig. 1, inset",
        "The variance of productivity falls as level one gets richer.",
        "as p_copy varies, the slope of its inverse on S₁ is above 0",
        POSITIVE,
        _signed("inheritance"),
        lambda r: _on_level_one(r, "productivity_variance", inverse=True),
    ),
    Claim(
        "zeros_rise",
        "Fig. 2, inset",
        "The share of zero overlaps rises as level one gets richer.",
        "as p_copy varies, its slope on S₁ is above 0",
        POSITIVE,
        _signed("inheritance"),
        lambda r: _on_level_one(r, "stationary_zero_overlap"),
    ),
    Claim(
        "coexistence_bound",
        "Eq. 4",
        "The species of the transient community meet the coexistence bound.",
        "at least 95% do, at every immigration rate",
        (0.95, 1),
        "immigration",
        lambda r: r.groupby("point").within_bound_fraction.mean().min(),
    ),
    Claim(
        "area_logarithm",
        "Section 1",
        "With constant immigration, richness rises as the logarithm of area.",
        "a rising line against log A explains at least 95% of the variance",
        LINE,
        lambda s: setting(runs(s, "area"), "area_rate=0"),
        lambda r: straightness(_richness(r, "area"), log_x=True),
    ),
    Claim(
        "area_exponent",
        "Section 1",
        "With immigration rising as √A, richness rises as A to the power 0.54.",
        "the exponent is within 20% of 0.54",
        (0.432, 0.648),
        lambda s: setting(runs(s, "area"), "base_rate=0"),
        lambda r: slope(np.log(r.area), np.log(r.mean_richness)),
    ),
    Claim(
        "field_mean_overlap",
        "Section 4",
        "Mean overlap is 0.195 in Little Rock, 0.134 in Silwood and 0.102 in Ythan.",
        "the largest relative difference is below 10%, since versions of the webs differ",
        (0, 0.1),
        "field_overlap",
        lambda r: np.abs(r.mean_overlap / [0.195, 0.134, 0.102] - 1).max(),
        exact=True,
    ),
    Claim(
        "field_zero_overlap",
        "Section 4",
        "The share of zero overlaps is 0.7, 0.8 and 0.7 in those webs.",
        "each rounds to its printed value: the largest difference is below 0.05",
        (0, 0.05),
        "field_overlap",
        lambda r: np.abs(r.zero_overlap_fraction - [0.7, 0.8, 0.7]).max(),
        exact=True,
    ),
    Claim(
        "profile_peak",
        "Section 5",
        "The profile peaks at an intermediate level over a broad range of parameters.",
        "it does in more than half of the 36 settings tried",
        MOST,
        "profile",
        lambda r: ((r.peak_level > 1) & (r.peak_level < r.web_length)).mean(),
        exact=True,
    ),
    Claim(
        "amplification",
        "Eq. 15",
        "A perturbation grows faster than exponentially along a chain.",
        "the share of steps that amplify more than the one before is 1",
        ALL,
        lambda s: s["chain"].levels,
        _accelerating,
        exact=True,
    ),
)
