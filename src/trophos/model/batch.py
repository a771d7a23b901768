"""Many replicates as one community, so that a step pays Python's price once for all of them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from trophos.base.types import Floats, Ints
from trophos.model.community import Community

# Given n, the first n uniform numbers of each replicate's stream, a row for each replicate.
Draws = Callable[[int], Floats]


@dataclass(frozen=True)
class Batch:
    """Communities side by side. No link, interaction or nutrient joins two of them.

    Replicate k has the species from `starts[k]` up to `starts[k + 1]`, and at least one.
    """

    community: Community
    starts: Ints

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def richness(self) -> Ints:
        return np.diff(self.starts)

    @property
    def link_count(self) -> Ints:
        prey_count = np.bincount(self.community.web.consumers, minlength=self.starts[-1])
        return np.add.reduceat(prey_count, self.starts[:-1])
