"""The claims of Palamara, Zlatić, Scala and Caldarelli 2011."""

import numpy as np
import pandas as pd

from trophos.papers.claim import ALL, POSITIVE, Claim, Studies, runs, straightness

SPECIES = 50  # in the study `complexity`


def both(rows: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Give a measure of the predator graph and of the prey graph."""
    return rows[[f"predator_{measure}", f"prey_{measure}"]]


def _extremes_error(values: pd.DataFrame | pd.Series, low: float, high: float) -> float:
    return float(max(abs(np.min(values.to_numpy()) - low), abs(np.max(values.to_numpy()) - high)))


def _above_field(rows: pd.DataFrame, measure: str, model: str) -> pd.Series:
    means = both(rows, measure).groupby([rows.model, rows.web]).mean()
    return (means.loc[model] - means.loc["observed"]).stack()


def _paper_webs(studies: Studies) -> pd.DataFrame:
    rows = runs(studies, "complexity").query("require != '[]'")
    return rows.assign(
        complexity=(SPECIES * rows.connectance).round(9), bounded=rows.outcome != "diverged"
    )


def _shares(rows: pd.DataFrame) -> pd.Series:
    return rows.groupby("complexity").bounded.mean()


CLAIMS = (
    Claim(
        "connectance_range",
        "Section 3.1",
        "The overlap graphs' connectance runs from 0.24 to 0.92.",
        "both extremes are within 0.005 of those",
        (0, 0.005),
        "classic_webs",
        lambda r: _extremes_error(both(r, "connectance"), 0.24, 0.92),
        exact=True,
    ),
    Claim(
        "coachella_sparsest",
        "Section 3.1",
        "The lowest connectance, 0.24, is that of the Coachella Valley.",
        "the lower of its two graphs has 0.24",
        (0.235, 0.245),
        "classic_webs",
        lambda r: both(r[r.web == "coachella"], "connectance").min(axis=None),
        exact=True,
    ),
    Claim(
        "weight_range",
        "Section 3.1",
        "Mean weights run from 0.04 to 0.21 for predators, and 0.05 to 0.22 for prey.",
        "all four extremes are within 0.005 of those",
        (0, 0.005),
        "classic_webs",
        lambda r: max(
            _extremes_error(r.predator_mean_weight, 0.04, 0.21),
            _extremes_error(r.prey_mean_weight, 0.05, 0.22),
        ),
        exact=True,
    ),
    Claim(
        "clustered",
        "Section 3.1",
        "The overlap graphs are highly clustered, as small worlds are.",
        "clustering exceeds connectance, its value in a random graph, in all fourteen",
        ALL,
        "classic_webs",
        lambda r: (both(r, "clustering").to_numpy() > both(r, "connectance").to_numpy()).mean(),
        exact=True,
    ),
    Claim(
        "niche_weights",
        "Fig. 4d",
        "The niche model underestimates mean weights.",
        "the field's less the model's, averaged over the graphs, is above 0",
        POSITIVE,
        "classic_models",
        lambda r: -_above_field(r, "mean_weight", "niche").mean(),
    ),
    Claim(
        "niche_diameters",
        "Fig. 4b",
        "The niche model overestimates diameters.",
        "the model's less the field's, averaged over the graphs, is above 0",
        POSITIVE,
        "classic_models",
        lambda r: _above_field(r, "diameter", "niche").mean(),
    ),
    Claim(
        "random_diameters",
        "Fig. 4b",
        "Random webs describe the diameters better than the niche model does.",
        "the niche model's mean absolute error less the random model's is above 0",
        POSITIVE,
        "classic_models",
        lambda r: (
            _above_field(r, "diameter", "niche").abs().mean()
            - _above_field(r, "diameter", "random").abs().mean()
        ),
    ),
    Claim(
        "only_chesapeake",
        "Section 4.1",
        "Of the field webs, only Chesapeake Bay is stable.",
        "the share of runs in which only it stays bounded is 1",
        ALL,
        "classic_dynamics",
        lambda r: ((r.outcome != "diverged") == (r.web == "chesapeake")).mean(),
    ),
    Claim(
        "two_behaviours",
        "Section 4.1",
        "Populations either settle or diverge.",
        "at most 1% of runs have done neither by t = 100,000",
        (0, 0.01),
        _paper_webs,
        lambda r: (r.outcome == "unsettled").mean(),
    ),
    Claim(
        "stable_when_simple",
        "Fig. 5",
        "Niche webs are stable for S·C below 2.",
        "at least 95% stay bounded at each such complexity",
        (0.95, 1),
        _paper_webs,
        lambda r: _shares(r[r.complexity < 2]).min(),
    ),
    Claim(
        "linear_decline",
        "Fig. 5",
        "Stability falls linearly from S·C = 2 to 5.",
        "a falling line explains at least 95% of the variance of the shares",
        (0.95, 1),
        _paper_webs,
        lambda r: -straightness(_shares(r).loc[2:5]),
    ),
)
