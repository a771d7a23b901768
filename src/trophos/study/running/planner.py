"""Decide which replicates are already on disk, and plan shards for the rest."""

import json
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

from trophos.base.files import digest
from trophos.results.shards import is_whole
from trophos.steps.definition import STAGES
from trophos.study.model import Point, Study, code_hash
from trophos.study.running import batching, packing
from trophos.study.running.plan import STAMP, UNSTORED, Chains, Piece, Plan, Segment, Store

TABLES = "tables"


@dataclass(frozen=True)
class Planner:
    store: Store
    shard_seconds: float
    cores: int = 1
    stage_by_stage: bool = False  # for a run that is to stop at some stage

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
        for place, point in enumerate(study.points):
            last = chains[place][point.stages[-1]]
            if self._wants_unstored(study, point, last):
                chains[place] = dict.fromkeys(point.stages, UNSTORED + last)
        shards, segments = self._shards(study, chains)
        replaces = " ".join([*stamps, *sorted(self._damaged)])
        return Plan(study, identity, code_hash(), shards, chains, segments, replaces, forced)

    def _wants_unstored(self, study: Study, point: Point, last_chain: str) -> bool:
        if self.stage_by_stage or not batching.as_trees(study, point):
            return False
        _, gaps = self._cover(last_chain, study.replicates)
        return bool(gaps)  # or else it has all been done stage by stage

    def _chains(
        self, study: Study, force: Collection[str]
    ) -> tuple[list[Chains], dict[str, dict[str, int]]]:
        """Name each point's chains, and give the new rounds of those that are forced.

        A chain's name holds its own round and those of the stages before it. So whatever came of
        an earlier round, at any stage, is never taken up again.
        """
        chains: list[Chains] = []
        forced: dict[str, dict[str, int]] = {}
        for point in study.points:
            chains.append({})
            rounds = []
            for stage in point.stages:
                steps = study.chain(point, stage)
                rounds.append(self._rounds.get(steps, 0))
                if stage in force:
                    rounds[-1] += 1
                    forced.setdefault(stage, {})[steps] = rounds[-1]
                chains[-1][stage] = digest([steps, rounds]) if any(rounds) else steps
        return chains, forced

    def _shards(
        self, study: Study, chains: list[Chains]
    ) -> tuple[dict[str, list[Piece]], dict[str, list[Segment]]]:
        """Give the shards to compute, and where each chain's replicates will then be."""
        shards: dict[str, list[Piece]] = {}
        segments: dict[str, list[Segment]] = {}
        for stage in STAGES:
            missing = []
            for place, chain in _ending_at(stage, chains):
                if chain not in segments:
                    segments[chain], gaps = self._cover(chain, study.replicates)
                    missing += [Piece(place, chain, start, stop) for start, stop in gaps]
            for pieces in self._packed(study, stage, missing):
                contents = [(piece.chain, piece.start, piece.stop) for piece in pieces]
                name = f"{stage}-{digest(contents)[:16]}"
                shards[name] = pieces
                for chain, start, stop in contents:
                    segments[chain].append(Segment("", name, start, stop))
        for found in segments.values():
            found.sort(key=lambda segment: segment.start)
        return shards, segments

    def _packed(self, study: Study, stage: str, pieces: list[Piece]) -> Iterator[list[Piece]]:
        if study.shard_size:
            return packing.of_size(pieces, study.shard_size)
        seconds = [sum(call.seconds for call in piece.calls(study, stage)) for piece in pieces]
        return packing.of_equal_work(pieces, seconds, self.shard_seconds, self.cores)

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
        """Plans with a cut shard, as `_finished` meets them.

        A new plan must differ from them, or the file would be reused.
        """
        return set()

    @cached_property
    def _finished(self) -> dict[str, list[Segment]]:
        """Index the whole shards of every earlier plan by chain."""
        index: dict[str, list[Segment]] = {}
        for name in self.store.plan_names():
            plan = self.store.find(name)
            if plan is None or plan.code != code_hash():
                continue
            for shard, pieces in plan.shards.items():
                path = self.store.shard_file(name, shard)
                if is_whole(path):
                    for piece in pieces:
                        segment = Segment(name, shard, piece.start, piece.stop)
                        index.setdefault(piece.chain, []).append(segment)
                elif path.exists():
                    self._damaged.add(name)
        return index

    def _cover(self, chain: str, replicates: int) -> tuple[list[Segment], list[tuple[int, int]]]:
        """Split a chain's replicates into finished segments and gaps."""
        found = []
        gaps = []
        reached = 0
        finished = self._finished.get(chain, [])
        for segment in sorted(finished, key=lambda segment: (segment.start, -segment.stop)):
            start = max(segment.start, reached)
            stop = min(segment.stop, replicates)
            if start >= stop:
                continue
            if start > reached:
                gaps.append((reached, start))
            found.append(segment._replace(start=start, stop=stop))
            reached = stop
        if reached < replicates:
            gaps.append((reached, replicates))
        return found, gaps


def _ending_at(stage: str, chains: list[Chains]) -> Iterator[tuple[int, str]]:
    """Yield the points that have a job of this stage, each with the chain that it computes."""
    for place, own in enumerate(chains):
        last_stage = list(own)[-1]
        if stage in own and (stage == last_stage or not own[stage].startswith(UNSTORED)):
            yield place, own[stage]
