"""Read a plan's results from its shards."""

from collections.abc import Iterator

import pyarrow as pa

from trophos.results.shards import Shard
from trophos.study.running.plan import Plan, Store

MOST_OPEN = 16


class ShardReader:
    """Reads by chain and replicate, keeping a few shards open."""

    def __init__(self, store: Store, plan: Plan) -> None:
        self.store = store
        self.plan = plan
        self.opened: dict[tuple[str, str], Shard] = {}

    def shard(self, plan: str, name: str) -> Shard:
        if (plan, name) not in self.opened:
            if len(self.opened) >= MOST_OPEN:
                oldest = next(iter(self.opened))
                del self.opened[oldest]
            self.opened[plan, name] = Shard(self.store.shard_file(plan, name))
        return self.opened[plan, name]

    def schemas(self, chain: str, table: str) -> Iterator[dict[str, str]]:
        """Yield the types that a table's columns have in its chunks, without reading those."""
        for segment in self.plan.covering(chain, 0, self.plan.study.replicates):
            yield from self.shard(segment.plan, segment.shard).types[chain].get(table, [])

    def read(self, chain: str, table: str, start: int, stop: int) -> Iterator[pa.Table]:
        for plan, name, first, last in self.plan.covering(chain, start, stop):
            yield from self.shard(plan, name).read(chain, table, first, last)
