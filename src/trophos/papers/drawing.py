"""Helpers that the papers' figures share."""

from collections.abc import Iterable
from dataclasses import replace
from string import ascii_lowercase
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from trophos.report.figures.kinds.choice import Chosen
from trophos.report.figures.kinds.drawing import draw
from trophos.report.figures.style import Drawing, mean_with_interval
from trophos.report.figures.webs.drawing import draw_web
from trophos.results.summary import describe
from trophos.results.tables import Results

WIDTH = 120  # mm


def of_kind(study: Results, caption: str, chosen: Chosen) -> Drawing:
    """Draw a figure that a study file could ask for, under the paper's own caption."""
    return replace(draw(study, replace(chosen, width=chosen.width or WIDTH)), caption=caption)


def titled(grid: Iterable[Axes], *titles: str) -> None:
    """Letter the panels, and title those that have a title."""
    for place, axes in enumerate(grid):
        title = titles[place] if place < len(titles) else ""
        axes.set_title(rf"$\bf{{{ascii_lowercase[place]}}}$  {title}")


def web_of_point(study: Results, point: int) -> tuple[pd.Series, pd.DataFrame, pd.DataFrame]:
    """Give the run, the species and the links at one point of a study of single webs."""
    row = study.runs.iloc[point]
    keys = list(study.swept)
    species, links = (
        table[(table[keys] == row[keys]).all(axis=1)] for table in (study.species, study.links)
    )
    return row, species, links


def web_in_order(axes: Axes, species: pd.DataFrame, links: pd.DataFrame, area: float) -> None:
    """Draw a web with areas for densities, and colours from its first species to its last."""
    share = (species.density / species.density.max()).fillna(0.12).clip(lower=0.01)
    shades = matplotlib.colormaps["cividis"](np.linspace(0, 1, len(species)))
    draw_web(axes, species, links, area * share, shades)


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
