"""Many replicates as one web or community, so that Python's price is paid once for all of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, pairwise
from typing import Any

import numpy as np

from trophos.base.types import Bools, Floats, Ints
from trophos.model.community import Community, Subject, web_of
from trophos.model.nonlinear import Response
from trophos.model.subsets import Kept
from trophos.model.web import FoodWeb, unchecked


@dataclass(frozen=True)
class Batch:
    """Webs or communities side by side. No link, interaction or nutrient joins two of them.

    Replicate k has the species from `starts[k]` up to `starts[k + 1]`. Links and interactions are
    in the order of their replicates too. Species have no names, and links no weights or kinds.
    """

    subject: Subject
    starts: Ints
    levels: Floats | None = None  # where a step has found them already
    # After extinctions: each replicate's `departed`, and whether it has `stated_basal`.
    departed: Sequence[tuple[str, ...]] | None = None
    has_stated_basal: Bools | None = None

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def web(self) -> FoodWeb:
        return web_of(self.subject)

    @property
    def community(self) -> Community:
        assert isinstance(self.subject, Community)
        return self.subject

    @property
    def richness(self) -> Ints:
        return np.diff(self.starts)

    @property
    def link_count(self) -> Ints:
        return np.diff(self.link_starts)

    @cached_property
    def link_starts(self) -> Ints:
        return self.starts_of(self.web.consumers)

    @cached_property
    def owners(self) -> Ints:
        """Each species' replicate."""
        return np.repeat(np.arange(len(self)), self.richness)

    @cached_property
    def places(self) -> Ints:
        """Each species' number within its replicate."""
        return np.arange(self.starts[-1]) - self.starts[self.owners]

    def starts_of(self, species: Ints) -> Ints:
        """Say where each replicate's part of a list of links starts, given one end of each."""
        # A bisection, for which it is enough that the replicates are in order.
        return np.searchsorted(species, self.starts)

    def with_any(self, marked: Bools) -> Bools:
        """Say which replicates have a marked species."""
        return np.bincount(self.owners[marked], minlength=len(self)) > 0


def starts_after(counts: Any) -> Ints:
    """Give the starts of parts of these lengths that lie end to end, and then the last's end."""
    return np.append(0, np.cumsum(counts, dtype=np.int64))


def side_by_side(
    richness: Ints, link_count: Ints, resources: Ints, consumers: Ints, mass: Floats | None = None
) -> Batch:
    """Join webs whose links lie end to end, each with the numbers that it has in its own web."""
    starts = starts_after(richness)
    shifts = np.repeat(starts[:-1], link_count)
    web = unchecked(
        FoodWeb,
        richness=int(starts[-1]),
        resources=resources + shifts,
        consumers=consumers + shifts,
        mass=mass,
    )
    return Batch(web, starts)


def only_webs(batch: Batch, kept: Bools) -> Batch:
    """Keep the marked replicates, of webs that have links and nothing else."""
    species = Kept.of(kept[batch.owners])
    _, resources, consumers = species.pairs(batch.web.resources, batch.web.consumers)
    web = unchecked(FoodWeb, richness=len(species.places), resources=resources, consumers=consumers)
    return Batch(web, starts_after(batch.richness[kept]))


def without_emptied(batch: Batch, kept: Bools) -> Batch:
    """Keep the marked replicates, after extinctions that have left the others without species."""
    assert batch.departed is not None and batch.has_stated_basal is not None
    return replace(
        batch,
        starts=starts_after(batch.richness[kept]),
        departed=list(compress(batch.departed, kept)),
        has_stated_basal=batch.has_stated_basal[kept],
    )


def communities(batch: Batch) -> Iterator[Community]:
    """Yield each replicate's own community, of a batch that has just been given nonlinear rates."""
    whole = batch.community
    web = whole.web
    response = whole.response
    assert response is not None and whole.decay is not None
    own = batch.places
    resources, consumers = own[web.resources], own[web.consumers]
    eaten, eaters = own[response.resources], own[response.consumers]
    rows, columns = own[whole.rows], own[whole.columns]
    for species, links, feeding, entries in zip(
        _slices(batch.starts),
        _slices(batch.link_starts),
        _slices(batch.starts_of(response.consumers)),
        _slices(batch.starts_of(whole.rows)),
        strict=True,
    ):
        yield unchecked(
            Community,
            web=unchecked(
                FoodWeb,
                richness=species.stop - species.start,
                resources=resources[links],
                consumers=consumers[links],
            ),
            growth=whole.growth[species],
            decay=whole.decay[species],
            rows=rows[entries],
            columns=columns[entries],
            strengths=whole.strengths[entries],
            response=unchecked(
                Response,
                resources=eaten[feeding],
                consumers=eaters[feeding],
                attack=response.attack[feeding],
                handling=response.handling[feeding],
                efficiency=response.efficiency[feeding],
                hill=response.hill[species],
                interference=response.interference[species],
            ),
        )


def _slices(starts: Ints) -> Iterator[slice]:
    return (slice(*ends) for ends in pairwise(starts.tolist()))
