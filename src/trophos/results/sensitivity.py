"""Partial rank correlations of a metric with each sampled parameter (Marino et al. 2008)."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import scipy

from trophos.base.types import Floats
from trophos.results.columns import Column
from trophos.results.comparison import TIE

NOTHING_LEFT = 1e-9  # of the ranks' spread, once the other parameters have explained their part
GROUPS = 20  # of replicates, whose differences show the error that points share
SHAKES = 400
NEARLY_ONE = 1 - 1e-15
SENSITIVITY = (
    Column("parameter", str, "a sampled parameter, by its column's name"),
    Column("metric", str, "as in `summary`"),
    Column(
        "correlation",
        float,
        "of their ranks over the points' means, less what the other parameters' ranks explain; "
        "null if nothing is left to explain",
    ),
    Column("ci_low", float, "lower end of its 95% interval"),
    Column("ci_high", float, "upper end of that interval"),
    Column("n", int, "points that have a mean"),
)


def group_pulls(by_replicate: Floats) -> Floats:
    """Say how far each group of a point's replicates pulls their mean. NaN marks no value."""
    groups = min(GROUPS, len(by_replicate))
    known = np.isfinite(by_replicate)
    if not known.any():
        return np.zeros(groups)
    excess = by_replicate - by_replicate[known].mean()
    excess[~known] = 0
    group = np.arange(len(excess))
    group %= groups
    return np.asarray(np.bincount(group, excess) / known.sum())


def sensitivities(
    parameters: Mapping[str, Floats], metric: str, means: Floats, pulls: Floats | None = None
) -> Iterator[dict[str, Any]]:
    """Yield one metric's rows of `sensitivity`. A point without a mean is NaN in `means`.

    If the points share their draws, `pulls` has each one's `group_pulls`.
    """
    known = ~np.isnan(means)
    count = int(known.sum())
    others = len(parameters) - 1
    rows = [{"parameter": name, "metric": metric, "n": count} for name in parameters]
    if count <= others + 2 or not _varies(means[known]):
        yield from rows
        return
    inputs = _centred_ranks(np.column_stack(list(parameters.values()))[known])
    shaken = _shakes(pulls[known]) if pulls is not None else np.empty((count, 0))
    outputs = _centred_ranks(np.column_stack([means[known], means[known, None] + shaken]))
    for place, row in enumerate(rows):
        found = _partial_correlations(inputs[:, place], outputs, np.delete(inputs, place, axis=1))
        yield row | {"correlation": found[0]} | _interval(found[0], found[1:], count - others)


def _centred_ranks(columns: Floats) -> Floats:
    return np.asarray(scipy.stats.rankdata(columns, axis=0) - (len(columns) + 1) / 2)


def _varies(values: Floats) -> bool:
    """Rounding alone can be ranked, but it means nothing."""
    return not math.isclose(values.min(), values.max(), rel_tol=TIE)


def _shakes(pulls: Floats) -> Floats:
    """Give errors of all the points' means together, a column for each, as other draws might make.

    For any one point, or any difference between points, they follow Student's t over the groups.
    """
    groups = pulls.shape[1]
    rng = np.random.default_rng(0)
    if groups < 2:
        return pulls[:, :0]
    spreads = np.sqrt(groups / rng.chisquare(groups - 1, SHAKES // 2))
    half = pulls @ (rng.standard_normal((groups, SHAKES // 2)) * spreads)
    return np.hstack([half, -half])


def _partial_correlations(values: Floats, outputs: Floats, controls: Floats) -> Floats:
    """Correlate some values with each column of `outputs`; NaN where nothing is left of either."""
    columns = np.column_stack([values, outputs])
    left = columns - controls @ np.linalg.lstsq(controls, columns)[0]
    sizes = np.linalg.norm(left, axis=0)
    sizes[sizes <= NOTHING_LEFT * np.linalg.norm(columns, axis=0)] = np.nan
    return np.asarray(np.clip(left[:, 0] @ left[:, 1:] / (sizes[0] * sizes[1:]), -1, 1))


def _interval(correlation: float, shaken: Floats, count: int) -> dict[str, float]:
    """Use Fisher's z, with the variance that Bonett and Wright (2000) give for ranks.

    Each side is then widened by the reach of the `shaken` correlations, added in quadrature.
    """
    if count <= 3 or math.isnan(correlation):
        return {}
    half = scipy.special.ndtri(0.975) * math.sqrt((1 + correlation**2 / 2) / (count - 3))
    found = np.append(correlation, np.nan_to_num(shaken))
    centre, *_ = scores = np.arctanh(found.clip(-NEARLY_ONE, NEARLY_ONE))
    low, high = np.quantile(scores, [0.025, 0.975])
    below, above = (math.hypot(half, max(reach, 0)) for reach in (centre - low, high - centre))
    return {
        "ci_low": min(math.tanh(centre - below), correlation),
        "ci_high": max(math.tanh(centre + above), correlation),
    }
