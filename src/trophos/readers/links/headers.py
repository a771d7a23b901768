"""What the names of an edge list's columns mean."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from trophos.readers.sheets.cells import squeezed, words_of

# Pairs of words for the resource and the consumer, the most specific first.
_ROLES = (
    ("resource|res", "consumer|cons|con"),
    ("prey", "predator|pred"),
    ("host", "parasitoid|parasite"),
    ("food|eaten|victim", "eater|feeder"),
    ("plant", "herbivore"),
)
_MIXED_ROLES = ("|".join(pair[0] for pair in _ROLES), "|".join(pair[1] for pair in _ROLES))
# These name two ends without saying which one eats.
_ENDS = (("source|from|src", "target|to|dst|destination"),)
# What may stand beside such a word, as in `prey_id`, in order of preference.
_IDS = ("nodeid", "node", "id", "code")
_NAMES = (
    *("taxonomy", "species", "speciesname", "scientificname", "latinname", "taxonname", "taxon"),
    *("acceptedtaxonname", "taxa", "name", "names", "sp", "spp", "label", "item", ""),
)
_QUALIFIERS = (
    *(*_IDS, "speciesid", "taxonid"),
    *(*_NAMES, "commonname", "common", "group", "number", "no"),
)
MOST_SEARCHED = 200  # columns; a matrix may have thousands

SURE_WEIGHT = ("weight", "linkweight", "edgeweight")
WEIGHT = (
    *SURE_WEIGHT,
    *("strength", "interactionstrength", "linkstrength"),
    *("flow", "flux", "dietfraction", "dietproportion", "fraction", "proportion", "value"),
    *("percent", "percentage", "share"),
    *("frequency", "freq", "n", "abundance", "count"),
    *("link", "present", "presence", "eats", "interaction"),
)
LINK_TYPE = ("linktype", "interactiontype", "edgetype", "type", "kind", "interaction", "link")
WEB_NAME = (
    *("foodwebname", "foodweb", "foodwebid", "web", "webname", "webid"),
    *("network", "networkname", "networkid"),
)
# These may tell webs apart, or only the samples of one web.
SAMPLE_NAME = (
    *("replicate", "community", "site", "studysite", "sitename", "siteid", "location", "locality"),
    *("lake", "plot", "treatment", "year", "season"),
)


class LinkColumns(NamedTuple):
    """The two ends of a link: resource then consumer if `settled`, else as the file has them."""

    ends: tuple[int, int]
    settled: bool
    labels: tuple[int, int] | None = None  # names, where the ends are ids


class GlobiColumns(NamedTuple):
    ends: tuple[int, int]  # the names of the source and of the target
    kind: int | None
    kind_id: int | None


def globi_columns(header: Sequence[str]) -> GlobiColumns | None:
    """Find the columns of a table from Global Biotic Interactions, or from its R package."""
    source, target = (column_named(header, [f"{end}taxonname"]) for end in ("source", "target"))
    kind = column_named(header, ("interactiontypename", "interactiontype"))
    kind_id = column_named(header, ["interactiontypeid"])
    if source is None or target is None or (kind is None and kind_id is None):
        return None
    return GlobiColumns((source, target), kind, kind_id)


def end_words(heading: str) -> set[str]:
    """Give the words by which other headings refer to the same end as this one does."""
    words = words_of(heading)
    for options in (side.split("|") for pair in (*_ROLES, *_ENDS) for side in pair):
        if any(word.removesuffix("s") in options or word in options for word in words):
            return set(options)
    return set(words[:1])


def link_columns(header: Sequence[str]) -> LinkColumns | None:
    """Find the columns of the two ends, if this row is a header that names them."""
    plain = ["" if _is_percentage(cell) else squeezed(cell) for cell in header[:MOST_SEARCHED]]
    for words in (*_ROLES, _MIXED_ROLES, *_ENDS):
        first, second = (_qualified(plain, word) for word in words)
        if first and second:
            return _paired(first, second, settled=words not in _ENDS)
    return None


def _is_percentage(heading: str) -> bool:
    return "%" in heading[1:] or heading.startswith("% ")


def _paired(first: dict[str, int], second: dict[str, int], settled: bool) -> LinkColumns:
    """Choose among each end's columns: by the best qualifier that both have, or else its own."""
    shared = [word for word in _QUALIFIERS if word in first and word in second]
    if not shared:
        one, other = (side[min(side, key=_QUALIFIERS.index)] for side in (first, second))
        return LinkColumns((one, other), settled)
    best, *others = shared
    names = [(first[word], second[word]) for word in others if word in _NAMES]
    labels = names[0] if names and best not in _NAMES else None
    return LinkColumns((first[best], second[best]), settled, labels)


def bare_columns(header: Sequence[str], columns: LinkColumns) -> LinkColumns | None:
    """Find `Prey` and `Predator`, where the ends are `Prey taxon` and `Predator taxon`."""
    if not all(re.search(r"tax(on|a)$", squeezed(header[end])) for end in columns.ends):
        return None
    bare = link_columns([cell if len(words_of(cell)) == 1 else "" for cell in header])
    return bare if bare and bare.ends != columns.ends else None


def column_named(header: Sequence[str], names: Sequence[str]) -> int | None:
    """Find the column that has the earliest of some names, whatever its case or punctuation."""
    plain = [squeezed(cell) for cell in header]
    return next((plain.index(name) for name in names if name in plain), None)


def _qualified(plain: Sequence[str], words: str) -> dict[str, int]:
    """Find the columns that one of some words heads, by the qualifier that stands beside it."""
    found: dict[str, int] = {}
    for column, cell in enumerate(plain):
        for word in words.split("|"):
            if cell.startswith(word):
                rest = cell.removeprefix(word)
            elif cell.endswith(word):
                rest = cell.removesuffix(word)
            else:
                continue
            if rest == "s":
                found.setdefault("", column)
            elif rest in _QUALIFIERS:
                found.setdefault(rest, column)
    return found
