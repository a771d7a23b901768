"""Cross the axes of a design (its cases, each key of its sweep, its sample) into points."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

from trophos.base import limits
from trophos.steps.definition import STAGES
from trophos.study.design.axes.targets import Target
from trophos.study.reading.requests import Request, Stages
from trophos.study.reading.source import Located

SWEPT = "swept"
SAMPLED = "sampled"
SET_BY_CASE = "set by a case"


@dataclass(frozen=True)
class Setting:
    """A value for a parameter. Only a case's may replace one that the step itself is given."""

    target: Target
    value: Located
    how: str


@dataclass(frozen=True)
class Option:
    """One place on an axis: what the tables' columns hold there, and what it changes."""

    values: dict[str, Any]
    stages: Stages = field(default_factory=dict)
    settings: Sequence[Setting] = ()


@dataclass(frozen=True)
class Axis:
    key: str  # as the study file has it
    options: list[Option]

    @property
    def columns(self) -> list[str]:
        return list(self.options[0].values)

    @property
    def targets(self) -> list[Target]:
        return [setting.target for setting in self.options[0].settings]


def chain_of(*layers: Stages) -> list[Request]:
    """Give the steps in order. A later layer's stage replaces an earlier one's."""
    stages = {stage: listed for layer in layers for stage, listed in layer.items()}
    return [request for stage in STAGES for request in stages.get(stage, [])]


def refuse_too_many(at: Located, lengths: Sequence[int]) -> None:
    if (count := math.prod(lengths)) > limits.SWEEP_POINTS:
        raise at.refuse(
            f"this gives the study {count:,} points, past the limit of {limits.SWEEP_POINTS:,}; "
            "use fewer values, or split the study"
        )


def points(stages: Stages, axes: Sequence[Axis]) -> Iterator[tuple[dict[str, Any], list[Request]]]:
    """Yield each point's values and its steps. The last axis varies fastest."""
    for options in product(*(axis.options for axis in axes)):
        chain = chain_of(stages, *(option.stages for option in options))
        settings = [setting for option in options for setting in option.settings]
        values = {name: value for option in options for name, value in option.values.items()}
        yield values, _with_settings(chain, settings)


def _with_settings(chain: list[Request], settings: Sequence[Setting]) -> list[Request]:
    made: dict[tuple[int, str], Setting] = {}
    for setting in settings:
        name = setting.target.name
        for place in setting.target.places(chain):
            request = chain[place]
            if earlier := made.get((place, name)):
                raise _set_twice(earlier, setting)
            if name in request.given and setting.how != SET_BY_CASE:
                raise setting.target.key.refuse(
                    f"{name} is {setting.how} here but also fixed at {request.given[name].place}; "
                    "remove one"
                )
            made[place, name] = setting
            chain[place] = replace(request, given=request.given | {name: setting.value})
    return chain


def _set_twice(first: Setting, second: Setting) -> Exception:
    key = first.target.key
    if first.how == second.how:
        return second.target.key.refuse(f"{key.value} is {first.how} twice; keep one")
    return key.refuse(
        f"{key.value} is {first.how} here, but it is already {second.how} at "
        f"{second.target.key.place}; remove one"
    )
