"""Validate a whole study file before any job starts."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from annotated_types import Ge, Lt

from trophos.base import limits
from trophos.base.errors import InputError, listing, unknown
from trophos.papers import REQUIRED_STUDIES, studies_of
from trophos.study.model import Config, Study
from trophos.study.reading.chain import Locate, Resolver
from trophos.study.reading.plugins import add_plugin, load_library
from trophos.study.reading.source import Located, items_under, located, read_yaml
from trophos.study.reading.study import Replicates, read_study
from trophos.study.reading.values import validated

# The settings that `--config name=value` may also give: type, default and meaning.
SETTINGS: dict[str, tuple[Any, Any, str]] = {
    "seed": (Annotated[int, Ge(0), Lt(2**64)], 0, "Every random stream derives from it."),
    "max_replicates": (Replicates, limits.REPLICATES, "Cut every study to this, for a trial run."),
    "shard_seconds": (Annotated[float, Ge(0.001)], 30.0, "The work that one job aims to do."),
    "paper": (str, "", "Run only this paper's studies, figures and claims; or several, as in a,b."),
}
TOP_KEYS = (*SETTINGS, "studies", "plugins", "papers")
RESERVED_NAMES = ("papers", "report.html", "claims.parquet", "readme.md")


def read_config(path: Path, overrides: Mapping[str, Any] | None = None) -> Config:
    """Read and validate a study file. `overrides` replace its top-level settings."""
    return validate_config(read_yaml(path), path, overrides or {})


def validate_config(
    root: Located, path: Path, overrides: Mapping[str, Any], locate: Locate | None = None
) -> Config:
    """Validate a parsed study file. Paths in it start at the folder of `path`."""
    top = root.mapping("a study file", TOP_KEYS)
    top = top | located(dict(overrides), "--config").mapping("--config", SETTINGS, "setting")
    settings = {
        name: validated(name, kind, top[name]) if name in top else default
        for name, (kind, default, _) in SETTINGS.items()
    }
    resolver = Resolver(load_library(), path.absolute().parent, locate)
    plugins = _add_plugins(items_under(top, "plugins"), resolver)
    if "studies" not in top or not top["studies"].value:
        raise top.get("studies", root).refuse("there is no study; add one under `studies:`")
    studies: dict[str, Study] = {}
    figures = {}
    alone = _papers_alone(top)
    wanted = {name for paper in alone for name in studies_of(paper.value)}
    for name, written in top["studies"].mapping("studies").items():
        if alone and name not in wanted:
            continue
        _check_name(top["studies"].keys[name], studies)
        study, figures[name] = read_study(
            name, written, resolver, settings["seed"], settings["max_replicates"]
        )
        used = {file for point in study.points for call in point.calls for file in call.code}
        needed = [plugin for plugin in plugins if plugin in used]
        studies[name] = replace(study, plugins=needed, file=str(path))
    papers = [_paper(item, studies) for item in alone or items_under(top, "papers")]
    return Config(studies, list(dict.fromkeys(papers)), settings["shard_seconds"], figures, plugins)


def _add_plugins(listed: list[Located], resolver: Resolver) -> dict[str, list[str]]:
    """Add the plug-ins' steps to the resolver's library, and give the files of each one's code."""
    plugins = {}
    for item in listed:
        plugin = resolver.path(validated("a plug-in", Path, item))
        try:
            plugins[str(plugin)] = list(map(str, add_plugin(resolver.library, plugin)))
        except InputError as error:
            raise item.refuse(str(error)) from None
    return plugins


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


def _papers_alone(top: Mapping[str, Located]) -> list[Located]:
    names = top["paper"].value.split(",") if "paper" in top and top["paper"].value else []
    for name in names:
        if name not in REQUIRED_STUDIES:
            raise InputError(unknown("paper", name, REQUIRED_STUDIES))
    return [replace(top["paper"], value=name) for name in names]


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
