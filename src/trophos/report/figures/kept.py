"""Figures of the tables that only some studies have."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow.parquet as parquet
from matplotlib.figure import Figure

from trophos.report.figures.style import (
    BLUE,
    COLOURS,
    GREY,
    MARKERS,
    Drawing,
    panels,
    plain,
    share_legend,
)
from trophos.report.figures.webs import diagnosis_figure, draw_web
from trophos.results.tables import Results

SAMPLE_ROWS = 500_000
MOST_COMPARISONS = 8


def figures(results: Results) -> Iterator[Drawing]:
    """Draw the comparison with null models, and one replicate of each kept series."""
    if "comparison" in results.tables:
        yield from _comparisons(results)
    if {"species", "links"} <= set(results.tables):
        yield from _web(results)
    for table, x, y, label, words in (
        ("trajectory", "time", "density", "time", "Each species' density over time"),
        ("history", "addition", "density", "species added", "Each density as the web grows"),
        ("history", "event", "richness", "arrivals", "Richness as species arrive"),
        ("robustness", "removed", "richness", "species removed", "Species left after removals"),
    ):
        rows = _first_replicate(results, table) if table in results.tables else pd.DataFrame()
        if {x, y} <= set(rows) and len(rows := rows.dropna(subset=[x, y])):
            caption = f"{words}, in replicate {rows.replicate.iloc[0]}{_where(results, rows)}."
            yield Drawing(f"{table}_{y}", caption, _series(rows, x, y, label))


def _first_replicate(results: Results, table: str) -> pd.DataFrame:
    batch = next(parquet.ParquetFile(results.path(table)).iter_batches(SAMPLE_ROWS), None)
    if batch is None:
        return pd.DataFrame()
    rows = batch.to_pandas()
    return rows[rows.groupby([*results.swept, "replicate"], sort=False, dropna=False).ngroup() == 0]


def _web(results: Results) -> Iterator[Drawing]:
    species = _first_replicate(results, "species")
    if not len(species):
        return
    keys = [*results.swept, "replicate"]

    def same_replicate(table: str) -> pd.DataFrame:
        rows = _first_replicate(results, table)
        return rows.merge(species[keys].head(1)) if len(rows) else rows

    links = same_replicate("links")
    pairing = same_replicate("pairing") if "pairing" in results.tables else pd.DataFrame()
    if not 0 < len(links) < SAMPLE_ROWS:
        return
    caption = f"The web of replicate {species.replicate.iloc[0]}{_where(results, species)}."
    if len(pairing) == len(species):
        columns = ["species_id", "paired_as", "partner_id", "surplus"]
        yield Drawing("web", caption, diagnosis_figure("", species.merge(pairing[columns]), links))
        return
    figure, (axes,) = panels(width=6, height=4)
    draw_web(axes, species, links)
    yield Drawing(
        "web", caption + " Areas show densities." * int(species.density.notna().all()), figure
    )


def _where(results: Results, rows: pd.DataFrame) -> str:
    return "".join(f", {name} = {rows[name].iloc[0]}" for name in results.swept)


def _series(rows: pd.DataFrame, x: str, y: str, label: str) -> Figure:
    figure, (axes,) = panels(width=6)
    if y == "density":
        for species, line in rows[rows.density > 0].groupby("species_id"):
            axes.plot(line[x], line[y], linewidth=0.9, label=f"{species:.0f}")
        if rows.species_id.nunique() <= len(COLOURS):
            share_legend(figure, axes, "species id")
        axes.set_yscale("log" if (rows.density > 0).any() else "linear")
        gaps = np.diff(np.unique(rows[x]))
        if len(gaps) > 2 and gaps[-1] > 30 * gaps[1] and "addition" not in rows:
            axes.set_xscale("log")
    else:
        totals = rows.groupby(x)[y].sum()
        axes.plot(totals.index, totals, color=BLUE, linewidth=1)
        axes.set_ylim(bottom=0)
    axes.set(xlabel=label, ylabel=y)
    return figure


def _comparisons(results: Results) -> Iterator[Drawing]:
    table = results.comparison.dropna(subset="z_score")
    model = "model" if "model" in results.swept else "null_model.model"
    others = [name for name in results.swept if name != model]
    groups = table.groupby(others, sort=False, dropna=False) if others else [((), table)]
    for place, (key, rows) in enumerate(list(groups)[:MOST_COMPARISONS] if len(table) else []):
        metrics = list(rows.metric.unique())
        figure, (axes,) = panels(width=6, height=1 + 0.24 * len(metrics))
        axes.axvspan(-2, 2, color=GREY, alpha=0.2, linewidth=0)
        for series, (name, points) in enumerate(rows.groupby(model, sort=False)):
            marker = MARKERS[series % len(MARKERS)]
            axes.plot(points.z_score, points.metric.map(metrics.index), marker, label=plain(name))
        axes.set_yticks(range(len(metrics)), [plain(m.replace("_", " ")) for m in metrics])
        axes.set_xscale("symlog", linthresh=2)
        axes.xaxis.set_major_formatter("{x:g}")
        reach = 1.3 * max(3, rows.z_score.abs().max())
        axes.set_xticks([t for t in (-100, -10, -2, 0, 2, 10, 100) if abs(t) < reach])
        axes.set(xlabel="(observed − model mean) / model sd", xlim=(-reach, reach))
        axes.set_ylim(len(metrics) - 0.5, -0.5)
        axes.grid(axis="y", alpha=0.25)
        share_legend(figure, axes, "model")
        alone = [rows[model].iloc[0]] * (rows[model].nunique() == 1)
        axes.set_title(plain(", ".join(map(str, [*key, *alone])), 60))
        where = "".join(f", {name} = {value}" for name, value in zip(others, key, strict=True))
        caption = (
            f"How far the observed web lies from each model{where}. Within the band it is less "
            "than two standard deviations away; beyond it the scale is logarithmic."
        )
        yield Drawing("comparison" + f"_{place + 1}" * bool(others), caption, figure)
