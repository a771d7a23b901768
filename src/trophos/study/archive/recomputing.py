"""Compute some replicates of an archived study again, with the workflow's own code."""

import io
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from itertools import groupby

import numpy as np

from trophos.base.files import digest
from trophos.readers.published.download import data_file
from trophos.study.model import Study, code_hash
from trophos.study.running.plan import Piece, Plan, Segment, Store
from trophos.study.running.shard_reader import ShardReader
from trophos.study.running.tables.collected import Collected
from trophos.study.running.worker import plan_steps, run_shard

Wanted = Mapping[int, Sequence[int]]  # replicates in order, by point


def sampled(study: Study, size: int | None, seed: int) -> Wanted:
    """Choose `size` replicates, spread evenly over the points; all if `size` is None."""
    points = len(study.points)
    if size is None or size >= points * study.replicates:
        return dict.fromkeys(range(points), range(study.replicates))
    rng = np.random.default_rng([seed, int(digest(study.name), 16)])
    places, counts = np.unique(np.resize(rng.permutation(points), size), return_counts=True)
    return {
        place: sorted(rng.choice(study.replicates, count, replace=False).tolist())
        for place, count in zip(places.tolist(), counts.tolist(), strict=True)
    }


def recomputed(study: Study, wanted: Wanted, store: Store) -> Collected:
    plan = _plan(study, wanted)
    calls = (call for place in wanted for call in study.points[place].calls)
    store.downloads.mkdir(parents=True, exist_ok=True)
    for name in {call.download for call in calls if call.download}:
        shutil.copyfile(data_file(name), store.downloads / name)
    with _environment_restored(), redirect_stdout(io.StringIO()):
        for shard in plan.shards:
            run_shard(store, plan, shard)
    return Collected(ShardReader(store, plan), plan_steps(plan))


def _plan(study: Study, wanted: Wanted) -> Plan:
    """Give each point chains of its own, so that its tables hold just the replicates wanted."""
    chains = [
        {stage: f"{place}{stage}" for stage in point.stages}
        for place, point in enumerate(study.points)
    ]
    segments: dict[str, list[Segment]] = {chain: [] for own in chains for chain in own.values()}
    shards: dict[str, list[Piece]] = {"generate-0": [], "simulate-0": [], "check-0": []}
    for place, replicates in wanted.items():
        for stage, chain in chains[place].items():
            for start, stop in _spans(replicates):
                shards[f"{stage}-0"].append(Piece(place, chain, start, stop))
                segments[chain].append(Segment("", f"{stage}-0", start, stop))
    shards = {name: pieces for name, pieces in shards.items() if pieces}
    return Plan(study, study.identity, code_hash(), shards, chains, segments)


def _spans(replicates: Sequence[int]) -> Iterator[tuple[int, int]]:
    if isinstance(replicates, range):
        yield replicates.start, replicates.stop
        return
    for _, run in groupby(enumerate(replicates), lambda pair: pair[1] - pair[0]):
        numbers = [replicate for _, replicate in run]
        yield numbers[0], numbers[-1] + 1


@contextmanager
def _environment_restored() -> Iterator[None]:
    """A job points TROPHOS_DATA at its own downloads."""
    before = os.environ.get("TROPHOS_DATA")
    try:
        yield
    finally:
        os.environ.pop("TROPHOS_DATA", None)
        os.environ.update({"TROPHOS_DATA": before} if before is not None else {})
