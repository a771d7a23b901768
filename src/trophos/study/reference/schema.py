"""config/schema.json, against which an editor can check a study file."""

import json
from typing import Any

from trophos.papers import REQUIRED_STUDIES
from trophos.report.figures.kinds.choice import KINDS
from trophos.steps import built_in_steps
from trophos.steps.definition import REQUIRED, STAGES, Parameter, Stage, Step
from trophos.study.design.axes.sample import Method, Size
from trophos.study.reading.config import SETTINGS
from trophos.study.reading.figures import PLAIN_KEYS, Format
from trophos.study.reading.requests import AS
from trophos.study.reading.study import Replicates
from trophos.study.reading.values import adapter


def json_schema() -> dict[str, Any]:
    """Give a schema for editors. It knows the built-in steps, not those of plug-ins."""
    top: dict[str, Any] = {
        name: adapter(kind).json_schema() | {"default": default, "description": meaning}
        for name, (kind, default, meaning) in SETTINGS.items()
    }
    top["plugins"] = _one_or_list({"type": "string"})
    top["papers"] = {"items": {"enum": list(REQUIRED_STUDIES)}}
    top["studies"] = {"type": "object", "minProperties": 1, "additionalProperties": _study_schema()}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "Trophos study file",
        **_object(top),
        "required": ["studies"],
        "$defs": {stage: _stage_schema(stage) for stage in STAGES},
    }


def _study_schema() -> dict[str, Any]:
    return _object(
        {
            "replicates": adapter(Replicates).json_schema(),
            "shard_size": adapter(Replicates).json_schema(),
            "keep": _one_or_list({"type": "string"}),
            **_design_schemas(),
            "figures": {"type": ["object", "null"], "additionalProperties": _figure_schema()},
            **{stage: _one_or_list({"$ref": f"#/$defs/{stage}"}) for stage in STAGES},
        }
    )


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
        "limits": {"type": "object"},
        "log": {"type": ["boolean", "string", "array"]},
        "formats": adapter(Format | list[Format]).json_schema(),
        "species": {"type": ["string", "integer", "array"]},
    }
    return _object(keys) | {"required": ["kind"]}


def _stage_schema(stage: Stage) -> dict[str, Any]:
    """One step of a stage: its name alone, or its name with parameters."""
    steps = [step for step in built_in_steps().values() if stage in step.stages]
    named = _object({step.name: _step_schema(step) for step in steps}) | {"maxProperties": 1}
    return {"anyOf": [{"enum": [step.name for step in steps]}, named]}


def _step_schema(step: Step) -> dict[str, Any]:
    parameters = {name: _parameter_schema(parameter) for name, parameter in step.parameters.items()}
    parameters[AS] = {
        "type": "string",
        "description": "Starts the names of its columns and tables.",
    }
    summary = step.description.partition("\n")[0]
    return _object(parameters) | {"type": ["object", "null"], "description": summary}


def _parameter_schema(parameter: Parameter) -> dict[str, Any]:
    schema = adapter(parameter.annotation).json_schema() | {"description": parameter.meaning}
    if parameter.default is not REQUIRED:
        schema["default"] = json.loads(json.dumps(parameter.default))  # tuples become lists
    return schema


def _one_or_list(one: dict[str, Any]) -> dict[str, Any]:
    return {"anyOf": [one, {"type": "array", "items": one}]}


def _object(properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "object", "properties": properties, "additionalProperties": False}
