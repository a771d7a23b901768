"""The check that tells fixed points, cycles and chaos apart."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Le

from trophos.base.types import Floats, Positive, PositiveCount, Table, Unseeded
from trophos.dynamics import integration
from trophos.model.community import Community
from trophos.model.web import FoodWeb
from trophos.results.columns import SPECIES_ID, SPECIES_NAME, Column
from trophos.steps import consumers, courses, methods, sizes, species
from trophos.steps.definition import Keep, Outcome, counted_doubts, raised_doubts, step

NO_ATTRACTOR = "no species left, or a blow-up"
NO_EXPONENT = "no species left, a blow-up, or a late extinction"
EXTREMES = (
    SPECIES_ID,
    Column("kind", str, "`minimum` or `maximum`; a fixed point has its density once as each"),
    Column(
        "density", float, "the density there; a species has the latest 200 of each kind at most"
    ),
    SPECIES_NAME,
)


def _fits(p: Any, known: sizes.Known) -> None:
    consumers.require_size("attractor", known.species)
    species.require_thresholds(p, known)


def _audit(p: Any, seen: Mapping[str, Floats]) -> dict[str, str]:
    texts = {
        "short": courses.too_short_text("attractor", p.t_end),
        "lost": "species died out while attractor followed the community, so its verdict is of "
        "fewer species than `richness` counts. To lose them first, run `integrate` for longer.",
    }
    return counted_doubts(texts, seen)


def _attractor_method(p: Any) -> str:
    shadow = f" (the displaced trajectory was integrated by {methods.TAYLOR})"
    return methods.sentences(
        "To classify its attractor, the community was followed for the time `t_end`, from "
        f"{methods.start(None)}, with extinction below `threshold` and slight nudges to keep it "
        "off unstable equilibria; the first quarter of that time was discarded.",
        methods.integration(nonlinear=True),  # only that solver records turning points
        "The largest Lyapunov exponent was the mean rate at which a slightly displaced trajectory "
        "drew away [@benettin1980], with a standard error from up to 15 blocks of time; at a "
        "fixed point it was the leading eigenvalue's real part, and on a cycle "
        f"0{methods.when(not p.nonlinear_rates, shadow)}.",
        "The attractor was a fixed point if the run ended within 0.1% of a stable equilibrium or "
        "at rest on a neutral one, a cycle if the whole state kept repeating through the last "
        "quarter to within 10⁻⁴ of the widest swing in log density, chaos if the exponent was "
        "more than three standard errors above 0 and trajectories drew apart to the end, and "
        "otherwise undecided.",
    )


@step(
    "check",
    columns=(
        Column(
            "attractor",
            str,
            "`fixed_point`, `cycle`, `chaos`, or `undecided` where the time was too short to tell",
            main=True,
            categories=("fixed_point", "cycle", "chaos", "undecided"),
            undefined=NO_ATTRACTOR,
        ),
        Column(
            "lyapunov_exponent",
            float,
            "the largest among the living, in natural logarithms per time",
            main=True,
            undefined=NO_EXPONENT,
        ),
        Column(
            "lyapunov_error",
            float,
            "its standard error, from blocks of time; 0 for a fixed point's eigenvalue",
            undefined=NO_EXPONENT,
        ),
        Column(
            "period", float, "of the whole cycle, however many peaks it has", undefined="no cycle"
        ),
    ),
    tables={"extremes": EXTREMES},
    recent=("attractor",),
    meanings={"threshold": species.THRESHOLD_MEANING},
    fits=_fits,
    audit=_audit,
    seconds=lambda p, size: 0.1 + 0.01 * size + 2e-5 * size**2,
    method=_attractor_method,
)
def attractor(
    community: Community,
    rng: np.random.Generator,
    keep: Keep,
    *,
    t_end: Unseeded[Positive] = 10_000.0,
    threshold: Unseeded[species.Thresholds] = species.THRESHOLD,
    tolerance: Unseeded[Annotated[float, Ge(1e-12), Le(1e-8)]] = 1e-10,
    max_steps: Unseeded[PositiveCount] = 10 * integration.MAX_STEPS,
) -> Outcome[None]:
    """Follow the community on, and say whether it reaches a fixed point, a cycle or chaos.

    It starts from the present densities, or else from random ones, and changes nothing for later
    steps. The first quarter of the time is taken for a transient.

    Args:
        t_end: how long to follow it; more decides more, and narrows the exponent's error
        tolerance: the relative error allowed in one step
        max_steps: after this many steps the replicate is a `failed` row
    """
    from trophos.dynamics.attractors import survey, verdict

    web = community.web
    consumers.require_size("attractor", web.richness)
    start = courses.starting_densities(community, rng, None)
    if not start[: web.richness].any():
        return Outcome(None)
    course = survey.surveyed(
        community,
        start,
        rng,
        t_end=t_end,
        threshold=species.thresholds(web, threshold),
        tolerance=tolerance,
        max_steps=max_steps,
    )
    if course is None:
        return Outcome(None)
    found = verdict.judged(community, course)
    columns = {
        "attractor": found.kind,
        "lyapunov_exponent": found.exponent,
        "lyapunov_error": found.error,
        "period": found.period,
    }
    doubts = {
        "short": courses.too_short(community, t_end),
        "lost": np.count_nonzero(found.density) < np.count_nonzero(start),
    }
    columns |= raised_doubts("attractor", doubts)
    if not keep:
        return Outcome(None, columns)
    living = np.flatnonzero(found.density[: web.richness]).tolist()
    extremes = {place: verdict.extremes(course, found, place) for place in living}
    return Outcome(None, columns, {"extremes": _table(web, extremes)})


def _table(web: FoodWeb, extremes: Mapping[int, tuple[Floats, Floats]]) -> Table:
    parts = [values for both in extremes.values() for values in both]
    counts = [len(values) for values in parts]
    places = np.repeat(np.repeat(list(extremes), 2), counts)
    labels = web.labels
    return {
        "species_id": web.species_ids[places],
        "kind": np.repeat(["minimum", "maximum"] * len(extremes), counts).tolist(),
        "density": np.concatenate(parts),
        "name": [labels[place] for place in places],
    }
