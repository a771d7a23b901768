"""Draw webs until one is acceptable, within a bound."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from trophos.base import limits
from trophos.base.errors import InputError, ReplicateFailed
from trophos.base.types import Ints
from trophos.model.graph import component_labels
from trophos.model.web import FoodWeb, unchecked
from trophos.structure.chains import in_loops
from trophos.structure.levels import all_fed
from trophos.structure.merging import linked_trophic_species, trophic_groups
from trophos.structure.overlap import competition_kernel, renewability

Requirement = Literal["connected", "fed", "no_loops", "no_cannibals", "no_duplicates", "renewable"]
Links = tuple[Ints, Ints]
MAX_RENEWABILITY = 10


@dataclass(frozen=True)
class Target:
    """A web's size, its mean number of links, and the numbers of links that are acceptable."""

    species: int
    links: float
    fewest: int
    most: int

    @classmethod
    def of(cls, species: int, links: float, tolerance: float | None) -> "Target":
        if tolerance is None:
            return cls(species, links, 0, limits.LINKS)
        slack = links * tolerance + 1e-9
        most = min(math.floor(links + slack), limits.LINKS)
        return cls(species, links, max(math.ceil(links - slack), 0), most)


# A model makes at most the given number of draws. It gives the first whose link count is
# acceptable, or None, and the number it made.
Model = Callable[[np.random.Generator, Target, int], tuple[Links | None, int]]


def _renewable(web: FoodWeb) -> bool:
    web = linked_trophic_species(web)
    return 0 < (renewability(web, competition_kernel(web)) or 0) < MAX_RENEWABILITY


def _has_cannibal(web: FoodWeb) -> bool:
    return bool((web.resources == web.consumers).any())


_TESTS: dict[str, tuple[Callable[[FoodWeb], object], str]] = {
    "connected": (
        lambda web: not component_labels(web.richness, web.resources, web.consumers).any(),
        "were not connected",
    ),
    "fed": (all_fed, "had an unfed consumer"),
    "no_loops": (
        lambda web: not _has_cannibal(web) and not in_loops(web).any(),
        "had a loop",
    ),
    "no_cannibals": (lambda web: not _has_cannibal(web), "had a cannibal"),
    "no_duplicates": (
        lambda web: trophic_groups(web).max() == web.richness - 1,
        "had duplicate species",
    ),
    "renewable": (_renewable, f"had a renewability outside 0 to {MAX_RENEWABILITY}"),
}


def meets(web: FoodWeb, requirement: str) -> bool:
    return bool(_TESTS[requirement][0](web))


def accepted_web(
    rng: np.random.Generator, model: Model, target: Target, require: Sequence[str], max_draws: int
) -> tuple[FoodWeb, int]:
    """Give the first acceptable web, and the number of draws that it took."""
    reasons: Counter[str] = Counter()
    draws = 0
    while draws < max_draws:
        links, made = model(rng, target, max_draws - draws)
        draws += made
        reasons["missed the connectance"] += made - (links is not None)
        if links is not None:
            web = unchecked(
                FoodWeb, richness=target.species, resources=links[0], consumers=links[1]
            )
            failed = next((_TESTS[name][1] for name in require if not meets(web, name)), None)
            if failed is None:
                return web, draws
            reasons[failed] += 1
    counts = ", ".join(f"{count:,} {reason}" for reason, count in reasons.most_common() if count)
    raise ReplicateFailed(f"no acceptable web in {max_draws:,} draws: {counts}")


def refuse_impossible(target: Target, require: Sequence[str]) -> None:
    """Refuse a request that no web can meet."""
    size = target.species
    if target.links > limits.LINKS / 2:
        raise InputError(
            f"connectance asks for {target.links:,.0f} links, but a drawn web may average "
            f"{limits.LINKS // 2:,} at most; lower it"
        )
    if target.fewest > target.most:
        raise InputError(
            f"tolerance allows no whole number of links near {target.links:.6g}; widen it"
        )
    for name, impossible, need in (
        ("connected", target.most < size - 1, f"at least {size - 1:,}"),
        ("no_duplicates", 2 * target.most < size - 1, f"at least {size // 2:,}"),
        ("no_cannibals", target.fewest > size * (size - 1), f"at most {size * (size - 1):,}"),
        ("no_loops", 2 * target.fewest > size * (size - 1), f"at most {size * (size - 1) // 2:,}"),
    ):
        if name in require and impossible:
            raise InputError(
                f"require has {name}, which needs {need} links, but only {target.fewest:,} to "
                f"{target.most:,} are allowed; change the connectance or the tolerance"
            )
