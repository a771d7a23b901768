"""Follow a web's traits and the kind of its rates along a chain of steps."""

from dataclasses import replace
from typing import Any

from trophos.base.errors import InputError
from trophos.model.web import FoodWeb
from trophos.steps.definition import Step
from trophos.steps.lineage import BARE, Lineage


def lineage_after(step: Step, p: Any, before: Lineage, made: float | FoodWeb) -> Lineage:
    """A plug-in may give any traits or weights. Rates stay nonlinear until a step discards them."""
    if step.stage == "check":
        return before
    if isinstance(made, FoodWeb):
        after = Lineage.of(made)
    elif step.needs is None or not before.begun:
        after = BARE
    else:
        after = replace(before, web=None, producers=None)
    if step.needs == "web" or step.gives == "web":
        after = replace(after, nonlinear="", nutrients=0)
    if step.gives != "same":
        after = replace(after, rated=step.gives == "community")
    after = replace(after, changed_by=step.name if step.built_in else "")
    if not step.built_in:
        after = replace(after, traits=Lineage().traits, flows=True)
    return step.passes(p, before, after) if step.passes else after


def require_fitting_rates(step: Step, p: Any, lineage: Lineage) -> None:
    """Refuse a step that needs linear rates after one that made them nonlinear."""
    if not (step.linear and lineage.nonlinear):
        return
    if any(getattr(p, name) != step.parameters[name].default for name in step.linear_unless):
        return
    mend = "put it before saturate" if lineage.nonlinear == "saturate" else "leave it out"
    if step.linear_unless:
        mend = ", or ".join(step.linear_unless.values())
    elif step.name == "saturate":
        mend = "leave it out, since they saturate already"
    raise InputError(
        f"{step.name} needs linear rates, but {lineage.nonlinear} has made them nonlinear; {mend}"
    )
