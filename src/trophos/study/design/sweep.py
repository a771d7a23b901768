"""Expand a sweep into its full grid of points."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Ge, Le

from trophos.base import limits
from trophos.base.errors import unknown
from trophos.results.columns import REPLICATE, RUNS, WEB_TABLES
from trophos.results.comparison import COMPARISON, SPREAD
from trophos.results.summary import SUMMARY
from trophos.steps.definition import STAGES, Step
from trophos.study.reading.chain import Request, Resolver, requests
from trophos.study.reading.source import Located
from trophos.study.reading.values import is_whole_number, validated

Stages = dict[str, list[Request]]


@dataclass(frozen=True)
class Axis:
    """One key of a sweep: a stage's alternatives, or the values of some steps' parameter."""

    column: str
    shown: list[Any]  # what the column holds for each option
    options: list[Any]  # lists of requests, or located values
    stage: str = ""
    parameter: str = ""
    steps: frozenset[str] = frozenset()


def grid(
    stages: Stages, sweep: Located | None, resolver: Resolver
) -> Iterator[tuple[dict[str, Any], list[Request]]]:
    """Yield each point's swept values and its steps. The sweep's last key varies fastest."""
    axes = [] if sweep is None else _axes(stages, sweep, resolver)
    for picks in product(*(range(len(axis.options)) for axis in axes)):
        picked = list(zip(axes, picks, strict=True))
        chosen = stages | {axis.stage: axis.options[pick] for axis, pick in picked if axis.stage}
        chain = [request for stage in STAGES for request in chosen.get(stage, [])]
        for axis, pick in picked:
            for place, request in enumerate(chain):
                if request.step.name in axis.steps:
                    given = request.given | {axis.parameter: axis.options[pick]}
                    chain[place] = replace(request, given=given)
        yield {axis.column: axis.shown[pick] for axis, pick in picked}, chain


def _axes(stages: Stages, sweep: Located, resolver: Resolver) -> list[Axis]:
    if not sweep.value:
        raise sweep.refuse("the sweep is empty; give it `parameter: [values]`, or remove it")
    written = sweep.mapping("sweep")
    axes: dict[str, Axis] = {}
    for stage in STAGES:
        if stage in written:
            if stage in stages:
                raise sweep.keys[stage].refuse(f"{stage} is both given and swept; remove one")
            options = [requests(stage, o, resolver.library) for o in _listed(stage, written[stage])]
            shown = [" + ".join(r.label for r in option) or "none" for option in options]
            axes[stage] = Axis(stage, shown, options, stage=stage)
    choices = [[chain] for chain in stages.values()] + [axis.options for axis in axes.values()]
    for key in written:
        if key not in STAGES:
            axis = _parameter_axis(sweep.keys[key], written[key], choices, resolver)
            for other in axes.values():
                if other.parameter == axis.parameter and other.steps & axis.steps:
                    raise sweep.keys[key].refuse(f"{key} is swept twice; keep one")
            axes[key] = axis
    for key, axis in axes.items():
        if len({json.dumps(value) for value in axis.shown}) < len(axis.shown):
            raise written[key].refuse(f"the sweep of {key} repeats a value; list each once")
    if (count := math.prod(len(axis.options) for axis in axes.values())) > limits.SWEEP_POINTS:
        raise sweep.refuse(
            f"the sweep has {count:,} points, past the limit of {limits.SWEEP_POINTS:,}; "
            "use fewer values, or split the study"
        )
    return [axes[key] for key in written]


def _parameter_axis(
    key: Located, written: Located, choices: Sequence[list[list[Request]]], resolver: Resolver
) -> Axis:
    """`choices` holds, for each stage, its alternatives."""
    owner, _, name = key.value.rpartition(".")

    def takers(chain: list[Request]) -> list[Request]:
        return [r for r in chain if name in r.step.parameters and owner in ("", r.step.name)]

    everyone = [request for options in choices for chain in options for request in chain]
    if not (taking := takers(everyone)):
        known = {f"{r.step.name}." * bool(owner) + n for r in everyone for n in r.step.parameters}
        raise key.refuse(f"sweep: {unknown('parameter', key.value, {*known, *STAGES})}")
    steps = {request.step.name: request.step for request in taking}
    if sum(max(len(takers(chain)) for chain in options) for options in choices) > 1:
        mend = " or ".join(f"{step}.{name}" for step in steps)
        mend = f"write {mend}" if len(steps) > 1 else "sweep the stage's alternatives instead"
        raise key.refuse(f"{name} belongs to more than one step here; {mend}")
    for request in taking:
        if name in request.given:
            raise key.refuse(
                f"{name} is swept here but also fixed at {request.given[name].place}; remove one"
            )
    step = taking[0].step
    options = _listed(key.value, written, is_whole_number(step.parameters[name].annotation))
    values = [resolver.value(step, name, option) for option in options]
    taken = _column_names([request.step for request in everyone])
    column = f"{step.name}.{name}" if key.value in taken else key.value
    return Axis(column, _column_values(values), options, parameter=name, steps=frozenset(steps))


def _listed(name: str, written: Located, whole: bool = False) -> list[Located]:
    if isinstance(written.value, dict) and name not in STAGES:
        return [replace(written, value=value, keys={}) for value in _range(written, whole)]
    if not isinstance(written.value, list) or not written.value:
        raise written.refuse(
            f"the sweep of {name} is {written.shown() if written.value else 'empty'}, but it needs "
            "a list such as [1, 2] or a range such as {from: 1, to: 2, steps: 5}"
        )
    return written.value


def _range(written: Located, whole: bool) -> list[float]:
    parts = written.mapping("a range", ("from", "to", "steps", "scale"))
    if missing := [key for key in ("from", "to", "steps") if key not in parts]:
        raise written.refuse(f"a range needs `from`, `to` and `steps`; add `{missing[0]}`")
    first, last = (validated(key, float, parts[key]) for key in ("from", "to"))
    steps = validated("steps", Annotated[int, Ge(2), Le(limits.SWEEP_POINTS)], parts["steps"])
    log = "scale" in parts and validated("scale", Literal["linear", "log"], parts["scale"]) == "log"
    if log and min(first, last) <= 0:
        raise written.refuse("a range with `scale: log` needs `from` and `to` above 0")
    with np.errstate(all="ignore"):
        values = (np.geomspace if log else np.linspace)(first, last, steps)
    if not log:
        values[np.abs(values) < 1e-13 * max(abs(first), abs(last))] = 0
    # Twelve digits, so that 0.06 in a range is the same point as 0.06 in a list.
    return [float(np.round(value)) if whole else float(f"{value:.12g}") for value in values]


def _column_values(values: list[Any]) -> list[Any]:
    """Keep numbers, flags and text as they are; write lists and mixtures as text."""
    values = [str(value) if isinstance(value, Path) else value for value in values]
    kinds = {type(value) for value in values if value is not None}
    if kinds == {int, float}:
        return [None if value is None else float(value) for value in values]
    if len(kinds) <= 1 and kinds <= {int, float, bool, str}:
        return values
    return [
        v if v is None or isinstance(v, str) else json.dumps(v, ensure_ascii=False) for v in values
    ]


def _column_names(steps: Sequence[Step]) -> set[str]:
    groups = [(REPLICATE,), RUNS, SUMMARY, COMPARISON, *WEB_TABLES.values()]
    groups += [group for step in steps for group in (step.columns, *step.tables.values())]
    names = {column.name for group in groups for column in group}
    if all(step.name != "null_model" for step in steps):  # a plug-in may well take a `p_value`
        names -= {column.name for column in SPREAD}
    return names
