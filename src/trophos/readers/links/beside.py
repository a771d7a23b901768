"""Masses, biomasses and life stages in the columns beside the links."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from trophos.base.errors import listing
from trophos.readers.draft import Draft
from trophos.readers.links.headers import end_words
from trophos.readers.links.layout import Layout
from trophos.readers.sheets import cells
from trophos.readers.sheets.grid import Grid, Row
from trophos.readers.sheets.notation import notation_of
from trophos.readers.species.headings import (
    names_a_mass_unit,
    trait_columns,
    trait_heading,
    unit_column,
)
from trophos.readers.species.traits import Written, set_trait

STAGE = "stage"
_STAGE_HEADINGS = ("lifestage", "lifestagename", "specimenlifestage", "stage", "stagename")


class Column(NamedTuple):
    holds: str  # a trait, or STAGE
    end: int  # which end of the link it describes: 0 or 1, as in the layout
    place: int
    unit: str = ""
    unit_place: int | None = None


@dataclass
class Beside:
    """Gathers, row by row, what the columns say of each species."""

    header: list[str]
    columns: list[Column]
    texts: dict[str, dict[int, set[str]]] = field(default_factory=dict)
    units: dict[str, set[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, layout: Layout) -> "Beside":
        header = layout.header
        sides = [end_words(header[end]) for end in layout.columns.ends] if header else []
        if not sides or sides[0] & sides[1]:
            return cls(header, [])
        columns = [found for end in (0, 1) for found in _columns(header, end, sides[end])]
        kinds = {column.holds for column in columns}
        texts: dict[str, dict[int, set[str]]] = {kind: defaultdict(set) for kind in kinds}
        return cls(header, columns, texts, {kind: set() for kind in kinds})

    def add(self, row: Row, species: tuple[int, int]) -> None:
        for holds, end, place, unit, unit_place in self.columns:
            text = row.cell(place)
            if not cells.is_blank(text):
                self.texts[holds][species[end]].add(text)
                stated = row.cell(unit_place)
                self.units[holds].add(stated if names_a_mass_unit(stated) else unit)

    def finish(self, draft: Draft, grid: Grid) -> None:
        _warn_of_stages(draft, self.texts.get(STAGE, {}))
        for trait in sorted(self.texts.keys() - {STAGE}, reverse=True):
            texts = self.texts[trait]
            headings = [repr(self.header[c.place]) for c in self.columns if c.holds == trait]
            notation = notation_of(grid, (text for group in texts.values() for text in group))
            written = Written(" and ".join(headings), texts, notation, self.units[trait])
            set_trait(draft, trait, written)


def _columns(header: list[str], end: int, words: set[str]) -> list[Column]:
    """Find the columns that describe one end, which their headings call by one of some words."""
    own = [heading if words.intersection(cells.words_of(heading)) else "" for heading in header]
    traits = [trait_heading(heading, words) for heading in own]
    found = [
        Column(trait, end, place, heading.unit, unit_column(header, place))
        for trait, place in trait_columns(traits).items()
        if (heading := traits[place])
    ]
    for place, text in enumerate(own):
        if "".join(word for word in cells.words_of(text) if word not in words) in _STAGE_HEADINGS:
            return [*found, Column(STAGE, end, place)]
    return found


def _warn_of_stages(draft: Draft, stages: dict[int, set[str]]) -> None:
    merged = []
    for species, written in stages.items():
        distinct = {text.casefold().removesuffix("s"): text for text in sorted(written)}
        if len(distinct) > 1:
            merged.append(f"{draft.names[species]} ({', '.join(distinct.values())})")
    if merged:
        draft.warnings.append(
            f"Merged the life stages of {listing(merged)}. To keep stages apart, give each a name "
            "of its own."
        )
