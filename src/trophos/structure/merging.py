"""Trophic species: taxa with the same prey and the same predators."""

from itertools import pairwise

import numpy as np

from trophos.base.types import Floats, Ints
from trophos.model.graph import grouped
from trophos.model.web import ONE_WAY, FoodWeb, unchecked


def trophic_groups(web: FoodWeb) -> Ints:
    """Number the trophic species in order of appearance, and give each taxon its number."""
    size = web.richness
    order = np.lexsort((web.resources, web.consumers))
    resources, consumers = web.resources[order], web.consumers[order]
    prey = _as_keys(*grouped(size, consumers, resources))
    predators = _as_keys(*grouped(size, resources, consumers))
    numbers: dict[tuple[bytes, bytes], int] = {}
    groups = [numbers.setdefault(key, len(numbers)) for key in zip(prey, predators, strict=True)]
    return np.array(groups, dtype=np.int64)


def _as_keys(starts: Ints, partners: Ints) -> list[bytes]:
    return [partners[begin:end].tobytes() for begin, end in pairwise(starts)]


def merged(web: FoodWeb) -> FoodWeb:
    """Merge taxa into trophic species, in one pass. Weights add up; names are joined.

    Biomasses add up too, so one unknown leaves the sum unknown. The mass is the geometric mean of
    those that are known.
    """
    group = trophic_groups(web)
    first = np.unique(group, return_index=True)[1]
    size = len(first)
    if size == web.richness:
        return web
    codes, place = np.unique(
        group[web.resources] * size + group[web.consumers], return_inverse=True
    )
    fields = {"resources": codes // size, "consumers": codes % size, "ids": web.species_ids[first]}
    if web.weights is not None:
        fields["weights"] = np.bincount(place, web.weights, len(codes))
    if web.kinds is not None:
        fields["kinds"] = np.full(len(codes), ONE_WAY)
        np.minimum.at(fields["kinds"], place, web.kinds)
    if web.parasite is not None:
        fields["parasite"] = np.bincount(group, ~web.parasite, size) == 0
    if web.biomass is not None:
        fields["biomass"] = np.bincount(group, web.biomass, size)
    if web.mass is not None:
        fields["mass"] = _typical_masses(web.mass, group, first)
    names = _joined_names(web.names, group, size) if web.names else None
    return unchecked(FoodWeb, richness=size, names=names, departed=web.departed, **fields)


def _joined_names(names: tuple[str, ...], group: Ints, size: int) -> tuple[str, ...]:
    members: list[list[str]] = [[] for _ in range(size)]
    for number, name in zip(group, names, strict=True):
        members[number].append(name)
    return tuple(map(" + ".join, members))


def _typical_masses(mass: Floats, group: Ints, first: Ints) -> Floats:
    """Give each group's geometric mean. That of a lone taxon is its mass to the last digit."""
    known = mass > 0
    counts = np.bincount(group[known], minlength=len(first))
    logarithms = np.bincount(group[known], np.log(mass[known]), len(first))
    means = np.where(counts > 0, np.exp(logarithms / np.maximum(counts, 1)), np.nan)
    return np.where(np.bincount(group) == 1, mass[first], means)


def linked_trophic_species(web: FoodWeb) -> FoodWeb:
    """Merge taxa and drop those without links, as Palamara et al. (2011) do."""
    web = merged(web)
    return web.subset(web.degrees > 0)
