"""The check that gives the net effects of lasting changes in growth rates."""

from typing import Any

import numpy as np

from trophos.base.types import Table
from trophos.dynamics.net_effects import NEGLIGIBLE, Effects, press_effects
from trophos.model.community import Community
from trophos.model.web import FoodWeb
from trophos.results.columns import SPECIES_ID, SPECIES_NAME, Column, names_of
from trophos.steps import methods, sizes
from trophos.steps.definition import Keep, Outcome, audit_column, counted_doubts, step

NO_EQUILIBRIUM = "no feasible equilibrium, or an unstable one"
LOPSIDED = (
    f"some net effects were below {NEGLIGIBLE:g} of the largest, and count as 0 in the fractions, "
    "though they are no rounding errors. That is usual between species that are many links apart. "
    "Otherwise, count species in units that bring their densities and rates closer together."
)
COLUMNS = (
    Column(
        "reversed_fraction",
        float,
        "share of the direct effects between two species whose net effect has the opposite sign",
        main=True,
        undefined=f"{NO_EQUILIBRIUM} (or no interaction)",
    ),
    Column(
        "positive_effect_fraction",
        float,
        "share of the net effects between two species that are above 0",
        main=True,
        undefined=f"{NO_EQUILIBRIUM} (or one species)",
    ),
    Column(
        "hydra_count",
        int,
        "species that decline if their own growth rate is raised",
        main=True,
        undefined=NO_EQUILIBRIUM,
    ),
)
NET_EFFECTS = (
    SPECIES_ID,
    Column("pressed_id", int, "the species whose growth rate is raised"),
    Column("direct_effect", float, "of a unit of that one's density on the first one's growth, A"),
    Column("net_effect", float, "the shift in the first one's equilibrium for each unit, −A⁻¹"),
    SPECIES_NAME,
    Column("pressed_name", str, "the pressed species' name"),
)


def _press_method(p: Any) -> str:
    matrix = "the Lotka-Volterra interaction matrix"
    if p.nonlinear_rates:
        matrix = "the Jacobian of the per-capita growth rates there, so N holds for a small press"
    return methods.sentences(
        methods.when(p.nonlinear_rates, methods.EQUILIBRIUM_SEARCH),
        "The net effects of press perturbations [@bender1984; @yodzis1988] were computed at the "
        f"feasible equilibrium, unless it was unstable, as N = −A⁻¹, where A is {matrix}.",
        "N_ij is the shift in the equilibrium density of species i for each unit added to the "
        "per-capita growth rate of j, and entries below 10⁻¹⁰ of the largest counted as 0.",
    )


@step(
    "check",
    columns=COLUMNS,
    tables={"net_effects": NET_EFFECTS},
    recent=("press", *names_of(COLUMNS)),
    matrix=sizes.unless_treelike,
    audit=lambda p, seen: counted_doubts({"lopsided": LOPSIDED}, seen),
    seconds=lambda p, size: 5e-4 + 3e-7 * size**2 + 1e-9 * size**3,
    nonlinear_seconds=lambda p, size: 4e-3 + 2e-6 * size**2 + 1e-8 * size**3,
    method=_press_method,
)
def press(community: Community, keep: Keep) -> Outcome[None]:
    """Find how each equilibrium density shifts if one species' growth rate is raised for good.

    These net effects take in all indirect paths (Bender et al. 1984; Yodzis 1988). For nonlinear
    rates they hold for a small press, at the equilibrium that `feasibility` would find.
    """
    web = community.web
    if not web.richness or (effects := press_effects(community)) is None:
        return Outcome(None, {}, {"net_effects": {name: [] for name in names_of(NET_EFFECTS)}})
    apart = ~np.eye(web.richness, dtype=bool)
    direct, net = np.sign(effects.direct[apart]), np.sign(effects.net[apart])
    columns: dict[str, Any] = {"hydra_count": (effects.net.diagonal() < 0).sum()}
    if direct.any():
        columns["reversed_fraction"] = (net == -direct)[direct != 0].mean()
    if apart.any():
        columns["positive_effect_fraction"] = (net > 0).mean()
    if effects.lopsided:
        columns[audit_column("press", "lopsided")] = True
    return Outcome(None, columns, {"net_effects": _table(web, effects)} if keep else {})


def _table(web: FoodWeb, effects: Effects) -> Table:
    size = web.richness
    ids = web.species_ids
    labels = np.array(web.labels, object)
    return {
        "species_id": np.repeat(ids, size),
        "pressed_id": np.tile(ids, size),
        "direct_effect": effects.direct.ravel(),
        "net_effect": effects.net.ravel(),
        "name": np.repeat(labels, size),
        "pressed_name": np.tile(labels, size),
    }
