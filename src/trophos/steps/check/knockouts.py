"""The check that removes each species in turn, and follows the rest through time."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from trophos.base.types import Floats, Positive, PositiveCount, Table, Unseeded
from trophos.dynamics import integration
from trophos.dynamics.equilibrium import feasible_equilibrium
from trophos.dynamics.knockouts import Knockout, single_knockouts
from trophos.model.community import Community
from trophos.model.web import FoodWeb
from trophos.results.columns import SPECIES_ID, SPECIES_NAME, Column
from trophos.steps import courses, methods, species
from trophos.steps.definition import Outcome, audit_column, counted_doubts, raised_doubts, step
from trophos.steps.simulate.dynamics import Tolerance, Window
from trophos.steps.simulate.trials import OUTCOME

NO_START = "no species, no densities to start from, or a blow-up"
KNOCKOUTS = (
    SPECIES_ID,
    SPECIES_NAME,
    Column(
        "secondary_count",
        int,
        "other species that are lost without it, but not in the control; null after a blow-up",
    ),
    Column(
        "biomass_change",
        float,
        "total biomass at `t_end` less the control's, its own loss included",
    ),
    Column("mean_biomass_change", float, "the same for the time averages over `window`"),
    OUTCOME,
)
LOSSES = (
    Column("species_id", int, "the species that was removed"),
    Column("name", str, "its name, or its id as text"),
    Column("lost_id", int, "a species that was then lost"),
    Column("lost_name", str, "its name"),
    Column("time", float, "when it fell below the threshold"),
)


def _audit(p: Any, seen: Mapping[str, Floats]) -> dict[str, str]:
    texts = {
        "fading": f"a knockout had not settled by t_end = {p.t_end:g}, and had left some species "
        "rare. More may be lost in time: raise the `t_end` of knockouts.",
        "start": "there were no densities and no feasible equilibrium, so nothing was knocked "
        "out. The others may be a biased sample: put `integrate` before knockouts.",
        "diverged": "some knockout led to a blow-up. It has no count, and the means leave it out.",
        "short": courses.too_short_text("knockouts", p.t_end),
    }
    return counted_doubts(texts, seen)


def _knockouts_method(p: Any) -> str:
    return methods.sentences(
        "Each species was removed in turn, and the rest followed for the time `t_end` from the "
        "present densities or, if there were none, from the feasible equilibrium.",
        methods.integration(nonlinear=p.nonlinear_rates),
        "A secondary extinction was a species that fell below `threshold` after a removal, but "
        "not in a control run without one; changes in biomass were also taken against that "
        "control.",
    )


@step(
    "check",
    columns=(
        Column(
            "mean_secondary_count",
            float,
            "species lost after one knockout, on average",
            main=True,
            undefined=NO_START,
        ),
        Column(
            "max_secondary_count",
            int,
            "the most lost after one knockout",
            main=True,
            undefined=NO_START,
        ),
        Column(
            "control_losses",
            int,
            "species lost in the control, the run with none removed",
            undefined=NO_START,
        ),
    ),
    tables={"knockouts": KNOCKOUTS, "knockout_losses": LOSSES},
    always=("knockouts", "knockout_losses"),
    recent=("knockouts",),
    meanings={"threshold": species.THRESHOLD_MEANING},
    fits=species.require_thresholds,
    audit=_audit,
    seconds=lambda p, size: (size + 1) * (1e-4 + min(p.t_end, 5e3) * (1e-7 + 2e-8 * size)),
    nonlinear_seconds=lambda p, size: (size + 1) * courses.nonlinear_seconds(p, size),
    method=_knockouts_method,
)
def knockouts(
    community: Community,
    *,
    t_end: Unseeded[Positive] = 10_000.0,
    threshold: Unseeded[species.Thresholds] = species.THRESHOLD,
    window: Window = integration.WINDOW,
    tolerance: Tolerance = 1e-7,
    max_steps: Unseeded[PositiveCount] = integration.MAX_STEPS,
) -> Outcome[None]:
    """Remove each species in turn and integrate, beside a control with none removed.

    Each run starts from the present densities, or else from the feasible equilibrium. Nobody is
    taken to starve at once: a consumer is lost only when it falls below `threshold`.

    Args:
        t_end: how long each run lasts
        window: the last share of that time, over which `mean_biomass_change` is taken
        tolerance: the relative error allowed in one step
        max_steps: after this many steps in one run the replicate is a `failed` row
    """
    web = community.web
    if not web.richness:
        return Outcome(None)
    start = feasible_equilibrium(community) if community.density is None else community.density
    if start is None:
        return Outcome(None, {audit_column("knockouts", "start"): True})
    follow = partial(
        integration.integrate,
        community,
        t_end=t_end,
        threshold=species.thresholds(web, threshold),
        tolerance=tolerance,
        max_steps=max_steps,
        window=window,
    )
    if (control := follow(start)).outcome == "diverged":
        return Outcome(None)
    found = list(single_knockouts(follow, start, control, web.richness))
    ended = [knockout for knockout in found if knockout.outcome != "diverged"]
    counts = [len(knockout.lost) for knockout in ended]
    columns = {
        "mean_secondary_count": float(np.mean(counts)) if counts else None,
        "max_secondary_count": max(counts, default=None),
        "control_losses": int(((start > 0) & (control.density == 0))[: web.richness].sum()),
    }
    doubts = {
        "fading": any(knockout.fading for knockout in ended),
        "diverged": len(ended) < len(found),
        "short": courses.too_short(community, t_end),
    }
    columns |= raised_doubts("knockouts", doubts)
    tables = {"knockouts": _effects(web, found), "knockout_losses": _losses(web, ended)}
    return Outcome(None, columns, tables)


def _effects(web: FoodWeb, found: Sequence[Knockout]) -> Table:
    outcomes = [knockout.outcome for knockout in found]
    blown = np.array(outcomes) == "diverged"
    measures: Table = {
        "secondary_count": [len(knockout.lost) for knockout in found],
        "biomass_change": [knockout.biomass_change for knockout in found],
        "mean_biomass_change": [knockout.mean_biomass_change for knockout in found],
    }
    return {
        "species_id": web.species_ids,
        "name": list(web.labels),
        **{name: np.where(blown, np.nan, values) for name, values in measures.items()},
        "outcome": outcomes,
    }


def _losses(web: FoodWeb, found: Sequence[Knockout]) -> Table:
    ids = web.species_ids
    labels = web.labels
    removed = [knockout.species for knockout in found for _ in knockout.lost]
    lost = [place for knockout in found for place in knockout.lost.tolist()]
    return {
        "species_id": ids[removed],
        "name": [labels[place] for place in removed],
        "lost_id": ids[lost],
        "lost_name": [labels[place] for place in lost],
        "time": np.array([time for knockout in found for time in knockout.times]),
    }
