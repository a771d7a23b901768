"""The figures that every study gets without asking.

Start-up is paid in every run, so the figures that most studies lack are imported where drawn.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from trophos.report.coverage import Coverage
from trophos.report.figures.experiments.contrasts import contrast_figures
from trophos.report.figures.experiments.repeats import repeat_figures
from trophos.report.figures.experiments.samples import sample_figures
from trophos.report.figures.kinds.choice import Figures
from trophos.report.figures.metrics.distributions import distribution_figures
from trophos.report.figures.metrics.heatmap import heatmap_figures
from trophos.report.figures.metrics.levels import level_figures
from trophos.report.figures.metrics.sweeps import sweep_figures
from trophos.report.figures.saving import save_figures
from trophos.report.figures.style import Drawing, message_drawing
from trophos.report.figures.theory.complexity import complexity_figures
from trophos.results.tables import Results

USUAL_TABLES = {"runs", "summary", "levels"}


def draw_study(results: Results, figures: Figures) -> None:
    """Write a study's folder of figures. A chosen one takes its name from a default one."""
    taken = {chosen.name.casefold() for chosen in figures.chosen}
    defaults = (
        replace(drawing, name=f"{drawing.name}.default") if drawing.name in taken else drawing
        for drawing in study_figures(results, {chosen.kind for chosen in figures.chosen})
    )
    save_figures(
        chain(_chosen_figures(results, figures), defaults),
        results.folder / "figures",
        chosen=figures.written,
        identity=figures.identity,
    )


def study_figures(results: Results, chosen_kinds: Collection[str] = ()) -> Iterator[Drawing]:
    """Draw what suits the study, starting with what its design was made to show."""
    summary = results.summary
    coverage = Coverage(results)
    swept = [name for name in results.swept if summary[name].nunique(dropna=False) > 1]
    has_more_tables = not USUAL_TABLES.issuperset(results.tables)
    if "comparison" in results.tables:
        yield from _null_model_figures(coverage)
    if (summary.failed == coverage.replicates).all():
        words = "Every replicate failed. The reasons are in runs.parquet."
        yield message_drawing("metrics", words)
    else:
        if results.provenance["baseline"]:
            yield from contrast_figures(coverage, swept)
        yield from complexity_figures(coverage, swept)
        if has_more_tables:
            yield from _table_figures(coverage, swept)
        yield from _metric_figures(coverage, swept)
    webless = all(steps[0].startswith("random_matrix") for steps in results.provenance["chains"])
    # A few of a sample's points would show nothing, and a matrix alone has no levels to speak of.
    if not (results.provenance["sampled"] or webless):
        yield from level_figures(coverage, swept)
    if has_more_tables:
        from trophos.report.figures import kept

        yield from kept.figures(results, chosen_kinds)


def _chosen_figures(results: Results, figures: Figures) -> Iterator[Drawing]:
    if not figures.chosen:
        return iter(())
    from trophos.report.figures.kinds.drawing import chosen_figures

    return chosen_figures(results, figures.chosen)


def _null_model_figures(coverage: Coverage) -> Iterator[Drawing]:
    from trophos.report.figures.null_models.comparison import comparison_figures
    from trophos.report.figures.null_models.overview import overview_figures
    from trophos.report.figures.structure.motifs import motif_figures

    yield from motif_figures(coverage)
    yield from overview_figures(coverage)
    yield from comparison_figures(coverage)


def _table_figures(coverage: Coverage, swept: Sequence[str]) -> Iterator[Drawing]:
    from trophos.report.figures.dynamics.bifurcations import bifurcation_figures
    from trophos.report.figures.experiments.knockouts import knockout_figures
    from trophos.report.figures.structure.abundance import abundance_figures
    from trophos.report.figures.structure.degrees import degree_figures
    from trophos.report.figures.structure.matrices import matrix_figures
    from trophos.report.figures.structure.robustness import robustness_figures
    from trophos.report.figures.theory.assembly import assembly_figures
    from trophos.report.figures.theory.net_effects import net_effect_figures

    results = coverage.results
    yield from bifurcation_figures(results, swept)
    yield from knockout_figures(coverage, swept)
    yield from assembly_figures(results)
    yield from net_effect_figures(results)
    yield from degree_figures(results, swept)
    yield from abundance_figures(results)
    yield from robustness_figures(results, swept)
    yield from matrix_figures(results)


def _metric_figures(coverage: Coverage, swept: Sequence[str]) -> Iterator[Drawing]:
    if coverage.results.provenance["sampled"]:
        yield from sample_figures(coverage, swept)
        return
    yield from repeat_figures(coverage, swept)
    if len(coverage.varying) and swept:
        yield from heatmap_figures(coverage, swept)
        yield from sweep_figures(coverage, swept)
    elif len(coverage.varying):
        yield from distribution_figures(coverage)
