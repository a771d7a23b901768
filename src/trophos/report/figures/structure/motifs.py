"""A web's motif profile: each motif's z-score against each null model."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from trophos.report.comparisons import compared_webs
from trophos.report.coverage import Coverage
from trophos.report.figures.null_models.comparison import SIGNIFICANT, least_p, too_few
from trophos.report.figures.style import (
    BLACK,
    QUIET,
    Drawing,
    footnote,
    model_look,
    plain,
    side_by_side,
    stripes,
)
from trophos.report.wording import number
from trophos.structure.measures.motifs import MOTIFS, Motif

MOST_WEBS = 12  # that get a profile
ROW = 0.36  # inches
MARGIN = 1.5  # inches
WIDTH = 6.6  # inches
CORNERS = {"a": (-0.33, 0.27), "b": (0.33, 0.27), "c": (0.0, -0.27)}  # of a sketch, in rows
HOLLOW: dict[str, Any] = {"markerfacecolor": "white", "markersize": 5, "linestyle": ""}
KEY = (
    "z is the web's count less the model's mean, in the model's standard deviations. Symbols are "
    f"filled where p is below {SIGNIFICANT}, uncorrected. Arrows run from resource to consumer."
)
TIED = (
    "Rewiring keeps the degrees, which ties the counts together: more omnivory means fewer shared "
    "prey and fewer shared predators."
)


def motif_figures(coverage: Coverage) -> Iterator[Drawing]:
    metrics = coverage.results.comparison.metric.unique()
    prefixes = [
        name.removesuffix("motif_chain") for name in metrics if name.endswith("motif_chain")
    ]
    webs = compared_webs(coverage) if prefixes else []
    for prefix in prefixes:
        names = {f"{prefix}motif_{name}": name for name in MOTIFS}
        for place, web in enumerate(webs[:MOST_WEBS], 1):
            rows = web.rows.assign(motif=web.rows.metric.map(names)).dropna(subset="motif")
            if len(rows.motif.unique()) < len(MOTIFS) or not rows.n.any():
                continue
            title = f"The motif profile at {web.where}" if web.where else "The motif profile"
            caption = f"{title}. {KEY} {least_p(coverage.replicates)}"
            if len(webs) > MOST_WEBS:
                caption += f" Only the first {MOST_WEBS} of {len(webs):,} webs have a profile."
            name = f"{prefix}motifs"
            if web.where:
                name += f"_{place}"
            yield Drawing(name, caption, _figure(rows, web.where, coverage.replicates))


def _figure(rows: pd.DataFrame, where: str, replicates: int) -> Figure:
    figure = Figure(figsize=(WIDTH, MARGIN + ROW * len(MOTIFS)), layout="constrained")
    sketches, axes = figure.subplots(1, 2, width_ratios=(1, 11))
    for panel in (sketches, axes):
        panel.set_ylim(len(MOTIFS) - 0.5, -0.5)
    for place, motif in enumerate(MOTIFS.values()):
        _sketch(sketches, motif, place)
    stripes(axes, len(MOTIFS))
    labels = [f"{name.replace('_', ' ')} ({motif.label})" for name, motif in MOTIFS.items()]
    sketches.set_yticks(range(len(MOTIFS)), labels, fontsize=8)
    sketches.set(xlim=(-0.5, 0.5), xticks=[], frame_on=False)
    sketches.tick_params(length=0)
    _counts(axes, rows)
    _scores(axes, rows, replicates)
    figure.legend(loc="outside upper right", ncols=3, title="null model")
    axes.set_title(plain(where, 70))
    tied = [TIED] if "rewire" in set(rows.model) else []
    footnote(figure, " ".join([KEY, *tied, *too_few(replicates)]))
    return figure


def _sketch(axes: Axes, motif: Motif, row: int) -> None:
    places = {name: (x, row + y) for name, (x, y) in CORNERS.items()}
    axes.plot(*zip(*places.values(), strict=True), "o", color=QUIET, markersize=2.5)
    arrow = {"arrowstyle": "-|>", "mutation_scale": 6, "color": BLACK, "linewidth": 0.5}
    for resource, consumer in map(tuple, motif.links.split()):
        ends = {"shrinkA": 1, "shrinkB": 1}
        axes.annotate("", places[consumer], places[resource], arrowprops=arrow | ends)


def _counts(axes: Axes, rows: pd.DataFrame) -> None:
    observed = rows.groupby("motif")["observed"].first()[list(MOTIFS)]
    labels = ["–" if pd.isna(count) else number(count) for count in observed]
    axes.set_yticks(range(len(MOTIFS)), labels, fontsize=8)
    axes.yaxis.tick_right()
    axes.yaxis.set_label_position("right")
    axes.set_ylabel("count in the web")
    axes.tick_params(axis="y", length=0)
    axes.spines.left.set_visible(False)


def _scores(axes: Axes, rows: pd.DataFrame, replicates: int) -> None:
    models = list(rows.groupby("model", sort=False))
    for series, (model, part) in enumerate(models):
        part = part.set_index("motif").loc[list(MOTIFS)]
        look = model_look(series)
        y = np.arange(len(MOTIFS)) + side_by_side(series, len(models), 0.7)
        z = part.z_score.to_numpy(float)
        marked = (part.p_value < SIGNIFICANT).to_numpy()
        label = plain(str(model).replace("_", " "))
        if part.n.min() < replicates:
            label += f" (n = {part.n.min():,} of {replicates:,})"
        axes.hlines(y, 0, np.nan_to_num(z), look["color"], linewidth=0.9)
        axes.plot(z[marked], y[marked], linestyle="", markersize=5, label=label, **look)
        hollow = look | HOLLOW
        axes.plot(z[~marked], y[~marked], **hollow)
        for height, row in zip(y, part.itertuples(), strict=True):
            if row.model_sd == 0:
                words = f" no z: always {number(row.model_mean)} in the model"
                axes.text(0, height, words, color=look["color"], fontsize=6, va="center")
    reach = 1.1 * max(rows.z_score.abs().fillna(0).max(), 2)
    axes.axvline(0, color=BLACK, linewidth=0.7)
    axes.set(xlim=(-reach, reach), xlabel="z-score (above 0: in excess)")
