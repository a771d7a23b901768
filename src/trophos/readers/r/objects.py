"""Find the webs among the objects of an R file, and among the members of its lists."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import TypeVar

from trophos.base import limits
from trophos.base.errors import InputError, listing
from trophos.readers.choice import Parts, Webs, only
from trophos.readers.draft import past_limit, too_deep
from trophos.readers.r import bundles
from trophos.readers.r.cheddar import refuse_unlinked
from trophos.readers.r.graphs import read_igraph, read_network
from trophos.readers.r.matrices import Matrix, is_overfull, matrices
from trophos.readers.r.tables import frame_grid, matrix_webs, text_matrix_webs
from trophos.readers.r.values import RValue, damaged, r_objects
from trophos.readers.tables import Columns, table_webs

# What comes of an object whose parts are not what its class promises.
_MALFORMED = (IndexError, KeyError, ValueError, TypeError, AttributeError, OverflowError)

T = TypeVar("T")
Trail = tuple[str, ...]  # an object's name, then those of the members that lead to a web
Found = tuple[Trail, Callable[[str], Webs]]  # the second takes the name for messages


def r_webs(source: str, data: bytes, columns: Columns, encoding: str | None) -> Webs:
    """Hold every web of an .RData, .rda or .rds file."""
    root = r_objects(source, data, encoding)
    found: dict[Trail, Callable[[str], Webs]] = _guarded(
        source, dict, _found(source, root, (), {}, columns)
    )
    if not found:
        raise InputError(
            f"{source}: it holds no matrix, data frame or graph; save the web as one of those"
        )
    trails = dict(zip(_names(list(found)), found, strict=True))
    places = {name: f"{source}[{name}]" if len(found) > 1 else source for name in trails}
    readers = {name: partial(_guarded, at, found[trails[name]], at) for name, at in places.items()}
    webs = _held(source, Parts.tried(readers), trails)
    return webs.changed(lambda draft: draft.warnings.extend(root.texts.warnings))


def _held(source: str, parts: Parts, trails: dict[str, Trail]) -> Webs:
    if len(trails) == 1:
        (outcome,) = parts.outcomes.values()
        if isinstance(outcome, InputError):
            raise outcome
        if outcome.named or not any(trails):
            return outcome
    webs = parts.together(source, "the names of its objects")
    if not webs.named:
        problems = [str(problem) for problem in parts.outcomes.values()]
        raise InputError(f"{source}: none of its objects is a web. {listing(problems, 1)}")
    communities = [name for name in webs.named if trails.get(name, ())[-1:] == ("trophic.links",)]
    if len(communities) == 1 and len(webs.named) > 1:
        note = f"Of its {len(webs.named):,} webs, took the cheddar community {communities[0]!r}."
        webs = replace(webs, unasked=webs.noting(note).named[communities[0]])
    held = {name: trail for name, trail in trails.items() if name in webs.named}
    return replace(webs, aliases=_aliases(held))


def _found(
    source: str, value: RValue, trail: Trail, beside: bundles.Members, columns: Columns
) -> Iterator[Found]:
    """Yield each object that may be a web. `beside` holds the other members of its list."""
    if len(trail) > limits.FILE_DEPTH:
        raise too_deep(source)

    def tabled(read: Callable[[str], Webs], name: str) -> Webs:
        return read(name).changed(partial(_guarded, name, bundles.add_table, beside))

    if value.inherits("igraph"):
        yield trail, partial(tabled, lambda name: only(read_igraph(name, value)))
    elif value.inherits("network"):
        yield trail, partial(tabled, lambda name: only(read_network(name, value)))
    elif value.inherits("data.frame"):
        yield trail, partial(tabled, lambda name: table_webs(frame_grid(name, value), columns))
    elif value.kind == "STR" and len(value.shape) == 2:
        yield trail, partial(tabled, lambda name: text_matrix_webs(name, value, columns))
    elif is_overfull(value):
        yield trail, _refuse_overfull
    elif layers := matrices(value):
        for layer, matrix in layers.items():
            read = partial(_with_vectors, bundles.named(matrix, beside), beside, columns)
            yield (*trail, layer) if layer else trail, partial(tabled, read)
    elif set(value.members) == {"nodes", "properties"}:
        yield (*trail, "trophic.links"), refuse_unlinked
    else:
        for name, member in bundles.candidates(value).items():
            yield from _found(source, member, (*trail, name), value.members, columns)


def _with_vectors(matrix: Matrix, beside: bundles.Members, columns: Columns, name: str) -> Webs:
    add_vectors = partial(_guarded, name, bundles.add_vectors, beside, matrix)
    return matrix_webs(name, matrix, columns).changed(add_vectors)


def _guarded(source: str, function: Callable[..., T], *arguments: object) -> T:
    try:
        return function(*arguments)
    except InputError:
        raise
    except _MALFORMED:
        raise damaged(source) from None


def _names(trails: list[Trail]) -> list[str]:
    """Name each by the part of its trail that sets it apart, as R would write that."""
    if len(trails) == 1:
        return ["".join(trails[0][:1])]
    depth = min(map(len, trails)) - 1
    shared = next((n for n in range(depth) if len({trail[n] for trail in trails}) > 1), depth)
    webs_in_list = Counter(trail[:-1] for trail in trails)
    names = []
    for trail in trails:
        own = trail[shared:]
        # The only web of a list goes by the list's name: `lake`, not `lake$mat`.
        is_alone = len(own) > 1 and webs_in_list[trail[:-1]] == 1
        names.append("$".join(own[:-1] if is_alone else own))
    return names


def _aliases(trails: dict[str, Trail]) -> dict[str, str]:
    """Let any part of a trail stand for it, if no other has that part."""
    runs = {
        name: {"$".join(trail[start:end]) for start, end in combinations(range(len(trail) + 1), 2)}
        for name, trail in trails.items()
    }
    uses = Counter(run for found in runs.values() for run in found)
    return {run: name for name, found in runs.items() for run in found if uses[run] == 1}


def _refuse_overfull(source: str) -> Webs:
    raise past_limit(source, limits.LINKS, "links")
