"""The results of some consecutive replicates, waiting to be written to a shard."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa

from trophos.base.types import Floats, Table
from trophos.model.community import Community, Subject, web_of
from trophos.results import states
from trophos.results.columns import (
    REPLICATE,
    RUNS,
    SOUND,
    WEB_TABLES,
    Columns,
    arrow_table,
    as_columns,
    joined,
)
from trophos.steps.definition import Step
from trophos.structure.levels import reported_levels, richness_by_level
from trophos.study.model import Call
from trophos.study.running.rows import Row

CHUNK_REPLICATES = 2000
CHUNK_VALUES = 1_000_000  # links, matrix entries and table rows held before they are written


def declared_tables(calls: Sequence[Call], steps: Mapping[str, Step]) -> dict[str, Columns]:
    """Give the declared columns of each table that some calls write."""
    own = [column for call in calls for column in call.step_among(steps).columns]
    tables = {"runs": (*RUNS, *own), **WEB_TABLES}
    tables |= {name: call.step_among(steps).tables[name] for call in calls for name in call.tables}
    return {name: (REPLICATE, *columns) for name, columns in tables.items()}


class Chunk:
    """It takes replicates one by one. Only a stage that makes webs `keeps_states`."""

    def __init__(self, keeps_states: bool) -> None:
        self.keeps_states = keeps_states
        self.rows: list[Row] = []
        self.subjects: list[Subject | None] = []
        self.levels: list[Floats | None] = []
        self.parts: dict[str, list[tuple[int, int, Table]]] = {}  # replicate, length and rows
        self.values = 0

    @property
    def full(self) -> bool:
        return len(self.rows) >= CHUNK_REPLICATES or self.values >= CHUNK_VALUES

    def add(self, row: Row, subject: Subject | None, tables: dict[str, Table]) -> None:
        self.rows.append(row)
        if self.keeps_states:
            levels = None
            if subject is not None:
                levels = reported_levels(web_of(subject))
                if row.get(SOUND) is None:  # a wreck's levels mean nothing
                    tables.setdefault("levels", richness_by_level(levels))
                self.values += _value_count(subject)
            self.subjects.append(subject)
            self.levels.append(levels)
        for name, table in tables.items():
            length = len(next(iter(table.values())))
            self.parts.setdefault(name, []).append((row["replicate"], length, table))
            self.values += length

    def tables(self) -> dict[str, Table]:
        found = {"runs": as_columns(self.rows)}
        for name, parts in self.parts.items():
            replicates, lengths, tables = zip(*parts, strict=True)
            found[name] = {"replicate": np.repeat(replicates, lengths)} | joined(tables)
        return found

    def arrow(self, declared: Mapping[str, Columns]) -> dict[str, pa.Table]:
        packed = states.pack(self.subjects, self.levels) if self.keeps_states else None
        return shard_tables(self.tables(), declared, packed)


def shard_tables(
    tables: Mapping[str, Table], declared: Mapping[str, Columns], packed: pa.Table | None = None
) -> dict[str, pa.Table]:
    """Give tables as a shard holds them, with any `packed` states of the replicates in `runs`."""
    written = {name: arrow_table(rows, declared[name]) for name, rows in tables.items()}
    if packed is not None:
        written[states.SUBJECTS] = packed.append_column("replicate", written["runs"]["replicate"])
    return written


def _value_count(subject: Subject) -> int:
    web = web_of(subject)
    count = web.richness + web.link_count
    if isinstance(subject, Community):
        count += len(subject.rows)
        if subject.response is not None:
            count += len(subject.response.attack)
    return count
