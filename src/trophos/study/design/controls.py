"""Catch a control that does more than its author meant, or a treatment that does nothing."""

from collections.abc import Iterator, Sequence
from typing import Any

from trophos.study.model import Point


def accidental_removal(points: Sequence[Point]) -> str | None:
    """Find a `remove_species` that is told nothing, where another point's is given names."""
    told = [_chosen(point, "remove_species") for point in points]
    named = [removals for removals in told if any("names" in chosen for chosen in removals)]
    meant = min((removals.count({}) for removals in named), default=None)  # as they have it too
    for point, removals in zip(points, told, strict=True):
        if meant is not None and removals.count({}) > meant:
            return (
                f"remove_species has no names at {_where(point)}, so it removes one species at "
                "random. For a control that removes nobody, give a case `count: 0`; for one at "
                "random, `count: 1`"
            )
    return None


def idle_removal(points: Sequence[Point]) -> str | None:
    """Find names that `count: 0` spares wherever they are given."""
    removals = (chosen for point in points for chosen in _chosen(point, "remove_species"))
    told = [chosen for chosen in removals if "names" in chosen]
    removed = {repr(chosen["names"]) for chosen in told if "count" not in chosen}
    for chosen in told:
        if repr(chosen["names"]) not in removed:
            return (
                f"remove_species never removes {chosen['names']}, since it also has `count: 0`; "
                "give that only to the control"
            )
    return None


def perturbation_advice(points: Sequence[Point]) -> Iterator[str]:
    """Speak up where `perturb` hits everyone, while at another point it is given names."""
    told = [(point, chosen) for point in points for chosen in _chosen(point, "perturb")]
    aimed = {_where(point) for point, chosen in told if "names" in chosen}
    if not aimed:
        return
    for point, chosen in told:
        if chosen and _where(point) not in aimed:
            yield (
                f"perturb has no names at {_where(point)}, so it changes every species there. "
                "For a control that changes none, give it `names: []`."
            )
            return


def _chosen(point: Point, step: str) -> list[dict[str, Any]]:
    return [call.chosen for call in point.calls if call.step == step and not call.code]


def _where(point: Point) -> str:
    return ", ".join(f"{name} = {value}" for name, value in point.values.items())
