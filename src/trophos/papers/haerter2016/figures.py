"""The figures of Haerter, Mitarai and Sneppen 2016."""

from trophos.papers.haerter2016 import field_figures, matrix_figures, theory_figures

FIGURES = (*theory_figures.FIGURES, *field_figures.FIGURES, *matrix_figures.FIGURES)
