"""What the provenance says of each step, over all sweep points, so that methods can be written."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any

from trophos.results.columns import CASE
from trophos.steps.definition import Step
from trophos.study.model import Call, Point, Study
from trophos.study.running.streams import READERS

MOST_VALUES = 12  # of a parameter; the design gives more
Use = tuple[Point, Call]


def accounts(study: Study, steps: Mapping[str, Step]) -> list[dict[str, Any]]:
    """Give an account of each step, in the order in which they run."""
    uses: dict[tuple[str, int], list[Use]] = {}
    order: list[tuple[str, int]] = []
    for point in study.points:
        seen = Counter[str]()
        place = 0
        for call in point.calls:
            seen[title := call.step_among(steps).title] += 1
            if (key := (title, seen[title])) not in uses:
                order.insert(place, key)
            uses.setdefault(key, []).append((point, call))
            place = order.index(key) + 1
    return [_account(study, steps, uses[key]) for key in order]


def drawing_kinds(study: Study, steps: Mapping[str, Step]) -> list[str]:
    """Say which kinds of step make random draws."""
    used = [steps[name] for name in {c.step for p in study.points for c in p.calls} - {*READERS}]
    return sorted({"built-in" if s.built_in else "plug-in" for s in used if "rng" in s.inputs})


def _account(study: Study, steps: Mapping[str, Step], uses: Sequence[Use]) -> dict[str, Any]:
    step = uses[0][1].step_among(steps)
    texts: dict[str, list[Point]] = {}
    for point, call in uses:
        texts.setdefault(_method(step, call), []).append(point)
    points = [point for point, _ in uses]
    return {
        "title": step.title,
        "where": _where(study, points, study.points),
        "files": list(uses[0][1].files),
        "worded": bool(step.method),
        "texts": [{"text": t, "where": _where(study, own, points)} for t, own in texts.items()],
        "parameters": {
            name: {"meaning": parameter.meaning, "values": _values(study, name, uses)}
            for name, parameter in step.parameters.items()
        },
        "bibtex": step.bibtex,
    }


def _method(step: Step, call: Call) -> str:
    if callable(step.method):
        return step.method(SimpleNamespace(**call.arguments, nonlinear_rates=call.nonlinear))
    return step.method or step.description


def _where(study: Study, some: Sequence[Point], every: Sequence[Point]) -> dict[str, list[Any]]:
    """Give the swept values that set some points apart from the rest."""
    where = {}
    for name in [name for name in study.points[0].values if name not in study.sampled]:
        own, all_ = (dict.fromkeys(point.values[name] for point in part) for part in (some, every))
        if len(own) < len(all_):
            where[name] = list(own)
    return where


def _values(study: Study, name: str, uses: Sequence[Use]) -> list[list[Any]]:
    """List a parameter's values, each with its cases unless all have it. Many give no list."""
    cases: dict[str, dict[Any, None]] = {}
    for point, call in uses:
        case = point.values[CASE.name] if study.cases else None
        cases.setdefault(json.dumps(call.parameters[name]), {})[case] = None
        if len(cases) > MOST_VALUES:
            return []
    count = len({case for own in cases.values() for case in own})
    return [[json.loads(value), list(own) * (len(own) < count)] for value, own in cases.items()]
