"""The list that networkx writes by default: two names, then the edge's attributes in braces."""

import re

from trophos.base import limits
from trophos.base.errors import InputError
from trophos.readers.draft import Draft, past_limit
from trophos.readers.files.tally import refuse_many_links
from trophos.readers.networks.nodes import Edge, network_draft
from trophos.readers.sheets.text import text_lines

_LINE = re.compile(r"([^{]+)([ \t,;|])(\{(?:['\"].*)?\})\s*")
# The braces are never evaluated. NumPy's numbers come as np.float64(0.5).
_ATTRIBUTE = re.compile(r"""['"](\w+)['"]:\s*(?:'([^']*)'|"([^"]*)"|np\.\w+\(([^)]*)\)|([^,}]*))""")


def is_edgelist(text: str) -> bool:
    return bool(_LINE.fullmatch(next(filter(_is_content, text_lines(text)), "")))


def read_edgelist(source: str, text: str) -> Draft:
    refuse_many_links(source, text, r"[^#\n].*\}")
    nodes: dict[str, dict[str, str]] = {}
    edges: list[Edge] = []
    for number, line in enumerate(text_lines(text), 1):
        if not _is_content(line):
            continue
        found = _LINE.fullmatch(line)
        ends = [end.strip() for end in found[1].split(found[2]) if end.strip()] if found else []
        if not found or len(ends) != 2:
            raise InputError(
                f"{source}:{number}: two names and their attributes in braces belong here; if "
                "names hold spaces, write the list again with `delimiter='\\t'`"
            )
        nodes |= {end: {} for end in ends}
        if len(nodes) > limits.SPECIES:
            raise past_limit(source, limits.SPECIES, "species")
        attributes = {key: "".join(value) for key, *value in _ATTRIBUTE.findall(found[3])}
        edges.append((ends[0], ends[1], attributes))
    draft = network_draft(source, "a networkx edge list", nodes, edges, directed=False)
    draft.first_end = "column 1"
    draft.doubt = "nothing in the file says who eats whom"
    return draft


def _is_content(line: str) -> bool:
    return bool(line.strip()) and not line.startswith("#")
