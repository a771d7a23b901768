"""How figures and the page word values, sweep points and metrics."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import Any

import pandas as pd

OF_ALL = " of all"  # ends the name of a share that is taken over all replicates
_ENDING = re.compile(r"\.[A-Za-z]\w{0,7}$")
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
WRITTEN_OUT = range(-3, 5)  # the powers of ten that are given as plain numbers
WORDS = {  # of names that do not read as words
    "richness": "species richness",
    "link_count": "number of links",
    "t_end": "end time",
    "r50": "robustness, R50",
    "p_copy": "chance to copy a link",
    "p_delete": "chance to delete a link",
    "p_new": "chance of a new link",
    "hill": "Hill exponent",
}
SHORTENED = {"min": "minimum", "max": "maximum", "cv": "CV", "sd": "SD", "r2": "R²"}
SHORTENED |= {"log10": "log₁₀", "lyapunov": "Lyapunov"}


def in_words(name: str) -> str:
    """Word a column's name for an axis. That of a step's parameter is `step.parameter`."""
    step, _, own = name.rpartition(".")
    words = WORDS.get(own) or " ".join(SHORTENED.get(word, word) for word in own.split("_"))
    return f"{words} ({step.replace('_', ' ')})" if step else words


def number(value: float) -> str:
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}"


def count_span(counts: pd.Series) -> str:
    """Word the fewest to the most of some counts."""
    fewest, most = int(counts.min()), int(counts.max())
    return f"{fewest:,}" if fewest == most else f"{fewest:,} to {most:,}"


def with_count(label: str, n: int, replicates: int) -> str:
    """Add n to a label, unless every replicate counts."""
    return f"{label} (n = {n:,})" if n < replicates else label


def power_words(value: float) -> str:
    """Word a number above 0 to three digits, with a raised power if it is far from 1."""
    if not 0 < value < math.inf:
        return ""
    digits, _, power = f"{value:.2e}".partition("e")
    if int(power) in WRITTEN_OUT:
        return f"{float(f'{value:.3g}'):g}"
    factor = f"{float(digits):g}×" if float(digits) != 1 else ""
    return f"{factor}10{str(int(power)).translate(SUPERSCRIPTS)}"


def setting(value: Any) -> str:
    """Word one value of a swept parameter."""
    if pd.isna(value):
        return "null"
    if isinstance(value, str) and value.startswith("["):  # a list, as JSON
        return value[1:-1].replace('"', "") or "none"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def point(values: Mapping[str, Any]) -> str:
    """Word a sweep point."""
    return ", ".join(f"{name} = {setting(value)}" for name, value in values.items())


def at(where: str) -> str:
    """Give the words that add a sweep point to a sentence; none if there is no sweep."""
    return f", at {where}" if where else ""


def varying_entry(name: str, values: pd.Series) -> tuple[str, pd.Series]:
    """Stand one entry for swept lists of numbers that differ only there. Give its name too."""
    try:
        lists = pd.DataFrame([json.loads(value) for value in values], values.index)
    except (TypeError, ValueError):
        return name, values
    varying = lists.columns[lists.nunique() > 1]
    whole = all(value.startswith("[") for value in values) and lists.notna().all(axis=None)
    if not whole or len(varying) != 1 or lists[varying[0]].dtype.kind not in "if":
        return name, values
    return f"{name}, entry {varying[0] + 1} of {len(lists.columns)}", lists[varying[0]]


def short_labels(labels: Sequence[str]) -> list[str]:
    """Take from the names of files the folder and the ending that all of them have."""
    matches = [_ENDING.search(label) for label in labels]
    if len(labels) < 2 or None in matches:
        return list(labels)
    endings = {match[0] for match in matches if match}
    ending = len(endings.pop()) if len(endings) == 1 else 0
    shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*labels, strict=False))
    folder = "".join(letters[0] for letters in shared).rfind("/") + 1
    return [label[folder : len(label) - ending] for label in labels]


def column_of(metric: str) -> str:
    """Name the column of `runs` behind a metric."""
    return metric.removesuffix(OF_ALL).partition("=")[0]


def metric_label(metric: str, *, is_share: bool) -> str:
    """Word a metric for an axis."""
    column, _, category = metric.removesuffix(OF_ALL).partition("=")
    alias, _, kind = column.rpartition("_")  # a column of categories is one word
    words = category or column.replace("_", " ")
    if category and alias:
        words += f" ({alias})"
    if not metric.endswith(OF_ALL):
        return f"share {words}" if is_share else words
    if category and kind == "stability":  # it is judged only at a feasible equilibrium
        words = f"feasible and {words}"
    return f"share {words}, of all replicates"
