"""The process from which a local run's jobs are forked. `handover.py` says why.

For each job it forks a keeper, which forks the job and reports how that ends. So the server is
free to load more code meanwhile. Only the job's own process ever returns from `serve`.
"""

import atexit
import gc
import json
import os
import secrets
import select
import signal
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NoReturn

from trophos.cli.jobs import handover, work

SWITCH_OFF = "TROPHOS_FRESH_JOBS"
LAUNCH = Path(__file__).with_name("launch.py")
QUIET_SECONDS = 0.05  # without a new job, after which there is time for more imports


@cache
def start() -> None:
    """Start the server, which ends with this process. Forking is safe only on Linux."""
    hide()  # if this run is itself part of a job, it must not use the outer run's server
    if sys.platform != "linux" or os.environ.get(SWITCH_OFF):
        return
    address = f"trophos-{secrets.token_hex(16)}"
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        listener.bind(handover.socket_name(address))
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [sys.executable, "-P", LAUNCH, handover.SERVE, str(listener.fileno())],
            pass_fds=[listener.fileno()],
            stdin=subprocess.PIPE,  # which closes however this process ends
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        atexit.register(_stop, server)
        os.environ[handover.ADDRESS] = address


def hide() -> None:
    """Keep jobs from any server. Those of a cluster must stay within what it has given them."""
    os.environ.pop(handover.ADDRESS, None)


def _stop(server: "subprocess.Popen[bytes]") -> None:
    server.kill()
    server.communicate()


def serve(descriptor: int) -> None:
    """Take jobs until the run ends."""
    on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)
    circumstances = handover.circumstances()  # before any more code is loaded
    work.prepare_process()
    work.load_for_computing()
    listener = socket.socket(fileno=descriptor)
    patience = None
    while True:
        ready, _, _ = select.select([sys.stdin, listener], [], [], patience)
        _reap()
        if sys.stdin in ready:
            os._exit(0)
        if not ready:
            work.load_for_drawing()
            patience = None
            continue
        connection, _ = listener.accept()
        gc.freeze()  # or each fork's first collection would copy every page
        if os.fork() == 0:
            listener.close()
            words = _keep_job(connection, circumstances)
            signal.signal(signal.SIGINT, on_interrupt)
            work.run(*words)
            _leave_at_once_if_safe()
            return
        connection.close()
        patience = QUIET_SECONDS


def _leave_at_once_if_safe() -> None:
    """To take down all that is loaded costs a fork 0.2 s. Only a plug-in may have files open."""
    from trophos.study.reading.plugins import MODULE_PREFIX

    if not any(name.startswith(MODULE_PREFIX) for name in sys.modules):
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(0)


def _reap() -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _keep_job(connection: socket.socket, circumstances: str) -> list[str]:
    """Fork the job, and return in it. This process stays to report how the job ends."""
    if not handover.is_own_user(connection):
        os._exit(0)
    _, streams, _, _ = socket.recv_fds(connection, 1, len(handover.STREAMS))
    with connection.makefile("rb") as lines:
        request = json.loads(lines.readline())
    if request["circumstances"] != circumstances:
        os._exit(0)
    if job := os.fork():
        _report_end(job, connection)
    connection.sendall(handover.STARTED)
    connection.close()
    _take_over(request, streams)
    return list(request["words"])


def _report_end(job: int, connection: socket.socket) -> NoReturn:
    def end_with_command() -> None:
        with suppress(OSError):
            connection.recv(1)
        os.kill(job, signal.SIGKILL)

    threading.Thread(target=end_with_command, daemon=True).start()
    status = os.waitstatus_to_exitcode(os.waitpid(job, 0)[1])
    with suppress(OSError):
        connection.sendall(bytes([status if status >= 0 else handover.KILLED - status]))
    os._exit(0)


def _take_over(request: dict[str, Any], streams: list[int]) -> None:
    """Become what the job's own command was."""
    import numpy as np

    for stream, number in zip(streams, handover.STREAMS, strict=True):
        os.dup2(stream, number)
        os.close(stream)
    sys.argv[1:] = request["words"]
    os.chdir(request["folder"])
    os.environ.clear()
    os.environ.update(request["environment"])
    # A plug-in that draws from NumPy's global stream must not get the same numbers in each job.
    np.random.seed()  # noqa: NPY002
