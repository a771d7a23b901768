"""A matrix whose labels stand in its last column."""

from trophos.readers.sheets import cells
from trophos.readers.sheets.grid import Grid, Row

WIDEST_LIST = 4  # a list of links between ids, with a weight and a type, has this many columns


def with_labels_first(grid: Grid) -> Grid:
    """Move a last column of labels to the front, where the other rules look for it."""
    labelled = [row for row in grid.head if _ends_in_a_label(row)]
    if 2 * len(labelled) < len(grid.head) or len(labelled) < 2:
        return grid
    width = len(labelled[0].cells)
    labels = {row.cells[-1] for row in labelled if len(row.cells) == width}
    above = grid.head[: grid.head.index(labelled[0])]
    header = next((row for row in reversed(above) if len(row.cells) >= width - 1), None)
    if header is None or len(labels) < len(labelled):
        return grid
    if cells.is_prose([header.cell(width - 1) or "-"]):
        return grid
    shared = len(labels.intersection(header.cells))
    labels_match = 2 * shared >= min(len(labels), width - 1)
    if not labels_match and (width <= WIDEST_LIST or not _are_words(header)):
        return grid

    def turned(row: Row) -> Row:
        if row is not header and len(row.cells) != width:
            return row
        return Row(row.line, [row.cell(width - 1), *row.cells[: width - 1]]).trimmed()

    return grid.changed(turned)


def _ends_in_a_label(row: Row) -> bool:
    if len(row.cells) < 3 or cells.link_value(row.cells[-1]) is not None:
        return False
    return all(cells.link_value(cell) is not None for cell in row.cells[:-1])


def _are_words(header: Row) -> bool:
    return all(cell and cells.link_value(cell) is None for cell in header.cells[:-1])
