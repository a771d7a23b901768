"""Find the step whose parameter a key of `sweep`, `sample` or a case means."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from trophos.base.errors import listing, unknown
from trophos.steps import built_in_steps
from trophos.steps.definition import STAGES, Step
from trophos.study.reading.requests import Request
from trophos.study.reading.source import Located

Chains = Sequence[list[Request]]  # every way in which the study's points list their steps


@dataclass(frozen=True)
class Target:
    """A key, `parameter` or `owner.parameter`. The owner is a step's name, or its `as`."""

    key: Located
    step: Step  # the first that takes it
    by_step_name: bool  # the owner is the name of steps that all have an `as`
    spares_recent: bool = False  # some step had this parameter before the others did

    @property
    def name(self) -> str:
        return str(self.key.value.rpartition(".")[2])

    @property
    def annotation(self) -> Any:
        return self.step.parameters[self.name].annotation

    @property
    def full_key(self) -> str:
        return _full_key(self.step, self.name)

    def places(self, chain: Sequence[Request]) -> list[int]:
        """Say where in a chain the steps that take it stand."""
        found = _places(self.key.value, chain, self.by_step_name)
        if self.spares_recent:
            return [place for place in found if self.name not in chain[place].step.recent]
        return found


def steps_among(chains: Chains) -> list[Step]:
    """List each step once, and once more for each `as` that it has."""
    by_title = {request.step.title: request.step for chain in chains for request in chain}
    return list(by_title.values())


def target(key: Located, chains: Chains, what: str) -> Target:
    """Read a key that means at most one step of each chain, and some step of one."""
    by_step_name = not any(_places(key.value, chain, False) for chain in chains)
    takers = [
        chain[place].step for chain in chains for place in _places(key.value, chain, by_step_name)
    ]
    if not takers:
        raise key.refuse(f"{what}: {_unknown_key(key.value, chains)}")
    found = Target(key, takers[0], by_step_name)
    if older := [step for step in takers if found.name not in step.recent]:
        found = replace(found, step=older[0], spares_recent=True)
    for chain in chains:
        places = found.places(chain)
        if len(places) > 1:
            keys = dict.fromkeys(_full_key(chain[place].step, found.name) for place in places)
            mend = f"write {' or '.join(keys)}"
            if len(keys) == 1:
                mend = f"name the one that you mean with `as: NAME`, and write NAME.{found.name}"
            raise key.refuse(f"{found.name} belongs to more than one step here; {mend}")
    return found


def _unknown_key(key: str, chains: Chains) -> str:
    steps = built_in_steps()
    if key.isdecimal():
        return f"{key!r} is no parameter; if it ends a number, use a decimal point, not a comma"
    if key in steps:
        return (
            f"{key} is a step, not a parameter; name its parameter alone, or list all the steps "
            f"under `{steps[key].stage}`"
        )
    if owners := [step.name for step in steps.values() if key in step.parameters]:
        return f"unknown parameter {key!r}: no step here takes it; add one of {listing(owners)}"
    return unknown("parameter", key, _known_keys(chains, qualified="." in key))


def _known_keys(chains: Chains, qualified: bool) -> set[str]:
    """List the stages, and the parameters either bare or with their owners."""
    keys: set[str] = set(STAGES)
    for step in steps_among(chains):
        keys |= {_full_key(step, name) if qualified else name for name in step.parameters}
    return keys


def _full_key(step: Step, name: str) -> str:
    return f"{step.alias or step.name}.{name}"


def _places(key: str, chain: Sequence[Request], by_step_name: bool) -> list[int]:
    owner, _, name = key.rpartition(".")
    places = []
    for place, request in enumerate(chain):
        step = request.step
        called = step.alias if step.alias and not by_step_name else step.name
        if name in step.parameters and owner in ("", called):
            places.append(place)
    return places
