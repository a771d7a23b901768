"""Dynamics on overlap graphs (Palamara et al. 2011, Section 4)."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Ge, Lt

from trophos.base.errors import InputError, ReplicateFailed
from trophos.base.types import Floats, NonNegative, Positive
from trophos.dynamics import integration
from trophos.dynamics.equilibrium import equilibrium
from trophos.model.community import Community
from trophos.model.web import FoodWeb
from trophos.results.columns import Column
from trophos.steps import courses, methods, sizes, species
from trophos.steps.definition import Keep, Outcome, audit_column, counted_doubts, step
from trophos.steps.simulate import dynamics
from trophos.structure import overlap
from trophos.structure.merging import linked_trophic_species

ZERO_EIGENVALUE = 1e-12  # of the kernel, whose diagonal is 1


def _overlap_competition_method(p: Any) -> str:
    merged = "After trophic species had been merged and those without links dropped, densities"
    varied = ", and each r_i and K_i varied uniformly by a share of up to ±`spread`"
    failed = "; a web counted as failed unless y lay between 0 and `max_renewability`"
    return methods.sentences(
        f"{merged if p.merge else 'Densities'} N followed dN_i/dt = r_i N_i "
        "(1 − Σ_j α_ij N_j / K_i), with the competition kernel of @palamara2011.",
        "There α_ii = 1, and α_ij is the number of prey that i and j share, over the number of "
        "species that are prey, less the number of predators that they share, over the number of "
        "species that are predators.",
        f"Each density started uniformly between 0 and K_i{methods.when(p.spread, varied)}.",
        "The renewability y was 0.1 times the summed equilibrium density of the basal "
        f"species{methods.when(p.max_renewability, failed)}.",
    )


@step(
    "simulate",
    columns=(
        Column(
            "renewability",
            float,
            "y, the supply that holds the equilibrium; null for a singular kernel",
            undefined="a singular kernel",
        ),
        Column(
            "positive_definite",
            bool,
            "whether the kernel is, which rules out divergence",
            main=True,
        ),
    ),
    recent=("spread",),
    matrix=sizes.unless_merged,
    seconds=lambda p, size: 5e-4 + 3e-7 * size**2,
    method=_overlap_competition_method,
)
def overlap_competition(
    web: FoodWeb,
    rng: np.random.Generator,
    *,
    growth: Positive = 1.0,
    capacity: Positive = 1.0,
    max_renewability: Positive | None = None,
    merge: bool = True,
    spread: Annotated[float, Ge(0), Lt(1)] = 0.0,
) -> Outcome[Community]:
    """Let shared prey harm species, and shared predators help them (Palamara et al. 2011).

    Each density starts at random between 0 and its species' capacity.

    Args:
        growth: each species' growth rate (r)
        capacity: each species' carrying capacity (K)
        max_renewability: a web whose y is not between 0 and this is a `failed` row. To draw
            again instead, as the paper does, give the generator `require: [renewable]`
        merge: first merge trophic species and drop those without links, as the paper does
        spread: each species' r and K vary uniformly by up to this share, up or down
    """
    web = linked_trophic_species(web) if merge else web
    kernel = overlap.competition_kernel(web)
    filled = 1 - rng.random(web.richness)
    factors = 1 + spread * rng.uniform(-1, 1, (2, web.richness))
    rates, capacities = growth * factors[0], capacity * factors[1]
    supply = overlap.renewability(web, kernel, capacities)
    if max_renewability and not 0 < (supply or 0) < max_renewability:
        raise ReplicateFailed(f"the renewability is not between 0 and {max_renewability:g}")
    interactions = -(rates / capacities)[:, None] * kernel
    community = Community.from_matrix(rates, interactions, web=web, density=capacities * filled)
    definite = bool((np.linalg.eigvalsh(kernel) > ZERO_EIGENVALUE).all())
    return Outcome(community, {"renewability": supply, "positive_definite": definite})


def _fits_resource(p: Any, known: sizes.Known) -> None:
    if (source := known.lineage.changed_by) not in ("", "overlap_competition"):
        raise InputError(
            "follow_resource must come straight after overlap_competition, whose renewability it "
            f"uses, but here it follows {source}; move it, or use integrate"
        )
    species.require_thresholds(p, known)


def _audit_resource(p: Any, seen: Mapping[str, Floats]) -> dict[str, str]:
    text = (
        "species died out, so the renewability no longer balances what is consumed. There "
        "`log_resource` changes in proportion to `t_end`: judge by `resource_growth`."
    )
    return dynamics.audit_course(p, seen) | counted_doubts({"unbalanced": text}, seen)


def _follow_resource_method(p: Any) -> str:
    return methods.sentences(
        f"The community was followed for the time `t_end`, from {methods.start(p.initial)}, and a "
        "species was extinct from the moment at which it fell below `threshold`.",
        methods.integration(nonlinear=False),
        "An external resource R, which started at 1 and did not act on the species, followed "
        "dR/dt = R (y − 0.1 Σ_i N_i), summed over the densities N of the basal species, where the "
        "renewability y balances that consumption at the equilibrium [@palamara2011, Eqs 8 and 9].",
    )


@step(
    "simulate",
    columns=(
        *dynamics.COURSE,
        Column("log_resource", float, "ln R at `t_end`; null after a blow-up", main=True),
        Column(
            "resource_growth",
            float,
            "its rate of change then: y less the consumption; null after a blow-up",
            main=True,
        ),
    ),
    tables={"trajectory": dynamics.TRAJECTORY, "followed": dynamics.FOLLOWED},
    recent=("follow_resource",),
    draws_by_id=True,
    linear=True,
    meanings={"threshold": species.THRESHOLD_MEANING},
    audit=_audit_resource,
    fits=_fits_resource,
    leaves=sizes.survivors,
    matrix=sizes.irreducible,
    seconds=lambda p, size: 3e-4 + min(p.t_end, 5e3) * (2e-7 + 4e-8 * size),
    method=_follow_resource_method,
)
def follow_resource(
    community: Community,
    rng: np.random.Generator,
    keep: Keep,
    *,
    t_end: Positive = 1000.0,
    initial: list[NonNegative] | Positive | Literal["random", "equilibrium"] | None = None,
    threshold: species.Thresholds = species.THRESHOLD,
) -> Outcome[Community]:
    """Stand in for `integrate` after `overlap_competition`, and follow the resource too.

    dR/dt = R (y − 0.1 Σ basal densities), from R = 1, and R does not act on the species
    (Palamara et al. 2011, Eq. 8). y is the renewability of Eq. 9.

    Args:
        t_end: when to stop
        initial: the starting densities, as for `integrate`
    """
    basal = np.flatnonzero(community.web.basal)
    if not community.web.richness or (rest := equilibrium(community)) is None:
        raise ReplicateFailed("there is no unique equilibrium, and so no renewability")
    supply = overlap.CONSUMPTION * rest.density[basal].sum()
    start = courses.starting_densities(community, rng, initial)
    ended = dynamics.integrate(community.at(start), rng, keep, t_end=t_end, threshold=threshold)
    theirs, ours = (audit_column(name, "") for name in ("integrate", "follow_resource"))
    columns = {name.replace(theirs, ours): value for name, value in ended.columns.items()}
    if columns["outcome"] != "diverged":
        if columns["survivors"] < community.web.richness:
            columns[audit_column("follow_resource", "unbalanced")] = True
        # ln R needs means over all the time, and the columns above those over its last part.
        least = species.thresholds(community.web, threshold)
        whole = integration.integrate(community, start, t_end, threshold=least, window=1.0)
        columns["log_resource"] = t_end * (supply - overlap.CONSUMPTION * whole.means[basal].sum())
        columns["resource_growth"] = supply - overlap.CONSUMPTION * whole.density[basal].sum()
    return Outcome(ended.subject, columns, ended.tables)
