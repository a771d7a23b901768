"""Turn the masses and biomasses that a file gives into one number for each species."""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from trophos.base.errors import listing
from trophos.readers.draft import Draft
from trophos.readers.flows.names import outside_among
from trophos.readers.sheets import cells
from trophos.readers.sheets.grid import Row, known_cells
from trophos.readers.sheets.notation import Notation
from trophos.readers.species.headings import names_a_mass_unit

SAME_WITHIN = 0.01  # values this close are one value, rounded in two ways
MOST_UNUSED = 30
_UNKNOWN_CODE = re.compile(r"-9+")


@dataclass(frozen=True)
class Written:
    """The cells that give one quantity."""

    heading: str  # as notes name it, such as "the column 'M'"
    texts: Mapping[int, Collection[str]]  # by species
    notation: Notation
    units: Collection[str]


def set_trait(draft: Draft, trait: str, written: Written) -> None:
    """Give the draft a trait, in place of any that it had."""
    found = values_of(draft, trait, written)
    if not found:
        return
    instead = ", in place of those read before" if trait in draft.traits else ""
    if lost := sorted(draft.traits.get(trait, {}).keys() - found.keys()):
        draft.warnings.append(
            f"{written.heading} replaces the {trait} read before, whose unit may differ, but gives "
            f"none for {_listed(draft, lost)}."
        )
    draft.traits[trait] = found
    draft.notes.append(f"Took {trait} from {written.heading}{instead}, for {len(found):,} species.")


def values_of(draft: Draft, trait: str, written: Written) -> dict[int, float]:
    """Give the known values, and warn of all that could not be taken as it stands."""
    outside = draft.outside | outside_among(draft.names)
    groups = {species: group for species, group in written.texts.items() if species not in outside}
    texts = sorted({text for group in groups.values() for text in group})
    numbers = {text: written.notation.number(text) for text in texts if not cells.is_blank(text)}
    if problem := _unusable(written.units, numbers.values()):
        draft.warnings.append(f"Took no {trait} from {written.heading}: {problem}.")
        return {}
    usable = {
        text: value
        for text, value in numbers.items()
        if value is not None and _is_possible(trait, value)
    }
    odd = [text for text, value in numbers.items() if text not in usable and not _is_code(value)]
    if odd:
        owners = [species for species, group in groups.items() if not set(odd).isdisjoint(group)]
        draft.warnings.append(
            f"In {written.heading}, these are no {trait} and count as unknown: "
            f"{listing([repr(text[:40]) for text in odd])} (for {_listed(draft, owners)})."
        )
    draft.warnings += written.notation.doubts(usable)
    known = {}
    for species, group in groups.items():
        if values := {usable[text] for text in group if text in usable}:
            known[species] = sorted(values)
    return _combined(draft, trait, known)


def numeric_headings(
    header: Sequence[str], rows: Sequence[Row], used: Iterable[object]
) -> list[str]:
    """List the other columns that hold mostly numbers."""
    found = []
    for column in sorted(set(range(len(header))).difference(used)):
        filled = known_cells(rows, column)
        numbers = {text for text in set(filled) if cells.number(text) is not None}
        if header[column] and sum(text in numbers for text in filled) > len(filled) / 2:
            found.append(header[column])
    return found


def note_unused(draft: Draft, headings: Sequence[str], place: str = "") -> None:
    if headings:
        shown = listing([repr(heading) for heading in headings], MOST_UNUSED)
        draft.notes.append(f"Did not use the numbers{place} under {shown}.")


def _unusable(units: Collection[str], values: Iterable[float | None]) -> str:
    distinct = sorted(filter(names_a_mass_unit, set(units)))
    if len(distinct) > 1:
        return f"the units differ ({listing(distinct)}); give all in one unit"
    negative = {value for value in values if value is not None and value < 0}
    if sum(not _is_code(value) for value in negative) > 1:
        return "some are negative; if they are logarithms, give the values themselves"
    return ""


def _is_code(value: float | None) -> bool:
    """Say whether a number such as -999 stands for unknown."""
    return value is not None and bool(_UNKNOWN_CODE.fullmatch(cells.text_of(value)))


def _is_possible(trait: str, value: float) -> bool:
    return value > 0 or (value == 0 and trait != "mass")


def _combined(draft: Draft, trait: str, values: dict[int, list[float]]) -> dict[int, float]:
    """Several masses give their geometric mean. Several biomasses may or may not add up."""
    differing = {
        species: found
        for species, found in values.items()
        if not math.isclose(found[0], found[-1], rel_tol=SAME_WITHIN)
    }
    combined = {species: found[0] for species, found in values.items() if species not in differing}
    if not differing:
        return combined
    spans = [f"{draft.names[s]} ({found[0]:g} to {found[-1]:g})" for s, found in differing.items()]
    outcome = "the geometric mean of its values" if trait == "mass" else "none"
    draft.warnings.append(
        f"The {trait} differs from row to row for {listing(spans)}. Each gets {outcome}; a "
        "species table can give another."
    )
    if trait == "mass":
        from statistics import geometric_mean

        combined |= {species: geometric_mean(found) for species, found in differing.items()}
    return combined


def _listed(draft: Draft, species: Iterable[int]) -> str:
    return listing([draft.names[one] for one in species])
