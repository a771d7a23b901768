"""docs/steps.md. What several steps share is explained at the first, and the others link to it."""

from collections import defaultdict
from dataclasses import dataclass

from trophos.results.columns import WEB_TABLES, Columns
from trophos.steps import built_in_steps
from trophos.steps.definition import Parameter, Step
from trophos.steps.questions import LISTED, QUESTIONS
from trophos.study.reading.values import described
from trophos.study.reference import phrases
from trophos.study.reference.columns import definition_of

UNSEEDED_MARK = "†"
OPENING = """\
# Steps

Every step, by the question that it answers. `trophos steps NAME` prints one for a terminal, and
`make docs` writes this page.
"""
LEGEND = f"""\
An entry gives each parameter with its default, then the step's columns in `runs`, then its tables.
What an earlier step has explained is only named, with a link, and with its default or range where
that differs. No [random draws](../config/README.md#seeds-and-reruns) depend on a parameter marked
{UNSEEDED_MARK}. [Conventions](conventions.md) has the definitions and the tables of every study,
and [Models](models.md) the equations.
"""


@dataclass(frozen=True)
class _Explained:
    """What the page has explained so far, each with a link to the place."""

    parameters: dict[tuple[str, str], tuple[str, Parameter]]  # by name and meaning
    columns: dict[str, str]  # by their definition
    tables: dict[tuple[str, Columns], str]


def steps_page() -> str:
    """Describe every built-in step in Markdown."""
    if unplaced := built_in_steps().keys() - LISTED:
        raise LookupError(f"put {min(unplaced)} under one of the QUESTIONS in steps/questions.py")
    explained = _Explained(parameters={}, columns=_web_columns(), tables={})
    parts = [OPENING, _index(), LEGEND]
    for question, names in QUESTIONS.items():
        parts.append(f"## {question}\n")
        parts += [_entry(built_in_steps()[name], explained) for name in names.split()]
    return "\n".join(parts)


def _web_columns() -> dict[str, str]:
    return {
        definition_of(column): f"[`{table}`](conventions.md#{table})"
        for table, columns in WEB_TABLES.items()
        for column in columns
    }


def _index() -> str:
    rows = [
        f"| {question} | {', '.join(map(_link, names.split()))} |\n"
        for question, names in QUESTIONS.items()
    ]
    return f"| question | steps |\n| --- | --- |\n{''.join(rows)}"


def _entry(step: Step, explained: _Explained) -> str:
    description = " ".join(step.description.split())
    shared: dict[str, list[str]] = defaultdict(list)
    items = [
        *_parameters(step, explained, shared),
        *_columns(step, explained, shared),
        *_tables(step, explained, shared),
    ]
    opening = [description, f"A {phrases.kind(step, '`')}.", phrases.flow(step)]
    opening += [f"As in {link}: {', '.join(names)}." for link, names in shared.items()]
    parts = [f"### {step.name}\n", " ".join(opening) + "\n"]
    if items:
        parts.append("".join(f"- {item}\n" for item in items))
    return "\n".join(parts)


def _parameters(step: Step, explained: _Explained, shared: dict[str, list[str]]) -> list[str]:
    """Explain the step's own parameters, and add the others to `shared`, under their link."""
    own = []
    for name, parameter in step.parameters.items():
        label = f"`{name}`" if parameter.seeds else f"`{name}`{UNSEEDED_MARK}"
        if (name, parameter.meaning) in explained.parameters:
            link, first = explained.parameters[name, parameter.meaning]
            shared[link].append(label + _differences(parameter, first))
        else:
            explained.parameters[name, parameter.meaning] = _link(step.name), parameter
            allowed = described(parameter.annotation)
            own.append(
                f"{label} ({phrases.default(parameter)}): {parameter.meaning}. It is {allowed}."
            )
    return own


def _differences(parameter: Parameter, first: Parameter) -> str:
    differences = []
    if phrases.default(parameter) != phrases.default(first):
        differences.append(phrases.default(parameter))
    if described(parameter.annotation) != described(first.annotation):
        differences.append(described(parameter.annotation))
    return f" ({'; '.join(differences)})" if differences else ""


def _columns(step: Step, explained: _Explained, shared: dict[str, list[str]]) -> list[str]:
    own, borrowed = _parted(step.columns, _link(step.name), explained)
    for link, names in borrowed.items():
        noun = "the columns" if len(names) > 1 else "the column"
        shared[link].append(f"{noun} {', '.join(names)}")
    return [f"Column {definition}" for definition in own]


def _tables(step: Step, explained: _Explained, shared: dict[str, list[str]]) -> list[str]:
    own = []
    for name, columns in step.tables.items():
        when = "always written" if name in ("levels", *step.always) else "to `keep`"
        if (name, columns) in explained.tables:
            shared[explained.tables[name, columns]].append(f"the table `{name}` ({when})")
            continue
        explained.tables[name, columns] = _link(step.name)
        place = f"[`{name}` of `{step.name}`](#{step.name})"
        definitions, borrowed = _parted(columns, place, explained)
        links = [f"{', '.join(names)} as in {link}." for link, names in borrowed.items()]
        own.append(" ".join([f"Table `{name}` ({when}):", *links, *definitions]))
    return own


def _parted(
    columns: Columns, place: str, explained: _Explained
) -> tuple[list[str], dict[str, list[str]]]:
    """Define the new columns at `place`. Give those definitions, and the others' names by link."""
    own = []
    borrowed = defaultdict(list)
    for column in columns:
        definition = definition_of(column)
        if definition in explained.columns:
            borrowed[explained.columns[definition]].append(f"`{column.name}`")
        else:
            explained.columns[definition] = place
            own.append(definition)
    return own, borrowed


def _link(step: str) -> str:
    return f"[`{step}`](#{step})"
