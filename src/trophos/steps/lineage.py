"""What is known, before any job, of a web's traits and of the kind of its rates."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from trophos.model.community import Community, Subject, web_of
from trophos.model.web import TRAITS, FoodWeb


@dataclass(frozen=True)
class Lineage:
    web: FoodWeb | None = None  # where its very species and links are known
    traits: frozenset[str] = frozenset(TRAITS)  # those that it may have
    made_masses: bool = False  # so that any masses of `web` no longer count
    some_masses: bool = False  # it may have them, though species without one were added
    massless_model: str = ""  # the null model that took them away
    flows: bool = True  # it may have link weights that are flows
    unweighted_by: str = ""  # the step that took those away
    begun: bool = True  # there is a web at all
    producers: int | None = None  # where only their number is known
    rated: bool = False
    changed_by: str = ""  # the last step that was no check, if that is known and built in
    nonlinear: str = ""  # what made its rates so, if they are
    nutrients: int = 0  # that are populations

    @classmethod
    def of(cls, subject: Subject) -> "Lineage":
        web = web_of(subject)
        weighted = web.weights is not None and bool(np.isfinite(web.weights).any())
        found = cls(web, frozenset(web.traits), flows=weighted)
        if not isinstance(subject, Community):
            return found
        cause = "" if subject.linear else "an earlier run"
        return replace(found, rated=True, nonlinear=cause, nutrients=len(subject.nutrient_supply))


BARE = Lineage(traits=frozenset(), flows=False)  # of a model's web

# A step's `passes`: from its parameters, the lineage before it, and what any step would leave.
Passes = Callable[[Any, Lineage, Lineage], Lineage]


def same_web(p: Any, before: Lineage, after: Lineage) -> Lineage:
    return replace(after, web=before.web)


def with_masses(p: Any, before: Lineage, after: Lineage) -> Lineage:
    traits = after.traits | {"mass"}
    return replace(after, web=before.web, traits=traits, made_masses=True, massless_model="")


def with_unweighed_species(p: Any, before: Lineage, after: Lineage) -> Lineage:
    some_masses = before.some_masses or "mass" in before.traits
    return replace(after, traits=frozenset(), some_masses=some_masses) if p.count else after


def without_flows(name: str) -> Passes:
    """For a step that drops the links' weights, or puts others in their place."""
    return lambda p, before, after: replace(
        after, flows=False, unweighted_by=name if before.flows else before.unweighted_by
    )


def made_nonlinear(name: str, nutrients: Callable[[Any], int] = lambda p: 0) -> Passes:
    return lambda p, before, after: replace(
        after, web=before.web, nonlinear=name, nutrients=nutrients(p)
    )
