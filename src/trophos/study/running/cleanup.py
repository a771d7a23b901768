"""Remove what is out of date, and find the shards and plans that no study uses any more."""

import shutil
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

from trophos.base.files import PARTIAL
from trophos.results.tables import METHODS, REFERENCES
from trophos.study.model import Config, code_hash
from trophos.study.running.plan import STAMP, Store
from trophos.study.running.planner import Planner


def withdraw_drawn(store: Store, study: str) -> None:
    """Remove a study's figures and methods, and the report that shows them."""
    folder = store.root / study
    for stale in (folder / METHODS, folder / REFERENCES, store.root / "report.html"):
        stale.unlink(missing_ok=True)
    shutil.rmtree(folder / "figures", ignore_errors=True)


def unused_files(store: Store, configs: Sequence[Config]) -> list[Path]:
    """List the working files behind no table on disk and no study of the configs."""
    stamps = store.root.glob(f"*/{STAMP}*")
    plans = [plan for stamp in stamps if (plan := store.find(stamp.name.removeprefix(STAMP)))]
    for config in configs:
        plans += map(Planner(store, config.shard_seconds).plan, config.studies.values())
    needed = {store.plan_file(plan.name) for plan in plans}
    for plan in plans:
        if plan.code != code_hash():
            continue
        for segment in chain.from_iterable(plan.segments.values()):
            owner = segment.plan or plan.name
            needed |= {store.plan_file(owner), store.shard_file(owner, segment.shard)}
    ours = {*store.work.glob("*/*.zip"), *store.work.glob("*/plan.json")}
    return sorted(ours - needed | set(store.root.rglob(f".*{PARTIAL}")))
