"""A paper's claim: a criterion, and the numbers to hold against it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from trophos.papers.rows import Studies

Range = tuple[float, float]
Data = str | Callable[[Studies], pd.DataFrame]  # or the name of a study, for its `ok` runs
Statistic = Callable[[pd.DataFrame], Any]

POSITIVE = (1e-12, math.inf)
NEGATIVE = (-math.inf, -1e-12)
MOST = (0.5 + 1e-12, 1.0)
ALL = (1.0, 1.0)
LINE = (0.95, 1.0)  # R², for the words "linear", "logarithm", "exponential" and "power law"


@dataclass(frozen=True)
class Measure:
    """A `statistic` of the rows that `data` picks: one point of a scan, or one for each `by`.

    The rows are replicates, and a column `point` tells their sweep points apart. They are
    resampled within those for an interval, unless the number is `exact`. `label` names the point,
    with the columns of `by` in braces. `accepted` takes the place of the claim's range.
    """

    data: Data
    statistic: Statistic
    label: str = "as stated"
    by: tuple[str, ...] = ()
    exact: bool = False
    accepted: Range | None = None


@dataclass(frozen=True)
class Claim:
    """The claim holds at each point of its `scan` whose number lies in `accepted`.

    What stands `aside` is shown, but does not count. The `note` says why a claim holds
    `by_construction`, or how to check an `erratum`.
    """

    key: str
    place: str
    text: str
    expected: str
    accepted: Range
    scan: Sequence[Measure]
    aside: Sequence[Measure] = ()
    figure: str = ""
    note: str = ""
    erratum: bool = False
    by_construction: bool = False
