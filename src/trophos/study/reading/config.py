"""Validate a whole study file before any job starts."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from annotated_types import Ge, Le, Lt

from trophos.base import limits
from trophos.base.errors import InputError, listing, unknown
from trophos.papers import REQUIRED_STUDIES
from trophos.results.columns import WEB_TABLES
from trophos.steps.definition import STAGES
from trophos.study.design.sweep import grid
from trophos.study.model import Config, Point, Study
from trophos.study.reading.chain import Resolver, requests
from trophos.study.reading.plugins import add_plugin, load_library
from trophos.study.reading.source import Located, located, read_yaml
from trophos.study.reading.values import validated

Replicates = Annotated[int, Ge(1), Le(limits.REPLICATES)]
# The settings that `--config name=value` may also give: type, default and meaning.
SETTINGS: dict[str, tuple[Any, Any, str]] = {
    "seed": (Annotated[int, Ge(0), Lt(2**64)], 0, "Every random stream derives from it."),
    "max_replicates": (Replicates, limits.REPLICATES, "Cut every study to this, for a trial run."),
    "shard_seconds": (Annotated[float, Ge(0.001)], 30.0, "The work that one job aims to do."),
}
TOP_KEYS = (*SETTINGS, "studies", "plugins", "papers")
STUDY_KEYS = ("replicates", *STAGES, "sweep", "keep", "shard_size")
ALWAYS_WRITTEN = ("runs", "summary", "levels")
RESERVED_NAMES = ("papers", "report.html", "claims.parquet", "readme.md")


def read_config(path: Path, overrides: Mapping[str, Any] | None = None) -> Config:
    """Read and validate a study file. `overrides` replace its top-level settings."""
    return validate_config(read_yaml(path), path, overrides or {})


def validate_config(root: Located, path: Path, overrides: Mapping[str, Any]) -> Config:
    """Validate a parsed study file. Paths in it start at the folder of `path`."""
    top = root.mapping("a study file", TOP_KEYS)
    top = top | located(dict(overrides), "--config").mapping("--config", SETTINGS, "setting")
    settings = {
        name: validated(name, kind, top[name]) if name in top else default
        for name, (kind, default, _) in SETTINGS.items()
    }
    resolver = Resolver(load_library(), path.absolute().parent)
    plugins = []
    for item in top["plugins"].items() if "plugins" in top else []:
        plugins.append(resolver.folder / validated("a plug-in", Path, item).expanduser())
        try:
            add_plugin(resolver.library, plugins[-1])
        except InputError as error:
            raise item.refuse(str(error)) from None
    if "studies" not in top or not top["studies"].value:
        raise top.get("studies", root).refuse("there is no study; add one under `studies:`")
    studies: dict[str, Study] = {}
    for name, written in top["studies"].mapping("studies").items():
        _check_name(top["studies"].keys[name], studies)
        study = _study(name, written, resolver, settings)
        used = {file for point in study.points for call in point.calls for file in call.code}
        needed = [str(plugin) for plugin in plugins if str(plugin) in used]
        studies[name] = replace(study, plugins=needed, file=str(path))
    papers = [_paper(item, studies) for item in top["papers"].items()] if "papers" in top else []
    return Config(studies, list(dict.fromkeys(papers)), settings["shard_seconds"])


def _study(name: str, written: Located, resolver: Resolver, settings: dict[str, Any]) -> Study:
    parts = written.mapping("a study", STUDY_KEYS)
    replicates, shard_size = (
        validated(key, Replicates, parts[key]) if key in parts else None
        for key in ("replicates", "shard_size")
    )
    replicates = min(replicates or 1, settings["max_replicates"])
    stages = {s: requests(s, parts[s], resolver.library) for s in STAGES if s in parts}
    kept = parts["keep"].items() if "keep" in parts else []
    keep = sorted({validated("keep", str, item) for item in kept} - set(ALWAYS_WRITTEN))
    points, offered = [], {*ALWAYS_WRITTEN, *WEB_TABLES}
    for values, chain in grid({str(s): c for s, c in stages.items()}, parts.get("sweep"), resolver):
        if not chain:
            raise written.refuse("the study has no step; add `generate` or `simulate`")
        points.append(Point(values, resolver.calls(chain, keep)))
        offered.update(table for request in chain for table in request.step.tables)
    for item in kept:
        if item.value not in offered:
            makers = [s.name for s in resolver.library.steps.values() if item.value in s.tables]
            raise item.refuse(
                f"keep: no step of this study writes {item.value}; it comes from {listing(makers)}"
                if makers
                else f"keep: {unknown('table', item.value, offered)}"
            )
    if (total := replicates * len(points)) > limits.REPLICATES:
        raise parts["replicates"].refuse(
            f"the study has {total:,} replicates over all sweep points, past the limit of "
            f"{limits.REPLICATES:,}; lower `replicates`, or split the study"
        )
    if shard_size and -(-replicates // shard_size) * len(points) * 3 > limits.SHARDS:
        raise parts["shard_size"].refuse(
            f"shard_size {shard_size} makes more than {limits.SHARDS // 3:,} jobs in a stage; "
            "raise it, or leave it out"
        )
    as_run = written.plain() | {"replicates": replicates}
    return Study(name, settings["seed"], replicates, points, keep, [], as_run, "", shard_size)


def _check_name(key: Located, earlier: Mapping[str, Study]) -> None:
    def folded(name: str) -> str:
        return unicodedata.normalize("NFC", name).casefold()

    name = key.value
    if not re.fullmatch(r"\w([\w.-]{0,58}\w)?", name) or ".." in name:
        raise key.refuse(
            f"the study name {name[:80]!r} is not safe as a folder name; use up to 60 letters, "
            "digits and underscores, with - or . only between them"
        )
    if folded(name) in RESERVED_NAMES:
        raise key.refuse(f"results/{name} is kept for other output; rename the study")
    if twins := [other for other in earlier if folded(other) == folded(name)]:
        raise key.refuse(f"{name!r} and {twins[0]!r} are one folder on some systems; rename one")


def _paper(item: Located, studies: Mapping[str, Study]) -> str:
    name = validated("a paper", str, item)
    if name not in REQUIRED_STUDIES:
        raise item.refuse(unknown("paper", name, REQUIRED_STUDIES))
    if missing := [study for study in REQUIRED_STUDIES[name] if study not in studies]:
        raise item.refuse(
            f"{name} needs the studies {listing(missing, 20)}; copy them from config/papers.yaml, "
            "or take the paper out of `papers`"
        )
    return str(name)
