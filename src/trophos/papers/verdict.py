"""The verdict on a claim, from each point of its scan."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from trophos.papers.claim import Claim, Measure, Range, Statistic
from trophos.papers.rows import NotRun, Studies, runs, web_name

RESAMPLES = 200
FEWEST_REPLICATES = 5
HOLDS = "holds"
FAILS = "fails"
INCONCLUSIVE = "inconclusive"
VERDICTS = "reproduced", "by construction", "depends", "not reproduced", INCONCLUSIVE


@dataclass(frozen=True)
class Point:
    setting: str
    measured: str
    result: str | None  # None for a number that has no criterion
    counts: bool  # towards the verdict
    value: float = math.nan
    ci_low: float = math.nan
    ci_high: float = math.nan


def judge(claim: Claim, studies: Studies) -> dict[str, Any]:
    """Measure a claim. Its `points` are those of its scan, then those that stand aside."""
    scan: list[Point] = []
    for measure in claim.scan:
        scan += _points(measure, studies, measure.accepted or claim.accepted)
    aside: list[Point] = []
    for measure in claim.aside:
        aside += _points(measure, studies, measure.accepted, counts=False)
    results = Counter(point.result for point in scan)
    verdict = _verdict(set(results), claim.by_construction)
    return {
        "key": claim.key,
        "claim": claim.text,
        "place": claim.place,
        "expected": claim.expected,
        "measured": scan[0].measured if len(scan) == 1 else _tally(results),
        "value": scan[0].value,
        "ci_low": scan[0].ci_low,
        "ci_high": scan[0].ci_high,
        "verdict": verdict,
        "cause": "erratum" if claim.erratum and verdict == "not reproduced" else None,
        "note": claim.note or None,
        "figure": claim.figure or None,
        "points": [*scan, *aside],
    }


def _verdict(results: set[str | None], by_construction: bool) -> str:
    if {HOLDS, FAILS} <= results:
        return "depends"
    if results == {HOLDS}:
        return "by construction" if by_construction else "reproduced"
    return "not reproduced" if results == {FAILS} else INCONCLUSIVE


def _tally(results: Counter[str | None]) -> str:
    words = {HOLDS: "holds", FAILS: "fails", INCONCLUSIVE: "is inconclusive"}
    parts = [f"{text} at {results[result]}" for result, text in words.items() if results[result]]
    return f"of {results.total()} settings, it {', '.join(parts)}"


def _points(
    measure: Measure, studies: Studies, accepted: Range | None, counts: bool = True
) -> Iterator[Point]:
    unmeasured = INCONCLUSIVE if counts else None
    try:
        data = measure.data
        rows = runs(studies, data) if isinstance(data, str) else data(studies)
    except NotRun as lack:
        yield Point(
            f"the study {lack}", f"not measured: needs the study {lack}", unmeasured, counts
        )
        return
    if rows.empty:
        yield Point(measure.label, "not measured: no replicate", unmeasured, counts)
        return
    groups = rows.groupby(list(measure.by), sort=False) if measure.by else [((), rows)]
    for values, part in groups:
        with np.errstate(all="ignore"):
            value = float(measure.statistic(part))
            low, high = (value, value) if measure.exact else _interval(measure.statistic, part)
        setting = measure.label.format(**dict(map(_worded, measure.by, values)))
        measured = _measured(value, low, high, measure.exact)
        result = _result(value, low, high, accepted) if accepted else None
        yield Point(setting, measured, result, counts, value, low, high)


def _measured(value: float, low: float, high: float, exact: bool) -> str:
    number = f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    if math.isnan(low):
        return f"{number} (too few replicates)"
    return f"{number} (exact)" if exact else f"{number} (95% interval {low:.3g} to {high:.3g})"


def _worded(column: str, value: Any) -> tuple[str, Any]:
    if column == "web":
        return column, web_name(value)
    return column, value.replace("_", " ") if isinstance(value, str) else value


def _result(value: float, low: float, high: float, accepted: Range) -> str:
    """It is inconclusive if the interval straddles the criterion, or there is none."""
    least, most = accepted
    numbers = value, low, high
    if all(least <= number <= most for number in numbers):
        return HOLDS
    if all(number < least for number in numbers) or all(number > most for number in numbers):
        return FAILS
    return INCONCLUSIVE


def _interval(statistic: Statistic, rows: pd.DataFrame) -> Range:
    """Give the expanded percentile interval (Hesterberg 2014), which allows for few replicates."""
    points = list(rows.groupby("point").indices.values())
    fewest = min(map(len, points))
    if fewest < FEWEST_REPLICATES:
        return math.nan, math.nan
    rng = np.random.default_rng(0)
    order = np.concatenate(points)
    sizes = np.array([len(point) for point in points])
    starts = np.repeat(sizes.cumsum() - sizes, sizes)
    counts = np.repeat(sizes, sizes)
    values = [
        statistic(rows.take(order[starts + rng.integers(counts)]).reset_index(drop=True))
        for _ in range(RESAMPLES)
    ]
    reach = scipy.special.stdtrit(len(rows) - len(points), 0.975) * math.sqrt(fewest / (fewest - 1))
    low, high = np.quantile(np.array(values, float), scipy.special.ndtr([-reach, reach]))
    return float(low), float(high)
