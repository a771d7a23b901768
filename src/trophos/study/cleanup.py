"""Find the shards and plans that no study uses any more."""

from pathlib import Path

from trophos.base.files import PARTIAL
from trophos.study.model import Config
from trophos.study.plan import Store
from trophos.study.planner import Planner


def unused_files(store: Store, config: Config) -> list[Path]:
    """List working files that no study of the config needs, finished or not. No table is among them."""
    planner = Planner(store, config.shard_seconds)
    needed: set[Path] = set()
    for study in config.studies.values():
        plan = planner.plan(study)
        needed.add(store.plan_file(plan.name))
        for segment in (segment for found in plan.segments.values() for segment in found):
            owner = segment.plan or plan.name
            needed |= {store.plan_file(owner), store.shard_file(owner, segment.shard)}
    ours = {*store.work.glob("*/*.zip"), *store.work.glob("*/plan.json")}
    return sorted(ours - needed | set(store.root.rglob(f".*{PARTIAL}")))
