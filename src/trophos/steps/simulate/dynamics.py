"""Steps that follow a community through time."""

from dataclasses import fields
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Ge, Le, Lt

from trophos.assembly.sequence import lyapunov_values
from trophos.base.errors import InputError, ReplicateFailed
from trophos.base.types import (
    NonNegative,
    Positive,
    PositiveCount,
    Table,
    Unseeded,
)
from trophos.dynamics import integration, uninvadable
from trophos.dynamics.integration import Course, living, living_of_each
from trophos.dynamics.lyapunov import certificate
from trophos.model.batch import Batch, communities, without_emptied
from trophos.model.community import Community
from trophos.model.web import FoodWeb
from trophos.results.columns import SPECIES_ID, SPECIES_NAME, Column, as_columns
from trophos.results.states import by_species
from trophos.steps import courses, methods, sizes, species
from trophos.steps.batch_forms import BatchForm, Done, Streams
from trophos.steps.definition import (
    Keep,
    Outcome,
    step,
)
from trophos.steps.simulate.trials import (
    COURSE,
    MEASURES,
    SURVIVORS,
    Trial,
    audit_course,
    course_columns,
    follow,
)
from trophos.steps.species import THRESHOLD

Tolerance = Unseeded[Annotated[float, Ge(1e-13), Le(1e-3)]]
Points = Unseeded[Annotated[int, Ge(2), Le(100_000)]]
Window = Unseeded[Annotated[float, Ge(1e-6), Le(1)]]
TIME = Column("time", float, "time since the start, or since the latest addition")
TRAJECTORY = (TIME, SPECIES_ID, Column("density", float, "0 once it is extinct"))
FOLLOWED = (SPECIES_ID, SPECIES_NAME)  # the names of the species in a trajectory
LYAPUNOV = (TIME, Column("lyapunov", float, "V; null without a certificate"))
POINTS_MEANING = "times at which `trajectory` and `lyapunov` are kept"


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


def _integrate_many(p: Any, batch: Batch, streams: Streams) -> Done:
    """Replicates that fail or blow up are not taken."""
    trial = Trial(**{field.name: getattr(p, field.name) for field in fields(Trial)})
    taken = np.zeros(len(batch), bool)
    density = np.zeros(batch.web.richness)  # so that those not taken are left without species
    ended = []
    failures = {}
    for place, (community, rng) in enumerate(zip(communities(batch), streams, strict=True)):
        try:
            start, course = follow(community, rng, trial)
        except ReplicateFailed as failure:
            failures[place] = str(failure)
            continue
        if course.outcome != "diverged":
            taken[place] = True
            density[batch.starts[place] : batch.starts[place + 1]] = course.density
            ended.append((community, trial, start, course))
    # Measured afterwards, since the solver and NumPy would drive each other out of the cache.
    rows = [course_columns(*parts) for parts in ended]
    survivors = without_emptied(living_of_each(batch, density), taken)
    return Done(survivors, as_columns(rows), taken, failures)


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
    batch=BatchForm(_integrate_many, takes="rated webs", gives="survivors"),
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
    trial = Trial(
        t_end=t_end,
        initial=initial,
        perturbation=perturbation,
        threshold=threshold,
        window=window,
        tolerance=tolerance,
        max_steps=max_steps,
    )
    times = (
        integration.time_grid(t_end, points, time_scale)
        if keep - {"extinctions", "followed"}
        else integration.NO_TIMES
    )
    start, course = follow(community, rng, trial, times)
    web = community.web
    tables = series_tables(community, course, keep)
    if "extinctions" in keep:
        tables["extinctions"] = _extinctions(web, course)
    if "followed" in keep:
        tables["followed"] = by_species(web, {})
    columns = course_columns(community, trial, start, course)
    return Outcome(living(community, course.density), columns, tables)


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
