"""Checks that need only a web."""
