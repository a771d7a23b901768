"""`trophos check`: diagnose one web, and word the result."""

import json
import sys
import textwrap
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from trophos.base.errors import InputError, counted, listing, printable
from trophos.base.files import atomic
from trophos.base.kernels.compiled import interpreted
from trophos.base.types import Floats, Nutrients
from trophos.readers.web import Reading
from trophos.results.states import links_table, species_table
from trophos.steps.check.rules import level_rule_columns, pairing_table
from trophos.structure.levels import level_counts, trophic_levels
from trophos.structure.measures.composition import composition, level_statistics
from trophos.structure.rules.niches import Pairing, pairing
from trophos.structure.rules.removals import Feeding, single_removals
from trophos.structure.rules.suggestions import suggested_links

# Up to this size plain Python is done before compiled code would be ready.
INTERPRETED_SPECIES, INTERPRETED_LINKS = 400, 15_000
MOST_GAP, MOST_REMOVAL_WORK, MOST_SUGGESTION_WORK = 100, 3e8, 2e6
PLOT_FORMATS = (".png", ".pdf", ".svg")


@dataclass(frozen=True)
class Diagnosis:
    found: Pairing
    levels: Floats
    facts: dict[str, Any]  # what `--json` prints


def diagnose(reading: Reading, nutrients: Nutrients, in_full: bool = True) -> Diagnosis:
    """Find a web's verdict and, `in_full`, what would mend it and what it could least spare."""
    web, labels = reading.web, reading.web.labels
    with interpreted(web.richness <= INTERPRETED_SPECIES and web.link_count <= INTERPRETED_LINKS):
        found, levels = pairing(web, nutrients=nutrients), trophic_levels(web)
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
    web, labels, gap = found.web, found.web.labels, found.lack_of_niches
    if gap > MOST_GAP or gap * web.link_count > MOST_SUGGESTION_WORK:
        return {}
    suggested = suggested_links(web, nutrients, found, levels)
    return {
        "suggested_links": [
            {"resource": labels[a], "consumer": labels[b]} for a, b in suggested.links
        ],
        "suggestion_is_smallest": suggested.smallest,
        "lack_of_niches_after_suggestions": suggested.remaining,
    }


def _costliest_removals(found: Pairing) -> dict[str, Any]:
    web, labels = found.web, found.web.labels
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
        for gone in np.argsort(-cost, kind="stable")[:3]
        if cost[gone]
    ]
    return {"costliest_removals": costliest}


def as_json(facts: object) -> str:
    return json.dumps(facts, indent=1, default=lambda value: value.item())


def as_text(source: str, diagnosis: Diagnosis) -> str:
    """Word the diagnosis. Names are users' text, so control characters are not passed on."""
    lines = []
    for line in map(printable, _lines(source, diagnosis)):
        indent = " " * (len(line) - len(line.lstrip()) + 2)
        lines.append(textwrap.fill(line, 100, subsequent_indent=indent, break_on_hyphens=False))
    return "\n".join(lines)


def _lines(source: str, diagnosis: Diagnosis) -> Iterator[str]:
    facts, found = diagnosis.facts, diagnosis.found
    yield source
    yield from (f"  {note}" for note in facts["notes"])
    yield from (f"  Warning: {warning}" for warning in facts["warnings"])
    yield ""
    yield (
        f"{counted(facts['richness'], 'species')}, {counted(facts['link_count'], 'link')}, "
        f"connectance {facts['realized_connectance']:.3g}."
    )
    if counts := facts["richness_by_level"]:
        yield (
            f"Species at levels 1 and up: {listing(counts, 12)}. The highest level is "
            f"{facts['max_level']:.3g}."
        )
    yield ""
    supply = (
        "a nutrient for each basal species"
        if facts["nutrients"] == "own"
        else "one shared nutrient"
    )
    yield f"Lack of niches: {found.lack_of_niches}, with {supply}."
    yield from _verdict(found, facts)
    yield from _level_rules(facts)
    yield from _suggestions(facts)
    losses = facts.get("costliest_removals", ())
    if losses := [loss for loss in losses if loss["name"] not in facts["unfed_species"]]:
        yield ""
        yield "The costliest species to lose:"
    for loss in losses:
        starved = loss["starved_species"]
        costs = [f"{listing(starved, 3)} would starve"] * bool(starved)
        costs += [f"the rules force out {loss['forced_out']} more"] * bool(loss["forced_out"])
        yield f"  {loss['name']}: {'; '.join(costs)}."


def _verdict(found: Pairing, facts: dict[str, Any]) -> Iterator[str]:
    if facts["can_coexist"]:
        size = found.web.richness
        kinds = Counter(min(len(group), 3) for group in found.groups if min(group) < size)
        parts = [
            counted(kinds[n], word)
            for n, word in ((2, "pair"), (1, "self-pair"), (3, "loop"))
            if kinds[n]
        ]
        yield f"  Every species can have a niche of its own: one pairing has {', '.join(parts)}."
        yield "  So the assembly rules allow coexistence. Whether it happens depends on the rates."
        return
    reasons = []
    if found.lack_of_niches:
        reasons.append(
            f"Whatever the rates, at least {found.lack_of_niches} of its {facts['surplus_count']} "
            "surplus species must go, unless links or self-limitation are missing from the data."
        )
    if unfed := facts["unfed_species"]:
        reasons.append(
            f"No path from a basal species reaches {counted(len(unfed), 'species')}, so no rates "
            f"can feed them, unless links are missing from the data: {listing(unfed, 10)}."
        )
    yield f"  This web cannot coexist as it is. {reasons[0]}"
    yield from _proofs(facts)
    yield from (f"  {reason}" for reason in reasons[1:])


def _level_rules(facts: dict[str, Any]) -> Iterator[str]:
    """Word the rules for counts by level, so that they cannot be taken for a second verdict."""
    if facts["unfed_count"] or "level_balance" not in facts:
        return
    broken = facts["broken_rule"]
    rule = f"break a rule ({broken})" if broken else "pass"
    yield f"  Counts at rounded levels {rule}, and are {facts['limitation']}-limited."
    if facts["omnivore_fraction"]:
        yield "  With omnivory those counts are only a guide; the lack of niches is exact."
    elif bool(broken) == facts["can_coexist"]:
        yield "  Those counts ignore who eats whom, so they are only a guide; the verdict stands."
    elif broken and facts["addable_levels"]:
        yield f"  They would pass with one more species at level {facts['addable_levels']}."


def _proofs(facts: dict[str, Any]) -> Iterator[str]:
    proofs = facts["bottlenecks"]
    for proof in proofs[:4]:
        members, niches = proof["members"], proof["niches"]
        who = "This one depends" if len(members) == 1 else f"These {len(members)} depend"
        what = "species" if facts["nutrients"] == "own" else "species or nutrients"
        held = f"only {len(niches)} {what}" if niches else "nothing"
        yield f"  {who} on {held}: {listing(members, 10)}"
        if niches:
            yield f"    Their only prey and predators: {listing(niches, 10)}"
    if len(proofs) > 4 or any(len(proof["members"]) > 10 for proof in proofs):
        yield "  --json lists every such group in full."


def _suggestions(facts: dict[str, Any]) -> Iterator[str]:
    if not facts["lack_of_niches"]:
        return
    yield ""
    if "suggested_links" not in facts:
        yield (
            "The gap is too wide to suggest links here; the `suggest_links` step does so for "
            "any web."
        )
        return
    links, left = facts["suggested_links"], facts["lack_of_niches_after_suggestions"]
    effect = f"narrow the gap to {left}" if left else "close the gap"
    effect += " in niches" * bool(facts["unfed_count"])
    fewest = ", and no fewer could" * facts["suggestion_is_smallest"]
    yield f"Suggestions, not findings: {counted(len(links), 'more link')} would {effect}{fewest}."
    for link in links[:12]:
        yield (
            f"  {link['consumer']} eats "
            f"{'itself' if link['consumer'] == link['resource'] else link['resource']}?"
        )
    if len(links) > 12:
        yield "  --json lists the rest."


def plot(source: str, diagnosis: Diagnosis, path: Path) -> None:
    import pandas

    from trophos.report.figures.saving import font_advice, save_figure
    from trophos.report.figures.style import styled
    from trophos.report.figures.webs.diagnosis import diagnosis_figure

    found, web = diagnosis.found, diagnosis.found.web
    species = pandas.DataFrame(species_table(web, diagnosis.levels) | pairing_table(found))
    title = f"{Path(source).name}: lack of niches {found.lack_of_niches}"
    if unfed := diagnosis.facts["unfed_count"]:
        title += f", but {unfed:,} unfed (drawn at 0)"
    try:
        with styled(), atomic(path) as partial:
            figure = diagnosis_figure(title, species, pandas.DataFrame(links_table(web)))
            if missing := save_figure(figure, {path.suffix[1:].lower(): partial}):
                print(f"note: {font_advice(missing)}.", file=sys.stderr)
    except OSError as error:
        raise InputError(
            f"{path}: cannot write the plot ({error.strerror}); choose another path"
        ) from None
