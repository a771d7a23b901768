"""Net effects as a heat map that is centred on 0."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.colors import Normalize, SymLogNorm
from matplotlib.figure import Figure

from trophos.base.types import Floats
from trophos.report.figures.style import (
    BLACK,
    Drawing,
    footnote,
    matrix_side,
    message_drawing,
    name_species,
    panels,
    swept_to,
)
from trophos.report.replicates import MOST_ROWS, named, rows_of, shown_key, tables_like
from trophos.results.tables import Results

WIDE_RANGE = 30  # of the largest effect over the median one; past it, colours go by decades
MOST_DECADES = 6


def net_effect_figures(results: Results) -> Iterator[Drawing]:
    for table in tables_like(results, "net_effects"):
        if not (key := shown_key(results, table)):
            words = "No net effects to draw: they need a feasible equilibrium that is not unstable."
            yield message_drawing(table, words)
        elif len(rows := rows_of(results, table, key)) > MOST_ROWS:
            yield message_drawing(table, f"Too many species to draw; see {table}.parquet.")
        else:
            figure, words = _heat_map(rows)
            footnote(figure, words + swept_to(key))
            yield Drawing(table, f"Net effects in {named(key)}. {words}", figure)


def _heat_map(rows: pd.DataFrame) -> tuple[Figure, str]:
    names = list(rows.drop_duplicates("species_id").name)
    net, direct = (
        rows[column].to_numpy(float).reshape(len(names), -1)
        for column in ("net_effect", "direct_effect")
    )
    side = matrix_side(names)
    scale = _scale(net)
    figure, (axes,) = panels(width=side + 1.1, height=side + 0.4)
    image = axes.imshow(net, cmap="RdBu", norm=scale, interpolation="nearest")
    figure.colorbar(image, label="shift in density, per unit of growth rate", shrink=0.8)
    name_species(axes, names)
    axes.spines[["top", "right"]].set_visible(True)
    axes.set(xlabel="species whose growth rate is raised", ylabel="species that responds")
    key = "Blue is a rise and red a fall."
    if isinstance(scale, SymLogNorm):
        key += " Away from 0, the scale is logarithmic."
    down, across = np.nonzero((np.sign(net) * np.sign(direct) < 0) & ~np.eye(len(net), dtype=bool))
    if len(down):
        size = min(5, 90 / len(names))
        axes.plot(across, down, "o", color=BLACK, mfc="white", mew=0.5, markersize=size)
        key += " A dot marks a net effect whose sign is opposite to the direct effect's."
    return figure, key


def _scale(net: Floats) -> Normalize:
    sizes = np.abs(net[net != 0])
    largest = sizes.max()
    median = np.median(sizes)
    if largest <= WIDE_RANGE * median:
        return Normalize(-largest, largest)
    linear = 10 ** np.floor(np.log10(max(median, largest / 10**MOST_DECADES)))
    return SymLogNorm(linear, vmin=-largest, vmax=largest)
