"""Cut a table of links into its webs."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

from trophos.base.errors import listing
from trophos.readers.choice import Loader, Webs, only
from trophos.readers.draft import Draft
from trophos.readers.links import headers
from trophos.readers.links.layout import Layout
from trophos.readers.links.length import refuse_long_list
from trophos.readers.links.rows import is_header_again, is_overlong, lacks_a_name, read_links
from trophos.readers.sheets import cells
from trophos.readers.sheets.grid import Grid, Row

OWN_COLUMNS = ["replicate", "resource", "consumer", "weight", "link_type"]  # after the swept ones
OWN_NOTE = (
    "A study's table of links has ids for names, and lacks the species without links. Its table "
    "of species has both, and can be given as the species table."
)

JOINT = "\0"  # which no text holds

Key = tuple[str, ...]
Packed = tuple[int, str]  # a line's number and its joined cells, which take far less memory


def link_webs(grid: Grid, layout: Layout, layout_of: Callable[[Grid], Layout | None]) -> Webs:
    """Hold a table's webs. Each finds its own layout, since one may have weights and one none."""
    own = _own_keys(layout.header)
    named = _columns_named(layout, headers.WEB_NAME)[:1]
    refuse_long_list(grid, layout, own or named)
    samples = () if own else _columns_named(layout, headers.SAMPLE_NAME)
    varying = tuple(c for c in samples if len(_values(grid.head[layout.start :], c)) > 1)
    keys = own or named or (varying or samples)[:1]
    if not keys:
        return only(read_links(grid, layout))
    groups, unplaced = _grouped(grid, layout, keys)

    def read(rows: list[Packed], key: Key = ()) -> Draft:
        part = grid.with_rows(chain(grid.head[: layout.start], map(_unpacked, rows)))
        draft = read_links(part, layout_of(part) or layout, keys)
        if samples:
            _warn_of_pooling(draft, layout, list(_links_among(grid, layout, rows)), samples, keys)
        if key:
            draft.picked_by = {layout.header[c]: value for c, value in zip(keys, key, strict=True)}
        return draft

    def read_all() -> Draft:
        return read(sorted(chain(unplaced, *groups.values())))

    if len(groups) <= 1:
        webs = only(read_all())
        webs = replace(webs, named={key[-1]: webs.draft for key in groups})
    else:
        if named and not own:
            _refuse_unplaced(grid, layout, unplaced, named[0])
        webs = _by_key(grid.source, [layout.header[c] for c in keys], groups, read)
        if not (own or named):
            webs = replace(webs, unasked=read_all)
    return webs.noting(OWN_NOTE) if own else webs


def _own_keys(header: list[str]) -> tuple[int, ...]:
    """Give the columns that tell the webs of a study's `links` table apart."""
    last = header.index("replicate") if "replicate" in header else 0
    if header[last : last + len(OWN_COLUMNS)] != OWN_COLUMNS:
        return ()
    return tuple(column for column in range(last + 1) if header[column])


def _columns_named(layout: Layout, names: Sequence[str]) -> tuple[int, ...]:
    found = (headers.column_named(layout.header, [name]) for name in names)
    return tuple(c for c in found if c is not None and c not in layout.columns.ends)


def _values(rows: list[Row], column: int) -> list[str]:
    return list(dict.fromkeys(filter(None, (row.cell(column) for row in rows))))


def _grouped(
    grid: Grid, layout: Layout, keys: tuple[int, ...]
) -> tuple[dict[Key, list[Packed]], list[Packed]]:
    """Give each web's rows, and the rows that name no web."""
    groups: dict[Key, list[Packed]] = defaultdict(list)
    for row in chain(grid.head[layout.start :], grid.rest):
        key = tuple(grid.spellings[row.cell(column)] for column in keys)
        groups[key].append((row.line, JOINT.join(row.cells)))
    webs = {}
    unplaced = []
    for key, rows in groups.items():
        if any(key) and (first := next(_links_among(grid, layout, rows), None)):
            is_overlong(grid, layout, first)  # a split name would shift its row into a false web
            webs[key] = rows
        else:
            unplaced += rows
    return webs, unplaced


def _unpacked(row: Packed) -> Row:
    return Row(row[0], row[1].split(JOINT))


def _links_among(grid: Grid, layout: Layout, rows: list[Packed]) -> Iterator[Row]:
    finished = (grid.finish(_unpacked(row)) for row in rows)
    return (
        row for row in finished if not (lacks_a_name(layout, row) or is_header_again(layout, row))
    )


def _refuse_unplaced(grid: Grid, layout: Layout, rows: list[Packed], column: int) -> None:
    for row in _links_among(grid, layout, rows):
        if not cells.is_prose(row.filled[:1]):
            raise grid.refuse(
                row,
                f"this link has nothing under {layout.header[column]!r}, which tells the webs "
                "apart; if a name stands for the rows below it, fill it down",
            )


def _by_key(
    source: str,
    headings: list[str],
    groups: dict[Key, list[Packed]],
    read: Callable[[list[Packed], Key], Draft],
) -> Webs:
    """Name each web by its value, or by `column=value` where several columns vary."""
    varying = [n for n in range(len(headings)) if len({key[n] for key in groups}) > 1]
    named: dict[str, Loader] = {}
    aliases: dict[str, str] = {}
    for key, members in groups.items():
        values = ",".join(key[n] or "null" for n in varying)
        spelt_out = ",".join(f"{headings[n]}={key[n] or 'null'}" for n in varying)
        name = spelt_out if len(varying) > 1 else values
        named[name] = partial(read, members, key)
        aliases |= {values: name, spelt_out: name}
    columns = " and ".join(repr(headings[n]) for n in varying)
    noun = "columns" if len(varying) > 1 else "column"
    return Webs(source, named, f"its {noun} {columns}", aliases=aliases)


def _warn_of_pooling(
    draft: Draft, layout: Layout, rows: list[Row], samples: tuple[int, ...], keys: tuple[int, ...]
) -> None:
    for column in samples:
        values = _values(rows, column)
        if len(values) > 1:
            hint = " `--web` takes one of them." if column in keys else ""
            draft.warnings.append(
                f"The rows were pooled into one web, though {layout.header[column]!r} has "
                f"{len(values):,} values ({listing(values, 4)}).{hint}"
            )
