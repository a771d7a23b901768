"""Put a study's design together from its stages, cases, sweep, sample and baseline."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from typing import Any

from trophos.steps.definition import STAGES
from trophos.study.design.axes.cases import Case, case_axis, changes, read_cases
from trophos.study.design.axes.columns import taken_columns
from trophos.study.design.axes.sample import read_sample
from trophos.study.design.axes.sweep import parameter_axes, stage_axes
from trophos.study.design.axes.targets import Chains
from trophos.study.design.baseline import baseline_values
from trophos.study.design.points import Axis, chain_of, refuse_too_many
from trophos.study.reading.case_table import read_case_table
from trophos.study.reading.chain import Resolver
from trophos.study.reading.requests import Stages, stages_in
from trophos.study.reading.source import Located


@dataclass(frozen=True)
class Design:
    stages: Stages
    axes: list[Axis]  # the cases, then the sweep's keys, then the sample
    baseline: dict[str, Any]
    cases: dict[str, dict[str, Any]]
    case_files: dict[str, str]
    sampled: list[str] = field(default_factory=list)  # the sample's columns
    edges: list[Axis] = field(default_factory=list)  # `axes`, with the sample at its very ends
    advice: list[str] = field(default_factory=list)


def read_design(parts: Mapping[str, Located], resolver: Resolver, seed: int) -> Design:
    """Read the keys of a study that say which points it has."""
    stages = stages_in(parts, resolver.library)
    sweep = parts.get("sweep")
    alternatives = stage_axes(sweep, stages, resolver) if sweep else []
    cases, case_files = _cases(parts.get("cases"), alternatives, resolver)
    if crossing := parts.get("cases", sweep):
        refuse_too_many(crossing, [len(cases) or 1, *(len(axis.options) for axis in alternatives)])
    chains_with = partial(_chains, stages, alternatives)
    layers = [case.stages for case in cases if case.stages]
    if not cases or len(layers) < len(cases):
        layers.append({})  # some point has the study's own stages
    chains = [chain for layer in layers for chain in chains_with(layer)]
    taken = taken_columns(chains, parts)

    axes = [case_axis(cases, chains_with)] if cases else []
    if sweep:
        values = parameter_axes(sweep, chains, taken, resolver, stages, axes + alternatives)
        by_key = {axis.key: axis for axis in alternatives + values}
        axes += [by_key[key] for key in sweep.value]
    baseline = baseline_values(parts["baseline"], axes, resolver) if "baseline" in parts else {}
    changed = changes(cases, axes[0]) if cases else {}
    design = Design(stages, axes, baseline, changed, case_files)
    if "sample" in parts:
        sample = read_sample(parts["sample"], chains, taken, resolver, seed)
        design = replace(
            design,
            axes=[*axes, sample.axis],
            edges=[*axes, sample.edges],
            sampled=sample.axis.columns,
            advice=sample.advice,
        )
    if crossing := parts.get("sample", sweep):
        refuse_too_many(crossing, [len(axis.options) for axis in design.axes])
    return design


def _cases(
    written: Located | None, alternatives: Sequence[Axis], resolver: Resolver
) -> tuple[list[Case], dict[str, str]]:
    """Give the cases, and the hash of their table if they come from one."""
    if written is None:
        return [], {}
    files = {}
    if isinstance(written.value, str):
        path = resolver.path(written.value)
        files[str(path)] = resolver.hash(path, written)
        keys = {name for step in resolver.library.steps.values() for name in step.parameters}
        written = read_case_table(path, written, keys.union(STAGES))
    return read_cases(written, [axis.key for axis in alternatives], resolver), files


def _chains(stages: Stages, alternatives: Sequence[Axis], of_case: Stages) -> Chains:
    """List the chains that a case has, one for each choice among the swept stages."""
    choices = product(*(axis.options for axis in alternatives))
    return [chain_of(stages, of_case, *(option.stages for option in chosen)) for chosen in choices]
