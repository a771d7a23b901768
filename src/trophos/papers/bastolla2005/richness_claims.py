"""What the paper claims of stationary richness."""

from collections.abc import Callable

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
    near,
    over_inheritance,
    over_rates,
    scanned,
    slope_on_rate,
    suffixed,
    with_rate,
)
from trophos.papers.claim import LINE, MOST, POSITIVE, Claim, Measure
from trophos.papers.rows import Studies, runs, slope, straightness

EARLIER_MODEL = (
    "The authors report this of their model of 2001, which we have not built. We test it on the "
    "model of this paper, which generalises that one."
)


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


def _rise_from(copied: float) -> list[Measure]:
    def rise(rows: pd.DataFrame) -> float:
        means = _richness(rows, "p_copy")
        return float(means.iloc[-1] - means[copied])

    return suffixed(over_inheritance(rise), f", from p_copy = {copied:g}")


def _level_one(rows: pd.DataFrame) -> float:
    return float(rows.level_one_richness.mean())


def _largest_miss(rows: pd.DataFrame) -> float:
    means = rows.groupby("p_copy").level_one_richness.mean()
    return float((means / pd.Series(LEVEL_ONE) - 1).abs().max())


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
        over_rates(slope_on_rate("mean_web_length")),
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
        "mean richness at p_copy = 0.8, less that at a lower value, is above 0",
        POSITIVE,
        [*_rise_from(0), *_rise_from(0.4)],
        figure="stationary_richness",
        note="With mutations as printed, richness is highest in between. We added the upper half "
        "of the range after the first run.",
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
        near(0.54),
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
        near(5),
        [at_defaults([0], _level_one)],
        figure="level_one",
        note="We chose the defaults for the unstated parameters so that this holds.",
        by_construction=True,
    ),
    Claim(
        "level_one_mixed",
        "Fig. 1",
        "With p_copy = 0.4 and p_delete = 0.6, level one holds 7.4 species.",
        "the mean is within 20% of 7.4",
        near(7.4),
        scanned([0.4], _level_one),
        figure="level_one",
        note="We added λ = 0.95 to the scan after the first run, in which every setting gave too "
        "many species.",
    ),
    Claim(
        "level_one_speciation",
        "Fig. 1",
        "With p_copy = 0.8, level one holds 17 species.",
        "the mean is within 20% of 17",
        near(17),
        scanned([0.8], _level_one),
        figure="level_one",
    ),
    Claim(
        "level_one_together",
        "Fig. 1",
        "One set of the other parameters gives all three: 5, 7.4 and 17.",
        "the largest of the three relative differences is at most 20%",
        (0, LEEWAY),
        scanned(FIGURE_1, _largest_miss),
        figure="level_one",
        note="At every setting that we tried, level one is richer in the second case than in the "
        "third, the reverse of the paper. Some rule of its model may differ from our reading.",
    ),
)
