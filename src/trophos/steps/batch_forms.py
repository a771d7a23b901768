"""How a step offers to do many replicates at once, with the very same numbers."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

import numpy as np

from trophos.base.types import Bools, Floats, Ints, Table
from trophos.model.batch import Batch

Kind = Literal["trees", "drawn webs", "webs with masses", "rated webs", "survivors"]


@dataclass(frozen=True)
class Streams:
    """A step's random streams. One generator is reset for each replicate, so use them in turn."""

    replicates: Ints
    stream: Callable[[int], np.random.Generator]
    under_way: Callable[[int], None]  # is told how many have had their turn

    def __iter__(self) -> Iterator[np.random.Generator]:
        for place, replicate in enumerate(self.replicates.tolist()):
            self.under_way(place)
            yield self.stream(replicate)

    def uniform(self, count: int) -> Floats:
        """Give the first numbers of each stream, in a row for each replicate."""
        draws = np.empty((len(self.replicates), count))
        for replicate, row in zip(self.replicates.tolist(), draws, strict=True):
            self.stream(replicate).random(out=row)
        return draws


class Done(NamedTuple):
    """The new batch, unless the step is a check, and the columns of the replicates in it.

    Replicates that are not `taken`, such as those that fail, are then run one by one. The step
    is spared a second try at its `failures`, which give the reason for some places in the batch.
    """

    batch: Batch | None
    columns: Table
    taken: Bools | None = None  # None for all
    failures: Mapping[int, str] = MappingProxyType({})


@dataclass(frozen=True)
class BatchForm:
    """`work(p, batch, streams)` does a step's work on a batch.

    It is used only on the kind of batch that it `takes`, and with parameters `p` that it `suits`.
    If it gives None or raises `ReplicateFailed`, the whole batch is run one by one.
    """

    work: Callable[[Any, Any, Streams], Done | None]
    takes: Kind | None
    gives: Kind
    suits: Callable[[Any], bool] = lambda p: True
