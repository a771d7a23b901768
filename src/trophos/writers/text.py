"""Tables as CSV: UTF-8, with every digit, and with text exactly as it is."""

import re
from collections.abc import Iterable
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as compute
from pyarrow import csv

FORMULA = r"^\s*[=+@-].*[^\d.]|^\s*="  # what a spreadsheet would compute


def write_csv(path: Path, schema: pa.Schema, parts: Iterable[pa.Table]) -> list[str]:
    """Write rows, and give some of the texts that a spreadsheet would take for formulas."""
    formulas = [name for name in schema.names if re.search(FORMULA, name)]
    with csv.CSVWriter(path, schema) as writer:
        for part in parts:
            writer.write_table(part)
            formulas = formulas or _formulas_in(part)
    return formulas


def _formulas_in(rows: pa.Table) -> list[str]:
    """Give the first that is found, in a list."""
    for column in (column for column in rows.columns if column.type == pa.string()):
        found = column.filter(compute.match_substring_regex(column, FORMULA))
        if len(found):
            return [found[0].as_py()]
    return []
