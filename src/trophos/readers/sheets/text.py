"""Split text into rows of cells, finding what separates them."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

from trophos.base.errors import InputError
from trophos.readers.files.tally import is_long
from trophos.readers.links.headers import globi_columns, link_columns
from trophos.readers.sheets.cells import tidy
from trophos.readers.sheets.grid import HEAD, Grid

SEPARATORS = "\t;|,"  # in order of preference: commas also turn up inside names and numbers
GOOD_FIT = 0.7  # from here, one of those is preferred to spaces
HEADER_LINES = 30  # that are searched for a known header
Numbered = Iterator[tuple[int, list[str]]]


class _Fit(NamedTuple):
    """How well a separator suits a text. Better ones sort later."""

    shows_header: bool
    share: float  # of the lines that it splits, and half that of those which it splits alike


def text_grid(source: str, text: str) -> Grid:
    """Make a grid from delimited text."""
    long_text = text if is_long(text) else ""
    if declared := re.match(r'"?sep=(.)"?\n', text):
        separator = declared[1]
        text = text[declared.end() - 1 :]
    elif _is_bare_globi(text):
        return Grid(source, "\t", long_text=long_text).with_text(_split_at_tabs(text))
    else:
        separator = _separator(list(islice(filter(str.strip, text_lines(text)), HEAD)))
    rows = _parsed(source, text, separator)
    first = list(islice(rows, HEAD))
    ruled = len({len(cells) for _, cells in first if cells}) == 1
    return Grid(source, separator, ruled, long_text=long_text).with_text(chain(first, rows))


def text_lines(text: str) -> Iterator[str]:
    """Yield the lines with their ends, and hold no second copy of the text."""
    return (line[0] for line in re.finditer(r".*\n|.+", text))


def _is_bare_globi(text: str) -> bool:
    """GloBI's tab-separated files quote nothing, and their citations hold lone quotation marks."""
    header = next(text_lines(text), "")
    if '"' in header or not globi_columns(header.split("\t")):
        return False
    tabs = header.count("\t")
    return all(line.count("\t") == tabs for line in text_lines(text) if line.strip())


def _split_at_tabs(text: str) -> Numbered:
    for number, line in enumerate(text_lines(text), 1):
        cells = line.rstrip("\n").split("\t")
        if '"' in line:
            cells = [re.sub(r'^"(.*)"$', r"\1", cell) for cell in cells]
        yield number, cells


def _reader(lines: Iterable[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.replace("\t", " ").strip(" ") for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _parsed(source: str, text: str, separator: str) -> Numbered:
    line = 1
    unbalanced = text.count('"') % 2 == 1
    reader = _reader(text_lines(text), separator)
    try:
        for cells in reader:
            if unbalanced or reader.line_num > line:
                _refuse_swallowed_rows(cells, separator, unbalanced)
            yield line, _uncommented(cells) if separator == " " else cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{source}:{line}: a quotation mark opens here and is not closed on this line, or a "
            "cell is far too long; mend the line"
        ) from None


def _refuse_swallowed_rows(cells: list[str], separator: str, unbalanced: bool) -> None:
    for cell in cells:
        ended_lines = cell.split("\n")[:-1]
        if ended_lines and (unbalanced or all(separator in line for line in ended_lines)):
            raise csv.Error


def _uncommented(cells: list[str]) -> list[str]:
    """Join a comment's words into one cell, unless they are a header."""
    if not cells or not cells[0].startswith(("#", "%")):
        return cells
    words = [word for word in (cells[0].lstrip("#%"), *cells[1:]) if word]
    return words if link_columns(words) else [" ".join(cells)]


def _separator(lines: list[str]) -> str:
    """Take the separator that shows a known header, or else that splits most lines alike."""
    fits = {separator: fit for separator in (*SEPARATORS, " ") if (fit := _fit(lines, separator))}
    if all(re.fullmatch(r"\S+\s+\S+(\s+[\d,]+)+\s*", line) for line in lines if "," in line):
        fits.pop(",", None)  # decimal commas between spaces
    good = [
        separator
        for separator, fit in fits.items()
        if separator != " " and (fit.shows_header or fit.share >= GOOD_FIT)
    ]
    return max(good or fits, key=fits.__getitem__, default=",")


def _fit(lines: list[str], separator: str) -> _Fit | None:
    try:
        rows = [[tidy(cell) for cell in row] for row in _reader(lines, separator)]
    except csv.Error:
        return None
    widths = Counter(len(row) for row in rows if len(row) > 1)
    split = widths.total()
    if 3 * sum(any(row[1:]) for row in rows) <= split:  # only stray ones, at the ends of lines
        return None
    named = any(len(row) in widths and link_columns(row) for row in rows[:HEADER_LINES])
    return _Fit(named and split > 1, (split + max(widths.values()) / 2) / len(lines))
