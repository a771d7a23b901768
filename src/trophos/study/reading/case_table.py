"""Read a table of cases: a row for each case, and a column for each thing that some case sets."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Any

from trophos.base import limits
from trophos.base.errors import InputError, listing
from trophos.readers.files.content import read_bytes
from trophos.readers.sheets import cells
from trophos.readers.sheets.grid import Grid, Row
from trophos.readers.sheets.notation import (
    GROUPED_OR_DECIMAL,
    decimal_marks,
    mark_in,
    usual_mark,
)
from trophos.readers.sheets.opening import grids
from trophos.steps.definition import STAGES
from trophos.study.reading.source import Located, located, parse_yaml
from trophos.study.reading.values import validated

NAME_HEADINGS = ("case", "cases", "treatment", "scenario", "name", "label", "id")
REMARK_HEADINGS = ("note", "notes", "comment", "comments", "remark", "remarks", "description")
UNSET = ("", "na", "n/a", "#n/a", "nan", "-", "–", "—")
MOST_ROWS = limits.SWEEP_POINTS + 1000  # with room for titles and footnotes
MISSPELT = 0.8  # the likeness to a parameter's name from which a heading is taken for it
FLAGS = {"true": True, "yes": True, "false": False, "no": False}
_FOOTNOTE = re.compile(r"[#*†‡]|\W+$|(notes?|source)\s*:|(exported|generated)\s", re.IGNORECASE)


@dataclass(frozen=True)
class Cell(Located):
    """A cell's text. What it means depends on the type of the parameter that it sets."""

    number: float | None = None
    doubt: str = ""  # why it cannot be told which number it is


def read_case_table(path: Path, at: Located, keys: Collection[str]) -> Located:
    """Give the cases as a study file would list them. `keys` are all that any step can be given."""
    grid = _grid(path, at)
    rows = list(islice(grid.rows(), MOST_ROWS + 1))
    if len(rows) > MOST_ROWS:
        raise at.refuse(
            f"{at.value} lists more than {limits.SWEEP_POINTS:,} cases, which is the limit; "
            "split the study"
        )
    place = _header_place(rows, keys)
    body = [row for row in rows[place + 1 :] if not _is_footnote(row)]
    if not body:
        raise at.refuse(
            f"{at.value} lists no case; it needs a header such as `case,efficiency`, and a row "
            "for each case"
        )
    header = rows[place]
    name_column, columns = _columns(grid, header, body, keys)
    marks = _decimal_marks(grid, [row.cell(column) for row in body for column in columns])
    headings = {key: Located(key, f"{grid.source}:{header.line}") for key in columns.values()}
    cases: dict[str, Located] = {}
    names: dict[str, Located] = {}
    for number, row in enumerate(body, 1):
        name = str(number) if name_column is None else row.cell(name_column)
        here = f"{grid.source}:{row.line}"
        if not name:
            raise grid.refuse(row, "this case has no name; give it one")
        if name in names:
            raise grid.refuse(row, f"{name!r} is repeated (first at {names[name].place}); keep one")
        given = {
            key: _cell(key, row.cell(column), here, marks, typed=not grid.separator)
            for column, key in columns.items()
            if row.cell(column).casefold() not in UNSET
        }
        names[name] = Located(name, here)
        cases[name] = Located(given, here, keys=headings)
    return Located(cases, at.place, at.context, names)


def cell_value(given: Located, annotation: Any) -> Located:
    """Read a cell as its parameter's type asks. A value from the study file stays as it is."""
    if not isinstance(given, Cell):
        return given
    if given.doubt:
        raise given.refuse(given.doubt)
    readings = [located(value, given.place) for value in _readings(given)]
    for reading in readings:
        try:
            validated("", annotation, reading)
        except InputError:
            continue
        return reading
    return readings[0]


def _readings(cell: Cell) -> list[Any]:
    """List what a cell could mean, the likeliest first."""
    text = cell.value
    readings: list[Any] = []
    if re.fullmatch(r"0\d+|\d+\.\d*0", text):  # as a name, 007 is not 7, nor 1.10 1.1
        readings.append(text)
    if cell.number is not None:
        readings.append(int(cell.number) if text.isdecimal() else cell.number)
    if text.casefold() in FLAGS:
        readings.append(FLAGS[text.casefold()])
    if text.startswith(("[", "{")) or text == "null":
        readings.append(_yaml(cell).plain())
    return [*readings, text, [text]]


def _yaml(cell: Located) -> Located:
    try:
        return located(parse_yaml(cell.value, cell.place).plain(), cell.place)
    except InputError:
        raise cell.refuse(
            f"{cell.shown()} is not valid YAML; check its brackets and quotes"
        ) from None


def _cell(key: str, text: str, place: str, marks: str, typed: bool) -> Located:
    if key in STAGES:
        return _yaml(Located(text, place))
    if not GROUPED_OR_DECIMAL.fullmatch(text):
        return Cell(text, place, number=cells.number(text))
    mark = mark_in(text)
    if marks == mark or (len(marks) == 1 and not typed):  # typed numbers all have a point
        return Cell(text, place, number=float(text.replace(mark, "." if mark in marks else "")))
    mend = f"write {text}0 or {text.replace(mark, '')}"
    if typed:
        mend = "retype the numbers that are stored as text"
    return Cell(text, place, doubt=f"{key} is {text}, which can be read two ways; {mend}")


def _decimal_marks(grid: Grid, texts: Sequence[str]) -> str:
    """Give the decimal marks that the table's numbers show, or else the separator's usual one."""
    usual = usual_mark(grid)
    unusual = any(GROUPED_OR_DECIMAL.fullmatch(text) and usual not in text for text in texts)
    return decimal_marks(texts) or ("" if unusual else usual)


def _grid(path: Path, at: Located) -> Grid:
    try:
        found = grids(at.value, read_bytes(path))
    except InputError as error:
        raise at.refuse(str(error)) from None
    named = [grid for grid in found if grid.source.casefold().endswith("[cases]")]
    if len(found) > 1 and not named:
        raise at.refuse(f"{at.value} has several sheets; call the one that lists the cases `cases`")
    return (named or found)[0]


def _key(heading: str, keys: Collection[str]) -> str:
    """Take `Max decay` for max_decay."""
    tidied = re.sub(r"[ -]", "_", heading.casefold())
    return tidied if not _is_key(heading, keys) and _is_key(tidied, keys) else heading


def _is_key(heading: str, keys: Collection[str]) -> bool:
    return heading.rpartition(".")[2] in keys


def _header_place(rows: Sequence[Row], keys: Collection[str]) -> int:
    """Find the row with the most headings; titles may stand above it."""

    def score(row: Row) -> tuple[int, int]:
        known = [c.casefold() in NAME_HEADINGS or _is_key(_key(c, keys), keys) for c in row.filled]
        return sum(known), len(row.filled)

    return max(range(len(rows)), key=lambda place: score(rows[place]), default=0)


def _is_footnote(row: Row) -> bool:
    first, *others = row.filled
    return not others and first not in cells.ERRORS and bool(_FOOTNOTE.match(first))


def _holds_names(heading: str, column: int, body: Sequence[Row], keys: Collection[str]) -> bool:
    """Tell a column of names from one of a parameter, which may be misspelt."""
    texts = [row.cell(column) for row in body]
    numbers = all(cells.number(text) is not None for text in texts if text)
    near_keys = get_close_matches(heading.casefold(), keys, cutoff=MISSPELT)
    like_key = _is_key(heading, keys) or bool(near_keys)
    return not like_key and (not numbers or cells.counts_up(texts))


def _columns(
    grid: Grid, header: Row, body: Sequence[Row], keys: Collection[str]
) -> tuple[int | None, dict[int, str]]:
    """Give the column of names, if there is one, and the key of each column that sets something."""
    headings = [_key(cell, keys) for cell in header.cells]
    folded = [heading.casefold() for heading in headings]
    used = [c for c in range(len(headings)) if headings[c] or any(row.cell(c) for row in body)]
    name_column = next((folded.index(name) for name in NAME_HEADINGS if name in folded), None)
    if name_column is None and _holds_names(headings[used[0]], used[0], body, keys):
        name_column = used[0]
    if not headings[used[0]] and cells.counts_up([row.cell(used[0]) for row in body]):
        used = used[1:]  # it only numbers the rows
    used = [c for c in used if c != name_column and folded[c] not in REMARK_HEADINGS]
    for row in body:
        if len(row.cells) > len(headings) or any(row.cell(c) for c in used if not headings[c]):
            raise grid.refuse(
                row,
                "this row has a value in a column without a heading; name the column, or put "
                "quotes round a list or a number with a decimal comma",
            )
    columns = {column: headings[column] for column in used}
    _check_headings(grid, header, list(columns.values()), headings, keys)
    return name_column, columns


def _check_headings(
    grid: Grid, header: Row, setting: list[str], headings: list[str], keys: Collection[str]
) -> None:
    """Check those of the `headings` that are `setting` something. Near misses are refused later."""
    if not setting:
        raise grid.refuse(header, "no column sets anything; head each with a parameter's name")
    for key in setting:
        if not _is_key(key, keys) and not get_close_matches(key, keys):
            raise grid.refuse(
                header, f"unknown parameter {key!r}; if it holds remarks, head it `notes`"
            )
    if repeated := sorted({key for key in setting if headings.count(key) > 1}):
        raise grid.refuse(header, f"{listing(repeated)} heads two columns; keep one")
