"""Refuse a list of links that is too long, without splitting its lines into cells."""

import re
from itertools import islice

from trophos.readers.files.tally import refuse_many_links
from trophos.readers.links.globi import SOURCE_EATS, TARGET_EATS
from trophos.readers.links.layout import Layout
from trophos.readers.sheets.grid import Grid
from trophos.readers.sheets.text import text_lines


def refuse_long_list(grid: Grid, layout: Layout, keys: tuple[int, ...]) -> None:
    """Count only the rows that plainly are links. The columns in `keys` tell webs apart."""
    body = grid.head[layout.start :]
    if not grid.long_text or not body:
        return
    above = islice(text_lines(grid.long_text), body[0].line - 1)
    link = _link_pattern(grid.separator, layout, keys)
    refuse_many_links(grid.source, grid.long_text, link, start=sum(map(len, above)))


def _link_pattern(separator: str, layout: Layout, keys: tuple[int, ...]) -> str:
    beginnings = _beginnings(separator, layout)
    between = r" \t" if separator == " " else re.escape(separator)
    cell = rf'(?:"[^"\n]*+")?+[^{between}\n]*+'
    patterns = []
    for column in range(max(*beginnings, *keys) + 1):
        beginning = f'(?="?{beginnings[column]})' if column in beginnings else ""
        patterns.append(" *+" + beginning + (f"({cell})" if column in keys else cell))
    return f"[{between}]".join(patterns)


def _beginnings(separator: str, layout: Layout) -> dict[int, str]:
    """Say how a link's cells begin: its names, a weight that is not 0, and a type that feeds."""
    beginnings = dict.fromkeys(layout.columns.ends, r"\w")
    if layout.weight is not None:
        marks = ".,".replace(separator, "")
        beginnings[layout.weight] = f"[0{marks}]*+[1-9]"
    if layout.globi:
        kind = layout.globi.kind_id if layout.globi.kind is None else layout.globi.kind
        assert kind is not None
        beginnings[kind] = f"(?i:{'|'.join([*SOURCE_EATS, *TARGET_EATS])})"
    return beginnings
