"""Figures of random matrices, assembly graphs and net effects."""
