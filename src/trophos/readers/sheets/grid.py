"""A table as rows of text cells, wherever it came from."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice, starmap
from typing import NamedTuple

from trophos.base.errors import InputError, listing
from trophos.readers.sheets.cells import is_blank, text_of, tidy

HEAD = 200  # rows from which a table's layout is found
MOST_TITLES = 50  # rows among which its header is looked for
REMEMBERED = 200_000  # spellings


class Row(NamedTuple):
    line: int
    cells: list[str]  # tidied, without the empty ones at the end

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def trimmed(self) -> "Row":
        while self.cells and not self.cells[-1]:
            self.cells.pop()
        return self

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def lead(self) -> int:
        """The column of the first cell that is filled."""
        return self.cells.index(self.filled[0])

    @property
    def shown(self) -> str:
        text = ", ".join(self.filled)
        return repr(text if len(text) <= 50 else text[:47] + "...")


def lines(rows: Sequence[Row]) -> str:
    shown = [f"line {row.line} ({row.shown})" for row in rows[:3]]
    return listing([*shown, *rows[3:]], 3)


def known_cells(rows: Iterable[Row], column: int | None) -> list[str]:
    """Give a column's cells, without those that are empty or marked as missing."""
    texts = (row.cell(column) for row in rows)
    return [text for text in texts if not is_blank(text)]


class Spellings(dict[str, str]):
    """Each cell as it was written, tidied. It remembers enough to say which names were merged."""

    def __init__(self) -> None:
        self.untidy = Counter[str]()

    def __missing__(self, written: str) -> str:
        tidied = tidy(written)
        if len(self) < REMEMBERED:
            self[written] = tidied
            if tidied != written:
                self.untidy[tidied] += 1
        return tidied

    def merged(self, names: Iterable[str]) -> list[str]:
        """Pick the names that were written in several ways."""
        return [name for name in names if self.untidy[name] + (name in self) > 1]


@dataclass(frozen=True)
class Grid:
    """A table's rows that are not empty. The `head` is at hand; the rest can be streamed once."""

    source: str
    separator: str = ""  # none where cells came typed, as in a workbook
    ruled: bool = True  # all rows have one width, so no cell can have been split by mistake
    headed: bool = False  # the first row is known to be a header
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    spellings: Spellings = field(default_factory=Spellings)
    head: list[Row] = field(default_factory=list)
    rest: Iterable[Row] = ()  # not yet `finish`ed, so that a database can be sorted out quickly
    finish: Callable[[Row], Row] = Row.trimmed
    long_text: str = ""  # kept only where it may list too many links

    def with_text(self, rows: Iterable[tuple[int, list[str]]]) -> "Grid":
        """Fill the grid with cells as they were written, each row after its line's number."""
        spelling = self.spellings.__getitem__

        def tidied(row: Row) -> Row:
            return Row(row.line, list(map(spelling, row.cells))).trimmed()

        return replace(self, finish=tidied).with_rows(starmap(Row, rows))

    def with_rows(self, rows: Iterable[Row]) -> "Grid":
        """Give a grid of other rows, such as some of its own."""
        rest = iter(rows)
        return replace(self, head=list(islice(self._finished(rest), HEAD)), rest=rest)

    def changed(self, change: Callable[[Row], Row]) -> "Grid":
        """Give the grid with a change made to each row."""
        head = [row for row in map(change, self.head) if row.cells]
        return replace(self, head=head, finish=lambda row: change(self.finish(row)))

    def rows(self, start: int = 0) -> Iterator[Row]:
        return chain(self.head[start:], self._finished(self.rest))

    def _finished(self, rows: Iterable[Row]) -> Iterator[Row]:
        return (row for row in map(self.finish, rows) if row.cells)

    def refuse(self, row: Row, problem: str, kind: type[InputError] = InputError) -> InputError:
        return kind(f"{self.source}:{row.line}: {problem}")


def value_grid(source: str, rows: Iterable[Iterable[object]]) -> Grid:
    """Make a grid from a sheet's or a data frame's values."""
    texts = ([v if isinstance(v, str) else text_of(v) for v in row] for row in rows)
    return Grid(source).with_text(enumerate(texts, 1))
