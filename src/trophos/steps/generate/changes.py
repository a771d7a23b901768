"""Steps that change a web."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Le

from trophos.base import limits
from trophos.base.errors import InputError
from trophos.base.types import Count, Floats, Share
from trophos.generators.additions import (
    GENERALIST_NAME,
    PARASITE_NAME,
    Hosts,
    with_concomitant,
    with_generalists,
    with_omnivory,
    with_parasites,
)
from trophos.model.community import Community, Subject, web_of
from trophos.model.web import FoodWeb
from trophos.results.columns import Column
from trophos.steps import lineage, methods, orders, sizes, species
from trophos.steps.definition import Outcome, counted_doubts, raised_doubts, step
from trophos.structure.merging import merged
from trophos.structure.rules.orders import Order
from trophos.structure.rules.removals import Feeding, removal_sequence

_MERGE_TROPHIC_SPECIES_METHOD = (
    "Taxa with the same prey and the same predators were merged into trophic species "
    "[@briand1984], in a single pass. Any link weights and biomasses were summed, and any body "
    "masses replaced by their geometric mean."
)


@step(
    "generate",
    leaves=sizes.merged_species,
    seconds=lambda p, size: 1e-4 + 5e-6 * size,
    method=_MERGE_TROPHIC_SPECIES_METHOD,
)
def merge_trophic_species(web: FoodWeb) -> FoodWeb:
    """Merge taxa that have the same prey and the same predators.

    Their biomasses add up, and their mass is the geometric mean of those that are known.
    """
    return merged(web)


def _with_more_species(known: sizes.Known, count: int, name: str, treelike: bool) -> sizes.Known:
    """Newcomers take the ids after the highest one left, so any of these labels may turn up."""
    labels = known.labels
    if labels is not None:
        ids = sizes.numbered(len(labels) + count)
        if all(label.isdecimal() for label in labels):
            labels += ids
        labels = tuple(dict.fromkeys((*labels, *map(name.format, ids))))
    return sizes.Known(known.species + count, treelike=treelike, labels=labels)


def _verify_parasites(p: Any, web: FoodWeb | None) -> None:
    if web and web.richness + p.count > limits.SPECIES:
        raise InputError(f"count takes the web past the limit of {limits.SPECIES:,} species")
    if p.count * p.links_per_parasite > limits.LINKS / 2:
        raise InputError(
            f"links_per_parasite gives more than {limits.LINKS // 2:,} links; lower it"
        )


_HOSTS = {
    "any": "all free-living species",
    "same_level": "the free-living species, all hosts of one parasite at the same rounded level",
    "upper": "the free-living species at rounded trophic levels of 3 and above",
}


def _add_parasites_method(p: Any) -> str:
    return methods.sentences(
        "Parasites were added as consumers of their hosts [@haerter2016, Fig. 6].",
        "Each was given one host, and each further link went to a random parasite.",
        f"Hosts were drawn at random from {_HOSTS[p.hosts]}.",
        methods.when(
            p.hyperparasitism,
            "With probability `hyperparasitism`, the host of a further link was instead another "
            "added parasite.",
        ),
    )


@step(
    "generate",
    verify=_verify_parasites,
    leaves=lambda p, known: _with_more_species(known, p.count, PARASITE_NAME, known.treelike),
    passes=lineage.with_unweighed_species,
    seconds=lambda p, size: 1e-4 + 4e-7 * (size + p.count * p.links_per_parasite),
    method=_add_parasites_method,
)
def add_parasites(
    web: FoodWeb,
    rng: np.random.Generator,
    *,
    count: Annotated[int, Ge(0), Le(limits.DENSE_SPECIES)],
    links_per_parasite: Annotated[float, Ge(1)] = 1.0,
    hosts: Hosts = "any",
    hyperparasitism: Share = 0.0,
) -> FoodWeb:
    """Add parasites, each a consumer of its hosts (Haerter et al. 2016, Fig. 6).

    Args:
        count: the number of parasites
        links_per_parasite: the mean number of hosts; each has at least one
        hosts: `any` free-living species, those at the `same_level` as the first host, or
            those at `upper` levels (3 and above)
        hyperparasitism: the chance that a host after the first is another added parasite
    """
    return with_parasites(
        web, rng, count, round(count * links_per_parasite), hosts, hyperparasitism
    )


def _fits_generalists(p: Any, known: sizes.Known) -> None:
    if p.count * known.species > limits.LINKS / 2:
        raise InputError(f"count gives more than {limits.LINKS // 2:,} links; lower it")


_ADD_GENERALIST_METHOD = (
    "Generalist omnivores were added, each of which ate every species of the web "
    "[@haerter2016, Fig. 4] but none of the other added generalists."
)


@step(
    "generate",
    recent=("add_generalist",),
    fits=_fits_generalists,
    leaves=lambda p, known: _with_more_species(known, p.count, GENERALIST_NAME, treelike=False),
    passes=lineage.with_unweighed_species,
    seconds=lambda p, size: 2e-4 + 1e-7 * p.count * size,
    method=_ADD_GENERALIST_METHOD,
)
def add_generalist(
    web: FoodWeb, *, count: Annotated[int, Ge(0), Le(limits.DENSE_SPECIES)] = 1
) -> FoodWeb:
    """Add omnivores that eat every species of the web (Haerter et al. 2016, Fig. 4).

    Args:
        count: the number of generalists; they do not eat one another
    """
    return with_generalists(web, count)


def _add_omnivory_method(p: Any) -> str:
    consumer = "a consumer" + methods.when(p.at_level, " at the level `at_level`")
    return (
        f"Omnivorous links were added, drawn uniformly among the unlinked pairs of {consumer} and "
        "a prey at its own trophic level or at least two levels below. Levels were prey-averaged "
        "and rounded, and within a level the species listed later ate the earlier."
    )


@step(
    "generate",
    leaves=sizes.same_species,
    matrix=sizes.every_species,
    seconds=lambda p, size: 3e-4 + 2e-8 * size**2,
    method=_add_omnivory_method,
)
def add_omnivory(
    web: FoodWeb,
    rng: np.random.Generator,
    *,
    count: Count = 1,
    at_level: Annotated[int, Ge(2)] | None = None,
) -> FoodWeb:
    """Add links from consumers to prey at their own level, or two or more levels down.

    Args:
        count: the number of links
        at_level: only consumers at this rounded level gain links; by default any do
    """
    return with_omnivory(web, rng, count, at_level)


def _verify_concomitant(p: Any, web: FoodWeb | None) -> None:
    if web and web.parasite is None:
        with_concomitant(web, np.random.default_rng(0), p.share, p.symmetric)


_ADD_CONCOMITANT_METHOD = (
    "Concomitant links, in which a free-living predator eats the parasites of its prey, were added "
    "for a random share `share` of all such pairs that had no link yet. As in @haerter2016, a "
    "random share `symmetric` of them also fed the predator, and the others only harmed the "
    "parasite."
)


@step(
    "generate",
    verify=_verify_concomitant,
    leaves=sizes.same_species,
    matrix=sizes.every_species,
    seconds=lambda p, size: 5e-4 + 5e-8 * size**2,
    method=_ADD_CONCOMITANT_METHOD,
)
def add_concomitant(
    web: FoodWeb, rng: np.random.Generator, *, share: Share = 1.0, symmetric: Share = 0.2
) -> FoodWeb:
    """Let the free-living predators of each host eat its parasites along with it.

    Args:
        share: the share of all such links to add, chosen at random
        symmetric: the share of those added that also feed the predator
    """
    return with_concomitant(web, rng, share, symmetric)


def _audit_removal(p: Any, seen: Mapping[str, Floats]) -> dict[str, str]:
    texts = {
        "gone": species.ALREADY_GONE,
        "starved": "other species starved at once after the removal. A later `persistence` leaves "
        "them out, and may even rise: to judge the loss, use `survivors` or `richness`.",
    }
    return counted_doubts(texts, seen)


def _verify_removal(p: Any, web: object) -> None:
    if species.as_labels(p.names) and p.count:
        raise InputError("count cannot go with names; give one, or list the step twice")


def _fits_removal(p: Any, known: sizes.Known) -> None:
    species.require_known(p.names, known)
    if not species.as_labels(p.names):
        orders.require_fitting_order(p, known)


def _remove_species_method(p: Any) -> str:
    if p.count == 0:
        return "As a control, no species was removed."
    removed = f"Species were removed one at a time, {methods.removal_order(p.order)}."
    return methods.sentences(
        "The species `names` were removed." if species.as_labels(p.names) else removed,
        "Consumers that then starved were removed too, as secondary extinctions [@dunne2002].",
        methods.STARVATION,
    )


@step(
    "generate",
    columns=(
        Column("starved_count", int, "species that starved after the removal"),
        Column("gone_before_removal", int, "named species that had already gone"),
    ),
    recent=("gone_before_removal",),
    verify=_verify_removal,
    meanings={"order": f"which go first. {orders.AFRESH}"},
    fits=_fits_removal,
    leaves=lambda p, known: sizes.Known(labels=known.labels, densities=known.densities),
    audit=_audit_removal,
    seconds=lambda p, size: (
        2e-4 + (1e-6 * size + orders.seconds_to_rank(p.order, size)) * (p.count or 1)
    ),
    method=_remove_species_method,
)
def remove_species(
    subject: Subject,
    rng: np.random.Generator,
    *,
    names: species.Names = (),
    count: Count | None = None,
    order: Order = "random",
) -> Outcome[Subject]:
    """Remove species, and every consumer that then starves.

    Under `simulate`, the others keep their rates and densities, and a species that can grow by
    itself never starves. A named species that has already gone is skipped.

    Args:
        names: the species to remove, by name, or by id in a web without names
        count: without `names`, remove this many, one by one; by default one. 0 removes nobody,
            whatever the names, which makes a control
    """
    web = web_of(subject)
    feeding = Feeding.of(subject)
    gone = 0
    if species.as_labels(names) and count != 0:
        marked, gone = species.named(web, names)
        removed = int(marked.sum())
        kept = feeding.survivors(~marked) if removed else ~marked
    else:
        orders.require_measurable(web, order)
        kept, left = removal_sequence(web, feeding, rng, order, 1 if count is None else count)
        removed = len(left) - 1
    starved = web.richness - removed - int(kept.sum())
    columns = {"starved_count": starved, "gone_before_removal": gone}
    doubts = {"gone": gone > 0, "starved": starved > 0 and isinstance(subject, Community)}
    columns |= raised_doubts("remove_species", doubts)
    return Outcome(subject.without(~kept), columns)
