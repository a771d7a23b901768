"""A step in full, as `trophos steps NAME` prints it."""

import textwrap

from trophos.results.columns import names_of
from trophos.steps.definition import Step
from trophos.study.reading.values import described
from trophos.study.reference import phrases

WIDTH = 100
CONTINUED = " " * 6


def step_text(step: Step) -> str:
    """Describe a step for a terminal."""
    lines = [f"{step.name}: a {phrases.kind(step)}. {phrases.flow(step)}", "", step.description]
    for title, entries in _sections(step).items():
        if entries:
            lines += ["", f"{title}:", *map(_wrapped, entries)]
    return "\n".join(lines)


def _sections(step: Step) -> dict[str, list[str]]:
    unseeded = [name for name, parameter in step.parameters.items() if not parameter.seeds]
    return {
        "Parameters": [
            f"{name} ({phrases.default(parameter)}): {parameter.meaning}. "
            f"It is {described(parameter.annotation)}."
            for name, parameter in step.parameters.items()
        ],
        "No draws depend on": [", ".join(unseeded)] if unseeded else [],
        "Columns": [f"{column.name}: {column.meaning}" for column in step.columns],
        "Tables": [f"{name}: {', '.join(names_of(table))}" for name, table in step.tables.items()],
    }


def _wrapped(entry: str) -> str:
    return textwrap.fill(f"  {entry}", WIDTH, subsequent_indent=CONTINUED)
