"""Read a study's `figures`, refusing before any job all that can be known to be wrong."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal

from annotated_types import Ge, Le

from trophos.base.errors import listing
from trophos.base.types import Count
from trophos.report.figures.kinds.choice import KINDS, ROLES, Chosen, Figures
from trophos.study.reading.source import Located, items_under
from trophos.study.reading.values import validated

NAME = r"\w[\w-]{0,59}"  # it names files
MOST_FIGURES = 100
Format = Literal["png", "pdf", "svg", "tiff"]
Millimetres = Annotated[float, Ge(40), Le(500)]
PLAIN_KEYS: dict[str, Any] = dict.fromkeys(ROLES, str) | {
    "width": Millimetres,
    "height": Millimetres,
    "notes": bool,
    "replicate": Count,
    "table": str,
}
SHARED_KEYS = ("kind", "facet", "where", "labels", "width", "height", "formats", "notes")
MOST_SPECIES = 21  # that colours and lines can tell apart


def read_figures(written: Located) -> Figures:
    """Read what each figure says, without a look at the study."""
    figures = {} if written.value is None else written.mapping("figures")
    if len(figures) > MOST_FIGURES:
        raise written.refuse(f"a study may have {MOST_FIGURES} figures; use `facet`, or split it")
    folded: dict[str, str] = {}
    for name in figures:
        if not re.fullmatch(NAME, name):
            raise written.keys[name].refuse(
                f"the figure name {name[:80]!r} is not safe as a file name; use up to 60 letters, "
                "digits, - and _"
            )
        twin = folded.setdefault(name.casefold(), name)
        if twin != name:
            raise written.keys[name].refuse(
                f"{name!r} and {twin!r} are one file on some systems; rename one"
            )
    return Figures([_figure(name, one) for name, one in figures.items()], written.plain() or {})


def _figure(name: str, written: Located) -> Chosen:
    parts = written.mapping(f"the figure {name}")
    kind = _kind(name, written)
    fields = {key: _plain(key, parts[key]) for key in PLAIN_KEYS if key in parts}
    places = {key: f"{part.place}: {part.context}" for key, part in parts.items()}
    if kind == "distribution" and "y" not in fields and "x" in fields:  # a histogram
        fields["y"] = fields.pop("x")
        places["y"] = places["x"]
        parts = _with_x_as_y(parts)
    needed = ("y",) if kind == "distribution" else KINDS[kind].needs
    if lacking := [key for key in needed if key not in fields]:
        raise written.refuse(f"the {kind} {name} needs `{lacking[0]}`; name a column of `runs`")
    species = items_under(parts, "species")
    if kind == "series" and len(species) > MOST_SPECIES:
        raise parts["species"].refuse(f"a series can tell {MOST_SPECIES} species apart; list fewer")
    chosen = Chosen(
        name,
        kind,
        where=_where(parts["where"]) if "where" in parts else {},
        labels=_labels(parts["labels"]) if "labels" in parts else {},
        log=_log(parts["log"], KINDS[kind].scales) if "log" in parts else None,
        limits=_limits(parts["limits"], KINDS[kind].scales) if "limits" in parts else {},
        formats=[validated("formats", Format, item) for item in items_under(parts, "formats")],
        species=list(dict.fromkeys(_text("species", item) for item in species)),
        places=places,
        **fields,
    )
    for role in chosen.log or ():
        if role in chosen.limits and chosen.limits[role][0] <= 0:
            raise parts["limits"].refuse(f"{role} is on a log scale; start its limits above 0")
    return chosen


def _kind(name: str, written: Located) -> Any:
    """Read a figure's kind, and refuse the keys that this kind does not take."""
    parts = written.value
    if "kind" not in parts:
        raise written.refuse(f"the figure {name} needs a `kind`: one of {listing(list(KINDS))}")
    kind = validated("kind", Literal[tuple(KINDS)], parts["kind"])
    keys = (*KINDS[kind].needs, *KINDS[kind].takes, *SHARED_KEYS)
    for key in parts.keys() - set(keys):
        if any(key in (*other.needs, *other.takes) for other in KINDS.values()):
            raise written.keys[key].refuse(f"a {kind} has no `{key}`; it takes {listing(keys, 20)}")
    written.mapping(f"the figure {name}", keys, f"{kind} key")
    return kind


def _plain(key: str, written: Located) -> Any:
    if key in ROLES and isinstance(written.value, list):
        raise written.refuse(f"{key} names one column, not a list; make a figure for each")
    unit = " (in mm)" if PLAIN_KEYS[key] is Millimetres else ""
    return validated(key + unit, PLAIN_KEYS[key], written)


def _limits(written: Located, roles: Sequence[str]) -> dict[str, list[float]]:
    found = {}
    for role, ends in written.mapping("limits", roles, "axis").items():
        found[role] = [validated("a limit", float, end) for end in ends.items()]
        if len(found[role]) != 2 or found[role][0] >= found[role][1]:
            raise ends.refuse(f"limits: {role} is {ends.shown()}, but it must be [lowest, highest]")
    return found


def _with_x_as_y(parts: dict[str, Located]) -> dict[str, Located]:
    """A histogram's values lie along x, so its `log`, label and limits may say x."""
    changed = dict(parts)
    if "log" in parts and parts["log"].plain() in ("x", ["x"]):
        changed["log"] = replace(parts["log"], value=True)
    for key in ("labels", "limits"):
        if key in parts and "x" in (given := parts[key].mapping(key)):
            others = {role: value for role, value in given.items() if role != "x"}
            changed[key] = replace(parts[key], value=others | {"y": given["x"]})
    return changed


def _text(key: str, written: Located) -> str:
    if isinstance(written.value, int | float) and not isinstance(written.value, bool):
        return str(written.value)
    return str(validated(key, str, written))


def _labels(written: Located) -> dict[str, str]:
    labels = written.mapping("labels")
    return {key: _text(f"the label of {key}", label) for key, label in labels.items()}


def _log(written: Located, axes: Sequence[str]) -> list[str]:
    if isinstance(written.value, bool):
        return list(axes[:1]) if written.value else []
    for item in written.items():
        if item.value not in axes:
            raise item.refuse(
                f"log is {item.shown()}, but it must be true, false or {' or '.join(axes)}"
            )
    return [item.value for item in written.items()]


def _where(written: Located) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, wanted in written.mapping("where").items():
        if isinstance(wanted.value, dict):
            ends = wanted.mapping("a range", ("from", "to"))
            found[name] = {end: validated(end, float, value) for end, value in ends.items()}
            if not ends:
                raise wanted.refuse(f"where: {name} has an empty range; give `from`, `to` or both")
        else:
            found[name] = [item.plain() for item in wanted.items()]
    return found
