"""The figures of Bastolla, Lässig, Manrubia and Valleriani 2005."""

from trophos.papers.bastolla2005 import distribution_figures, richness_figures, theory_figures

FIGURES = (*richness_figures.FIGURES, *distribution_figures.FIGURES, *theory_figures.FIGURES)
