"""Graphs of the R packages igraph and network. The latter are enaR's models, too."""

from trophos.base import limits
from trophos.base.errors import InputError
from trophos.readers.draft import Draft, past_limit
from trophos.readers.networks.nodes import Edge, network_draft
from trophos.readers.r.values import RValue
from trophos.readers.species.table import names_column

_IGRAPH_ATTRIBUTES = 8  # the element that holds those of the graph, the vertices and the edges


def read_igraph(source: str, graph: RValue) -> Draft:
    size, directed, tails, heads = (item.numbers for item in graph.items[:4])
    _require_direction(source, bool(directed[0]), int(size[0]))
    *_, of_vertices, of_edges = graph.items[_IGRAPH_ATTRIBUTES].items
    nodes = dict(enumerate(map(_named, _by_row(of_vertices, int(size[0]))), 1))
    ends = zip(tails.tolist(), heads.tolist(), _by_row(of_edges, len(tails)), strict=True)
    edges = ((int(tail) + 1, int(head) + 1, about) for tail, head, about in ends)
    return network_draft(source, "an igraph graph", nodes, edges)


def read_network(source: str, network: RValue) -> Draft:
    parts = network.members
    vertices = parts["val"].items
    _require_direction(source, bool(parts["gal"].members["directed"].numbers[0]), len(vertices))
    nodes = {}
    for number, vertex in enumerate(vertices, 1):
        about = _scalars(vertex)
        nodes[number] = {"name": about.pop("vertex.names", "")} | about
        if "storage" in about:  # as enaR calls it
            nodes[number]["biomass"] = nodes[number].pop("storage")
    edges: list[Edge] = [
        (int(edge["outl"].numbers[0]), int(edge["inl"].numbers[0]), _scalars(edge["atl"]))
        for edge in (item.members for item in parts["mel"].items)
        if edge  # a deleted edge leaves NULL
    ]
    return network_draft(source, "a graph of the package network", nodes, edges)


def _require_direction(source: str, directed: bool, size: int) -> None:
    if size > limits.SPECIES:
        raise past_limit(source, limits.SPECIES, "species")
    if not directed:
        raise InputError(
            f"{source}: the graph is undirected, so it has lost who eats whom; save a directed "
            "one, or the table that it was made from"
        )


def _by_row(attributes: RValue, count: int) -> list[dict[str, str]]:
    columns = _of_length(attributes, count)
    return [{name: cells[row] for name, cells in columns.items()} for row in range(count)]


def _named(vertex: dict[str, str]) -> dict[str, str]:
    """tidygraph keeps the names under whatever heading they had."""
    if vertex.keys() & {"name", "label"} or (column := names_column(list(vertex))) is None:
        return vertex
    return vertex | {"name": list(vertex.values())[column]}


def _scalars(attributes: RValue) -> dict[str, str]:
    return {name: cells[0] for name, cells in _of_length(attributes, 1).items()}


def _of_length(attributes: RValue, count: int) -> dict[str, list[str]]:
    vectors = attributes.members.items()
    return {name: vector.cells for name, vector in vectors if len(vector.cells) == count}
