"""Closed forms and mean-field theory, as plain functions."""

from trophos.theory.chain import chain_perturbation
from trophos.theory.levels import level_rules
from trophos.theory.profile import biodiversity_profile, richness_limit

__all__ = ["biodiversity_profile", "chain_perturbation", "level_rules", "richness_limit"]
