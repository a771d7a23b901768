"""How far a run has come, read from the shards on disk, and how that is shown."""

import os
import time
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import TextIO

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from trophos.base.errors import counted
from trophos.study.running.packing import HANDLING
from trophos.study.running.plan import Plan, Store, stage_of

PLAIN_STEPS, PLAIN_SECONDS = 4, 600  # off a terminal, a line for each quarter, or after this long
LEAST_SECONDS = 2  # of progress, before the time left is guessed


@dataclass(frozen=True)
class Work:
    """A study's shards. A replicate counts as done by the share of its stages' cost that is."""

    store: Store
    plan: str
    replicates: int
    shards: dict[str, tuple[int, float]]  # each one's replicates, and its guessed seconds

    @classmethod
    def of(cls, store: Store, plan: Plan) -> "Work":
        shards = {}
        by_stage = Counter[str]()
        for name in plan.shards:
            count = plan.replicates(name)
            seconds = sum(call.seconds * number for call, number in plan.calls(name))
            shards[name] = count, seconds + HANDLING * count
            by_stage[stage_of(name)] += count
        return cls(store, plan.name, max(by_stage.values(), default=0), shards)

    @cached_property
    def seconds(self) -> float:
        return sum(seconds for _, seconds in self.shards.values())

    def share_done(self) -> float:
        present: set[str] = set()
        with suppress(OSError):
            present = set(os.listdir(self.store.work / self.plan))  # noqa: PTH208 - names alone
        left = 0.0
        for name, (count, seconds) in self.shards.items():
            if f"{name}.zip" not in present:
                left += seconds * (1 - self._under_way(name, present) / count)
        return 1 - left / self.seconds

    def _under_way(self, shard: str, present: set[str]) -> int:
        if (file := self.store.progress_file(self.plan, shard)).name in present:
            with suppress(OSError, ValueError):
                return int(file.read_text(encoding="utf-8"))
        return 0


@dataclass
class Meter:
    works: list[Work]
    first: tuple[float, float] | None = None  # the time and the share, once compiling is over
    shares: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, store: Store, plans: Iterable[Plan]) -> "Meter":
        todo = (plan for plan in plans if not store.stamp(plan.study.name, plan.name).exists())
        return cls([Work.of(store, plan) for plan in todo if plan.shards])

    def reading(self, now: float) -> tuple[float, str]:
        """Give the share of the work that is done, and that in words."""
        for work in (work for work in self.works if self.shares.get(work.plan, 0) < 1):
            self.shares[work.plan] = max(work.share_done(), self.shares.get(work.plan, 0))
        total = sum(work.replicates for work in self.works)
        done = sum(int(work.replicates * self.shares[work.plan]) for work in self.works)
        words = f"{done:,} of {counted(total, 'replicate')} done"
        if not total:
            return 1.0, "Writing tables and figures"
        if done == total:
            return 1.0, f"{words}; writing tables and figures"
        spent = sum(work.seconds * self.shares[work.plan] for work in self.works)
        share = spent / sum(work.seconds for work in self.works)
        if share and self.first is None:
            self.first = now, share
        if self.first and share > self.first[1] and now - self.first[0] >= LEAST_SECONDS:
            pace = (now - self.first[0]) / (share - self.first[1])
            words += f", about {duration(pace * (1 - share))} left"
        return share, words


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 90 * 60 else f"{seconds / 3600:.1f} h"


class Bar:
    """One bar, on a terminal."""

    def __init__(self, stream: TextIO) -> None:
        columns = BarColumn(24), TextColumn("{task.description}")
        self.bar = Progress(
            *columns,
            console=Console(file=stream),
            auto_refresh=False,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self.task = self.bar.add_task("", total=1)

    def show(self, share: float, words: str) -> None:
        self.bar.update(self.task, completed=share, description=words)
        self.bar.start()
        self.bar.refresh()

    def close(self) -> None:
        self.bar.stop()


class Lines:
    """A few plain lines, for a log."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream
        self.step = 0
        self.said = time.monotonic()

    def show(self, share: float, words: str) -> None:
        step = int(share * PLAIN_STEPS)
        now = time.monotonic()
        if step > self.step or now - self.said > PLAIN_SECONDS:
            self.step = step
            self.said = now
            print(f"{words}.", file=self.stream, flush=True)

    def close(self) -> None:
        self.stream.flush()
