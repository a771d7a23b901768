"""Tell whether 1,234 is a thousand or about one, from the numbers that stand beside it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from trophos.base.errors import listing
from trophos.readers.sheets import cells
from trophos.readers.sheets.grid import Grid

GROUPED_OR_DECIMAL = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Notation:
    mark: str = "."  # the decimal mark
    shown: bool = True  # by the numbers themselves, and not only by the file's separator
    typed: bool = True  # a number's point is then decimal, whatever stands beside it
    commas: bool = False  # some of the numbers plainly have decimal commas

    def plain(self, cell: str) -> str:
        """Write a number that could be read two ways so that it has one reading."""
        if not GROUPED_OR_DECIMAL.fullmatch(cell):
            return cell
        used = mark_in(cell)
        decimal = used == self.mark or (used == "." and (self.typed or not self.shown))
        return cell.replace(used, "." if decimal else "")

    def number(self, cell: str) -> float | None:
        return cells.number(self.plain(cell))

    def doubts(self, texts: Iterable[str]) -> list[str]:
        """Warn of the numbers that were read one of two ways without good evidence.

        Typed numbers always have a point, so they do not show how a text among them is meant.
        """
        two_ways = list(filter(GROUPED_OR_DECIMAL.fullmatch, dict.fromkeys(texts)))
        sure = "," if self.shown and not self.typed else ""
        grouped = [
            f"{text} as {self.plain(text)}"
            for text in two_ways
            if "." not in self.plain(text) and mark_in(text) != sure
        ]
        if grouped:
            return [f"Read {listing(grouped, 3)}. If that mark is decimal, add a 0 at the end."]
        pointed = [text for text in two_ways if mark_in(text) == "."]
        if pointed and self.typed and self.commas:
            return [
                f"Read {listing(pointed, 3)} with a decimal point, though other numbers have "
                "decimal commas. If that mark groups thousands, delete it."
            ]
        return []


def mark_in(number: str) -> str:
    """Give the point or the comma of a number that is `GROUPED_OR_DECIMAL`."""
    return number[-4]


def decimal_marks(texts: Iterable[str]) -> str:
    """Give the decimal marks that some numbers show beyond doubt."""
    marks = set()
    for text in set(texts):
        used = re.findall(r"[.,]", text)
        if used and cells.number(text) and not GROUPED_OR_DECIMAL.fullmatch(text):
            groups_only = used.count(used[-1]) > 1
            marks.add(".,".replace(used[-1], "") if groups_only else used[-1])
    return "".join(sorted(marks))


def usual_mark(grid: Grid) -> str:
    return "," if grid.separator == ";" else "."


def notation_of(grid: Grid, texts: Iterable[str]) -> Notation:
    """Find how some of a table's cells write their numbers."""
    marks = decimal_marks(texts)
    shown = len(marks) == 1
    mark = marks if shown else usual_mark(grid)
    return Notation(mark, shown, typed=not grid.separator, commas="," in marks)
