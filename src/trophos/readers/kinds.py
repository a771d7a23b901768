"""Decide what a source is. A file's kind is known by its content, never by its name."""

import re
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

from trophos.base.errors import InputError
from trophos.readers.books import workbook_webs
from trophos.readers.choice import Webs, only
from trophos.readers.draft import Draft
from trophos.readers.files.content import read_bytes
from trophos.readers.files.encodings import decode
from trophos.readers.matrices.arrays import read_array
from trophos.readers.matrices.market import MARKET, read_market
from trophos.readers.networks.edgelist import is_edgelist, read_edgelist
from trophos.readers.networks.gml import GML, read_gml
from trophos.readers.networks.graphml import XML, graphml_webs
from trophos.readers.networks.lgl import is_lgl, read_lgl
from trophos.readers.networks.nodes import read_networkx
from trophos.readers.networks.pajek import PAJEK, pajek_webs
from trophos.readers.networks.scor import is_scor, read_scor
from trophos.readers.r.cheddar import folder_webs
from trophos.readers.r.values import R_FILES
from trophos.readers.sheets.frames import PARQUET, frame_grid
from trophos.readers.sheets.opening import grids
from trophos.readers.sheets.text import text_grid
from trophos.readers.sheets.workbooks import WORKBOOKS
from trophos.readers.tables import Columns, table_webs

START = 2**16  # letters that are enough to know most kinds by
_JSON = re.compile(r'\s*[{\[]\s*["{\[]')


def _refuse_json(source: str, text: str) -> Draft:
    raise InputError(f"{source}: Trophos does not read JSON; save the links as CSV")


# The first test that a text passes decides. A text that passes none is a table.
TEXT_KINDS: tuple[tuple[Callable[[str], object], Callable[[str, str], Draft | Webs]], ...] = (
    (lambda text: XML.match(text, 0, START), graphml_webs),
    (MARKET.match, read_market),
    (lambda text: GML.search(text, 0, START), read_gml),
    (lambda text: PAJEK.search(text, 0, START), pajek_webs),
    (is_scor, read_scor),
    (_JSON.match, _refuse_json),
    (is_edgelist, read_edgelist),
    (is_lgl, read_lgl),
)


def open_webs(
    source: Any,
    sheet: str | int | None = None,
    columns: Columns = None,
    encoding: str | None = None,
) -> Webs:
    """Read a path, a networkx graph, a DataFrame or an array once, for all the webs in it."""
    if isinstance(source, str | PathLike):
        return _file_webs(Path(source), sheet, columns, encoding)
    if hasattr(source, "is_directed"):
        return only(read_networkx(source))
    if hasattr(source, "itertuples"):
        return table_webs(frame_grid("the DataFrame", source), columns)
    return only(read_array(source))


def _file_webs(path: Path, sheet: str | int | None, columns: Columns, encoding: str | None) -> Webs:
    if path.is_dir():
        return folder_webs(path, encoding)
    source = str(path)
    data = read_bytes(path)
    if data.startswith(R_FILES):
        from trophos.readers.r.objects import r_webs

        webs = r_webs(source, data, columns, encoding)
        return webs if sheet is None else only(webs.draft(sheet))  # as release 1.0 chose one
    if data.startswith(WORKBOOKS):
        return workbook_webs(source, data, sheet, columns)
    if data.startswith(PARQUET) or sheet is not None or columns:
        return table_webs(grids(source, data, sheet, encoding)[0], columns)
    text, warnings = decode(data, source, encoding)
    del data  # a database is large
    reader = next((reader for test, reader in TEXT_KINDS if test(text)), _table_webs)
    found = reader(source, text)
    webs = found if isinstance(found, Webs) else only(found)
    return webs.changed(lambda draft: draft.warnings.extend(warnings))


def _table_webs(source: str, text: str) -> Webs:
    return table_webs(text_grid(source, text))
