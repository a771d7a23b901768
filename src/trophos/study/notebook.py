"""Run steps from Python, with the validation and the numbers of a study file."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from trophos.base.errors import InputError, unknown
from trophos.base.types import Count
from trophos.model.community import Community, Subject
from trophos.model.web import FoodWeb
from trophos.results.columns import WEB_TABLES
from trophos.steps.definition import STAGES
from trophos.study.design.advice import unit_advice
from trophos.study.reading.chain import Resolver
from trophos.study.reading.plugins import load_library
from trophos.study.reading.requests import Request, requests
from trophos.study.reading.source import located
from trophos.study.reading.values import validated
from trophos.study.running.replicate import Replicate, bind, run_replicate

PLACE = "trophos.run"  # which messages name in place of a file's line


def run(
    subject: Subject | None = None,
    *,
    generate: Any = (),
    simulate: Any = (),
    check: Any = (),
    keep: str | Sequence[str] = (),
    seed: int = 0,
    replicate: int = 0,
    plugins: Sequence[str | Path] = (),
    paired: bool = False,
) -> Replicate:
    """Run one replicate, from nothing or from a web or community of your own.

    Each stage is written as in a study file: `simulate={"tree_assembly": {"efficiency": 0.5}}`,
    `check=["assembly_rules", "feasibility"]`. `keep` names the steps' optional tables, and
    `paired` draws as a paired study does.
    """
    if not isinstance(subject, FoodWeb | Community | None):
        raise InputError("trophos.run starts from a FoodWeb or a Community; see trophos.read_web")
    library = load_library([Path(plugin).absolute() for plugin in plugins])
    chain = [
        request
        for stage, written in zip(STAGES, (generate, simulate, check), strict=True)
        for request in requests(stage, located(written, PLACE), library)
    ]
    kept = [keep] if isinstance(keep, str) else list(keep)
    _check_kept(kept, chain)
    seed = validated("seed", Count, located(seed, PLACE))
    replicate = validated("replicate", Count, located(replicate, PLACE))
    paired = validated("paired", bool, located(paired, PLACE))
    calls = Resolver(library, Path.cwd()).calls(chain, kept, subject)
    for line in unit_advice(calls):
        warnings.warn(line, stacklevel=2)
    return run_replicate(bind(calls, library.steps, seed, paired), replicate, subject)


def _check_kept(kept: Sequence[str], chain: Sequence[Request]) -> None:
    offered = {table for request in chain for table in request.step.tables}
    for table in kept:
        if table in WEB_TABLES and table not in offered:
            raise InputError(f"{PLACE}: keep: for {table}, use the result's `web` and `community`")
        if table not in offered:
            raise InputError(f"{PLACE}: keep: {unknown('table', table, offered)}")
