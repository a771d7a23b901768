"""Checks of a community's equilibrium."""

from typing import Any

from trophos.dynamics.equilibrium import all_positive, biomass_and_diversity, equilibrium
from trophos.model.community import Community
from trophos.results.columns import SPECIES_ID, Column
from trophos.steps.definition import Keep, Outcome, step


@step(
    "check",
    columns=(
        Column("feasible", bool, "there is one equilibrium, and every density in it is positive", main=True),
        Column(
            "equilibrium",
            str,
            "`feasible`, `infeasible`, or `not_unique` where the interaction matrix is singular",
            categories=("feasible", "infeasible", "not_unique"),
        ),
        Column("min_density", float, "lowest equilibrium density; null if it is not unique"),
        Column("total_biomass", float, "sum of the species' densities, if feasible", main=True),
        Column("diversity", float, "exp of the entropy of biomass shares, if feasible", main=True),
    ),
    tables={
        "equilibrium": (SPECIES_ID, Column("density", float, "equilibrium density, of any sign"))
    },
    seconds=lambda p, size: 2e-5 + 3e-7 * size,
)
def feasibility(community: Community, keep: Keep) -> Outcome[None]:
    """Solve for the equilibrium with every species present, and see whether it is positive."""
    web = community.web
    if web.richness == 0:
        return Outcome(None)
    density = equilibrium(community)
    if density is None:
        return Outcome(None, {"feasible": False, "equilibrium": "not_unique"})
    feasible, species = all_positive(density), density[: web.richness]
    columns: dict[str, Any] = {
        "feasible": feasible,
        "equilibrium": "feasible" if feasible else "infeasible",
        "min_density": density[density.argmin()],
    }
    if feasible:
        columns["total_biomass"], columns["diversity"] = biomass_and_diversity(species)
    tables = {"equilibrium": {"species_id": web.species_ids, "density": species}} if keep else {}
    return Outcome(None, columns, tables)
