"""The species left after each removal, with a curve for each sweep point."""

from collections.abc import Iterator, Sequence

from trophos.report.figures.style import (
    COLOURS,
    Drawing,
    footnote,
    legend_title,
    panels,
    series_of,
    share_legend,
    whole_ticks,
)
from trophos.report.replicates import summed, tables_like
from trophos.report.wording import with_count
from trophos.results.tables import Results


def robustness_figures(results: Results, swept: Sequence[str]) -> Iterator[Drawing]:
    replicates = results.provenance["study"]["replicates"]
    for table in tables_like(results, "robustness"):
        totals = summed(results, table, [*swept, "removed"], ["richness"], sound_only=True)
        if not (series := series_of(totals, swept)):
            continue
        figure, (axes,) = panels(width=6)
        key = "Each curve is one replicate."
        if replicates > 1:
            key = "Each curve is a mean over replicates; a web that has emptied counts as 0."
        counts = []
        for label, rows in series[: len(COLOURS)]:
            counts.append(rows["_count"].max())
            means = rows.set_index("removed").richness.sort_index() / counts[-1]
            axes.plot(means, label=with_count(label, counts[-1], replicates))
        if min(counts) < replicates:
            key += " Replicates that failed, diverged or had no species are left out."
        if len(series) > len(COLOURS):
            key += f" Shown are the first {len(COLOURS)} of {len(series):,} points."
        axes.set(xlabel="species removed", ylabel="species left", ylim=(0, None))
        whole_ticks(axes.xaxis)
        share_legend(figure, axes, legend_title(swept))
        footnote(figure, key)
        yield Drawing(f"{table}_richness", f"Species left after removals. {key}", figure)
