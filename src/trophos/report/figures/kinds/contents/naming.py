"""The words on a chosen figure. Whatever `labels` names is called as it says."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from trophos.base.errors import in_series
from trophos.report.figures.kinds.contents.selection import Selection
from trophos.report.figures.kinds.fitting import split_metric
from trophos.report.wording import in_words, setting, short_labels

MOST_SPOKEN = 8
DIGITS = range(3, 18)  # significant ones, as few as tell some numbers apart


def role_words(selection: Selection, role: str) -> str:
    chosen = selection.chosen
    return chosen.labels.get(role, column_words(selection, chosen.columns[role]))


def column_words(selection: Selection, name: str) -> str:
    labels = selection.chosen.labels
    coverage = selection.coverage
    if name in labels:
        return labels[name]
    if name in selection.results.swept:
        return in_words(coverage.parameter_label(name))
    column, category = split_metric(name, selection.offered)
    words = in_words(column) + coverage.bound(column)
    return words if category is None else f"{words}: {in_words(category)}"


def mean_words(selection: Selection, role: str) -> str:
    """Word a role whose values are averaged, so that true and false become a share."""
    chosen = selection.chosen
    name = chosen.columns[role]
    column, category = split_metric(name, selection.offered)
    if role in chosen.labels or name in chosen.labels or not selection.is_share(name):
        return role_words(selection, role)
    if category is None:
        return f"share {in_words(column)}"
    return f"share {in_words(category)} ({in_words(column)})"


def value_words(selection: Selection, values: Sequence[Any]) -> list[str]:
    """Word the values of one column."""
    labels = selection.chosen.labels
    written = [_written(value) for value in values]
    brief = _brief(values) or short_labels(written)
    pairs = zip(written, brief, strict=True)
    return [labels.get(full, labels.get(short, short)) for full, short in pairs]


def _written(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool | np.bool_) else setting(value)


def _brief(values: Sequence[Any]) -> list[str]:
    if not all(isinstance(value, float) and value == value for value in values):
        return []
    tries = ([f"{float(f'{value:.{digits}g}'):.15g}" for value in values] for digits in DIGITS)
    close = (words for words in tries if len(set(words)) == len(words))
    found = next(close, [repr(value) for value in values])
    pairs = zip(values, found, strict=True)
    return [f"{value:.0f}" if _is_small_and_whole(value) else words for value, words in pairs]


def _is_small_and_whole(value: float) -> bool:
    return value % 1 == 0 and abs(value) < 1e6


def facet_titles(selection: Selection, values: Sequence[Any]) -> list[str]:
    """Text speaks for itself, but a number or a flag needs its column's name."""
    lead = f"{role_words(selection, 'facet')} = "
    words = value_words(selection, values)
    named = set(selection.chosen.labels.values())
    return [
        word if word in named or (isinstance(value, str) and value[:1] != "[") else lead + word
        for value, word in zip(values, words, strict=True)
    ]


def conditions_note(selection: Selection, where: Mapping[str, Any]) -> str:
    parts = []
    for name, wanted in where.items():
        if isinstance(wanted, dict):
            ends = {"from": "at least", "to": "at most"}
            which = " and ".join(f"{ends[end]} {setting(value)}" for end, value in wanted.items())
        else:
            which = spoken(value_words(selection, wanted), "or")
        parts.append(f"{column_words(selection, name)} is {which}")
    return f" Only where {spoken(parts)}." if parts else ""


def spoken(words: Sequence[str], last: str = "and") -> str:
    """Join words as a sentence would, and count those past the first few."""
    if len(words) > MOST_SPOKEN:
        words = [*words[: MOST_SPOKEN - 1], f"{len(words) - MOST_SPOKEN + 1:,} more"]
    return in_series(words, last)
