"""Keep, of a model's flows, those in which one species eats another."""

from array import array
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from trophos.base.errors import counted, listing
from trophos.base.types import Bools, Ints, Role
from trophos.readers.draft import Draft
from trophos.readers.flows.names import is_dead_pool, is_sink, is_source

_SAY_SO = "A species table with the column `alive` settles which are."


def flow_direction(draft: Draft, role: Role) -> tuple[bool, str]:
    """Say whether imports and exports confirm a reading, or else word how they deny it."""
    if not draft.outside:
        return False, ""
    givers, takers = (set(end.tolist()) & draft.outside for end in draft.pairs(role).T)
    sources = {node for node in draft.outside if is_source(draft.names[node])}
    sinks = {node for node in draft.outside if is_sink(draft.names[node])}
    if backwards := givers & sinks:
        return False, f"{_listed(draft, backwards)} would be eaten"
    if takers & sinks:  # imports may then stand beside the exports, as one more property
        return True, ""
    if backwards := takers & sources:
        return False, f"{_listed(draft, backwards)} would eat"
    return bool(givers & sources), ""


def feeding_part(draft: Draft, role: Role) -> Draft:
    """Give a copy without the outside world and the flows into dead pools, and say what went."""
    part = replace(draft, notes=[*draft.notes], warnings=[*draft.warnings])
    pairs = draft.pairs(role)
    inside = np.asarray(~np.isin(pairs, list(draft.outside)).any(axis=1))
    if draft.outside:
        left_out = _listed(draft, draft.outside)
        part.notes.append(f"Left out, with their flows, as not species: {left_out}.")
    kept = inside & ~_into_pools(part, pairs, inside)
    return _restricted(part, kept) if draft.outside or not kept.all() else part


def _into_pools(draft: Draft, pairs: Ints, inside: Bools) -> Bools:
    """Mark the flows into dead pools. Unless the file says which those are, names must."""
    pools = draft.not_alive
    if pools is None:
        pools = {node for node, name in enumerate(draft.names) if is_dead_pool(name)}
    decays = inside & np.isin(pairs[:, 1], list(pools))
    if not decays.any():
        return decays
    filled = set(pairs[decays, 1].tolist())
    left_out = (
        f"Left out {counted(int(decays.sum()), 'flow')} into detritus or other dead matter, as "
        f"not feeding: into {_listed(draft, filled)}."
    )
    recycled = filled & set(pairs[pairs[:, 0] != pairs[:, 1], 0].tolist())
    by_names = f"{left_out} Only the names say that these are not alive. {_SAY_SO}"
    if draft.not_alive is not None:
        draft.notes.append(left_out)
    elif draft.outside:
        draft.notes.append(by_names)
    elif recycled and draft.weighted:
        draft.warnings.append(by_names)
    else:
        draft.warnings.append(
            f"Counted as consumers, though their names say that they are not alive: "
            f"{_listed(draft, filled)}. {_SAY_SO}"
        )
        return np.zeros_like(decays)
    return decays


def _restricted(draft: Draft, links: Bools) -> Draft:
    """Drop the outside nodes, and keep only the marked links."""
    nodes = [node for node in range(len(draft.names)) if node not in draft.outside]
    new = {node: place for place, node in enumerate(nodes)}
    places = np.zeros(len(draft.names), np.int64)
    places[nodes] = range(len(nodes))
    parasites = None
    if draft.parasites is not None:
        parasites = {new[node] for node in draft.parasites if node in new}
    return replace(
        draft,
        names=[draft.names[node] for node in nodes],
        index={key: new[node] for key, node in draft.index.items() if node in new},
        parasites=parasites,
        outside=set(),
        not_alive=set(),
        traits={
            trait: {new[node]: value for node, value in values.items() if node in new}
            for trait, values in draft.traits.items()
        },
        ends=array("q", places[draft.pairs("resource")[links]].tobytes()),
        weights=array("d", np.asarray(draft.weights)[links].tobytes()),
        kinds=array("b", np.asarray(draft.kinds)[links].tobytes()),
    )


def _listed(draft: Draft, nodes: Collection[int]) -> str:
    return listing(sorted(draft.names[node] for node in nodes))
