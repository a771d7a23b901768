"""Steps that evaluate the theory of Bastolla et al. 2005. They make no web."""

from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Ge, Gt, Le, Lt

from trophos import theory
from trophos.base.errors import InputError
from trophos.base.types import Efficiency, NonNegative, Positive, Richness, Unseeded
from trophos.results.columns import Column
from trophos.steps import methods
from trophos.steps.definition import Outcome, step
from trophos.theory.overlap import exact_zero_overlap, printed_zero_overlap
from trophos.theory.profile import Links, exponential_fit

NOT_CONVERGED = "no convergence"
TOO_SHORT = "no convergence, or fewer than three levels"
LEVEL = Column("level", int, "trophic level")
WEB_LENGTH = Column(
    "web_length", int, "the highest level that holds a species", main=True, undefined=NOT_CONVERGED
)
MEANINGS = {
    "supply": "density of an external resource (R)",
    "efficiency": "share of eaten biomass that becomes consumer biomass (η)",
    "strength": "of each feeding link (γ)",
    "decay": "each species' decay rate (α)",
}


def _biodiversity_profile_method(p: Any) -> str:
    links = {
        "random": (
            "Links were random, so that ρ_l = λ c_l / S_(l−1) and the level held S_l = σ_l species "
            "(Eq. 9)"
        ),
        "clustered": (
            "Links were clustered, so that ρ_l = λ and the level held S_l = σ_l S_(l−1) / c_l "
            "species (Eq. 10)"
        ),
    }
    densities = {
        "closed_form": "Densities fell as n_l = R exp(−l/l₀) (Eq. 7).",
        "mean_field": (
            "Densities solved the mean-field equations (Eq. 6) with a density R at level 0, "
            "iterated together with the richness for one more level at a time."
        ),
    }
    return methods.sentences(
        "Richness by trophic level l followed the effective model of @bastolla2005, in which "
        "σ_l = 1 + ((1 − ρ_l)/ρ_l) (1 − Δ_l − N_c/n_l)/Δ_l competitors coexist (their Eq. 5), for "
        "the overlap ρ_l, the mean density n_l, the extinction threshold N_c and the variability "
        "Δ_l = Δ₀ exp(l/l_Δ).",
        f"{links[p.links]}, where c_l is the lesser of c and S_(l−1).",
        densities[p.model],
        "The web ended at the last level up to which Δ_l + N_c/n_l was at most 1.",
    )


@step(
    "simulate",
    columns=(
        WEB_LENGTH,
        Column("total_richness", float, "the sum over levels", main=True, undefined=NOT_CONVERGED),
        Column(
            "peak_level",
            int,
            "the richest level",
            main=True,
            undefined="no convergence, or no level",
        ),
        Column("converged", bool, "whether the iteration converged; if not, the rest is null"),
        Column(
            "fitted_density_length",
            float,
            "l₀ of Eq. 7, by least squares of ln density on levels 1 and up; below 0 if it rises",
            undefined=TOO_SHORT,
        ),
        Column("density_fit", float, "R² of that fit", undefined=TOO_SHORT),
    ),
    recent=("fitted_density_length", "density_fit"),
    tables={
        "levels": (
            LEVEL,
            Column("richness", float, "species at that level"),
            Column("density", float, "their mean density"),
        )
    },
    meanings=MEANINGS,
    seconds=lambda p, size: 0.02 if p.model == "mean_field" else 3e-4,
    method=_biodiversity_profile_method,
)
def biodiversity_profile(
    *,
    model: Literal["closed_form", "mean_field"] = "closed_form",
    links: Links = "random",
    resources: Annotated[float, Ge(1)] = 4.0,
    prey_count: Annotated[float, Ge(1)] = 3.0,
    competition: Annotated[float, Gt(0), Le(1)] = 0.9,
    variability: Annotated[float, Ge(0.001), Lt(1)] = 0.1,
    variability_length: Positive = 3.0,
    density_length: Positive = 1.0,
    supply: Positive = 1000.0,
    threshold: Positive = 1.0,
    efficiency: Efficiency = 0.5,
    strength: Positive = 1.0,
    decay: NonNegative = 1.0,
    max_iterations: Unseeded[Annotated[int, Ge(1), Le(10**6)]] = 5000,
) -> Outcome[None]:
    """Fill each level with as many species as competition and fluctuations allow (Eqs 5 to 10).

    Args:
        model: densities fall exponentially (`closed_form`), or solve Eq. 6 (`mean_field`),
            which uses `efficiency`, `strength` and `decay` in place of `density_length`
        links: drawn at `random` (Eq. 9), or `clustered` (Eq. 10)
        resources: the number of external resources (S₀)
        prey_count: prey of each consumer (c)
        competition: between species with the same diet (λ)
        variability: least relative width of productivities at level 0 (Δ₀)
        variability_length: levels over which that width grows e-fold (l_Δ)
        density_length: levels over which density falls e-fold (l₀)
        threshold: density below which a species is extinct (N_c)
        max_iterations: of the mean-field model, for each length of the web
    """
    profile = theory.biodiversity_profile(**locals())
    length = len(profile.richness)
    columns: dict[str, Any] = {
        "web_length": length,
        "total_richness": profile.richness.sum(),
        "peak_level": profile.richness.argmax() + 1 if length else None,
    }
    if fit := exponential_fit(profile.density):
        columns["fitted_density_length"], columns["density_fit"] = fit
    table = {
        "level": np.arange(1, length + 1),
        "richness": profile.richness,
        "density": profile.density,
    }
    if not profile.converged:
        columns = {}
    return Outcome(None, columns | {"converged": profile.converged}, {"levels": table})


_CHAIN_PERTURBATION_METHOD = (
    "The equilibrium of a food chain with one species at each level l, η γ n_(l−1) − α − n_l − γ "
    "n_(l+1) = 0, was solved by the recursions p_l = (p_(l−1) − α/(ηγ)) / (γ/B_(l−1) + 1/(ηγ)) and "
    "B_l = 1 + ηγ²/B_(l−1) [@bastolla2005, Eqs 11 to 15]. A small relative change Δ₀ in the "
    "resource's growth rate was carried up the chain as Δ_l = Δ_(l−1) / (1 − α/(ηγ p_(l−1))). The "
    "chain ended early where the productivity p of a further level would not have been positive."
)


@step(
    "simulate",
    columns=(
        WEB_LENGTH,
        Column(
            "top_amplification",
            float,
            "the amplification at the highest level",
            main=True,
            undefined="no consumer that can live",
        ),
    ),
    tables={
        "levels": (
            LEVEL,
            Column("productivity", float, "rescaled growth rate, p (Eq. 13)"),
            Column("damping", float, "rescaled self-damping, B (Eq. 14)"),
            Column("density", float, "equilibrium density, n (Eq. 12)"),
            Column("relative_change", float, "of the productivity, Δ (Eq. 15)"),
            Column("amplification", float, "that change over `perturbation`"),
        )
    },
    meanings=MEANINGS,
    seconds=lambda p, size: 1e-4,
    method=_CHAIN_PERTURBATION_METHOD,
)
def chain_perturbation(
    *,
    levels: Annotated[int, Ge(1), Le(1000)] = 4,
    perturbation: float = 0.01,
    supply: Positive = 1000.0,
    resource_damping: Positive = 1.0,
    efficiency: Efficiency = 0.5,
    strength: Positive = 1.0,
    decay: NonNegative = 1.0,
) -> Outcome[None]:
    """Follow a relative change in the resource's growth rate up a food chain (Eqs 11 to 15).

    Args:
        levels: consumers in the chain; it ends earlier where none can live
        perturbation: the relative change at level 0 (Δ₀)
        supply: the resource's rescaled growth rate (p₀)
        resource_damping: its self-damping (B₀)
    """
    chain = theory.chain_perturbation(
        levels=levels,
        supply=supply,
        resource_damping=resource_damping,
        efficiency=efficiency,
        strength=strength,
        decay=decay,
    )
    length = len(chain.density)
    table = {
        "level": np.arange(1, length + 1),
        "relative_change": perturbation * chain.amplification,
    }
    columns = {
        "web_length": length,
        "top_amplification": chain.amplification[-1] if length else None,
    }
    return Outcome(None, columns, {"levels": table | vars(chain)})


def _verify_diet(p: Any, web: object) -> None:
    if p.prey_count > p.prey_pool:
        raise InputError(
            f"prey_count is {p.prey_count}, but prey_pool holds only {p.prey_pool}; lower it"
        )


_RANDOM_OVERLAP_METHOD = (
    "The probability that two random diets of k prey among S₁ species share none was computed by "
    "the formula exp(−k/S₁) [@bastolla2005, Section 4], and also exactly, as the ratio of binomial "
    "coefficients C(S₁ − k, k) / C(S₁, k)."
)


@step(
    "simulate",
    columns=(
        Column("printed_zero_overlap", float, "the paper's formula, exp(−k / S₁)", main=True),
        Column("exact_zero_overlap", float, "the true chance, C(S₁ − k, k) / C(S₁, k)", main=True),
    ),
    recent=("random_overlap",),
    verify=_verify_diet,
    seconds=lambda p, size: 1e-4,
    method=_RANDOM_OVERLAP_METHOD,
)
def random_overlap(*, prey_count: Richness = 3, prey_pool: Richness = 17) -> Outcome[None]:
    """Give the chance that two random diets share no prey (Bastolla et al. 2005, Section 4).

    Args:
        prey_count: prey in each diet (k)
        prey_pool: species that they are drawn from (S₁)
    """
    columns = {
        "printed_zero_overlap": printed_zero_overlap(prey_count, prey_pool),
        "exact_zero_overlap": exact_zero_overlap(prey_count, prey_pool),
    }
    return Outcome(None, columns)
