"""Checks that apply the assembly rules (Haerter et al. 2016)."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from trophos.base.errors import counted
from trophos.base.types import Floats, Nutrients, Richness, Table
from trophos.model.batch import Batch
from trophos.model.community import Community, Subject, web_of
from trophos.results.columns import NO_LEVELS, NO_SPECIES, SPECIES_ID, SPECIES_NAME, Column
from trophos.results.states import by_species
from trophos.steps import methods, orders
from trophos.steps.batch_forms import BatchForm, Done, Streams
from trophos.steps.definition import Keep, Outcome, audit_column, step
from trophos.structure.levels import all_fed, level_counts, reported_levels, trophic_levels
from trophos.structure.rules.niches import Pairing, ResponseKind, lack_of_niches, pairing
from trophos.structure.rules.orders import Order
from trophos.structure.rules.removals import Feeding, removal_sequence, single_removals
from trophos.structure.rules.suggestions import suggested_links
from trophos.theory.levels import level_rule_columns

NUTRIENTS = {
    "nutrients": "whether each basal species has its `own` nutrient or all draw on a `shared` one. "
    "By default a web without rates has `own`, and a community is taken as it is"
}
ORDER = {
    "order": f"of removals for the robustness curve and R50 (Dunne et al. 2002). {orders.AFRESH}"
}
LINKS_ALONE = {"nutrients": "to judge the links alone, give it `nutrients: own`"}
NOTABLE_SHARE = 0.05
_NUTRIENT_METHODS = {
    None: (
        "A web without rates had a separate nutrient for each basal species, and one with rates "
        "was judged by its own interactions."
    ),
    "own": "Each basal species was taken to have a nutrient of its own.",
    "shared": (
        "Basal species were taken to share one nutrient, unless their rates already assigned them "
        "to several."
    ),
}


def _audit_unfed(p: Any, seen: Mapping[str, Floats]) -> dict[str, str]:
    if (unfed := seen["unfed"]).mean() < NOTABLE_SHARE:
        return {}
    return {
        "unfed": f"Of {counted(len(unfed), 'web')}, {int(unfed.sum()):,} cannot coexist though the "
        "lack of niches is 0: no path from a basal species reaches some of their species. A "
        "generator's `require: [fed]` draws only webs without them."
    }


def _rules_of_many(p: Any, batch: Batch, streams: Streams) -> Done | None:
    """A pairing covers communities side by side only if it covers each of them."""
    if lack_of_niches(batch.community, nutrients=p.nutrients, response=p.response):
        return None
    none = np.zeros(len(batch), np.int64)
    return Done(None, {"lack_of_niches": none, "surplus_count": none})


def _assembly_rules_method(p: Any) -> str:
    return methods.sentences(
        "The assembly rules of @haerter2016 were applied through the lack of niches d, "
        f"{methods.LACK_OF_NICHES}.",
        "That rank was found exactly, by a maximum matching [@pothen1990], whereas the source "
        "fills the matrix with random values; surplus species were those that some maximum "
        "matching left out [@dulmage1958].",
        _NUTRIENT_METHODS[p.nutrients],
        methods.when(
            p.response == "saturating",
            "To allow for a saturating response, each eaten species' growth also depended on its "
            "own density, which makes d a lower bound.",
        ),
    )


@step(
    "check",
    columns=(
        Column("lack_of_niches", int, "species that no pairing can cover, d", main=True),
        Column("surplus_count", int, "species that some largest pairing leaves out"),
    ),
    tables={
        "pairing": (
            SPECIES_ID,
            SPECIES_NAME,
            Column(
                "paired_as",
                str,
                "`pair`, `self`, `nutrient`, `loop` or `none`, in one largest pairing",
            ),
            Column("partner_id", int, "its partner in a pair, or the next species of its loop"),
            Column("surplus", bool, "whether some largest pairing leaves it out"),
        )
    },
    meanings=NUTRIENTS,
    recent=("response",),
    audit=_audit_unfed,
    linear=True,
    linear_unless=LINKS_ALONE | {"response": "for a lower bound, `response: saturating`"},
    seconds=lambda p, size: 2e-5 + 2e-7 * size,
    batch=BatchForm(_rules_of_many, takes="trees", gives="trees"),
    method=_assembly_rules_method,
)
def assembly_rules(
    subject: Subject,
    keep: Keep,
    *,
    nutrients: Nutrients | None = None,
    response: ResponseKind = "linear",
) -> Outcome[None]:
    """Count the species that must go extinct, whatever the rates (Haerter et al. 2016).

    Args:
        response: `saturating` lets every eaten species pair with itself. That is a lower bound
            for an equilibrium, which `jacobian_rank` can sharpen; cycles escape the rules
    """
    found = pairing(subject, nutrients=nutrients, response=response)
    surplus = int(found.surplus.sum()) if found.lack_of_niches else 0
    columns = {"lack_of_niches": found.lack_of_niches, "surplus_count": surplus}
    if not isinstance(subject, Community):  # rates may feed what links do not
        unfed = not found.lack_of_niches and not all_fed(subject)
        columns[audit_column("assembly_rules", "unfed")] = unfed
    return Outcome(None, columns, {"pairing": pairing_table(found)} if keep else {})


def pairing_table(found: Pairing) -> Table:
    size = found.web.richness
    ids = found.web.species_ids
    kinds = ["none"] * size
    partners = np.full(size, np.nan)
    for group in found.groups:
        for node, onward in zip(group, (*group[1:], group[0]), strict=True):
            if node >= size:  # a nutrient
                continue
            kinds[node] = _paired_as(len(group), with_species=onward < size)
            if onward != node and onward < size:
                partners[node] = ids[onward]
    table = {"paired_as": kinds, "partner_id": partners, "surplus": found.surplus}
    return by_species(found.web, table)


def _paired_as(group_size: int, with_species: bool) -> str:
    if group_size == 1:
        return "self"
    if group_size == 2:
        return "pair" if with_species else "nutrient"
    return "loop"


def _level_rules_method(p: Any) -> str:
    nutrients = {
        None: "one for each basal species, or with rates those on which the producers drew",
        "own": "one for each basal species",
        "shared": "one for all",
    }
    return methods.sentences(
        "The numbers of species at each rounded trophic level were tested against the assembly "
        "rules [@haerter2016, Eqs 5 and 6].",
        "These require that Δ, the species at odd levels less those at even levels, lie between 0 "
        f"and the number of nutrients ({nutrients.get(p.nutrients, '`nutrients`')}), and that "
        "each level have enough species to pair with those that the level below leaves unpaired.",
        "The rules are necessary for coexistence where levels are sharp, but not sufficient.",
    )


@step(
    "check",
    columns=(
        Column(
            "level_rules_hold",
            bool,
            "the counts at rounded levels obey Eqs 5 and 6 of Haerter et al. 2016",
            main=True,
            undefined=NO_LEVELS,
        ),
        Column(
            "level_balance",
            int,
            "species at odd levels less those at even ones, Δ",
            main=True,
            undefined=NO_LEVELS,
        ),
        Column(
            "limitation",
            str,
            "`resource` if Δ > 0, else `consumer`",
            categories=("consumer", "resource"),
            undefined=NO_LEVELS,
        ),
        Column("broken_rule", str, "the first inequality that fails"),
        Column("addable_levels", str, "levels at which one more species gives counts that pass"),
        Column("removable_levels", str, "levels at which one fewer does"),
    ),
    linear=True,
    linear_unless=LINKS_ALONE,
    seconds=lambda p, size: 2e-4 + 1e-6 * size,
    method=_level_rules_method,
)
def level_rules(
    subject: Subject, *, nutrients: Nutrients | Richness | None = None
) -> dict[str, Any]:
    """Apply the rules for richness by level, with levels rounded (Haerter et al. 2016, Eqs 5, 6).

    They are exact only for sharp levels; `assembly_rules` holds for any web.

    Args:
        nutrients: one for each basal species (`own`), one for all (`shared`), or their number.
            By default a web without rates has `own`, and a community those that it draws on
    """
    web = web_of(subject)
    if nutrients is None and isinstance(subject, Community) and subject.nutrient is not None:
        drawn = subject.nutrient[: web.richness][web.basal]
        nutrients = len(set(drawn[drawn >= 0])) + int((drawn < 0).sum())
    return level_rule_columns(level_counts(reported_levels(web)), nutrients)


def _suggest_links_method(p: Any) -> str:
    return methods.sentences(
        "Links were sought that would close the lack of niches d [@haerter2016], "
        f"{methods.LACK_OF_NICHES}.",
        "A greedy search added them one at a time, taking among the candidates that lowered d "
        "most one that favoured a consumer about one level above its resource, with a diet like "
        "that of the resource's other consumers.",
        "A set that closed d with d/2 links, rounded up, was thereby proven to be the smallest.",
        _NUTRIENT_METHODS[p.nutrients],
    )


@step(
    "check",
    columns=(
        Column(
            "suggested_link_count", int, "links suggested to close the lack of niches", main=True
        ),
        Column("suggestion_is_smallest", bool, "they close it, and no fewer could"),
    ),
    tables={
        "suggestions": (
            Column("resource", int, "id of the species that might be eaten"),
            Column("consumer", int, "id of the species that might eat it"),
            Column("resource_name", str, "the first one's name"),
            Column("consumer_name", str, "the second one's name"),
        )
    },
    meanings=NUTRIENTS,
    linear=True,
    linear_unless=LINKS_ALONE,
    seconds=lambda p, size: 3e-6 * size**2,
    method=_suggest_links_method,
)
def suggest_links(subject: Subject, *, nutrients: Nutrients | None = None) -> Outcome[None]:
    """Suggest a few plausible links that would give every species a niche.

    They are places to look for missing field data, not findings.
    """
    web = web_of(subject)
    paired = pairing(subject, nutrients=nutrients)
    found = suggested_links(subject, nutrients, paired, trophic_levels(web))
    table: Table = {}
    for side, role in enumerate(("resource", "consumer")):
        table[role] = web.species_ids[[link[side] for link in found.links]]
        table[f"{role}_name"] = [web.labels[link[side]] for link in found.links]
    columns = {"suggested_link_count": len(found.links), "suggestion_is_smallest": found.smallest}
    return Outcome(None, columns, {"suggestions": table})


def _removals_method(p: Any) -> str:
    return methods.sentences(
        "Each species was removed on its own, and two kinds of secondary extinction were counted: "
        "the consumers that starved, and the further rise in the lack of niches [@haerter2016], "
        f"{methods.LACK_OF_NICHES}.",
        "Robustness, R50, was the share of species that had to be removed until at least half "
        "were gone, the starved included [@dunne2002], when they were removed "
        f"{methods.removal_order(p.order)}.",
        methods.STARVATION,
        _NUTRIENT_METHODS[p.nutrients],
    )


@step(
    "check",
    columns=(
        Column(
            "mean_starved",
            float,
            "species that starve after one removal, on average",
            main=True,
            undefined=NO_SPECIES,
        ),
        Column(
            "mean_forced_out",
            float,
            "the rise in the lack of niches after one removal and its starvation, on average",
            main=True,
            undefined=NO_SPECIES,
        ),
        Column(
            "max_secondary",
            int,
            "the most species that one removal starves and forces out together",
            undefined=NO_SPECIES,
        ),
        Column(
            "r50",
            float,
            "share that must be removed until half are gone, by starvation too",
            main=True,
            undefined=NO_SPECIES,
        ),
    ),
    tables={
        "removals": (
            SPECIES_ID,
            SPECIES_NAME,
            Column("level", float, "its trophic level"),
            Column("starved", int, "species that starve if it alone goes"),
            Column("starved_species", str, "their names, separated by semicolons"),
            Column("lack_of_niches", int, "of the web that is then left"),
            Column("forced_out", int, "the rise in the lack of niches, or 0"),
        ),
        "robustness": (
            Column("removed", int, "species removed so far, one by one in `order`"),
            Column("richness", int, "species left once starvation has run its course"),
        ),
    },
    meanings=NUTRIENTS | ORDER,
    fits=orders.require_fitting_order,
    linear=True,
    linear_unless=LINKS_ALONE,
    seconds=lambda p, size: (
        3e-4 + 5e-7 * size**2 + size * orders.seconds_to_rank(p.order, size) / 2
    ),
    method=_removals_method,
)
def removals(
    subject: Subject,
    rng: np.random.Generator,
    keep: Keep,
    *,
    nutrients: Nutrients | None = None,
    order: Order = "random",
) -> Outcome[None]:
    """Find who starves when each species goes, and how many more the rules force out.

    Where there are rates, a species that can grow by itself never starves.
    """
    web = web_of(subject)
    if not web.richness:
        return Outcome(None)
    orders.require_measurable(web, order)
    feeding = Feeding.of(subject)
    found = single_removals(pairing(subject, nutrients=nutrients), feeding)
    left = removal_sequence(web, feeding, rng, order, web.richness)[1]
    columns = {
        "mean_starved": found.starved.mean(),
        "mean_forced_out": found.forced_out.mean(),
        "max_secondary": (found.starved + found.forced_out).max(),
        "r50": np.argmax(2 * left <= web.richness) / web.richness,
    }
    tables: dict[str, Table] = {"robustness": {"removed": np.arange(len(left)), "richness": left}}
    if "removals" in keep:
        labels = web.labels
        names = [
            "; ".join(labels[i] for i in feeding.starving(gone)) if count else ""
            for gone, count in enumerate(found.starved)
        ]
        about = by_species(web, {"level": reported_levels(web)})
        tables["removals"] = about | vars(found) | {"starved_species": names}
    return Outcome(None, columns, tables)
