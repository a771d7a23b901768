"""Run steps on one replicate, each with its own random stream."""

import warnings
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import numpy as np

from trophos.base.errors import InputError, ReplicateFailed
from trophos.base.streams import PairedGenerator
from trophos.base.types import Table
from trophos.model.community import Community, Subject, remembering, web_of
from trophos.model.web import FoodWeb
from trophos.results.columns import PRIVATE, RUNS, SOUND
from trophos.steps.definition import Outcome, Step, audit_column
from trophos.steps.own_tables import UNDECLARED, returned_tables, undeclared_text
from trophos.study.model import Call
from trophos.study.running.precedence import claimed_by_plugins, settled
from trophos.study.running.rows import Row, entered_names, record, size_columns
from trophos.study.running.streams import stream_keys

REPLICATE_WORD = 3  # the highest of the four in Philox's counter


class BoundCall:
    """A call made ready to run on many replicates.

    Its stream is Philox, with the replicate's number in the counter. So streams never overlap, and
    none depends on which replicates ran before.
    """

    def __init__(
        self, step: Step, call: Call, key: int, paired: bool, earlier: Sequence[Step]
    ) -> None:
        self.earlier_columns = {column.name for other in earlier for column in other.columns}
        self.step = step
        self.stage = call.stage
        self.arguments = call.arguments
        self.built_in = step.built_in
        self.keep = frozenset(table.removeprefix(step.prefix) for table in call.tables)
        self.key = key
        self.failures: dict[int, str] = {}  # the reasons that a batch has found, by replicate
        self.bits = np.random.Philox(key=key)
        self.start = _with_lists(self.bits.state)
        self.rng = (PairedGenerator if paired else np.random.Generator)(self.bits)

    def __call__(self, subject: Any, replicate: int) -> Any:
        if replicate in self.failures:
            raise ReplicateFailed(self.failures.pop(replicate))
        arguments = self.arguments
        if not self.built_in:  # what a plug-in changes in place must not reach other replicates
            subject, arguments = deepcopy((subject, arguments))
        inputs: list[Any] = []
        for kind in self.step.inputs:
            if kind == "rng":
                inputs.append(self.stream(replicate))
            elif kind == "keep":
                inputs.append(self.keep)
            else:
                inputs.append(web_of(subject) if kind in ("web", "any web") else subject)
        return self.step.function(*inputs, **arguments)

    def stream(self, replicate: int) -> np.random.Generator:
        if not self.built_in:  # a generator of its own, which it may keep or spawn from
            return np.random.default_rng([self.key, replicate])
        self.start["state"]["counter"][REPLICATE_WORD] = replicate
        self.bits.state = self.start
        return self.rng


def _with_lists(state: Any) -> Any:
    """NumPy reads a stream's state number by number, which is far quicker from lists."""
    if isinstance(state, dict):
        return {name: _with_lists(part) for name, part in state.items()}
    return state.tolist() if isinstance(state, np.ndarray) else state


def bind(
    calls: Sequence[Call],
    steps: Mapping[str, Step],
    seed: int,
    paired: bool = False,
    stage: str | None = None,
) -> list[BoundCall]:
    """Make a chain's calls ready: all of them, or those of one stage."""
    used = [call.step_among(steps) for call in calls]
    keys = stream_keys(calls, steps, seed, paired)
    return [
        BoundCall(used[place], call, keys[place], paired, used[:place])
        for place, call in enumerate(calls)
        if stage in (None, call.stage)
    ]


def advance(
    calls: Sequence[BoundCall], subject: Subject | None, replicate: int, row: Row
) -> tuple[Subject | None, dict[str, Table]]:
    """Run calls on a replicate, adding their columns to `row`. Give the new subject and tables."""
    tables: dict[str, Table] = {}
    for call in calls:
        step = call.step
        try:
            result = call(subject, replicate)
        except ReplicateFailed as failure:
            row.update(status="failed", reason=f"{step.title}: {failure}")
            if call.stage == "check":
                return subject, {}
            row.update(size_columns(None))
            return None, {}
        if type(result) is not Outcome:
            result = Outcome(None, result) if isinstance(result, Mapping) else Outcome(result)
        if not call.built_in:
            _check_subject(step, result.subject)
            result = _with_checked_tables(call, result)
        if call.keep:
            tables |= _kept_tables(call, result.tables, row)
        columns = result.columns
        if step.alias or not call.built_in:
            columns = entered_names(step, columns, row)
        if step.alias and step.measures_size and subject is not None:
            columns = {**size_columns(web_of(subject), step.prefix), **columns}
        record(step, columns, row, call.earlier_columns)
        if result.subject is not None:
            if call.built_in or subject is None:
                subject = result.subject
            else:
                subject = remembering(result.subject, web_of(subject))
            web = web_of(result.subject)
            row["richness"] = web.richness
            row["link_count"] = web.link_count
            row["realized_connectance"] = web.connectance
    return subject, tables


def _with_checked_tables(call: BoundCall, result: Outcome[Any]) -> Outcome[Any]:
    """Release 1.0 ran a plug-in that returns a table undeclared, so that is only a caution."""
    step = call.step
    tables = returned_tables(step.name, result.tables, call.keep)
    undeclared = (name for name in result.tables if f"{step.prefix}{name}" not in step.tables)
    marks = {audit_column(step.name, f"{UNDECLARED}{name}"): True for name in undeclared}
    return Outcome(result.subject, {**result.columns, **marks}, tables)


def _kept_tables(call: BoundCall, tables: Mapping[str, Table], row: Row) -> dict[str, Table]:
    """Figures draw on the tables that are always written, so those leave out a wreck."""
    kept = {call.step.prefix + name: table for name, table in tables.items() if name in call.keep}
    if row.get(SOUND) is None:
        return kept
    return {name: table for name, table in kept.items() if name not in call.step.always}


def _check_subject(step: Step, subject: object) -> None:
    expected: Any = {"web": FoodWeb, "community": Community}.get(step.gives, Subject | None)
    if step.stage == "check":
        expected = type(None)
    if not isinstance(subject, expected):
        wanted = "a dict of columns" if step.gives == "same" else f"a {expected.__name__}"
        raise InputError(
            f"the step {step.name} returned a {type(subject).__name__}, but it must return {wanted}"
        )


@dataclass(frozen=True)
class Replicate:
    """What one replicate gave: its row of `runs`, its final web and rates, and its kept tables."""

    columns: dict[str, Any]
    web: FoodWeb | None
    community: Community | None
    tables: dict[str, Any]


def run_replicate(
    calls: Sequence[BoundCall], replicate: int, subject: Subject | None = None
) -> Replicate:
    """Run a whole chain on one replicate, with the numbers that the workflow gives it."""
    import pandas

    declared = [*RUNS, *(column for call in calls for column in call.step.columns)]
    row: Row = dict.fromkeys(column.name for column in declared) | {"status": "ok"}
    if subject is not None:
        row.update(size_columns(web_of(subject)))
    subject, tables = advance(calls, subject, replicate, row)
    for name in row:
        step, marked, table = name.removeprefix(PRIVATE).partition(f":{UNDECLARED}")
        if marked:
            warnings.warn(undeclared_text(step, table), stacklevel=3)
    row = settled(row, claimed_by_plugins(row))
    plain = {name: v.item() if isinstance(v, np.generic) else v for name, v in row.items()}
    plain = {name: value for name, value in plain.items() if not name.startswith(PRIVATE)}
    return Replicate(
        {name: value if value == value else None for name, value in plain.items()},
        None if subject is None else web_of(subject),
        subject if isinstance(subject, Community) else None,
        {name: pandas.DataFrame(table) for name, table in tables.items()},
    )
