"""Figures of attractors and of the flow of energy."""
