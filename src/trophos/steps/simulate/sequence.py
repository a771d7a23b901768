"""The step that builds a tree one species at a time, following it through time."""

from typing import Annotated, Any

import numpy as np
from annotated_types import MaxLen, MinLen

from trophos.assembly.sequence import additions
from trophos.assembly.tree import tree_community
from trophos.base.errors import InputError
from trophos.base.types import Count, Efficiency, NonNegative, Positive, Table
from trophos.dynamics import integration
from trophos.dynamics.integration import living
from trophos.model.community import Community, remembering
from trophos.results.columns import Column, joined
from trophos.steps import methods
from trophos.steps.definition import Keep, Outcome, step
from trophos.steps.simulate.dynamics import (
    LYAPUNOV,
    POINTS_MEANING,
    TRAJECTORY,
    Points,
    series_tables,
)
from trophos.steps.simulate.trials import OUTCOME, SURVIVORS

ADDITION = Column("addition", int, "how many species have been added so far")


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


_SEQUENTIAL_ADDITION_METHOD = methods.sentences(
    "The species of a given tree-like web were introduced one by one at the density `founder` "
    "[@haerter2016, Fig. 3], each after the fixed time `stage_time`, whereas the source waits for "
    "a steady state.",
    methods.consumer_resource("every η and every p was 1"),
    methods.integration(nonlinear=False),
    "A species was extinct from the moment at which it fell below `threshold`.",
)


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
    meanings={"points": POINTS_MEANING},
    verify=_verify_sequence,
    size=lambda p: len(p.resources),
    seconds=lambda p, size: size * (2e-3 + 2e-8 * size * min(p.stage_time, 1e6)),
    method=_SEQUENTIAL_ADDITION_METHOD,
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
        threshold: a species whose density falls below this is extinct
    """
    tree = tree_community(np.array(resources) - 1, np.array(decay), efficiency)
    parts: dict[str, list[Table]] = {name: [] for name in ("lyapunov", *keep)}
    times = integration.time_grid(stage_time, points, "log")
    for number, stage in enumerate(additions(tree, founder, threshold, times), 1):
        for name, table in series_tables(stage.community, stage.course, frozenset(parts)).items():
            parts[name].append({"addition": np.full(len(table["time"]), number)} | table)
    after = living(stage.community, stage.course.density)
    after = remembering(after, tree.web)
    rises = np.concatenate([np.diff(part["lyapunov"]) for part in parts["lyapunov"]])
    columns = {
        "outcome": stage.course.outcome,
        "survivors": after.web.richness,
        "max_lyapunov_rise": np.fmax.reduce(np.maximum(rises, 0)),
    }
    return Outcome(after, columns, {name: joined(tables) for name, tables in parts.items()})
