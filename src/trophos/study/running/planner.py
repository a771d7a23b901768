"""Decide which replicates are already on disk, and cut the rest into shards."""

import json
import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

from trophos.base import limits
from trophos.base.files import digest
from trophos.results.shards import is_whole
from trophos.steps.definition import STAGES
from trophos.study.model import Study, code_hash
from trophos.study.running.plan import STAMP, Piece, Plan, Segment, Store

TABLES = "tables"
SHORTEST_JOB = 1.5  # seconds of work below which starting one more job does not pay
HANDLING = 3e-5  # seconds that any replicate costs, besides its steps
CHUNK_HANDLING = 3e-3  # and that any piece costs


@dataclass(frozen=True)
class Planner:
    store: Store
    shard_seconds: float
    cores: int = 1

    def plan(self, study: Study, force: Collection[str] = ()) -> Plan:
        """Give the plan behind the study's tables if they are current, or else a new one.

        `force` names the stages to compute again, and `TABLES` to write the tables again.
        """
        chains, forced = self._chains(study, force)
        identity = digest([study.identity, chains])
        stamps = [stamp.name.removeprefix(STAMP) for stamp in self.store.stamps(study.name)]
        if len(stamps) == 1 and TABLES not in force:
            earlier = self.store.find(stamps[0])
            if earlier and earlier.identity == identity and self._intact(study.name, stamps[0]):
                return earlier
        shards: dict[str, list[Piece]] = {}
        segments: dict[str, list[Segment]] = {}
        for stage in STAGES:
            missing = []
            for place, point in enumerate(study.points):
                if (chain := chains[place].get(stage)) and chain not in segments:
                    segments[chain], gaps = self._cover(chain, study.replicates)
                    cost = HANDLING + sum(c.seconds for c in point.calls if c.stage == stage)
                    missing += [(Piece(place, chain, *gap), cost) for gap in gaps]
            for pieces in self._pack(missing, study.shard_size):
                name = f"{stage}-{digest([piece[1:] for piece in pieces])[:16]}"
                shards[name] = pieces
                for piece in pieces:
                    segments[piece.chain].append(Segment("", name, piece.start, piece.stop))
        for found in segments.values():
            found.sort(key=lambda segment: segment.start)
        replaces = " ".join([*stamps, *sorted(self._damaged)])
        return Plan(study, identity, code_hash(), shards, chains, segments, replaces, forced)

    def _chains(
        self, study: Study, force: Collection[str]
    ) -> tuple[list[dict[str, str]], dict[str, dict[str, int]]]:
        """Name each point's chains, and give the new rounds of those that are forced.

        A chain's name holds its own round and those of the stages before it. So whatever came of
        an earlier round, at any stage, is never taken up again.
        """
        chains: list[dict[str, str]] = []
        forced: dict[str, dict[str, int]] = {}
        for point in study.points:
            chains.append({})
            rounds = []
            for stage in point.stages:
                steps = study.chain(point, stage)
                rounds.append(self._rounds.get(steps, 0) + (stage in force))
                if stage in force:
                    forced.setdefault(stage, {})[steps] = rounds[-1]
                chains[-1][stage] = digest([steps, rounds]) if any(rounds) else steps
        return chains, forced

    @cached_property
    def _rounds(self) -> dict[str, int]:
        return self.store.rounds()

    def _intact(self, study: str, plan: str) -> bool:
        try:
            sizes = json.loads(self.store.stamp(study, plan).read_text(encoding="utf-8"))
            folder = self.store.root / study
            return all((folder / name).stat().st_size == size for name, size in sizes.items())
        except (OSError, ValueError):
            return False

    @cached_property
    def _damaged(self) -> set[str]:
        """Plans with a cut shard. A new plan must differ from them, or the file would be reused."""
        return set()

    @cached_property
    def _finished(self) -> dict[str, list[Segment]]:
        """Index the whole shards of every earlier plan by chain."""
        index: dict[str, list[Segment]] = {}
        for name in self.store.plan_names():
            plan = self.store.find(name)
            for shard, pieces in plan.shards.items() if plan and plan.code == code_hash() else ():
                if is_whole(path := self.store.shard_file(name, shard)):
                    for piece in pieces:
                        index.setdefault(piece.chain, []).append(Segment(name, shard, *piece[2:]))
                elif path.exists():
                    self._damaged.add(name)
        return index

    def _cover(self, chain: str, replicates: int) -> tuple[list[Segment], list[tuple[int, int]]]:
        """Split a chain's replicates into finished segments and gaps."""
        found, gaps, reached = [], [], 0
        for segment in sorted(self._finished.get(chain, []), key=lambda s: (s.start, -s.stop)):
            start, stop = max(segment.start, reached), min(segment.stop, replicates)
            if start < stop:
                gaps += [(reached, start)] * (start > reached)
                found.append(segment._replace(start=start, stop=stop))
                reached = stop
        return found, gaps + [(reached, replicates)] * (reached < replicates)

    def _pack(self, missing: list[tuple[Piece, float]], size: int | None) -> Iterator[list[Piece]]:
        """Cut pieces into shards of `size` replicates, or else of about equal work."""
        if size:
            for piece, _ in missing:
                for start in range(piece.start, piece.stop, size):
                    yield [piece._replace(start=start, stop=min(start + size, piece.stop))]
            return
        costs = [cost + CHUNK_HANDLING / (piece.stop - piece.start) for piece, cost in missing]
        pieces = [piece for piece, _ in missing]
        total = sum((p.stop - p.start) * cost for p, cost in zip(pieces, costs, strict=True))
        count = math.ceil(total / self.shard_seconds)
        even = math.ceil(count / self.cores) * self.cores  # so that no core idles at the end
        count = min(max(count, min(even, int(total / SHORTEST_JOB))), limits.SHARDS // len(STAGES))
        shard: list[Piece] = []
        done, made = 0.0, 0
        for piece, cost in zip(pieces, costs, strict=True):
            start = piece.start
            while start < piece.stop:
                room = total * (made + 1) / count - done if made + 1 < count else math.inf
                stop = start + max(1, math.ceil(min(room / cost, piece.stop - start)))
                shard.append(piece._replace(start=start, stop=stop))
                done += (stop - start) * cost
                if (stop - start) * cost >= room:
                    yield shard
                    shard, made = [], made + 1
                start = stop
        if shard:
            yield shard
