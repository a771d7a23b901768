"""GraphML (Brandes et al. 2002), read by hand: networkx refuses types that graph-tool writes."""

import io
import re
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from trophos.base import limits
from trophos.base.errors import InputError, counted
from trophos.readers.choice import Webs, only
from trophos.readers.draft import Draft, distinct, past_limit, too_deep
from trophos.readers.networks.nodes import Edge, network_draft

XML = re.compile(r"\s*(?=<).*?<(\?xml|graphml|!)", re.S)
_FLAGS = {"true": True, "1": True, "false": False, "0": False}


@dataclass
class _Graph:
    name: str
    directed: bool  # unless an edge says otherwise
    nodes: dict[str, dict[str, str]] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    undirected_edges: int = 0


@dataclass
class _Document:
    source: str
    graphs: list[_Graph] = field(default_factory=list)
    keys: dict[str, str] = field(default_factory=dict)  # the attribute that each key stands for
    defaults: dict[str, dict[str, str]] = field(default_factory=lambda: {"node": {}, "edge": {}})
    inside_a_graph: bool = False

    def begin(self, tag: str, element: Any) -> None:
        if tag == "hyperedge" or (tag == "graph" and self.inside_a_graph):
            what = "a hyperedge" if tag == "hyperedge" else "a graph within a node"
            raise InputError(f"{self.source}: it has {what}; save plain nodes and edges")
        if tag == "graph":
            name = element.get("id") or str(len(self.graphs) + 1)
            self.graphs.append(_Graph(name, element.get("edgedefault") != "undirected"))
            self.inside_a_graph = True

    def end(self, tag: str, element: Any) -> None:
        if tag == "key":
            self._add_key(element)
        elif tag == "graph":
            self.inside_a_graph = False
        elif tag in self.defaults and self.inside_a_graph:
            known = (data for data in element if data.get("key") in self.keys)
            stated = {self.keys[data.get("key")]: _text(data) for data in known}
            add = self._add_node if tag == "node" else self._add_edge
            add(self.graphs[-1], element.attrib, self.defaults[tag] | stated)
            element.clear()

    def _add_key(self, element: Any) -> None:
        key = element.attrib["id"]
        drawn = "label" if element.get("yfiles.type") == "nodegraphics" else ""
        self.keys[key] = name = element.get("attr.name", drawn or key)
        for child in element:
            for domain, defaults in self.defaults.items():
                if _tag(child) == "default" and element.get("for", "all") in (domain, "all"):
                    defaults[name] = _text(child)

    def _add_node(self, graph: _Graph, given: Any, attributes: dict[str, str]) -> None:
        if given["id"] in graph.nodes and graph.nodes[given["id"]] != attributes:
            raise InputError(f"{self.source}: two nodes have the id {given['id']!r}; rename one")
        graph.nodes[given["id"]] = attributes

    def _add_edge(self, graph: _Graph, given: Any, attributes: dict[str, str]) -> None:
        if len(graph.edges) >= limits.LINKS:
            raise past_limit(self.source, limits.LINKS, "links")
        graph.edges.append((given["source"], given["target"], attributes))
        graph.undirected_edges += not _FLAGS.get(given.get("directed"), graph.directed)


def graphml_webs(source: str, text: str) -> Webs:
    graphs = _parsed(source, text).graphs
    if not graphs:
        raise InputError(f"{source}: this XML holds no GraphML graph; save the links as CSV")
    if len(graphs) == 1:
        return only(_draft(source, graphs[0]))
    names = distinct([graph.name for graph in graphs])
    named = {
        name: partial(_draft, source, graph) for name, graph in zip(names, graphs, strict=True)
    }
    return Webs(source, named, "the ids of its graphs")


def _parsed(source: str, text: str) -> _Document:
    from defusedxml import DefusedXmlException, ElementTree

    if text.count("<edge ") > limits.LINKS:  # parsing that many would fill the memory first
        raise past_limit(source, limits.LINKS, "links")
    document = _Document(source)
    depth = 0
    try:
        for event, element in ElementTree.iterparse(io.StringIO(text.lstrip()), ("start", "end")):
            if event == "start":
                depth += 1
                if depth > limits.FILE_DEPTH:
                    raise too_deep(source)
                document.begin(_tag(element), element)
            else:
                depth -= 1
                document.end(_tag(element), element)
    except DefusedXmlException:
        raise InputError(f"{source}: XML entities are not allowed; remove the DOCTYPE") from None
    except ElementTree.ParseError as error:
        raise InputError(f"{source}: this is not valid XML ({error}); export it again") from None
    except KeyError as error:
        raise InputError(
            f"{source}: a key, node or edge lacks its {error}; export it again"
        ) from None
    return document


def _draft(source: str, graph: _Graph) -> Draft:
    directed = not graph.undirected_edges and (graph.directed or bool(graph.edges))
    draft = network_draft(source, "GraphML", graph.nodes, graph.edges, directed)
    if 0 < graph.undirected_edges < len(graph.edges):
        draft.warnings.append(
            f"Read {counted(graph.undirected_edges, 'undirected edge')} like the directed ones, "
            "from source to target."
        )
    return draft


def _tag(element: Any) -> str:
    return str(element.tag.rpartition("}")[2])


def _text(element: Any) -> str:
    return "".join(element.itertext()).strip()
