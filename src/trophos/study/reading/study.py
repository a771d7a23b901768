"""Validate one study, and resolve each of its points into calls."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Annotated

from annotated_types import Ge, Le

from trophos.base import limits
from trophos.base.errors import InputError, listing, unknown
from trophos.report.figures.kinds.choice import Figures
from trophos.results.columns import CASE, WEB_TABLES
from trophos.steps.definition import STAGES, Step
from trophos.study.design.advice import chain_advice, comparison_advice
from trophos.study.design.controls import accidental_removal, idle_removal, perturbation_advice
from trophos.study.design.figures import fitted, with_tables
from trophos.study.design.layout import Design, read_design
from trophos.study.design.pairing import pairing_advice
from trophos.study.design.points import points
from trophos.study.model import Point, Study
from trophos.study.reading.chain import Resolver
from trophos.study.reading.figures import read_figures
from trophos.study.reading.source import Located, items_under
from trophos.study.reading.values import takes_path, validated

Replicates = Annotated[int, Ge(1), Le(limits.REPLICATES)]
DESIGN_KEYS = ("cases", "sweep", "sample", "paired", "baseline")
STUDY_KEYS = ("replicates", *STAGES, *DESIGN_KEYS, "keep", "figures", "shard_size")
ALWAYS_WRITTEN = ("runs", "summary", "levels")
WRITTEN_WITH = {"contrasts": "baseline", "sensitivity": "sample"}


def read_study(
    name: str, written: Located, resolver: Resolver, seed: int, max_replicates: int
) -> tuple[Study, Figures]:
    """The figures stand apart, since changing one must not change what is computed."""
    parts = written.mapping("a study", STUDY_KEYS)
    asked = _count(parts, "replicates") or 1
    shard_size = _count(parts, "shard_size")
    replicates = min(asked, max_replicates)
    paired = "paired" in parts and validated("paired", bool, parts["paired"])
    unasked = {*ALWAYS_WRITTEN, *(table for table, key in WRITTEN_WITH.items() if key in parts)}
    kept = items_under(parts, "keep")
    named = {validated("keep", str, item) for item in kept}
    design = read_design(parts, resolver, seed)

    figures = read_figures(parts["figures"]) if "figures" in parts else Figures()
    figures, drawn = with_tables(figures, _chains(design))
    keep = sorted(_with_what_figures_need(named, design, resolver).union(drawn) - unasked)

    found, advice = _resolved(design, keep, written, resolver)
    _check_edges(design, keep, resolver)
    advice += _check_controls(found, parts, written) + comparison_advice(design.cases, found)
    steps = resolver.library.steps
    calls = (call for point in found for call in point.calls)
    offered = {table for call in calls for table in call.step_among(steps).tables}
    _check_kept(kept, {*unasked, *WEB_TABLES, *offered}, resolver)
    _check_size(parts, replicates, shard_size, len(found))

    as_written = {key: part.plain() for key, part in parts.items() if key != "figures"}
    study = Study(
        name,
        seed,
        replicates,
        found,
        keep,
        plugins=[],
        written=as_written | {"replicates": replicates},
        file="",
        shard_size=shard_size,
        paired=paired,
        baseline=design.baseline,
        sampled=design.sampled,
        cases=design.cases,
        case_files=design.case_files,
    )
    study = replace(study, advice=[*pairing_advice(study, steps), *advice])
    return study, fitted(figures, study, steps, asked)


def _count(parts: Mapping[str, Located], key: str) -> int | None:
    return validated(key, Replicates, parts[key]) if key in parts else None


def _chains(design: Design) -> Iterator[list[Step]]:
    for _, chain in points(design.stages, design.axes):
        yield [request.step for request in chain]


def _with_what_figures_need(named: set[str], design: Design, resolver: Resolver) -> set[str]:
    """Ask only the study's own steps, since a plug-in's table may have the name of another's."""
    if not any(named & step.drawn_with.keys() for step in resolver.library.steps.values()):
        return named
    used = (step for chain in _chains(design) for step in chain)
    needs = (pair for step in used for pair in step.drawn_with.items())
    return named | {needed for table, needed in needs if table in named}


def _resolved(
    design: Design, keep: Sequence[str], written: Located, resolver: Resolver
) -> tuple[list[Point], list[str]]:
    """Give the points, and advice on them. Where files are swept, every refusal is listed."""
    found = []
    advice = dict.fromkeys(design.advice)
    file_columns = _file_columns(design)
    refusals: dict[tuple[str, ...], str] = {}
    for values, chain in points(design.stages, design.axes):
        if not chain:
            raise written.refuse("the study has no step; add `generate` or `simulate`")
        files = tuple(str(values[column]) for column in file_columns)
        if files in refusals:
            continue
        try:
            found.append(Point(values, resolver.calls(chain, keep)))
        except InputError as error:
            case = f" (in the case {values[CASE.name]})" if design.cases else ""
            if not files:
                raise InputError(f"{error}{case}") from None
            refusals[files] = f"{error}{case}"
            continue
        advice |= dict.fromkeys(chain_advice(chain, found[-1].calls))
    if refusals:
        usable = {tuple(str(point.values[column]) for column in file_columns) for point in found}
        of_webs = any(column.rpartition(".")[2] == "web" for column in file_columns)
        raise _listed_refusals(refusals, len(usable | refusals.keys()), of_webs)
    return found, list(advice)


def _check_edges(design: Design, keep: Sequence[str], resolver: Resolver) -> None:
    """Refuse a sample whose ranges end where a step cannot go."""
    if design.edges:
        for _, chain in points(design.stages, design.edges):
            resolver.calls(chain, keep)


def _check_controls(
    found: Sequence[Point], parts: Mapping[str, Located], written: Located
) -> list[str]:
    """Refuse treatments that cannot be meant. A plain sweep ran so in 1.0, and gets advice."""
    at = parts.get("cases", parts.get("baseline"))
    if idle := idle_removal(found):
        raise (at or written).refuse(idle)
    accident = accidental_removal(found)
    if accident and at:
        raise at.refuse(accident)
    advice = [f"{accident}."] if accident else []
    return [*advice, *perturbation_advice(found)]


def _file_columns(design: Design) -> list[str]:
    """Name the swept columns that choose a file, or a web within one."""
    swept = [axis for axis in design.axes if axis.columns != [CASE.name] and axis.targets]
    aims = {axis.columns[0]: axis.targets[0] for axis in swept}
    return [
        column
        for column, aim in aims.items()
        if takes_path(aim.annotation) or (aim.step.name, aim.name) == ("file", "web")
    ]


def _listed_refusals(
    refusals: Mapping[tuple[str, ...], str], count: int, of_webs: bool
) -> InputError:
    if len(refusals) == count and len(set(refusals.values())) == 1:  # the files are not to blame
        return InputError(next(iter(refusals.values())))
    lines = []
    for files, message in refusals.items():
        unnamed = [file for file in files if file not in message]
        lines.append(f"{message} (for {', '.join(unnamed)})" if unnamed else message)
    what = "files"
    mend = "move them to where the sweep does not find them"
    if of_webs:
        what = "webs"
        mend = "list the others in the sweep"
    ending = f"That is {len(refusals):,} of {count:,} {what}. Nothing was run: mend them, or {mend}"
    return InputError("\n".join([*lines, ending]))


def _check_kept(kept: Sequence[Located], offered: Collection[str], resolver: Resolver) -> None:
    for item in kept:
        table = item.value
        if table in offered:
            continue
        makers = [step.name for step in resolver.library.steps.values() if table in step.tables]
        if table in WRITTEN_WITH:
            makers.append(f"`{WRITTEN_WITH[table]}`")
        if not makers:
            raise item.refuse(f"keep: {unknown('table', table, offered)}")
        if renamed := sorted(name for name in offered if name.endswith(f"_{table}")):
            raise item.refuse(f"keep: under `as`, {table} is called {listing(renamed)}; keep that")
        raise item.refuse(
            f"keep: no step of this study writes {table}; it comes from {listing(makers)}"
        )


def _check_size(
    parts: Mapping[str, Located], replicates: int, shard_size: int | None, point_count: int
) -> None:
    if (total := replicates * point_count) > limits.REPLICATES:
        raise parts["replicates"].refuse(
            f"the study has {total:,} replicates over all sweep points, past the limit of "
            f"{limits.REPLICATES:,}; lower `replicates`, or split the study"
        )
    most_jobs = limits.SHARDS // len(STAGES)
    if shard_size and math.ceil(replicates / shard_size) * point_count > most_jobs:
        raise parts["shard_size"].refuse(
            f"shard_size {shard_size} makes more than {most_jobs:,} jobs in a stage; "
            "raise it, or leave it out"
        )
