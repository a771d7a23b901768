"""Add parasites, generalists, omnivory and concomitant links to a web (Haerter et al. 2016)."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from trophos.base.errors import InputError, ReplicateFailed
from trophos.base.types import Bools, Ints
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
    size, level = web.richness, np.nan_to_num(rounded(trophic_levels(web)))
    was_parasite = np.zeros(size, bool) if web.parasite is None else web.parasite
    allowed = np.flatnonzero(~was_parasite & (level >= UPPER_LEVEL * (hosts == "upper")))
    if count and not len(allowed):
        raise ReplicateFailed(f"the web has no species that can be a host with hosts: {hosts}")
    firsts = rng.choice(allowed, count)
    pools = [
        allowed[(allowed != h) & ((level[allowed] == level[h]) | (hosts != "same_level"))]
        for h in firsts
    ]
    among_parasites = rng.binomial(links - count, hyper) if count > 1 else 0
    others = [size + np.delete(np.arange(count), p) for p in range(count if among_parasites else 0)]
    resources, consumers = [firsts], [size + np.arange(count)]
    for choices, number in ((pools, links - count - among_parasites), (others, among_parasites)):
        shares = _share_out(rng, number, np.array([len(pool) for pool in choices], dtype=np.int64))
        resources += [
            rng.choice(pool, n, replace=False) for pool, n in zip(choices, shares, strict=True)
        ]
        consumers.append(size + np.repeat(np.arange(len(choices)), shares))
    parasite = np.append(was_parasite, np.ones(count, bool))
    grown = _with_newcomers(web, count, PARASITE_NAME, parasite)
    return grown.with_links(np.concatenate(resources), np.concatenate(consumers))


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


def _share_out(rng: np.random.Generator, links: int, room: Ints) -> Ints:
    if links > room.sum():
        raise ReplicateFailed(f"{links:,} further links were asked for, but {room.sum():,} fit")
    shares = np.zeros_like(room)
    while (left := links - shares.sum()) > 0:  # each round fills a parasite, or is the last
        has_room = shares < room
        shares = np.minimum(shares + rng.multinomial(left, has_room / has_room.sum()), room)
    return shares


def with_omnivory(
    web: FoodWeb, rng: np.random.Generator, count: int, at_level: int | None
) -> FoodWeb:
    """Let consumers eat species at their own level, or two or more levels down."""
    level, linked = rounded(trophic_levels(web)), web.to_numpy()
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
    feeds = np.zeros_like(linked := web.to_numpy(), dtype=np.float32)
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
