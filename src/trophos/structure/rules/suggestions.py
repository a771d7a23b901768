"""Links whose addition would close a web's lack of niches: places to look for missing data."""

from dataclasses import dataclass

import numpy as np

from trophos.base.types import Floats, Ints, Nutrients
from trophos.model.community import Community, Subject, web_of
from trophos.model.graph import grouped
from trophos.model.web import FoodWeb, unchecked
from trophos.structure.rules.matching import exposed_rows
from trophos.structure.rules.niches import Pairing, pairing

MOST_CANDIDATES = 150  # species considered for each link
MOST_LEFT_OUT = 20  # further ones, of the rows and of the columns that the pairing leaves out
PLAUSIBLE_TRIES = 25
UNKNOWN_LEVEL = 2.0
PLACEHOLDERS = (-np.pi, np.e)  # a link's loss and gain, which cancel no entry that is there
# What a link's score gains or loses, beside 1 for each level by which it misses the one below.
LIKENESS_BONUS = 2
CANNIBAL_PENALTY = 3
BASAL_PENALTY = 10


@dataclass(frozen=True)
class Suggestions:
    links: list[tuple[int, int]]  # resource, consumer
    remaining: int  # the lack of niches with them added
    smallest: bool  # proven: a link fills two entries, so it closes a gap of two at most


def suggested_links(
    subject: Subject, nutrients: Nutrients | None, found: Pairing, levels: Floats
) -> Suggestions:
    """Add, one at a time, the most plausible link among those that close the most of the gap.

    `found` and `levels` are the subject's pairing and its trophic levels.
    """
    levels = np.nan_to_num(levels, nan=UNKNOWN_LEVEL)
    gap = found.lack_of_niches
    links: list[tuple[int, int]] = []
    while found.lack_of_niches and (best := _best_link(subject, found, levels, nutrients)):
        link, found = best
        links.append(link)
        subject = _with(subject, link)
    closed = found.lack_of_niches == 0
    return Suggestions(links, found.lack_of_niches, closed and len(links) == (gap + 1) // 2)


def _with(subject: Subject, link: tuple[int, int]) -> Subject:
    """Add a link. A community gets its two entries, which serve only as a pattern."""
    web = web_of(subject).with_links(np.array(link[:1]), np.array(link[1:]))
    if not isinstance(subject, Community):
        return web
    added = {"rows": link, "columns": link[::-1], "strengths": PLACEHOLDERS}
    entries = {name: np.append(getattr(subject, name), values) for name, values in added.items()}
    return unchecked(Community, **vars(subject) | entries | {"web": web})


def _best_link(
    subject: Subject, found: Pairing, levels: Floats, nutrients: Nutrients | None
) -> tuple[tuple[int, int], Pairing] | None:
    """Give the link that closes the most of the gap, and the pairing with it."""
    best = None
    least = found.lack_of_niches
    for resource, consumer in _links_to_try(found, levels):
        after = pairing(_with(subject, (resource, consumer)), nutrients=nutrients)
        if after.lack_of_niches < least:
            best = (resource, consumer), after
            least = after.lack_of_niches
        if least == max(found.lack_of_niches - 2, 0):
            break
    return best


def _links_to_try(found: Pairing, levels: Floats) -> list[list[int]]:
    """List the most plausible links that may help, and then those that are certain to."""
    size = found.web.richness
    nodes = len(found.partner)
    rows = np.repeat(np.arange(nodes), np.diff(found.pattern.starts))
    holder = np.full(nodes, -1)
    holder[found.partner[found.partner >= 0]] = np.flatnonzero(found.partner >= 0)
    spare = exposed_rows(*grouped(nodes, found.pattern.columns, rows), holder)[:size]
    uncovered = np.flatnonzero(found.partner[:size] < 0)
    unused = np.flatnonzero(holder[:size] < 0)
    left_out = np.concatenate([uncovered[:MOST_LEFT_OUT], unused[:MOST_LEFT_OUT]])
    species = np.union1d(left_out, np.flatnonzero(found.surplus | spare)[:MOST_CANDIDATES])
    score = _plausibility(found.web, levels, species)
    helps = np.outer(found.surplus[species], spare[species])
    score[~(helps | helps.T)] = -np.inf
    ranked = np.argsort(-score, axis=None, kind="stable")[: np.isfinite(score).sum()]
    ends = species[np.column_stack(np.unravel_index(ranked, score.shape))]
    # Two species that are left out together can always be paired with each other.
    certain = ends[np.isin(ends, left_out).all(axis=1)]
    return [*ends[:PLAUSIBLE_TRIES].tolist(), *certain.tolist()]


def _plausibility(web: FoodWeb, levels: Floats, species: Ints) -> Floats:
    """Score each (resource, consumer): about one level apart, and eaten by the consumer's like."""
    size = web.richness
    place = np.full(size, -1)
    place[species] = np.arange(len(species))
    diets = np.bincount(web.consumers, minlength=size)
    listed = place[web.resources] >= 0
    prey = place[web.resources[listed]]
    eaters = web.consumers[listed]
    likeness = np.zeros((len(species), len(species)))
    for column, consumer in enumerate(species):
        eats = np.zeros(size)
        eats[web.resources[web.consumers == consumer]] = 1
        shared = np.bincount(web.consumers, eats[web.resources], size)
        jaccard = shared / np.maximum(diets + diets[consumer] - shared, 1)
        np.maximum.at(likeness[:, column], prey, jaccard[eaters])
    gap = levels[species] - levels[species][:, None]
    score = LIKENESS_BONUS * likeness - np.abs(gap - 1) - (gap < 0)
    score -= CANNIBAL_PENALTY * np.eye(len(species))
    score -= BASAL_PENALTY * web.basal[species]
    if web.parasite is not None:
        score -= web.parasite[species][:, None]
    known = listed & (place[web.consumers] >= 0)
    score[place[web.resources[known]], place[web.consumers[known]]] = -np.inf
    return np.asarray(score)
