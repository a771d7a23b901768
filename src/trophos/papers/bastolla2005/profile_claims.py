"""What the paper claims of richness by level, and of fluctuations along a chain."""

import numpy as np
import pandas as pd

from trophos.papers.bastolla2005.settings import FIGURE_1, scanned
from trophos.papers.claim import ALL, LINE, POSITIVE, Claim, Measure
from trophos.papers.rows import Studies, counts_of, runs, with_counts

PROFILE = "{links} links, λ = {competition:g}, Δ₀ = {variability:g}"
OF_PROFILE = "links", "competition", "variability"


def with_profile(studies: Studies, name: str) -> pd.DataFrame:
    return with_counts(studies, name, studies[name].profile, "level", "mean_richness")


def _lead_over_level_one(rows: pd.DataFrame) -> float:
    means = counts_of(rows).mean()
    return float(means.drop(1).max() - means[1])


def _accelerating(rows: pd.DataFrame) -> float:
    steps = np.log(rows.amplification).diff()
    return float((steps.diff().dropna() > 0).mean())


CLAIMS = (
    Claim(
        "profile_peak",
        "Section 5",
        "The profile peaks at an intermediate level over a broad range of parameters.",
        "the richest level is neither the first nor the last (1 for yes)",
        ALL,
        [
            Measure(
                "profile",
                lambda r: ((r.peak_level > 1) & (r.peak_level < r.web_length)).mean(),
                "{model}, " + PROFILE,
                by=("model", *OF_PROFILE),
                exact=True,
            )
        ],
        figure="biodiversity_profile",
    ),
    Claim(
        "simulated_peak",
        "Section 5",
        "The simulations also peak at an intermediate level.",
        "the mean richness of the richest higher level, less that of level one, is above 0",
        POSITIVE,
        scanned(
            FIGURE_1,
            _lead_over_level_one,
            with_profile,
            "{case}, p_copy = {p_copy:g}",
            ("case", "p_copy"),
        ),
        figure="biodiversity_profile",
    ),
    Claim(
        "density_exponential",
        "Eqs 6 and 7",
        "The mean-field densities fall about exponentially with the level.",
        "a falling line explains at least 95% of the variance of ln n, given three levels or more",
        LINE,
        [
            Measure(
                lambda s: runs(s, "profile").query("model == 'mean_field' and density_fit.notna()"),
                lambda r: (r.density_fit * np.sign(r.fitted_density_length)).mean(),
                PROFILE,
                by=OF_PROFILE,
                exact=True,
            )
        ],
        figure="biodiversity_profile",
    ),
    Claim(
        "amplification",
        "Eq. 15",
        "A perturbation grows faster than exponentially along a chain.",
        "the share of steps that amplify more than the one before is 1",
        ALL,
        [
            Measure(
                lambda s: s["chain"].levels,
                _accelerating,
                "γ = 1, η = 0.5, p₀ = {supply:,g}",
                by=("supply",),
                exact=True,
            ),
            Measure(
                lambda s: s["chain_scan"].levels.query("not (strength == 1 and efficiency == 0.5)"),
                _accelerating,
                "γ = {strength:g}, η = {efficiency:g}, p₀ = 1,000",
                by=("strength", "efficiency"),
                exact=True,
            ),
        ],
        figure="amplification",
        note="It cannot fail while ηγ ≤ 1, where p falls at every level. With stronger links, p "
        "can rise from one level to the next. The perturbation itself always grows.",
    ),
)
