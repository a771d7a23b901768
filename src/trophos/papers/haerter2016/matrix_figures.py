"""The interaction matrices of Figs 5 and 6."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from trophos.papers.drawing import titled, web_of_point
from trophos.papers.rows import Studies
from trophos.report.figures.style import Drawing, panels
from trophos.report.figures.webs.drawing import draw_matrix
from trophos.results.tables import Results


def _matrices(study: Results, names: Sequence[str]) -> Figure:
    """Draw the web of each of a study's points."""
    figure, grid = panels(len(names), width=3.3, height=3.8)
    titles = []
    for point, (axes, name) in enumerate(zip(grid, names, strict=True)):
        row, species, links = web_of_point(study, point)
        draw_matrix(axes, species, links)
        axes.set_xlabel("species, by trophic level")
        titles.append(f"{name}, d = {row.lack_of_niches}")
    grid[0].set_ylabel("species, by trophic level")
    titled(grid, *titles)
    return figure


def _against_models(studies: Studies) -> Drawing:
    return Drawing(
        "interaction_matrices",
        "The free-living web of Bahia Falsa beside model webs with as many species and links "
        "(after Fig. 5a to c). Blue is a row's gain from prey, orange its loss to consumers. Only "
        "the field web has the empty blocks of sharp levels.",
        _matrices(studies["bahia_falsa"], ("field", "niche model", "cascade model")),
    )


def _with_parasites(studies: Studies) -> Drawing:
    return Drawing(
        "parasite_matrices",
        "Bahia Falsa with its parasites (a), and with their concomitant links too, a random fifth "
        "of them two-way (b; after Fig. 5d and e). Parasites fill the upper levels' empty blocks.",
        _matrices(studies["bahia_falsa_parasites"], ("parasites", "concomitant links")),
    )


def _added_parasites(studies: Studies) -> Drawing:
    study = studies["parasite_webs"]
    return Drawing(
        "added_parasites",
        "An average web with sharp levels, and the same with 47 parasites that have ten hosts "
        "each, chosen in four ways (after Fig. 6b to f). Species are ordered by level, parasites "
        "too.",
        _matrices(study, list(study.runs.case)),
    )


FIGURES = (_against_models, _with_parasites, _added_parasites)
