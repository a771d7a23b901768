"""Compute one shard, from its plan and nothing else."""

import os
import shlex
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pyarrow as pa

from trophos.base.errors import InputError
from trophos.base.files import file_digest
from trophos.base.types import Table
from trophos.model.community import Subject
from trophos.results import states
from trophos.results.columns import PRIVATE, SOUND, Columns, arrow_table, joined
from trophos.results.shards import write_shard
from trophos.steps.definition import Step
from trophos.study.model import code_hash
from trophos.study.reading.plugins import load_library
from trophos.study.running.batches import batch_size, batch_tables
from trophos.study.running.chunks import Chunk, declared_tables
from trophos.study.running.plan import Piece, Plan, Store, stage_of
from trophos.study.running.replicate import BoundCall, advance, bind
from trophos.study.running.rows import Row
from trophos.study.running.shard_reader import ShardReader

BATCHED_CHUNK = 20_000  # replicates
COUNT_SECONDS = 1.0  # between reports of progress

Incoming = tuple[Subject | None, Row]
Written = tuple[int, int, dict[str, pa.Table]]  # a range of replicates, and their tables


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
    counter = _Counter(store.progress_file(plan.name, name))
    with write_shard(store.shard_file(plan.name, name)) as add, closing(counter):
        for piece in plan.shards[name]:
            work = _Work(reader, steps, stage_of(name), piece, counter)
            chunks = work.in_batches() if piece.batched else work.one_by_one()
            for start, stop, tables in chunks:
                add(piece.chain, start, stop, tables)
        _require_unchanged(files)
    print(f"{plan.study.name}: {counter.count:,} replicates in {time.perf_counter() - began:.1f} s")


class _Counter:
    """Tells whoever shows the run's progress how many replicates are done."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.count = 0
        self.due = time.monotonic() + COUNT_SECONDS

    def add(self, count: int) -> None:
        self.count += count
        if (now := time.monotonic()) >= self.due:
            self.due = now + COUNT_SECONDS
            with suppress(OSError):
                self.path.write_text(str(self.count), encoding="utf-8")

    def close(self) -> None:
        self.path.unlink(missing_ok=True)


@dataclass(frozen=True)
class _Work:
    """Computing one piece."""

    reader: ShardReader
    steps: Mapping[str, Step]
    stage: str
    piece: Piece
    counter: _Counter

    @cached_property
    def calls(self) -> list[BoundCall]:
        study = self.reader.plan.study
        calls = study.points[self.piece.point].through(self.stage)
        stage = None if self.piece.batched else self.stage
        return bind(calls, self.steps, study.seed, study.paired, stage)

    @cached_property
    def declared(self) -> dict[str, Columns]:
        point = self.reader.plan.study.points[self.piece.point]
        return declared_tables(point.through(self.stage), self.steps)

    def one_by_one(self) -> Iterator[Written]:
        chunk = Chunk(keeps_states=self.stage != "check")
        for stop, (subject, row) in enumerate(self._incoming(), self.piece.start + 1):
            self._run_into(chunk, subject, row)
            if chunk.full or stop == self.piece.stop:
                yield stop - len(chunk.rows), stop, chunk.arrow(self.declared)
                chunk = Chunk(chunk.keeps_states)

    def in_batches(self) -> Iterator[Written]:
        point = self.reader.plan.study.points[self.piece.point]
        size = batch_size(point.calls[-1].size)
        for chunk in _cut(range(self.piece.start, self.piece.stop), BATCHED_CHUNK):
            parts = [self._batch(replicates) for replicates in _cut(chunk, size)]
            tables = {
                name: arrow_table(joined([part[name] for part in parts]), self.declared[name])
                for name in ("runs", "levels")
            }
            yield chunk.start, chunk.stop, tables

    def _batch(self, replicates: range) -> dict[str, Table]:
        if (tables := batch_tables(self.calls, replicates)) is not None:
            self.counter.add(len(replicates))
            return tables
        chunk = Chunk(keeps_states=True)
        for subject, row in _from_nothing(replicates):
            self._run_into(chunk, subject, row)
        return chunk.tables()

    def _run_into(self, chunk: Chunk, subject: Subject | None, row: Row) -> None:
        try:
            tables: dict[str, Table] = {}
            if row["status"] == "ok":
                subject, tables = advance(self.calls, subject, row["replicate"], row)
            chunk.add(row, subject, tables)
        except Exception as error:
            error.add_note(self._how_to_repeat(row["replicate"]))
            raise
        self.counter.add(1)

    def _incoming(self) -> Iterator[Incoming]:
        """Yield each replicate's subject and row as the stage before left them."""
        start, stop = self.piece.start, self.piece.stop
        chain = self.reader.plan.upstream(self.piece)
        if chain is None:
            yield from _from_nothing(range(start, stop))
            return
        stored = self.reader.read(chain, states.SUBJECTS, start, stop)
        runs = self.reader.read(chain, "runs", start, stop)
        for subjects, rows in zip(stored, runs, strict=True):
            yield from zip(states.unpack(subjects), _handed_on(rows), strict=True)

    def _how_to_repeat(self, replicate: int) -> str:
        plan = self.reader.plan
        command = ["trophos", "replay", plan.study.name, "--replicate", str(replicate)]
        command += ["--point", str(self.piece.point), "--plan", plan.name]
        command += ["--results", str(self.reader.store.root.absolute())]
        values = plan.study.points[self.piece.point].values
        where = "".join(f", {name} = {value}" for name, value in values.items())
        return (
            f"This happened in study {plan.study.name}{where}, replicate {replicate}. "
            f"To repeat it alone:\n  {shlex.join(command)}"
        )


def _cut(replicates: range, size: int) -> Iterator[range]:
    return (replicates[first : first + size] for first in range(0, len(replicates), size))


def _from_nothing(replicates: Iterable[int]) -> Iterator[Incoming]:
    return ((None, {"replicate": replicate, "status": "ok"}) for replicate in replicates)


def _handed_on(runs: pa.Table) -> Iterator[Row]:
    """Yield stored rows, without the columns that only an earlier stage's audits need."""
    names = [name for name in runs.column_names if name == SOUND or not name.startswith(PRIVATE)]
    columns = [runs[name].to_pylist() for name in names]
    for values in zip(*columns, strict=True):
        yield dict(zip(names, values, strict=True))


def _require_unchanged(files: Mapping[str, str]) -> None:
    for name, expected in files.items():
        if not Path(name).exists() or file_digest(Path(name)) != expected:
            raise _changed(name)


def _changed(what: str) -> InputError:
    return InputError(
        f"{what} changed after this run was planned, and results must not mix the two versions. "
        "Run the workflow again"
    )
