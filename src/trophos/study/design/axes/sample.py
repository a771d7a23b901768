"""Read a `sample`: points spread evenly over the ranges of some parameters."""

import warnings
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from trophos.base.types import Floats
from trophos.steps.definition import STAGES
from trophos.study.design.axes.columns import column_name
from trophos.study.design.axes.ranges import ENDS, PointCount, read_range
from trophos.study.design.axes.targets import Chains, Target, target
from trophos.study.design.points import SAMPLED, Axis, Option, Setting
from trophos.study.reading.chain import Resolver
from trophos.study.reading.source import Located
from trophos.study.reading.values import takes_fractions, validated

Size = PointCount
Method = Literal["latin_hypercube", "sobol"]
EXAMPLE = "{size: 64, ranges: {efficiency: {from: 0.2, to: 0.9}}}"


@dataclass(frozen=True)
class Sampled:
    axis: Axis  # its distinct points
    edges: Axis  # points at the very ends of the ranges, which are validated but never run
    advice: list[str]


def read_sample(
    sample: Located, chains: Chains, taken: Collection[str], resolver: Resolver, seed: int
) -> Sampled:
    parts = sample.mapping("sample", ("size", "method", "ranges"))
    if missing := [key for key in ("size", "ranges") if key not in parts or parts[key].value == {}]:
        raise sample.refuse(f"sample needs `{missing[0]}`, as in {EXAMPLE}")
    size = validated("size", Size, parts["size"])
    method = validated("method", Method, parts["method"]) if "method" in parts else None
    ranges = parts["ranges"].mapping("ranges")
    # By name, so that the order in which the ranges are listed changes no point.
    shares = dict(zip(sorted(ranges), _shares(method, len(ranges), size, seed).T, strict=True))
    aims = {key: _target(parts["ranges"].keys[key], chains) for key in ranges}
    by_key = [_settings(aims[key], ranges[key], shares[key], resolver) for key in ranges]
    by_point = list(zip(*by_key, strict=True))
    options = {}
    for settings in by_point:
        values = {}
        for setting in settings:
            aim = setting.target
            values[column_name(aim, taken)] = resolver.value(aim.step, aim.name, setting.value)
        options[tuple(values.values())] = Option(values, settings=settings)
    edges = [edge for key in ranges for edge in _edges(by_point, aims[key], ranges[key])]
    axis = Axis("sample", list(options.values()))
    return Sampled(axis, Axis("sample", edges), _advice(method, size, len(options)))


def _target(key: Located, chains: Chains) -> Target:
    if key.value in STAGES:
        raise key.refuse(f"sample: {key.value} has no range; list its alternatives under `sweep`")
    return target(key, chains, "sample")


def _settings(aim: Target, written: Located, shares: Floats, resolver: Resolver) -> list[Setting]:
    span = read_range(written)
    for end in ENDS:
        resolver.value(aim.step, aim.name, written.value[end])
    if span.first == span.last:
        raise written.refuse(f"the range of {aim.name} has no width; widen it, or fix the value")
    values = span.at(shares, whole=not takes_fractions(aim.annotation))
    return [Setting(aim, replace(written, value=value, keys={}), SAMPLED) for value in values]


def _edges(points: Sequence[Sequence[Setting]], aim: Target, written: Located) -> Iterator[Option]:
    """Move the point that is nearest to each end of a range on to that end."""
    place = next(at for at, setting in enumerate(points[0]) if setting.target is aim)
    for end in (written.value[key] for key in ENDS):
        nearest = list(min(points, key=lambda point: abs(point[place].value.value - end.value)))
        nearest[place] = Setting(aim, end, SAMPLED)
        yield Option({}, settings=nearest)


def _shares(method: Method | None, dimensions: int, size: int, seed: int) -> Floats:
    from scipy.stats import qmc

    engine: Any = qmc.Sobol if method == "sobol" else qmc.LatinHypercube
    with warnings.catch_warnings(action="ignore"):  # `_advice` speaks of Sobol's sizes
        return np.asarray(engine(dimensions, rng=np.random.default_rng(seed)).random(size))


def _advice(method: Method | None, size: int, distinct: int) -> list[str]:
    advice = []
    if distinct < size:
        advice.append(
            f"Only {distinct:,} of the sample's {size:,} points differ, since its ranges hold few "
            "whole numbers. Each is run once."
        )
    if method == "sobol" and size.bit_count() > 1:
        below = 2 ** (size.bit_length() - 1)
        advice.append(
            f"A Sobol sample is evenly spread at a power of 2: use size {below} or {2 * below}, "
            f"not {size}."
        )
    return advice
