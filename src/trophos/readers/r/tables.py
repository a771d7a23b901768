"""Read R's data frames and matrices as the tables that they would print as."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise

import numpy as np

from trophos.base import limits
from trophos.base.errors import InputError
from trophos.base.types import Role
from trophos.readers.choice import Webs, only
from trophos.readers.draft import Draft, NotAWeb, past_limit
from trophos.readers.links.headers import link_columns
from trophos.readers.matrices.entries import read_matrix
from trophos.readers.matrices.layout import WIDEST_LIST, MatrixLayout
from trophos.readers.r.matrices import Matrix, labels_of
from trophos.readers.r.values import RValue
from trophos.readers.sheets.cells import text_of
from trophos.readers.sheets.grid import Grid, value_grid
from trophos.readers.tables import Columns, table_webs


def frame_grid(source: str, frame: RValue) -> Grid:
    """Make a grid from a data frame. Row names that only count the rows are left out."""
    columns = {name: column.cells for name, column in frame.members.items() if not column.shape[1:]}
    height = max(map(len, columns.values()), default=0)
    columns = {name: cells for name, cells in columns.items() if len(cells) == height}
    row_names = frame.attribute("row.names")
    counted = not row_names or not row_names[0] or all(map(str.isdigit, row_names))
    # R puts an X before a heading that is a number.
    plain = {
        name: name[1:] if name[:1] == "X" and name[1:] in row_names else name for name in columns
    }
    heads_columns = 2 * len(set(row_names) & set(plain.values())) > len(columns) > WIDEST_LIST
    if heads_columns:
        columns = {plain[name]: cells for name, cells in columns.items()}
    if not counted or heads_columns or set(row_names) == set(columns):
        columns = {"": row_names} | columns
    rows = chain([list(columns)], zip(*columns.values(), strict=True))
    return replace(value_grid(source, rows), headed=True)


def text_matrix_webs(source: str, value: RValue, columns: Columns) -> Webs:
    """Read a matrix of texts, which is mostly a list of links."""
    height, width = value.shape
    down, across = labels_of(value.attributes.get("dimnames"))[:2]
    rows = [value.cells[row::height] for row in range(height)]
    if down and height == width:
        labelled = ([label, *row] for label, row in zip(down, rows, strict=True))
        return table_webs(value_grid(source, [["", *across], *labelled]), columns)
    grid = value_grid(source, [across, *rows])
    return table_webs(replace(grid, headed=bool(across)), columns)


def matrix_webs(source: str, matrix: Matrix, columns: Columns) -> Webs:
    """Read a numeric matrix: as a list of links if it is narrow and has no labels for its rows."""
    height, width = matrix.shape
    if height > limits.LINKS or len(matrix.values) > WIDEST_LIST * limits.LINKS:
        raise past_limit(source, limits.LINKS, "links")
    if width > limits.SPECIES or (width > WIDEST_LIST and height > limits.SPECIES):
        raise past_limit(source, limits.SPECIES, "species")
    named_ends = link_columns(matrix.across) and not set(matrix.down) & set(matrix.across)
    if columns or named_ends or (height != width and not matrix.down and width <= WIDEST_LIST):
        grid = value_grid(source, chain([matrix.across], _rows(matrix, "0")))
        return table_webs(replace(grid, headed=bool(matrix.across)), columns)
    return only(_matrix_draft(source, matrix))


def _matrix_draft(source: str, matrix: Matrix) -> Draft:
    height, width = matrix.shape
    down = matrix.down
    across = matrix.across
    if height == width:
        numbers = [str(number) for number in range(1, height + 1)]
        down = down or across or numbers
        across = across or down
    if not (down and across):
        raise NotAWeb(
            f"{source}: the matrix has {height:,} rows and {width:,} columns, so both need names; "
            "give it dimnames"
        )
    if (matrix.values < 0).any():
        raise NotAWeb(
            f"{source}: the matrix has negative entries, but a feeding link cannot be negative; "
            "a matrix of interaction strengths goes to the `community` step"
        )
    if not (all(down) and all(across)):
        raise InputError(f"{source}: a row or a column has no name; give it one")
    body = ([label, *row] for label, row in zip(down, _rows(matrix, ""), strict=True))
    grid = value_grid(source, chain([["", *across]], body))
    layout = MatrixLayout(
        titles=[],
        start=1,
        left=1,
        right=None,
        header=grid.head[0],
        key=(0,),
        name=(0,),
        overlap=len(set(down) & set(across)),
        zeros_written=False,
        exact=True,
    )
    draft = read_matrix(grid, layout)
    if not (matrix.down or matrix.across):
        draft.form = "a matrix"
        draft.first = None
    elif sides := _roles_of_sides(matrix):
        draft.first = sides
        draft.certain = True
    return draft


def _roles_of_sides(matrix: Matrix) -> Role | None:
    """Give the role of the rows, if the dimensions' names say it."""
    named = link_columns(matrix.sides)
    if named is None or not named.settled:
        return None
    return "resource" if named.ends[0] == 0 else "consumer"


def _rows(matrix: Matrix, zero: str) -> Iterator[list[str]]:
    starts = np.searchsorted(matrix.rows, np.arange(matrix.shape[0] + 1))
    for start, end in pairwise(starts):
        row = [zero] * matrix.shape[1]
        entries = matrix.columns[start:end], matrix.values[start:end].tolist()
        for column, value in zip(*entries, strict=True):
            row[column] = text_of(value) or "NA"
        yield row
