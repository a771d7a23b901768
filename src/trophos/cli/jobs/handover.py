"""Hand a job to the run's server, which has done the imports once for all jobs.

Imports take about a second, which is longer than most jobs on a laptop work. So a local run keeps
one process that has them loaded, and each job is a fork of it. The job's own command stays: it
waits, and ends as the fork does. Wherever no server answers, it does the work itself.
"""

import json
import os
import signal
import socket
import struct
import sys
from contextlib import suppress

ADDRESS = "TROPHOS_SERVER"  # the variable by which jobs find it
SERVE = "serve"
STREAMS = (0, 1, 2)
STARTED = b"+"
KILLED = 128  # plus the signal's number, as shells report it
_CREDENTIALS = struct.Struct("iII")  # of a socket's other end: process, user and group


def socket_name(address: str) -> str:
    """Name a Linux socket that has no file, so that a killed run leaves nothing behind."""
    return f"\0{address}"


def is_own_user(connection: socket.socket) -> bool:
    found = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, _CREDENTIALS.size)
    _, user, _ = _CREDENTIALS.unpack(found)
    return bool(user == os.geteuid())


def code_sources() -> list[str]:
    """Say where this process gets its code. A server with other sources turns a job down."""
    return [sys.executable, __file__, *sys.path]


def run_on_server(words: list[str]) -> int | None:
    """Give the job's exit status, or None if no server took it."""
    if not (address := os.environ.get(ADDRESS)):
        return None
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            if not _offer(connection, address, words):
                return None
        except OSError:
            return None
        except KeyboardInterrupt:
            return KILLED + signal.SIGINT
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the fork too, which tidies up
        with suppress(OSError):
            if status := connection.recv(1):
                return status[0]
    return KILLED + signal.SIGKILL


def _offer(connection: socket.socket, address: str, words: list[str]) -> bool:
    connection.connect(socket_name(address))
    if not is_own_user(connection):
        return False
    request = {
        "words": words,
        "folder": os.getcwd(),  # noqa: PTH109
        "environment": dict(os.environ),
        "sources": code_sources(),
    }
    socket.send_fds(connection, [STARTED], STREAMS)
    connection.sendall(json.dumps(request).encode() + b"\n")
    return connection.recv(1) == STARTED
