"""Steps that put Lotka-Volterra rates on a web."""

from typing import Any, Literal

import numpy as np

from trophos.base.errors import InputError, ReplicateFailed
from trophos.base.streams import uniform_for
from trophos.base.types import Efficiency, Floats, Ints, NonNegative, Nutrients, Positive
from trophos.model.community import Community
from trophos.model.web import FoodWeb
from trophos.rates.linear import rated, sustainable, with_weak_links
from trophos.results.columns import Column
from trophos.steps import lineage, sizes
from trophos.steps.definition import Outcome, step
from trophos.structure import overlap
from trophos.structure.merging import linked_trophic_species

MEANINGS = {
    "efficiency": "share of eaten biomass that becomes consumer biomass (β)",
    "nutrients": "whether each basal species has its `own` nutrient, or one is `shared`",
    "self_limitation": "each species' extra loss rate for each unit of its own density",
    "min_decay": "the smallest decay rate",
    "max_decay": "the largest decay rate",
}


def verify_ranges(p: Any, web: object) -> None:
    for name in ("strength", "decay"):
        low, high = (getattr(p, f"{end}_{name}", 0) for end in ("min", "max"))
        if low > high:
            raise InputError(
                f"min_{name} is {low:.6g}, which is above max_{name}, {high:.6g}; "
                "keep the first below the second"
            )


@step(
    "simulate",
    meanings=MEANINGS,
    draws_by_id=True,
    verify=verify_ranges,
    leaves=sizes.without_densities,
    passes=lineage.same_web,
    seconds=lambda p, size: 1e-4 + 3e-6 * size,
)
def random_rates(
    web: FoodWeb,
    rng: np.random.Generator,
    *,
    efficiency: Efficiency = 0.5,
    min_strength: Positive = 0.1,
    max_strength: Positive = 1.0,
    min_decay: Positive = 0.01,
    max_decay: Positive = 0.1,
    distribution: Literal["uniform", "log_uniform"] = "uniform",
    nutrients: Nutrients = "own",
    self_limitation: NonNegative = 0.0,
) -> Community:
    """Draw a strength for each link and a decay rate for each species.

    Basal species grow at rate 1 towards a capacity of 1 (Haerter et al. 2016, Eqs 1 and 2).

    Args:
        min_strength: the weakest link (η)
        max_strength: the strongest link
        distribution: of strengths and decay rates between their limits
    """

    def draw(low: float, high: float, ids: Ints) -> Floats:
        share = uniform_for(rng, ids)
        return (
            low + share * (high - low) if distribution == "uniform" else low * (high / low) ** share
        )

    strength, decay = (
        draw(min_strength, max_strength, web.link_ids),
        draw(min_decay, max_decay, web.species_ids),
    )
    return rated(
        web,
        strength,
        decay,
        efficiency=efficiency,
        nutrients=nutrients,
        self_limitation=self_limitation,
    )


@step(
    "simulate",
    columns=(Column("rate_margin", float, "the smallest density or decay rate", main=True),),
    meanings=MEANINGS,
    leaves=sizes.made_feasible,
    passes=lineage.same_web,
    matrix=sizes.irreducible,
    seconds=lambda p, size: 5e-3 + 4e-6 * size**2,
)
def sustainable_rates(
    web: FoodWeb,
    rng: np.random.Generator,
    *,
    efficiency: Efficiency = 1.0,
    nutrients: Nutrients = "own",
) -> Outcome[Community]:
    """Construct rates under which every species coexists, keeping every link.

    The equilibrium is verified to be feasible; a web that allows none is a `failed` row that says
    why. At efficiency 1, or with sharp levels, it is also certified; else check `stability`.
    """
    community, margin = sustainable(web, rng, efficiency=efficiency, nutrients=nutrients)
    return Outcome(community, {"rate_margin": margin})


@step(
    "simulate",
    linear=True,
    leaves=sizes.same_species,
    matrix=sizes.every_species,
    seconds=lambda p, size: 4e-4 + 2e-7 * size**2,
)
def weak_links(
    community: Community,
    rng: np.random.Generator,
    *,
    strength: NonNegative = 0.002,
    between: Literal["adjacent", "all"] = "all",
    link_efficiency: Efficiency | None = None,
) -> Community:
    """Add a weak link wherever there is none; the higher eats the lower (Haerter et al. 2017).

    A community at equilibrium moves to the new one, if that is feasible. Otherwise densities stay.

    Args:
        strength: each new link's strength is uniform between 0 and this
        between: `adjacent` levels only, or `all`; then, within a level above the first, the
            later species eats the earlier
        link_efficiency: of the new links; by default the median of the existing ones
    """
    return with_weak_links(community, rng, strength, between == "adjacent", link_efficiency)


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
    matrix=sizes.unless_merged,
    seconds=lambda p, size: 5e-4 + 3e-7 * size**2,
)
def overlap_competition(
    web: FoodWeb,
    rng: np.random.Generator,
    *,
    growth: Positive = 1.0,
    capacity: Positive = 1.0,
    max_renewability: Positive | None = None,
    merge: bool = True,
) -> Outcome[Community]:
    """Let shared prey harm species, and shared predators help them (Palamara et al. 2011).

    Densities start at random between 0 and `capacity`.

    Args:
        growth: each species' growth rate (r)
        capacity: each species' carrying capacity (K)
        max_renewability: a web whose y is not between 0 and this is a `failed` row. To draw
            again instead, as the paper does, give the generator `require: [renewable]`
        merge: first merge trophic species and drop those without links, as the paper does
    """
    web = linked_trophic_species(web) if merge else web
    kernel = overlap.competition_kernel(web)
    supply = overlap.renewability(web, kernel, capacity)
    if max_renewability and not 0 < (supply or 0) < max_renewability:
        raise ReplicateFailed(f"the renewability is not between 0 and {max_renewability:g}")
    rates, start = np.full(web.richness, growth), capacity * (1 - rng.random(web.richness))
    community = Community.from_matrix(rates, -growth / capacity * kernel, web=web, density=start)
    definite = bool((np.linalg.eigvalsh(kernel) > 1e-12).all())
    return Outcome(community, {"renewability": supply, "positive_definite": definite})
