"""Steps that follow a community through time."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Ge, Le, Lt

from trophos.assembly.sequence import lyapunov_values
from trophos.base.errors import InputError, ReplicateFailed
from trophos.base.streams import uniform_for
from trophos.base.types import (
    Floats,
    NonNegative,
    Positive,
    PositiveCount,
    Table,
    Unseeded,
)
from trophos.dynamics import integration, uninvadable
from trophos.dynamics.integration import Course, living
from trophos.dynamics.lyapunov import certificate
from trophos.model.community import Community
from trophos.model.web import FoodWeb
from trophos.results.columns import NO_SPECIES, SPECIES_ID, SPECIES_NAME, Column
from trophos.results.states import by_species
from trophos.steps import courses, methods, sizes, species
from trophos.steps.definition import (
    Keep,
    Outcome,
    counted_doubts,
    raised_doubts,
    step,
)
from trophos.steps.species import THRESHOLD

Tolerance = Unseeded[Annotated[float, Ge(1e-13), Le(1e-3)]]
Points = Unseeded[Annotated[int, Ge(2), Le(100_000)]]
Window = Unseeded[Annotated[float, Ge(1e-6), Le(1)]]
CV_NOISE, MOST_CV_NOISE = 10, 1e-4  # a CV below this many tolerances is the solver's own error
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
TIME = Column("time", float, "time since the start, or since the latest addition")
TRAJECTORY = (TIME, SPECIES_ID, Column("density", float, "0 once it is extinct"))
FOLLOWED = (SPECIES_ID, SPECIES_NAME)  # the names of the species in a trajectory
LYAPUNOV = (TIME, Column("lyapunov", float, "V; null without a certificate"))
POINTS_MEANING = "times at which `trajectory` and `lyapunov` are kept"
NO_BIOMASS = "no species left in the window"
MEASURES = (
    Column(
        "persistence",
        float,
        "`survivors` over the species present at the start",
        main=True,
        undefined="no species at the start",
    ),
    Column("mean_biomass", float, "time average of the total density over `window`", main=True),
    Column(
        "biomass_cv",
        float,
        "its standard deviation over that time, divided by that average",
        undefined=NO_BIOMASS,
    ),
    Column(
        "mean_species_cv",
        float,
        "the same ratio for each survivor, averaged over them",
        undefined=NO_SPECIES,
    ),
)
COURSE = (
    OUTCOME,
    SURVIVORS,
    Column("end_time", float, "`t_end`, or the time of the blow-up"),
    *MEASURES,
)


def _verify_initial(p: Any, web: FoodWeb | None) -> None:
    if web and isinstance(p.initial, list):
        courses.require_densities(p.initial, web.richness)


def _fits(p: Any, known: sizes.Known) -> None:
    species.require_thresholds(p, known)
    if isinstance(p.initial, list) and known.whole and known.lineage.nonlinear:
        courses.require_densities(p.initial, known.species, known.lineage.nutrients)
    if known.densities == "pulsed" and p.initial is not None:
        raise InputError("initial would replace the densities that perturb has set; leave it out")


def series_tables(community: Community, course: Course, keep: Keep) -> dict[str, Table]:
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


def _extinctions(web: FoodWeb, course: Course) -> Table:
    lost = np.flatnonzero(~np.isnan(course.extinction_times[: web.richness]))
    labels = web.labels
    return {
        "species_id": web.species_ids[lost],
        "time": course.extinction_times[lost],
        "name": [labels[place] for place in lost],
    }


def _measures(course: Course, start: Floats, tolerance: float) -> dict[str, float | None]:
    """`start` holds the densities of the species alone."""
    if course.outcome == "diverged":
        return dict.fromkeys(column.name for column in MEASURES)
    alive = course.density[: len(start)] > 0
    cvs = np.sqrt(course.squared_cvs)
    cvs[cvs < min(CV_NOISE * tolerance, MOST_CV_NOISE)] = 0
    present = np.count_nonzero(start)
    survivors = np.count_nonzero(alive)
    return {
        "persistence": survivors / present if present else None,
        "mean_biomass": course.mean_biomass,
        "biomass_cv": cvs[-1] if course.mean_biomass else None,
        "mean_species_cv": cvs[: len(start)][alive].sum() / survivors if survivors else None,
    }


def _doubts_about_units(
    community: Community, course: Course, start: Floats, drawn: bool, threshold: object
) -> dict[str, bool]:
    """Mark a bad ending that may come of defaults that do not suit a species' units."""
    lost = (start > 0) & (course.density == 0)
    if community.in_one_unit or not (lost.any() or course.outcome == "diverged"):
        return {}
    strongest = np.zeros(len(start))
    np.maximum.at(strongest, community.columns, np.abs(community.strengths))
    if (links := community.response) is not None:
        np.maximum.at(strongest, links.consumers, links.attack)
        np.maximum.at(strongest, links.resources, links.attack * links.efficiency)
    pace = np.abs(community.growth).max()
    if not pace:
        return {}
    # The density at which each species starts to matter; unknown if it affects nobody.
    scale = pace / np.where(strongest > 0, strongest, np.nan)
    doubts = {
        "start": drawn and ((scale < 1 / FAR_FROM_START) | (scale > FAR_FROM_START)).any(),
        "threshold": threshold == THRESHOLD and (scale[lost] < NEAR_THRESHOLD * THRESHOLD).any(),
    }
    return raised_doubts("integrate", doubts)


def audit_course(p: Any, seen: Mapping[str, Floats]) -> dict[str, str]:
    texts = {
        "start": "species died out or blew up after a random start between 0 and 1, which is far "
        "from some species' own scale and may be the cause. Give `initial` in your units.",
        "threshold": f"a species was lost at the default threshold, {THRESHOLD:g}, which is not "
        "small in that species' units. Lower `threshold`.",
        "short": courses.too_short_text("integrate", p.t_end),
        "fading": f"some survivors were still declining steadily at t_end = {p.t_end:g}. They "
        "count in `persistence`, but may be lost in time: try a longer `t_end`.",
        "unstable": "the community ended `steady` on an unstable equilibrium, which the least "
        "disturbance would make it leave. Use `attractor`, or integrate again with `perturbation`.",
    }
    return counted_doubts(texts, seen)


def _integrate_method(p: Any) -> str:
    start = methods.start(p.initial)
    if p.nonlinear_rates and p.initial == "equilibrium":
        start = "an equilibrium found by Newton's method"
    if p.perturbation:
        start += ", with each density first changed by a uniform share of up to ±`perturbation`"
    return methods.sentences(
        f"The community was followed for the time `t_end`, from {start}.",
        methods.integration(nonlinear=p.nonlinear_rates),
        "A species was extinct from the moment at which it fell below `threshold`, and "
        "persistence was the share of species that survived.",
        "The mean and the coefficient of variation of biomass were taken over the last share "
        "`window` of the run.",
    )


@step(
    "simulate",
    columns=COURSE,
    tables={
        "trajectory": TRAJECTORY,
        "followed": FOLLOWED,
        "lyapunov": LYAPUNOV,
        "extinctions": (
            SPECIES_ID,
            Column("time", float, "when it fell below the threshold"),
            SPECIES_NAME,
        ),
    },
    recent=("window", *(column.name for column in MEASURES)),
    draws_by_id=True,
    meanings={"threshold": species.THRESHOLD_MEANING, "points": POINTS_MEANING},
    verify=_verify_initial,
    fits=_fits,
    leaves=sizes.survivors,
    matrix=lambda p, known: sizes.irreducible(p, known) if p.initial == "equilibrium" else 0,
    audit=audit_course,
    seconds=lambda p, size: 1e-4 + min(p.t_end, 5e3) * (1e-7 + 2e-8 * size),
    nonlinear_seconds=courses.nonlinear_seconds,
    method=_integrate_method,
)
def integrate(
    community: Community,
    rng: np.random.Generator,
    keep: Keep,
    *,
    t_end: Positive = 1000.0,
    initial: list[NonNegative] | Positive | Literal["random", "equilibrium"] | None = None,
    perturbation: Annotated[float, Ge(0), Lt(1)] = 0.0,
    threshold: species.Thresholds = THRESHOLD,
    window: Window = integration.WINDOW,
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
            0 and 1, or the `equilibrium`; by default the present densities, or else random.
            Nutrients start at their supply, or follow the species in a list
        perturbation: first change each density by a random share of up to this, up or down
        window: the last share of the time, over which means are taken
        tolerance: the relative error allowed in one step
        time_scale: how those times are spaced
        max_steps: after this many steps the replicate is a `failed` row
    """
    start = courses.starting_densities(community, rng, initial)
    if perturbation:
        low, high = 1 - perturbation, 1 + perturbation
        start = start * (low + (high - low) * uniform_for(rng, community.population_ids))
    times = (
        integration.time_grid(t_end, points, time_scale)
        if keep - {"extinctions", "followed"}
        else integration.NO_TIMES
    )
    course = integration.integrate(
        community,
        start,
        t_end,
        threshold=species.thresholds(community.web, threshold),
        tolerance=tolerance,
        times=times,
        max_steps=max_steps,
        window=window,
    )
    after = living(community, course.density)
    web = community.web
    blown = course.outcome == "diverged"
    columns: dict[str, Any] = {
        "outcome": course.outcome,
        "end_time": course.time,
        "survivors": None if blown else after.web.richness,
    }
    columns |= _measures(course, start[: web.richness], tolerance)
    drawn = initial == "random" or (initial is None and community.density is None)
    columns |= _doubts_about_units(community, course, start, drawn, threshold)
    doubts = {
        "short": courses.too_short(community, t_end),
        "fading": courses.fading(course, web.richness, window * t_end),
        "unstable": course.outcome == "steady" and courses.rests_unstably(after, t_end),
    }
    columns |= raised_doubts("integrate", doubts)
    tables = series_tables(community, course, keep)
    if "extinctions" in keep:
        tables["extinctions"] = _extinctions(web, course)
    if "followed" in keep:
        tables["followed"] = by_species(web, {})
    return Outcome(after, columns, tables)


_UNINVADABLE_EQUILIBRIUM_METHOD = (
    "The community was moved, without integration, to the equilibrium that no absent species can "
    "invade, and kept only the species present there. That equilibrium solves the linear "
    "complementarity problem x ≥ 0, r + A x ≤ 0, with equality wherever x_i > 0, for the "
    "Lotka-Volterra growth rates r and interaction matrix A; unless all species coexisted, it was "
    "found by the algorithm of @lemke1965. A replicate counted as failed unless the solution was "
    "unique and a Lyapunov function of the form of @goh1977 was found."
)


@step(
    "simulate",
    columns=(SURVIVORS,),
    linear=True,
    leaves=sizes.survivors,
    matrix=sizes.irreducible,
    seconds=lambda p, size: 5e-4 + 4e-9 * size**3,
    method=_UNINVADABLE_EQUILIBRIUM_METHOD,
)
def uninvadable_equilibrium(community: Community) -> Outcome[Community]:
    """Jump to the equilibrium that no absent species can invade, and keep its species.

    It needs a Lyapunov certificate and a unique solution; else the replicate is a `failed` row.
    """
    if (proof := certificate(community)) is None:
        raise ReplicateFailed("there is no Lyapunov certificate, so use `integrate`")
    if (density := uninvadable.uninvadable_equilibrium(community, proof)) is None:
        raise ReplicateFailed("there is no unique uninvadable equilibrium, so use `integrate`")
    after = living(community, density)
    return Outcome(after, {"survivors": after.web.richness})
