"""Turn nodes and directed edges, from any network format, into a draft."""

from collections.abc import Hashable, Iterable, Mapping
from itertools import chain, islice
from typing import Any

from trophos.base.errors import InputError, counted
from trophos.readers.draft import Draft, link_kind
from trophos.readers.sheets import cells
from trophos.readers.sheets.grid import HEAD, Grid, Row
from trophos.readers.sheets.notation import notation_of
from trophos.readers.species.columns import add_properties
from trophos.readers.species.traits import note_unused, numeric_headings
from trophos.readers.weights import Weights

# The compartment types of ecological flow networks (Ulanowicz). Higher ones are the outside world.
LIVING = 1
NON_LIVING = 2
WEIGHT_KEYS = ("weight", "value", "flow")
_NAMING = {"name", "label", "id", "eco", "parasite"}
_DRAWING = {"x", "y", "z", "r", "g", "b", "size", "color", "na"}

Attributes = Mapping[str, Any]
Edge = tuple[Hashable, Hashable, Attributes]


def network_draft(
    source: str,
    form: str,
    nodes: Mapping[Any, Attributes],
    edges: Iterable[Edge],
    directed: bool = True,
) -> Draft:
    """Read edges as running from resource to consumer."""
    draft = Draft(source, form, "an edge's source", "resource" if directed else None)
    draft.doubt = "the graph is undirected, so nothing in it says who eats whom"
    about = {node: _folded(given) for node, given in nodes.items()}
    place = {}
    for node, given in about.items():
        name = cells.text_of(given.get("name") or given.get("label") or node)
        place[node] = draft.species(str(node), name)
    if len(draft.names) < len(place):
        raise InputError(f"{source}: two nodes have ids that read the same; give each its own")
    flags = {place[node]: given["parasite"] for node, given in about.items() if "parasite" in given}
    if flags:
        draft.parasites = {
            species for species, flag in flags.items() if cells.link_value(str(flag))
        }
    _add_edges(draft, place, edges)
    _add_compartment_types(draft, [given.get("eco", LIVING) for given in about.values()])
    _add_traits(draft, list(nodes.values()))
    draft.certain = directed and draft.not_alive is not None  # flows run from eaten to eater
    return draft


def read_networkx(graph: Any) -> Draft:
    if not graph.is_directed():
        raise InputError(
            "the graph is undirected; use a DiGraph with edges from resource to consumer"
        )
    return network_draft("the graph", "a networkx graph", graph.nodes, graph.edges(data=True))


def _folded(given: Attributes) -> dict[str, Any]:
    return {str(key).casefold(): value for key, value in given.items()}


def _pop_weight(given: dict[str, Any]) -> str:
    key = next((key for key in WEIGHT_KEYS if key in given), "")
    return cells.text_of(given.pop(key, None))


def _add_edges(draft: Draft, place: Mapping[Any, int], edges: Iterable[Edge]) -> None:
    rest = iter(edges)
    head = list(islice(rest, HEAD))
    written = (_pop_weight(_folded(attributes)) for _, _, attributes in head)
    weights = Weights(notation_of(Grid(draft.source), written))
    negative = 0
    unused: dict[str, None] = {}
    for first, second, attributes in chain(head, rest):
        for end in (first, second):
            if end not in place:
                raise InputError(
                    f"{draft.source}: an edge ends at {end!r}, which is not a node; add it"
                )
        given = _folded(attributes)
        weight = weights.read(_pop_weight(given))
        negative += weight < 0
        unused |= {k: None for k, value in given.items() if cells.number(str(value)) is not None}
        if weight != 0:
            kind = link_kind(str(given.get("link_type", "")))
            draft.link(place[first], place[second], weight, kind)
    weights.finish(draft, "edge")
    note_unused(draft, [key for key in unused if key not in _NAMING | _DRAWING], " of the edges")
    if negative:
        draft.warnings.append(
            f"Counted as feeding, though the weight is negative: {counted(negative, 'edge')}."
        )


def _add_traits(draft: Draft, nodes: list[Attributes]) -> None:
    keys = dict.fromkeys(key for given in nodes for key in given)
    described = [key for key in keys if str(key).casefold() not in _NAMING | _DRAWING]
    header = [str(key) for key in described]
    rows = [
        Row(number, [cells.text_of(given.get(key)) for key in described])
        for number, given in enumerate(nodes, 1)
    ]
    used = add_properties(draft, Grid(f"{draft.source}, node"), header, dict(enumerate(rows)))
    note_unused(draft, numeric_headings(header, rows, used), " of the nodes")


def _add_compartment_types(draft: Draft, written: list[Any]) -> None:
    types = [cells.number(cells.text_of(kind)) or LIVING for kind in written]
    if set(types) - {LIVING}:
        draft.outside = {node for node, kind in enumerate(types) if kind > NON_LIVING}
        draft.not_alive = {node for node, kind in enumerate(types) if kind == NON_LIVING}
