"""Abundance against body mass."""

from collections.abc import Iterator

import numpy as np

from trophos.report.figures.style import BLACK, BLUE, Drawing, footnote, panels, swept_to
from trophos.report.replicates import named, rows_of, shown_key
from trophos.results.tables import Results
from trophos.structure.measures.masses import abundance_line


def abundance_figures(results: Results) -> Iterator[Drawing]:
    """Draw the final web's species, if the study has `size_structure` and keeps `species`."""
    measured = results.summary.metric.str.endswith("abundance_mass_slope").any()
    if not measured or "species" not in results.tables:
        return
    if not (key := shown_key(results, "species")):
        return
    species = rows_of(results, "species", key)
    shown = species[(species.mass > 0) & (species.biomass > 0)]
    mass = shown.mass.to_numpy()
    biomass = shown.biomass.to_numpy()
    if not (line := abundance_line(mass, biomass)):
        return
    figure, (axes,) = panels(width=5, height=3.6)
    if shown.level.notna().all() and shown.level.nunique() > 1:
        dots = axes.scatter(mass, biomass / mass, 18, shown.level, zorder=3)
        figure.colorbar(dots, label="trophic level")
    else:
        axes.scatter(mass, biomass / mass, 18, BLUE, zorder=3)
    ends = np.array([mass.min(), mass.max()])
    fit = f"slope {line.slope:.3g}" + ("" if line.r2 is None else f", r² = {line.r2:.3g}")
    axes.plot(ends, 10**line.intercept * ends**line.slope, BLACK, linewidth=1, label=fit)
    axes.set(xscale="log", yscale="log", xlabel="body mass", ylabel="abundance (biomass / mass)")
    axes.legend()
    footnote(figure, swept_to(key).strip())
    caption = f"Abundance against mass in the final web of {named(key)}, in the file's units. "
    caption += "The line is fitted to the logarithms by least squares."
    if lacking := len(species) - len(shown):
        caption += f" Left out are {lacking:,} of {len(species):,} species, which lack a value."
    yield Drawing("abundance_mass", caption, figure)
