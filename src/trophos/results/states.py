"""Webs and communities as rows of an Arrow table, so that one stage can hand them to the next."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import fields as fields_of
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa

from trophos.base.types import Bools, Floats, Ints, Table
from trophos.model.batch import Batch, side_by_side, starts_after
from trophos.model.community import PER_ENTRY, PER_POPULATION, Community, Subject, web_of
from trophos.model.nonlinear import Pools, Response
from trophos.model.web import LINK_KINDS, PER_LINK, PER_SPECIES, FoodWeb, unchecked
from trophos.results.columns import PRIVATE

SUBJECTS = PRIVATE + "subjects"  # their name in a shard, which no table of a step can have
SHORT = 2**15  # whole numbers smaller than this are stored in two bytes
WEB_ARRAYS = PER_LINK | PER_SPECIES
WEB_TEXTS = ("names", "departed")
RATE_ARRAYS = PER_ENTRY | PER_POPULATION
ENDS = {"resources", "consumers", "rows", "columns"}  # the arrays that hold places of species
OF_PAIRS = {*PER_LINK, *PER_ENTRY, "attack", "handling", "efficiency"}
PARTS: dict[str, Any] = {"response": Response, "pools": Pools}  # of nonlinear rates


def pack(subjects: Sequence[Subject | None], levels: Sequence[Floats | None]) -> pa.Table:
    """Store each subject with its trophic levels. A failed replicate has neither."""
    webs = [None if subject is None else web_of(subject) for subject in subjects]
    columns = {
        "richness": pa.array([web and web.richness for web in webs], pa.int64()),
        "levels": _lists(levels),
    }
    for field in WEB_TEXTS:
        texts = [getattr(web, field, None) for web in webs]
        if any(texts):
            columns[field] = pa.array([json.dumps(text) for text in texts])
    for owners, fields in ((webs, WEB_ARRAYS), (subjects, RATE_ARRAYS)):
        for field in fields:
            arrays = [getattr(owner, field, None) for owner in owners]
            if any(array is not None for array in arrays):
                columns[field] = _lists(arrays)
    for part, kind in PARTS.items():
        holders = [getattr(subject, part, None) for subject in subjects]
        if not any(holders):
            continue
        for name in _names(kind):
            columns[f"{part}.{name}"] = _lists([getattr(held, name, None) for held in holders])
    return pa.table(columns)


def unpack(table: pa.Table) -> list[Subject | None]:
    """Rebuild the subjects that `pack` stored."""
    web_fields = {n: _arrays(table[n]) for n in WEB_ARRAYS if n in table.column_names}
    rate_fields = {n: _arrays(table[n]) for n in RATE_ARRAYS if n in table.column_names}
    for part, kind in PARTS.items():
        names = [f"{part}.{name}" for name in _names(kind)]
        if names[0] in table.column_names:
            rows = zip(*(_arrays(table[name]) for name in names), strict=True)
            rate_fields[part] = [None if row[0] is None else kind(*row) for row in rows]
    for field in set(WEB_TEXTS).intersection(table.column_names):
        default = getattr(FoodWeb, field)
        listed = map(json.loads, table[field].fill_null("null").to_pylist())
        web_fields[field] = [default if texts is None else tuple(texts) for texts in listed]
    subjects: list[Subject | None] = []
    for row, richness in enumerate(table["richness"].to_pylist()):
        subject: Subject | None = None
        if richness is not None:
            fields = {name: values[row] for name, values in web_fields.items()}
            subject = unchecked(FoodWeb, richness=richness, **fields)
            if rate_fields and rate_fields["growth"][row] is not None:
                fields = {name: values[row] for name, values in rate_fields.items()}
                subject = unchecked(Community, web=subject, **fields)
        subjects.append(subject)
    return subjects


def pack_batch(batch: Batch, levels: Floats) -> pa.Table:
    """Store a batch as `pack` stores its replicates."""
    columns = {"richness": pa.array(batch.richness), "levels": _split(levels, batch.starts)}
    if batch.departed is not None:
        columns["departed"] = pa.array([json.dumps(labels) for labels in batch.departed])
    columns |= _fields(batch, batch.web, WEB_ARRAYS, batch.link_starts)
    if "stated_basal" in columns:  # of which only some replicates have their own
        assert batch.has_stated_basal is not None
        columns["stated_basal"] = _split(batch.web.basal, batch.starts, ~batch.has_stated_basal)
    if isinstance(community := batch.subject, Community):
        columns |= _fields(batch, community, RATE_ARRAYS, batch.starts_of(community.rows))
        if (links := community.response) is not None:
            found = _fields(batch, links, _names(Response), batch.starts_of(links.consumers))
            columns |= {f"response.{name}": column for name, column in found.items()}
    return pa.table(columns)


def _fields(batch: Batch, owner: object, names: Iterable[str], pair_starts: Ints) -> dict[str, Any]:
    """Split arrays that are of species, or of pairs of them such as links, by replicate."""
    columns = {}
    for name in names:
        if (values := getattr(owner, name)) is not None:
            values = _narrowed(batch.places)[values] if name in ENDS else values
            columns[name] = _split(values, pair_starts if name in OF_PAIRS else batch.starts)
    return columns


def unpack_batch(table: pa.Table) -> Batch:
    """Rebuild stored webs that have only links and perhaps masses. None may have failed."""
    resources = table["resources"].combine_chunks()
    flat = {
        name: table[name].combine_chunks().flatten().to_numpy()
        for name in ("resources", "consumers", "mass")
        if name in table.column_names
    }
    return side_by_side(table["richness"].to_numpy(), np.diff(resources.offsets), **flat)


def stored_levels(table: pa.Table) -> list[Any]:
    """Give the levels that `pack` stored."""
    return _arrays(table["levels"])


def by_species(web: FoodWeb, columns: Table) -> Table:
    """Put the species' ids and names before some columns about them."""
    return {"species_id": web.species_ids, "name": list(web.labels), **columns}


def species_table(subject: Subject, levels: Floats) -> Table:
    """List a web's species."""
    web = web_of(subject)
    table = by_species(web, {"level": levels})
    for name, owner in (("density", subject), ("decay", subject), ("parasite", web)):
        if (values := getattr(owner, name, None)) is not None:
            table[name] = values[: web.richness]
    return table | web.traits


def links_table(web: FoodWeb) -> Table:
    """List a web's links."""
    ids = web.species_ids
    table: Table = {"resource": ids[web.resources], "consumer": ids[web.consumers]}
    if web.weights is not None:
        table["weight"] = web.weights
    return table | {"link_type": [LINK_KINDS[kind] for kind in web.link_kinds.tolist()]}


def _names(kind: Any) -> list[str]:
    return [field.name for field in fields_of(kind)]


def _lists(arrays: Sequence[Any]) -> pa.Array:
    present = [array for array in arrays if array is not None]
    starts = starts_after([0 if array is None else len(array) for array in arrays])
    values = np.concatenate(present) if present else np.empty(0)
    return _split(values, starts, np.array([array is None for array in arrays], bool))


def _split(values: Any, starts: Ints, missing: Bools | None = None) -> pa.Array:
    assert len(values) == starts[-1]
    mask = None if missing is None else pa.array(missing)
    return pa.LargeListArray.from_arrays(starts, _narrowed(values), mask=mask)


def _narrowed(values: Any) -> Any:
    if values.dtype == np.int64 and len(values) and -SHORT < values.min() <= values.max() < SHORT:
        return values.astype(np.int16)
    return values


def _arrays(column: pa.ChunkedArray) -> list[Any]:
    lists = column.combine_chunks()
    values = lists.values.to_numpy(zero_copy_only=False)
    values = values.astype(np.int64 if values.dtype == np.int16 else values.dtype)
    bounds = pairwise(lists.offsets.to_pylist())
    present = lists.is_valid().to_pylist()
    return [values[a:b] if there else None for (a, b), there in zip(bounds, present, strict=True)]
