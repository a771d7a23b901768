"""The claims of Palamara, Zlatić, Scala and Caldarelli 2011."""

from trophos.papers.palamara2011 import dynamics_claims, graph_claims

CLAIMS = (*graph_claims.CLAIMS, *dynamics_claims.CLAIMS)
