"""Many observed webs beside a null model, all in one figure."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from trophos.report.comparisons import EFFORT, MOST_WEBS, Compared, compared_webs
from trophos.report.coverage import Coverage
from trophos.report.figures.metrics.rows import LETTER, MOST_NAMED, ROW
from trophos.report.figures.null_models.comparison import SIGNIFICANT, least_p, metric_name
from trophos.report.figures.style import BLUE, GREY, RED, Drawing, plain
from trophos.report.wording import setting, short_labels

FEWEST_WEBS = 3
NO_VALUE = 2
SIDES = {  # from -1 up to `NO_VALUE`
    "below the model": BLUE,
    f"p is {SIGNIFICANT} or more": "#eeeeee",
    "above the model": RED,
    "no value": GREY,
}
CELL = 0.2  # inches
MARGINS = (1.0, 2.4)  # inches


def overview_figures(coverage: Coverage) -> Iterator[Drawing]:
    """Draw a figure for each model, with a row for each observed web."""
    webs = compared_webs(coverage)
    if len(webs) < FEWEST_WEBS:
        return
    rows = pd.concat([web.rows.assign(web=place) for place, web in enumerate(webs)])
    rows = rows[rows.metric != EFFORT].copy()
    side = np.sign(rows.observed - (rows.model_low + rows.model_high) / 2)
    rows["side"] = side.where(rows.p_value < SIGNIFICANT, 0).where(rows.p_value.notna(), NO_VALUE)
    own = f"The first {MOST_WEBS} also have" if len(webs) > MOST_WEBS else "Each also has"
    for model, part in rows.groupby("model", sort=False):
        grid = part.pivot(index="web", columns="metric", values="side")[part.metric.unique()]
        grid.columns = [metric_name(metric, coverage) for metric in grid.columns]
        caption = (
            f"Where each of the {len(webs):,} observed webs departs from the {model} model, at p "
            f"below {SIGNIFICANT}, uncorrected. {least_p(coverage.replicates)} {own} a figure of "
            "its own, and comparison.parquet has all the numbers."
        )
        yield Drawing(f"comparison_{model}", caption, _figure(grid, _names(webs), str(model)))


def _names(webs: Sequence[Compared]) -> list[str]:
    """Name the webs, unless they are too many."""
    columns = zip(*(web.values.values() for web in webs), strict=True)
    words = [short_labels([setting(value) for value in column]) for column in columns]
    names = [plain(", ".join(parts), 50) for parts in zip(*words, strict=True)]
    return names if len(names) <= MOST_NAMED else []


def _figure(grid: pd.DataFrame, names: Sequence[str], model: str) -> Figure:
    width = MARGINS[0] + CELL * len(grid.columns) + LETTER * max(map(len, names), default=0)
    height = MARGINS[1] + ROW * (len(names) or MOST_NAMED / 2)
    figure = Figure(figsize=(max(width, 6), height), layout="constrained")
    axes = figure.add_subplot()
    look: dict[str, Any] = {"vmin": -1.5, "vmax": NO_VALUE + 0.5, "edgecolors": "white"}
    across = np.arange(len(grid.columns))
    down = np.arange(1, len(grid) + 1)
    colours = ListedColormap(list(SIDES.values()))
    axes.pcolormesh(across, down, grid, cmap=colours, linewidth=0.5 if names else 0, **look)
    axes.invert_yaxis()
    axes.set_xticks(across, grid.columns, rotation=90, fontsize=8)
    if names:
        axes.set_yticks(down, names, fontsize=8)
    else:
        axes.set_ylabel("observed web, in the sweep's order")
    axes.set_title(f"Beside the {plain(model.replace('_', ' '))} model")
    handles = [Patch(color=colour) for colour in SIDES.values()]
    figure.legend(handles, SIDES, loc="outside lower center", ncols=len(SIDES))
    return figure
