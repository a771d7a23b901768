"""Open the tables of a file, whatever they are to be read as."""

from trophos.base.errors import InputError
from trophos.readers.files.encodings import decode
from trophos.readers.sheets.frames import PARQUET, parquet_grid
from trophos.readers.sheets.grid import Grid
from trophos.readers.sheets.text import text_grid
from trophos.readers.sheets.workbooks import WORKBOOKS, workbook_grids


def grids(
    source: str, data: bytes, sheet: str | int | None = None, encoding: str | None = None
) -> list[Grid]:
    """Open a file's tables: one, or else each sheet of a workbook that is not empty."""
    if data.startswith(WORKBOOKS):
        return workbook_grids(source, data, sheet)
    if sheet is not None:
        raise InputError(f"{source}: it is not a workbook, so it has no sheets; leave `sheet` out")
    if data.startswith(PARQUET):
        return [parquet_grid(source, data)]
    text, warnings = decode(data, source, encoding)
    grid = text_grid(source, text)
    grid.warnings.extend(warnings)
    return [grid]
