"""Keep some species, and whatever belongs to them or to pairs of them."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from trophos.base.types import Bools, Ints


class Kept(NamedTuple):
    marks: Bools
    places: Ints  # where the kept ones were
    numbers: Ints  # each one's place among the kept

    @classmethod
    def of(cls, marks: Bools) -> "Kept":
        places = marks.nonzero()[0]
        numbers = np.empty(len(marks), np.int64)
        numbers[places] = np.arange(len(places))
        return cls(marks, places, numbers)

    def pairs(self, first: Ints, second: Ints) -> tuple[Ints, Ints, Ints]:
        """Give the places of the pairs that keep both ends, and those ends' new numbers."""
        places = (self.marks[first] & self.marks[second]).nonzero()[0]
        return places, self.numbers[first[places]], self.numbers[second[places]]


def picked(owner: object, fields: Iterable[str], places: Ints | Bools) -> dict[str, Any]:
    """Pick from each of some arrays, as far as their owner has them."""
    arrays = vars(owner)
    return {name: arrays[name][places] for name in fields if arrays.get(name) is not None}
