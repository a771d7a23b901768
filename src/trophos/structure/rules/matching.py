"""Maximum matching of a square pattern's rows to its columns.

It is compiled here, not taken from SciPy, because ensembles need it in microseconds and removals
need to start from a matching that is nearly right (see benchmarks/rules.py).
"""

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.types import Bools, Ints


@kernel
def complete_matching(starts: Ints, columns: Ints, present: Bools, column_of: Ints) -> int:
    """Enlarge `column_of` (-1: unmatched) to a maximum matching; count the rows left uncovered.

    Only the rows and columns marked present take part. The method is Pothen and Fan's (1990):
    depth-first searches that share their marks within a phase and look ahead for a free column.
    """
    size = len(column_of)
    row_of = _holders(column_of)
    seen = np.zeros(size, np.int64)  # the last phase that met each column
    ahead = starts[:size].copy()
    path = np.empty(size, np.int64)
    cursor = np.empty(size, np.int64)
    uncovered = 0
    for phase in range(1, size + 2):
        uncovered = gained = 0
        for root in range(size):
            if column_of[root] >= 0 or not present[root]:
                continue
            depth = 0
            path[0], cursor[0] = root, 0
            while depth >= 0:
                row = path[depth]
                free = _free_column(starts, columns, present, row_of, ahead, row)
                if free >= 0:
                    _shift_along(path, depth, free, row_of, column_of)
                    break
                column, cursor[depth] = _unseen_column(
                    starts, columns, present, seen, phase, row, cursor[depth]
                )
                if column < 0:
                    depth -= 1
                else:
                    depth += 1
                    path[depth] = row_of[column]
                    cursor[depth] = 0
            if depth < 0:
                uncovered += 1
            else:
                gained += 1
        if gained == 0 or uncovered == 0:
            break
    return uncovered


@kernel
def _holders(column_of: Ints) -> Ints:
    """Give each column's row, or -1."""
    row_of = np.full(len(column_of), -1, np.int64)
    for row in range(len(column_of)):
        if column_of[row] >= 0:
            row_of[column_of[row]] = row
    return row_of


@inlined
def _free_column(
    starts: Ints, columns: Ints, present: Bools, row_of: Ints, ahead: Ints, row: int
) -> int:
    """Give a column of the row that none holds, or -1. Held ones stay so, and are passed once."""
    end = starts[row + 1]
    while ahead[row] < end:
        column: int = columns[ahead[row]]
        ahead[row] += 1
        if row_of[column] < 0 and present[column]:
            return column
    return -1


@inlined
def _unseen_column(
    starts: Ints, columns: Ints, present: Bools, seen: Ints, phase: int, row: int, tried: int
) -> tuple[int, int]:
    """Mark and give the row's next column that is new to the phase, or -1; and how many are tried.

    Phases go through a row forwards and backwards in turn.
    """
    begin = starts[row]
    end = starts[row + 1]
    for k in range(tried, end - begin):
        column = columns[begin + k if phase % 2 else end - 1 - k]
        if seen[column] != phase and present[column]:
            seen[column] = phase
            return column, k + 1
    return -1, end - begin


@inlined
def _shift_along(path: Ints, depth: int, free: int, row_of: Ints, column_of: Ints) -> None:
    """Give the path's last row the free column, and each earlier row the column of the next."""
    for step in range(depth, -1, -1):
        row = path[step]
        row_of[free] = row
        free, column_of[row] = column_of[row], free


@kernel
def exposed_rows(starts: Ints, columns: Ints, column_of: Ints) -> Bools:
    """Mark the rows that some maximum matching leaves uncovered (Dulmage and Mendelsohn 1958)."""
    size = len(column_of)
    row_of = _holders(column_of)
    exposed = column_of < 0
    queue = np.empty(size, np.int64)
    head = tail = 0
    for row in range(size):
        if exposed[row]:
            queue[tail] = row
            tail += 1
    while head < tail:
        row = queue[head]
        head += 1
        for k in range(starts[row], starts[row + 1]):
            partner = row_of[columns[k]]
            if not exposed[partner]:
                exposed[partner] = True
                queue[tail] = partner
                tail += 1
    return exposed
