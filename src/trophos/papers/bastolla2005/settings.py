"""The settings under which the simulations are judged, since the paper leaves much open."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from trophos.papers.claim import Measure, Range, Statistic
from trophos.papers.rows import Studies, runs, slope

DEFAULTS = "defaults"
PAPER = "paper's rules"
RANGES = {"signed": DEFAULTS, "positive": "ξ from 0 to 1"}
FIGURE_1, FIGURE_3 = (0.0, 0.4, 0.8), 0.72  # p_copy, which tells the paper's settings apart
LEVEL_ONE = dict(zip(FIGURE_1, (5, 7.4, 17), strict=True))  # as published
LEEWAY = 0.2  # for a published number that rests on unstated parameters
SCANNED = "speciation", "speciation_scan"
RATE_STUDIES = {DEFAULTS: "immigration", PAPER: "paper_immigration"}
SERIES = {DEFAULTS: 7, RANGES["positive"]: 4, PAPER: 0}  # of colours and markers

Rows = Callable[[Studies, str], pd.DataFrame]


def near(published: float) -> Range:
    return (1 - LEEWAY) * published, (1 + LEEWAY) * published


def against_level_one(rows: pd.DataFrame, column: str) -> pd.Series:
    """Give a column's mean at each point, indexed by the mean richness at level one there."""
    means = rows.groupby("point")[["level_one_richness", column]].mean().dropna()
    return means.set_index("level_one_richness")[column]


def labelled(rows: pd.DataFrame) -> pd.DataFrame:
    """Read a swept `simulate` as a column `p_copy`, and a swept `mutation_range` as `case`."""
    if "mutation_range" in rows:
        rows = rows.assign(case=rows.mutation_range.map(RANGES))
    if "simulate" in rows:
        rows = rows.assign(p_copy=rows.simulate.str.extract(r"p_copy=([\d.]+)")[0].astype(float))
    return rows


def scanned(
    copies: Sequence[float],
    statistic: Statistic,
    rows_of: Rows = runs,
    label: str = "{case}",
    by: tuple[str, ...] = ("case",),
) -> list[Measure]:
    """Measure some of the paper's settings of p_copy over the scan of open choices.

    That is the defaults, each open choice changed alone, and the paper's rules.
    """

    def data(name: str, studies: Studies) -> pd.DataFrame:
        rows = labelled(rows_of(studies, name))
        return rows[rows.p_copy.isin(copies)]

    return [Measure(partial(data, name), statistic, label, by) for name in SCANNED]


def at_defaults(copies: Sequence[float], statistic: Statistic, label: str = DEFAULTS) -> Measure:
    chosen = f"case == '{DEFAULTS}' and p_copy in {list(copies)}"
    return Measure(lambda s: labelled(runs(s, "speciation")).query(chosen), statistic, label)


def over_inheritance(statistic: Statistic, prefix: str = "") -> list[Measure]:
    """Measure the sweep of p_copy, for both ranges of mutations and under the paper's rules."""
    return [
        Measure(
            lambda s: labelled(runs(s, "inheritance")), statistic, prefix + "{case}", ("case",)
        ),
        Measure("paper_inheritance", statistic, prefix + PAPER),
    ]


def slope_on_rate(column: str) -> Statistic:
    def statistic(rows: pd.DataFrame) -> float:
        means = rows.groupby("interval")[column].mean()
        return slope(-np.log(means.index), means)

    return statistic


def suffixed(measures: Sequence[Measure], suffix: str) -> list[Measure]:
    return [replace(measure, label=measure.label + suffix) for measure in measures]


def over_level_one(statistic: Statistic) -> list[Measure]:
    """Measure each sweep that changes the richness at level one."""

    def paper(studies: Studies) -> pd.DataFrame:
        rows = labelled(runs(studies, "speciation_scan"))
        return rows[(rows.case == PAPER) & rows.p_copy.isin(FIGURE_1)]

    three = "the three settings of Fig. 1"
    return [
        *over_inheritance(statistic, "p_copy varies: "),
        at_defaults(FIGURE_1, statistic, f"{three}: {DEFAULTS}"),
        Measure(paper, statistic, f"{three}: {PAPER}"),
        Measure("paper_competition", statistic, f"λ varies: {PAPER}"),
    ]


def over_rates(statistic: Statistic) -> list[Measure]:
    """Measure the sweep of the rate of immigration, at the defaults and under the paper's rules."""
    return [Measure(name, statistic, case) for case, name in RATE_STUDIES.items()]


def at_each_rate(statistic: Statistic) -> list[Measure]:
    def data(name: str, studies: Studies) -> pd.DataFrame:
        return with_rate(runs(studies, name))

    return [
        Measure(partial(data, name), statistic, f"{case}, rate {{rate:,g}}", by=("rate",))
        for case, name in RATE_STUDIES.items()
    ]


def with_rate(rows: pd.DataFrame) -> pd.DataFrame:
    """Give the rate of immigration to three digits, and put the slowest first."""
    rate = (1 / rows.interval).map(lambda value: float(f"{value:.3g}"))
    return rows.assign(rate=rate).sort_values("rate", kind="stable")


def inheritance_runs(studies: Studies) -> dict[str, pd.DataFrame]:
    """Give the sweeps of p_copy that have been run, by their setting."""
    found = {
        str(case): rows for case, rows in labelled(runs(studies, "inheritance")).groupby("case")
    }
    if "paper_inheritance" in studies:
        found[PAPER] = runs(studies, "paper_inheritance")
    return found


def rate_runs(studies: Studies) -> dict[str, pd.DataFrame]:
    """Give the sweeps of the rate of immigration that have been run, by their setting."""
    return {
        case: with_rate(runs(studies, name))
        for case, name in RATE_STUDIES.items()
        if name in studies
    }


def closest_to_paper(studies: Studies, table: str) -> tuple[str, pd.DataFrame]:
    """Give a table of the paper's four settings under its rules, or else at the defaults."""
    name, case = (
        ("speciation_scan", PAPER) if "speciation_scan" in studies else (SCANNED[0], DEFAULTS)
    )
    rows = labelled(studies[name][table])
    return case, rows[rows.case == case]


def area_runs(studies: Studies, rising: bool) -> pd.DataFrame:
    """Give the species-area runs at the defaults, with rising or constant immigration."""
    rows = runs(studies, "area")
    return rows[rows.simulate.str.contains("base_rate=0") == rising]
