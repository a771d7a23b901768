"""Assembly by immigration and speciation."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Ge, Gt, Le

from trophos.assembly import immigration
from trophos.assembly.census import Census
from trophos.assembly.records import Lives
from trophos.base.errors import InputError
from trophos.base.types import Efficiency, Floats, NonNegative, Positive, Share, Table
from trophos.model.community import Community
from trophos.results.columns import Column
from trophos.steps import methods
from trophos.steps.check.structure.overlap import OVERLAPS
from trophos.steps.definition import Keep, Outcome, step
from trophos.steps.simulate.dynamics import Tolerance
from trophos.steps.simulate.invasion import (
    EVENT,
    LIVES,
    MEAN_RICHNESS,
    MEANINGS,
    BurnIn,
    Events,
    add_row,
)

ROUNDING = 1e-12  # of a sum of two chances
MOST_SPELLS = 100_000  # of noise, in one interval
SHORT_RUN = "fewer than 40 events after the burn-in"
NO_UPPER_PAIR = "never two species above level one"
NO_PRODUCTIVE_PAIR = "never two productive species at one level"


def _verify_immigration(p: Any, web: object) -> None:
    if p.p_copy + p.p_delete > 1 + ROUNDING:
        raise InputError(
            f"p_copy and p_delete add up to {p.p_copy + p.p_delete:g}; they may not pass 1"
        )
    for name in ("interval", "threshold"):
        if p.area and getattr(p, name) is not None:
            raise InputError(f"{name} is set by `area`; give only one")
    for name in ("base_rate", "area_rate"):
        if not p.area and getattr(p, name) is not None:
            raise InputError(f"{name} needs `area`")
    if p.area and not p.base_rate and p.area_rate == 0:
        raise InputError("area_rate and base_rate are both 0, so nothing would arrive; raise one")
    interval = _interval(p.interval, p.area, p.base_rate, p.area_rate) if p.noise else 0
    if interval > MOST_SPELLS * p.noise_time:
        raise InputError(
            f"noise_time cuts each interval into more than {MOST_SPELLS:,} spells; raise it"
        )


def _interval(
    interval: float | None, area: float | None, base: float | None, slope: float | None
) -> float:
    if area is None:
        return interval or 1.0
    return 1 / ((base or 0.0) + (1.0 if slope is None else slope) * math.sqrt(area))


def _event_seconds(p: Any) -> float:
    spells = (
        _interval(p.interval, p.area, p.base_rate, p.area_rate) / p.noise_time if p.noise else 1
    )
    return float(1.5e-4 * p.resources**0.7 * max(spells, 1))


def _immigration_assembly_method(p: Any) -> str:
    rivals = {
        "all": (
            "acted between all species that shared prey, whereas the source confines it to species "
            "of the same level"
        ),
        "same_level": "acted only within a level, counted as the shortest path to a resource",
    }
    partner = {
        "any": "a random partner (which, unlike in the source, could be the old one)",
        "other": "another random partner",
    }
    low = "−1" if p.mutation_range == "signed" else "0 (the source has −1)"
    area = " of 1/(I₀ + k √A), on an island of area A with an extinction threshold of 1/A"
    noise = (
        "; each population's own growth or decay rate was multiplied by 1 + `noise` · z, for a "
        "standard normal z drawn afresh at least every `noise_time`"
    )
    return methods.sentences(
        "Communities were assembled by immigration and speciation [@bastolla2005], with densities "
        "n following dn_i/dt = n_i (η Σ_k γ_ki n_k − α − n_i − λ Σ_j q_ij n_j − Σ_l γ_il n_l), "
        "where k runs over the prey of i, l over its predators and j over the other species, q_ij "
        "is the number of shared prey over the geometric mean of the two numbers of prey, and "
        f"this competition {rivals[p.competition_between]}; each external resource followed "
        "dN/dt = N (R − N − Σ_l γ_l n_l) and never died out.",
        f"At regular intervals{methods.when(p.area, area)}, a daughter of a random resident "
        "arrived, who lost each of her mother's links with probability `p_delete`, inherited it "
        "with probability `p_copy` at the strength (γ + δ γ_max ξ) / (1 + δ), for ξ uniform "
        f"between {low} and 1, or else redirected it to {partner[p.redirect]}; with probability "
        "`p_new` she gained one more link, and new or redirected links had uniform strengths up "
        "to γ_max and kept a cascade order of the species.",
        "Between arrivals the equations were integrated in log densities by "
        f"{methods.TAYLOR}{methods.when(p.noise, noise)}.",
        "A species was removed when it fell below the extinction threshold, and measures were "
        "taken just before arrivals, leaving out the first share `burn_in` of them.",
    )


@step(
    "simulate",
    columns=(
        MEAN_RICHNESS,
        Column(
            "stationary",
            bool,
            "the two halves after the burn-in agree in richness (t-test on 20 batch means, 1%)",
            main=True,
            undefined=SHORT_RUN,
        ),
        Column(
            "richness_drift",
            float,
            "the second half's mean richness less the first's",
            undefined=SHORT_RUN,
        ),
        Column(
            "level_one_richness",
            float,
            "mean number of species that eat an external resource, S₁",
            main=True,
        ),
        Column("mean_web_length", float, "mean of the highest level"),
        Column(
            "mean_lifetime",
            float,
            "of the species lost after the burn-in",
            undefined="no species lost after the burn-in",
        ),
        Column(
            "productivity_variance",
            float,
            "mean variance (n − 1) of p / ⟨p⟩ at level one",
            main=True,
            undefined="never two productive species at level one",
        ),
        Column(
            "stationary_overlap",
            float,
            "mean predation overlap among species above level one",
            undefined=NO_UPPER_PAIR,
        ),
        Column(
            "stationary_zero_overlap",
            float,
            "share of those pairs with no common prey",
            main=True,
            undefined=NO_UPPER_PAIR,
        ),
        Column(
            "within_bound_fraction",
            float,
            "share of species that meet the coexistence bound (Eq. 4), with raw productivities",
            undefined=NO_PRODUCTIVE_PAIR,
        ),
        Column(
            "effective_bound_fraction",
            float,
            "the same, with the effective growth rates and overlaps that Eq. 4 means",
            undefined=NO_PRODUCTIVE_PAIR,
        ),
        Column(
            "effective_variance",
            float,
            "`productivity_variance` with those effective rates, as in the paper's Fig. 1",
            undefined="never two productive species at level one",
        ),
    ),
    recent=("competition_between", "redirect", "effective_bound_fraction", "effective_variance"),
    tables={
        "history": (
            EVENT,
            Column("time", float, "the end of the interval that follows it"),
            Column("level", int, "links to the nearest resource; null for species without a path"),
            Column("richness", int, "species at that level then"),
        ),
        "lifetimes": LIVES,
        "profile": (
            Column("level", int, "links to the nearest resource"),
            Column("mean_richness", float, "mean number of species there after the burn-in"),
        ),
        "overlaps": OVERLAPS,
        "productivity": (
            Column(
                "productivity",
                float,
                "p / ⟨p⟩ at level one: a bin's centre; the end bins take all beyond",
            ),
            Column("sightings", int, "species seen in that bin after the burn-in"),
            Column(
                "effective_sightings",
                int,
                "the same by effective rates, in a quarter of the surveys",
            ),
        ),
    },
    meanings=MEANINGS,
    verify=_verify_immigration,
    size=lambda p: 15 * p.resources,
    seconds=lambda p, size: 0.04 + p.events * _event_seconds(p),
    method=_immigration_assembly_method,
)
def immigration_assembly(
    rng: np.random.Generator,
    keep: Keep,
    *,
    events: Events = 2000,
    interval: Positive | None = None,
    supply: Positive = 1000.0,
    resources: Annotated[int, Ge(1), Le(200)] = 1,
    efficiency: Efficiency = 0.5,
    competition: Share = 0.9,
    p_copy: Share = 0.0,
    p_delete: Share = 0.2,
    p_new: Share = 0.2,
    threshold: Positive | None = None,
    area: Positive | None = None,
    base_rate: NonNegative | None = None,
    area_rate: NonNegative | None = None,
    founder: Annotated[float, Gt(1)] = 2.0,
    decay: NonNegative = 1.0,
    max_strength: Positive = 2.0,
    mutation: NonNegative = 0.05,
    mutation_range: Literal["signed", "positive"] = "signed",
    noise: NonNegative = 0.0,
    noise_time: Positive = 0.1,
    burn_in: BurnIn = 0.5,
    tolerance: Tolerance = 1e-6,
    competition_between: Literal["all", "same_level"] = "all",
    redirect: Literal["any", "other"] = "any",
) -> Outcome[Community]:
    """Let daughters of the residents arrive at regular intervals (Bastolla et al. 2005).

    Args:
        interval: time between arrivals (T_mig); by default 1
        supply: each external resource's growth rate and capacity (R)
        resources: the number of external resources
        efficiency: share of eaten biomass that becomes consumer biomass (η)
        competition: between species with the same diet (λ)
        p_copy: the chance that a daughter inherits each link, slightly changed
        p_delete: the chance that she lacks it; otherwise it goes to a random partner
        p_new: the chance that she gains one more link
        threshold: density below which a species is extinct (N_c); by default 1
        area: sets `threshold` to 1 / A, and the rate of arrivals to I₀ + k √A
        base_rate: I₀; by default 0
        area_rate: k; by default 1
        founder: a newcomer's density, as a multiple of the threshold
        decay: each species' decay rate (α)
        max_strength: new links have a uniform strength up to this (γ_max)
        mutation: the size of the change in an inherited link (δ)
        mutation_range: its random factor ξ is uniform on −1 to 1 (`signed`), or on 0 to 1
        noise: standard deviation of the random relative change in each growth or decay rate
        noise_time: how long each such change lasts, at most; an arrival also ends it
        tolerance: the relative error allowed in one step of the integration
        competition_between: `all` species that share prey, or only those at the `same_level`,
            as in the paper's Eq. 1
        redirect: a link goes to `any` partner, or to an `other` than the old one, as in the
            paper; it is dropped where there is no other
    """
    model = immigration.Model(
        interval=_interval(interval, area, base_rate, area_rate),
        supply=supply,
        resources=resources,
        efficiency=efficiency,
        competition=competition,
        p_copy=p_copy,
        p_delete=p_delete,
        p_new=p_new,
        threshold=1 / area if area else threshold or 1.0,
        founder=founder,
        decay=decay,
        max_strength=max_strength,
        mutation=mutation,
        mutation_floor=-1.0 if mutation_range == "signed" else 0.0,
        noise=noise,
        noise_time=noise_time,
        tolerance=tolerance,
        within_levels=competition_between == "same_level",
        other_partner=redirect == "other",
    )
    return _assembled(model, rng, keep, events, first=int(burn_in * events))


def _assembled(
    model: immigration.Model, rng: np.random.Generator, keep: Keep, events: int, first: int
) -> Outcome[Community]:
    """Run the events, and measure from the one numbered `first`."""
    census = Census(model, events - first)
    lives = Lives("lifetimes" in keep)
    history: Table = {"event": [], "time": [], "level": [], "richness": []}
    for number, event in enumerate(immigration.events(rng, model, events)):
        lives.arrive(number, event.mother, number * model.interval)
        if len(event.lost):
            lifetimes = (number - event.lost) * model.interval + event.lost_after
            lives.leave(event.lost, lifetimes, counts=number >= first)
        if number >= first:
            census.add(event.island)
        if "history" in keep:
            _add_levels(history, model, number, event.island.attack)
    tables = census.tables() | {"history": history, "lifetimes": lives.table()}
    columns = census.columns() | {"mean_lifetime": lives.mean}
    return Outcome(immigration.as_community(event.island, model), columns, tables)


def _add_levels(history: Table, model: immigration.Model, number: int, attack: Floats) -> None:
    """Add a row for each level, and one for the species without a level if there are any."""
    levels = immigration.island_levels(attack, model.resources)[model.resources :]
    counts = np.bincount(np.maximum(levels, 0), minlength=2).tolist()
    for level, count in enumerate(counts):
        if level or count:
            add_row(history, number, (number + 1) * model.interval, level or None, count)
