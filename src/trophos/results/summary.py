"""Summaries of one sweep point's replicates."""

import json
import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import scipy

from trophos.base.types import Bools, Floats, Ints
from trophos.results.columns import Column, Columns
from trophos.results.spool import Spool

QUANTILES = {"min": 0, "q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95, "max": 1}
UPPER_END = 0.975  # of a 95% interval
BLOCK = 2**20  # values worked on at once, where a whole copy would be too large
HUGE = 1e140  # values above this are scaled down before they are summed or squared
NO_SPREAD = 1e-12  # of a share, where clusters agree but for rounding
SUMMARY = (
    Column("metric", str, "a column of `runs`; `column=value` for the share of a category"),
    Column(
        "n", int, "replicates behind the mean: all but the `failed`, `diverged` and `undefined`"
    ),
    Column(
        "failed", int, "`failed` replicates at this sweep point, unless they had diverged first"
    ),
    Column("mean", float, "the mean; for true/false and categories, the share"),
    Column("sd", float, "standard deviation, with n − 1"),
    Column(
        "ci_low", float, "lower end of the mean's 95% interval (Student's t; Wilson for shares)"
    ),
    Column("ci_high", float, "upper end of that interval"),
    *(Column(name, float, f"the {q:.0%} quantile") for name, q in QUANTILES.items()),
    Column("diverged", int, "replicates left out because they blew up before this was measured"),
    Column("undefined", int, "other replicates in which the metric has no value"),
    Column("share_of_all", float, "for a share: the same count over all replicates, not over n"),
    Column("share_of_all_low", float, "lower end of its 95% interval (Wilson)"),
    Column("share_of_all_high", float, "upper end of that interval"),
)


@dataclass(frozen=True)
class Sample:
    """One metric at one sweep point, and the replicates that gave it no value.

    At the largest size one array of values takes 800 MB. So each call makes a new one, and
    callers hold as few at once as they can.
    """

    metric: str
    by_replicate: Callable[[], Floats]  # NaN for those without a value
    is_share: bool
    failed: int
    diverged: int
    undefined: int
    measured: bool  # by a step of this sweep point

    def values(self) -> Floats:
        found = self.by_replicate()
        if not (self.failed or self.diverged or self.undefined):
            return found
        count = 0
        for start in range(0, len(found), BLOCK):  # close the gaps in place
            block = found[start : start + BLOCK]
            known = block[~np.isnan(block)]
            found[count : count + len(known)] = known
            count += len(known)
        return found[:count]

    def row(self) -> dict[str, Any]:
        """Give its row of `summary`."""
        left_out = {"failed": self.failed, "diverged": self.diverged, "undefined": self.undefined}
        row: dict[str, Any] = {"metric": self.metric, **left_out} | _describe(
            self.values, self.is_share
        )
        if self.is_share and self.measured:
            total = row["n"] + sum(left_out.values())
            row["share_of_all"] = share = float(self.values().sum()) / total
            row["share_of_all_low"], row["share_of_all_high"] = _wilson(share, total)
        return row


class Summariser:
    """Collects one sweep point's metrics, chunk by chunk; the result ignores how they were cut."""

    def __init__(self, schema: pa.Schema, declared: Columns, scratch: Path | None = None) -> None:
        self.categories = {c.name: c.categories for c in declared if c.categories}
        numeric = {field.name for field in schema if field.type != pa.string()} - {"replicate"}
        self.metrics = [name for name in schema.names if name in numeric | set(self.categories)]
        self.shares = {field.name for field in schema if field.type == pa.bool_()}
        self.spool = Spool(scratch)
        self.known = Counter[str]()  # replicates with a value
        self.diverged = Counter[str]()
        self.replicates = 0
        self.failed = 0

    def add(self, runs: pa.Table, sound: pa.ChunkedArray | None) -> None:
        """Take some rows of `runs`, with their `SOUND` column if they have one."""
        import pyarrow.compute as compute

        wrecks = _wrecks(sound)
        counted = compute.equal(runs["status"], "ok").to_numpy()
        for rows, _ in wrecks:  # to fail on a wreck says nothing against what came before
            counted = counted | rows
        self.replicates += len(runs)
        self.failed += int((~counted).sum())
        for name in self.metrics:
            usable = counted
            for rows, sound_names in wrecks:
                if name not in sound_names:
                    usable = usable & ~rows
                    self.diverged[name] += int(rows.sum())
            column = runs[name]
            if name in self.categories:
                column = compute.index_in(column, pa.array(self.categories[name]))
            values = np.where(usable, column.cast(pa.float64(), safe=False).to_numpy(), np.nan)
            self.known[name] += int(np.count_nonzero(~np.isnan(values)))
            self.spool.append(name, values)

    def samples(self, measured: Collection[str] = ()) -> Iterator[Sample]:
        """Yield each metric. `measured` names the columns that this point's steps declare."""
        for name in self.metrics:
            undefined = self.replicates - self.known[name] - self.failed - self.diverged[name]
            is_measured = name in measured or self.known[name] > 0
            about = self.failed, self.diverged[name], undefined, is_measured
            for code, category in enumerate(self.categories.get(name, ())):
                yield Sample(f"{name}={category}", partial(self._flags, name, code), True, *about)
            if name not in self.categories:
                yield Sample(name, partial(self._values, name), name in self.shares, *about)

    def _values(self, name: str) -> Floats:
        return self.spool.get(name, np.empty(0))

    def _flags(self, name: str, code: int) -> Floats:
        """Give 1 for the replicates in a category, and 0 for those in another."""
        codes = self._values(name)
        np.equal(codes, code, out=codes, where=~np.isnan(codes))
        return codes


def _wrecks(sound: pa.ChunkedArray | None) -> list[tuple[Bools, set[str]]]:
    """Group the rows that blew up by the columns that they had measured before."""
    if sound is None:
        return []
    marks = sound.to_numpy(zero_copy_only=False)
    return [(marks == mark, set(json.loads(mark))) for mark in set(marks) - {None}]


def describe(values: Floats, *, share: bool = False) -> dict[str, Any]:
    """Give n, the mean with its 95% interval, the sd and quantiles. Undefined ones are left out."""
    return _describe(partial(np.array, values, float), share)


def _describe(new_copy: Callable[[], Floats], share: bool) -> dict[str, Any]:
    """Each pass overwrites its own copy of the values, so that one is all that memory holds."""
    values = new_copy()
    n = len(values)
    if n == 0:
        return {"n": 0}
    with np.errstate(invalid="ignore", over="ignore"):
        found = np.quantile(values, list(QUANTILES.values()), overwrite_input=True)
        quantiles = dict(zip(QUANTILES, found.tolist(), strict=True))
        del values
        mean, sd = _mean_and_sd(new_copy, quantiles["min"], quantiles["max"])
        row = {"n": n, "mean": mean} | quantiles
        if n == 1:
            return row
        half = scipy.special.stdtrit(n - 1, UPPER_END) * sd / math.sqrt(n)
        low, high = _wilson(mean, n) if share else (mean - half, mean + half)
    return row | {"sd": sd, "ci_low": low, "ci_high": high}


def _mean_and_sd(new_copy: Callable[[], Floats], least: float, most: float) -> tuple[float, float]:
    """These are NumPy's, made in place, and safe from overflow."""
    if least == most:
        return least, 0.0
    largest = max(-least, most)
    unit = largest if HUGE < largest < math.inf else 1.0
    values = new_copy()
    values /= unit
    mean = float(values.mean())
    values -= mean
    values *= values
    return unit * mean, unit * float(np.sqrt(values.sum() / (len(values) - 1)))


def describe_clustered(values: Floats, *clusters: Ints, share: bool = False) -> dict[str, Any]:
    """Describe pooled values, of which those with the same number in any of `clusters` are tied.

    Sweep points may share their draws, so only replicates are independent; and so are the points
    of a sample. Each such clustering adds its variance. Where no two are tied, this is `describe`.
    """
    row = describe(values, share=share)
    n = len(values)
    members = [np.unique(numbers, return_inverse=True)[1] for numbers in clusters]
    counts = [int(member.max(initial=-1)) + 1 for member in members]
    if min(counts) == n or not math.isfinite(mean := row["mean"]):
        return row
    if min(counts) == 1:
        return {name: value for name, value in row.items() if not name.startswith("ci_")}
    pulls = (values - mean) / n
    errors = [
        math.hypot(*np.bincount(member, pulls)) * math.sqrt(count / (count - 1))
        for member, count in zip(members, counts, strict=True)
    ]
    half = scipy.special.stdtrit(min(counts) - 1, UPPER_END) * math.hypot(*errors)
    if not share:
        return row | {"ci_low": mean - half, "ci_high": mean + half}
    effective: float = min(counts)
    if half > NO_SPREAD:  # as many independent values as would give that half-width
        effective = min(n, mean * (1 - mean) * (scipy.special.ndtri(UPPER_END) / half) ** 2)
    return row | dict(zip(("ci_low", "ci_high"), _wilson(mean, effective), strict=True))


def _wilson(share: float, n: float) -> tuple[float, float]:
    z2 = float(scipy.special.ndtri(UPPER_END)) ** 2
    centre = (n * share + z2 / 2) / (n + z2)
    half = math.sqrt(z2 * (n * share * (1 - share) + z2 / 4)) / (n + z2)
    return max(0.0, min(share, centre - half)), min(1.0, max(share, centre + half))
