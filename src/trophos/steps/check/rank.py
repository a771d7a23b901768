"""The lack of niches under any response, from the rates themselves."""

from typing import Any

import numpy as np

from trophos.dynamics.rank import missing_ranks
from trophos.model.community import Community
from trophos.model.web import require_dense
from trophos.results.columns import NO_SPECIES, Column
from trophos.steps import sizes
from trophos.steps.definition import step


@step(
    "check",
    columns=(
        Column(
            "missing_ranks",
            int,
            "populations less the rank of the Jacobian of their per-capita growth rates",
            main=True,
            undefined=f"{NO_SPECIES}, or a rank that rounding leaves in doubt",
        ),
    ),
    recent=("jacobian_rank",),
    matrix=sizes.every_species,
    seconds=lambda p, size: 5e-4 + 2e-7 * size**2 + 1e-9 * size**3,
)
def jacobian_rank(community: Community, rng: np.random.Generator) -> dict[str, Any]:
    """Count the niches that these very rates lack, whether they are linear or not.

    Above 0, no isolated equilibrium holds every species. After `nutrient_rates` that is so
    only while each producer is limited by the same nutrient as now: first let them settle.
    """
    if not community.web.richness:
        return {}
    require_dense(len(community.growth), "jacobian_rank")
    return {"missing_ranks": missing_ranks(community, rng)}
