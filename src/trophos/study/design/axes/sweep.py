"""Read a sweep: an axis for each of its keys."""

import json
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from trophos.steps.definition import STAGES
from trophos.study.design.axes.columns import column_name
from trophos.study.design.axes.every import asks_for_all, every_value
from trophos.study.design.axes.patterns import expanded
from trophos.study.design.axes.ranges import stepped_values
from trophos.study.design.axes.targets import Chains, target
from trophos.study.design.points import SWEPT, Axis, Option, Setting, refuse_too_many
from trophos.study.reading.chain import Resolver
from trophos.study.reading.requests import Request, Stages, requests
from trophos.study.reading.source import Located
from trophos.study.reading.values import is_whole_number, takes_path


def stage_axes(sweep: Located, stages: Stages, resolver: Resolver) -> list[Axis]:
    """Read the keys that list a stage's alternatives."""
    if not sweep.value:
        raise sweep.refuse("the sweep is empty; give it `parameter: [values]`, or remove it")
    axes = []
    for stage, written in sweep.mapping("sweep").items():
        if stage in stages:
            raise sweep.keys[stage].refuse(f"{stage} is both given and swept; remove one")
        if stage in STAGES:
            listed = [requests(stage, item, resolver.library) for item in _listed(stage, written)]
            options = [Option({stage: stage_label(steps)}, {stage: steps}) for steps in listed]
            axes.append(_without_repeats(Axis(stage, options), written))
    return axes


def stage_label(steps: list[Request]) -> str:
    return " + ".join(request.label for request in steps) or "none"


def parameter_axes(
    sweep: Located,
    chains: Chains,
    taken: Collection[str],
    resolver: Resolver,
    stages: Stages,
    others: Sequence[Axis],
) -> list[Axis]:
    """Read the keys that list a parameter's values. `taken` names the results' own columns.

    What `all` stands for depends on the `stages` and on every other axis, so it comes last.
    """
    keys = [key for key in sweep.value if key not in STAGES]
    aims = {key: target(sweep.keys[key], chains, "sweep") for key in keys}
    axes: list[Axis] = []
    for key in sorted(keys, key=lambda key: asks_for_all(aims[key], sweep.value[key])):
        aim = aims[key]
        written = sweep.value[key]
        if asks_for_all(aim, written):
            refuse_too_many(sweep, [len(axis.options) for axis in (*others, *axes)])
            listed = every_value(aim, written, stages, [*others, *axes], resolver)
        else:
            listed = _values(key, written, aim.annotation, resolver)
        shown = _column_values([resolver.value(aim.step, aim.name, item) for item in listed])
        options = [
            Option({column_name(aim, taken): value}, settings=[Setting(aim, item, SWEPT)])
            for value, item in zip(shown, listed, strict=True)
        ]
        axes.append(_without_repeats(Axis(key, options), written))
    return axes


def _without_repeats(axis: Axis, written: Located) -> Axis:
    if len({json.dumps(option.values) for option in axis.options}) < len(axis.options):
        raise written.refuse(f"the sweep of {axis.key} repeats a value; list each once")
    return axis


def _values(key: str, written: Located, annotation: Any, resolver: Resolver) -> list[Located]:
    if isinstance(written.value, dict):
        values = stepped_values(written, is_whole_number(annotation))
        return [replace(written, value=value, keys={}) for value in values]
    if not takes_path(annotation):
        return _listed(key, written)
    listed = [written] if isinstance(written.value, str) else _listed(key, written)
    paths: list[Located] = []
    for item in listed:
        paths += expanded(item, resolver.path)
        refuse_too_many(written, [len(paths)])
    return paths


def _listed(key: str, written: Located) -> list[Located]:
    if not isinstance(written.value, list) or not written.value:
        raise written.refuse(
            f"the sweep of {key} is {written.shown() if written.value else 'empty'}, but it needs "
            "a list such as [1, 2] or a range such as {from: 1, to: 2, steps: 5}"
        )
    return written.value


def _column_values(values: list[Any]) -> list[Any]:
    """Keep numbers, flags and text as they are; write lists and mixtures as text."""
    values = [str(value) if isinstance(value, Path) else value for value in values]
    kinds = {type(value) for value in values if value is not None}
    if kinds == {int, float}:
        return [None if value is None else float(value) for value in values]
    if len(kinds) <= 1 and kinds <= {int, float, bool, str}:
        return values
    return [_as_text(value) for value in values]


def _as_text(value: Any) -> str | None:
    if value is None or isinstance(value, str):
        return value
    return json.dumps(value, ensure_ascii=False)
