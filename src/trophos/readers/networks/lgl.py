"""LGL (Adai et al. 2004): a line `# name`, then a line for each neighbour and its weight."""

from itertools import islice

from trophos.base import limits
from trophos.base.errors import InputError
from trophos.readers.draft import Draft, past_limit
from trophos.readers.files.tally import refuse_many_links
from trophos.readers.networks.nodes import Edge, network_draft
from trophos.readers.sheets import cells
from trophos.readers.sheets.grid import HEAD
from trophos.readers.sheets.text import SEPARATORS, text_lines

FEWEST_NUMBERED_HEADS = 3  # one or two comments in a list of links may well be numbers


def is_lgl(text: str) -> bool:
    """Tell it from a list of links with comments, whose lines each have two names."""
    lines = [line.split() for line in islice(filter(str.strip, text_lines(text)), HEAD)]
    if not lines or lines[0][0] != "#" or not all(map(_fits, lines)):
        return False
    heads = [words[1] for words in lines if words[0] == "#"]
    neighbours = [words for words in lines if words[0] != "#"]
    weights = [cells.number(words[1]) for words in neighbours if len(words) == 2]
    if not neighbours or 2 * weights.count(None) > len(neighbours):
        return False
    if not weights:
        return True
    if _are_numbers([words[0] for words in neighbours]):
        return _are_numbers(heads) and len(heads) >= FEWEST_NUMBERED_HEADS
    return not _are_numbers(heads)


def _fits(words: list[str]) -> bool:
    if words[0] == "#":
        return len(words) == 2
    return len(words) <= 2 and not set(words[0]) & set(SEPARATORS)


def _are_numbers(names: list[str]) -> bool:
    return all(cells.number(name) is not None for name in names)


def read_lgl(source: str, text: str) -> Draft:
    refuse_many_links(source, text, r"[ \t]*+(?!#\s)\S")
    nodes: dict[str, dict[str, str]] = {}
    edges: list[Edge] = []
    head = ""
    for number, line in enumerate(text_lines(text), 1):
        words = line.split()
        if len(words) > 2 or words == ["#"]:
            raise InputError(
                f"{source}:{number}: an LGL line is `# name`, or a name and perhaps a weight; "
                "mend it"
            )
        if words[:1] == ["#"]:
            head = words[1]
            nodes[head] = {}
        elif words:
            nodes[words[0]] = {}
            edges.append((head, words[0], {"weight": "".join(words[1:])}))
        if len(nodes) > limits.SPECIES:
            raise past_limit(source, limits.SPECIES, "species")
    draft = network_draft(source, "LGL", nodes, edges, directed=False)
    draft.first_end = "a name after `#`"
    draft.doubt = "LGL does not say who eats whom"
    if _are_numbers(draft.names) and all(weight.is_integer() for weight in draft.weights):
        draft.warnings.append(
            "Read as LGL, where a line holds a neighbour and a weight. If each line is a link and "
            "those with `#` are comments, choose its ends with `--columns`."
        )
    return draft
