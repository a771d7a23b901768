"""Maximum matching of a square pattern's rows to its columns.

It is compiled here, not taken from SciPy, because ensembles need it in microseconds and removals
need to start from a matching that is nearly right (see benchmarks/rules.py).
"""

import numpy as np

from trophos.base.kernels.compiled import kernel
from trophos.base.types import Bools, Ints


@kernel
def complete_matching(starts: Ints, columns: Ints, present: Bools, column_of: Ints) -> int:
    """Enlarge `column_of` (-1: unmatched) to a maximum matching; count the rows left uncovered.

    Only the rows and columns marked present take part. The method is Pothen and Fan's (1990):
    depth-first searches that share their marks within a phase and look ahead for a free column.
    """
    size = len(column_of)
    row_of = np.full(size, -1, np.int64)
    for row in range(size):
        if column_of[row] >= 0:
            row_of[column_of[row]] = row
    seen = np.zeros(size, np.int64)
    ahead = starts[:size].copy()
    path = np.empty(size, np.int64)
    cursor = np.empty(size, np.int64)
    uncovered = 0
    for phase in range(1, size + 2):
        uncovered = gained = 0
        for root in range(size):
            if column_of[root] >= 0 or not present[root]:
                continue
            depth, free = 0, -1
            path[0], cursor[0] = root, 0
            while depth >= 0 and free < 0:
                row = path[depth]
                begin, end = starts[row], starts[row + 1]
                while ahead[row] < end and free < 0:
                    column = columns[ahead[row]]
                    ahead[row] += 1
                    if row_of[column] < 0 and present[column]:
                        free = column
                if free >= 0:
                    break
                onward = -1
                for k in range(cursor[depth], end - begin):
                    column = columns[begin + k if phase % 2 else end - 1 - k]
                    if seen[column] != phase and present[column]:
                        seen[column], cursor[depth] = phase, k + 1
                        onward = row_of[column]
                        break
                if onward < 0:
                    depth -= 1
                else:
                    depth += 1
                    path[depth], cursor[depth] = onward, 0
            if free < 0:
                uncovered += 1
                continue
            gained += 1
            for step in range(depth, -1, -1):
                row = path[step]
                row_of[free] = row
                free, column_of[row] = column_of[row], free
        if gained == 0 or uncovered == 0:
            break
    return uncovered


@kernel
def exposed_rows(starts: Ints, columns: Ints, column_of: Ints) -> Bools:
    """Mark the rows that some maximum matching leaves uncovered (Dulmage and Mendelsohn 1958)."""
    size = len(column_of)
    row_of = np.full(size, -1, np.int64)
    exposed = column_of < 0
    queue = np.empty(size, np.int64)
    head = tail = 0
    for row in range(size):
        if exposed[row]:
            queue[tail] = row
            tail += 1
        else:
            row_of[column_of[row]] = row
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
