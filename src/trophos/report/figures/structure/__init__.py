"""Figures of the standard measures of structure."""
