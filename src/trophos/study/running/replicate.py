"""Run steps on one replicate, each with its own random stream."""

import json
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import numpy as np

from trophos.base.errors import InputError, ReplicateFailed
from trophos.base.files import digest
from trophos.base.types import Table
from trophos.model.community import Community, Subject, web_of
from trophos.model.web import FoodWeb
from trophos.results.columns import PRIVATE, REPLICATE, RUNS, SOUND
from trophos.steps.definition import Outcome, Step
from trophos.study.model import Call

_TAKEN = {column.name for column in (REPLICATE, *RUNS)}
_ENDING = ("outcome", "end_time", "survivors")  # what a blow-up leaves for good


class BoundCall:
    """A call made ready to run on many replicates.

    Its stream is Philox, keyed by the seed and the steps so far, with the replicate's number in the
    counter. So streams never overlap, and none depends on which replicates ran before.
    """

    def __init__(
        self, step: Step, call: Call, seed: int, chain: list[Any], earlier: Sequence[Step]
    ) -> None:
        self.earlier_columns = {column.name for other in earlier for column in other.columns}
        self.step, self.arguments = step, call.arguments
        self.built_in = step.built_in
        self.keep = frozenset(call.tables)
        self.key = int(digest([seed, chain]), 16)
        self.bits = np.random.Philox(key=self.key)
        self.start: Any = self.bits.state
        self.rng = np.random.Generator(self.bits)

    def __call__(self, subject: Any, replicate: int) -> Any:
        arguments = self.arguments
        if not self.built_in:  # what a plug-in changes in place must not reach other replicates
            subject, arguments = deepcopy((subject, arguments))
        inputs: list[Any] = []
        for kind in self.step.inputs:
            if kind == "rng":
                inputs.append(self._stream(replicate))
            elif kind == "keep":
                inputs.append(self.keep)
            else:
                inputs.append(web_of(subject) if kind == "web" else subject)
        return self.step.function(*inputs, **arguments)

    def _stream(self, replicate: int) -> np.random.Generator:
        if not self.built_in:  # a generator of its own, which it may keep or spawn from
            return np.random.default_rng([self.key, replicate])
        self.start["state"]["counter"][3] = replicate
        self.bits.state = self.start
        return self.rng


def bind(
    calls: Sequence[Call], steps: Mapping[str, Step], seed: int, stage: str | None = None
) -> list[BoundCall]:
    """Make a chain's calls ready: all of them, or those of one stage."""
    used = [steps[call.step] for call in calls]
    chain = [[call.step, _seeding(call, steps[call.step])] for call in calls]
    return [
        BoundCall(used[place], call, seed, chain[: place + 1], used[:place])
        for place, call in enumerate(calls)
        if stage in (None, call.stage)
    ]


def _seeding(call: Call, step: Step) -> dict[str, Any]:
    """Give those of a call's chosen values that choose the draws."""
    return {name: value for name, value in call.chosen.items() if step.parameters[name].seeds}


def advance(
    calls: Sequence[BoundCall], subject: Subject | None, replicate: int, row: dict[str, Any]
) -> tuple[Subject | None, dict[str, Table]]:
    """Run calls on a replicate, adding their columns to `row`. Give the new subject and tables."""
    tables: dict[str, Table] = {}
    for call in calls:
        try:
            result = call(subject, replicate)
        except ReplicateFailed as failure:
            row.update(status="failed", reason=f"{call.step.name}: {failure}")
            if call.step.stage == "check":
                return subject, {}
            row.update(richness=None, link_count=None, realized_connectance=None)
            return None, {}
        if type(result) is not Outcome:
            result = Outcome(None, result) if isinstance(result, Mapping) else Outcome(result)
        if not call.built_in:
            _check_plugin(call.step, result, row)
        _record(call, result.columns, row)
        if call.keep:
            tables.update({name: t for name, t in result.tables.items() if name in call.keep})
        if result.subject is not None:
            subject = result.subject
            web = web_of(result.subject)
            row["richness"], row["link_count"] = web.richness, web.link_count
            row["realized_connectance"] = web.connectance
    return subject, tables


def _record(call: BoundCall, columns: Mapping[str, Any], row: dict[str, Any]) -> None:
    """Add a step's columns to the row, and note which of them come from before a blow-up."""
    simulates = call.step.stage == "simulate"
    if (sound := row.get(SOUND)) is not None:
        columns = {n: v for n, v in columns.items() if not (simulates and n in _ENDING)}
        row[SOUND] = json.dumps([name for name in json.loads(sound) if name not in columns])
    elif simulates and columns.get("outcome") == "diverged":
        known = {name for name, value in (row | dict(columns)).items() if value is not None}
        row[SOUND] = json.dumps(sorted((known | call.earlier_columns) - _TAKEN - {"survivors"}))
    row.update(columns)


def _check_plugin(step: Step, result: Outcome[Any], row: Mapping[str, Any]) -> None:
    expected: Any = {"web": FoodWeb, "community": Community}.get(step.gives, Subject | None)
    if step.stage == "check":
        expected = type(None)
    if not isinstance(result.subject, expected):
        wanted = "a dict of columns" if step.gives == "same" else f"a {expected.__name__}"
        raise InputError(
            f"the step {step.name} returned a {type(result.subject).__name__}, but it must return "
            f"{wanted}"
        )
    for name in result.columns:
        overwrites = step.stage == "check" and row.get(name) is not None
        if not isinstance(name, str) or name in _TAKEN or overwrites:
            raise InputError(f"the step {step.name} returns the column {name!r}; rename it")


@dataclass(frozen=True)
class Replicate:
    """What one replicate gave: its row of `runs`, its final web and rates, and its kept tables."""

    columns: dict[str, Any]
    web: FoodWeb | None
    community: Community | None
    tables: dict[str, Any]


def run_replicate(
    calls: Sequence[Call],
    steps: Mapping[str, Step],
    seed: int,
    replicate: int,
    subject: Subject | None = None,
) -> Replicate:
    """Run a whole chain on one replicate, with the numbers that the workflow gives it."""
    import pandas

    declared = [*RUNS, *(column for call in calls for column in steps[call.step].columns)]
    row: dict[str, Any] = dict.fromkeys(column.name for column in declared) | {"status": "ok"}
    if subject is not None:
        web = web_of(subject)
        row.update(
            richness=web.richness, link_count=web.link_count, realized_connectance=web.connectance
        )
    subject, tables = advance(bind(calls, steps, seed), subject, replicate, row)
    plain = {name: v.item() if isinstance(v, np.generic) else v for name, v in row.items()}
    plain = {name: value for name, value in plain.items() if not name.startswith(PRIVATE)}
    return Replicate(
        {name: value if value == value else None for name, value in plain.items()},
        None if subject is None else web_of(subject),
        subject if isinstance(subject, Community) else None,
        {name: pandas.DataFrame(table) for name, table in tables.items()},
    )
