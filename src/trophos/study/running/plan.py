"""A plan: one study, cut into shards. It is stored under its own hash, and is all a job reads."""

import json
import os
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from trophos.base.errors import InputError
from trophos.base.files import PARTIAL, digest, write_text
from trophos.study.model import Call, Point, Study

WORK = ".work"
STAMP = ".tables-"
FORCED = "forced"
STUDIES = "studies"
# Starts the name of a chain that one job takes through all its stages, without storing its webs.
UNSTORED = "unstored-"

Chains = dict[str, str]  # for each stage of a point, the hash of all its steps up to there


def stage_of(shard: str) -> str:
    return shard.partition("-")[0]


class Segment(NamedTuple):
    """A range of one chain's replicates, and the shard that holds it."""

    plan: str  # empty for the plan at hand; else the earlier plan that made the shard
    shard: str
    start: int
    stop: int


class Piece(NamedTuple):
    """A range of replicates for a shard to compute."""

    point: int
    chain: str
    start: int
    stop: int

    @property
    def replicates(self) -> int:
        return self.stop - self.start

    @property
    def unstored(self) -> bool:
        return self.chain.startswith(UNSTORED)

    def calls(self, study: Study, stage: str) -> list[Call]:
        """List the calls that a shard of some stage makes for it."""
        calls = study.points[self.point].calls
        return calls if self.unstored else [call for call in calls if call.stage == stage]


@dataclass(frozen=True)
class Plan:
    study: Study
    identity: str  # of the study's tables
    code: str  # the hash of the code that must compute them
    shards: dict[str, list[Piece]]  # those still to compute, named "<stage>-<content hash>"
    chains: list[Chains]  # for each point
    segments: dict[str, list[Segment]]  # for each chain, where all its replicates are
    replaces: str = ""  # the plan behind the tables now on disk
    # For each stage, the chains that this plan was forced to compute again, and their new rounds.
    forced: dict[str, dict[str, int]] = field(default_factory=dict)

    @cached_property
    def name(self) -> str:
        return digest(self.text)[:16]

    @cached_property
    def text(self) -> str:
        return json.dumps(self, default=_as_dict, separators=(",", ":"))

    def covering(self, chain: str, start: int, stop: int) -> list[Segment]:
        """Give the segments that hold a range of a chain's replicates."""
        return [
            Segment(plan or self.name, shard, max(first, start), min(last, stop))
            for plan, shard, first, last in self.segments[chain]
            if first < stop and last > start
        ]

    def upstream(self, piece: Piece) -> str | None:
        """Give the chain of the stage before a piece's own."""
        chains = list(self.chains[piece.point].values())
        place = chains.index(piece.chain)
        return chains[place - 1] if place else None

    def sources(self, shard: str) -> list[str]:
        """Name the shards of this plan that one of its shards waits for."""
        found = {
            segment.shard: None
            for piece in self.shards[shard]
            if (chain := self.upstream(piece))
            for segment in self.covering(chain, piece.start, piece.stop)
            if segment.plan == self.name
        }
        return list(found)

    def calls(self, shard: str) -> list[tuple[Call, int]]:
        """List the calls that a shard makes, each with its number of replicates."""
        return [
            (call, piece.replicates)
            for piece in self.shards[shard]
            for call in piece.calls(self.study, stage_of(shard))
        ]

    def replicates(self, shard: str) -> int:
        return sum(piece.replicates for piece in self.shards[shard])


@dataclass(frozen=True)
class Store:
    """Where things live under results/."""

    root: Path

    @property
    def work(self) -> Path:
        return self.root / WORK

    @property
    def downloads(self) -> Path:
        return self.work / "data"

    def plan_file(self, plan: str) -> Path:
        return self.work / plan / "plan.json"

    def shard_file(self, plan: str, shard: str) -> Path:
        return self.work / plan / f"{shard}.zip"

    def progress_file(self, plan: str, shard: str) -> Path:
        """Name the file in which a running job counts its finished replicates."""
        return self.work / plan / f".{shard}.count{PARTIAL}"

    def figures_file(self, study: str) -> Path:
        """Name the file that tells a study's drawing job which figures are wanted."""
        return self.work / STUDIES / f"{study}.figures"

    def origin_file(self, study: str) -> Path:
        """Name the file that says where a study's file was. Tables never name such a folder."""
        return self.work / STUDIES / f"{study}.origin"

    def stamp(self, study: str, plan: str) -> Path:
        """Name the file that says a study's tables are whole and come from a plan."""
        return self.root / study / f"{STAMP}{plan}"

    def stamps(self, study: str) -> list[Path]:
        return sorted((self.root / study).glob(f"{STAMP}*"))

    def plan_names(self) -> list[str]:
        return sorted(path.parent.name for path in self.work.glob("*/plan.json"))

    def save(self, plan: Plan) -> None:
        if self.find(plan.name) is None:
            write_text(self.plan_file(plan.name), plan.text)

    def note_origin(self, study: Study) -> None:
        places = [os.path.relpath(study.file, self.root), str(Path(study.file).absolute())]
        write_text(self.origin_file(study.name), json.dumps(places))

    def rounds(self) -> dict[str, int]:
        """Say how often each chain has been computed again by force, if ever."""
        rounds: dict[str, int] = {}
        for path in self.work.glob(f"{FORCED}/*.json"):
            try:
                begun = json.loads(path.read_text(encoding="utf-8"))
            except ValueError:
                raise InputError(
                    f"{path} is damaged; delete {self.work}, and the next run will start afresh"
                ) from None
            rounds |= {chain: max(count, rounds.get(chain, 0)) for chain, count in begun.items()}
        return rounds

    def begin(self, plan: Plan, stage: str) -> None:
        """Note that a stage's forced work has begun. No later plan then uses what it replaces."""
        path = self.work / FORCED / f"{plan.name}-{stage}.json"
        if stage in plan.forced and not path.exists():
            write_text(path, json.dumps(plan.forced[stage]))

    def find(self, name: str) -> Plan | None:
        """Read a plan; None if it is missing, damaged or of another release's making."""
        try:
            text = self.plan_file(name).read_text(encoding="utf-8")
            return _from_text(text, name) if digest(text)[:16] == name else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def load(self, name: str) -> Plan:
        if (plan := self.find(name)) is None:
            raise InputError(
                f"{self.plan_file(name)} is missing or damaged; run the workflow again"
            )
        return plan


def _as_dict(value: Any) -> dict[str, Any]:
    if not is_dataclass(value):
        raise InputError(f"a step's parameter has the value {value!r}, which YAML cannot hold")
    return {part.name: getattr(value, part.name) for part in fields(value)}


def _from_text(text: str, name: str) -> Plan:
    data = json.loads(text)
    points = [
        Point(point["values"], [Call(**call) for call in point["calls"]])
        for point in data["study"]["points"]
    ]
    data["study"] = Study(**data["study"] | {"points": points})
    for key, kind in (("shards", Piece), ("segments", Segment)):
        data[key] = {owner: [kind(*row) for row in rows] for owner, rows in data[key].items()}
    plan = Plan(**data)
    vars(plan).update(name=name, text=text)
    return plan
