"""A web as a file lists it, before it is known for certain who eats whom."""

import math
from array import array
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from trophos.base import limits
from trophos.base.errors import InputError
from trophos.base.types import Ints, Role
from trophos.model.web import FEEDING, ONE_WAY, TWO_WAY, FoodWeb
from trophos.readers.sheets.cells import squeezed


class NotAWeb(InputError):
    """A table or an object that holds something else, as opposed to a web with a fault."""


@dataclass
class Draft:
    """Species and links in the file's own order, and what the file says about their direction.

    `first` is the role of the first end of each link, if anything suggests one. It is `certain`
    where the file says so itself, and otherwise only the convention for its `form`.
    """

    source: str
    form: str  # such as "an edge list"
    first_end: str  # such as "the first column"
    first: Role | None = None
    certain: bool = False
    doubt: str = "nothing in the file says who eats whom"
    typed_roles: set[Role] = field(default_factory=set)  # where each row's type gives its direction
    labels_agree: bool = True  # a matrix's rows and columns could be joined without a warning
    picked_by: dict[str, str] | None = None  # if it is one of several webs: headings and values
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    index: dict[Hashable, int] = field(default_factory=dict)
    names: list[str] = field(default_factory=list)
    parasites: set[int] | None = None
    outside: set[int] = field(default_factory=set)  # imports, exports and the like
    not_alive: set[int] | None = None  # None unless the file says
    traits: dict[str, dict[int, float]] = field(default_factory=dict)
    ends: array = field(default_factory=lambda: array("q"))
    weights: array = field(default_factory=lambda: array("d"))
    kinds: array = field(default_factory=lambda: array("b"))

    def species(self, key: Hashable, name: str = "") -> int:
        """Give a species' number, adding it if it is new."""
        if key not in self.index:
            if len(self.names) >= limits.SPECIES:
                raise past_limit(self.source, limits.SPECIES, "species")
            self.index[key] = len(self.names)
            self.names.append(name or str(key))
        return self.index[key]

    def link(self, first: int, second: int, weight: float = math.nan, kind: int = FEEDING) -> None:
        if len(self.kinds) >= limits.LINKS:
            raise past_limit(self.source, limits.LINKS, "links")
        self.ends.extend((first, second))
        self.weights.append(weight)
        self.kinds.append(kind)

    def pairs(self, first: Role) -> Ints:
        """Give each link's resource and consumer, in a row."""
        as_listed = np.asarray(self.ends).reshape(-1, 2)
        return as_listed if first == "resource" else as_listed[:, ::-1]

    @property
    def weighted(self) -> bool:
        given = np.asarray(self.weights)
        return bool((given[~np.isnan(given)] != 1).any())

    def web(self, first: Role) -> FoodWeb:
        """Build the web. A repeated link counts once, as its most direct kind; weights add up."""
        size = len(self.names)
        ends = self.pairs(first)
        codes, place = np.unique(ends[:, 0] * size + ends[:, 1], return_inverse=True)
        kinds = np.full(len(codes), ONE_WAY)
        np.minimum.at(kinds, place, np.asarray(self.kinds))
        given = np.asarray(self.weights)
        known = ~np.isnan(given)
        weights = np.bincount(place, np.where(known, given, 0), len(codes)).astype(float)
        weights[np.bincount(place, known, len(codes)) == 0] = np.nan
        traits: dict[str, Any] = {name: self._column(v) for name, v in self.traits.items()}
        return FoodWeb(
            size,
            codes // size,
            codes % size,
            names=distinct(self.names),
            parasite=None if self.parasites is None else np.isin(range(size), list(self.parasites)),
            weights=weights if self.weighted else None,
            kinds=kinds if kinds.any() else None,
            **traits,
        )

    def _column(self, by_species: dict[int, float]) -> list[float]:
        return [by_species.get(species, math.nan) for species in range(len(self.names))]


def past_limit(source: str, limit: int, what: str) -> InputError:
    return InputError(
        f"{source}: it has more than {limit:,} {what}, which is the limit; "
        "check that it holds one web, or use a part of it"
    )


def too_deep(source: str) -> InputError:
    return InputError(
        f"{source}: its parts are nested more than {limits.FILE_DEPTH} deep, which is the limit; "
        "save the web alone"
    )


@lru_cache(maxsize=2**10)
def link_kind(text: str) -> int:
    """Read a link type. A concomitant link is one-way unless it says otherwise."""
    plain = squeezed(text)
    if "concom" not in plain and "concurrentpredation" not in plain:
        return FEEDING
    return TWO_WAY if "twoway" in plain or "symmetric" in plain.replace("asym", "") else ONE_WAY


def distinct(names: list[str]) -> tuple[str, ...]:
    """Number the repeats of a name, so that each name means one species."""
    taken = set(names)
    seen = Counter[str]()
    labels = []
    for name in names:
        seen[name] += 1
        if seen[name] == 1:
            labels.append(name)
            continue
        while f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        labels.append(f"{name} ({seen[name]})")
    return tuple(labels)
