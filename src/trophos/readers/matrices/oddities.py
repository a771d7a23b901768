"""Point to a row or a column that looks unlike the rest, as a property or a total would."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from trophos.base.errors import listing
from trophos.base.types import Bools, Floats, Ints
from trophos.readers.flows.names import is_dead_pool, outside_among
from trophos.readers.orientation import never_eats

MOST_ODD = 3  # with more such lines, they are the rule
FEWEST_ENTRIES = 3  # in a line, to judge it by
FEWEST_OTHERS = 3  # lines with entries, to judge it against
MANY_ENTRIES = 20  # with fewer, chance alone makes some species stand out
FULL, SPARSE = 0.9, 0.5  # shares of a line's cells that are filled
FEWEST_CELLS = 5  # in a line, for its being full to mean something


@dataclass(frozen=True)
class Side:
    """A matrix's rows or its columns, and in which of them each entry lies."""

    noun: str
    labels: Sequence[str]
    lone: Bools  # its label is not on the other side
    places: Ints

    def count(self, entries: Bools | Floats) -> Floats:
        return np.bincount(self.places, entries, len(self.labels)).astype(float)


def odd_lines(rows: Side, columns: Side, values: Floats) -> Iterator[str]:
    """Word a warning for each way in which some lines stand out."""
    values = np.nan_to_num(values, nan=1.0)
    for side, other in ((rows, columns), (columns, rows)):
        unwarned = np.ones(len(side.labels), bool)
        unwarned[list(outside_among(side.labels))] = False
        for odd, reason in (
            (_totals(side, other, values), "it is the sum of the others"),
            (_unlike(side, values, values != 1), "the others hold only 0 and 1"),
            (_unlike(side, values, values > 1), "the others hold only fractions"),
            (_full(side, other), f"it is nearly full, and has no {other.noun} of its own"),
        ):
            named = [repr(side.labels[line]) for line in np.flatnonzero(odd & unwarned).tolist()]
            if named:
                yield (
                    f"The {side.noun} {listing(named)} looks unlike the rest: {reason}. It counts "
                    "as a species; delete it if it is none."
                )
            unwarned &= ~odd


def _totals(side: Side, other: Side, values: Floats) -> Bools:
    """Mark the first or last line, if each of its entries is the sum of those beside it."""
    odd = np.zeros(len(side.labels), bool)
    whole = other.count(values)
    for line in {0, len(side.labels) - 1}:
        own = other.count(values * (side.places == line))
        adds_up = np.allclose(2 * own, whole, rtol=0.01)
        summed = (other.count(side.places != line) > 1).any()
        odd[line] = side.lone[line] and adds_up and summed and (own > 0).sum() >= FEWEST_ENTRIES
    return odd


def _unlike(side: Side, values: Floats, marked: Bools) -> Bools:
    """Mark the few lines that hold all entries of some kind, unless they are whole diets."""
    counts = side.count(marked)
    filled = side.count(values > 0)
    odd = counts > 0
    if odd.sum() > MOST_ODD or ((filled > 0) & ~odd).sum() < max(FEWEST_OTHERS, 2 * odd.sum()):
        return np.zeros_like(odd)
    if (counts[odd] < FEWEST_ENTRIES - 1).any():
        return np.zeros_like(odd)
    if (~marked).sum() < MANY_ENTRIES:
        odd &= side.lone
    return odd & ~np.isclose(side.count(values), 1, rtol=0.02)


def _full(side: Side, other: Side) -> Bools:
    """Mark a full line that only one side has, in a sparse matrix whose sides mostly agree."""
    shares = side.count(np.ones(len(side.places))) / len(other.labels)
    full = shares >= FULL
    rest = shares[~full]
    if len(rest) < FEWEST_OTHERS or len(other.labels) < FEWEST_CELLS or rest.mean() >= SPARSE:
        return np.zeros_like(full)
    if side.lone[~full].mean() > 0.5:
        return np.zeros_like(full)
    staples = [never_eats(label) or is_dead_pool(label) for label in side.labels]
    return full & side.lone & ~np.array(staples)
