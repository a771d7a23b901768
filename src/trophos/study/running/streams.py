"""What keys each step's random stream."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from trophos.base.files import digest
from trophos.steps.definition import Step
from trophos.study.model import Call, Point, Study

READERS = ("file", "catalog")  # they draw only to make concomitant links two-way


def stream_keys(
    calls: Sequence[Call], steps: Mapping[str, Step], seed: int, paired: bool
) -> list[int]:
    """Give each call's key. No other call's key depends on a check in an earlier stage."""
    used = [steps[call.step] for call in calls]
    sources = _occurrences(calls, used) if paired else _histories(calls, used)
    return [int(digest([seed, source]), 16) for source in sources]


def drawing_keys(study: Study, point: Point, steps: Mapping[str, Step]) -> dict[Any, int]:
    """Give the keys of a point's steps that draw, by which use of which step each is."""
    used = [steps[call.step] for call in point.calls]
    keys = stream_keys(point.calls, steps, study.seed, study.paired)
    return {
        tuple(use): key
        for use, key, step in zip(_occurrences(point.calls, used), keys, used, strict=True)
        if "rng" in step.inputs and step.name not in READERS
    }


def sample_shares_draws(study: Study, steps: Mapping[str, Step]) -> bool:
    """Say whether some step has the same stream all over the sample, so that its errors add up."""
    if not study.sampled:
        return False
    shared: dict[tuple[Any, ...], dict[Any, int]] = {}
    for point in study.points:
        rest = tuple(value for name, value in point.values.items() if name not in study.sampled)
        keys = drawing_keys(study, point, steps)
        shared[rest] = dict(shared.get(rest, keys).items() & keys.items())
    return any(shared.values())


def _is_early(call: Call, step: Step) -> bool:
    return step.stage == "check" and call.stage != "check"


def _histories(calls: Sequence[Call], steps: Sequence[Step]) -> list[Any]:
    """Give, for each call, the steps up to it and those of their values that choose the draws."""
    histories: list[Any] = []
    earlier: list[Any] = []
    for call, step in zip(calls, steps, strict=True):
        chosen = {name: value for name, value in call.chosen.items() if step.parameters[name].seeds}
        histories.append([*earlier, [call.step, chosen]])
        if not _is_early(call, step):
            earlier = histories[-1]
    return histories


def _occurrences(calls: Sequence[Call], steps: Sequence[Step]) -> list[Any]:
    """Give, for each call, its step's name and which use of that name it is."""
    occurrences = []
    uses = Counter[tuple[str, bool]]()
    for call, step in zip(calls, steps, strict=True):
        kind = call.step, _is_early(call, step)
        uses[kind] += 1
        occurrences.append(["paired", *kind, uses[kind]])
    return occurrences
