"""What the steps that work with body masses ask of a web."""

from typing import Annotated

import numpy as np
from annotated_types import MaxLen, MinLen

from trophos.base.errors import InputError, listing
from trophos.base.types import Bools, Floats
from trophos.model.web import FoodWeb
from trophos.steps.lineage import Lineage

Exponents = Annotated[tuple[float, ...], MinLen(2), MaxLen(2)]
MAKE_MASSES = (
    "put `body_masses` after the last step that adds species, or give `file` a `species_table` "
    "with a column `mass`"
)
RICKER = {
    "optimal_ratio": "the ratio of a consumer's mass to its prey's at which attacks succeed most",
    "width": "the exponent of the Ricker kernel around that ratio; larger is narrower",
}


def masses_of(web: FoodWeb, step: str) -> Floats:
    """Give a web's masses, refusing any that is missing, zero or negative."""
    if web.mass is None:
        raise _no_masses(step)
    if (unusable := ~(np.isfinite(web.mass) & (web.mass > 0))).any():
        raise InputError(
            f"{step} needs a mass above 0 for every species, but has none for "
            f"{named(web, unusable)}; give each one, or take them out with `remove_species`"
        )
    return web.mass


def require_masses(lineage: Lineage, step: str) -> None:
    """Do the same before any job, as far as the web is known."""
    if "mass" not in lineage.traits:
        _refuse_massless_model(lineage, step)
        raise _no_masses(step)
    if lineage.web is not None and not lineage.made_masses:
        masses_of(lineage.web, step)


def require_some_masses(lineage: Lineage, step: str) -> None:
    if "mass" not in lineage.traits and not lineage.some_masses:
        _refuse_massless_model(lineage, step)
        raise InputError(f"{step} needs body masses, but this web has none; {MAKE_MASSES}")


def _refuse_massless_model(lineage: Lineage, step: str) -> None:
    if model := lineage.massless_model:
        raise InputError(
            f"{step} needs body masses, but the {model} model's webs have none; use the model "
            "rewire, which keeps yours, or replace them in all webs with `body_masses`"
        )


def named(web: FoodWeb, marked: Bools) -> str:
    return listing([repr(web.labels[place][:80]) for place in np.flatnonzero(marked)])


def _no_masses(step: str) -> InputError:
    return InputError(f"{step} needs body masses, but not every species has one; {MAKE_MASSES}")
