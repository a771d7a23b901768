"""Haerter, Mitarai and Sneppen 2017: construction of stable webs."""
