"""Compute one piece of a shard, replicate by replicate or in batches."""

import shlex
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from trophos.base.types import Bools, Ints, Table
from trophos.model.batch import Batch
from trophos.model.community import Subject
from trophos.results import states
from trophos.results.columns import PRIVATE, SOUND, Columns, joined
from trophos.steps.definition import Step
from trophos.study.model import Point
from trophos.study.running import batching
from trophos.study.running.batches import Batched, new_runs, run_batch
from trophos.study.running.chunks import Chunk, declared_tables, shard_tables
from trophos.study.running.plan import Piece
from trophos.study.running.progress import Progress
from trophos.study.running.replicate import BoundCall, advance, bind
from trophos.study.running.rows import Row
from trophos.study.running.shard_reader import ShardReader

UNSTORED_CHUNK = 20_000  # replicates

Incoming = tuple[Subject | None, Row]
Tables = dict[str, pa.Table]
Written = tuple[int, int, Tables]  # a range of replicates, and their tables


@dataclass(frozen=True)
class Work:
    reader: ShardReader
    steps: Mapping[str, Step]
    stage: str
    piece: Piece
    progress: Progress

    def chunks(self) -> Iterator[Written]:
        if self.piece.unstored:
            return self._batches_of_trees()
        if batching.as_webs(self.reader.plan.study, self.point, self.stage):
            return self._batches_of_webs()
        return self._one_by_one()

    @property
    def point(self) -> Point:
        return self.reader.plan.study.points[self.piece.point]

    @property
    def replicates(self) -> range:
        return range(self.piece.start, self.piece.stop)

    @cached_property
    def calls(self) -> list[BoundCall]:
        study = self.reader.plan.study
        stage = None if self.piece.unstored else self.stage
        return bind(self.point.through(self.stage), self.steps, study.seed, study.paired, stage)

    @cached_property
    def declared(self) -> dict[str, Columns]:
        return declared_tables(self.point.through(self.stage), self.steps)

    def _one_by_one(self) -> Iterator[Written]:
        chunk = Chunk(keeps_states=self.stage != "check")
        for stop, (subject, row) in enumerate(self._incoming(), self.piece.start + 1):
            self._run_into(chunk, subject, row)
            if chunk.full or stop == self.piece.stop:
                yield stop - len(chunk.rows), stop, chunk.arrow(self.declared)
                chunk = Chunk(chunk.keeps_states)

    def _batches_of_trees(self) -> Iterator[Written]:
        size = batching.trees_at_once(self.point)
        for chunk in _cut(self.replicates, UNSTORED_CHUNK):
            parts = [self._trees(replicates) for replicates in _cut(chunk, size)]
            tables = {name: joined([part[name] for part in parts]) for name in ("runs", "levels")}
            yield chunk.start, chunk.stop, shard_tables(tables, self.declared)

    def _trees(self, replicates: range) -> dict[str, Table]:
        batched = self._batched(None, new_runs(replicates), _from_nothing(replicates))
        if batched is None or len(batched.batch) < len(replicates):
            return self._singly(_from_nothing(replicates)).tables()
        self.progress.add(len(replicates))
        return batched.tables

    def _batches_of_webs(self) -> Iterator[Written]:
        size = batching.webs_at_once(self.point)
        if self.reader.plan.upstream(self.piece) is None:
            yield from map(self._drawn, _cut(self.replicates, size))
            return
        for subjects, runs in self._upstream():
            for first in range(0, len(runs), size):
                yield self._taken_up(subjects.slice(first, size), runs.slice(first, size))

    def _drawn(self, replicates: range) -> Written:
        numbers = np.array(replicates)
        batched = self._batched(None, new_runs(replicates), _from_nothing(replicates))
        others = _from_nothing(numbers[_left_out(numbers, batched)].tolist())
        return replicates.start, replicates.stop, self._merged(batched, others)

    def _taken_up(self, subjects: pa.Table, runs: pa.Table) -> Written:
        """Go on with the webs of the stage before."""
        numbers = runs["replicate"].to_numpy()
        ok = runs["status"].to_numpy() == "ok"
        batched = None
        if ok.any():
            batch = states.unpack_batch(_rows(subjects, ok))
            batched = self._batched(
                batch, _handed_on(_rows(runs, ok)), _from_stored(subjects, runs)
            )
        left = _left_out(numbers, batched)
        others = _from_stored(_rows(subjects, left), _rows(runs, left)) if left.any() else ()
        return int(numbers[0]), int(numbers[-1]) + 1, self._merged(batched, others)

    def _batched(
        self, batch: Batch | None, runs: Table, each: Iterator[Incoming]
    ) -> Batched | None:
        """After an error `each` is run singly, so that the replicate at fault is named."""
        try:
            return run_batch(self.calls, batch, runs, self.progress.report)
        except Exception as error:
            in_batch = error
        self._singly(each)
        raise in_batch

    def _merged(self, batched: Batched | None, others: Iterable[Incoming]) -> Tables:
        """Give the tables of a batch, together with those of the replicates that it left."""
        if batched is None:
            return self._singly(others).arrow(self.declared)
        self.progress.add(len(batched.batch))
        packed = states.pack_batch(batched.batch, batched.levels)
        tables = shard_tables(batched.tables, self.declared, packed)
        singles = self._singly(others)
        if singles.rows:
            for name, table in singles.arrow(self.declared).items():
                both = pa.concat_tables([tables[name], table], promote_options="permissive")
                tables[name] = both.take(np.argsort(both["replicate"].to_numpy(), kind="stable"))
        return tables

    def _singly(self, incoming: Iterable[Incoming]) -> Chunk:
        chunk = Chunk(keeps_states=True)
        for subject, row in incoming:
            self._run_into(chunk, subject, row)
        return chunk

    def _run_into(self, chunk: Chunk, subject: Subject | None, row: Row) -> None:
        try:
            tables: dict[str, Table] = {}
            if row["status"] == "ok":
                subject, tables = advance(self.calls, subject, row["replicate"], row)
            chunk.add(row, subject, tables)
        except Exception as error:
            error.add_note(self._how_to_repeat(row["replicate"]))
            raise
        self.progress.add(1)

    def _incoming(self) -> Iterator[Incoming]:
        """Yield each replicate's subject and row as the stage before left them."""
        if self.reader.plan.upstream(self.piece) is None:
            yield from _from_nothing(self.replicates)
            return
        for subjects, runs in self._upstream():
            yield from _from_stored(subjects, runs)

    def _upstream(self) -> Iterator[tuple[pa.Table, pa.Table]]:
        """Yield the chunks of the stage before: their subjects, and their rows of `runs`."""
        chain = self.reader.plan.upstream(self.piece)
        assert chain is not None
        span = self.piece.start, self.piece.stop
        subjects = self.reader.read(chain, states.SUBJECTS, *span)
        return zip(subjects, self.reader.read(chain, "runs", *span), strict=True)

    def _how_to_repeat(self, replicate: int) -> str:
        plan = self.reader.plan
        command = ["trophos", "replay", plan.study.name, "--replicate", str(replicate)]
        command += ["--point", str(self.piece.point), "--plan", plan.name]
        command += ["--results", str(self.reader.store.root.absolute())]
        values = self.point.values
        where = "".join(f", {name} = {value}" for name, value in values.items())
        return (
            f"This happened in study {plan.study.name}{where}, replicate {replicate}. "
            f"To repeat it alone:\n  {shlex.join(command)}"
        )


def _cut(replicates: range, size: int) -> Iterator[range]:
    return (replicates[first : first + size] for first in range(0, len(replicates), size))


def _left_out(replicates: Ints, batched: Batched | None) -> Bools:
    return ~np.isin(replicates, batched.replicates if batched else [])


def _rows(table: pa.Table, marked: Bools) -> pa.Table:
    return table if marked.all() else table.filter(marked)


def _from_nothing(replicates: Iterable[int]) -> Iterator[Incoming]:
    return ((None, {"replicate": replicate, "status": "ok"}) for replicate in replicates)


def _from_stored(subjects: pa.Table, runs: pa.Table) -> Iterator[Incoming]:
    columns = _handed_on(runs)
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    yield from zip(states.unpack(subjects), rows, strict=True)


def _handed_on(runs: pa.Table) -> Table:
    """Give stored rows, without the columns that only an earlier stage's audits need."""
    names = [name for name in runs.column_names if name == SOUND or not name.startswith(PRIVATE)]
    return {name: runs[name].to_pylist() for name in names}
