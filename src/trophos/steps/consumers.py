"""Parameters of nonlinear rates that take one number, or one for each species."""

from typing import Annotated, Any

import numpy as np
from annotated_types import Ge

from trophos.base import limits
from trophos.base.errors import InputError
from trophos.base.types import Bools, Floats, NonNegative, Positive
from trophos.model.web import FoodWeb
from trophos.steps import species
from trophos.steps.masses import named
from trophos.steps.sizes import Known

ForEach = list[NonNegative] | dict[str, NonNegative]
Hill = Annotated[float, Ge(1)] | ForEach
PositiveEach = Positive | ForEach
NonNegativeEach = NonNegative | ForEach
EACH = ". One value, a list with one for each species, or `{name: value}` for some consumers"
MEANINGS = {
    "hill": "the Hill exponent q: 1 is a type II response, and 2 a type III" + EACH,
    "interference": "among a consumer's own kind, c" + EACH,
    "plant_efficiency": "share of an eaten producer that is assimilated",
    "animal_efficiency": "the same for an eaten consumer",
}
MAY_BE_ZERO = ("interference", "handling")


def for_each(web: FoodWeb, name: str, value: Any, consumers: Bools, default: float = 1.0) -> Floats:
    """Give a parameter's value for each species. Those of producers are not used."""
    if isinstance(value, dict):
        species.named(web, value, name)
        values = np.array([value.get(label, default) for label in web.labels], float)
    elif isinstance(value, list):
        values = species.listed_for_each(web, name, value)
    else:
        return np.full(web.richness, float(value))
    if (wrong := consumers & _out_of_range(name, values)).any():
        raise _refusal(name, values[wrong][0], f"for {named(web, wrong)}")
    return np.where(consumers, values, 1.0)


def require_lists(p: Any, known: Known, names: tuple[str, ...]) -> None:
    """Refuse, before any job, a list that cannot suit the web."""
    for name in names:
        if not isinstance(values := getattr(p, name), list | dict):
            continue
        if (web := known.lineage.web) is not None:
            for_each(web, name, values, ~web.producers)
            continue
        if isinstance(values, dict):
            species.require_known(values, known, name)
        elif known.whole:
            species.require_one_each(name, values, len(known.labels or ()))
        labelled = values if isinstance(values, dict) else dict(enumerate(values))
        for label, value in labelled.items():
            if _out_of_range(name, np.array(value)):
                raise _refusal(name, value, f"for species {label!r}, which may be a consumer")


def require_size(step: str, richness: int) -> None:
    if richness > limits.NONLINEAR_SPECIES:
        raise InputError(
            f"{step} is limited to {limits.NONLINEAR_SPECIES:,} species, but here there are "
            f"{richness:,}; use a smaller web"
        )


def _out_of_range(name: str, values: Floats) -> Bools:
    if name == "hill":
        return values < 1
    return (values == 0) & (name not in MAY_BE_ZERO)


def _refusal(name: str, value: float, where: str) -> InputError:
    wanted = "at least 1" if name == "hill" else "above 0"
    return InputError(f"{name} is {value:g} {where}, but it must be {wanted}")
