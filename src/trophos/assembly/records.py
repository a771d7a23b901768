"""Arrivals and departures during an assembly."""

from typing import Any

from trophos.base.types import Ints, Table

COLUMNS = "species_id", "mother_id", "arrived", "lifetime"


class Lives:
    """The mean lifetime and, only if they are to be kept, each species' own."""

    def __init__(self, kept: bool) -> None:
        self.rows: dict[int, list[Any]] | None = {} if kept else None
        self.total = 0.0
        self.count = 0

    def arrive(self, species: int, mother: int, time: float) -> None:
        if self.rows is not None:
            self.rows[species] = [species, mother if mother >= 0 else None, float(time), None]

    def leave(self, species: Ints, lifetimes: Any, *, counts: bool) -> None:
        for number, lifetime in zip(species.tolist(), lifetimes.tolist(), strict=True):
            if counts:
                self.total += lifetime
                self.count += 1
            if self.rows is not None:
                self.rows[number][-1] = float(lifetime)

    @property
    def mean(self) -> float | None:
        return self.total / self.count if self.count else None

    def table(self) -> Table:
        rows = (self.rows or {}).values()
        return {name: [row[place] for row in rows] for place, name in enumerate(COLUMNS)}
