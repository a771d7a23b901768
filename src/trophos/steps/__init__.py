"""The steps that a study can name: whatever is marked `@step` in the folder of a stage."""

from functools import cache
from importlib import import_module
from pkgutil import walk_packages
from types import ModuleType

from trophos.steps.definition import STAGES, Step
from trophos.steps.questions import LISTED


def steps_in(module: ModuleType) -> dict[str, Step]:
    """Collect the steps that a module defines."""
    marked = (getattr(value, "trophos_step", None) for value in vars(module).values())
    return {found.name: found for found in marked if isinstance(found, Step)}


@cache
def built_in_steps() -> dict[str, Step]:
    """Give every step that comes with Trophos, by name."""
    steps: dict[str, Step] = {}
    for stage in STAGES:
        folder = import_module(f"{__name__}.{stage}")
        for module in walk_packages(folder.__path__, f"{folder.__name__}."):
            steps |= steps_in(import_module(module.name))
    return {name: steps[name] for name in LISTED if name in steps} | steps
