"""What the paper claims of predation overlap."""

from itertools import combinations

import numpy as np
import pandas as pd

from trophos.papers.bastolla2005.settings import (
    FIGURE_1,
    FIGURE_3,
    against_level_one,
    over_level_one,
    scanned,
)
from trophos.papers.claim import POSITIVE, Claim, Measure
from trophos.papers.rows import Studies, counts_of, runs, shares_of, slope, with_counts
from trophos.structure.overlap import BINS

FIELD = ["little_rock", "silwood", "ythan"]  # in the order of the study `field_overlap`
CLOSE = (0, 0.05)


def _nonzero_bins(studies: Studies, name: str) -> pd.DataFrame:
    """Give the runs with their share of nonzero overlaps in each bin, in columns 1 to 20."""
    table = studies[name].overlaps.query("overlap > 0")
    table = table.assign(bin=(table.overlap * BINS).round())
    rows = with_counts(studies, name, table, "bin", "pairs")
    shares = shares_of(rows)
    rows[shares.columns] = shares
    return rows


def _beyond_field(studies: Studies, name: str) -> pd.DataFrame:
    """Give each run's distance to the nearest and the farthest field web.

    Both are less the largest distance between two field webs.
    """
    rows = _nonzero_bins(studies, name)
    field = counts_of(_nonzero_bins(studies, "field_overlap")).to_numpy()
    among = max(np.abs(first - second).sum() / 2 for first, second in combinations(field, 2))
    distances = np.abs(counts_of(rows).to_numpy()[:, None] - field).sum(axis=2) / 2
    return rows.assign(
        nearest=distances.min(axis=1) - among, farthest=distances.max(axis=1) - among
    )


def _zeros_slope(rows: pd.DataFrame) -> float:
    means = against_level_one(rows, "stationary_zero_overlap")
    return slope(means.index, means)


def _field_error(rows: pd.DataFrame, printed: list[float]) -> float:
    return float(np.abs(rows.mean_overlap / printed - 1).max())


def _formula_error(rows: pd.DataFrame) -> float:
    return float((rows.printed_zero_overlap - rows.exact_zero_overlap).abs().max())


def _squared_formula_error(rows: pd.DataFrame) -> float:
    formula = np.exp(-(rows.prey_count**2) / rows.prey_pool)
    return float((formula - rows.exact_zero_overlap).abs().max())


def _prey_per_predator(rows: pd.DataFrame) -> float:
    return float((rows.link_count / (rows.richness * (1 - rows.basal_fraction))).mean())


def _rich_pool(studies: Studies) -> pd.DataFrame:
    return runs(studies, "zero_overlaps").query("prey_pool == 17")


CLAIMS = (
    Claim(
        "zeros_rise",
        "Fig. 2, inset",
        "The share of zero overlaps rises as level one gets richer.",
        "its slope on S₁ is above 0",
        POSITIVE,
        over_level_one(_zeros_slope),
        figure="overlap",
    ),
    Claim(
        "overlaps_agree",
        "Fig. 3",
        "The model's distribution of overlaps agrees well with those of three field webs.",
        "over the nonzero bins, its total variation distance to the field, less the "
        "largest between two field webs, is at most 0",
        (-1, 0),
        [
            *scanned(
                [FIGURE_3], lambda r: r.farthest.mean(), _beyond_field, "{case}: to all three"
            ),
            *scanned(
                [FIGURE_3], lambda r: r.nearest.mean(), _beyond_field, "{case}: to the nearest"
            ),
        ],
        aside=[
            *scanned(
                [FIGURE_3], lambda r: r[BINS].mean(), _nonzero_bins, "{case}: share above 0.95"
            ),
            Measure(
                lambda s: _nonzero_bins(s, "field_overlap").assign(web=FIELD),
                lambda r: r[BINS].mean(),
                "{web}: share above 0.95",
                by=("web",),
                exact=True,
            ),
        ],
        figure="overlap",
        note="The paper claims this for some range of its parameters, of which we have tried few. "
        "At none is our model that close to all three webs; at some it is to Silwood. Its diets "
        "are small, so about half of those that overlap at all are identical. We added the "
        "stricter reading after the first run.",
    ),
    Claim(
        "model_zeros",
        "Section 4",
        "The model's share of zero overlaps is comparable with the field's 0.7 to 0.8.",
        "its mean over the three settings of Fig. 1 is 0.6 to 0.9",
        (0.6, 0.9),
        scanned(FIGURE_1, lambda r: r.stationary_zero_overlap.mean()),
        figure="overlap",
    ),
    Claim(
        "field_mean_overlap",
        "Section 4",
        "Mean overlap is 0.195 in Little Rock, 0.134 in Silwood and 0.102 in Ythan.",
        "the largest relative difference is below 10%, since versions of the webs differ",
        (0, 0.1),
        [Measure("field_overlap", lambda r: _field_error(r, [0.195, 0.134, 0.102]), exact=True)],
        aside=[
            Measure(
                "field_overlap",
                lambda r: _field_error(r, [0.195, 0.102, 0.134]),
                "with the last two swapped, against 5%",
                exact=True,
                accepted=CLOSE,
            ),
            Measure(
                lambda s: runs(s, "field_overlap").assign(web=FIELD),
                lambda r: r.mean_overlap.mean(),
                "{web}: mean overlap",
                by=("web",),
                exact=True,
            ),
        ],
        figure="overlap",
        note="The values for Silwood and Ythan look swapped. The study "
        "`field_overlap` measures them.",
        erratum=True,
    ),
    Claim(
        "field_zero_overlap",
        "Section 4",
        "The share of zero overlaps is 0.7, 0.8 and 0.7 in those webs.",
        "each rounds to its printed value: the largest difference is below 0.05",
        CLOSE,
        [
            Measure(
                "field_overlap",
                lambda r: np.abs(r.zero_overlap_fraction - [0.7, 0.8, 0.7]).max(),
                exact=True,
            )
        ],
        figure="overlap",
    ),
    Claim(
        "ythan_diets",
        "Section 4",
        "A predator of the Ythan Estuary has 6.4 prey on average.",
        "it is within 10% of 6.4, since versions of the web differ",
        (5.76, 7.04),
        [Measure("ythan_diets", _prey_per_predator, exact=True)],
        figure="overlap",
        note="The paper's own counts give 592 links / (134 species − 5 basal ones) = 4.6, the "
        "number that it prints for predators per prey. Nothing else rests on it.",
        erratum=True,
    ),
    Claim(
        "zero_overlap_formula",
        "Section 4",
        "Two random diets of k prey among S₁ share none with the chance exp(−k / S₁).",
        "at S₁ = 17 and k = 1 to 3, it is within 0.05 of the exact chance",
        CLOSE,
        [Measure(_rich_pool, _formula_error, exact=True)],
        aside=[
            Measure(
                _rich_pool,
                _formula_error,
                "k = {prey_count}",
                ("prey_count",),
                exact=True,
                accepted=CLOSE,
            ),
            Measure(
                _rich_pool,
                _squared_formula_error,
                "exp(−k² / S₁), k = 1 to 3",
                exact=True,
            ),
        ],
        figure="zero_overlaps",
        erratum=True,
        note="It holds only for k = 1. The mean overlap is k / S₁, but the mean number of shared "
        "prey is k² / S₁, so exp(−k² / S₁) is much nearer, though still approximate. A diet of 3 "
        "among 17 misses another with the chance 14/17 × 13/16 × 12/15 = 0.535, where the formula "
        "gives 0.838. The chance still rises with S₁, which is all that the paper's argument "
        "needs.",
    ),
)
