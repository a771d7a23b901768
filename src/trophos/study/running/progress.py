"""Tell whoever shows a run's progress how many of a job's replicates are done."""

import time
from contextlib import suppress
from pathlib import Path

COUNT_SECONDS = 1.0  # between reports


class Progress:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.count = 0
        self.due = time.monotonic() + COUNT_SECONDS

    def add(self, count: int) -> None:
        self.count += count
        self.report()

    def report(self, in_batch: int = 0) -> None:
        """`in_batch` counts those that a batch has been through, and that are not yet added."""
        if (now := time.monotonic()) >= self.due:
            self.due = now + COUNT_SECONDS
            with suppress(OSError):
                self.path.write_text(str(self.count + in_batch), encoding="utf-8")

    def close(self) -> None:
        self.path.unlink(missing_ok=True)
