"""Closed forms and mean-field theory, as plain functions."""
