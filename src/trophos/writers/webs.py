"""One web as GraphML, or as a community of the R package cheddar (Hudson et al. 2013)."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import networkx
import pandas as pd
import pyarrow as pa

from trophos.base.errors import InputError
from trophos.model.web import FEEDING, LINK_KINDS

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
CHEDDAR_FILES = ("nodes.csv", "trophic.links.csv", "properties.csv")
UNKNOWN_UNIT = "unstated"


@dataclass(frozen=True)
class NamedWeb:
    """`species` has `name`, and `links` have names as their ends. No column is empty."""

    title: str
    species: pd.DataFrame
    links: pd.DataFrame

    @classmethod
    def of(cls, title: str, species: pd.DataFrame, links: pd.DataFrame) -> "NamedWeb":
        """Take one replicate's rows of the tables `species` and `links`."""
        _refuse_twins(list(species.name), "a file would join them")
        names = dict(zip(species.species_id, species.name, strict=True))
        ends = {end: links[end].map(names).astype(object) for end in ("resource", "consumer")}
        others = links.drop(columns=list(ends)).dropna(axis=1, how="all")
        if "link_type" in others and (others.link_type == LINK_KINDS[FEEDING]).all():
            others = others.drop(columns="link_type")
        species = species.drop(columns="species_id").dropna(axis=1, how="all")
        return cls(title, species, pd.DataFrame(ends).join(others))


def _refuse_twins(names: list[str], why: str) -> None:
    if twins := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"two species are called {twins[0]!r}, and {why}; rename one")


def write_graphml(path: Path, web: NamedWeb) -> None:
    """Each edge runs from a resource to its consumer, and each node's id is its name."""
    if unfit := [name for name in web.species.name if NOT_IN_XML.search(name)]:
        raise InputError(f"XML cannot hold the name {unfit[0]!r}; rename it, or use `--to cheddar`")
    graph = networkx.DiGraph()
    for row in web.species.to_dict("records"):
        graph.add_node(row["name"], **_known(row))
    for row in web.links.to_dict("records"):
        graph.add_edge(row.pop("resource"), row.pop("consumer"), **_known(row))
    with path.open("wb") as file:
        networkx.write_graphml_xml(graph, file, named_key_ids=True)


def _known(row: dict[Any, Any]) -> dict[str, Any]:
    return {name: value for name, value in row.items() if not pd.isna(value)}


def cheddar_tables(web: NamedWeb) -> list[pa.Table]:
    """Give the tables of `CHEDDAR_FILES`.

    Cheddar refuses a name that is a number, and names that differ only in their capitals.
    """
    names = {name: f"species {name}" if name.isdigit() else name for name in web.species.name}
    _refuse_twins([name.lower() for name in names.values()], "cheddar ignores their capitals")
    nodes = web.species.assign(name=web.species.name.map(names))
    nodes = nodes.rename(columns={"name": "node", "mass": "M"})
    links = web.links.assign(**{end: web.links[end].map(names) for end in ("resource", "consumer")})
    properties = {"title": [web.title]}
    if "M" in nodes:
        properties["M.units"] = [UNKNOWN_UNIT]
    return [_arrow(frame) for frame in (nodes, links, pd.DataFrame(properties))]


def _arrow(frame: pd.DataFrame) -> pa.Table:
    return pa.table({name: pa.array(frame[name].tolist(), from_pandas=True) for name in frame})
