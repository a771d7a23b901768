"""What each table says about where it came from. No path in it names the author's folders."""

import json
import os
from collections import Counter
from collections.abc import Mapping
from itertools import takewhile
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as compute

from trophos.results.columns import REPLICATE, RUNS, SIZES, SOUND
from trophos.steps.definition import Step
from trophos.study.model import Call, Study, versions
from trophos.study.running.precedence import settled_runs
from trophos.study.running.tables.accounts import accounts, drawing_kinds
from trophos.study.running.tables.collected import Collected

POINTS_IN_METADATA = 100


def provenance(collected: Collected, tables: list[str]) -> dict[str, Any]:
    plan = collected.reader.plan
    study = plan.study
    calls = [call for point in study.points for call in point.calls]
    relative = _relative_paths(study)
    resolved = [
        {"values": point.values, "steps": [_resolved(call) for call in point.calls]}
        for point in study.points[:POINTS_IN_METADATA]
    ]
    chains = dict.fromkeys(
        tuple(call.step_among(collected.steps).title for call in point.calls)
        for point in study.points
    )
    return (
        {
            "name": study.name,
            **as_written(study),
            "keep": study.keep,
            "steps": _with_paths(accounts(study, collected.steps), relative),
            "draws": drawing_kinds(study, collected.steps),
            "resolved": _with_paths(resolved, relative),
            "points": len(study.points),
            "chains": list(chains),
            "made_by": _last_changes(collected),
            "notes": study.notes,
            "warnings": study.warnings,
            "versions": versions(),
            "code": plan.code,
            "identity": plan.identity,
            "swept": list(study.points[0].values),
            "null_model": study.null_model_column,
            "paired": study.paired,
            "cases": _with_paths(study.cases, relative),
            "baseline": study.baseline,
            "sampled": study.sampled,
            "advice": study.advice,
            "tables": tables,
            "plugin_tables": sorted(
                {table for call in calls if call.code for table in call.tables}
            ),
        }
        | _metrics(collected)
        | _repeats(collected)
    )


def as_written(study: Study) -> dict[str, Any]:
    """Give what it takes to run a study again."""
    relative = _relative_paths(study)
    written = {key: value for key, value in study.written.items() if key != "shard_size"}
    return {
        "seed": study.seed,
        "study": _with_paths(written, relative),
        "plugins": _with_paths(study.plugins, relative),
        "files": {relative[file]: found for file, found in _hashes(study).items()},
    }


def _hashes(study: Study) -> dict[str, str]:
    calls = [call for point in study.points for call in point.calls]
    files = {c.parameters[name]: found for c in calls for name, found in c.files.items()}
    files |= {file: found for call in calls for file, found in call.code.items()}
    return files | study.case_files


def _relative_paths(study: Study) -> dict[str, str]:
    folder = Path(study.file).absolute().parent
    return {file: os.path.relpath(file, folder) for file in [*_hashes(study), *study.plugins]}


def _last_changes(collected: Collected) -> list[str]:
    """Name the steps that leave the web or community which the checks at the end see."""
    found = set()
    for point in collected.reader.plan.study.points:
        used = [call.step_among(collected.steps) for call in point.calls]
        found.update([step.title for step in used if step.stage != "check"][-1:])
    return sorted(found)


def _resolved(call: Call) -> dict[str, Any]:
    return {call.step: call.parameters | ({"as": call.alias} if call.alias else {})}


def _with_paths(value: Any, relative: Mapping[str, str]) -> Any:
    """Copy a value, replacing each absolute path of an input file."""
    if isinstance(value, dict):
        return {key: _with_paths(item, relative) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_paths(item, relative) for item in value]
    if isinstance(value, str) and value.startswith("/"):
        return relative.get(str(Path(value)), value)
    return value


def _metrics(collected: Collected) -> dict[str, Any]:
    """Say which columns figures show unasked, what each means, and why it may have no value."""
    study = collected.reader.plan.study
    steps = collected.steps
    runs = collected.schemas["runs"]
    known = {column.name: column for column in (REPLICATE, *RUNS)}
    measuring = Counter[str]()
    for point in study.points:
        own = {c.name: c for call in point.calls for c in call.step_among(steps).columns}
        own = {name: column for name, column in own.items() if name not in collected.claimed}
        if any(steps[call.step].gives != "same" for call in point.calls):
            own |= {column.name: column for column in RUNS}
        known |= own
        measuring.update(list(own))
    if study.nonlinear:
        known = {name: column.with_nonlinear_rates() for name, column in known.items()}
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
    outcomes = [name for name, column in known.items() if "diverged" in column.categories]
    texts = [field.name for field in runs if field.type == pa.string() and field.name not in known]
    return {
        "main_metrics": main,
        "meanings": {name: column.meaning for name, column in known.items()},
        "bounds": {name: column.bound for name, column in known.items() if column.bound},
        "undefined": {name: reason for name, reason in undefined.items() if reason},
        "outcomes": outcomes,
        "spoilers": _spoilers(collected, texts, outcomes) if texts and outcomes else {},
    }


def _spoilers(collected: Collected, texts: list[str], outcomes: list[str]) -> dict[str, list[str]]:
    """For each text column of a plug-in, name the outcomes whose blow-up always comes before it."""
    marks: dict[str, set[str]] = {outcome: set() for outcome in outcomes}
    for place in range(len(collected.reader.plan.study.points)):
        for stored in collected.rows(place, "runs"):
            rows = settled_runs(stored, collected.claimed)
            if SOUND not in rows.column_names:
                continue
            for outcome in marks.keys() & set(rows.column_names):
                wrecks = rows.filter(compute.field(outcome) == "diverged")
                marks[outcome].update(wrecks[SOUND].drop_null().unique().to_pylist())
    sound = {name: {c for mark in own for c in json.loads(mark)} for name, own in marks.items()}
    return {text: [outcome for outcome in outcomes if text not in sound[outcome]] for text in texts}


def _repeats(collected: Collected) -> dict[str, Any]:
    """For each column that `as` renames, give its names in the order in which they are measured."""
    names: dict[str, dict[str, None]] = {}
    declared = {column.name for column in collected.declared["runs"]}
    of_plugins = [name for name in collected.schemas["runs"].names if name not in declared]
    for point in sorted(collected.reader.plan.study.points, key=lambda point: -len(point.calls)):
        used = [call.step_among(collected.steps) for call in point.calls]
        if any(step.alias for step in used):
            measured = [(step.prefix, name) for step in used for name in _names(step, of_plugins)]
            last_checks = takewhile(lambda step: step.stage == "check", reversed(used))
            if not any(step.alias and step.measures_size for step in last_checks):
                measured += [("", column.name) for column in SIZES]
            for prefix, name in measured:
                names.setdefault(name.removeprefix(prefix), {})[name] = None
    return {"repeats": {column: list(found) for column, found in names.items() if len(found) > 1}}


def _names(step: Step, of_plugins: list[str]) -> list[str]:
    """List the columns that a step may have written. A plug-in declares none."""
    own = [] if step.built_in else [name for name in of_plugins if name.startswith(step.prefix)]
    return [column.name for column in step.columns] + own
