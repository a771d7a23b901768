"""The claims of Haerter, Mitarai and Sneppen 2016."""

from trophos.papers.haerter2016 import field_claims, theory_claims

CLAIMS = (*theory_claims.CLAIMS, *field_claims.CLAIMS)
