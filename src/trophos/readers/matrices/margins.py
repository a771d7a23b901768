"""Rows and columns of a matrix that describe species, and are none themselves."""

import re

from trophos.base.errors import InputError, listing
from trophos.readers.draft import NotAWeb
from trophos.readers.matrices.layout import MatrixLayout, row_label
from trophos.readers.sheets import cells
from trophos.readers.sheets.grid import HEAD, Grid, Row
from trophos.readers.species.headings import ALIVE, trait_heading

_MEASURE = re.compile(
    r"(mean|total|relative|percent(age)?|prey)?"
    r"(numbers?|counts?|abundances?|density|frequency(ofoccurrence)?|freq|occurrences?|volume|"
    r"weight|length|size|proportion|fraction|share|percent(age)?|iri|mean|average|median|"
    r"trophic(level|position|height)|production|consumption|ecotrophicefficiency|efficienc(y|ies)|"
    r"assimilation|unassim|bioacc|prodcons|detinput|category|type|guild|habitat|metabolictype)"
    r"(percent|pct|[kmu]?g|[cm]m|ml)?"
    r"|(number|num|frequency|abundance)of.+"
)
_SEASON = re.compile(r"spring|summer|autumn|fall|winter|(wet|dry)season|annual|overall")
_RATIO = re.compile(r"[PQ] ?/ ?[BQ]\b.*", re.I)
# These could as well be codes for species.
_SHORT = frozenset({"tl", "tp", "pb", "qb", "ee", "sd", "se", "fo", "no"})
_LETTERS = frozenset("bfmnvw")
LONGEST_CODE = 2


def is_property(label: str) -> bool:
    """Say whether a label surely heads figures about species."""
    bare = cells.squeezed(re.sub(r"\(.*\)|\[.*\]", "", label))
    if len(bare) <= LONGEST_CODE:
        return bool(_RATIO.fullmatch(label)) or ("%" in label and bare in {*_SHORT, *_LETTERS, ""})
    worded = _MEASURE.fullmatch(bare) or bare in ALIVE or trait_heading(label)
    return bool(worded) or cells.is_total(label)


def property_columns(grid: Grid, layout: MatrixLayout) -> set[int]:
    """Find the columns that are no species. A table with little else is refused."""
    if layout.header is None:
        return set()
    body = grid.head[layout.start :]
    across = {c: label for c, label in enumerate(layout.header.cells) if c >= layout.left and label}
    down = {row_label(row, columns) for row in body for columns in (layout.key, layout.name)}
    lone = {column: label for column, label in across.items() if label not in down}
    totals = {column for column, label in across.items() if cells.is_total(label)}
    sure = totals | {column for column, label in lone.items() if is_property(label)}
    # Where species go by codes, a short heading is one more code.
    coded = 2 * sum(len(row_label(row, layout.name)) <= LONGEST_CODE for row in body) > len(body)
    unsure = {} if coded else {column: cells.squeezed(label) for column, label in lone.items()}
    if measures := _if_mostly_measures(across, sure, unsure, layout.overlap / max(len(body), 1)):
        raise _no_web(grid, layout.header, measures)
    if 2 * layout.overlap <= len(body) or len(grid.head) >= HEAD:
        return sure
    short = (column for column, plain in unsure.items() if plain in _SHORT)
    return sure | {c for c in short if all(cells.link_value(row.cell(c)) for row in body[:3])}


def _if_mostly_measures(
    across: dict[int, str], sure: set[int], unsure: dict[int, str], shared: float
) -> set[int]:
    """Give the columns of measurements, if they make the table no web.

    `shared` is the share of the rows whose label also heads a column.
    """
    measures = {c for c in sure if not cells.squeezed(across[c]).startswith(("total", "sum"))}
    measures |= {c for c, plain in unsure.items() if plain in _SHORT or _SEASON.fullmatch(plain)}
    with_letters = measures | {c for c, plain in unsure.items() if plain in _LETTERS}
    headings = set(unsure.values())
    is_ecopath = {"pb", "qb"} <= headings or "ecotrophicefficiency" in headings
    mostly = 2 * len(measures) >= len(across) or len(with_letters) == len(across) > 1
    return with_letters if (is_ecopath and shared < 0.5) or (mostly and not shared) else set()


def _no_web(grid: Grid, header: Row, measures: set[int]) -> InputError:
    """Refuse a table such as one predator's diet by number and volume, or Ecopath's estimates."""
    named = [repr(header.cells[column]) for column in sorted(measures)]
    return grid.refuse(
        header,
        f"this is not a web: it has measurements ({listing(named)}) where species belong. A matrix "
        "needs a column for each consumer, headed by its name; a table about species goes to "
        "`--species-table`",
        NotAWeb,
    )
