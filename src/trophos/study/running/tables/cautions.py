"""Ask each step whether its replicates, taken together, are what the study asked for."""

from collections.abc import Iterator, Mapping
from types import SimpleNamespace
from typing import Any

from trophos.results.spool import Spool
from trophos.steps.definition import Step, audit_column
from trophos.steps.own_tables import undeclared_audit
from trophos.study.model import Point
from trophos.study.running.shard_reader import ShardReader
from trophos.study.running.tables.collected import Collected

MOST_CAUTIONS = 500


def cautions(collected: Collected) -> dict[str, Any]:
    """Give the provenance's `cautions`: each has its `where`, its `topic` and its `text`."""
    found = [*_replaced(collected), *_audited(collected.reader, collected.steps)]
    return {"cautions": found[:MOST_CAUTIONS], "caution_count": len(found)}


def _replaced(collected: Collected) -> Iterator[dict[str, Any]]:
    """Name the built-in columns that give way to the study's own."""
    calls = (call for point in collected.reader.plan.study.points for call in point.calls)
    for name in dict.fromkeys(call.step for call in calls if not call.alias):
        for column in collected.steps[name].columns:
            if column.name in collected.claimed:
                text = (
                    f"The column `{column.name}` comes from your plug-in, not from {name}. To have "
                    f"both, rename yours or give {name} an `as`."
                )
                yield {"where": {}, "topic": "column", "text": text}


def _audited(reader: ShardReader, steps: Mapping[str, Step]) -> Iterator[dict[str, Any]]:
    plan = reader.plan
    sharing: dict[tuple[str, str], list[Point]] = {}
    for point, chains in zip(plan.study.points, plan.chains, strict=True):
        for stage_and_chain in chains.items():
            sharing.setdefault(stage_and_chain, []).append(point)
    for (stage, chain), points in sharing.items():
        where = {
            name: value
            for name, value in points[0].values.items()
            if all(point.values[name] == value for point in points)
        }
        for call in {(c.step, c.alias): c for c in points[0].calls if c.stage == stage}.values():
            step = call.step_among(steps)
            if step.built_in and not step.audit:
                continue
            seen = _seen(reader, chain, step.prefix + step.name)
            texts = undeclared_audit(step.name, seen)
            if step.audit and seen:
                texts |= step.audit(SimpleNamespace(**call.arguments), seen)
            lead = f"For {step.title}: " if step.alias else ""
            for topic, text in texts.items():
                yield {"where": where, "topic": topic, "text": lead + text}


def _seen(reader: ShardReader, chain: str, step: str) -> Spool:
    """Gather what a step recorded for its audit, from the replicates in which it did."""
    prefix = audit_column(step, "")
    seen = Spool(reader.store.work)
    stored = (name for schema in reader.schemas(chain, "runs") for name in schema)
    if not any(name.startswith(prefix) for name in stored):
        return seen
    for chunk in reader.read(chain, "runs", 0, reader.plan.study.replicates):
        for column in chunk.column_names:
            if column.startswith(prefix) and chunk[column].null_count < len(chunk):
                seen.append(column.removeprefix(prefix), chunk[column].drop_null().to_numpy())
    return seen
