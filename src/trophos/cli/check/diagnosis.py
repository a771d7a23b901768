"""Diagnose one web: can it coexist, what would mend it, and what could it least spare?"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from trophos.base.kernels.compiled import interpreted
from trophos.base.types import Floats, Nutrients
from trophos.readers.web import Reading
from trophos.structure.levels import level_counts, trophic_levels
from trophos.structure.measures.composition import composition, level_statistics
from trophos.structure.rules.niches import Pairing, pairing
from trophos.structure.rules.removals import Feeding, single_removals
from trophos.structure.rules.suggestions import suggested_links
from trophos.theory.levels import level_rule_columns

# Up to this size plain Python is done before compiled code would be ready.
INTERPRETED_SPECIES = 400
INTERPRETED_LINKS = 15_000
# Past these, a part of the diagnosis would take too long and is left out.
MOST_GAP = 100
MOST_SUGGESTION_WORK = 2e6  # the gap times the links
MOST_REMOVAL_WORK = 3e8  # the species times the species and links

COSTLIEST = 3  # removals that are named


@dataclass(frozen=True)
class Diagnosis:
    found: Pairing
    levels: Floats
    facts: dict[str, Any]  # what `--json` prints


def diagnose(reading: Reading, nutrients: Nutrients, in_full: bool = True) -> Diagnosis:
    """Find a web's verdict and, `in_full`, what would mend it and what it could least spare."""
    web = reading.web
    labels = web.labels
    with interpreted(web.richness <= INTERPRETED_SPECIES and web.link_count <= INTERPRETED_LINKS):
        found = pairing(web, nutrients=nutrients)
        levels = trophic_levels(web)
        counts = level_counts(levels)
        unfed = [labels[i] for i in np.flatnonzero(np.isnan(levels))]
        facts = {
            "richness": web.richness,
            "link_count": web.link_count,
            "realized_connectance": web.connectance,
            "nutrients": nutrients,
            "can_coexist": not found.lack_of_niches and not unfed,
            "lack_of_niches": found.lack_of_niches,
            "surplus_count": int(found.surplus.sum()),
            "surplus_species": [labels[i] for i in np.flatnonzero(found.surplus)],
            "bottlenecks": [vars(proof) for proof in found.bottlenecks],
            "unfed_species": unfed,
            "richness_by_level": counts,
            **composition(web),
            **level_statistics(web, levels),
            **level_rule_columns(counts, nutrients),
        }
        if in_full:
            facts |= _suggested(found, levels, nutrients) | _costliest_removals(found)
    return Diagnosis(found, levels, facts | {"notes": reading.notes, "warnings": reading.warnings})


def _suggested(found: Pairing, levels: Floats, nutrients: Nutrients) -> dict[str, Any]:
    web = found.web
    labels = web.labels
    gap = found.lack_of_niches
    if gap > MOST_GAP or gap * web.link_count > MOST_SUGGESTION_WORK:
        return {}
    suggested = suggested_links(web, nutrients, found, levels)
    return {
        "suggested_links": [
            {"resource": labels[resource], "consumer": labels[consumer]}
            for resource, consumer in suggested.links
        ],
        "suggestion_is_smallest": suggested.smallest,
        "lack_of_niches_after_suggestions": suggested.remaining,
    }


def _costliest_removals(found: Pairing) -> dict[str, Any]:
    web = found.web
    labels = web.labels
    if web.richness * (web.richness + web.link_count) > MOST_REMOVAL_WORK:
        return {}
    feeding = Feeding.of(web)
    removals = single_removals(found, feeding)
    cost = removals.starved + removals.forced_out
    costliest = [
        {
            "name": labels[gone],
            "starved_species": [labels[i] for i in feeding.starving(gone)],
            "forced_out": int(removals.forced_out[gone]),
        }
        for gone in np.argsort(-cost, kind="stable")[:COSTLIEST]
        if cost[gone]
    ]
    return {"costliest_removals": costliest}
