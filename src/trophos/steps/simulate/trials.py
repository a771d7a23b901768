"""One course of the step `integrate`: its start, its columns, and the doubts that it may raise."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from trophos.base.streams import uniform_for
from trophos.base.types import Floats
from trophos.dynamics.integration import NO_TIMES, Course, integrate
from trophos.model.community import Community
from trophos.results.columns import NO_SPECIES, Column
from trophos.steps import courses, species
from trophos.steps.definition import counted_doubts, raised_doubts
from trophos.steps.species import THRESHOLD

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


@dataclass(frozen=True)
class Trial:
    """The parameters of `integrate` that decide a course."""

    t_end: float
    initial: Any
    perturbation: float
    threshold: Any
    window: float
    tolerance: float
    max_steps: int


def follow(
    community: Community, rng: np.random.Generator, trial: Trial, times: Floats = NO_TIMES
) -> tuple[Floats, Course]:
    """Give the densities at the start, and the course from there."""
    start = courses.starting_densities(community, rng, trial.initial)
    if trial.perturbation:
        low, high = 1 - trial.perturbation, 1 + trial.perturbation
        start = start * (low + (high - low) * uniform_for(rng, community.population_ids))
    course = integrate(
        community,
        start,
        trial.t_end,
        threshold=species.thresholds(community.web, trial.threshold),
        tolerance=trial.tolerance,
        times=times,
        max_steps=trial.max_steps,
        window=trial.window,
    )
    return start, course


def course_columns(
    community: Community, trial: Trial, start: Floats, course: Course
) -> dict[str, Any]:
    richness = community.web.richness
    columns: dict[str, Any] = {"outcome": course.outcome, "end_time": course.time}
    columns |= _measures(course, start[:richness], trial.tolerance)
    drawn = trial.initial == "random" or (trial.initial is None and community.density is None)
    columns |= _doubts_about_units(community, course, start, drawn, trial.threshold)
    doubts = {
        "short": courses.too_short(community, trial.t_end),
        "fading": courses.fading(course, richness, trial.window * trial.t_end),
        "unstable": courses.rests_unstably(community, course, trial.t_end),
    }
    return columns | raised_doubts("integrate", doubts)


def _measures(course: Course, start: Floats, tolerance: float) -> dict[str, float | None]:
    """`start` holds the densities of the species alone."""
    if course.outcome == "diverged":
        return dict.fromkeys(column.name for column in (SURVIVORS, *MEASURES))
    alive = course.density[: len(start)] > 0
    cvs = np.sqrt(course.squared_cvs)
    cvs[cvs < min(CV_NOISE * tolerance, MOST_CV_NOISE)] = 0
    present = np.count_nonzero(start)
    survivors = int(np.count_nonzero(alive))
    return {
        "survivors": survivors,
        "persistence": survivors / present if present else None,
        "mean_biomass": course.mean_biomass,
        "biomass_cv": cvs[-1] if course.mean_biomass else None,
        "mean_species_cv": cvs[: len(start)][alive].sum() / survivors if survivors else None,
    }


def _doubts_about_units(
    community: Community, course: Course, start: Floats, drawn: bool, threshold: object
) -> dict[str, bool]:
    """Mark a bad ending that may come of defaults that do not suit a species' units."""
    if community.in_one_unit:
        return {}
    lost = (start > 0) & (course.density == 0)
    if not (lost.any() or course.outcome == "diverged"):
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
