"""Run a chain on many replicates at once, where each of its steps has a batch form."""

from collections.abc import Sequence
from functools import partial
from types import SimpleNamespace

import numpy as np

from trophos.base.types import Floats, Table
from trophos.model.batch import Batch
from trophos.structure.levels import reported_levels, richness_by_level_of_each
from trophos.study.running.replicate import BoundCall

BATCH_SPECIES = 5000  # so that a batch stays in the processor's cache


def batch_size(richness: float) -> int:
    return max(1, int(BATCH_SPECIES / max(richness, 1)))


def batch_tables(calls: Sequence[BoundCall], replicates: range) -> dict[str, Table] | None:
    """Give the replicates' rows of `runs` and `levels`; None if they must be run one by one."""
    numbers = np.arange(replicates.start, replicates.stop)
    runs: Table = {"replicate": numbers, "status": np.full(len(numbers), "ok", object)}
    batch: Batch | None = None
    for call in calls:
        assert call.step.batch
        draws = partial(_draws, call, replicates)
        outcome = call.step.batch(SimpleNamespace(**call.arguments), batch, draws)
        if outcome is None:
            return None
        runs |= outcome.columns
        if outcome.subject is not None:
            batch = outcome.subject
    assert batch is not None
    richness = batch.richness
    link_count = batch.link_count
    runs["richness"] = richness
    runs["link_count"] = link_count
    runs["realized_connectance"] = link_count / richness**2
    levels = reported_levels(batch.community.web)
    if np.isnan(levels).any():
        return None
    owners, counts = richness_by_level_of_each(levels, batch.starts)
    return {"runs": runs, "levels": {"replicate": numbers[owners]} | counts}


def _draws(call: BoundCall, replicates: range, count: int) -> Floats:
    draws = np.empty((len(replicates), count))
    for replicate, row in zip(replicates, draws, strict=True):
        call.stream(replicate).random(out=row)
    return draws
