"""What deserves a word about a finished web, whatever file it came from."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from trophos.base.errors import counted, listing
from trophos.model.web import FoodWeb
from trophos.readers.draft import Draft
from trophos.readers.sheets.cells import ERRORS, squeezed

MISSING_NAMES = ("NA", "N/A", "#N/A", "NaN", "NULL", *sorted(ERRORS))
FEWEST_MUTUAL_LINKS = 4  # fewer may well be one pair of species that eat each other


def web_notes(draft: Draft, web: FoodWeb) -> Iterator[str]:
    if repeats := len(draft.kinds) - web.link_count:
        added = "" if web.weights is None else ", with their weights added"
        yield f"Merged {counted(repeats, 'repeated link')}{added}."
    if twice := [name for name, count in Counter(draft.names).items() if count > 1]:
        yield f"Kept apart, and numbered, species of one name: {listing(twice)}."
    if unlinked := [web.labels[species] for species in np.flatnonzero(web.degrees == 0)]:
        yield f"Kept {counted(len(unlinked), 'species')} without links: {listing(unlinked, 4)}."


def name_warnings(names: list[str]) -> Iterator[str]:
    """Point to names that may not mean what they seem to."""
    alike = defaultdict(list)
    for name in dict.fromkeys(names):
        alike[_plain_form(name)].append(repr(name))
    if groups := [" and ".join(group) for group in alike.values() if len(group) > 1]:
        yield (
            "These names differ only in case, punctuation or leading zeros, and count as "
            f"different species: {listing(groups, 10)}. Spell them alike if they are one."
        )
    words = [repr(name) for name in names if not _is_numeric(name)]
    if 0 < len(words) < len(names) / 4:
        yield f"Most species are numbers, but not {listing(words)}."
    for name in MISSING_NAMES:
        if name in names:
            yield f"{name!r} is read as a species' name, not as a missing value."


def link_warnings(web: FoodWeb) -> Iterator[str]:
    between = web.resources != web.consumers
    eaten, eaters = web.resources[between], web.consumers[between]
    forward = eaten * web.richness + eaters
    backward = eaters * web.richness + eaten
    if len(forward) >= FEWEST_MUTUAL_LINKS and np.isin(backward, forward).all():
        yield "Every link runs both ways, so the file may have lost who eats whom."


def _plain_form(name: str) -> str:
    if _is_numeric(name) and name.isascii():
        return name.lstrip("0")
    return squeezed(name) or name


def _is_numeric(name: str) -> bool:
    return name.replace(".", "").isdigit()
