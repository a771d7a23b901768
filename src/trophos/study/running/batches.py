"""Run steps on many replicates at once, where each of them has a batch form."""

from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from trophos.base.errors import ReplicateFailed
from trophos.base.types import Bools, Floats, Ints, Table
from trophos.model.batch import Batch
from trophos.steps.batch_forms import Streams
from trophos.structure.levels import levels_of_each, richness_by_level_of_each
from trophos.study.running.replicate import BoundCall


class Batched(NamedTuple):
    """What a batch gave, for those of its replicates that every step took."""

    batch: Batch
    levels: Floats
    tables: dict[str, Table]  # `runs` and `levels`

    @property
    def replicates(self) -> Ints:
        return np.asarray(self.tables["runs"]["replicate"])


def new_runs(replicates: range) -> Table:
    numbers = np.arange(replicates.start, replicates.stop)
    return {"replicate": numbers, "status": np.full(len(numbers), "ok", object)}


def run_batch(
    calls: Sequence[BoundCall], batch: Batch | None, runs: Table, under_way: Callable[[int], None]
) -> Batched | None:
    """Add to the replicates' rows of `runs`. Give None if all must be run one by one."""
    for call in calls:
        assert call.step.batch
        replicates = np.asarray(runs["replicate"])
        streams = Streams(replicates, call.stream, under_way)
        try:
            done = call.step.batch.work(SimpleNamespace(**call.arguments), batch, streams)
        except ReplicateFailed:
            return None
        if done is None:
            return None
        call.failures |= {int(replicates[place]): why for place, why in done.failures.items()}
        if done.taken is not None:
            if not done.taken.any():
                return None
            runs = _only(runs, done.taken)
        if done.batch is not None:
            batch = done.batch
        runs = runs | done.columns
    assert batch is not None
    levels = levels_of_each(batch)
    owners, counts = richness_by_level_of_each(levels, batch)
    by_level = {"replicate": np.asarray(runs["replicate"])[owners]} | counts
    return Batched(batch, levels, {"runs": runs | _sizes(batch), "levels": by_level})


def _only(runs: Table, taken: Bools) -> Table:
    if taken.all():
        return runs
    places = np.flatnonzero(taken).tolist()
    return {name: [column[place] for place in places] for name, column in runs.items()}


@np.errstate(invalid="ignore")  # a web without species has no connectance
def _sizes(batch: Batch) -> Table:
    richness = batch.richness
    link_count = batch.link_count
    connectance = link_count / richness**2
    return {"richness": richness, "link_count": link_count, "realized_connectance": connectance}
