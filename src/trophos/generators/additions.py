"""Add parasites, generalists, omnivory and concomitant links to a web (Haerter et al. 2016)."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from trophos.base.errors import InputError, ReplicateFailed
from trophos.base.types import Bools, Floats, Ints
from trophos.generators.picks import distinct_picks
from trophos.model.web import FEEDING, ONE_WAY, TWO_WAY, FoodWeb
from trophos.structure.levels import rounded, trophic_levels

Hosts = Literal["any", "same_level", "upper"]
UPPER_LEVEL = 3
PARASITE_NAME = "added parasite {}"
GENERALIST_NAME = "added generalist {}"


def with_parasites(
    web: FoodWeb, rng: np.random.Generator, count: int, links: int, hosts: Hosts, hyper: float
) -> FoodWeb:
    """Give each new parasite one host, and each further link to a random parasite with room."""
    was_parasite = np.zeros(web.richness, bool) if web.parasite is None else web.parasite
    allowed, group = _possible_hosts(web, ~was_parasite, hosts)
    if count and not len(allowed):
        raise ReplicateFailed(f"the web has no species that can be a host with hosts: {hosts}")
    newcomers = web.richness + np.arange(count)
    firsts = rng.integers(len(allowed), size=count)
    among_parasites = rng.binomial(links - count, hyper) if count > 1 else 0
    further, shares = _others_of_group(rng, group, firsts, links - count - among_parasites)
    resources = [allowed[firsts], allowed[further]]
    consumers = [newcomers, newcomers.repeat(shares)]
    if among_parasites:
        further, shares = _others_of_group(rng, np.zeros(count), np.arange(count), among_parasites)
        resources.append(newcomers[further])
        consumers.append(newcomers.repeat(shares))
    parasite = np.append(was_parasite, np.ones(count, bool))
    grown = _with_newcomers(web, count, PARASITE_NAME, parasite)
    return grown.with_links(np.concatenate(resources), np.concatenate(consumers))


def _possible_hosts(web: FoodWeb, free_living: Bools, hosts: Hosts) -> tuple[Ints, Floats]:
    """List who can be a host, and give each a group. The hosts of one parasite share a group."""
    if hosts == "upper":
        free_living = free_living & (rounded(trophic_levels(web)) >= UPPER_LEVEL)
    allowed = np.flatnonzero(free_living)
    if hosts == "same_level":
        level = rounded(trophic_levels(web))[allowed]
        return allowed, np.where(np.isnan(level), 0, level)
    return allowed, np.zeros(len(allowed))


def _others_of_group(
    rng: np.random.Generator, group: Floats, members: Ints, links: int
) -> tuple[Ints, Ints]:
    """Share links out among the members, each link to a different other one of the member's group.

    Give those others, member by member, and how many each member has.
    """
    if not links:
        return members[:0], np.zeros_like(members)
    order = group.argsort(kind="stable")
    in_order, own = group[order], group[members]
    starts = in_order.searchsorted(own)
    room = in_order.searchsorted(own, side="right") - starts - 1
    shares = _share_out(rng, links, room)
    places = starts.repeat(shares) + distinct_picks(rng, room, shares)
    places += places >= order.argsort()[members].repeat(shares)  # skip the member itself
    return order[places], shares


def _share_out(rng: np.random.Generator, links: int, room: Ints) -> Ints:
    if links > room.sum():
        raise ReplicateFailed(f"{links:,} further links were asked for, but {room.sum():,} fit")
    shares = np.zeros_like(room)
    while (left := links - shares.sum()) > 0:  # each round fills a parasite, or is the last
        has_room = shares < room
        shares = np.minimum(shares + rng.multinomial(left, has_room / has_room.sum()), room)
    return shares


def with_generalists(web: FoodWeb, count: int) -> FoodWeb:
    """Add consumers that each eat every species of the web, but not one another."""
    size = web.richness
    if count and not size:
        raise ReplicateFailed("the web has no species for a generalist to eat")
    parasite = None if web.parasite is None else np.append(web.parasite, np.zeros(count, bool))
    grown = _with_newcomers(web, count, GENERALIST_NAME, parasite)
    newcomers = size + np.arange(count)
    return grown.with_links(np.tile(np.arange(size), count), np.repeat(newcomers, size))


def _with_newcomers(web: FoodWeb, count: int, name: str, parasite: Bools | None) -> FoodWeb:
    """Add species without links or known traits. They take the ids after the highest."""
    ids = web.species_ids.max(initial=-1) + 1 + np.arange(count)
    unknown = np.full(count, np.nan)
    traits: dict[str, Any] = {trait: np.append(v, unknown) for trait, v in web.traits.items()}
    return replace(
        web,
        richness=web.richness + count,
        names=web.names and (*web.names, *map(name.format, ids)),
        ids=np.append(web.species_ids, ids),
        parasite=parasite,
        stated_levels=None,
        stated_basal=None,
        **traits,
    )


def with_omnivory(
    web: FoodWeb, rng: np.random.Generator, count: int, at_level: int | None
) -> FoodWeb:
    """Let consumers eat species at their own level, or two or more levels down."""
    level = rounded(trophic_levels(web))
    linked = web.to_numpy()
    gap = level - level[:, None]
    eaters = level > 1 if at_level is None else level == at_level
    possible = ((gap >= 2) | np.triu(gap == 0, 1)) & eaters & ~linked & ~linked.T
    resources, consumers = np.nonzero(possible)
    if count > len(resources):
        raise ReplicateFailed(
            f"{count:,} omnivorous links were asked for, but {len(resources):,} fit"
        )
    picks = rng.choice(len(resources), count, replace=False)
    return web.with_links(resources[picks], consumers[picks])


def with_concomitant(
    web: FoodWeb, rng: np.random.Generator, share: float, symmetric: float
) -> FoodWeb:
    """Let the free-living predators of each host eat its parasites."""
    if web.parasite is None:
        raise InputError(
            "add_concomitant needs to know the parasites; first use add_parasites, a catalog "
            "web's `par` version, or a species table with a `parasite` column"
        )
    linked = web.to_numpy()
    feeds = np.zeros_like(linked, dtype=np.float32)
    feeds[web.resources, web.consumers] = web.link_kinds == FEEDING
    possible = (feeds.T @ feeds > 0) & web.parasite[:, None] & ~web.parasite & ~linked
    resources, consumers = np.nonzero(possible)
    picks = np.sort(rng.choice(len(resources), round(share * len(resources)), replace=False))
    kinds = _partly_two_way(rng, np.full(len(picks), ONE_WAY), symmetric)
    return web.with_links(resources[picks], consumers[picks], kinds)


def with_two_way_share(web: FoodWeb, rng: np.random.Generator, symmetric: float) -> FoodWeb:
    """Make a random share of the one-way concomitant links two-way."""
    if web.kinds is None:
        return web
    return replace(web, kinds=_partly_two_way(rng, web.kinds.copy(), symmetric))


def _partly_two_way(rng: np.random.Generator, kinds: Ints, share: float) -> Ints:
    one_way = np.flatnonzero(kinds == ONE_WAY)
    kinds[rng.choice(one_way, round(share * len(one_way)), replace=False)] = TWO_WAY
    return kinds
