"""Tables as the sheets of a workbook. Text is only ever written as text."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from trophos.base.errors import InputError

# The most that Excel allows.
ROWS = 1_048_575  # below a header
COLUMNS = 16_384
LETTERS = 32_767  # in a cell
NAME_LETTERS = 31  # in a sheet's name

NARROWEST, WIDEST = 10, 40  # a column, in letters
RESERVED = {"history"}  # Excel keeps this name for itself
INSTEAD = "use `--to csv`, or choose rows with --table, --point or --replicate"


@dataclass(frozen=True)
class SheetRows:
    columns: list[str]
    count: int
    parts: Iterable[pa.Table]


def write_workbook(path: Path, sheets: Mapping[str, SheetRows]) -> None:
    for name, rows in sheets.items():
        if rows.count > ROWS or len(rows.columns) > COLUMNS:
            raise InputError(
                f"{name} has {rows.count:,} rows and {len(rows.columns):,} columns, but a sheet "
                f"holds {ROWS:,} and {COLUMNS:,}; {INSTEAD}"
            )
    try:
        with xlsxwriter.Workbook(path, {"constant_memory": True, "use_zip64": True}) as book:
            bold = book.add_format({"bold": True})
            taken = set(RESERVED)
            for name, rows in sheets.items():
                _write_sheet(book.add_worksheet(_sheet_name(name, taken)), rows, bold)
    except FileCreateError as error:
        raise error.args[0] from None


def _sheet_name(table: str, taken: set[str]) -> str:
    names = (f"{table[: NAME_LETTERS - 4]}_{number}" for number in range(1, len(taken) + 2))
    name = next(name for name in (table[:NAME_LETTERS], *names) if name.casefold() not in taken)
    taken.add(name.casefold())
    return name


def _write_sheet(sheet: Any, rows: SheetRows, bold: Any) -> None:
    sheet.freeze_panes(1, 0)
    for column, name in enumerate(rows.columns):
        sheet.set_column(column, column, min(max(len(name) + 2, NARROWEST), WIDEST))
        _write_text(sheet, 0, column, name, bold)
    for number, row in enumerate(_values(rows.parts), 1):
        for column, value in enumerate(row):
            if isinstance(value, bool):
                sheet.write_boolean(number, column, value)
            elif isinstance(value, int | float) and math.isfinite(value):
                sheet.write_number(number, column, value)
            elif value is not None and value == value:  # NaN leaves the cell empty
                _write_text(sheet, number, column, str(value))


def _values(parts: Iterable[pa.Table]) -> Iterator[tuple[Any, ...]]:
    for part in parts:
        yield from zip(*(column.to_pylist() for column in part.columns), strict=True)


def _write_text(sheet: Any, row: int, column: int, text: str, look: Any = None) -> None:
    if len(text) > LETTERS:
        raise InputError(
            f"{sheet.name} has a text of {len(text):,} letters in row {row + 1:,}, but a cell "
            f"holds {LETTERS:,}; use `--to csv`"
        )
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for markup
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text, look)
