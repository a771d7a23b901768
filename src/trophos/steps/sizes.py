"""What is known of a web before any job, and the hooks by which steps pass that on."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Literal

from trophos.steps.lineage import Lineage

# In a model's web of thousands of species with this many links for each, merging and substitution
# take away about 1% of the species.
TANGLED_LINKS = 10
SHARE_LEFT = 0.95


@dataclass(frozen=True)
class Known:
    species: int = 0  # at least
    tangled: bool = False  # drawn at random, with `TANGLED_LINKS` or more for each species
    treelike: bool = False  # with no more links than species, and not known to be feasible
    labels: tuple[str, ...] | None = None  # of all its species, those that have gone included
    whole: bool = False  # none has gone
    densities: Literal["none", "pulsed", "perhaps"] = "perhaps"
    lineage: Lineage = field(default_factory=Lineage)  # steps pass this on by a hook of its own


@lru_cache(maxsize=8)
def numbered(species: int) -> tuple[str, ...]:
    """Give the labels of a model's web."""
    return tuple(map(str, range(species)))


def same_species(p: Any, known: Known) -> Known:
    return known


def same_count(p: Any, known: Known) -> Known:
    return replace(known, labels=None, whole=False)


def survivors(p: Any, known: Known) -> Known:
    return Known(labels=known.labels)


def without_densities(p: Any, known: Known) -> Known:
    return replace(known, densities="none")


def made_feasible(p: Any, known: Known) -> Known:
    return replace(known, treelike=False, densities="perhaps")


def merged_species(p: Any, known: Known) -> Known:
    return replace(known, species=irreducible(p, known), labels=None, whole=False)


def every_species(p: Any, known: Known) -> int:
    return known.species


def unless_treelike(p: Any, known: Known) -> int:
    """An infeasible tree is judged without a full matrix."""
    return 0 if known.treelike else known.species


def irreducible(p: Any, known: Known) -> int:
    """Count the species that are sure to outlast merging, or solving by substitution."""
    return int(SHARE_LEFT * known.species) if known.tangled else 0


def unless_merged(p: Any, known: Known) -> int:
    return irreducible(p, known) if p.merge else known.species
