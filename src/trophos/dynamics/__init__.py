"""Equilibria, stability and integration of Lotka-Volterra communities."""
