"""What the headings of a table about species mean: above all, which name a mass or a biomass."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from trophos.readers.sheets.cells import words_of

IDS = ("nodeid", "id", "node", "speciesid", "code", "number")
NAMES = ("name", "workingname", "speciesname", "scientificname", "species", "taxon", "label")
ALIVE = ("isalive", "alive", "living", "isliving")

_MASS = {"mass", "masses", "bodymass", "bodymasses", "bodyweight", "bm"}
_BIOMASS = {"biomass", "biomasses"}
_SYNONYM = re.compile(r"bio[- ]mass|standing[ ._]?stock", re.I)
_OF_AN_INDIVIDUAL = {"body", "individual", "ind", "adult"}
_OF_A_POPULATION = {"standing", "population", "total"}
_TYPICAL = {"mean", "avg", "average", "median"}
_IDLE = {"wet", "dry", "fresh", "si", "of", "in", "per", "species", "value"}
_BESIDE = _OF_AN_INDIVIDUAL | _OF_A_POPULATION | _TYPICAL | _IDLE

_MASS_UNIT = re.compile(
    r"([kmnpuμ]?g|(kilo|milli|micro)?grams?|t|tons?|tonnes?|lbs?|oz)(c|[dw][wm])?"
)
_SPACE_UNIT = re.compile(r"k?m[23²³]?|ha|acres?|m?l")
_OTHER_UNIT = re.compile(r"c|n|carbon|[dwf]w|dm|afd[mw]|weight|wt|mass|kcal|k?j|m?mol|sq|\d")


class TraitHeading(NamedTuple):
    trait: str
    unit: str  # as the heading gives it, if it does
    standard: bool  # marked SI, where another column holds the values as they were published


def trait_heading(
    heading: str, ignored: Iterable[str] = (), of_species: bool = False
) -> TraitHeading | None:
    """Read a heading such as `BodySize(g)`. Any word that is not understood rules it out.

    A bare `weight` is a mass only in a table `of_species`; elsewhere it may be a link's.
    """
    words = [word for word in words_of(_SYNONYM.sub("biomass", heading)) if word not in ignored]
    noun, *units = [word for word in words if word not in _BESIDE] or [""]
    if "%" in heading or not all(map(_is_unit, units)):
        return None
    has_mass_unit = any(map(_MASS_UNIT.fullmatch, units))
    if noun in _BIOMASS:
        trait = None if _OF_AN_INDIVIDUAL.intersection(words) else "biomass"
    elif _OF_A_POPULATION.intersection(words) or any(map(_SPACE_UNIT.fullmatch, units)):
        trait = None
    elif noun in ("weight", "wt"):
        trait = "mass" if of_species or (_OF_AN_INDIVIDUAL | _TYPICAL) & set(words) else None
    elif noun in ("size", "bodysize"):
        trait = "mass" if has_mass_unit else None
    elif noun == "m":  # as cheddar calls it
        trait = "mass" if "M" in heading and (has_mass_unit or not units) else None
    else:
        trait = "mass" if noun in _MASS else None
    return TraitHeading(trait, " ".join(units), "si" in words) if trait else None


def trait_columns(headings: Sequence[TraitHeading | None]) -> dict[str, int]:
    """Choose a column for each trait: one in SI units, or else the first."""
    found = [
        (not heading.standard, column, heading.trait)
        for column, heading in enumerate(headings)
        if heading
    ]
    return {trait: column for _, column, trait in sorted(found, reverse=True)}


def unit_column(header: Sequence[str], column: int) -> int | None:
    """Find the column that gives another's unit row by row: `Prey mass unit`, or else `unit`."""
    own = set(words_of(header[column]))
    if "si" in own:
        return None
    fitting = {
        place: len(words)
        for place, words in enumerate(map(words_of, header))
        if words[-1:] in (["unit"], ["units"]) and own.issuperset(words[:-1])
    }
    return max(fitting, key=lambda place: (fitting[place], place == column + 1), default=None)


def names_a_mass_unit(text: str) -> bool:
    return any(map(_MASS_UNIT.fullmatch, words_of(text)))


def _is_unit(word: str) -> bool:
    return any(kind.fullmatch(word) for kind in (_MASS_UNIT, _SPACE_UNIT, _OTHER_UNIT))
