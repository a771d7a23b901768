"""The claims of Haerter, Mitarai and Sneppen 2017."""

from trophos.papers.haerter2017 import richness_claims, stability_claims

CLAIMS = (*stability_claims.CLAIMS, *richness_claims.CLAIMS)
