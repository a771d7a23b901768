"""Steps that follow a community through time."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Ge, Le, Lt, MaxLen, MinLen

from trophos.assembly.sequence import additions, lyapunov_values
from trophos.assembly.tree import tree_community
from trophos.base.errors import InputError, ReplicateFailed, counted
from trophos.base.types import (
    Count,
    Efficiency,
    Floats,
    NonNegative,
    Positive,
    PositiveCount,
    Table,
    Unseeded,
)
from trophos.dynamics import integration, uninvadable
from trophos.dynamics.equilibrium import feasible_equilibrium
from trophos.dynamics.integration import Course
from trophos.dynamics.lyapunov import certificate
from trophos.model.community import Community
from trophos.model.web import FoodWeb
from trophos.results.columns import SPECIES_ID, Column, joined
from trophos.steps import sizes
from trophos.steps.definition import Keep, Outcome, audit_column, step

Tolerance = Unseeded[Annotated[float, Ge(1e-13), Le(1e-3)]]
Points = Unseeded[Annotated[int, Ge(2), Le(100_000)]]
THRESHOLD = 1e-9
NEAR_THRESHOLD = 1000  # a species whose own scale is within this factor may die of its units
FAR_FROM_START = 100  # and so may one whose own scale is this far from 1, if it starts at random
OUTCOME = Column(
    "outcome",
    str,
    "`steady` if all growth has ceased, `diverged` after a blow-up, else `unsettled`",
    main=True,
    categories=("steady", "unsettled", "diverged"),
)
SURVIVORS = Column("survivors", int, "species alive at the end; null after a blow-up", main=True)
ADDITION = Column("addition", int, "how many species have been added so far")
TIME = Column("time", float, "time since the start, or since the latest addition")
TRAJECTORY = (TIME, SPECIES_ID, Column("density", float, "0 once it is extinct"))
LYAPUNOV = (TIME, Column("lyapunov", float, "V; null without a certificate"))
MEANINGS = {
    "threshold": "a species whose density falls below this is extinct",
    "points": "times at which `trajectory` and `lyapunov` are kept",
}


def _verify_initial(p: Any, web: FoodWeb | None) -> None:
    if web and isinstance(p.initial, list):
        _require_each(p.initial, web.richness)


def _require_each(initial: list[float], size: int) -> None:
    if len(initial) != size:
        raise InputError(f"initial has {len(initial)} densities, but there are {size} populations")


def _start(community: Community, rng: np.random.Generator, initial: Any) -> Floats:
    size = len(community.growth)
    if initial is None and community.density is not None:
        return community.density
    if initial in (None, "random"):
        return 1 - rng.random(size)
    if initial == "equilibrium":
        if (density := feasible_equilibrium(community)) is None:
            raise ReplicateFailed("there is no feasible equilibrium to start from")
        return density
    if isinstance(initial, list):
        _require_each(initial, size)
    return np.full(size, initial, dtype=float)


def _series(community: Community, course: Course, keep: Keep) -> dict[str, Table]:
    ids = community.web.species_ids
    tables: dict[str, Table] = {}
    if "trajectory" in keep:
        tables["trajectory"] = {
            "time": np.repeat(course.times, len(ids)),
            "species_id": np.tile(ids, len(course.times)),
            "density": course.samples[:, : len(ids)].ravel(),
        }
    if "lyapunov" in keep:
        tables["lyapunov"] = {"time": course.times, "lyapunov": lyapunov_values(community, course)}
    return tables


def _living(community: Community, density: Floats) -> Community:
    """Drop the extinct. A consumer that outlives its last prey does not become basal."""
    web = community.web
    living = community.at(density).subset((density > 0) | (np.arange(len(density)) >= web.richness))
    basal = web.basal[density[: web.richness] > 0]
    if np.array_equal(basal, living.web.basal):
        return living
    return replace(living, web=replace(living.web, stated_basal=basal))


def _doubts_about_units(
    community: Community, course: Course, start: Floats, drawn: bool, threshold: float
) -> dict[str, bool]:
    """Mark a bad ending that may come of defaults that do not suit a species' units."""
    lost = (start > 0) & (course.density == 0)
    if community.in_one_unit or not (lost.any() or course.outcome == "diverged"):
        return {}
    strongest = np.zeros(len(start))
    np.maximum.at(strongest, community.columns, np.abs(community.strengths))
    pace = np.abs(community.growth).max()
    if not pace:
        return {}
    # The density at which each species starts to matter; unknown if it affects nobody.
    scale = pace / np.where(strongest > 0, strongest, np.nan)
    doubts = {
        "start": drawn and ((scale < 1 / FAR_FROM_START) | (scale > FAR_FROM_START)).any(),
        "threshold": threshold == THRESHOLD and (scale[lost] < NEAR_THRESHOLD * THRESHOLD).any(),
    }
    return {audit_column("integrate", name): True for name, doubt in doubts.items() if doubt}


def _audit_units(p: Any, seen: Mapping[str, Floats]) -> dict[str, str]:
    texts = {
        "start": "species died out or blew up after a random start between 0 and 1, which is far "
        "from some species' own scale and may be the cause. Give `initial` in your units.",
        "threshold": f"a species was lost at the default threshold, {THRESHOLD:g}, which is not "
        "small in that species' units. Lower `threshold`.",
    }
    return {
        name: f"In {counted(len(seen[name]), 'replicate')} {text}"
        for name, text in texts.items()
        if name in seen
    }


@step(
    "simulate",
    columns=(OUTCOME, SURVIVORS, Column("end_time", float, "`t_end`, or the time of the blow-up")),
    tables={
        "trajectory": TRAJECTORY,
        "lyapunov": LYAPUNOV,
        "extinctions": (SPECIES_ID, Column("time", float, "when it fell below the threshold")),
    },
    meanings=MEANINGS,
    verify=_verify_initial,
    matrix=lambda p, known: sizes.irreducible(p, known) if p.initial == "equilibrium" else 0,
    audit=_audit_units,
    seconds=lambda p, size: 1e-4 + min(p.t_end, 5e3) * (1e-7 + 2e-8 * size),
)
def integrate(
    community: Community,
    rng: np.random.Generator,
    keep: Keep,
    *,
    t_end: Positive = 1000.0,
    initial: list[NonNegative] | Positive | Literal["random", "equilibrium"] | None = None,
    perturbation: Annotated[float, Ge(0), Lt(1)] = 0.0,
    threshold: NonNegative = THRESHOLD,
    tolerance: Tolerance = integration.TOLERANCE,
    points: Points = 201,
    time_scale: Unseeded[Literal["linear", "log"]] = "linear",
    max_steps: Unseeded[PositiveCount] = integration.MAX_STEPS,
) -> Outcome[Community]:
    """Follow the densities through time. Later steps see only the survivors.

    After a blow-up they see the wreck. `runs` keeps what they find there, so filter on `outcome`;
    summaries, `levels` and figures leave it out.

    Args:
        t_end: when to stop
        initial: a density for each species (0 for an absent one), one for all, `random` between
            0 and 1, or the `equilibrium`; by default the present densities, or else random
        perturbation: first change each density by a random share of up to this, up or down
        tolerance: the relative error allowed in one step
        time_scale: how those times are spaced
        max_steps: after this many steps the replicate is a `failed` row
    """
    start = _start(community, rng, initial)
    if perturbation:
        start = start * rng.uniform(1 - perturbation, 1 + perturbation, len(start))
    times = (
        integration.time_grid(t_end, points, time_scale)
        if keep - {"extinctions"}
        else integration.NO_TIMES
    )
    course = integration.integrate(
        community,
        start,
        t_end,
        threshold=threshold,
        tolerance=tolerance,
        times=times,
        max_steps=max_steps,
    )
    after, web = _living(community, course.density), community.web
    blown = course.outcome == "diverged"
    columns: dict[str, Any] = {
        "outcome": course.outcome,
        "end_time": course.time,
        "survivors": None if blown else after.web.richness,
    }
    died = course.extinction_times[: web.richness]
    drawn = initial == "random" or (initial is None and community.density is None)
    columns |= _doubts_about_units(community, course, start, drawn, threshold)
    lost = {"species_id": web.species_ids[~np.isnan(died)], "time": died[~np.isnan(died)]}
    return Outcome(
        after,
        columns,
        _series(community, course, keep) | {"extinctions": lost},
    )


@step(
    "simulate",
    columns=(SURVIVORS,),
    matrix=sizes.irreducible,
    seconds=lambda p, size: 5e-4 + 4e-9 * size**3,
)
def uninvadable_equilibrium(community: Community) -> Outcome[Community]:
    """Jump to the equilibrium that no absent species can invade, and keep its species.

    It needs a Lyapunov certificate and a unique solution; else the replicate is a `failed` row.
    """
    if (proof := certificate(community)) is None:
        raise ReplicateFailed("there is no Lyapunov certificate, so use `integrate`")
    if (density := uninvadable.uninvadable_equilibrium(community, proof)) is None:
        raise ReplicateFailed("there is no unique uninvadable equilibrium, so use `integrate`")
    after = _living(community, density)
    return Outcome(after, {"survivors": after.web.richness})


def _verify_sequence(p: Any, web: object) -> None:
    if len(p.decay) != len(p.resources):
        raise InputError(f"decay has {len(p.decay)} rates, but resources has {len(p.resources)}")
    for species, resource in enumerate(p.resources, 1):
        if resource >= species:
            raise InputError(
                f"resources has species {species} eat {resource}, but it can eat only an earlier "
                "species, or 0 for the nutrient"
            )
    if p.founder <= p.threshold:
        raise InputError("founder must be above threshold, or every species is extinct on arrival")


@step(
    "simulate",
    columns=(
        OUTCOME,
        SURVIVORS,
        Column(
            "max_lyapunov_rise",
            float,
            "the most that V rose between two kept times of a stage",
            undefined="no certificate",
        ),
    ),
    tables={"trajectory": (ADDITION, *TRAJECTORY), "lyapunov": (ADDITION, *LYAPUNOV)},
    meanings=MEANINGS,
    verify=_verify_sequence,
    size=lambda p: len(p.resources),
    seconds=lambda p, size: size * (2e-3 + 2e-8 * size * min(p.stage_time, 1e6)),
)
def sequential_addition(
    keep: Keep,
    *,
    resources: Annotated[list[Count], MinLen(1), MaxLen(1000)],
    decay: list[Positive],
    efficiency: Efficiency = 1.0,
    founder: Positive = 1e-4,
    stage_time: Positive = 1e5,
    threshold: NonNegative = 1e-30,
    points: Points = 301,
) -> Outcome[Community]:
    """Add the species of a tree one by one, integrating after each (Haerter et al. 2016, Fig. 3).

    Args:
        resources: what each species eats: an earlier one, counted from 1, or 0 for the nutrient
        decay: each species' decay rate (α)
        efficiency: share of eaten biomass that becomes consumer biomass (β)
        founder: the density at which each species enters
        stage_time: the time between additions
    """
    tree = tree_community(np.array(resources) - 1, np.array(decay), efficiency)
    parts: dict[str, list[Table]] = {name: [] for name in ("lyapunov", *keep)}
    for number, stage in enumerate(
        additions(tree, founder, threshold, integration.time_grid(stage_time, points, "log")), 1
    ):
        for name, table in _series(stage.community, stage.course, frozenset(parts)).items():
            parts[name].append({"addition": np.full(len(table["time"]), number)} | table)
    after = _living(stage.community, stage.course.density)
    rises = np.concatenate([np.diff(part["lyapunov"]) for part in parts["lyapunov"]])
    columns = {
        "outcome": stage.course.outcome,
        "survivors": after.web.richness,
        "max_lyapunov_rise": np.fmax.reduce(np.maximum(rises, 0)),
    }
    return Outcome(after, columns, {name: joined(tables) for name, tables in parts.items()})
