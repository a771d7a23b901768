"""Fit a study's figures to its design: their columns, their points and the tables they need."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from trophos.base.errors import listing, unknown
from trophos.report.figures.kinds.choice import COURSES, KINDS, ROLES, Chosen, Figures
from trophos.report.figures.kinds.fitting import Offered, require_fit
from trophos.results.columns import REPLICATE, RUNS
from trophos.steps.definition import Step
from trophos.study.model import Study

SAME = 1e-5  # relative; a swept value may be given as the report rounds it
BESIDE_A_TRAJECTORY = ("extinctions", "followed")


def with_tables(figures: Figures, chains: Iterable[Sequence[Step]]) -> tuple[Figures, set[str]]:
    """Settle which table each series shows, and name all the tables that must be kept."""
    if not any(KINDS[one.kind].of_one_replicate for one in figures.chosen):
        return figures, set()
    courses: dict[str, set[str]] = {}  # in the order in which the steps run
    has_web = False
    for step in (step for chain in chains for step in chain):
        has_web |= step.gives != "same"
        for table in (step.prefix + kind for kind in COURSES):
            if step.built_in and table in step.tables:
                beside = {step.prefix + name for name in BESIDE_A_TRAJECTORY} & set(step.tables)
                courses[table] = courses.pop(table, {table}) | beside
    chosen = [_with_table(one, list(courses)) for one in figures.chosen]
    needed = {table for one in chosen if one.table for table in courses[one.table]}
    for one in (one for one in chosen if one.kind == "web"):
        if not has_web:
            raise one.refuse("kind", "no step of this study makes a web; choose another kind")
        needed |= {"species", "links"}
    return replace(figures, chosen=chosen), needed


def _with_table(chosen: Chosen, tables: list[str]) -> Chosen:
    if chosen.kind != "series":
        return chosen
    if not tables:
        raise chosen.refuse(
            "kind", "a series needs a step that follows a community, such as integrate or "
            "tree_assembly; add one, or choose another kind",
        )  # fmt: skip
    if chosen.table and chosen.table not in tables:
        raise chosen.refuse("table", f"table: {unknown('table', chosen.table, tables)}")
    return replace(chosen, table=chosen.table or tables[-1])


def fitted(figures: Figures, study: Study, steps: Mapping[str, Step], replicates: int) -> Figures:
    """Check the figures, and look up the swept values that `where` means.

    `replicates` is the study's own number, before a trial run cuts it.
    """
    if not figures.chosen:
        return figures
    columns = _offered(study, steps)
    complete = not any(call.code for point in study.points for call in point.calls)
    chosen = [replace(one, where=_exact_where(one, columns, study)) for one in figures.chosen]
    for one in chosen:
        require_fit(one, columns, complete)
        if one.replicate is not None and one.replicate >= replicates:
            raise one.refuse(
                "replicate", f"replicate is {one.replicate}, but the study has replicates 0 to "
                f"{replicates - 1}; choose one of those, or raise `replicates`",
            )  # fmt: skip
        if complete and not KINDS[one.kind].of_one_replicate:
            _require_known_labels(one, columns)
    return replace(figures, chosen=chosen)


def _offered(study: Study, steps: Mapping[str, Step]) -> dict[str, Offered]:
    calls = (call for point in study.points for call in point.calls)
    used = {(call.step, call.alias): call.step_among(steps) for call in calls}
    declared = [REPLICATE, *RUNS, *(column for step in used.values() for column in step.columns)]
    if study.nonlinear:
        declared = [column.with_nonlinear_rates() for column in declared]
    columns = {column.name: Offered(column.kind, column.categories) for column in declared}
    columns["status"] = Offered(str, ("ok", "failed"))
    for name in study.points[0].values:
        values = list(dict.fromkeys(point.values[name] for point in study.points))
        kinds = {type(value) for value in values if value is not None}
        columns[name] = Offered(kinds.pop() if len(kinds) == 1 else float, values, swept=True)
    return columns


def _exact_where(chosen: Chosen, columns: Mapping[str, Offered], study: Study) -> dict[str, Any]:
    where = dict(chosen.where)
    for name in where.keys() & study.points[0].values.keys():
        where[name] = swept_matches(where[name], columns[name].values)
        if not where[name]:
            shown = [f"{v:.6g}" if isinstance(v, float) else v for v in columns[name].values]
            raise chosen.refuse(
                "where", f"where: {name} is never {_shown(chosen.where[name])}; its values are "
                f"{listing(shown, 20)}",
            )  # fmt: skip
    return where


def _shown(wanted: Any) -> str:
    return " or ".join(map(repr, wanted)) if isinstance(wanted, list) and wanted else str(wanted)


def swept_matches(wanted: Any, values: Sequence[Any]) -> list[Any]:
    """Find the swept values that a list or a range means; none if any of a list is not there."""
    if isinstance(wanted, dict):
        low, high = wanted.get("from", -math.inf), wanted.get("to", math.inf)
        low, high = low - SAME * abs(low), high + SAME * abs(high)
        return [value for value in _numbers(values) if low <= value <= high]
    if whole := swept_match(wanted, values):  # the parameter itself takes a list
        return whole
    found = [swept_match(one, values) for one in wanted]
    return [match[0] for match in found] if all(found) else []


def swept_match(wanted: Any, values: Sequence[Any]) -> list[Any]:
    """Give, in a list of one or none, the swept value that a person means."""
    if type(wanted) in (int, float):
        near = [value for value in _numbers(values) if math.isclose(value, wanted, rel_tol=SAME)]
        if near:
            return [min(near, key=lambda value: abs(value - wanted))]
    if same := [value for value in values if type(value) is type(wanted) and value == wanted]:
        return same[:1]
    return [value for value in values if isinstance(value, str) and _parsed(value) == [wanted]][:1]


def _numbers(values: Sequence[Any]) -> list[Any]:
    return [value for value in values if type(value) in (int, float)]


def _parsed(text: str) -> list[Any]:
    """Lists, and values of mixed kinds, stand in a swept column as JSON."""
    try:
        return [json.loads(text)]
    except ValueError:
        return []


def _require_known_labels(chosen: Chosen, columns: Mapping[str, Offered]) -> None:
    """Numbers, and parts of paths and lists, are let through: they have many spellings."""
    texts = {str(value) for column in columns.values() for value in column.values}
    known = {*ROLES, "title", "true", "false", *columns, *chosen.columns.values(), *texts}
    for key in chosen.labels.keys() - known:
        is_part = any(key in text for text in texts if "." in text or text.startswith("["))
        if not is_part and not _parsed(key):
            raise chosen.refuse("labels", f"labels: {unknown('column or value', key, known)}")
