"""Expand `web: all` in a sweep into the webs that the study's file holds."""

from collections.abc import Sequence
from types import SimpleNamespace

from trophos.base.errors import InputError, listing
from trophos.readers.choice import EVERY_WEB
from trophos.study.design.axes.targets import Target
from trophos.study.design.points import Axis, points
from trophos.study.reading.chain import Resolver
from trophos.study.reading.requests import Stages
from trophos.study.reading.source import Located


def asks_for_all(aim: Target, written: Located) -> bool:
    return written.value == EVERY_WEB and aim.name in aim.step.choices


def every_value(
    aim: Target, written: Located, stages: Stages, others: Sequence[Axis], resolver: Resolver
) -> list[Located]:
    """List a parameter's choices. They must be the same wherever the other axes stand."""
    found: list[str] | None = None
    for _, chain in points(stages, others):
        for request in (chain[place] for place in aim.places(chain)):
            given = SimpleNamespace(**resolver.arguments(request, without=aim.name))
            try:
                names = request.step.choices[aim.name](given)
            except InputError as error:
                raise written.refuse(str(error)) from None
            if found is not None and (differing := sorted(set(found) ^ set(names))):
                raise written.refuse(
                    f"`{aim.name}: all` needs the same webs at every point, but only some have "
                    f"{listing(differing)}; list the webs, or give each file a study of its own"
                )
            found = found or names
    return [Located(name, written.place, written.context) for name in found or ()]
