"""The sheets of an xlsx, xls or ods workbook."""

import io
import re
from typing import TYPE_CHECKING

from trophos.base import limits
from trophos.base.errors import InputError, unknown
from trophos.readers.files.content import too_large
from trophos.readers.sheets.grid import Grid, value_grid

if TYPE_CHECKING:
    from zipfile import ZipFile

WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# The type of a cell whose formula failed, if it shows anything but #N/A.
_ERROR_TYPE = re.compile(rb' t="e"(?=[^<>]*>(?:<f[^<]*(?:</f>)?)?<v>#(?!N/A))')


def sheet_name(grid: Grid, source: str) -> str:
    return grid.source.removeprefix(source)[1:-1]


def workbook_grids(source: str, data: bytes, sheet: str | int | None) -> list[Grid]:
    """Give the chosen sheet, or else each that is not empty."""
    import python_calamine as calamine

    try:
        if data.startswith(b"PK"):
            data = _fit_for_calamine(source, data)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = (
            book.sheet_names if sheet is None else [_chosen_name(source, book.sheet_names, sheet)]
        )
        found = [
            value_grid(f"{source}[{name}]", book.get_sheet_by_name(name).to_python(False))
            for name in names
        ]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # a damaged workbook can make the Rust reader panic
        raise InputError(
            f"{source}: it is damaged, locked by a password or not a workbook; save it as CSV"
        ) from None
    return [grid for grid in found if grid.head] or found[:1]


def _chosen_name(source: str, names: list[str], sheet: str | int) -> str:
    wanted = str(sheet).strip()
    if same := [name for name in names if name.strip().casefold() == wanted.casefold()]:
        return same[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise InputError(f"{source}: {unknown('sheet', sheet, names)}")


def _fit_for_calamine(source: str, data: bytes) -> bytes:
    """Refuse a workbook that is too large, and turn its failed formulas into text."""
    import zipfile

    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
        raise too_large(source)
    failed = set()
    for member in filter(_is_sheet, archive.namelist()):
        sheet = archive.read(member)
        _check_span(source, sheet)
        if _ERROR_TYPE.search(sheet):
            failed.add(member)
    return _with_errors_as_text(archive, failed) if failed else data


def _check_span(source: str, sheet: bytes) -> None:
    """A sheet is held as a full rectangle, so one stray cell far away can fill the memory."""
    rows, columns = _span(sheet)
    if rows * columns > limits.SHEET_CELLS:
        raise InputError(
            f"{source}: a sheet spans {rows:,} rows and {columns:,} columns, past the limit "
            f"of {limits.SHEET_CELLS:,} cells; delete stray cells, or save it as CSV"
        )


def _with_errors_as_text(archive: "ZipFile", failed: set[str]) -> bytes:
    """calamine gives a cell such as #DIV/0! as empty, which would pass for no link or no value."""
    import zipfile

    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as retyped:
        for member in dict.fromkeys(archive.namelist()):
            content = archive.read(member)
            if member in failed:
                content = _ERROR_TYPE.sub(b' t="str"', content)
            retyped.writestr(member, content)
    return copy.getvalue()


def _is_sheet(member: str) -> bool:
    return member.startswith("xl/worksheets/") and member.endswith(".xml")


def _span(sheet: bytes) -> tuple[int, int]:
    """Give the last row and column that a sheet's XML fills. Columns are lettered from A."""
    rows = columns = 0
    for cell in re.finditer(rb'<c r="([A-Z]+)(\d+)"[^>/]*>', sheet):
        column = 0
        for letter in cell[1]:
            column = 26 * column + letter - ord("A") + 1
        rows = max(rows, int(cell[2]))
        columns = max(columns, column)
    return rows, columns
