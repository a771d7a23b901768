"""Pajek's networks and projects (Batagelj and Mrvar)."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from trophos.base import limits
from trophos.base.errors import InputError
from trophos.readers.choice import Loader, Webs, only
from trophos.readers.draft import Draft, distinct, past_limit
from trophos.readers.files.tally import refuse_many_links
from trophos.readers.networks.nodes import Edge, network_draft
from trophos.readers.networks.numbered import node_numbers
from trophos.readers.sheets import cells
from trophos.readers.sheets.text import text_lines

PAJEK = re.compile(r"^[ \t]*\*vertices\s+\d", re.I | re.M)
_FIRST_ARCS = re.compile(r"^[ \t]*\*(arcs|edges)", re.I | re.M)
_WORD = re.compile(r"""'[^']*'(?!\S)|"[^"]*"|\S+""")
_PARTS = ("*network", "*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_RELATION = re.compile(r"\*\w+\s*:\s*(\d+)\s*(.*)")
_DRAWING = re.compile(r"[a-z]{1,2}\d?|fos|font|lphi|link_type|\[.*", re.I)  # may follow the ends
_LINK_SECTIONS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
_OF_VERTICES = {  # what a partition or a vector is taken for, by its title
    "eco": ("*partition", re.compile(r"\beco\b", re.I)),
    "biomass": ("*vector", re.compile(r"^(?!log|ln\b).*bio-?mass(?!.*\blog)", re.I)),
    "mass": ("*vector", re.compile(r"^(?!log|ln\b).*body[- _]?mass(?!.*\blog)", re.I)),
}


class Line(NamedTuple):
    number: int
    text: str
    words: list[str]


class _Web(NamedTuple):
    name: str
    relation_number: str  # empty where the file numbers none
    load: Loader


@dataclass
class _Part:
    """A network, a partition or a vector."""

    kind: str
    title: str
    lines: list[Line] = field(default_factory=list)


@dataclass
class _Relation:
    name: str
    edges: list[Edge] = field(default_factory=list)
    directed: bool = True


@dataclass
class _Network:
    source: str
    title: str
    size: int = 0
    about: dict[int, dict[str, Any]] = field(default_factory=lambda: defaultdict(dict))
    warnings: list[str] = field(default_factory=list)
    relations: dict[str, _Relation] = field(default_factory=dict)  # by number
    first_mode: int = 0  # in a two-mode network, the vertices that are rows of its matrix

    def relation(self, number: str, name: str = "") -> _Relation:
        found = self.relations.setdefault(number, _Relation(number))
        found.name = name or found.name
        return found

    def draft(self, relation: _Relation) -> Draft:
        nodes = {vertex: self.about.get(vertex, {}) for vertex in range(1, self.size + 1)}
        draft = network_draft(self.source, "Pajek", nodes, relation.edges, relation.directed)
        draft.warnings += self.warnings
        return draft


def pajek_webs(source: str, text: str) -> Webs:
    """Hold a web for each relation of each network."""
    if first_section := _FIRST_ARCS.search(text):
        refuse_many_links(source, text, r"[ \t]*+\d++:?[ \t]++\d", first_section.start())
    parts = _parts(text)
    networks = [_network(source, part) for part in parts if part.kind == "*network" and part.lines]
    described = {attribute: _lists(parts, attribute) for attribute in _OF_VERTICES}
    found: list[_Web] = []
    for network in networks:
        _describe_vertices(network, networks, described)
        found += _webs_of(network, alone=len(networks) == 1)
    if not found:
        raise InputError(f"{source}: it has no Pajek network; save one with its vertices and arcs")
    if len(found) == 1 and not found[0].relation_number:
        return only(found[0].load())
    by_name = dict(zip(distinct([web.name or "untitled" for web in found]), found, strict=True))
    named = {name: web.load for name, web in by_name.items()}
    if len(networks) > 1:
        return Webs(source, named, "the titles of its networks")
    numbers = {web.relation_number: name for name, web in by_name.items()}
    return Webs(source, named, "its relations", aliases=numbers)


def _webs_of(network: _Network, alone: bool) -> Iterator[_Web]:
    """Name each relation by as much as sets it apart. `alone` says that no other network does."""
    used = {number: relation for number, relation in network.relations.items() if relation.edges}
    for number, relation in (used or {"": _Relation("")}).items():
        name = relation.name or "unnumbered"
        if not alone:
            name = f"{network.title}${name}" if len(used) > 1 else network.title
        yield _Web(name, number, partial(network.draft, relation))


def _parts(text: str) -> list[_Part]:
    parts = [_Part("*network", "")]
    for number, line in enumerate(map(str.strip, text_lines(text)), 1):
        if not line or line.startswith("%"):
            continue
        words = [word.strip("\"'") for word in _WORD.findall(line)]
        if (keyword := words[0].casefold()) in _PARTS:
            parts.append(_Part(keyword, " ".join(words[1:])))
        elif line.startswith("*") or parts[-1].lines or parts[-1].kind != "*network":
            parts[-1].lines.append(Line(number, line, words))
    return parts


def _network(source: str, part: _Part) -> _Network:
    network = _Network(source, part.title)
    starts = [place for place, line in enumerate(part.lines) if line.text.startswith("*")]
    for start, end in pairwise([*starts, len(part.lines)]):
        heading, *lines = part.lines[start:end]
        section = heading.words[0].casefold().partition(":")[0]
        if section == "*vertices":
            _add_vertices(network, heading, lines)
        elif section in _LINK_SECTIONS:
            _add_links(network, section, heading, lines)
        elif lines:
            network.warnings.append(f"Skipped {heading.words[0][:40]!r} on line {heading.number}.")
    return network


def _add_vertices(network: _Network, heading: Line, lines: list[Line]) -> None:
    size = cells.whole_number("".join(heading.words[1:2]))
    if network.size or size is None or size > limits.SPECIES:
        raise InputError(
            f"{network.source}:{heading.number}: a network has one line `*Vertices`, with a number "
            f"up to {limits.SPECIES:,}; mend it, or start a further network with `*Network`"
        )
    network.size = size
    network.first_mode = cells.whole_number("".join(heading.words[2:3])) or 0
    for line in lines:
        (vertex,) = node_numbers(network.source, line.number, line.words, size, 1)
        network.about[vertex]["name"] = "".join(line.words[1:2])


def _add_links(network: _Network, section: str, heading: Line, lines: list[Line]) -> None:
    if sum(_edge_count(section, line) for line in lines) > limits.LINKS:
        raise past_limit(network.source, limits.LINKS, "links")
    stated = _RELATION.match(heading.text)
    usual = network.relation(stated[1], stated[2].strip("\"'")) if stated else network.relation("")
    for row, line in enumerate(lines, 1):
        own = re.fullmatch(r"(\d+):", line.words[0])  # a line may name its relation itself
        relation = network.relation(own[1]) if own else usual
        if own:
            line = line._replace(words=line.words[1:])
        relation.edges += _edges(network, section, line, row)
        relation.directed &= not section.startswith("*edges")
        if len(relation.edges) > limits.LINKS:
            raise past_limit(network.source, limits.LINKS, "links")
    rows = network.first_mode or network.size
    if section == "*matrix" and 0 < len(lines) < rows:
        network.warnings.append(
            f"The matrix on line {heading.number} has {len(lines):,} of its {rows:,} rows."
        )


def _edge_count(section: str, line: Line) -> int:
    """Count a line's edges, which takes far less memory than making them."""
    if section == "*matrix":
        return len(line.words) - list(map(cells.link_value, line.words)).count(0)
    return len(line.words) - 1 if section.endswith("list") else 1


def _edges(network: _Network, section: str, line: Line, row: int) -> Iterator[Edge]:
    def edge(words: list[str]) -> Edge:
        first, second = node_numbers(network.source, line.number, words, network.size)
        rest = words[2:]
        attributes = {} if not rest or _DRAWING.fullmatch(rest[0]) else {"weight": rest[0]}
        if "link_type" in rest[:-1]:  # as networkx writes it
            attributes["link_type"] = rest[rest.index("link_type") + 1]
        return first, second, attributes

    words = line.words
    if section in ("*arcs", "*edges"):
        yield edge(words)
    elif section in ("*arcslist", "*edgeslist"):
        yield from (edge([words[0], end]) for end in words[1:])
    else:
        for column, word in enumerate(words, network.first_mode + 1):
            if cells.link_value(word) != 0:
                yield edge([str(row), str(column), word])


def _lists(parts: list[_Part], attribute: str) -> list[tuple[str, list[str]]]:
    """Give the title and the values of each partition or vector that holds an attribute."""
    kind, title = _OF_VERTICES[attribute]
    return [
        (part.title, [line.words[0] for line in part.lines if not line.text.startswith("*")])
        for part in parts
        if part.kind == kind and title.search(part.title)
    ]


def _describe_vertices(
    network: _Network, networks: list[_Network], described: dict[str, list[tuple[str, list[str]]]]
) -> None:
    """Add compartment types and masses. Their titles or their lengths say whose they are."""
    for attribute, lists in described.items():
        fitting = [(title, values) for title, values in lists if len(values) == network.size]
        if attribute == "eco" and lists and not fitting and len(networks) == 1:
            raise InputError(f"{network.source}: the ECO partition must list each vertex; mend it")
        peers = [other.title for other in networks if other.size == network.size] if fitting else []
        own = [values for title, values in fitting if title.endswith(f" {network.title}")]
        endings = tuple(f" {peer}" for peer in peers)
        free = [values for title, values in fitting if not title.endswith(endings)]
        found = own or free
        if len(found) == 1 and (own or len(peers) == 1):
            for vertex, value in enumerate(found[0], 1):
                network.about[vertex][attribute] = value
        elif found:
            network.warnings.append(
                f"Used no list of {attribute}, since it is not clear which is this network's. End "
                "its title with the network's name."
            )
