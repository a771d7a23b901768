"""Word the diagnosis of one web."""

import json
import textwrap
from collections import Counter
from collections.abc import Iterator
from typing import Any

from trophos.base.errors import counted, listing, printable
from trophos.cli.check.diagnosis import Diagnosis
from trophos.structure.rules.niches import Pairing

WIDTH = 100
MOST_PROOFS = 4
MOST_NAMES = 10
MOST_SUGGESTIONS = 12


def as_json(facts: object) -> str:
    return json.dumps(facts, indent=1, default=lambda value: value.item())


def as_text(source: str, diagnosis: Diagnosis) -> str:
    """Word the diagnosis. Names are users' text, so control characters are not passed on."""
    lines = []
    for line in map(printable, _lines(source, diagnosis)):
        indent = " " * (len(line) - len(line.lstrip()) + 2)
        lines.append(textwrap.fill(line, WIDTH, subsequent_indent=indent, break_on_hyphens=False))
    return "\n".join(lines)


def _lines(source: str, diagnosis: Diagnosis) -> Iterator[str]:
    facts = diagnosis.facts
    found = diagnosis.found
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
    yield from _why_it_can(found) if facts["can_coexist"] else _why_it_cannot(found, facts)
    yield from _level_rules(facts)
    yield from _suggestions(facts)
    yield from _losses(facts)


def _losses(facts: dict[str, Any]) -> Iterator[str]:
    costliest = facts.get("costliest_removals", ())
    losses = [loss for loss in costliest if loss["name"] not in facts["unfed_species"]]
    if losses:
        yield ""
        yield "The costliest species to lose:"
    for loss in losses:
        costs = []
        if loss["starved_species"]:
            costs.append(f"{listing(loss['starved_species'], 3)} would starve")
        if loss["forced_out"]:
            costs.append(f"the rules force out {loss['forced_out']} more")
        yield f"  {loss['name']}: {'; '.join(costs)}."


def _why_it_can(found: Pairing) -> Iterator[str]:
    with_species = (group for group in found.groups if min(group) < found.web.richness)
    sizes = Counter(min(len(group), 3) for group in with_species)
    words = {2: "pair", 1: "self-pair", 3: "loop"}
    parts = [counted(sizes[size], word) for size, word in words.items() if sizes[size]]
    yield f"  Every species can have a niche of its own: one pairing has {', '.join(parts)}."
    yield "  So the assembly rules allow coexistence. Whether it happens depends on the rates."


def _why_it_cannot(found: Pairing, facts: dict[str, Any]) -> Iterator[str]:
    reasons = []
    if found.lack_of_niches:
        reasons.append(
            f"Whatever the rates, at least {found.lack_of_niches} of its {facts['surplus_count']} "
            "surplus species must go, unless links or self-limitation are missing from the data."
        )
    if unfed := facts["unfed_species"]:
        reasons.append(
            f"No path from a basal species reaches {counted(len(unfed), 'species')}, so no rates "
            f"can feed them, unless links are missing from the data: {listing(unfed, MOST_NAMES)}."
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
    for proof in proofs[:MOST_PROOFS]:
        members, niches = proof["members"], proof["niches"]
        who = "This one depends" if len(members) == 1 else f"These {len(members)} depend"
        what = "species" if facts["nutrients"] == "own" else "species or nutrients"
        held = f"only {len(niches)} {what}" if niches else "nothing"
        yield f"  {who} on {held}: {listing(members, MOST_NAMES)}"
        if niches:
            yield f"    Their only prey and predators: {listing(niches, MOST_NAMES)}"
    if len(proofs) > MOST_PROOFS or any(len(proof["members"]) > MOST_NAMES for proof in proofs):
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
    links = facts["suggested_links"]
    left = facts["lack_of_niches_after_suggestions"]
    effect = f"narrow the gap to {left}" if left else "close the gap"
    if facts["unfed_count"]:
        effect += " in niches"
    if facts["suggestion_is_smallest"]:
        effect += ", and no fewer could"
    yield f"Suggestions, not findings: {counted(len(links), 'more link')} would {effect}."
    for link in links[:MOST_SUGGESTIONS]:
        food = "itself" if link["consumer"] == link["resource"] else link["resource"]
        yield f"  {link['consumer']} eats {food}?"
    if len(links) > MOST_SUGGESTIONS:
        yield "  --json lists the rest."
