"""Steps that put Lotka-Volterra rates on a web."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from trophos.base.errors import InputError
from trophos.base.streams import uniform_for
from trophos.base.types import Efficiency, Floats, Ints, NonNegative, Nutrients, Positive, Share
from trophos.model.community import Community
from trophos.model.web import FoodWeb
from trophos.rates.linear import rated, sustainable, with_weak_links
from trophos.results.columns import Column
from trophos.steps import lineage, methods, sizes
from trophos.steps.definition import Outcome, audit_column, counted_doubts, step

MEANINGS = {
    "efficiency": "share of eaten biomass that becomes consumer biomass (β)",
    "nutrients": "whether each basal species has its `own` nutrient, or one is `shared`",
    "nutrient_overlap": "how much of one another's nutrient producers use (p in Eq. 1). It "
    "overrides `nutrients`: 0 is `own`, and 1 `shared`",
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


def _overlap(nutrients: Nutrients, nutrient_overlap: float | None) -> float:
    return float(nutrients == "shared") if nutrient_overlap is None else nutrient_overlap


def _equations(p: Any) -> str:
    named = {0.0: "0 (separate nutrients)", 1.0: "1 (a shared nutrient)"}
    between = named.get(_overlap(p.nutrients, p.nutrient_overlap), "`nutrient_overlap`")
    return methods.consumer_resource(
        f"p_ii was 1, p_ij between two producers was {between}, and cannibal links and one-way "
        "concomitant links brought a loss but no gain"
    )


def _random_rates_method(p: Any) -> str:
    shape = p.distribution.replace("_", "-")
    return methods.sentences(
        _equations(p),
        f"Each strength and each decay rate was drawn independently from a {shape} distribution "
        "between its limits.",
        methods.when(
            p.efficiency_spread,
            "Each link's efficiency was lowered by a uniform share of up to `efficiency_spread`.",
        ),
        methods.when(
            p.self_limitation,
            "Each species also had the per-capita loss rate `self_limitation` · x_i.",
        ),
    )


@step(
    "simulate",
    meanings=MEANINGS,
    recent=("nutrient_overlap", "efficiency_spread"),
    draws_by_id=True,
    verify=verify_ranges,
    leaves=sizes.without_densities,
    passes=lineage.same_web,
    seconds=lambda p, size: 1e-4 + 3e-6 * size,
    method=_random_rates_method,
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
    nutrient_overlap: Share | None = None,
    efficiency_spread: Share = 0.0,
) -> Community:
    """Draw a strength for each link and a decay rate for each species.

    Basal species grow at rate 1 towards a capacity of 1 (Haerter et al. 2016, Eqs 1 and 2).

    Args:
        min_strength: the weakest link (η)
        max_strength: the strongest link
        distribution: of strengths and decay rates between their limits
        efficiency_spread: each link's efficiency is lowered by a uniform share up to this
    """

    def draw(low: float, high: float, ids: Ints) -> Floats:
        share = uniform_for(rng, ids)
        if distribution == "uniform":
            return low + share * (high - low)
        return low * (high / low) ** share

    strength = draw(min_strength, max_strength, web.link_ids)
    decay = draw(min_decay, max_decay, web.species_ids)
    lowered = efficiency_spread * uniform_for(rng, web.link_ids) if efficiency_spread else 0.0
    return rated(
        web,
        strength,
        decay,
        efficiency=efficiency * (1 - lowered),
        nutrient_overlap=_overlap(nutrients, nutrient_overlap),
        self_limitation=self_limitation,
    )


def _sustainable_rates_method(p: Any) -> str:
    drawn = (
        "Strengths were drawn uniformly between 0.5 and 1.5; while the smallest density or decay "
        "rate that they allowed stayed under 10⁻⁴, they were drawn again, up to five times, with "
        "ever weaker links wherever the consumer was nearer to a basal species than its prey."
    )
    return methods.sentences(
        _equations(p),
        "Every strength was 1." if p.equal_strengths else drawn,
        "Decay rates were not drawn but constructed so that all species coexisted, by a linear "
        "program that maximised the smallest of all equilibrium densities and decay rates.",
        "The equilibrium was verified to be feasible, and a web without one counted as failed.",
    )


@step(
    "simulate",
    columns=(Column("rate_margin", float, "the smallest density or decay rate", main=True),),
    meanings=MEANINGS,
    recent=("nutrient_overlap", "equal_strengths"),
    leaves=sizes.made_feasible,
    passes=lineage.same_web,
    matrix=sizes.irreducible,
    seconds=lambda p, size: 5e-3 + 4e-6 * size**2,
    method=_sustainable_rates_method,
)
def sustainable_rates(
    web: FoodWeb,
    rng: np.random.Generator,
    *,
    efficiency: Efficiency = 1.0,
    nutrients: Nutrients = "own",
    nutrient_overlap: Share | None = None,
    equal_strengths: bool = False,
) -> Outcome[Community]:
    """Construct rates under which every species coexists, keeping every link.

    The equilibrium is verified to be feasible; a web that allows none is a `failed` row that says
    why. At efficiency 1, or with sharp levels, it is also certified; else check `stability`.

    Args:
        equal_strengths: give every link the strength 1, so that only decay rates differ
    """
    community, margin = sustainable(
        web,
        rng,
        efficiency=efficiency,
        nutrient_overlap=_overlap(nutrients, nutrient_overlap),
        equal_strengths=equal_strengths,
    )
    return Outcome(community, {"rate_margin": margin})


def _audit_weak_links(p: Any, seen: Mapping[str, Floats]) -> dict[str, str]:
    text = (
        "keeping the equilibrium took a decay rate below 0, so some consumer now grows without "
        "food. See `least_decay`, and lower `strength`."
    )
    return counted_doubts({"unfed": text}, seen)


def _weak_links_method(p: Any) -> str:
    pairs = {
        "adjacent": "at adjacent rounded trophic levels, the higher eating the lower",
        "all": (
            "other than those within the first trophic level, the species at the higher rounded "
            "level eating the lower or, within a level, the one listed later eating the earlier"
        ),
    }
    efficiency = "`link_efficiency`" if p.link_efficiency else "the existing links' median"
    return methods.sentences(
        f"Weak links [@haerter2017] were added between all unlinked pairs {pairs[p.between]}.",
        "Their strengths were uniform between 0 and `strength`, and their efficiency was "
        f"{efficiency}.",
        methods.when(
            p.keep_equilibrium,
            "Each decay rate was then shifted by the net gain that the new links brought to that "
            "species at the equilibrium, which thus stayed in place.",
        ),
    )


@step(
    "simulate",
    columns=(
        Column(
            "least_decay",
            float,
            "the smallest decay rate of a consumer; below 0, one lives without food",
            undefined="no consumer",
        ),
    ),
    recent=("keep_equilibrium", "least_decay"),
    audit=_audit_weak_links,
    linear=True,
    leaves=sizes.same_species,
    passes=lineage.without_flows("weak_links"),
    matrix=sizes.every_species,
    seconds=lambda p, size: 4e-4 + 2e-7 * size**2,
    method=_weak_links_method,
)
def weak_links(
    community: Community,
    rng: np.random.Generator,
    *,
    strength: NonNegative = 0.002,
    between: Literal["adjacent", "all"] = "all",
    link_efficiency: Efficiency | None = None,
    keep_equilibrium: bool = False,
) -> Outcome[Community]:
    """Add a weak link wherever there is none; the higher eats the lower (Haerter et al. 2017).

    A community at equilibrium moves to the new one, if that is feasible. Otherwise densities stay.
    The links' weights become their strengths, in place of any that the web had.

    Args:
        strength: each new link's strength is uniform between 0 and this
        between: `adjacent` levels only, or `all`; then, within a level above the first, the
            later species eats the earlier
        link_efficiency: of the new links; by default the median of the existing ones
        keep_equilibrium: shift each decay rate so that the equilibrium stays, at any strength.
            A community without a feasible one is then a `failed` row
    """
    changed = with_weak_links(
        community, rng, strength, between == "adjacent", link_efficiency, keep_equilibrium
    )
    consumers = np.flatnonzero(~community.web.producers)
    if not len(consumers):
        return Outcome(changed)
    before, after = (-rates.growth[consumers].max() for rates in (community, changed))
    doubts = {audit_column("weak_links", "unfed"): True} if after < 0 <= before else {}
    return Outcome(changed, {"least_decay": after} | doubts)
