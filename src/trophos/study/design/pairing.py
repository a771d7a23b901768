"""Say in one line where a study's points should share their random draws, but do not."""

from collections.abc import Mapping, Sequence

from trophos.base.errors import listing
from trophos.steps.definition import Step
from trophos.study.model import Point, Study
from trophos.study.running.streams import drawing_keys, sample_shares_draws

# Changing one of these is meant to lengthen a run or to judge it otherwise, not to draw another.
OF_THE_RUN = ("t_end", "events", "threshold")
PAIR = "add `paired: true`"


def pairing_advice(study: Study, steps: Mapping[str, Step]) -> list[str]:
    for point in study.points:
        if rates := _rates_after_removal(point, steps, study.paired):
            also = "" if study.paired else f", and {PAIR}"
            return [
                f"remove_species comes before {rates}, so the other species do not get the rates "
                "that they would have without the removal. Put it under `simulate`, after "
                f"{rates}{also}."
            ]
    if not study.paired and (varied := _varied(study, steps)):
        return [f"Each value of {listing(varied)} gets other random draws. To share them, {PAIR}."]
    if not study.paired and (_baseline_differs(study, steps) or _removal_varies(study.points)):
        return [f"Treatments get other random draws than their control. To share them, {PAIR}."]
    if study.replicates == 1 and sample_shares_draws(study, steps):
        return [
            "The sample's points share one replicate's draws, so `sensitivity` holds only for that."
        ]
    return []


def _baseline_differs(study: Study, steps: Mapping[str, Step]) -> bool:
    """Say whether some step draws otherwise at a point than at its baseline."""
    if not study.baseline:
        return False
    points = {tuple(point.values.values()): point for point in study.points}
    for point in study.points:
        baseline = points[tuple((point.values | study.baseline).values())]
        own, usual = (drawing_keys(study, one, steps) for one in (point, baseline))
        if any(own[use] != usual[use] for use in own.keys() & usual.keys()):
            return True
    return False


def _rates_after_removal(point: Point, steps: Mapping[str, Step], paired: bool) -> str | None:
    removed = False
    for step in (steps[call.step] for call in point.calls):
        gives_rates = step.needs == "web" and step.gives == "community"
        if removed and gives_rates and not (paired and step.draws_by_id):
            return step.name
        removed |= step.name == "remove_species"
    return None


def _varied(study: Study, steps: Mapping[str, Step]) -> list[str]:
    """Name those of `OF_THE_RUN` that differ between points, and choose draws."""
    if not any(drawing_keys(study, point, steps) for point in study.points):
        return []
    seen: dict[tuple[str, str, int, str], set[str]] = {}
    for point in study.points:
        for place, call in enumerate(point.calls):
            use = sum(other.step == call.step for other in point.calls[:place])
            parameters = steps[call.step].parameters
            seeding = {name for name, parameter in parameters.items() if parameter.seeds}
            for name in seeding.intersection(OF_THE_RUN):
                key = name, call.step, use, call.alias
                seen.setdefault(key, set()).add(repr(call.parameters[name]))
    return sorted({key[0] for key, values in seen.items() if len(values) > 1})


def _removal_varies(points: Sequence[Point]) -> bool:
    removal = "simulate", "remove_species"
    removals = {
        repr([call.chosen for call in point.calls if (call.stage, call.step) == removal])
        for point in points
    }
    return len(removals) > 1
