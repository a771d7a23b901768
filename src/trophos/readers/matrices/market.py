"""The MatrixMarket exchange format (Boisvert et al. 1996).

SciPy's reader is not used, since it reads `0,5` as 0 and `1.5 kg` as 1.5 without a word.
"""

import re
from collections.abc import Iterator

from trophos.base import limits
from trophos.base.errors import InputError, counted
from trophos.readers.draft import Draft, past_limit
from trophos.readers.files.tally import refuse_many_links
from trophos.readers.sheets import cells
from trophos.readers.sheets.text import text_lines
from trophos.readers.weights import Weights

MARKET = re.compile(r"\s*%%?MatrixMarket\b", re.I)
_BANNER = re.compile(
    r"\s*%%?MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|double|integer|pattern)\s+(\S+)",
    re.I,
)
Line = tuple[int, list[str]]


def read_market(source: str, text: str) -> Draft:
    """Read a sparse or a full matrix. Its rows and columns have numbers, and no names."""
    storage, entry_type = _banner(source, text)
    sparse = storage == "coordinate"
    lines = _lines(text)
    number, words = next(lines, (1, []))
    size_limits = [limits.SHEET_CELLS] * (3 if sparse else 2)
    rows, columns, *stated = _numbers(source, number, words, size_limits, 0)
    draft = _empty_draft(source, rows, columns)
    if not sparse:
        refuse_many_links(source, text, r"[ \t]*+[0.]*+[1-9]\S*+[ \t]*+$")
    elif stated[0] > limits.LINKS:
        raise past_limit(source, limits.LINKS, "links")
    weights = Weights()
    first_column = 0 if rows == columns else rows
    count = 0
    for count, (number, words) in enumerate(lines, 1):
        if sparse:
            row, column = _numbers(source, number, words[:2], [rows, columns], 1)
        else:
            column, row = (place + 1 for place in divmod(count - 1, rows or 1))
        written = " ".join(words[2:] if sparse else words)
        if not written and entry_type != "pattern":
            raise InputError(f"{source}:{number}: this entry has no value; add it")
        if written.casefold() in cells.MISSING and not sparse:
            continue
        if (weight := weights.read(written)) < 0:
            raise InputError(f"{source}:{number}: a feeding link cannot weigh {written}; mend it")
        if weight != 0:
            draft.link(row - 1, first_column + column - 1, weight)
    expected = stated[0] if sparse else rows * columns
    if count != expected:
        raise InputError(
            f"{source}: its size line promises {expected:,} entries, but {counted(count, 'line')} "
            "follow; it may be cut short"
        )
    if not sparse:
        weights.zeros = 0  # a full matrix has them as a matter of course
    weights.finish(draft, "line")
    return draft


def _banner(source: str, text: str) -> tuple[str, str]:
    """Give how the matrix is stored, and the type of its entries."""
    banner = _BANNER.match(text)
    if banner is None:
        raise InputError(
            f"{source}:1: a web needs a MatrixMarket `matrix` whose entries are real, integer or "
            "pattern; export it again"
        )
    if banner[3].casefold() != "general":
        raise InputError(
            f"{source}:1: the matrix is {banner[3]}, so it has lost who eats whom; export it as "
            "`general`"
        )
    return banner[1].casefold(), banner[2].casefold()


def _lines(text: str) -> Iterator[Line]:
    for number, line in enumerate(text_lines(text), 1):
        if (words := line.split()) and not words[0].startswith("%"):
            yield number, words


def _numbers(source: str, line: int, words: list[str], most: list[int], least: int) -> list[int]:
    found = [cells.whole_number(word) for word in words]
    sound = [n for n, top in zip(found, most, strict=False) if n is not None and least <= n <= top]
    if len(sound) != len(most) or len(words) != len(most):
        ranges = ", ".join(f"{least} to {top:,}" for top in most)
        raise InputError(f"{source}:{line}: whole numbers belong here ({ranges}); mend the line")
    return sound


def _empty_draft(source: str, rows: int, columns: int) -> Draft:
    draft = Draft(source, "a MatrixMarket matrix", "each row")
    counts = {"": rows} if rows == columns else {"row ": rows, "column ": columns}
    for side, count in counts.items():
        for number in range(1, count + 1):
            draft.species(f"{side}{number}")
    if rows != columns:
        draft.warnings.append("It is not square, so rows and columns count as different species.")
    return draft
