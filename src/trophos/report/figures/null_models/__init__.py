"""Observed webs beside their null models."""
