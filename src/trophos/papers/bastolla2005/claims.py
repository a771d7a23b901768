"""The claims of Bastolla, Lässig, Manrubia and Valleriani 2005."""

from trophos.papers.bastolla2005 import (
    overlap_claims,
    productivity_claims,
    profile_claims,
    richness_claims,
)

CLAIMS = (
    *richness_claims.CLAIMS,
    *productivity_claims.CLAIMS,
    *overlap_claims.CLAIMS,
    *profile_claims.CLAIMS,
)
