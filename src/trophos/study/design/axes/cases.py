"""Read `cases`: named treatments, each of which sets some parameters or stages."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from trophos.base.errors import printable
from trophos.results.columns import CASE
from trophos.steps.definition import STAGES
from trophos.study.design.axes.targets import Chains, target
from trophos.study.design.points import SET_BY_CASE, Axis, Option, Setting
from trophos.study.reading.case_table import cell_value
from trophos.study.reading.chain import Resolver
from trophos.study.reading.requests import Stages, stages_in
from trophos.study.reading.source import Located


@dataclass(frozen=True)
class Case:
    name: str
    stages: Stages
    written: Located


def read_cases(written: Located, swept: Collection[str], resolver: Resolver) -> list[Case]:
    """Read each case's name and the stages that it sets. `swept` names the stages of the sweep."""
    if not isinstance(written.value, dict) or not written.value:
        raise written.refuse(
            f"cases is {written.shown()}, but it needs lines such as `control: {{}}` and "
            "`poor: {efficiency: 0.2}`, or the path of a table"
        )
    cases = []
    for name, case in written.value.items():
        if not name.strip() or printable(name) != name:
            raise written.keys[name].refuse(f"{name!r} cannot name a case; use visible characters")
        if case.value is None:
            case = Located({}, case.place, case.context)
        parts = case.mapping(f"the case {name}")
        if twice := [stage for stage in swept if stage in parts]:
            raise case.keys[twice[0]].refuse(
                f"the case {name} sets {twice[0]}, which is already swept; remove one"
            )
        cases.append(Case(name, stages_in(parts, resolver.library), case))
    return cases


def case_axis(cases: list[Case], chains_with: Callable[[Stages], Chains]) -> Axis:
    """Read the parameters that each case sets, among the steps that it has."""
    options = []
    for case in cases:
        chains = chains_with(case.stages)
        settings = []
        for key, value in case.written.value.items():
            if key not in STAGES:
                aim = target(case.written.keys[key], chains, f"case {case.name}")
                settings.append(Setting(aim, cell_value(value, aim.annotation), SET_BY_CASE))
        options.append(Option({CASE.name: case.name}, case.stages, settings))
    return Axis(CASE.name, options)


def changes(cases: list[Case], axis: Axis) -> dict[str, dict[str, Any]]:
    """Say what each case sets, in plain values."""
    return {
        case.name: {stage: case.written.value[stage].plain() for stage in case.stages}
        | {setting.target.key.value: setting.value.plain() for setting in option.settings}
        for case, option in zip(cases, axis.options, strict=True)
    }
