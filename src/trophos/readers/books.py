"""Find the web among a workbook's sheets."""

from dataclasses import replace
from functools import partial

from trophos.base.errors import InputError, listing
from trophos.readers.choice import Parts, Webs
from trophos.readers.draft import Draft
from trophos.readers.sheets.cells import squeezed
from trophos.readers.sheets.grid import MOST_TITLES, Grid
from trophos.readers.sheets.workbooks import sheet_name, workbook_grids
from trophos.readers.species.table import add_species_table
from trophos.readers.tables import Columns, table_webs

MOST_SHEETS = 30


def workbook_webs(source: str, data: bytes, sheet: str | int | None, columns: Columns) -> Webs:
    """Hold the chosen sheet's webs, or those of the one sheet that has any, or else all."""
    sheets = workbook_grids(source, data, None)
    chosen = sheets if sheet is None else workbook_grids(source, data, sheet)
    webs = table_webs(chosen[0], columns) if len(chosen) == 1 else _best(source, chosen, columns)
    flagged = [grid for grid in sheets if _lists_compartments(grid)]
    if len(sheets) == 1 or len(flagged) != 1:
        return webs
    return webs.changed(partial(_add_compartments, source, data, sheet_name(flagged[0], source)))


def _best(source: str, sheets: list[Grid], columns: Columns) -> Webs:
    readers = {sheet_name(grid, source): partial(table_webs, grid, columns) for grid in sheets}
    parts = Parts.tried(readers)
    clear = [webs for webs in parts.sound.values() if _is_clear(webs)] or [*parts.sound.values()]
    every = parts.together(source, "its sheets")
    if len(clear) == 1:
        note = f"Of {len(sheets)} sheets, only {clear[0].source} plainly holds a web."
        found = clear[0].noting(note)
        return found if found.named else replace(every, unasked=found.draft)
    plea = f"choose a sheet with `--sheet`: {listing(list(readers), MOST_SHEETS)}"
    if not every.named:
        raise InputError(f"{source}: no sheet holds a web; to see why, {plea}")
    return replace(every, plea=plea, unasked=None)


def _is_clear(webs: Webs) -> bool:
    if webs.named:
        return True
    draft = webs.draft()
    return draft.certain or (draft.first is not None and draft.labels_agree)


def _lists_compartments(grid: Grid) -> bool:
    top = grid.head[:MOST_TITLES]
    return any({"isalive", "import"} <= set(map(squeezed, row.cells)) for row in top)


def _add_compartments(source: str, data: bytes, sheet: str, draft: Draft) -> None:
    """foodwebviz keeps what it knows of the compartments on a sheet beside the flows."""
    (grid,) = workbook_grids(source, data, sheet)
    if grid.source != draft.source:
        add_species_table(draft, grid)
