"""The solver for any community: Adams's formulas, and backward differences where it is stiff.

Both keep the recent course of the log densities as one polynomial (Nordsieck 1962), so the solver
can change between them as it goes (Petzold 1983).
"""
