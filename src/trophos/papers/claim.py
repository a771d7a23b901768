"""A paper's claim as a number with a criterion, and the verdict that follows from tables."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from trophos.results.tables import Results

Studies = Mapping[str, Results]
RESAMPLES, FEWEST_REPLICATES = 300, 5
Range = tuple[float, float]
POSITIVE, MOST, ALL = (1e-12, math.inf), (0.5 + 1e-12, 1.0), (1.0, 1.0)


@dataclass(frozen=True)
class Claim:
    """The claim holds if `statistic` of the rows that `data` picks lies in `accepted`.

    The rows are replicates, and a column `point` tells their sweep points apart. They are
    resampled within points for an interval, unless the number is `exact`.
    """

    key: str
    place: str
    text: str
    expected: str
    accepted: Range
    data: str | Callable[[Studies], pd.DataFrame]  # or the name of a study, for its runs
    statistic: Callable[[pd.DataFrame], Any]
    exact: bool = False


def runs(studies: Studies, name: str) -> pd.DataFrame:
    """Give a study's `ok` runs, each with the number of its sweep point."""
    study = studies[name]
    point = (
        study.runs.groupby(list(study.swept), sort=False, dropna=False).ngroup()
        if study.swept
        else 0
    )
    return study.runs.assign(point=point).query("status == 'ok'").infer_objects()


def with_levels(studies: Studies, name: str) -> pd.DataFrame:
    """Give those runs with their richness at each level, in columns 1, 2, ..."""
    keys = [*studies[name].swept, "replicate"]
    wide = studies[name].levels.pivot_table("richness", keys, "level", fill_value=0)
    return runs(studies, name).merge(wide.rename(columns=int).reset_index())


def level_counts(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[[column for column in rows if isinstance(column, int)]]


def slope(x: Any, y: Any) -> float:
    """Give the least-squares slope."""
    return float(
        pd.Series(np.asarray(x, float)).cov(pd.Series(np.asarray(y, float)))
        / np.var(np.asarray(x, float), ddof=1)
    )


def straightness(means: pd.Series, log_x: bool = False, log_y: bool = False) -> float:
    """Give R² for a straight line through some means, with the sign of its slope."""
    x, y = means.index.to_numpy(float), means.to_numpy(float)
    r = np.corrcoef(np.log(x) if log_x else x, np.log(y) if log_y else y)[0, 1]
    return float(r * abs(r))


def judge(claim: Claim, studies: Studies) -> dict[str, Any]:
    """Measure a claim. It is inconclusive if its 95% interval straddles the criterion."""
    rows = runs(studies, claim.data) if isinstance(claim.data, str) else claim.data(studies)
    with np.errstate(all="ignore"):
        value = low = high = float(claim.statistic(rows)) if len(rows) else math.nan
        if not claim.exact and len(rows):
            low, high = _interval(claim, rows)
    least, most = claim.accepted
    verdict = "inconclusive"
    if least <= low and high <= most and least <= value <= most:
        verdict = "reproduced"
    elif high < least or low > most:
        verdict = "not reproduced"
    spread = "exact" if claim.exact else f"95% interval {low:.3g} to {high:.3g}"
    return {
        "key": claim.key,
        "claim": claim.text,
        "place": claim.place,
        "expected": claim.expected,
        "measured": f"{value:.4g} ({'too few replicates' if math.isnan(low) else spread})",
        "value": value,
        "ci_low": low,
        "ci_high": high,
        "verdict": verdict,
    }


def _interval(claim: Claim, rows: pd.DataFrame) -> Range:
    points = list(rows.groupby("point").indices.values())
    if min(map(len, points)) < FEWEST_REPLICATES:
        return math.nan, math.nan
    rng = np.random.default_rng(0)
    values = [
        claim.statistic(
            rows.iloc[np.concatenate([rng.choice(p, len(p)) for p in points])].reset_index(
                drop=True
            )
        )
        for _ in range(RESAMPLES)
    ]
    low, high = np.quantile(np.array(values, float), [0.025, 0.975])
    return float(low), float(high)
