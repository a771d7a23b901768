"""Figures and the report page, drawn from tables alone."""
