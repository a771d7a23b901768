"""The steps that a study can name."""

from functools import cache
from importlib import import_module
from types import ModuleType

from trophos.steps.definition import Step

_MODULES = {
    "generate": ("sources", "generators", "null_models", "layers", "by_mass", "changes"),
    "simulate": (
        "trees",
        "rates.linear",
        "rates.nonlinear",
        "rates.nutrients",
        "rates.random_matrix",
        "dynamics",
        "overlap",
        "perturbation",
        "sequence",
        "invasion",
        "immigration",
        "theory",
    ),
    "check": (
        "rules",
        "rank",
        "equilibria",
        "attractor",
        "knockouts",
        "press",
        "pools",
        "fluxes",
        "structure.overview",
        "structure.levels",
        "structure.positions",
        "structure.searches",
        "structure.quantities",
        "structure.overlap",
    ),
}


def steps_in(module: ModuleType) -> dict[str, Step]:
    """Collect the steps that a module defines."""
    marked = (getattr(value, "trophos_step", None) for value in vars(module).values())
    return {found.name: found for found in marked if isinstance(found, Step)}


@cache
def built_in_steps() -> dict[str, Step]:
    """Give every step that comes with Trophos, by name."""
    modules = (
        import_module(f"{__name__}.{stage}.{name}")
        for stage, names in _MODULES.items()
        for name in names
    )
    return {name: found for module in modules for name, found in steps_in(module).items()}
