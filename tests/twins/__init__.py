"""Slow, obvious versions of the fast routines. The benchmarks use some as baselines."""
