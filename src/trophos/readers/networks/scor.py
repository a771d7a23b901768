"""SCOR, the format of NETWRK (Ulanowicz and Kay 1991) and of enaR."""

import re
from typing import Any

from trophos.base import limits
from trophos.base.errors import InputError
from trophos.readers.draft import Draft, past_limit
from trophos.readers.files.tally import refuse_many_links
from trophos.readers.networks.nodes import LIVING, NON_LIVING, Edge, network_draft
from trophos.readers.networks.numbered import node_numbers

WIDTH = 3  # Fortran writes each whole number in three places, so those from 100 run together
LISTS = ("biomasses", "imports", "exports", "respirations", "flows")
_COUNTS = re.compile(r"[^\n]*\n\s*(?:(\d{1,6})[ \t]+(\d{1,6})|(\d{3})(\d{3}))[ \t]*\n")
_END_OF_LIST = re.compile(r"^[ \t]*-1\b", re.M)


Line = tuple[int, str]  # its number and its text


def is_scor(text: str) -> bool:
    return bool(_COUNTS.match(text) and _END_OF_LIST.search(text))


def read_scor(source: str, text: str) -> Draft:
    """Read a title, two counts, names, four vectors and the flows. Each list ends with -1."""
    counts = _COUNTS.match(text)
    size, living = (int(count) for count in (counts.groups() if counts else ()) if count)
    if size > limits.SPECIES:
        raise past_limit(source, limits.SPECIES, "species")
    refuse_many_links(source, text, r"[ \t]*+\d++[ \t]++\d++[ \t]++\S")
    below_title = enumerate(text.split("\n")[1:], 2)
    lines = [(number, line) for number, line in below_title if line.strip()]
    nodes = _compartments(source, lines[1 : 1 + size], size, living)
    lists, surplus = _lists(source, lines[1 + size :])
    for number, line in lists["biomasses"]:
        words = _fields(line, 1, size)
        (node,) = node_numbers(source, number, words, size, 1)
        nodes[node]["biomass"] = "".join(words[1:2])
    edges: list[Edge] = []
    for number, line in lists["flows"]:
        words = _fields(line, 2, size)
        giver, taker = node_numbers(source, number, words, size)
        edges.append((giver, taker, {"weight": "".join(words[2:3])}))
    draft = network_draft(source, "SCOR", nodes, edges)
    draft.certain = True
    draft.not_alive = draft.not_alive or set()
    if surplus:
        draft.warnings.append(f"Read only the first model; more lists follow from line {surplus}.")
    return draft


def _compartments(
    source: str, lines: list[Line], size: int, living: int
) -> dict[int, dict[str, Any]]:
    """Read the names, of which the living come first."""
    nodes = {}
    for place, (number, line) in enumerate(lines, 1):
        if re.fullmatch(r"\s*(1\s+[\d.]+([eEdD][-+]?\d+)?|-1)\s*", line):
            raise InputError(
                f"{source}:{number}: a name belongs here, since line 2 promises {size:,}; mend the "
                "names or their count"
            )
        nodes[place] = {"name": line.strip(), "eco": LIVING if place <= living else NON_LIVING}
    return nodes


def _lists(source: str, lines: list[Line]) -> tuple[dict[str, list[Line]], int | None]:
    """Give each list's lines, and the line where a further model starts, if one does."""
    ends = [place for place, (_, line) in enumerate(lines) if line.strip().startswith("-1")]
    if len(ends) < len(LISTS):
        raise InputError(
            f"{source}: a SCOR file has five lists that each end with -1, but this one has "
            f"{len(ends)}; it may be cut short"
        )
    spans = zip(LISTS, [-1, *ends], ends, strict=False)
    more = len(ends) >= 2 * len(LISTS)
    surplus = lines[ends[len(LISTS) - 1] + 1][0] if more else None
    return {name: lines[start + 1 : end] for name, start, end in spans}, surplus


def _fields(line: str, count: int, size: int) -> list[str]:
    """Split `count` node numbers and a value: at spaces if that works, or else by their places."""
    words = line.split()
    digits = len(str(size))
    are_nodes = all(word.isdecimal() and len(word) <= digits for word in words[:count])
    if len(words) > count and are_nodes:
        return words
    if len(words) == count == 2 and words[0].isdecimal() and len(words[0]) > WIDTH:
        return [words[0][:-WIDTH], words[0][-WIDTH:], words[1]]
    placed = [line[start : start + WIDTH].strip() for start in range(0, count * WIDTH, WIDTH)]
    value = line[count * WIDTH :].split()
    return [*placed, *value] if value and all(map(str.isdecimal, placed)) else words
