"""Haerter, Mitarai and Sneppen 2016: assembly rules."""
