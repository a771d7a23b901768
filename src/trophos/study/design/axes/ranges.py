"""Ranges of numbers: `{from: 0.01, to: 1, scale: log}`."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Ge, Le

from trophos.base import limits
from trophos.base.types import Floats
from trophos.study.reading.source import Located
from trophos.study.reading.values import validated

ENDS = ("from", "to")
ROUNDING = 1e-13  # of a range's larger end: what rounding can make of 0
PointCount = Annotated[int, Ge(2), Le(limits.SWEEP_POINTS)]


@dataclass(frozen=True)
class Range:
    first: float
    last: float
    log: bool

    def at(self, shares: Floats, whole: bool) -> list[float]:
        """Give the values at some shares of the way, each from 0 up to 1.

        Each whole number n owns the stretch from n to n + 1, so the ends come as often as the rest.
        """
        low, high = sorted((self.first, self.last))
        top = high + 1 if whole else high
        values = low * (top / low) ** shares if self.log else low + (top - low) * shares
        values = np.floor(values) if whole else np.array([_tidy(value) for value in values])
        return [float(value) for value in values.clip(low, high)]


def read_range(written: Located, needed: tuple[str, ...] = ENDS) -> Range:
    if not isinstance(written.value, dict):
        raise written.refuse(f"a range must be like {{from: 0.1, to: 0.9}}, not {written.shown()}")
    parts = written.mapping("a range", (*needed, "scale"))
    if missing := [key for key in needed if key not in parts]:
        keys = f"{', '.join(f'`{key}`' for key in needed[:-1])} and `{needed[-1]}`"
        raise written.refuse(f"a range needs {keys}; add `{missing[0]}`")
    first, last = (validated(key, float, parts[key]) for key in ENDS)
    log = "scale" in parts and validated("scale", Literal["linear", "log"], parts["scale"]) == "log"
    if log and min(first, last) <= 0:
        raise written.refuse("a range with `scale: log` needs `from` and `to` above 0")
    return Range(first, last, log)


def stepped_values(written: Located, whole: bool) -> list[Any]:
    """Read a sweep's range, which has `steps`. Its ends are numbers, or lists of as many."""
    first, last = (written.value.get(key) for key in ENDS)
    if not (first and last and isinstance(first.value, list) and isinstance(last.value, list)):
        return _stepped_numbers(written, whole)
    if len(first.value) != len(last.value) or not first.value:
        raise written.refuse("`from` and `to` must be lists of the same length, with some numbers")
    entries = []
    for start, end in zip(first.value, last.value, strict=True):
        ends = written.value | dict(zip(ENDS, (start, end), strict=True))
        if start.value == end.value:  # it may be 0, whatever the scale
            ends.pop("scale", None)
        entries.append(_stepped_numbers(replace(written, value=ends), whole))
    return [
        [replace(written, value=value, keys={}) for value in values]
        for values in zip(*entries, strict=True)
    ]


def _stepped_numbers(written: Located, whole: bool) -> list[float]:
    span = read_range(written, (*ENDS, "steps"))
    steps = validated("steps", PointCount, written.value["steps"])
    spaced = np.geomspace if span.log else np.linspace
    with np.errstate(all="ignore"):
        values = spaced(span.first, span.last, steps)
    if not span.log:
        values[np.abs(values) < ROUNDING * max(abs(span.first), abs(span.last))] = 0
    return [float(np.round(value)) if whole else _tidy(value) for value in values]


def _tidy(value: float) -> float:
    """Keep twelve digits, so that 0.06 in a range is the same point as 0.06 in a list."""
    return float(f"{value:.12g}")
