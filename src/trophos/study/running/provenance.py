"""What each table says about where it came from. No path in it names the author's folders."""

import os
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pyarrow as pa

from trophos.results.columns import REPLICATE, RUNS
from trophos.steps.definition import Step
from trophos.study.model import Study, versions
from trophos.study.running.plan import Plan

POINTS_IN_METADATA = 100


def provenance(
    plan: Plan, steps: Mapping[str, Step], schemas: Mapping[str, pa.Schema]
) -> dict[str, Any]:
    study = plan.study
    calls = [call for point in study.points for call in point.calls]
    files = {c.parameters[name]: found for c in calls for name, found in c.files.items()}
    files |= {file: found for call in calls for file, found in call.code.items()}
    folder = Path(study.file).absolute().parent
    relative = {file: os.path.relpath(file, folder) for file in [*files, *study.plugins]}
    resolved = [
        {"values": point.values, "steps": [{c.step: c.parameters} for c in point.calls]}
        for point in study.points[:POINTS_IN_METADATA]
    ]
    written = {key: value for key, value in study.written.items() if key != "shard_size"}
    chains = dict.fromkeys(tuple(call.step for call in point.calls) for point in study.points)
    return {
        "name": study.name,
        "seed": study.seed,
        "study": _with_paths(written, relative),
        "plugins": _with_paths(study.plugins, relative),
        "resolved": _with_paths(resolved, relative),
        "points": len(study.points),
        "chains": list(chains),
        "files": {relative[file]: found for file, found in files.items()},
        "notes": [_relative_within(note, relative) for note in study.notes],
        "versions": versions(),
        "code": plan.code,
        "identity": plan.identity,
        "swept": list(study.points[0].values),
        "null_model": study.null_model_column,
        "tables": list(schemas),
    } | _metrics(study, steps, schemas["runs"])


def _with_paths(value: Any, relative: Mapping[str, str]) -> Any:
    """Copy a value, replacing each absolute path of an input file."""
    if isinstance(value, dict):
        return {key: _with_paths(item, relative) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_paths(item, relative) for item in value]
    if isinstance(value, str) and value.startswith("/"):
        return relative.get(str(Path(value)), value)
    return value


def _relative_within(note: str, relative: Mapping[str, str]) -> str:
    """Replace the paths that a reader mentions, such as that of a species table."""
    if "/" not in note:
        return note
    for file in sorted((file for file in relative if file in note), key=len, reverse=True):
        note = note.replace(file, relative[file])
    return note


def _metrics(study: Study, steps: Mapping[str, Step], runs: pa.Schema) -> dict[str, Any]:
    """Say which columns figures show unasked, what each means, and why it may have no value."""
    known = {column.name: column for column in (REPLICATE, *RUNS)}
    measuring = Counter[str]()
    for point in study.points:
        own = {c.name: c for call in point.calls for c in steps[call.step].columns}
        if any(steps[call.step].gives != "same" for call in point.calls):
            own |= {column.name: column for column in RUNS}
        known |= own
        measuring.update(list(own))
    undefined = {}
    for name, column in known.items():
        reasons = [column.undefined] if column.undefined else []
        if measuring[name] < len(study.points):
            reasons.append("no step that measures it")
        undefined[name] = ", or ".join(reasons)
    main = [
        field.name
        for field in runs
        if (known[field.name].main if field.name in known else field.type != pa.string())
    ]
    return {
        "main_metrics": main,
        "meanings": {name: column.meaning for name, column in known.items()},
        "undefined": {name: reason for name, reason in undefined.items() if reason},
    }
