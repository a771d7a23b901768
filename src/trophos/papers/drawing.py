"""Helpers that the papers' figures share."""

from collections.abc import Iterable
from string import ascii_lowercase
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from trophos.report.figures.style import mean_with_interval
from trophos.results.summary import describe
from trophos.results.tables import Results


def titled(grid: Iterable[Axes], *titles: str) -> None:
    """Letter the panels, and title those that have a title."""
    for place, axes in enumerate(grid):
        axes.set_title(rf"$\bf{{{ascii_lowercase[place]}}}$  " + "".join(titles[place : place + 1]))


def web_of_point(study: Results, point: int) -> tuple[pd.Series, pd.DataFrame, pd.DataFrame]:
    """Give the run, the species and the links at one point of a study of single webs."""
    row, keys = study.runs.iloc[point], list(study.swept)
    species, links = (t[(t[keys] == row[keys]).all(axis=1)] for t in (study.species, study.links))
    return row, species, links


def means(rows: pd.DataFrame, by: str, column: str) -> pd.DataFrame:
    """Give a column's mean and 95% interval for each value of another."""
    found = {
        key: describe(values.dropna().to_numpy(float), share=values.dtype == bool)
        for key, values in rows.groupby(by)[column]
    }
    return pd.DataFrame.from_dict(found, "index").reindex(columns=["mean", "ci_low", "ci_high"])


def curve(
    axes: Axes, rows: pd.DataFrame, by: str, column: str, series: int = 0, **look: Any
) -> None:
    """Draw those means."""
    found = means(rows, by, column)
    mean_with_interval(axes, found.index, found, series, **look)
