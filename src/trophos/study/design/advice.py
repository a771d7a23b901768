"""Say, a line each, where a valid design is likely not to do what its author wants."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from trophos.steps import built_in_steps
from trophos.steps.definition import Step
from trophos.study.model import Call, Point
from trophos.study.reading.requests import Request

DAY = 86_400  # seconds
IN_GRAMS = re.compile(r"\b(g|grams?)\b|_g\b", re.IGNORECASE)
NEED_GROWTH_RATES = ("assembly_graph", "permanence", "knockouts", "removals", "remove_species")


def chain_advice(chain: Sequence[Request], calls: Sequence[Call]) -> Iterator[str]:
    """Advise on the steps of one point."""
    yield from unit_advice(calls)
    yield from _replacement_advice([call for call in calls if not call.code])
    kept = {table for call in calls for table in call.tables} - {"levels"}
    for place, request in enumerate(chain):
        step = request.step
        if not step.built_in and step.name in built_in_steps():
            yield f"{step.name} is your plug-in's step here, not the one that comes with Trophos."
        if step.name == "perturb" and step.built_in and request is chain[-1]:
            yield "Nothing follows perturb, so no column shows its effect. Add `integrate`."
        for later in chain[place + 1 :]:
            yield from _overwritten(step, later.step, kept)


def _replacement_advice(calls: Sequence[Call]) -> Iterator[str]:
    """Speak up where a step's own numbers take the place of what a user's web says."""
    for place, call in enumerate(calls):
        later = [other.step for other in calls[place + 1 :]]
        if "body_masses" in later and (source := _mass_source(call)):
            yield f"body_masses replaces the masses from {source}. To use them, leave it out."
        on_a_web = call.step == "random_matrix" and call.parameters["species"] is None
        if on_a_web and (misled := [step for step in later if step in NEED_GROWTH_RATES]):
            yield (
                "random_matrix chooses growth rates to suit its matrix, so in "
                f"{misled[0]} a consumer may live without food. With random_rates it cannot."
            )


def _mass_source(call: Call) -> str:
    found = (re.search(r"Took mass from ('.*?')", note) for note in call.notes)
    return next((match[1] for match in found if match), "")


def unit_advice(calls: Sequence[Call]) -> Iterator[str]:
    """Speak up where the grams and seconds of thermal_rates may have been overlooked."""
    built_in = [call for call in calls if not call.code]
    yield from _mass_advice(built_in)
    yield from _time_advice(built_in)


def _mass_advice(calls: Sequence[Call]) -> Iterator[str]:
    source = ""
    for call in calls:
        if call.step in ("file", "body_masses"):
            source = _mass_source(call)
        if call.step == "thermal_rates" and source and not IN_GRAMS.search(source):
            yield (
                f"thermal_rates takes the masses from {source} for grams, and converts nothing. "
                "If they are in grams, head them `mass (g)`."
            )


def _time_advice(calls: Sequence[Call]) -> Iterator[str]:
    """Speak up where rates count in seconds, and a later step looks at less than a day."""
    in_seconds = False
    for call in calls:
        in_seconds = call.nonlinear and (in_seconds or call.step == "thermal_rates")
        in_seconds &= call.step not in ("allometric_rates", "nutrient_rates")
        if in_seconds and (t_end := call.parameters.get("t_end", DAY)) < DAY:
            yield (
                f"thermal_rates counts in seconds, so the t_end of {call.step}, {t_end:g}, is less "
                "than a day: too short for much to happen. A year is 3.2e7."
            )


def comparison_advice(design_cases: Mapping[str, Any], points: Sequence[Point]) -> list[str]:
    calls = (call for point in points for call in point.calls)
    models = {call.parameters["model"] for call in calls if call.step == "null_model"}
    swept = any(name.rpartition(".")[2] == "model" for name in points[0].values)
    if design_cases and "observed" in models and len(models) > 1 and not swept:
        return ["For the `comparison` table, put null_model's `model` under `sweep`, not in cases."]
    return []


def _overwritten(step: Step, later: Step, kept: set[str]) -> Iterator[str]:
    twice = step.title == later.title
    may_have_columns = bool(step.columns) or not step.built_in
    lost = ["columns"] if twice and may_have_columns else []
    lost += [f"table {name}" for name in step.tables if name in later.tables and name in kept]
    if later.stage == "check" and step.name != later.name:
        own = {column.name: column for column in step.columns}
        redefined = (column for column in later.columns if own.get(column.name, column) != column)
        lost += [f"column {column.name}" for column in redefined]
    if lost:
        cause = f"{step.name} is used twice" if twice else f"{later.name} follows {step.name}"
        yield (
            f"{cause}, and the later one overwrites the {' and '.join(lost)} of the earlier. "
            f"To keep both, name one with `as`, as in {step.name}: {{as: first}}."
        )
