"""Parameters that name species, or that give each species a value."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from trophos.base.errors import InputError, ReplicateFailed, counted, listing, near_names
from trophos.base.types import Bools, Floats, NonNegative
from trophos.model.web import FoodWeb
from trophos.steps.sizes import Known

Names = tuple[str | int, ...] | str | int
Thresholds = NonNegative | list[NonNegative] | dict[str, NonNegative]
THRESHOLD = 1e-9
THRESHOLD_MEANING = (
    "a species whose density falls below this is extinct. One value for all, a list with one for "
    "each, or `{name: value}` for those that differ from the default"
)
ALREADY_GONE = "a named species had already gone, and was skipped. They count in the means."
MOST_LISTED = 20


def as_labels(names: Any) -> list[str]:
    return list(dict.fromkeys(map(str, [names] if isinstance(names, str | int) else names)))


def named(web: FoodWeb, names: Any, parameter: str = "names") -> tuple[Bools, int]:
    """Mark the named species, and count those of them that have already gone."""
    labels = web.labels
    wanted = set(as_labels(names))
    absent = wanted.difference(labels)
    for name in sorted(absent.difference(web.departed)):
        if web.ids is not None and name.isdecimal():
            raise ReplicateFailed(f"species {name} was merged with another, or never settled")
        raise _unknown(parameter, name, [*labels, *web.departed])
    return np.array([label in wanted for label in labels], bool), len(absent)


def require_known(names: Any, known: Known, parameter: str = "names") -> None:
    """Refuse, before any job, a name that the web has never had."""
    if known.labels is None:
        return
    for name in as_labels(names):
        if name not in known.labels:
            raise _unknown(parameter, name, known.labels)


def _unknown(parameter: str, name: str, labels: Iterable[str]) -> InputError:
    labels = list(labels)
    near = [] if name.isdecimal() else near_names(name, labels)
    if "," in name and all(part.strip() in labels for part in name.split(",")):
        mend = f"to name several, write [{name}]"
    elif near:
        mend = f"did you mean {' or '.join(map(repr, near))}?"
    else:
        mend = f"choose from {listing(labels, MOST_LISTED)}"
    return InputError(f"{parameter} has an unknown species {name[:80]!r}; {mend}")


def thresholds(web: FoodWeb, threshold: Any) -> float | Floats:
    """Give the one threshold of all species, or each one's."""
    if isinstance(threshold, Mapping):
        named(web, threshold, "threshold")
        return np.array([threshold.get(label, THRESHOLD) for label in web.labels], float)
    if isinstance(threshold, list):
        return listed_for_each(web, "threshold", threshold)
    return float(threshold)


def listed_for_each(web: FoodWeb, name: str, values: list[float]) -> Floats:
    """Read a list with a value for each species, now or before any had gone."""
    ids = web.species_ids
    at_first = web.richness + len(web.departed)
    if len(values) == at_first != web.richness and ids.max(initial=0) < at_first:
        return np.array(values, float)[ids]
    require_one_each(name, values, web.richness)
    return np.array(values, float)


def require_thresholds(p: Any, known: Known) -> None:
    if isinstance(p.threshold, Mapping):
        require_known(p.threshold, known, "threshold")
    elif isinstance(p.threshold, list) and known.whole:
        require_one_each("threshold", p.threshold, len(known.labels or ()))


def require_one_each(name: str, values: Collection[float], richness: int) -> None:
    if len(values) != richness:
        raise InputError(
            f"{name} has {counted(len(values), 'value')}, but there are {richness:,} species "
            "by then; give one for each, or give them by name, as {name: value}"
        )
