"""What the paper claims of stationary richness and productivity."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from trophos.papers.bastolla2005.settings import (
    DEFAULTS,
    FIGURE_1,
    LEEWAY,
    LEVEL_ONE,
    PAPER,
    area_runs,
    at_defaults,
    at_each_rate,
    over_inheritance,
    over_level_one,
    over_rates,
    scanned,
    with_rate,
)
from trophos.papers.claim import LINE, MOST, POSITIVE, Claim, Measure, Statistic
from trophos.papers.rows import Studies, runs, slope, straightness

EARLIER_MODEL = (
    "The authors report this of their model of 2001, which we have not built. We test it on the "
    "model of this paper, which generalises that one."
)


def _near(value: float) -> tuple[float, float]:
    return (1 - LEEWAY) * value, (1 + LEEWAY) * value


def _richness(rows: pd.DataFrame, by: str) -> pd.Series:
    return rows.groupby(by).mean_richness.mean()


def _logarithmic(by: str) -> Callable[[pd.DataFrame], float]:
    return lambda rows: straightness(_richness(rows, by), log_x=True)


def _power_law(rows: pd.DataFrame) -> float:
    return -straightness(_richness(rows, "interval"), log_x=True, log_y=True)


def _rates(low: float, high: float) -> Measure:
    def rows(studies: Studies) -> pd.DataFrame:
        return with_rate(runs(studies, "paper_immigration")).query(f"{low} <= rate <= {high}")

    return Measure(rows, _power_law, f"{PAPER}, rates {low:g} to {high:,g}")


def _area_exponent(rows: pd.DataFrame) -> float:
    return slope(np.log(rows.area), np.log(rows.mean_richness))


def _level_one(rows: pd.DataFrame) -> float:
    return float(rows.level_one_richness.mean())


def _largest_miss(rows: pd.DataFrame) -> float:
    means = rows.groupby("p_copy").level_one_richness.mean()
    return float((means / pd.Series(LEVEL_ONE) - 1).abs().max())


def slope_on_level_one(rows: pd.DataFrame, column: str, inverse: bool = False) -> float:
    means = rows.groupby("point")[["level_one_richness", column]].mean().dropna()
    return slope(means.level_one_richness, 1 / means[column] if inverse else means[column])


def _inverse_variance_fit(rows: pd.DataFrame) -> float:
    means = rows.groupby("point")[["level_one_richness", "productivity_variance"]].mean()
    return straightness(1 / means.set_index("level_one_richness").productivity_variance)


def _over_level_one_and_threshold(statistic: Statistic) -> list[Measure]:
    label = f"N_c varies: {PAPER}, rate {{base_rate:g}}"
    return [*over_level_one(statistic), Measure("paper_area", statistic, label, ("base_rate",))]


def _slope_on_rate(column: str) -> Callable[[pd.DataFrame], float]:
    def statistic(rows: pd.DataFrame) -> float:
        means = rows.groupby("interval")[column].mean()
        return slope(-np.log(means.index), means)

    return statistic


CLAIMS = (
    Claim(
        "stationary",
        "Section 3",
        "Richness reaches a stationary state.",
        "over all rates of immigration, more than half of the runs pass the test of stationarity",
        MOST,
        over_rates(lambda r: r.stationary.mean()),
        figure="stationary_richness",
    ),
    Claim(
        "immigration_power_law",
        "Section 3",
        "Stationary richness rises as a power of the immigration rate.",
        "a rising line on log-log axes explains at least 95% of the variance",
        LINE,
        [
            Measure("immigration", _power_law, f"{DEFAULTS}, rates 0.1 to 100"),
            _rates(0.1, 100),
            _rates(10, 1000),
        ],
        aside=[
            Measure(
                lambda s: with_rate(runs(s, "paper_immigration")),
                lambda r: r.stationary.mean(),
                PAPER + ", rate {rate:,g}: the share of runs that are stationary",
                by=("rate",),
            )
        ],
        figure="stationary_richness",
        note="The paper gives no range of rates. At high rates, richness includes newcomers that "
        "are already dying.",
    ),
    Claim(
        "immigration_longer",
        "Section 7",
        "Faster immigration gives longer webs.",
        "the slope of the highest level on the log of the rate is above 0",
        POSITIVE,
        over_rates(_slope_on_rate("mean_web_length")),
    ),
    Claim(
        "supply_logarithm",
        "Section 3",
        "Stationary richness rises as the logarithm of R / N_c.",
        "a rising line against its logarithm explains at least 95% of the variance",
        LINE,
        [
            Measure("supply", _logarithmic("supply"), f"{DEFAULTS}, R varies, rate 1"),
            Measure(
                lambda s: with_rate(runs(s, "paper_supply")),
                _logarithmic("supply"),
                PAPER + ", R varies, rate {rate:g}",
                by=("rate",),
            ),
            Measure(
                lambda s: runs(s, "paper_area").query("base_rate in [1, 30]"),
                _logarithmic("area"),
                PAPER + ", N_c varies, rate {base_rate:g}",
                by=("base_rate",),
            ),
        ],
        figure="stationary_richness",
    ),
    Claim(
        "speciation_richer",
        "Section 3",
        "Stationary richness rises with p_copy.",
        "mean richness at p_copy = 0.8 less that at 0 is above 0",
        POSITIVE,
        over_inheritance(lambda r: _richness(r, "p_copy").iloc[[0, -1]].diff().iloc[-1]),
        figure="stationary_richness",
        note="This compares the two ends. With mutations as printed, richness is highest in "
        "between.",
    ),
    Claim(
        "area_logarithm",
        "Section 1",
        "With constant immigration, richness rises as the logarithm of area.",
        "a rising line against log A explains at least 95% of the variance",
        LINE,
        [
            Measure(lambda s: area_runs(s, False), _logarithmic("area"), f"{DEFAULTS}, I₀ = 1"),
            Measure(
                "paper_area", _logarithmic("area"), PAPER + ", I₀ = {base_rate:g}", ("base_rate",)
            ),
        ],
        figure="species_area",
        note=f"{EARLIER_MODEL} I₀ is not given. This is the same experiment as varying N_c.",
    ),
    Claim(
        "area_exponent",
        "Section 1",
        "With immigration rising as √A, richness rises as A to the power 0.54.",
        "the exponent is within 20% of 0.54",
        _near(0.54),
        [
            Measure(lambda s: area_runs(s, True), _area_exponent, f"{DEFAULTS}, k = 1"),
            Measure(
                "paper_perimeter", _area_exponent, PAPER + ", k = {area_rate:g}", ("area_rate",)
            ),
        ],
        figure="species_area",
        note=f"{EARLIER_MODEL} The factor k is not given.",
    ),
    Claim(
        "level_one_immigration",
        "Fig. 1",
        "With pure immigration, level one holds 5 species.",
        "the mean is within 20% of 5",
        _near(5),
        [at_defaults([0], _level_one)],
        aside=[replace(one, accepted=_near(5)) for one in scanned([0], _level_one)],
        figure="level_one",
        note="We chose the defaults for the unstated parameters so that this holds.",
        by_construction=True,
    ),
    Claim(
        "level_one_mixed",
        "Fig. 1",
        "With p_copy = 0.4 and p_delete = 0.6, level one holds 7.4 species.",
        "the mean is within 20% of 7.4",
        _near(7.4),
        scanned([0.4], _level_one),
        figure="level_one",
    ),
    Claim(
        "level_one_speciation",
        "Fig. 1",
        "With p_copy = 0.8, level one holds 17 species.",
        "the mean is within 20% of 17",
        _near(17),
        scanned([0.8], _level_one),
        aside=[
            replace(one, accepted=(0, LEEWAY))
            for one in scanned(FIGURE_1, _largest_miss, label="{case}: worst miss of 5, 7.4 and 17")
        ],
        figure="level_one",
    ),
    Claim(
        "variance_falls",
        "Fig. 1, inset",
        "The variance of productivity falls as level one gets richer.",
        "the slope of its inverse on S₁ is above 0",
        POSITIVE,
        _over_level_one_and_threshold(
            lambda r: slope_on_level_one(r, "productivity_variance", inverse=True)
        ),
        figure="productivity",
        note="The paper does not say what it varied for this inset. We first varied p_copy alone, "
        "and widened the scan after that run.",
    ),
    Claim(
        "variance_inverse_linear",
        "Fig. 1, inset",
        "The inverse of that variance is well fitted by a linear function of S₁.",
        "a rising line explains at least 95% of the variance of that inverse",
        LINE,
        _over_level_one_and_threshold(_inverse_variance_fit),
        figure="productivity",
        note="We added this claim after the first run.",
    ),
    Claim(
        "immigration_widens",
        "Section 3",
        "Faster immigration widens the distribution of productivity.",
        "the slope of its variance on the log of the rate is above 0",
        POSITIVE,
        over_rates(_slope_on_rate("productivity_variance")),
        figure="productivity",
    ),
    Claim(
        "coexistence_bound",
        "Eq. 4",
        "The species of the transient community meet the coexistence bound.",
        "at least 95% do",
        (0.95, 1),
        [
            *at_each_rate(lambda r: r.within_bound_fraction.mean(), ", raw"),
            *at_each_rate(lambda r: r.effective_bound_fraction.mean(), ", effective"),
        ],
        figure="coexistence_bound",
        note="Eq. 4 is a mean-field approximation. It means effective growth rates and overlaps, "
        "with the other levels eliminated; the raw ones ignore that feedback.",
    ),
)
