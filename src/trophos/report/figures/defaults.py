"""The figures that every study gets without asking."""

from collections.abc import Iterator

from trophos.report.coverage import Coverage
from trophos.report.figures import kept
from trophos.report.figures.comparison import comparison_figures
from trophos.report.figures.distributions import distribution_figures
from trophos.report.figures.levels import level_figures
from trophos.report.figures.style import Drawing, panels
from trophos.report.figures.sweeps import sweep_figures
from trophos.results.tables import Results


def study_figures(results: Results) -> Iterator[Drawing]:
    """Draw what suits the study: a comparison, sweeps or distributions, levels, kept tables."""
    summary, coverage = results.summary, Coverage(results)
    swept = [name for name in results.swept if summary[name].nunique(dropna=False) > 1]
    if "comparison" in results.tables:
        yield from comparison_figures(coverage)
    if (summary.failed == coverage.replicates).all():
        yield _nothing("Every replicate failed. The reasons are in runs.parquet.")
    elif len(coverage.varying) and swept:
        yield from sweep_figures(coverage, swept)
    elif len(coverage.varying):
        yield from distribution_figures(coverage)
    yield from level_figures(coverage, swept)
    yield from kept.figures(results)


def _nothing(message: str) -> Drawing:
    figure, (axes,) = panels()
    axes.text(0.5, 0.5, message, ha="center")
    axes.set_axis_off()
    return Drawing("metrics", message, figure)
