"""GML (Himsolt 1997), through networkx."""

import re

from trophos.base import limits
from trophos.base.errors import InputError
from trophos.readers.draft import Draft, past_limit, too_deep
from trophos.readers.networks.nodes import network_draft

GML = re.compile(r'^[ \t]*((Creator|Version)\s+("[^"]*"|\S+)\s+)*graph\s*\[', re.M)
_TOKEN = re.compile(r'"[^"]*"|#.*|[\[\]]|[^\s\[\]"#]+')
_EDGE = re.compile(r"edge\s*(\[)")
_BARE_EXPONENT = re.compile(r"([-+]?\d+)([eE][-+]?\d+)")
_NOT_FINITE = re.compile(r"[-+]?(nan|inf)", re.I)
_OURS = ("directed", "multigraph")
_MOST = {"node": (limits.SPECIES, "species"), "edge": (limits.LINKS, "links")}


def read_gml(source: str, text: str) -> Draft:
    import networkx

    if text.count("edge") > limits.LINKS and len(_EDGE.findall(text)) > limits.LINKS:
        raise past_limit(source, limits.LINKS, "links")  # before its tokens fill the memory
    tokens, directed = _mended(source, text)
    try:
        graph = networkx.parse_gml(tokens, label=None)
    except (networkx.NetworkXError, TypeError, AttributeError, IndexError, ValueError) as error:
        why = re.sub(r" at \(\d+, \d+\)", "", str(error))[:80]
        raise InputError(f"{source}: this is not valid GML ({why}); export it again") from None
    return network_draft(source, "GML", graph.nodes, graph.edges(data=True), directed)


def _mended(source: str, text: str) -> tuple[list[str], bool]:
    """Give the tokens as networkx needs them, and say whether the graph is directed.

    It becomes a directed multigraph whatever it says, to keep each edge as it is written.
    """
    tokens: list[str] = []
    depth = 0
    directed = False
    counts = dict.fromkeys(_MOST, 0)
    for token in (found[0] for found in _TOKEN.finditer(text) if found[0][0] != "#"):
        previous = tokens[-1] if tokens else ""
        if depth == 1 and previous in _OURS:
            tokens.pop()
            directed |= previous == "directed" and token == "1"
            continue
        tokens.append(_respelled(token))
        depth += (token == "[") - (token == "]")
        if depth > limits.FILE_DEPTH:
            raise too_deep(source)
        if token == "[" and depth == 1 and previous == "graph":
            tokens.append("directed 1 multigraph 1")
        elif token == "[" and previous in counts:
            counts[previous] += 1
            if counts[previous] > _MOST[previous][0]:
                raise past_limit(source, *_MOST[previous])
    return tokens, directed


def _respelled(token: str) -> str:
    """networkx would read 1e-05 as 1 and a key `e`. It also knows NaN and Inf only in capitals."""
    if exponent := _BARE_EXPONENT.fullmatch(token):
        return f"{exponent[1]}.0{exponent[2]}"
    return token.upper() if _NOT_FINITE.fullmatch(token) else token.replace("\n", " ")
