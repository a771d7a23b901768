"""Run Snakemake in this process, and show only notes, progress, causes and a closing summary.

Its own output goes to a temporary file. Since it is this process, signals reach it as ever.
"""

import logging
import os
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import chdir, contextmanager, suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING, TextIO

from snakemake import cli
from snakemake.logging import logger

from trophos.base.errors import counted, printable
from trophos.cli.jobs.work import INTERRUPTED
from trophos.cli.run.progress import Bar, Lines, Meter
from trophos.study.running.plan import Store

if TYPE_CHECKING:
    from trophos.cli.workflow import Run

TICK = 0.5  # seconds between looks at the shards
MOST_JOBS, MOST_LINES, MOST_BYTES = 3, 40, 2**16  # shown of failures
STOPPED = ("Terminating processes on user request", "Will exit after finishing currently running")
CHATTER = ("Using ", "Assuming unrestricted", "Building DAG", "host: ", "Complete log")
SILENT = "It may have run out of memory or time. --verbose shows what Snakemake knows."
watcher: "Watcher | None" = None  # how the Snakefile finds the calm run that it is part of


class Watcher(logging.Handler):
    """Hears of the run from the Snakefile, and of failed jobs from Snakemake's log."""

    def __init__(self, stream: TextIO) -> None:
        super().__init__(logging.ERROR)
        self.stream = stream
        self.ended = threading.Event()
        self.run: Run | None = None
        self.folder = Path()  # that the run works in; Snakemake leaves it at the end
        self.thread: threading.Thread | None = None
        self.failures: dict[object, tuple[str, list[Path]]] = {}

    def emit(self, record: logging.LogRecord) -> None:
        job = vars(record)
        if str(job.get("event")).lower().endswith("job_error"):
            logs = [Path(str(log).partition(" (")[0]).absolute() for log in job.get("log", [])]
            said = f"{job.get('rule_name')}: {job.get('rule_msg') or ''}"
            self.failures[job.get("jobid")] = said, logs

    def watch(self, run: "Run") -> None:
        """Start to show progress, once the studies are planned."""
        self.run = run
        self.folder = Path.cwd()
        logger.addHandler(self)
        self.thread = threading.Thread(target=self._show, args=[run], daemon=True)
        self.thread.start()

    def _show(self, run: "Run") -> None:
        meter = Meter.of(Store(self.folder / run.store.root), run.plans.values())
        if run.is_finished:
            return
        display = (Bar if self.stream.isatty() else Lines)(self.stream)
        with suppress(OSError):  # the terminal may be gone, and the run goes on
            while not self.ended.wait(TICK):
                began = time.monotonic()
                display.show(*meter.reading(began))
                self.ended.wait(10 * (time.monotonic() - began))  # many shards take long to list
            display.show(*meter.reading(time.monotonic()))
            display.close()

    def stop(self) -> None:
        self.ended.set()
        if self.thread:
            self.thread.join()

    def causes(self) -> list[str]:
        """Give what the failed jobs wrote in their logs."""
        lines: list[str] = []
        for said, logs in list(self.failures.values())[:MOST_JOBS]:
            written = [line for log in logs for line in _last_lines(log)]
            if not written:
                written = [f"error: a job ended without a word ({said.strip(': ')}).", SILENT]
            lines += [line for line in written if line not in lines or not line.startswith("error")]
        if (more := len(self.failures) - MOST_JOBS) > 0:
            lines.append(f"{counted(more, 'more job')} failed; their logs are in logs/.")
        return lines


def run(words: list[str]) -> None:
    global watcher
    with tempfile.TemporaryFile() as noise:
        with _diverted(noise) as stream:
            watcher = Watcher(stream)
            try:
                status = _snakemake(words)
            finally:
                watcher.stop()
            if not status and watcher.run:
                with chdir(watcher.folder):
                    watcher.run.say_ending()
                return
        heard = _tail(noise)
    if isinstance(status, str):  # the study file was refused
        sys.exit(status)
    if status == INTERRUPTED or any(sign in heard for sign in STOPPED):
        lines = ["Stopped. Finished work is kept, and the same command goes on from there."]
    elif watcher.failures:
        lines = [*watcher.causes(), "The run failed. Finished work is kept for the next one."]
    else:
        lines = [line for line in heard.splitlines() if not line.startswith(CHATTER)][-MOST_LINES:]
    print("\n".join(map(printable, lines)), file=sys.stderr)
    sys.exit(status)


def _snakemake(words: list[str]) -> str | int | None:
    try:
        cli.main(words)
    except SystemExit as ending:
        return ending.code
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


@contextmanager
def _diverted(noise: IO[bytes]) -> Iterator[TextIO]:
    """Send this process's output, and its children's, to a file. Yield the true error stream."""
    streams = sys.stdout, sys.stderr
    kept = [os.dup(stream.fileno()) for stream in streams]
    for stream in streams:
        stream.flush()
        os.dup2(noise.fileno(), stream.fileno())
    try:
        with open(kept[1], "w", 1, sys.stderr.encoding, "backslashreplace", closefd=False) as true:
            yield true
    finally:
        for stream, number in zip(streams, kept, strict=True):
            with suppress(OSError):  # the disk may be full
                stream.flush()
            os.dup2(number, stream.fileno())
            os.close(number)


def _last_lines(log: Path) -> list[str]:
    with suppress(OSError), log.open("rb") as file:
        return _tail(file).splitlines()[-MOST_LINES:]
    return []


def _tail(file: IO[bytes]) -> str:
    file.seek(max(file.seek(0, os.SEEK_END) - MOST_BYTES, 0))
    return file.read().decode(errors="replace")
