"""Errors, limits, safe files and compilation: what every other floor stands on."""
