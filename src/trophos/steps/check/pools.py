"""Checks that take a community for a pool of species, and solve all its subsets."""

from typing import Annotated, Any, get_args

import numpy as np
from annotated_types import Ge, Le

from trophos.base import limits
from trophos.base.errors import ReplicateFailed
from trophos.base.types import Positive, Table, Unseeded
from trophos.dynamics.invasions import assembly_graph as assembly
from trophos.dynamics.invasions import permanence as theory
from trophos.dynamics.invasions.invasion_graph import MOST_SUBSETS
from trophos.model.community import Community
from trophos.results.columns import NO_SPECIES, Column, names_of
from trophos.steps import methods
from trophos.steps.definition import Keep, Outcome, audit_column, counted_doubts, step

MaxPool = Unseeded[Annotated[int, Ge(1), Le(limits.POOL)]]
MAX_POOL = 16
MEANINGS = {
    "max_pool": "a community of more species is a `failed` row; each one more doubles the work"
}
TOO_MANY_SUBSETS = f"more than {MOST_SUBSETS:,} boundary subsets (or no species)"
UNRESOLVED_TEXT = (
    "some invasions were unresolved: they reached no state, as when densities blow up, cycle "
    "around an unstable equilibrium or need more than `settle_time`. Transitions, reachable states "
    "and cycles may then be missing."
)


def _require_small(community: Community, max_pool: int) -> None:
    if (size := len(community.growth)) > max_pool:
        mend = "raise `max_pool`" if size <= limits.POOL else f"use at most {limits.POOL} species"
        raise ReplicateFailed(
            f"a pool of {size:,} has 2^{size} subsets to solve, and max_pool is {max_pool}; {mend}"
        )


def _seconds(p: Any, size: float) -> float:
    return float(3e-3 + 1e-5 * 2 ** min(size, p.max_pool))


def _count(name: str, meaning: str, main: bool = False) -> Column:
    return Column(name, int, meaning, main=main, undefined=NO_SPECIES)


GRAPH_COLUMNS = (
    _count("state_count", "feasible subsets that are not unstable, and the empty one", main=True),
    _count("transition_count", "invasions of a state whose outcome is resolved"),
    _count("reachable_count", "states that they lead to from the empty one, itself included"),
    _count("end_state_count", "states that no species can invade", main=True),
    _count("reachable_end_count", "those of them that are reachable", main=True),
    _count("cycle_count", "sets of several states that all lead to one another", main=True),
    _count("end_cycle_count", "those that no invasion leaves, so assembly ends in them", main=True),
    _count("unresolved_count", "invasions that have no candidate, or reached none", main=True),
)


_ASSEMBLY_GRAPH_METHOD = methods.sentences(
    "An assembly graph [@servan2021] was built by solving the Lotka-Volterra equilibria of all "
    "subsets of the species; its states were the empty set and the feasible subsets that were not "
    "unstable.",
    "Where an absent species had a positive growth rate at a state, the candidate outcomes of its "
    "invasion were the states among the residents and the invader that none of them could invade, "
    "and a lone candidate was taken without integration.",
    "Among several, the invasion was integrated in log densities for `settle_time`, with the "
    f"invader starting at `founder`, by {methods.TAYLOR}.",
    "A candidate was reached if its members' time averages came within 5% of its equilibrium and "
    "the other species had a negligible effect; an invasion that reached none was left unresolved.",
)


@step(
    "check",
    columns=(*GRAPH_COLUMNS, _count("integrated_count", "invasions with several candidates")),
    tables={
        "states": (
            Column("state", int, "the sum of 2^position over its members, counted from 0"),
            Column("members", str, "their names, separated by semicolons"),
            Column("reachable", bool, "whether invasions lead to it from the empty state"),
            Column("end_state", bool, "whether no species can invade it"),
            Column("cycle", int, "the number of the cycle that it lies on, if any"),
        ),
        "transitions": (
            Column("state", int, "the state that is invaded"),
            Column("invader", int, "the invader's id"),
            Column("next_state", int, "the state that follows; null if that is unresolved"),
        ),
    },
    drawn_with={"states": "transitions", "transitions": "states"},
    recent=("assembly_graph", *names_of(GRAPH_COLUMNS)),
    meanings=MEANINGS,
    linear=True,
    audit=lambda p, seen: counted_doubts({"unresolved": UNRESOLVED_TEXT}, seen),
    seconds=_seconds,
    method=_ASSEMBLY_GRAPH_METHOD,
)
def assembly_graph(
    community: Community,
    keep: Keep,
    *,
    max_pool: MaxPool = MAX_POOL,
    founder: Unseeded[Positive] = 1e-6,
    settle_time: Unseeded[Positive] = 1e4,
) -> Outcome[None]:
    """Find where assembly can lead, one invader at a time (Serván and Allesina 2021).

    An invasion's candidates are the states that none of the species present can invade. A lone one
    is taken without integration, although dynamics can end elsewhere, if rarely.

    Args:
        founder: among several candidates, integrate with the invader at this density
        settle_time: for this long
    """
    if not community.web.richness:
        return Outcome(None)
    _require_small(community, max_pool)
    graph = assembly.assembly_graph(community, founder, settle_time)
    unresolved = int((graph.targets == assembly.UNRESOLVED).sum())
    columns = {
        "state_count": len(graph.states.masks),
        "transition_count": len(graph.targets) - unresolved,
        "reachable_count": graph.reachable.sum(),
        "end_state_count": graph.ends.sum(),
        "reachable_end_count": (graph.ends & graph.reachable).sum(),
        "cycle_count": graph.cycle.max() + 1,
        "end_cycle_count": len(graph.end_cycles),
        "unresolved_count": unresolved,
        "integrated_count": graph.integrated,
    }
    if unresolved:
        columns[audit_column("assembly_graph", "unresolved")] = True
    return Outcome(None, columns, _graph_tables(community, graph) if keep else {})


def _graph_tables(community: Community, graph: assembly.AssemblyGraph) -> dict[str, Table]:
    masks = graph.states.masks
    web = community.web
    resources = range(1, len(community.growth) - web.richness + 1)
    labels = np.array([*web.labels, *(f"resource {number}" for number in resources)], object)
    states = {
        "state": masks,
        "members": ["; ".join(labels[density > 0]) for density in graph.states.density],
        "reachable": graph.reachable,
        "end_state": graph.ends,
        "cycle": np.where(graph.cycle == assembly.NO_CYCLE, np.nan, graph.cycle),
    }
    transitions = {
        "state": masks[graph.sources],
        "invader": community.population_ids[graph.invaders],
        "next_state": np.where(graph.targets == assembly.UNRESOLVED, np.nan, masks[graph.targets]),
    }
    return {"states": states, "transitions": transitions}


PERMANENCE_COLUMNS = (
    Column(
        "permanence",
        str,
        "`permanent` or `impermanent` where that is proven, and else `undecided`",
        main=True,
        categories=get_args(theory.Verdict),
        undefined=NO_SPECIES,
    ),
    Column(
        "permanence_margin",
        float,
        "the highest rate of invasion that some average over species reaches at every boundary "
        "subset (Jansen 1987)",
        main=True,
        undefined=NO_SPECIES,
    ),
    _count("boundary_count", "feasible proper subsets, the unstable and the empty ones too"),
    _count("uninvadable_count", "those at which every absent species declines"),
    Column(
        "invasion_edge_count",
        int,
        "edges of the invasion graph (Hofbauer and Schreiber 2022)",
        undefined=TOO_MANY_SUBSETS,
    ),
    Column("invasion_graph_acyclic", bool, "it has no cycle", undefined=TOO_MANY_SUBSETS),
    Column(
        "proven_bounded",
        bool,
        "densities are proven to stay bounded, which both theorems need",
        undefined=NO_SPECIES,
    ),
)


_PERMANENCE_METHOD = (
    "Permanence of the Lotka-Volterra community was judged from the invasion rates r + A x at the "
    "equilibria x of all feasible proper subsets of its species, unstable ones and the empty one "
    "included. A linear program gave the margin, the largest z for which some weights p ≥ 0 that "
    "sum to 1 have p · (r + A x) ≥ z at all of them [@jansen1987]. The community was permanent if "
    "its densities were proven bounded and either z was positive or the invasion graph "
    "[@hofbauer2022] was acyclic with no invasion rate of zero. It was impermanent if it had no "
    "feasible equilibrium, if all absent species declined at some subset, or if z was negative "
    "with at most three species, and any other case was undecided."
)


@step(
    "check",
    columns=PERMANENCE_COLUMNS,
    recent=names_of(PERMANENCE_COLUMNS),
    meanings=MEANINGS,
    linear=True,
    seconds=_seconds,
    method=_PERMANENCE_METHOD,
)
def permanence(community: Community, *, max_pool: MaxPool = MAX_POOL) -> dict[str, Any]:
    """Judge whether all species recover from any rarity, be it to an equilibrium or to a cycle.

    The criteria are those of Jansen (1987) and of Hofbauer and Schreiber (2022). Where neither
    applies, the verdict is `undecided`.
    """
    if not community.web.richness:
        return {}
    _require_small(community, max_pool)
    found = theory.permanence(community.growth, community.interactions)
    return {
        "permanence": found.verdict,
        "permanence_margin": found.margin.value,
        "boundary_count": found.boundary_count,
        "uninvadable_count": found.uninvadable_count,
        "invasion_edge_count": found.graph.edges if found.graph else None,
        "invasion_graph_acyclic": found.graph.acyclic if found.graph else None,
        "proven_bounded": found.bounded,
    }
