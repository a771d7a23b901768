"""Compute one shard, from its plan and nothing else."""

import os
import time
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path

from trophos.base.errors import InputError
from trophos.base.files import file_digest
from trophos.results.shards import write_shard
from trophos.steps.definition import Step
from trophos.study.model import code_hash
from trophos.study.reading.plugins import load_library
from trophos.study.running.pieces import Work
from trophos.study.running.plan import Plan, Store, stage_of
from trophos.study.running.progress import Progress
from trophos.study.running.shard_reader import ShardReader


def plan_steps(plan: Plan) -> dict[str, Step]:
    """Load a plan's steps, refusing to go on if any code has changed since it was made."""
    if plan.code != code_hash():
        raise _changed("Trophos or a package under it")
    for point in plan.study.points:
        for call in point.calls:
            _require_unchanged(call.code)
    return load_library([Path(plugin) for plugin in plan.study.plugins]).steps


def run_shard(store: Store, plan: Plan, name: str) -> None:
    """Compute and write one shard."""
    began = time.perf_counter()
    steps = plan_steps(plan)
    os.environ["TROPHOS_DATA"] = str(store.downloads)
    calls = [call for call, _ in plan.calls(name)]
    files = {call.parameters[key]: found for call in calls for key, found in call.files.items()}
    _require_unchanged(files)
    for stage in {call.stage for call in calls}:
        store.begin(plan, stage)
    reader = ShardReader(store, plan)
    progress = Progress(store.progress_file(plan.name, name))
    with write_shard(store.shard_file(plan.name, name)) as add, closing(progress):
        for piece in plan.shards[name]:
            work = Work(reader, steps, stage_of(name), piece, progress)
            for start, stop, tables in work.chunks():
                add(piece.chain, start, stop, tables)
        _require_unchanged(files)
    print(
        f"{plan.study.name}: {progress.count:,} replicates in {time.perf_counter() - began:.1f} s"
    )


def _require_unchanged(files: Mapping[str, str]) -> None:
    for name, expected in files.items():
        if not Path(name).exists() or file_digest(Path(name)) != expected:
            raise _changed(name)


def _changed(what: str) -> InputError:
    return InputError(
        f"{what} changed after this run was planned, and results must not mix the two versions. "
        "Run the workflow again"
    )
