"""What the text of one cell means: a name, a number, or a mark for a link."""

import math
import re
import unicodedata
from functools import lru_cache

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad\x1a"))
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?", re.ASCII)
_CODE = re.compile(r"(\d+)(?:[a-z]{1,2}|\*+)", re.ASCII)  # such as 2b, a footnoted link
_PROSE = re.compile(r"[#*†‡%]|(notes?|nb|n\.b\.|sources?|references?|exported|generated)\b", re.I)
_TOTAL = re.compile(
    r"\(?(grand |row |column |1 ?- ?)?(totals?|sum)( prey| predators| links)?\)?:?"
    r"|(number|no\.?) of (prey|predators|links)|biomass|body (mass|size)|trophic level",
    re.I,
)
_AUTOMATIC = re.compile(r"(?:v|x|var|col|column)?(\d+)")

LONGEST_NAME = 6  # words
LARGEST_WHOLE = 1e15  # beyond it, a float's last digits mean nothing
MOST_DIGITS = 9  # of a count

YES = frozenset({"x", "×", "+", "*", "yes", "true", "✓", "✔"})
NO = frozenset({"", "-", "–", "—", ".", "no", "false"})
MISSING = frozenset({"na", "n/a", "#n/a", "nan", "null", "none"})
# What a spreadsheet shows for a formula that failed. Its #N/A is a missing value.
ERRORS = frozenset(
    {"#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}
)


def tidy(cell: str) -> str:
    """Drop stray and invisible spaces, and spell accents one way."""
    return " ".join(unicodedata.normalize("NFC", cell).translate(_INVISIBLE).split())


def text_of(value: object) -> str:
    """Write a typed value as a text file would hold it."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < LARGEST_WHOLE:
        return str(int(value))
    return tidy(str(value))


def species_key(cell: str) -> str:
    """Give the name that identifies a species: 18.0 is 18, but 007 is not 7."""
    if re.fullmatch(r"\d([.,]\d+)?[eE]\+0?\d", cell):  # 100000 as R and spreadsheets write it
        return text_of(number(cell))
    whole = re.fullmatch(r"(\d+)[.,]0+", cell)
    return whole[1] if whole else cell


@lru_cache(maxsize=2**16)
def squeezed(name: str) -> str:
    """Reduce a name to its letters and digits, in lower case."""
    return "".join(
        letter for letter in unicodedata.normalize("NFKC", name).casefold() if letter.isalnum()
    )


def words_of(heading: str) -> list[str]:
    """Split a heading such as `BodySize(g)` or `con.mass.mean.g.` into words, in lower case."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z]{3})(?=\d)", " ", heading)
    return re.findall(r"[^\W_]+", spaced.casefold())


def is_blank(cell: str) -> bool:
    """Say whether a cell is empty, or says that its value is missing."""
    return not cell.strip("-–—.?") or cell.casefold() in MISSING


def number(cell: str) -> float | None:
    """Read a number however it is grouped; None if it is not one. For 1,234 see `Notation`."""
    text = unicodedata.normalize("NFKC", cell).replace("−", "-")
    text = re.sub(r"(?<=\d)[ '](?=\d{3}\b)", "", text)
    scale = 0.01 if text.endswith("%") else 1.0
    text = text.removesuffix("%").rstrip()
    comma_groups = re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", text)
    point_groups = re.fullmatch(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?", text)
    if comma_groups:
        text = text.replace(",", "")
    elif point_groups and ("," in text or text.count(".") > 1):
        text = text.replace(".", "")
    text = text.replace(",", ".")
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text.lower().replace("d", "e")) * scale
    return value if math.isfinite(value) else None


def whole_number(word: str) -> int | None:
    """Read a count or a node's number, which is digits alone."""
    return int(word) if word.isdecimal() and len(word) <= MOST_DIGITS else None


@lru_cache(maxsize=2**16)
def link_value(cell: str) -> float | None:
    """Read a matrix cell: 0 for no link, NaN for a link without a weight, None for other text."""
    lowered = cell.casefold()
    if lowered in NO or lowered in MISSING:
        return 0.0
    if lowered in YES:
        return 1.0
    if (value := number(cell)) is not None:
        return value
    if code := _CODE.fullmatch(lowered):
        return math.nan if code[1].strip("0") else 0.0
    return None


def flag_or_weight(cell: str) -> float | None:
    """Read a cell of a column that is known to hold no names, so that Y and N are safe to take."""
    return {"t": 1.0, "y": 1.0, "f": 0.0, "n": 0.0}.get(cell.casefold(), link_value(cell))


def counts_up(labels: list[str]) -> bool:
    """Say whether labels are a program's own: 1, 2, 3 or V1, V2, V3."""
    found = [_AUTOMATIC.fullmatch(squeezed(label)) for label in labels]
    numbers = [match[1] for match in found if match]
    from_zero = [str(count) for count in range(len(labels) + 1)]
    return bool(labels) and numbers in (from_zero[:-1], from_zero[1:])


def is_total(cell: str) -> bool:
    """Say whether a label heads figures about species, and not a species."""
    return bool(_TOTAL.fullmatch(cell))


def is_prose(cells: list[str]) -> bool:
    """Say whether a row reads like a title or a footnote, and not like names."""
    filled = [cell for cell in cells if cell]
    words = max(cell.count(" ") + 1 for cell in filled)
    first = filled[0]
    return bool(_PROSE.match(first)) or ": " in first or words > LONGEST_NAME or is_total(first)
