"""Hand a job to the run's server, which has done the imports once for all jobs.

Imports take about a second, which is longer than most jobs on a laptop work. So a local run keeps
one process that has them loaded, and each job is a fork of it. The job's own command stays: it
waits, and ends as the fork does. Wherever no server answers, it does the work itself.
"""

import json
import os
import resource
import signal
import socket
import struct
import sys
from contextlib import suppress
from pathlib import Path

from trophos.base.files import source_files

ADDRESS = "TROPHOS_SERVER"  # the variable by which jobs find it
SERVE = "serve"
STREAMS = (0, 1, 2)
STARTED = b"+"
TIDYING_SECONDS = 3  # that a fork gets after Ctrl-C, which reaches it too
KILLED = 128  # plus the signal's number, as shells report it
_CREDENTIALS = struct.Struct("iII")  # of a socket's other end: process, user and group


def socket_name(address: str) -> str:
    """Name a Linux socket that has no file, so that a killed run leaves nothing behind."""
    return f"\0{address}"


def is_own_user(connection: socket.socket) -> bool:
    found = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, _CREDENTIALS.size)
    _, user, _ = _CREDENTIALS.unpack(found)
    return bool(user == os.geteuid())


def circumstances() -> str:
    """Describe what a fork would inherit. The server turns down a job that differs from it in this.

    The source files count, since a server must not run what it loaded before they were edited.
    """
    umask = os.umask(0)
    os.umask(umask)
    kinds = [value for name, value in vars(resource).items() if name.startswith("RLIMIT_")]
    limits = [resource.getrlimit(kind) for kind in kinds]
    process = [umask, os.nice(0), sorted(os.sched_getaffinity(0)), limits]
    edits = sorted((str(path), path.stat().st_mtime_ns) for path in source_files())
    return json.dumps([process, sys.executable, sys.path, edits])


def run_on_server(words: list[str]) -> int | None:
    """Give the job's exit status, or None if no server took it."""
    if not (address := os.environ.get(ADDRESS)):
        return None
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            return _status(connection) if _accepted(connection, address, words) else None
        except KeyboardInterrupt:
            connection.settimeout(TIDYING_SECONDS)
            with suppress(KeyboardInterrupt):
                _status(connection)
            return KILLED + signal.SIGINT


def _status(connection: socket.socket) -> int:
    with suppress(OSError):
        if status := connection.recv(1):
            return status[0]
    return KILLED + signal.SIGKILL


def _accepted(connection: socket.socket, address: str, words: list[str]) -> bool:
    try:
        connection.connect(socket_name(address))
        return is_own_user(connection) and _offer(connection, words)
    except OSError:
        return False


def _offer(connection: socket.socket, words: list[str]) -> bool:
    request = {
        "words": words,
        "folder": str(Path.cwd()),
        "environment": dict(os.environ),
        "circumstances": circumstances(),
    }
    socket.send_fds(connection, [STARTED], STREAMS)
    connection.sendall(json.dumps(request).encode() + b"\n")
    return connection.recv(1) == STARTED
