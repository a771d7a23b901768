"""Read a table with one link in each row."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field

from trophos.base.errors import InputError, counted, listing
from trophos.readers.draft import Draft, link_kind
from trophos.readers.links.beside import Beside
from trophos.readers.links.globi import GlobiRows, is_unnamed
from trophos.readers.links.layout import Layout
from trophos.readers.sheets import cells
from trophos.readers.sheets.grid import Grid, Row, lines
from trophos.readers.sheets.notation import notation_of
from trophos.readers.species.traits import note_unused, numeric_headings
from trophos.readers.weights import Weights

_NOT_FEEDING = re.compile(r"mutual|compet|pollinat|facilitat|commensal|non.?trophic|dispers", re.I)
LINKS_PER_GAP = 10  # with more rows than that lacking a first name, names were not filled down


@dataclass
class _Links:
    """A table's links so far, and what was met among its rows."""

    grid: Grid
    layout: Layout
    draft: Draft
    weights: Weights
    beside: Beside
    globi: GlobiRows | None
    known: dict[str, int] = field(default_factory=dict)  # species, by the cell as it is written
    kinds: Counter[str] = field(default_factory=Counter)
    overlong: list[Row] = field(default_factory=list)

    def add(self, row: Row) -> None:
        layout = self.layout
        if is_overlong(self.grid, layout, row):
            self.overlong.append(row)
        role = self.globi.source_role(row) if self.globi else "consumer"
        if role is None:
            return
        text = row.cell(layout.weight)
        weight = self.weights.read(text)
        if weight < 0:
            raise self.grid.refuse(
                row, f"a feeding link cannot weigh {text}; delete the row or the column"
            )
        order = _sides(layout)
        species = {side: self._species(row, side) for side in order}
        self.beside.add(row, (species[0], species[1]))
        if weight != 0:
            kind = row.cell(layout.kind)
            self.kinds[kind] += 1
            first, second = order if role == "consumer" else order[::-1]
            self.draft.link(species[first], species[second], weight, link_kind(kind))

    def _species(self, row: Row, side: int) -> int:
        columns = self.layout.columns
        key = row.cells[columns.ends[side]]
        name = row.cell(columns.labels[side]) if columns.labels else ""
        if key not in self.known:
            self.known[key] = self.draft.species(cells.species_key(key), name)
        elif name and (earlier := self.draft.names[self.known[key]]) not in (name, key):
            raise self.grid.refuse(
                row,
                f"the id {key} is {name!r} here, but was {earlier!r}; mend it, or choose the "
                "columns of names with `--columns`",
            )
        return self.known[key]


def read_links(grid: Grid, layout: Layout, keys: tuple[int, ...] = ()) -> Draft:
    """Read the links below the header. The columns in `keys` told this web from others."""
    draft = _empty_draft(grid, layout)
    body = grid.head[layout.start :]
    weights = Weights(notation_of(grid, (row.cell(layout.weight) for row in body)))
    globi = GlobiRows(layout.globi, layout.header) if layout.globi else None
    links = _Links(grid, layout, draft, weights, Beside.of(layout), globi)
    _add_rows(links)
    _check_types(links)
    _remark(links)
    _mark_parasites(draft, layout)
    weights.finish(draft, "row")
    links.beside.finish(draft, grid)
    if globi:
        globi.finish(draft)
    used = (*layout.columns.ends, *(layout.columns.labels or ()), layout.weight, layout.kind, *keys)
    traits = (column.place for column in links.beside.columns)
    unused = numeric_headings(layout.header, body, (*used, *traits))
    note_unused(draft, unused)
    if layout.weight is None and len(unused) == 1:
        _warn_of_zeros(draft, unused[0], body, layout.header.index(unused[0]))
    return draft


def is_overlong(grid: Grid, layout: Layout, row: Row) -> bool:
    """Say whether a row runs past the header. In text it is refused: a name may have been split."""
    width = len(layout.header) or max(*layout.columns.ends, layout.weight or 0) + 1
    if len(row.cells) <= width or (layout.columns.settled and not layout.header):
        return False
    if grid.separator:
        raise grid.refuse(
            row,
            f"this row has {len(row.cells)} cells where {width} were expected; put names "
            "that hold the separator in double quotes, or give each column a heading",
        )
    return True


def is_header_again(layout: Layout, row: Row) -> bool:
    return row.filled == [cell for cell in layout.header if cell]


def lacks_a_name(layout: Layout, row: Row) -> bool:
    first, second = map(row.cell, layout.columns.ends)
    if first in cells.ERRORS or second in cells.ERRORS:
        return True
    if layout.globi:
        return is_unnamed(first) or is_unnamed(second)
    return not first.strip("-:") or not second.strip("-:")


def _sides(layout: Layout) -> tuple[int, int]:
    """Say which of the layout's two ends is the draft's first: the left one, if roles are known."""
    ends = layout.columns.ends
    return (1, 0) if layout.columns.settled and ends[0] > ends[1] else (0, 1)


def _empty_draft(grid: Grid, layout: Layout) -> Draft:
    ends = layout.columns.ends
    side = _sides(layout)[0]
    left = ends[side]
    name = f"the column {layout.header[left]!r}" if layout.header else f"column {left + 1}"
    form = "a list of links"
    if len(layout.header) > 2:
        form += f" between {layout.header[min(ends)]!r} and {layout.header[max(ends)]!r}"
    draft = Draft(grid.source, form, name, warnings=[*layout.warnings])
    if layout.columns.settled:
        draft.first = "consumer" if side else "resource"
        draft.certain = True
    top = layout.start - 1 if layout.header else layout.start
    if titles := grid.head[:top]:
        draft.notes.append(f"Skipped above the table: {lines(titles)}.")
    return draft


def _add_rows(links: _Links) -> None:
    """Add the rows that are links, and say which were not."""
    layout = links.layout
    known = links.known
    draft = links.draft
    ends = [layout.columns.ends[side] for side in _sides(layout)]
    halves = []
    doubtful = []
    repeated = 0
    for row in links.grid.rows(layout.start):
        first, second = row.cell(ends[0]), row.cell(ends[1])
        if lacks_a_name(layout, row):
            halves.append(row)
        elif first in known and second in known:
            links.add(row)
        elif is_header_again(layout, row):
            repeated += 1
        elif first not in known and not layout.globi and cells.is_prose([first, second]):
            doubtful.append(row)
        else:
            links.add(row)
    remarks = _footnotes(doubtful, ends, known)
    for row in doubtful:
        if row.line not in remarks:
            links.add(row)
    _check_halves(links, halves, ends[0])
    if remarks:
        draft.warnings.append(f"Skipped as notes, not links: {lines(list(remarks.values()))}.")
    if repeated:
        draft.notes.append(f"Skipped {counted(repeated, 'repeat')} of the header.")


def _footnotes(rows: list[Row], ends: list[int], known: dict[str, int]) -> dict[int, Row]:
    """Of the rows that read like prose, pick those that share no name with any other row."""
    uses = Counter(row.cells[end] for row in rows for end in ends)
    return {
        row.line: row
        for row in rows
        if cells.is_total(row.cells[ends[0]])
        or all(row.cells[end] not in known and uses[row.cells[end]] == 1 for end in ends)
    }


def _check_halves(links: _Links, halves: list[Row], left: int) -> None:
    draft = links.draft
    hanging = [row for row in halves if not row.cell(left) and not cells.is_prose(row.cells)]
    if len(hanging) > max(1, len(draft.kinds) / LINKS_PER_GAP) and not links.globi:
        raise links.grid.refuse(
            hanging[0],
            f"this row and {len(hanging) - 1:,} more have nothing in {draft.first_end}; if a name "
            "stands for the rows below it, fill it down, and otherwise delete these rows",
        )
    if halves:
        draft.warnings.append(
            f"Skipped {counted(len(halves), 'row')} without two names: {lines(halves)}. "
            "A species with no links belongs in a species table."
        )


def _check_types(links: _Links) -> None:
    draft = links.draft
    if turned := [kind for kind in links.kinds if cells.squeezed(kind).endswith("by")]:
        raise InputError(
            f"{draft.source}: links of the type {turned[0]!r} run the other way; swap their ends"
        )
    rows = len(draft.kinds) + links.weights.zeros
    unweighted = sum(map(math.isnan, draft.weights))
    pairs = len(set(draft.ends[::2])) * len(set(draft.ends[1::2]))
    lists_every_pair = rows == pairs and pairs > 3
    if links.layout.weight is not None and lists_every_pair and 0 < unweighted < rows:
        raise InputError(
            f"{draft.source}: it lists every pair, and {unweighted:,} have no weight; write 0 for "
            "those that are no link, and 1 for those that are"
        )
    if other := [kind for kind in links.kinds if _NOT_FEEDING.search(kind)]:
        draft.warnings.append(
            f"Every row counts as feeding, even {listing(other)}. Delete those that are not."
        )


def _remark(links: _Links) -> None:
    draft = links.draft
    layout = links.layout
    if not layout.header and len(draft.kinds) > 2 and _might_be_a_header(draft):
        first_row = lines([links.grid.head[layout.start]])
        draft.warnings.append(f"Took {first_row} as a link. If it is a header, delete it.")
    if not layout.columns.settled and _has_a_side_of_numbers(draft):
        draft.warnings.append(
            "One column has names and the other only numbers, which were taken for species too. If "
            "they are amounts, head the names `Prey` and the numbers with the consumer's name."
        )
    if links.overlong:
        draft.warnings.append(
            f"Passed over cells that have no heading: {lines(links.overlong)}. Check that no name "
            "was split in two."
        )
    if respelled := [cell for cell in links.known if cells.species_key(cell) != cell]:
        draft.notes.append(f"Read as whole numbers: the ids {listing(respelled, 3)}.")


def _mark_parasites(draft: Draft, layout: Layout) -> None:
    """Under a heading such as `parasite`, every consumer is one."""
    consumers = layout.columns.ends[1]
    if layout.header and "parasit" in layout.header[consumers].casefold():
        side = 1 if draft.first == "resource" else 0
        draft.parasites = set(draft.ends[side::2])


def _warn_of_zeros(draft: Draft, heading: str, rows: list[Row], column: int) -> None:
    """The one column of numbers may be weights under a heading that is not known."""
    if zeros := [row for row in rows if cells.number(row.cell(column)) == 0]:
        draft.warnings.append(
            f"Rows with 0 under {heading!r} count as links: {lines(zeros)}. If 0 means no link, "
            "head that column `weight`."
        )


def _has_a_side_of_numbers(draft: Draft) -> bool:
    sides = [set(draft.ends[side::2]) for side in (0, 1)]
    numeric = [{cells.number(draft.names[one]) is not None for one in side} for side in sides]
    return numeric == [{False}, {True}]


def _might_be_a_header(draft: Draft) -> bool:
    """The first row's names never come again, or it is the `0,1` that pandas writes."""
    rest = set(draft.ends[2:])
    return 0 not in rest and (1 not in rest or draft.names[:2] == ["0", "1"])
