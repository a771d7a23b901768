"""Assembly by random invaders, and what it shares with assembly by immigration."""

from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Le, Lt

from trophos.assembly import invasion
from trophos.assembly.records import Lives
from trophos.base.types import Efficiency, NonNegative, Positive, Share, Table, Unseeded
from trophos.model.community import Community
from trophos.results.columns import SPECIES_ID, Column
from trophos.steps import methods
from trophos.steps.definition import Keep, Outcome, step
from trophos.steps.simulate.rates import linear

Events = Annotated[int, Ge(1), Le(10**9)]
BurnIn = Unseeded[Annotated[float, Ge(0), Lt(1)]]
EVENT = Column("event", int, "the arrival's number, from 0, which is also the newcomer's id")
MEAN_RICHNESS = Column("mean_richness", float, "mean richness after the burn-in", main=True)
LIVES = (
    SPECIES_ID,
    Column("mother_id", int, "the species it descends from, if any"),
    Column("arrived", float, "when it came; `invasion_assembly` counts time in events"),
    Column("lifetime", float, "how long it stayed; null if it is still there"),
)
MEANINGS = linear.MEANINGS | {
    "events": "the number of newcomers",
    "burn_in": "the share of events, at the start, that means leave out",
}


def add_row(table: Table, *row: object) -> None:
    """Append a value to each of a table's lists, in their order."""
    for values, value in zip(table.values(), row, strict=True):
        values.append(value)


def _invasion_assembly_method(p: Any) -> str:
    second = ", and a consumer drew a second prey with probability `second_prey`"
    limited = ", and each species also had the per-capita loss rate `self_limitation` · x_i"
    solved = (
        "Where a Lyapunov function [@goh1977] was found and the uninvadable equilibrium was "
        "unique, the community moved straight to it [@lemke1965]; otherwise the"
    )
    return methods.sentences(
        "Webs were assembled on one nutrient by random invasions with extinctions, a process that "
        "@haerter2017 propose but do not specify: each invader took the nutrient or a random "
        "resident as its food and a uniformly drawn decay "
        f"rate{methods.when(p.second_prey, second)}.",
        methods.consumer_resource(
            f"every η and every p was 1{methods.when(p.self_limitation, limited)}"
        ),
        "An invader that could not grow when rare in a settled community was rejected, and means "
        "left out the first share `burn_in` of the invasions.",
        f"{solved if p.jump else 'Any other'} invader entered at a density of 10⁻⁶, and the "
        "community was integrated in log densities for `settle_time`, with extinction below "
        f"10⁻³⁰, by {methods.TAYLOR}.",
    )


@step(
    "simulate",
    columns=(
        MEAN_RICHNESS,
        Column(
            "success_fraction",
            float,
            "share of invaders that settled, after the burn-in",
            main=True,
        ),
        Column(
            "mean_cascade",
            float,
            "residents lost for each of those",
            main=True,
            undefined="no invader that settled",
        ),
        Column("max_cascade", int, "the most lost to one invader after the burn-in"),
        Column(
            "mean_lifetime",
            float,
            "mean residence, in events, of those lost after the burn-in",
            undefined="no species lost after the burn-in",
        ),
        Column("integrated_count", int, "invasions that were integrated, not solved"),
        Column("unsettled_count", int, "those among them not steady after `settle_time`"),
    ),
    tables={
        "history": (
            EVENT,
            Column("richness", int, "species afterwards"),
            Column("established", bool, "whether the invader stayed"),
            Column("cascade", int, "residents that it drove extinct"),
        ),
        "lifetimes": LIVES,
    },
    meanings=MEANINGS,
    verify=linear.verify_ranges,
    size=lambda p: 20,
    seconds=lambda p, size: (
        p.events * (2e-4 + 4e-7 * p.settle_time * (p.second_prey > 0 or not p.jump))
    ),
    method=_invasion_assembly_method,
)
def invasion_assembly(
    rng: np.random.Generator,
    keep: Keep,
    *,
    events: Events = 1000,
    efficiency: Efficiency = 0.5,
    min_decay: Positive = 0.01,
    max_decay: Positive = 0.2,
    second_prey: Share = 0.0,
    self_limitation: NonNegative = 0.0,
    burn_in: BurnIn = 0.5,
    jump: Unseeded[bool] = True,
    settle_time: Unseeded[Positive] = 1e4,
) -> Outcome[Community]:
    """Let random invaders try a web on one nutrient, with extinctions (Haerter et al. 2017).

    Each takes a random species or the nutrient as its food, and a uniform decay rate.

    Args:
        second_prey: the chance that a consumer picks a second prey
        jump: solve for the next equilibrium wherever a Lyapunov certificate allows it
        settle_time: otherwise, integrate for this long
    """
    rules = invasion.Rules(
        efficiency, min_decay, max_decay, second_prey, self_limitation, settle_time, jump
    )
    first = int(burn_in * events)
    lives = Lives("lifetimes" in keep)
    history: Table = {"event": [], "richness": [], "established": [], "cascade": []}
    richness = successes = lost = largest = integrated = unsettled = 0
    for number, event in enumerate(invasion.invasions(rng, rules, events)):
        size = event.community.web.richness
        cascade = len(event.lost)
        if event.established:
            lives.arrive(number, -1, number)
        lives.leave(event.lost, number - event.lost, counts=number >= first)
        integrated += event.integrated
        unsettled += not event.settled
        if number >= first:
            richness += size
            successes += event.established
            lost += cascade
            largest = max(largest, cascade)
        if "history" in keep:
            add_row(history, number, size, event.established, cascade)
    columns = {
        "mean_richness": richness / (events - first),
        "success_fraction": successes / (events - first),
        "mean_cascade": lost / successes if successes else None,
        "max_cascade": largest,
        "mean_lifetime": lives.mean,
        "integrated_count": integrated,
        "unsettled_count": unsettled,
    }
    return Outcome(event.community, columns, {"history": history, "lifetimes": lives.table()})
