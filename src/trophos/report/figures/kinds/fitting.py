"""Refuse a figure whose columns do not suit it: before any job, and again with the real tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from trophos.base.errors import listing, unknown
from trophos.report.figures.kinds.choice import KINDS, MOST_FACETS, Chosen

AVERAGED = {"line": "y", "heatmap": "value", "distribution": "y"}


@dataclass(frozen=True)
class Offered:
    """A column of `runs`."""

    kind: type
    values: Sequence[Any] = ()  # all that it can have, where that is known
    swept: bool = False


def split_metric(metric: str, columns: Mapping[str, Any]) -> tuple[str, str | None]:
    """Read `stability=stable` as a column and the category whose share is meant."""
    column, has_category, category = metric.partition("=")
    return (column, category) if has_category and metric not in columns else (metric, None)


def require_fit(chosen: Chosen, columns: Mapping[str, Offered], complete: bool) -> None:
    """Unless `columns` is `complete`, a plug-in may yet write one that it lacks."""
    conditions = [("where", name) for name in chosen.where]
    for key, name in [*chosen.columns.items(), *conditions]:
        column, category = (name, None) if key == "where" else split_metric(name, columns)
        if column in columns:
            _require_suitable(chosen, key, column, category, columns[column])
        elif complete:
            raise chosen.refuse(key, unknown("column", column, columns))
        is_swept = column in columns and columns[column].swept
        if key == "facet" and KINDS[chosen.kind].of_one_replicate and not is_swept:
            raise chosen.refuse(
                key, f"a {chosen.kind} has a panel for each value of `case` or of a swept "
                f"parameter, but {name} is neither; choose one that is, or leave `facet` out",
            )  # fmt: skip


def _require_suitable(
    chosen: Chosen, key: str, column: str, category: str | None, offered: Offered
) -> None:
    if category is not None:
        _require_category(chosen, key, column, category, offered)
    elif key == "where":
        _require_comparable(chosen, column, offered)
    elif key == AVERAGED.get(chosen.kind) and offered.kind is str:
        if chosen.kind == "heatmap" or chosen.color:
            example = f"{column}={offered.values[0] if offered.values else 'VALUE'}"
            raise chosen.refuse(
                key, f"{column} is text and has no mean; draw a share, as in `{key}: {example}`"
            )
    elif key == "facet" and offered.swept:
        wanted = chosen.where.get(column)
        require_few_facets(chosen, len(wanted or offered.values))
    is_number = category is None and offered.kind in (int, float)
    for option, roles in (("log", chosen.log or ()), ("limits", chosen.limits)):
        if key in roles and not is_number and key != AVERAGED.get(chosen.kind):
            raise chosen.refuse(option, f"{column} is not a number; take {key} out of `{option}`")


def _require_category(
    chosen: Chosen, key: str, column: str, category: str, offered: Offered
) -> None:
    if offered.kind is not str:
        raise chosen.refuse(key, f"{column} has no categories; write `{key}: {column}` alone")
    if offered.values and category not in offered.values:
        known = map(str, offered.values)
        raise chosen.refuse(key, f"{key}: {unknown(f'{column} category', category, known)}")


def _require_comparable(chosen: Chosen, column: str, offered: Offered) -> None:
    wanted = chosen.where[column]
    if offered.swept:
        return  # its values were looked up when the file was read
    kinds: Any = {bool: (bool,), str: (str,)}.get(offered.kind, (int, float))
    values = wanted.values() if isinstance(wanted, dict) else wanted
    for value in values:
        if value is not None and type(value) not in kinds:
            holds = {bool: "true or false", str: "text"}.get(offered.kind, "numbers")
            raise chosen.refuse("where", f"where: {column} holds {holds}, never {value!r}; mend it")
        if value is not None and offered.values and value not in offered.values:
            choices = listing(offered.values, 20)
            raise chosen.refuse("where", f"where: {column} is never {value!r}; it is {choices}")


def require_few_facets(chosen: Chosen, count: int) -> None:
    if count > MOST_FACETS:
        raise chosen.refuse(
            "facet", f"{chosen.facet} has {count:,} values, but a figure has at most {MOST_FACETS} "
            "panels; choose some with `where`",
        )  # fmt: skip
