"""Read the steps that a stage lists."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from trophos.base.errors import unknown
from trophos.steps.definition import STAGES, Step
from trophos.study.reading.plugins import Library
from trophos.study.reading.source import Located

AS = "as"
ALIAS = r"[^\W\d_]\w{0,29}"  # it starts the names of files


@dataclass(frozen=True)
class Request:
    """A step as the file names it."""

    step: Step
    stage: str  # that it is listed under
    given: dict[str, Located]
    at: Located

    @property
    def label(self) -> str:
        values = [f"{name}={value.plain()}" for name, value in self.given.items()]
        if self.step.alias:
            values.append(f"{AS}={self.step.alias}")
        return f"{self.step.name}({', '.join(values)})" if values else self.step.name


Stages = dict[str, list[Request]]


def requests(stage: str, written: Located, library: Library) -> list[Request]:
    """Read a stage: one step or a list, each `name` or `{name: {parameters}}`."""
    return [_request(stage, item, library) for item in written.items()]


def stages_in(parts: Mapping[str, Located], library: Library) -> Stages:
    """Read the stages that a study or a case has."""
    return {stage: requests(stage, parts[stage], library) for stage in STAGES if stage in parts}


def _request(stage: str, item: Located, library: Library) -> Request:
    at = item
    given = None
    if isinstance(item.value, dict) and len(item.value) == 1:
        ((name, given),) = item.value.items()
        at = item.keys[name]
    elif not isinstance(item.value, str):
        raise item.refuse(
            f"{stage} has {item.shown()}, but a step is `name` or `name: {{parameter: value}}`;"
            " indent parameters under their step, and put several steps in a list"
        )
    step = _step_named(at, stage, library)
    parameters = {}
    if given is not None and given.value is not None:
        what = f"the parameters of {step.name}"
        parameters = dict(given.mapping(what, [*step.parameters, AS], f"{step.name} parameter"))
    if alias := parameters.pop(AS, None):
        step = step.called(_alias(alias))
    return Request(step, stage, parameters, at)


def _step_named(at: Located, stage: str, library: Library) -> Step:
    if at.value not in library.steps:
        fitting = [name for name, step in library.steps.items() if stage in step.stages]
        for name in fitting:
            if any(column.name == at.value for column in library.steps[name].columns):
                raise at.refuse(f"{at.value} is no step, but a column of {name}; name that step")
        raise at.refuse(unknown("step", at.value, fitting))
    step = library.steps[at.value]
    if stage not in step.stages:
        raise at.refuse(f"{step.name} belongs under `{step.stage}`, not `{stage}`; move it")
    return step


def _alias(written: Located) -> str:
    if not isinstance(written.value, str) or not re.fullmatch(ALIAS, written.value):
        raise written.refuse(
            f"`as` is {written.shown()}, but it must be a name such as `before`: a letter, then up "
            "to 29 letters, digits and underscores"
        )
    return written.value
