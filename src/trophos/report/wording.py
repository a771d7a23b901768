"""How figures and the page word values, sweep points and metrics."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

OF_ALL = " of all"  # ends the name of a share that is taken over all replicates


def number(value: float) -> str:
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}"


def setting(value: Any) -> str:
    """Word one value of a swept parameter."""
    if pd.isna(value):
        return "default"
    if isinstance(value, str) and value.startswith("["):  # a list, as JSON
        return value[1:-1].replace('"', "") or "none"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def point(values: Mapping[str, Any]) -> str:
    """Word a sweep point."""
    return ", ".join(f"{name} = {setting(value)}" for name, value in values.items())


def column_of(metric: str) -> str:
    """Name the column of `runs` behind a metric."""
    return metric.removesuffix(OF_ALL).partition("=")[0]


def metric_label(metric: str, *, is_share: bool) -> str:
    """Word a metric for an axis."""
    column, _, category = metric.removesuffix(OF_ALL).partition("=")
    words = category or column.replace("_", " ")
    if not metric.endswith(OF_ALL):
        return f"share {words}" if is_share else words
    if column == "stability":  # it is judged only at a feasible equilibrium
        words = f"feasible and {words}"
    return f"share {words}, of all replicates"
