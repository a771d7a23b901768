"""Tables of Global Biotic Interactions, where each row has its own type."""

import re
from collections import Counter
from dataclasses import dataclass, field

from trophos.base.errors import counted, listing
from trophos.base.types import Role
from trophos.readers.draft import Draft
from trophos.readers.links.headers import GlobiColumns, column_named
from trophos.readers.sheets.cells import is_blank, link_value, squeezed
from trophos.readers.sheets.grid import Row

# Each type's name, and its number in the Relation Ontology.
SOURCE_EATS = {
    "eats": "0002470",
    "preyson": "0002439",
    "parasiteof": "0002444",
    "parasitizes": "0002444",
    "endoparasiteof": "0002634",
    "ectoparasiteof": "0002632",
    "parasitoidof": "0002208",
    "pathogenof": "0002556",
    "hashost": "0002454",
}
TARGET_EATS = {
    "eatenby": "0002471",
    "preyeduponby": "0002458",
    "hostof": "0002453",
    "hasparasite": "0002445",
    "hasendoparasite": "0002635",
    "hasectoparasite": "0002633",
    "hasparasitoid": "0002209",
    "haspathogen": "0002557",
}
_ROLE_OF_SOURCE: dict[str, Role] = {
    **dict.fromkeys((*SOURCE_EATS, *SOURCE_EATS.values()), "consumer"),
    **dict.fromkeys((*TARGET_EATS, *TARGET_EATS.values()), "resource"),
}
_NO_NAME = ("nomatch", "noname")  # what GloBI writes where it could not resolve a taxon
_SOUNDS_LIKE_FEEDING = re.compile(r"parasit|prey|predat|feed|graz|consum|\beat", re.I)
_REFUTED = " (refuted)"
MOST_TYPES = 30


@dataclass
class GlobiRows:
    """Says which way each row runs, and counts those that are not feeding."""

    columns: GlobiColumns
    header: list[str]
    roles: set[Role] = field(default_factory=set)
    others: Counter[str] = field(default_factory=Counter)

    def __post_init__(self) -> None:
        self._argument = column_named(self.header, ["argumenttypeid"])
        self._negated = column_named(self.header, ["isnegated"])

    def source_role(self, row: Row) -> Role | None:
        label = row.cell(self.columns.kind)
        kind_id = row.cell(self.columns.kind_id)
        kind = kind_id if is_blank(label) else label
        role = _source_role(label) or _source_role(kind_id)
        if role is None:
            self.others[kind or "no type"] += 1
            return None
        if "refute" in row.cell(self._argument).casefold() or link_value(row.cell(self._negated)):
            self.others[kind + _REFUTED] += 1
            return None
        self.roles.add(role)
        return role

    def finish(self, draft: Draft) -> None:
        """Say what was left out. The draft's links all run from consumer to resource."""
        draft.form = "a GloBI table"
        draft.first = "consumer"
        draft.certain = True
        draft.typed_roles = self.roles
        if self.others:
            counts = [f"{kind}: {count:,}" for kind, count in self.others.most_common()]
            draft.notes.append(
                f"Left out {counted(self.others.total(), 'row')}, as not feeding "
                f"({listing(counts, MOST_TYPES)})."
            )
        asserted = [kind for kind in self.others if not kind.endswith(_REFUTED)]
        if doubtful := [kind for kind in asserted if _SOUNDS_LIKE_FEEDING.search(kind)]:
            draft.warnings.append(
                f"The types {listing(doubtful)} do not count as feeding. If they should, change "
                "them to `eats` or `eatenBy`."
            )


def _source_role(kind: str) -> Role | None:
    number = re.search(r"RO[_:](\d{7})$", kind)
    return _ROLE_OF_SOURCE.get(number[1] if number else squeezed(kind).removeprefix("is"))


def is_unnamed(name: str) -> bool:
    return is_blank(name) or squeezed(name) in _NO_NAME
