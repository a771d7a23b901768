"""Checks of a community's equilibrium."""

import math
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Le

from trophos.base.types import Share, Unseeded
from trophos.dynamics import volume
from trophos.dynamics.equilibrium import (
    Equilibrium,
    biomass_and_diversity,
    biomass_and_diversity_of_each,
    clearly_feasible,
    equilibrium,
    feasible_equilibrium,
)
from trophos.dynamics.lyapunov import certificate
from trophos.dynamics.stability import NEUTRAL_WITHIN, local_stability
from trophos.model.batch import Batch
from trophos.model.community import Community
from trophos.results.columns import NO_SPECIES, SPECIES_ID, Column
from trophos.steps import methods, sizes
from trophos.steps.batch_forms import BatchForm, Done, Streams
from trophos.steps.definition import Keep, Outcome, audit_column, counted_doubts, step

INFEASIBLE = "no feasible equilibrium"
NOT_UNIQUE = "no unique equilibrium"
NONE_FOUND = "no equilibrium found"
NOT_FOUND = "not_found"
EQUILIBRIA = "feasible", "infeasible", "not_unique"
NONE_FOUND_TEXT = (
    "the search found no equilibrium with every species, which does not prove that there is none. "
    "`feasible` is null there, so take the share found from `equilibrium`."
)


def _search_seconds(p: Any, size: float) -> float:
    return 3e-3 + 2e-6 * size**2 + 1e-8 * size**3


def _feasibility_of_many(p: Any, batch: Batch, streams: Streams) -> Done | None:
    if (density := clearly_feasible(batch.community)) is None:
        return None
    biomass, diversity = biomass_and_diversity_of_each(density, batch.starts)
    columns = {
        "feasible": np.ones(len(batch), bool),
        "equilibrium": np.full(len(batch), "feasible", object),
        "min_density": np.minimum.reduceat(density, batch.starts[:-1]),
        "total_biomass": biomass,
        "diversity": diversity,
    }
    return Done(None, columns)


def _feasibility_method(p: Any) -> str:
    found = (
        "The equilibrium with every species present was found by solving r + A x = 0 for the "
        "Lotka-Volterra growth rates r and interaction matrix A, and was feasible if it was unique "
        "and every density x_i was positive beyond rounding error."
    )
    if p.nonlinear_rates:
        caveat = "Where none was found, feasibility was left undecided."
        found = f"{methods.EQUILIBRIUM_SEARCH} {caveat}"
    return f"{found} Diversity was the exponential of the entropy of the species' biomass shares."


@step(
    "check",
    columns=(
        Column(
            "feasible",
            bool,
            "there is one equilibrium, and every density in it is positive. For nonlinear "
            "rates: true if one was found, and else null",
            main=True,
            undefined=NO_SPECIES,
        ).if_nonlinear(main=False, undefined=f"{NO_SPECIES}, or {NONE_FOUND}"),
        Column(
            "equilibrium",
            str,
            "`feasible`, `infeasible`, or `not_unique` where the interaction matrix is singular. "
            "For nonlinear rates: `feasible` or `not_found`",
            categories=EQUILIBRIA,
            undefined=NO_SPECIES,
        ).if_nonlinear(main=True, categories=(*EQUILIBRIA, NOT_FOUND)),
        Column(
            "min_density",
            float,
            "lowest equilibrium density; null if it is not unique",
            undefined=NOT_UNIQUE,
        ).if_nonlinear(undefined=NONE_FOUND),
        Column(
            "total_biomass",
            float,
            "sum of the species' densities, if feasible",
            main=True,
            undefined=INFEASIBLE,
        ).if_nonlinear(undefined=NONE_FOUND),
        Column(
            "diversity",
            float,
            "exp of the entropy of biomass shares, if feasible",
            main=True,
            undefined=INFEASIBLE,
        ).if_nonlinear(undefined=NONE_FOUND),
    ),
    tables={
        "equilibrium": (SPECIES_ID, Column("density", float, "equilibrium density, of any sign"))
    },
    matrix=sizes.irreducible,
    audit=lambda p, seen: counted_doubts({NOT_FOUND: NONE_FOUND_TEXT}, seen),
    seconds=lambda p, size: 2e-5 + 3e-7 * size,
    nonlinear_seconds=_search_seconds,
    batch=BatchForm(_feasibility_of_many, takes="trees", gives="trees"),
    method=_feasibility_method,
)
def feasibility(community: Community, keep: Keep) -> Outcome[None]:
    """Solve for the equilibrium with every species present, and see whether it is positive.

    For nonlinear rates it is searched for, from the present densities. There may then be several,
    and `not_found` does not mean that there is none.
    """
    web = community.web
    if web.richness == 0:
        return Outcome(None)
    if community.linear:
        if (found := equilibrium(community)) is None:
            return Outcome(None, {"feasible": False, "equilibrium": "not_unique"})
    elif (searched := feasible_equilibrium(community)) is None:
        return Outcome(
            None, {"equilibrium": NOT_FOUND, audit_column("feasibility", NOT_FOUND): True}
        )
    else:
        found = Equilibrium(searched[: web.richness], feasible=True)
    density, feasible = found
    species = density[: web.richness]
    columns: dict[str, Any] = {
        "feasible": feasible,
        "equilibrium": "feasible" if feasible else "infeasible",
        "min_density": density[density.argmin()],
    }
    if feasible:
        columns["total_biomass"], columns["diversity"] = biomass_and_diversity(species)
    tables = {"equilibrium": {"species_id": web.species_ids, "density": species}} if keep else {}
    return Outcome(None, columns, tables)


def _stability_method(p: Any) -> str:
    judged = (
        "by the largest real part among the eigenvalues of the Jacobian, and was neutral if that "
        "lay within `neutral_within` times the Jacobian's norm of zero. Reactivity was the largest "
        "eigenvalue of the Jacobian's symmetric part [@neubert1997]."
    )
    if p.nonlinear_rates:
        return f"{methods.EQUILIBRIUM_SEARCH} Its local stability was judged {judged}"
    return (
        f"The local stability of the feasible equilibrium Q was judged {judged} Positive weights c "
        "were also sought for which CA + AᵀC is negative semidefinite, where A is the interaction "
        "matrix and C = diag(c), so that the Lyapunov function V = Σ_i c_i (x_i − Q_i ln x_i) "
        "never rises [@goh1977; @haerter2017]. That search was not exhaustive, so a failure does "
        "not show that no such weights exist."
    )


@step(
    "check",
    columns=(
        Column(
            "stability",
            str,
            "`stable`, `neutral` or `unstable`, at the feasible equilibrium; null without one. "
            "For nonlinear rates: `not_found` where the search finds none, which summaries "
            "leave out",
            main=True,
            categories=("stable", "neutral", "unstable"),
            undefined=INFEASIBLE,
        ).if_nonlinear(undefined=NONE_FOUND),
        Column(
            "leading_eigenvalue",
            float,
            "largest real part among the Jacobian's eigenvalues",
            main=True,
            undefined=INFEASIBLE,
        ).if_nonlinear(undefined=NONE_FOUND),
        Column(
            "leading_frequency",
            float,
            "the size of that eigenvalue's imaginary part",
            undefined=INFEASIBLE,
        ).if_nonlinear(undefined=NONE_FOUND),
        Column(
            "return_time",
            float,
            "−1 / `leading_eigenvalue`, if stable",
            undefined="no stable equilibrium",
        ),
        Column(
            "reactivity",
            float,
            "fastest initial growth of a small perturbation",
            undefined=INFEASIBLE,
        ).if_nonlinear(undefined=NONE_FOUND),
        Column(
            "lyapunov_certificate",
            bool,
            "weights c were found under which V never rises, feasible or not; null for "
            "nonlinear rates",
            main=True,
            undefined=NO_SPECIES,
        ).if_nonlinear(undefined=f"{NO_SPECIES}, or nonlinear rates"),
        Column(
            "lyapunov_value",
            float,
            "V at the feasible equilibrium, with c = 1 for the first species",
            undefined="no feasible equilibrium or no certificate",
        ),
    ),
    tables={"certificate": (SPECIES_ID, Column("weight", float, "its weight c"))},
    matrix=sizes.unless_treelike,
    seconds=lambda p, size: 3e-4 + 3e-7 * size**2 + 1e-9 * size**3,
    nonlinear_seconds=_search_seconds,
    method=_stability_method,
)
def stability(
    community: Community, *, neutral_within: Unseeded[Share] = NEUTRAL_WITHIN
) -> Outcome[None]:
    """Judge the feasible equilibrium by its eigenvalues, and look for a Lyapunov certificate.

    For nonlinear rates it judges the equilibrium that `feasibility` would find.

    Args:
        neutral_within: a leading real part within this share of the Jacobian's norm is `neutral`
    """
    web = community.web
    if web.richness == 0:
        return Outcome(None)
    if not community.linear:
        if (density := feasible_equilibrium(community)) is None:
            return Outcome(None, {"stability": NOT_FOUND})
        return Outcome(
            None, local_stability(community, density, tolerance=neutral_within, certified=False)
        )
    proof = certificate(community)
    density = feasible_equilibrium(community)
    columns: dict[str, Any] = {"lyapunov_certificate": proof is not None}
    if density is not None:
        columns |= local_stability(
            community, density, tolerance=neutral_within, certified=proof is not None
        )
        columns["lyapunov_value"] = None if proof is None else float(proof.value(density, density))
    if proof is None:
        return Outcome(None, columns)
    weights = {"species_id": web.species_ids, "weight": proof.weights[: web.richness]}
    return Outcome(None, columns, {"certificate": weights})


_FEASIBILITY_VOLUME_METHOD = (
    "The feasibility volume was the probability that the equilibrium −A⁻¹r is positive, for the "
    "interaction matrix A and a vector of growth rates r with a uniformly random direction. It was "
    "estimated by sequential conditioning [@genz1992] with minimax tilting [@botev2017], on 16 "
    "independently scrambled Sobol sequences [@sobol1967], whose spread gave the standard error."
)


@step(
    "check",
    columns=(
        Column(
            "feasibility_volume",
            float,
            "share of growth-rate directions that are feasible",
            main=True,
            undefined=NO_SPECIES,
        ),
        Column("feasibility_volume_error", float, "its standard error", undefined=NO_SPECIES),
        Column(
            "log10_feasibility_volume",
            float,
            "its logarithm, which does not underflow; null for 0",
            undefined=NOT_UNIQUE,
        ),
        Column(
            "volume_per_species",
            float,
            "its n-th root for n populations; 0.5 if they do not interact",
            main=True,
            undefined=NO_SPECIES,
        ),
    ),
    linear=True,
    matrix=sizes.every_species,
    seconds=lambda p, size: 5e-3 + p.samples * size * 1.5e-7 + 1e-7 * size**3,
    method=_FEASIBILITY_VOLUME_METHOD,
)
def feasibility_volume(
    community: Community,
    rng: np.random.Generator,
    *,
    samples: Unseeded[Annotated[int, Ge(32), Le(10**7)]] = 16_384,
) -> dict[str, Any]:
    """Estimate the share of growth-rate directions that let every species coexist.

    Args:
        samples: more give a smaller error
    """
    if community.web.richness == 0:
        return {}
    found = volume.feasibility_volume(community.interactions, rng, samples)
    if found is None:
        return {
            "feasibility_volume": 0.0,
            "feasibility_volume_error": 0.0,
            "volume_per_species": 0.0,
        }
    return {
        "feasibility_volume": math.exp(found.logarithm),
        "feasibility_volume_error": math.exp(found.logarithm) * found.relative_error,
        "log10_feasibility_volume": found.logarithm / math.log(10),
        "volume_per_species": math.exp(found.logarithm / len(community.growth)),
    }
