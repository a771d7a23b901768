"""Runs in the background, for tests that disturb them."""

import os
import signal
import subprocess
import time
from contextlib import contextmanager, suppress

import pytest

from tests.helpers import BIN

RUN = ["trophos", "run", "--cores", "2", "--configfile", "study.yaml"]


def heed_interrupts():
    """Tests that were started in the background would pass on its deafness to Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@contextmanager
def started(folder, *flags):
    with (folder / "output").open("w") as output:
        process = subprocess.Popen(
            [BIN / RUN[0], *RUN[1:], *flags],
            cwd=folder,
            stdout=output,
            stderr=output,
            start_new_session=True,
            preexec_fn=heed_interrupts,
        )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def wait_for(folder, pattern):
    for _ in range(30_000):
        if found := list(folder.glob(pattern)):
            return found[0]
        time.sleep(0.003)
    pytest.fail((folder / "output").read_text())
