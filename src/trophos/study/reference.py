"""The JSON schema and the step reference, derived from the steps' own definitions."""

import json
import textwrap
from typing import Any

from trophos.papers import REQUIRED_STUDIES
from trophos.report.figures.kinds.choice import KINDS
from trophos.results.columns import CASE, REPLICATE, RUNS, WEB_TABLES, Columns
from trophos.results.comparison import COMPARISON
from trophos.results.contrasts import CONTRASTS
from trophos.results.sensitivity import SENSITIVITY
from trophos.results.summary import SUMMARY
from trophos.steps import built_in_steps
from trophos.steps.definition import REQUIRED, STAGES, Parameter, Step
from trophos.study.design.axes.sample import Method, Size
from trophos.study.reading.config import SETTINGS
from trophos.study.reading.figures import PLAIN_KEYS, Format
from trophos.study.reading.requests import AS
from trophos.study.reading.study import Replicates
from trophos.study.reading.values import adapter, described

_NEEDS = {
    None: "starts from nothing",
    "web": "needs a web",
    "subject": "needs a web, with or without rates",
    "community": "needs a web with rates",
}
_GIVES = {"web": " and gives a web", "community": " and gives a web with rates", "same": ""}
_KINDS = {int: "integer", float: "number", bool: "true/false", str: "text"}


def _needs(step: Step) -> str:
    return "takes a web, or starts from nothing," if step.web_is_optional else _NEEDS[step.needs]


def step_page(step: Step) -> str:
    """Describe a step in Markdown."""
    lines = [f"### {step.name}", "", step.description, ""]
    lines += [f"A {_kind(step, '`')}. It {_needs(step)}{_GIVES[step.gives]}.", ""]
    if step.parameters:
        lines += ["| parameter | default | meaning | allowed |", "| --- | --- | --- | --- |"]
        for name, p in step.parameters.items():
            lines.append(f"| `{name}` | {_default(p)} | {p.meaning} | {described(p.annotation)} |")
        lines.append("")
    if unseeded := _unseeded(step):
        lines += [f"No draws depend on {', '.join(f'`{name}`' for name in unseeded)}.", ""]
    if step.columns:
        lines += [f"Columns: {', '.join(f'`{column.name}`' for column in step.columns)}.", ""]
    if step.always:
        lines += [f"Tables: {', '.join(f'`{table}`' for table in step.always)}.", ""]
    if tables := [f"`{table}`" for table in step.tables if table not in ("levels", *step.always)]:
        lines += [f"Tables to `keep`: {', '.join(tables)}.", ""]
    return "\n".join(lines)


def step_text(step: Step) -> str:
    """Describe a step for a terminal."""
    lines = [f"{step.name}: a {_kind(step)}. It {_needs(step)}{_GIVES[step.gives]}."]
    lines += ["", step.description]
    sections = {
        "Parameters": [
            f"{name} ({_default(p)}): {p.meaning}. It is {described(p.annotation)}."
            for name, p in step.parameters.items()
        ],
        "No draws depend on": [", ".join(_unseeded(step))] if _unseeded(step) else [],
        "Columns": [f"{column.name}: {column.meaning}" for column in step.columns],
        "Tables": [
            f"{t}: {', '.join(c.name for c in columns)}" for t, columns in step.tables.items()
        ],
    }
    for title, entries in sections.items():
        lines += ["", f"{title}:"] * bool(entries)
        lines += [textwrap.fill(f"  {entry}", 100, subsequent_indent=" " * 6) for entry in entries]
    return "\n".join(lines)


def _kind(step: Step, quote: str = "") -> str:
    stages = ("check",) if step.stage == "check" else step.stages
    return " or ".join(quote + stage + quote for stage in stages) + " step"


def _unseeded(step: Step) -> list[str]:
    return [name for name, parameter in step.parameters.items() if not parameter.seeds]


def _default(parameter: Parameter) -> str:
    return "required" if parameter.default is REQUIRED else json.dumps(parameter.default)


def steps_page() -> str:
    """Describe every built-in step in Markdown."""
    parts = [
        "# Steps\n",
        "`trophos steps NAME` shows the same. [Conventions](conventions.md) defines the columns,",
        "and [models](models.md) gives the equations. `make docs` writes this page.\n",
    ]
    for stage in STAGES:
        parts.append(f"## {stage}\n")
        parts += [step_page(step) for step in built_in_steps().values() if step.stage == stage]
    return "\n".join(parts)


def columns_page() -> str:
    """Define every column in Markdown."""
    parts = [_column_table("`runs`: one row for each replicate", (CASE, REPLICATE, *RUNS))]
    steps = built_in_steps().values()
    parts += [_column_table(f"`runs`, from `{s.name}`", s.columns) for s in steps if s.columns]
    parts.append(_column_table("`summary`: one row for each sweep point and metric", SUMMARY))
    parts.append(_column_table("`comparison`: when `model` sweeps over `observed`", COMPARISON))
    parts.append(_column_table("`contrasts`: with a `baseline`", CONTRASTS))
    parts.append(_column_table("`sensitivity`: with a `sample`", SENSITIVITY))
    parts += [_column_table(f"`{name}`", columns) for name, columns in WEB_TABLES.items()]
    sources: dict[tuple[str, Columns], list[str]] = {}
    for step in steps:
        for table in step.tables.items():
            sources.setdefault(table, []).append(f"`{step.name}`")
    parts += [_column_table(f"`{t}`, from {', '.join(s)}", c) for (t, c), s in sources.items()]
    return "\n".join(parts)


def _column_table(title: str, columns: Columns) -> str:
    rows = [f"| `{c.name}` | {_KINDS[c.kind]} | {c.meaning} |\n" for c in columns]
    return f"### {title}\n\n| column | type | meaning |\n| --- | --- | --- |\n{''.join(rows)}"


def json_schema() -> dict[str, Any]:
    """Give a schema for editors. It knows the built-in steps, not those of plug-ins."""
    text_list = {"anyOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}}]}
    study: dict[str, Any] = {
        k: adapter(Replicates).json_schema() for k in ("replicates", "shard_size")
    }
    study |= {"keep": text_list} | _design_schemas()
    study["figures"] = {"type": ["object", "null"], "additionalProperties": _figure_schema()}
    definitions = {}
    for stage in STAGES:
        steps = [step for step in built_in_steps().values() if stage in step.stages]
        named = _object({step.name: _step_schema(step) for step in steps}) | {"maxProperties": 1}
        definitions[stage] = {"anyOf": [{"enum": [step.name for step in steps]}, named]}
        one = {"$ref": f"#/$defs/{stage}"}
        study[stage] = {"anyOf": [one, {"type": "array", "items": one}]}
    top: dict[str, Any] = {
        name: adapter(kind).json_schema() | {"default": default, "description": meaning}
        for name, (kind, default, meaning) in SETTINGS.items()
    }
    top |= {"plugins": text_list, "papers": {"items": {"enum": list(REQUIRED_STUDIES)}}}
    top["studies"] = {"type": "object", "minProperties": 1, "additionalProperties": _object(study)}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "Trophos study file",
        **_object(top),
        "required": ["studies"],
        "$defs": definitions,
    }


def _design_schemas() -> dict[str, Any]:
    ends = {"from": {"type": "number"}, "to": {"type": "number"}}
    scale = {"scale": {"enum": ["linear", "log"]}}
    span = _object(ends | scale) | {"required": list(ends)}
    numbers = {"type": ["number", "array"], "items": {"type": "number"}}
    stepped = _object(dict.fromkeys(ends, numbers) | scale | {"steps": {"type": "integer"}})
    stepped["required"] = [*ends, "steps"]
    values = {"anyOf": [{"type": "array", "minItems": 1}, stepped, {"type": "string"}]}
    sample = {
        "size": adapter(Size).json_schema(),
        "method": adapter(Method).json_schema(),
        "ranges": {"type": "object", "minProperties": 1, "additionalProperties": span},
    }
    return {
        "cases": {
            "type": ["object", "string"],
            "additionalProperties": {"type": ["object", "null"]},
        },
        "sweep": {"type": "object", "additionalProperties": values},
        "sample": _object(sample) | {"required": ["size", "ranges"]},
        "paired": {"type": "boolean"},
        "baseline": {"type": ["object", "string", "number", "boolean"]},
    }


def _figure_schema() -> dict[str, Any]:
    keys = {key: adapter(kind).json_schema() for key, kind in PLAIN_KEYS.items()}
    keys |= {
        "kind": {"enum": list(KINDS)},
        "where": {"type": "object"},
        "labels": {"type": "object"},
    }
    keys["limits"] = {"type": "object"}
    keys["log"] = {"type": ["boolean", "string", "array"]}
    keys["formats"] = adapter(Format | list[Format]).json_schema()
    keys["species"] = {"type": ["string", "integer", "array"]}
    return _object(keys) | {"required": ["kind"]}


def _step_schema(step: Step) -> dict[str, Any]:
    parameters = {
        name: adapter(p.annotation).json_schema()
        | {"description": p.meaning}
        | ({} if p.default is REQUIRED else {"default": json.loads(json.dumps(p.default))})
        for name, p in step.parameters.items()
    }
    parameters[AS] = {
        "type": "string",
        "description": "Starts the names of its columns and tables.",
    }
    summary = step.description.partition("\n")[0]
    return _object(parameters) | {"type": ["object", "null"], "description": summary}


def _object(properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "object", "properties": properties, "additionalProperties": False}
