"""Read `baseline`: the values that mark the points with which all others are contrasted."""

import math
from collections.abc import Sequence
from typing import Any

from trophos.base.errors import listing, unknown
from trophos.results.columns import CASE
from trophos.steps.definition import STAGES
from trophos.study.design.axes.sweep import stage_label
from trophos.study.design.points import Axis, Option
from trophos.study.reading.chain import Resolver
from trophos.study.reading.requests import requests
from trophos.study.reading.source import Located

SAME_NUMBER = 1e-5  # a range's values need be typed only to the digits that messages show


def baseline_values(written: Located, axes: Sequence[Axis], resolver: Resolver) -> dict[str, Any]:
    """Give the baseline as values of columns. `axes` are those of the cases and the sweep."""
    if not axes:
        raise written.refuse("a baseline is one of the `cases` or a value of `sweep`; add either")
    by_key = {key: axis for axis in axes for key in _keys(axis)}
    if not isinstance(written.value, dict):
        if CASE.name not in by_key:
            labels = [_shown(option) for option in axes[0].options]
            example = written.value if str(written.value) in labels else labels[0]
            raise written.refuse(
                f"baseline is {written.shown()}, but the study has no cases; name a value of the "
                f"sweep, as in {{{axes[0].key}: {example}}}"
            )
        written = Located({CASE.name: written}, written.place, written.context)
    values: dict[str, Any] = {}
    others = 1
    for key, value in written.value.items():
        if key not in by_key:
            known = [axis.key for axis in axes]
            raise written.keys[key].refuse(f"baseline: {unknown('swept parameter', key, known)}")
        if by_key[key].columns[0] in values:
            raise written.keys[key].refuse(f"baseline: {key} is given twice; keep one")
        values |= _option(by_key[key], value, resolver).values
        others *= len(by_key[key].options)
    if others == 1:
        raise written.refuse(
            "the baseline leaves no other point to contrast with it; name one of two or more "
            "cases or swept values"
        )
    return values


def _keys(axis: Axis) -> list[str]:
    full = [] if axis.key == CASE.name else [target.full_key for target in axis.targets]
    return [axis.key, *axis.columns, *full]


def _option(axis: Axis, written: Located, resolver: Resolver) -> Option:
    labels = {_shown(option): option for option in axis.options}
    if axis.columns == [CASE.name]:
        found = _case(labels, written.plain())
    elif axis.key in STAGES and str(written.value) in labels:
        found = labels[written.value]
    elif axis.key in STAGES:
        found = labels.get(stage_label(requests(axis.key, written, resolver.library)))
    else:
        found = _parameter_value(axis, written, resolver)
    if found:
        return found
    if axis.columns == [CASE.name]:
        raise written.refuse(f"baseline: {unknown('case', written.plain(), labels)}")
    raise written.refuse(
        f"baseline: {axis.key} is {written.shown()}, which is no point of the sweep; add it "
        f"there, or choose from {listing(list(labels), 12)}"
    )


def _case(labels: dict[str, Option], value: Any) -> Option | None:
    """Names are text, but YAML reads `baseline: 0.50` as a number and `true` as a flag."""
    if isinstance(value, str):
        return labels.get(value)
    for name, option in labels.items():
        if name.casefold() == str(value).casefold() or _as_number(name) == value:
            return option
    return None


def _as_number(name: str) -> float:
    try:
        return float(name)
    except ValueError:
        return math.nan


def _parameter_value(axis: Axis, written: Located, resolver: Resolver) -> Option | None:
    (aim,) = axis.targets
    wanted = resolver.value(aim.step, aim.name, written)
    values = [
        resolver.value(aim.step, aim.name, option.settings[0].value) for option in axis.options
    ]
    if wanted in values:
        return axis.options[values.index(wanted)]
    near = [
        option
        for option, value in zip(axis.options, values, strict=True)
        if type(value) is type(wanted) is float and math.isclose(value, wanted, rel_tol=SAME_NUMBER)
    ]
    return near[0] if len(near) == 1 else None


def _shown(option: Option) -> str:
    (value,) = option.values.values()
    if value is None:
        return "null"
    return f"{value:.6g}" if isinstance(value, float) else str(value)
