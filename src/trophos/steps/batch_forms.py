"""How a step offers to do many replicates at once, with the very same numbers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from trophos.base.types import Bools, Floats, Ints, Table
from trophos.model.batch import Batch

Kind = Literal["trees", "drawn webs", "webs with masses", "rated webs", "survivors"]


@dataclass(frozen=True)
class Streams:
    """A step's random stream for each replicate of a batch. Each is spent once the next is had."""

    replicates: Ints
    stream: Callable[[int], np.random.Generator]

    def __iter__(self) -> Iterator[np.random.Generator]:
        return map(self.stream, self.replicates.tolist())

    def uniform(self, count: int) -> Floats:
        """Give the first numbers of each stream, in a row for each replicate."""
        draws = np.empty((len(self.replicates), count))
        for rng, row in zip(self, draws, strict=True):
            rng.random(out=row)
        return draws


class Done(NamedTuple):
    """The new batch, unless the step is a check, and the columns of the replicates in it.

    Replicates that are not `taken`, such as those that fail, are then run one by one.
    """

    batch: Batch | None
    columns: Table
    taken: Bools | None = None  # None for all


@dataclass(frozen=True)
class BatchForm:
    """`work(p, batch, streams)` may give None or fail, and all replicates are run one by one.

    It is used only on the kind of batch that it `takes`, and with parameters `p` that it `suits`.
    """

    work: Callable[[Any, Any, Streams], Done | None]
    takes: Kind | None
    gives: Kind
    suits: Callable[[Any], bool] = lambda p: True
